"""Writing the Lowestoft (ICES) text files."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.files import staged, staged_file
from workbench._core.labels import Frame, check_consecutive, check_range, need_variables
from workbench.cohorts import as_fleets
from workbench.io.formats._lowestoft._data import QUANTITIES


def _row(values: Iterable[float]) -> str:
    return "\t".join(
        "NA" if np.isnan(value) else repr(float(value)).removesuffix(".0") for value in values
    )


def _write(path: Path, title: str, lines: list[str]) -> None:
    path.write_text("\n".join([" ".join(title.split()), *lines, ""]), encoding="utf-8")


def write_lowestoft(
    stock: xr.Dataset, folder: str | os.PathLike[str], *, indices: xr.DataArray | None = None
) -> Path:
    """Write a stock's data files and their index file, all or none. Missing is NA.

    FLCore takes the years and ages from the file of landings, so there is always one.

    Parameters
    ----------
    stock : Dataset
        With `catch`, and any of the other variables that `read_lowestoft` gives. Nothing is rescaled.
    folder : path
    indices : DataArray, optional
        Written as the tuning file.

    Returns
    -------
    The path of the index file.
    """
    need_variables("stock", stock, "io.read_lowestoft", "catch")
    if "landings" not in stock:
        stock = stock.assign(landings=xr.full_like(stock["catch"]["year"], np.nan, float))
    frame = Frame(
        ("year", "age"),
        catch=stock["catch"],
        **{key: stock[key] for key in QUANTITIES if key in stock and key != "catch"},
    )
    if frame.batch:
        raise WorkbenchError(f"The stock is also by {frame.batch[0]}. Select or sum over that.")
    for dim in ("year", "age"):
        check_consecutive("the stock", dim, frame.labels(dim))
    spans, title, names = (
        [_row(frame.labels(dim)[[0, -1]]) for dim in ("year", "age")],
        stock.attrs.get("title", "Stock"),
        [],
    )
    with staged(Path(folder)) as scratch:
        for code, (key, (_, meaning, endings)) in enumerate(QUANTITIES.items(), 1):
            names.append(f"{endings.split()[0]}.dat" if key in stock else "****")
            if key in stock:
                check_range(key, frame.arrays[key], missing=True)
                values = frame.values(key, "year", "age", full=True)
                form, rows = (5, values[:, :1]) if key == "landings" else (1, values)
                _write(
                    scratch / names[-1],
                    f"{title}: {meaning}",
                    [f"1\t{code}", *spans, str(form), *map(_row, rows)],
                )
        if indices is not None:
            write_tuning(indices, scratch / "survey.dat", title=title)
        _write(scratch / "index.dat", title, ["1", *names, *["survey.dat"] * (indices is not None)])
    return Path(folder) / "index.dat"


def write_tuning(
    indices: xr.DataArray, path: str | os.PathLike[str], *, title: str = "Tuning fleets"
) -> None:
    """Write indices, as `read_tuning` or `cohorts.join_indices` gives them, as a tuning file."""
    fleets = as_fleets(indices).transpose("fleet", "year", "age").sortby(["year", "age"])
    lines = [str(100 + fleets.sizes["fleet"])]
    for fleet in fleets:
        seen = fleet.dropna("year", how="all").dropna("age", how="all")
        if not seen.size:
            raise WorkbenchError(f"The fleet {fleet['fleet'].item()} has no values. Leave it out.")
        spans = {dim: seen[dim].values[[0, -1]] for dim in ("year", "age")}
        seen = fleet.reindex(
            {dim: np.arange(first, last + 1) for dim, (first, last) in spans.items()}
        )
        effort = np.nan_to_num(
            np.broadcast_to(seen.coords.get("effort", 1.0), seen.shape[:1]), nan=1.0
        )
        season = _row([1, 1, float(fleet["start"]), float(fleet["end"])])
        lines += [
            " ".join(str(fleet["fleet"].item()).split()),
            _row(spans["year"]),
            season,
            _row(spans["age"]),
        ]
        lines += map(_row, np.column_stack([effort, seen.values * effort[:, None]]))
    with staged_file(Path(path)) as target:
        _write(target, title, lines)
