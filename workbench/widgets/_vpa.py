"""The panel of cohort analysis."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench import plots
from workbench._core.labels import Values
from workbench.assessment import Run, Settings, StockSource, rounded
from workbench.widgets._controls import Action, stepper
from workbench.widgets._design import Design
from workbench.widgets._fans import Fans, fans_of
from workbench.widgets._layout import Cell, Draw
from workbench.widgets._panel import Panel, following
from workbench.widgets._rates import Rates
from workbench.widgets._view import View, view_of

_ROWS = [[Cell(), Cell(), Cell()], [Cell(), Cell(1.1, right=66), Cell()]]
_EDGES = ("last_year_f", "oldest_age_f")


def vpa_panel(
    source: StockSource | xr.DataArray = None,
    *,
    m: Values | None = None,
    terminal_f: Values | None = None,
    plus_group: bool | None = None,
    stock_weight: Values | None = None,
    maturity: Values | None = None,
) -> Panel:
    """Move the last year's F, the oldest age's F and M, and see which error fades.

    The slider `terminal_f` moves both `last_year_f` and `oldest_age_f`. The fading is plainest on
    `io.example_stock("cod")`.

    Parameters
    ----------
    source : path, dict or DataArray, optional
        A stock file, its settings, or catch by year and age. By default the example.
    m, terminal_f, plus_group : optional
        As for `cohorts.vpa`, in place of the stock's. For an array: 0.2, 0.5 and True. A rate that
        varies by age keeps its shape, and its slider shows the highest value.
    stock_weight, maturity : optional
        For spawning biomass. An array without them shows mean F instead.

    Returns
    -------
    Panel
        Its `result` is that of `assess` up to the cohort analysis, with `n` and `f`.
    """
    if isinstance(source, xr.DataArray):
        defaults = {"biology": {"m": 0.2}, "cohorts": {"terminal_f": 0.5}}
        source = {"until": "cohorts", "catch": {"at_age": source}, **defaults}
    given = {"biology.m": m, "biology.stock_weight": stock_weight, "biology.maturity": maturity}
    given |= {"cohorts.terminal_f": terminal_f, "cohorts.plus_group": plus_group}
    fixed = {key: _plain(value) for key, value in given.items() if value is not None}
    if terminal_f is not None:  # or the stock's own would overrule it
        fixed |= {"cohorts.last_year_f": None, "cohorts.oldest_age_f": None}
    return following(_design, source, fixed, {"pinned": None})


def _design(source: StockSource, fixed: dict[str, object], state: dict[str, Any]) -> Design:
    """`state` holds the pinned run, which outlasts a change of the files."""
    source_stock = Settings.load(source)
    start = Run(stock := source_stock.changed(fixed))
    catch, rates = start.ages().catch, Rates(start, apart=True)
    years, ages = catch["year"].values, catch["age"].values
    oldest = ages[-2 if stock.cohorts.plus_group and len(ages) > 1 else -1]
    classes = list(range(min(years[0] - ages[0], years[-1] - oldest), years[-1] - ages[0] + 1))
    main, word = ("ssb", "Spawners") if "ssb" in start.fit().history else ("recruits", "Recruits")

    def view(year_class: int, **values: float) -> View:
        changes = fixed | rates.changes(values)
        now = start.changed(changes)
        run, pinned = now.fit().history, state["pinned"]
        state["last"] = run

        def at(other: Mapping[str, float]) -> Run:
            moved = values | dict(other)
            if "terminal_f" in other:  # it takes the two others along
                factor = other["terminal_f"] / values["terminal_f"]
                moved |= {name: values[name] * factor for name in values.keys() & set(_EDGES)}
            return start.varied(fixed | rates.changes(moved))

        fans = fans_of(now, values, at)
        shown = np.array([fans.runs[name][main].values for name in (*_EDGES, "m")])
        top = shown[np.isfinite(shown)].max(initial=0) / (1000 if main == "ssb" else 1)

        def over_time(name: str, title: str, fan: str = "", label: str = "_") -> Draw:
            def draw(ax: Axes) -> None:
                if name == main:  # one scale for the three, so that their fans compare
                    ax.update_datalim([(years[0], top)], updatex=False)
                plots.trend(
                    run[name].assign_attrs(long_name=title),
                    others=fans.runs[fan][name] if fan else None,
                    reference=None if pinned is None else pinned.get(name),
                    reference_name=label,
                    ax=ax,
                )

            return draw

        by_f = fans.runs["terminal_f"]["f"].rename(run="terminal_f").to_dataset(name="f")
        by_f.attrs["plus_group"] = run.attrs["plus_group"]
        pictures = [
            over_time(main, f"{word}: last year's F fades", "last_year_f", "pinned run"),
            over_time(main, f"{word}: other oldest age's F", "oldest_age_f"),
            over_time(main, f"{word}: M does not fade", "m"),
            lambda ax: plots.cohort_fan(by_f, year_class=year_class, chosen=run, ax=ax),
            lambda ax: plots.cumulated_f(run, ax=ax),
            over_time("recruits", "Recruits: other terminal F", "terminal_f")
            if main == "ssb"
            else over_time("mean_f", run["mean_f"].attrs["long_name"]),
        ]
        return view_of(now, pictures, _caption(run, fans, main, word), source_stock, changes)

    def pin(panel: Panel) -> None:
        state["pinned"] = state["last"]
        panel.refresh()

    def unpin(panel: Panel) -> None:
        state["pinned"] = None
        panel.refresh()

    help = "The cohort that is followed, by the year in which it was of age 0."
    controls = rates.controls | {
        "year_class": stepper("Year class", classes, int(years[-1] - oldest), help=help)
    }
    buttons = [
        Action("Pin this run", "Keep it as a dashed line, to compare with", pin),
        Action("Unpin", "Take the dashed line away", unpin),
    ]
    return Design(
        "Cohort analysis",
        controls,
        view,
        _ROWS,
        420,
        buttons,
        rates.leaders,
        forget=lambda: state.update(pinned=None),
    )


def _caption(run: xr.Dataset, fans: Fans, main: str, word: str) -> str:
    years = run["year"].values
    recruits, mean_f = rounded(run["recruits"].values[-1]), run["mean_f"].values[-1]
    sentences = [f"In {years[-1]}: {recruits} recruits, mean F {mean_f:.2f}."]
    doubled = np.array([fans.runs[name][main].values[-1] for name in _EDGES])
    changes = 100 * (doubled / np.where(run[main].values > 0, run[main].values, np.nan) - 1)
    if (known := np.flatnonzero(np.isfinite(changes).all(0))).size:
        first, last = known[[0, -1]]
        late, early, old_late, old_early = (
            f"{round(each):+} %".replace("-", "−").replace("+0", "0")
            for each in changes[:, [last, first]].ravel()
        )
        sentences.append(
            f"Twice the last year's F changes the {word.lower()} by {late} in {years[last]}, and "
            f"{early} in {years[first]}; twice the oldest age's, by {old_late} and {old_early}."
        )
    sentences.append("Grey lines: half to twice that F, or M ± 30 %.")
    if fans.are_plain:
        sentences.append(
            "This model estimates an F that has no slider: its lines are a plain VPA's."
        )
    return " ".join(sentences)


def _plain(value: object) -> object:
    """An array by age alone as a list, which a stock file can hold."""
    if isinstance(value, xr.DataArray) and value.dims == ("age",):
        return value.sortby("age").values.tolist()
    return value
