"""The panel that explores a catch."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from workbench import plots
from workbench._core.errors import WorkbenchError
from workbench._core.labels import described, period_of
from workbench._core.writing_code import call
from workbench.assessment import Run, StockSource, as_code
from workbench.growth import Curve
from workbench.plots import on_the_map
from workbench.widgets._controls import menu, stepper
from workbench.widgets._design import Design
from workbench.widgets._layout import Cell, Draw
from workbench.widgets._lengths import stock_of_lengths
from workbench.widgets._panel import Panel, following
from workbench.widgets._view import View

_ALL = "all"


def catch_panel(
    source: StockSource | xr.DataArray = None,
    *,
    curve: Curve | None = None,
    oldest_age: int | None = None,
    spread: Mapping[str, float] | None = None,
) -> Panel:
    """Look through a catch by year, month and gear: its lengths, its ages and its squares.

    Parameters
    ----------
    source, curve, oldest_age, spread
        As for `key_panel`.

    Returns
    -------
    Panel
        Its `result` holds the `lengths` and the `catch` at age of the chosen strata.
    """
    return following(_design, source, curve, oldest_age, spread)


def _design(source: StockSource | xr.DataArray, *arguments: Any) -> Design:
    source_stock, fixed, notes = stock_of_lengths(source, *arguments)
    run = Run(stock := source_stock.changed(fixed))
    if (strata := run.strata()) is None:
        raise WorkbenchError(
            "This stock starts from catch at age. Draw it with plots.catch_at_age."
        )
    lengths, at_age = strata["lengths_by_stratum"], strata["catch_by_stratum"]
    mapped = "square" in at_age.dims and on_the_map(at_age["square"]).any()

    def view(**values: Any) -> View:
        chosen = {dim: [label] for dim, label in values.items() if label != _ALL}
        fish, catch = lengths.sel(chosen), at_age.sel(chosen)
        # Ages are shown over the next finer unit of time, with every one of its periods.
        along = period_of(lengths) if "year" in chosen else "year"
        along = along if along in at_age.dims else "year"
        timeline = at_age.sel({dim: label for dim, label in chosen.items() if dim != along})
        by = "gear" if "gear" in fish.dims else None
        pictures: list[Draw] = [
            lambda ax: plots.length_composition(fish, by=by, ax=ax),
            lambda ax: plots.catch_at_age(timeline, along=along, ax=ax),
        ]
        if mapped:
            total = catch.sum([dim for dim in catch.dims if dim != "square"], skipna=False)
            total = described(total.where(total > 0), "catch", "fish", "catch by square")
            pictures.append(lambda ax: plots.square_map(total, ax=ax))
        by_age = catch.sum([dim for dim in catch.dims if dim != "age"], skipna=False).values
        shares = ", ".join(f"{share:.1%}" for share in by_age / (by_age.sum() or 1))

        def code() -> str:
            lines = [as_code(source_stock, fixed | {"until": "ageing"})]
            for name in ("lengths", "catch"):
                whole = f"{name} = results.{name}_by_stratum"
                lines.append(call(f"{whole}.sel", **chosen) if chosen else whole)
            return "\n".join(lines)

        return View(
            lambda: xr.Dataset({"lengths": fish, "catch": catch}),
            pictures,
            f"{by_age.sum():,.0f} fish. Shares at age: {shares}.",
            code,
            stock,
            [*notes, *run.warnings],
        )

    controls = {
        dim: (menu if dim == "gear" else stepper)(
            dim.capitalize(),
            [_ALL, *lengths[dim].values.tolist()],
            _ALL,
            help=f"Show one {dim}, or all together.",
        )
        for dim in map(str, lengths.dims[:-1])
    }
    rows = [[Cell(), Cell(1.15, right=58), *[Cell(1.45, right=80)] * bool(mapped)]]
    return Design("Catch", controls, view, rows, 310)
