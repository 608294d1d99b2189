"""Colours, axes and legends that all figures share."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import Collection
from matplotlib.colors import Colormap, LogNorm, Normalize, to_hex, to_rgb
from matplotlib.image import AxesImage
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from workbench._core.errors import WorkbenchError, listing, show
from workbench._core.labels import Array, need_variables
from workbench.plots._names import line_styles

INK, GREY, PALE = "#1b1f24", "#7a828a", "#d5dade"
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
# Okabe and Ito's colours, then Tol's muted ones: both are safe for colour-blind readers.
_COLOURS = [BLUE, ORANGE, GREEN, RED, "#56b4e9", "#cc79a7", "#332288", "#999933", "#882255"]
_COLOURS += ["#44aa99", "#ddcc77", "#555555"]
_ROW_HEIGHT, _LETTER_WIDTH = 0.145, 0.06  # inches, in a legend
_MONTHS = "January February March April May June July August September October November December"


def age_colour(age: int) -> str:
    """The colour of an age group, the same in every figure. From age 12 they come again, paler."""
    turn, position = divmod(int(age), len(_COLOURS))
    rgb = np.array(to_rgb(_COLOURS[position]))
    return to_hex(tuple([rgb, 0.55 + 0.45 * rgb, 0.55 * rgb][turn % 3]))


def group_style(position: int) -> dict[str, Any]:
    """A style for runs that have no name of their own. It must not pass for that of an age."""
    colours, dashes = (
        (INK, "#aa3377", "#4477aa", "#997700", GREY, "#228833", "#ee6677"),
        ("-", "--", "-.", ":"),
    )
    return {"color": colours[position % 7], "linestyle": dashes[position % 4]}


def styles(labels: xr.DataArray) -> list[dict[str, Any]]:
    """A labelled line for each label of a coordinate. An age or a name always gets the same."""
    values = labels.values.tolist()
    if labels.name in ("age", "fitted_age"):
        found: list[dict[str, Any]] = [{"color": age_colour(age)} for age in values]
    elif labels.name in ("gear", "fleet") or labels.dtype.kind in "OUT":
        found = line_styles(str(labels.name), values)
    else:
        found = [group_style(position) for position in range(len(values))]
    return [style | {"label": entry(value)} for style, value in zip(found, values, strict=True)]


def axes(ax: Axes | None, size: tuple[float, float] = (7, 3.6)) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def compact(value: float, _: object = None) -> str:
    """45,000,000 as "45 M", and 1,500 as "1.5 k"."""
    steps = ((1e9, " bn"), (1e6, " M"), (1e3, " k"))
    size, suffix = next((step for step in steps if abs(value) >= step[0]), (1, ""))
    return f"{value / size:,.6g}{suffix}".replace("-", "−")


class _RoundTicks(Locator):
    """At 1, 2 or 5 times a power of ten, as many as fit. A panel asks for the same ones very often."""

    def __init__(self, whole: bool):
        self._whole = whole

    def __call__(self) -> Any:
        return self.tick_values(*self.axis.get_view_interval())  # type: ignore[union-attr]

    def tick_values(self, vmin: float, vmax: float) -> Any:
        room = self.axis.get_tick_space()  # type: ignore[union-attr]
        return _ticks(vmin, vmax, min(max(room, 1), 9), self._whole).copy()


@lru_cache(500)
def _ticks(low: float, high: float, most: int, whole: bool) -> Array:
    locator = MaxNLocator(most, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1 if whole else 2)
    return np.asarray(locator.tick_values(low, high))


def finish(
    ax: Axes, x: str, y: str, title: str = "", *, whole: str = "", floor: float | None = 0
) -> Axes:
    """Label the axes. `whole` names those with whole-number ticks; y reaches down to `floor`."""
    ax.set_xlabel(x)
    ax.set_ylabel(y)
    ax.spines[["top", "right"]].set_visible(False)
    if "y" not in whole and ax.get_yscale() == "linear":
        ax.yaxis.set_major_formatter(FuncFormatter(compact))
        ax.yaxis.set_major_locator(_RoundTicks(whole=False))
    for name in whole:
        getattr(ax, f"{name}axis").set_major_locator(_RoundTicks(whole=True))
    ax.set_title(title, loc="left", fontsize="medium", fontweight="bold", parse_math=False)
    if floor is not None and ax.lines:
        ax.update_datalim([(ax.dataLim.x0, floor)], updatex=False)
        ax.lines[0].sticky_edges.y.append(floor)
    rescale(ax)
    return ax


def rescale(ax: Axes) -> None:
    """Have the limits worked out again, but only once they are needed."""
    ax.set_xmargin(ax.get_xmargin())
    ax.set_ymargin(ax.get_ymargin())


def legend(ax: Axes, title: str | None = None, *, outside: bool = False, **options: Any) -> None:
    handles, labels = ax.get_legend_handles_labels()
    if not labels:
        return
    if outside:
        inches = np.array(ax.figure.bbox.size) / ax.figure.dpi
        width, height = inches * ax.get_position(original=True).size
        rows = int(np.clip(height / _ROW_HEIGHT + 1, 3, 12))  # it may hang beside the x label
        columns = -(-len(labels) // rows)
        labels = _shortened(labels, max(int(0.6 * width / columns / _LETTER_WIDTH), 12))
        options |= {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": columns}
    options = {"frameon": False, "fontsize": "small", "title": title, **options}
    _add(ax, _legend, handles, labels, **options)


def _shortened(labels: list[str], most: int) -> list[str]:
    """Long names lose their middles, as far as they can still be told apart."""
    for length in range(most, max(map(len, labels))):
        head, tail = length // 2, (length - 1) // 2
        short = [
            each if len(each) <= length else f"{each[:head]}…{each[-tail:]}" for each in labels
        ]
        if len(set(short)) == len(set(labels)):
            return short
    return labels


def _legend(ax: Axes, handles: list[Artist], labels: list[str], **options: Any) -> Artist:
    made = ax.legend(handles, labels, **options)
    for text in made.get_texts():
        text.set_parse_math(False)
    return made


def entry(name: object) -> str:
    """A name from the data as a label. Matplotlib's legends leave out those that start with "_"."""
    label = show(name)
    return f" {label}" if label.startswith("_") else label


def colour_bar(
    ax: Axes, image: AxesImage | Collection, label: str, *, extend: str = "neither"
) -> None:
    """A colour bar that belongs to `ax`, and takes no room from it."""
    _add(ax, _colour_bar, image.norm, image.get_cmap(), label, extend)


def _colour_bar(ax: Axes, scale: Normalize, colours: Colormap, label: str, extend: str) -> Artist:
    side = ax.inset_axes((1.03, 0, 0.035, 1))
    ax.figure.colorbar(ScalarMappable(scale, colours), cax=side, label=label, extend=extend)
    if isinstance(scale, LogNorm):
        side.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        side.yaxis.set_minor_formatter(NullFormatter())
    side.yaxis.set_major_formatter(FuncFormatter(compact))
    return side


def _add(ax: Axes, make: Callable[..., Artist], *arguments: Any, **options: Any) -> None:
    """Make a costly artist now. Only a panel's axes put it off, in case they have its picture."""
    if postpone := getattr(ax, "postpone", None):
        postpone(make, *arguments, **options)
    else:
        make(ax, *arguments, **options)


def round_up(value: float) -> float:
    """The next of 1, 1.5, 2, 3, 5, 7 times a power of ten."""
    if not value > 0:
        return 1.0
    steps = np.array([1, 1.5, 2, 3, 5, 7, 10]) * 10 ** np.floor(np.log10(value))
    return float(steps[np.argmax(steps >= value * (1 - 1e-9))])


def only(array: xr.DataArray, *dims: str) -> xr.DataArray:
    """`array` over exactly `dims`, in that order and sorted."""
    if not isinstance(array, xr.DataArray):
        raise WorkbenchError(f"This plot takes a DataArray, not {type(array).__name__}.")
    extra = [dim for dim in array.dims if dim not in dims]
    several = [dim for dim in extra if array.sizes[dim] > 1]
    if several or not set(dims) <= set(array.dims):
        fix = f"Choose one {listing(several)} with .sel(), or sum over it." if several else ""
        raise WorkbenchError(
            f"This plot takes a result by {listing(dims)}, not by {listing(array.dims)}. {fix}"
        )
    array = array.squeeze(extra) if extra else array
    unsorted = [
        dim
        for dim in dims
        if dim in array.xindexes and not array.get_index(dim).is_monotonic_increasing
    ]
    array = array.sortby(unsorted) if unsorted else array
    return array if array.dims == dims else array.transpose(*dims)


def part(result: xr.Dataset, source: str, *names: str) -> list[xr.DataArray]:
    """Variables of a result, with the `fitted_age` of an assessment called `age`."""
    need_variables("The result", result, source, *names)
    found = [result[name] for name in names]
    return [each.rename(fitted_age="age") if "fitted_age" in each.dims else each for each in found]


def in_tonnes(array: xr.DataArray) -> tuple[Array, str]:
    """The values and their unit, with kg as t."""
    unit = array.attrs.get("units", "")
    if unit == "kg":
        return array.values / 1000, "t"
    return array.values, {"1": "", "1/year": "per year"}.get(unit, unit)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] if text.isascii() or text[0].isascii() else text


def when(array: xr.DataArray) -> str:
    """The period that one histogram is for, such as "March 2004"."""
    labels = {
        key: int(coord) for key, coord in array.coords.items() if key in _TIME and not coord.ndim
    }
    return " ".join(_TIME[key](labels[key]) for key in _TIME if labels.get(key))


_TIME: dict[Hashable, Callable[[int], str]] = {
    "month": lambda month: _MONTHS.split()[month - 1],
    "quarter": lambda quarter: f"Q{quarter}",
    "year": str,
}


def cell_edges(labels: ArrayLike) -> Array:
    """The limits of cells centred on evenly spaced labels."""
    values = np.asarray(labels, dtype=float)
    steps = np.diff(values) if len(values) > 1 else np.ones(1)
    return np.concatenate(
        [values[:1] - steps[0] / 2, values + np.append(steps, steps[-1])[: len(values)] / 2]
    )


def as_one_line(x: Array, rows: Array) -> tuple[Array, Array]:
    """Many curves as one, with gaps between them: one artist, and one entry in the legend."""
    rows = np.atleast_2d(rows)
    gaps = np.full((len(rows), 1), np.nan)
    return np.tile(np.append(x, np.nan), len(rows)), np.hstack([rows, gaps]).ravel()
