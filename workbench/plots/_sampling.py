"""Plans for sampling, and what schools do to a sample."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import check_choice, check_whole, show
from workbench.plots._style import (
    BLUE,
    GREY,
    ORANGE,
    PALE,
    RED,
    age_colour,
    axes,
    finish,
    group_style,
    legend,
    only,
    part,
    sentence,
    styles,
)


def precision(half_width: xr.DataArray, *, ax: Axes | None = None) -> Axes:
    """What each sample size buys, from `sampling.precision_of_*` with a list for `n`."""
    ax, others = axes(ax), [str(dim) for dim in half_width.dims if dim != "n"][:1]
    lines = only(half_width, *others, "n")
    looks = styles(lines[others[0]]) if others else [group_style(0)]
    for row, style in zip(np.atleast_2d(lines.values), looks, strict=True):
        ax.plot(lines["n"].values, row, **style)
    legend(ax, sentence(others[0]) if others else None, loc="upper right")
    unit = " (cm)" * (half_width.attrs.get("units") == "cm")
    return finish(ax, "Fish sampled", f"Half-width{unit}", "Precision")


def school_plan(
    plans: xr.Dataset, *, wanted: float | None = None, unit: str = "", ax: Axes | None = None
) -> Axes:
    """The precision that one budget buys, from `sampling.plan_schools` with a list for `fish`.

    `unit` is that of what is measured, such as "cm".
    """
    ax = axes(ax)
    found = part(plans, "sampling.plan_schools", "precision", "schools")
    width, schools = (only(each, "fish") for each in found)
    fish, best = width["fish"].values, int(width.values.argmin())
    ax.plot(fish, width.values, color=BLUE, lw=2.2)
    ax.plot(fish[best], width.values[best], "o", color=BLUE, ms=8, label="best split")
    if wanted is not None:
        ax.plot(fish[[0, -1]], [wanted] * 2, "--", color=RED, label="wanted")
    legend(ax, loc="lower right")
    title = f"{int(schools[best])} schools of {fish[best]:g} fish"
    return finish(
        ax,
        "Fish per school",
        f"Half-width of the mean ({unit})" if unit else "Half-width of the mean",
        title,
        whole="x",
    )


def double_sampling(plan: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The cost of each age's precision by double sampling, as a share of that by ageing at random."""
    ax = axes(ax)
    found = part(plan, "sampling.double_sampling", "cost", "cost_at_random")
    cost, random = (only(each, "age") for each in found)
    places = np.arange(cost.size)
    ax.bar(places, 100 * (cost / random.where(random > 0)).values, color=BLUE)
    ax.axhline(100, color=RED, linestyle="--")
    finish(ax, "Age", "% of the cost at random", "Is double sampling cheaper?", floor=None)
    ax.set_xticks(places, map(show, cost["age"].values))
    return ax


def schools(counts: xr.DataArray, *, most: int = 6, ax: Axes | None = None) -> Axes:
    """The lengths of the first few samples, one above another and coloured by age if known.

    `most` is how many to draw, at most a million.
    """
    check_whole("most", most, 1)
    aged = "age" in counts.dims
    counts = only(counts if aged else counts.expand_dims(age=[0]), "sample", "age", "length")[:most]
    ax, edges = axes(ax, (7, 4.4)), class_edges(length_classes(counts["length"]))
    tops = counts.values.cumsum(1) / (1.15 * counts.values.sum(1).max())
    for row, layers in enumerate(tops):
        for age, top in list(zip(counts["age"].values, layers, strict=True))[::-1]:
            colour = age_colour(age) if aged else GREY
            label = show(age) if aged and not row else None
            ax.stairs(row + top, edges, label=label, color=colour, fill=True, baseline=row)
    legend(ax, "Age", outside=True, reverse=True)
    finish(ax, "Length (cm)", "Sample", "One school, one mode", floor=None)
    ax.set_yticks(range(len(tops)), map(show, counts["sample"].values))
    return ax


def design_bias(bias: xr.Dataset, variable: str = "mean_length", *, ax: Axes | None = None) -> Axes:
    """Each design's error in "mean_length", "sd" or "proportion", from `simulate.design_bias`."""
    check_choice("variable", variable, ["mean_length", "sd", "proportion"])
    ax, values = axes(ax), only(part(bias, "simulate.design_bias", variable)[0], "design", "age")
    error = 100 * (values / values.sel(design="truth") - 1)
    ax.axhline(0, color=PALE)
    for position, name in enumerate(("A, commercial", "B, by abundance", "C, even")):
        row = error.sel(design=name[0])
        ax.plot(row["age"].values, row.values, marker="o", label=name, **group_style(position))
    legend(ax, loc="best")
    title = sentence(values.attrs["long_name"])
    return finish(ax, "Age", "Error (%)", title, whole="x", floor=None)


def cohort_spread(spread: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The spread of a cohort against its mean length, from `growth.cohort_spread`."""
    ax, names = axes(ax), ("mean", "sd", "sd_season", "sd_growth")
    mean, *parts = (
        only(each, "age").values for each in part(spread, "growth.cohort_spread", *names)
    )
    for position, label in enumerate(("both", "spawning season", "individual growth")):
        ax.plot(mean, parts[position], label=label, **group_style(position))
    legend(ax, loc="best")
    return finish(ax, "Mean length (cm)", "Standard deviation (cm)", "Spread within a cohort")


def species_mixing(mixing: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The share of each species that is caught pure, from `sampling.species_mixing`."""
    ax, found = axes(ax, (7, 2.6)), part(mixing, "sampling.species_mixing", "pure", "mixed")
    pure, mixed = only(found[0], "species"), only(found[1].sum("partner"), "species")
    places = np.arange(pure.size)
    ax.barh(places, pure.values, color=BLUE, label="pure")
    ax.barh(places, mixed.values, left=pure.values, color=ORANGE, label="mixed")
    legend(ax, outside=True)
    finish(ax, "% of its weight", "", "How each species is caught", floor=None)
    ax.set_yticks(places, map(show, pure["species"].values))
    return ax
