"""The panel of cohort analysis."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench import cohorts, plots
from workbench._core.labels import Values
from workbench.assessment import Run, Settings, StockSource, catch_years, rounded
from workbench.widgets._controls import Action, stepper
from workbench.widgets._design import Design
from workbench.widgets._layout import Cell, Draw
from workbench.widgets._panel import Panel, following
from workbench.widgets._rates import Rates
from workbench.widgets._view import View, view_of

_ROWS = [[Cell(), Cell(), Cell()], [Cell(), Cell(1.1, right=66), Cell()]]
_ON_F, _ON_M = (0.5, 0.7, 1.4, 2), (0.7, 0.85, 1.15, 1.3)
# The runs drawn in grey: factors on the last year's F, on the oldest age's, and on M.
_OTHERS: dict[str, list[tuple[float, float, float]]] = {
    "last year": [(each, 1, 1) for each in _ON_F],
    "oldest age": [(1, each, 1) for each in _ON_F],
    "M": [(1, 1, each) for each in _ON_M],
    "both": [(each, each, 1) for each in _ON_F],
}
_FACTORS = np.array([(1, 1, 1), *(row for rows in _OTHERS.values() for row in rows)])
_RUNS = {name: slice(1 + 4 * i, 5 + 4 * i) for i, name in enumerate(_OTHERS)}
_SPAWNING = ("stock_weight", "maturity", "f_before_spawning", "m_before_spawning")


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
    return following(_design, source, fixed)


def _design(source: StockSource, fixed: dict[str, object]) -> Design:
    source_stock = Settings.load(source)
    start = Run(stock := source_stock.changed(fixed))
    catch, rates = start.ages().catch, Rates(start, apart=True)
    years, ages = catch["year"].values, catch["age"].values
    oldest = ages[-2 if stock.cohorts.plus_group and len(ages) > 1 else -1]
    classes = list(range(min(years[0] - ages[0], years[-1] - oldest), years[-1] - ages[0] + 1))
    main, word = ("ssb", "Spawners") if "ssb" in start.fit().history else ("recruits", "Recruits")
    state: dict[str, Any] = {"pinned": None}

    def view(year_class: int, **values: float) -> View:
        changes = fixed | rates.changes(values)
        now = start.changed(changes)
        run, pinned = now.fit().history, state["pinned"]
        state["last"] = run
        others, fans = _other_runs(now)
        shown = fans[main].values[: _RUNS["both"].start]
        top = shown[np.isfinite(shown)].max(initial=0) / (1000 if main == "ssb" else 1)

        def over_time(name: str, title: str, fan: str = "", label: str = "_") -> Draw:
            def draw(ax: Axes) -> None:
                if name == main:  # one scale for the three, so that their fans compare
                    ax.update_datalim([(years[0], top)], updatex=False)
                plots.trend(
                    run[name].assign_attrs(long_name=title),
                    others=fans[name][_RUNS[fan]] if fan else None,
                    reference=None if pinned is None else pinned[name],
                    reference_name=label,
                    ax=ax,
                )

            return draw

        by_f = others[["f"]].isel(run=_RUNS["both"]).rename(run="terminal_f")
        pictures = [
            over_time(main, f"{word}: last year's F fades", "last year", "pinned run"),
            over_time(main, f"{word}: other oldest age's F", "oldest age"),
            over_time(main, f"{word}: M does not fade", "M"),
            lambda ax: plots.cohort_fan(by_f, year_class=year_class, chosen=run, ax=ax),
            lambda ax: plots.cumulated_f(run, ax=ax),
            over_time("recruits", "Recruits: other terminal F", "both")
            if main == "ssb"
            else over_time("mean_f", run["mean_f"].attrs["long_name"]),
        ]
        return view_of(now, pictures, _caption(run, fans[main], word), source_stock, changes)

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


def _other_runs(now: Run) -> tuple[xr.Dataset, dict[str, xr.DataArray]]:
    """The runs of `_FACTORS`, and their recruits and spawners by run and year."""
    run, stock = now.fit().history, catch_years(now.stock())
    others = cohorts.scaled_runs(run, stock["catch"], run["m"], _FACTORS)
    fans = {"recruits": others["n"].isel(age=0, drop=True)}
    if "ssb" in run:
        biology = {name: stock[name] for name in _SPAWNING}
        fans["ssb"] = cohorts.spawning_biomass(others, m=others["m"], **biology)
    for name, fan in fans.items():
        # They are plain VPAs, so they are laid about this run, which may be tuned or seasonal.
        values = (fan := fan.transpose("run", "year")).values
        fans[name] = fan.copy(
            data=values / np.where(values[0] > 0, values[0], np.nan) * run[name].values
        )
    return others, fans


def _caption(run: xr.Dataset, fan: xr.DataArray, word: str) -> str:
    years, values = run["year"].values, fan.values

    def doubled(name: str, column: int) -> str:
        change = round(100 * (values[_RUNS[name]][-1, column] / values[0, column] - 1))
        return f"{change:+} %".replace("-", "−") if change else "0 %"

    recruits, mean_f = rounded(run["recruits"].values[-1]), run["mean_f"].values[-1]
    sentences = [f"In {years[-1]}: {recruits} recruits, mean F {mean_f:.2f}."]
    if (known := np.flatnonzero(np.isfinite(values).all(0))).size:
        first, last = known[[0, -1]]
        sentences.append(
            f"Twice the last year's F changes the {word.lower()} by {doubled('last year', last)} "
            f"in {years[last]}, and {doubled('last year', first)} in {years[first]}; twice the "
            f"oldest age's, by {doubled('oldest age', last)} and {doubled('oldest age', first)}."
        )
    return " ".join([*sentences, "Grey lines: half to twice that F, or M ± 30 %."])


def _plain(value: object) -> object:
    """An array by age alone as a list, which a stock file can hold."""
    if isinstance(value, xr.DataArray) and value.dims == ("age",):
        return value.sortby("age").values.tolist()
    return value
