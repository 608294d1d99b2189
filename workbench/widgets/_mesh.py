"""The panel of a change of mesh."""

from typing import Any

from workbench import advice, plots
from workbench._core.errors import WorkbenchError
from workbench._core.labels import PERIODS
from workbench._core.writing_code import Code, call, literal
from workbench.assessment import Run, Settings, StockSource, as_code, gather
from workbench.widgets._controls import slider, switch
from workbench.widgets._design import Design
from workbench.widgets._layout import Cell, Draw
from workbench.widgets._panel import Panel, following
from workbench.widgets._view import View

_BIOLOGY = ["m", "maturity", "catch_weight", "stock_weight"]


def mesh_panel(source: StockSource = None) -> Panel:
    """Move the old and the new mesh; see which fish escape, and what each gear loses and gains.

    Parameters
    ----------
    source : path or dict, optional
        A stock file, or its settings, whose catch at length is aged by a growth curve with a
        spread. By default the example.

    Returns
    -------
    Panel
        Its `result` is that of `advice.mesh_change`, with the `retention` of each age. The lengths
        are those of mid-year, and the gears' shares those of the years that give selectivity.
    """
    return following(_design, source)


def _design(source: StockSource) -> Design:
    run = Run(stock := Settings.load(source))
    run.sound_options()
    run.details()
    results, basis = gather(run), run.advice().basis
    if "sd_length" not in results or basis is None:
        raise WorkbenchError(
            f"{stock.name} has no spread of length at age. Age its catch with a `spread` under "
            "[growth], or give your own lengths to advice.mesh_retention."
        )
    mid_year = {dim: count // 2 + 1 for dim, count in PERIODS.items() if dim in results.dims}
    length, sd = (
        results[name].sel(mid_year, drop=True).rename(fitted_age="age").sel(age=results["age"])
        for name in ("mean_length", "sd_length")
    )
    by_stratum, years = results["catch_by_stratum"], stock.advice.average_years
    summed = [dim for dim in by_stratum.dims if dim not in ("gear", "age")]
    recent = by_stratum.isel(year=slice(-years, None)).sum(summed)
    recent = recent if "gear" in recent.dims else recent.expand_dims(gear=["all gears"])
    options: dict[str, Any] = {"mean_f_ages": run.fit().mean_f_ages, "average_years": years}
    for name in ("f_before_spawning", "m_before_spawning"):
        options |= (
            {name: basis.baseline[name].values.tolist()} if basis.baseline[name].any() else {}
        )
    biology: dict[str, Any] = {name: results[name] for name in _BIOLOGY}
    now = advice.baseline(results, **biology, **options)

    def view(old_l50: float, new_l50: float, selection_range: float, spread: bool) -> View:
        meshes: dict[str, Any] = {
            "old_l50": old_l50,
            "new_l50": new_l50,
            "selection_range": selection_range,
        }
        kept = advice.mesh_retention(length, sd=sd * spread, **meshes)
        change = advice.mesh_change(now, recent, kept, recruitment=results["recruitment"])
        pictures: list[Draw] = [
            lambda ax: plots.mesh_selection(length, sd * spread, ax=ax, **meshes),
            lambda ax: plots.mesh_change(change, ax=ax),
        ]
        shares = ", ".join(f"{each:.0%}" for each in kept.values[:3])
        caption = (
            f"Of the fish that the old mesh takes at the three youngest ages, the new one takes "
            f"{shares}. In the long term, spawning biomass changes by "
            f"{float(change['long_term_ssb']):+z.0f}%."
        )

        def code() -> str:
            of_each_age = call(".sel", **mid_year, drop=True) * bool(mid_year)
            of_each_age += '.rename(fitted_age="age").sel(age=results.age)'
            lines = [as_code(stock, {}), f"length = results.mean_length{of_each_age}"]
            lines += [f"sd = results.sd_length{of_each_age}"] * spread
            widths = {"sd": Code("sd")} if spread else {}
            lines += [call("kept = wb.advice.mesh_retention", Code("length"), **widths, **meshes)]
            lines += [
                f"\nrecent = results.catch_by_stratum.tail(year={years}).sum({literal(summed)})"
            ]
            if "gear" not in by_stratum.dims:
                lines += ['recent = recent.expand_dims(gear=["all gears"])']
            given = {name: Code(f"results.{name}") for name in _BIOLOGY}
            lines += [
                call("now = wb.advice.baseline", Code("results"), **given, **options),
                "change = wb.advice.mesh_change(now, recent, kept, recruitment=results.recruitment)",
                'change["retention"] = kept',
            ]
            return "\n".join(lines)

        return View(change.assign(retention=kept), pictures, caption, code, None, run.warnings)

    youngest, oldest = float(length.min()), float(length.max())
    half = "The length at which the {} mesh keeps half of the fish."
    sizes: dict[str, Any] = {"low": 1, "high": oldest, "step": 1, "unit": "cm"}
    controls = {
        "old_l50": slider("Old L50", round(0.75 * youngest), **sizes, help=half.format("old")),
        "new_l50": slider("New L50", round(1.75 * youngest), **sizes, help=half.format("new")),
        "selection_range": slider(
            "Range",
            max(round(0.4 * youngest), 1),
            low=0.5,
            high=oldest / 3,
            step=0.5,
            unit="cm",
            help="From the length at which a quarter of the fish is kept to that of three quarters.",
        ),
        "spread": switch(
            "Spread of lengths", True, help="Without it, each age is judged by its mean length."
        ),
    }
    return Design("Mesh", controls, view, [[Cell(1.3, right=100), Cell()]], 330)
