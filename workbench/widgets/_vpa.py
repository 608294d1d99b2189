"""The panel of cohort analysis."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes

from workbench import cohorts, plots
from workbench._core.labels import Values
from workbench.assessment import Run, Settings, StockSource, rounded
from workbench.widgets._controls import button, stepper
from workbench.widgets._levels import rate_changes, rate_sliders
from workbench.widgets._panel import Panel, View, view_of
from workbench.widgets._screen import Cell, Picture

_ROWS = [[Cell(), Cell(), Cell()], [Cell(right=66), Cell(right=66), Cell()]]
_OTHER_F = xr.DataArray([0.5, 0.7, 1.4, 2], dims="terminal_f")
_OTHER_M = xr.DataArray([0.7, 0.85, 1.15, 1.3], dims="m")


def vpa_panel(
    source: StockSource | xr.DataArray = None,
    *,
    m: Values | None = None,
    terminal_f: Values | None = None,
    plus_group: bool | None = None,
    stock_weight: Values | None = None,
    maturity: Values | None = None,
) -> Panel:
    """Move terminal F and M, and see which error fades.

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
    source_stock = Settings.load(source)
    start = Run(stock := source_stock.changed(fixed))
    catch = start.ages().catch
    years, ages = catch["year"].values, catch["age"].values
    oldest = ages[-2 if stock.cohorts.plus_group and len(ages) > 1 else -1]
    classes = list(range(min(years[0] - ages[0], years[-1] - oldest), years[-1] - ages[0] + 1))
    state: dict[str, Any] = {"pinned": None}

    def view(year_class: int, **values: float) -> View:
        changes = fixed | rate_changes(stock, values)
        now = start.changed(changes)
        run, pinned = now.fit().history, state["pinned"]
        state["last"] = (
            run,
            f"pinned: F {run['f'].values[-1].max():.2f}, M {run['m'].values.max():.2f}",
        )
        by_f = cohorts.scaled_runs(run, catch, run["m"], terminal_f=_OTHER_F)
        by_m = cohorts.scaled_runs(run, catch, run["m"], m=_OTHER_M)

        def over_time(name: str, title: str = "", fan: xr.Dataset | None = None) -> Picture:
            def draw(ax: Axes) -> None:
                plots.trend(
                    run[name].assign_attrs(long_name=title) if title else run[name],
                    others=None if fan is None else fan["n"].isel(age=0),
                    reference=pinned and pinned[0][name],
                    reference_name=pinned[1] if pinned and fan is None else "_",
                    ax=ax,
                )

            return Picture(draw)

        pictures = [
            Picture(lambda ax: plots.cohort_fan(by_f, year_class=year_class, chosen=run, ax=ax)),
            over_time("recruits", "Recruits: terminal F fades", by_f),
            over_time("recruits", "Recruits: M does not", by_m),
            Picture(lambda ax: plots.cumulated_f(run, ax=ax)),
            Picture(lambda ax: plots.f_at_age(run, ax=ax)),
            over_time("ssb" if "ssb" in run else "mean_f"),
        ]
        caption = (
            f"In {years[-1]}: {rounded(run['recruits'].values[-1])} recruits, mean F "
            f"{run['mean_f'].values[-1]:.2f}. Grey lines: half to twice this terminal F, or M ± 30 %."
        )
        return view_of(now, pictures, caption, source_stock, changes)

    def pin(run: object) -> None:
        state["pinned"] = run
        panel.refresh()

    controls = rate_sliders(start) | {
        "year_class": stepper("Year class", classes, int(years[-1] - oldest))
    }
    buttons = [
        button("Pin this run", lambda: pin(state["last"])),
        button("Unpin", lambda: pin(None)),
    ]
    panel = Panel("Cohort analysis", controls, view, _ROWS, extras=buttons)
    return panel


def _plain(value: object) -> object:
    """An array by age alone as a list, which a stock file can hold."""
    if isinstance(value, xr.DataArray) and value.dims == ("age",):
        return value.sortby("age").values.tolist()
    return value
