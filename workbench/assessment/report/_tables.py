"""The results of an assessment as tables and files."""

import os
from pathlib import Path

import pandas as pd
import xarray as xr

from workbench._core.files import staged
from workbench._core.labels import PERIODS, need_variables
from workbench.ageing import compare_catches
from workbench.io import write_csv, write_netcdf
from workbench.lengths import substitution_table

TABLE_NAMES = (
    "summary",
    "catch_at_age",
    "numbers_at_age",
    "f_at_age",
    "biology",
    "reference_points",
    "catch_options",
    "targets",
    "risk",
    "coverage",
    "substitutions",
    "fit",
    "slicing",
)


def table_file(name: str) -> str:
    return f"table_{name}.csv"


def tables(results: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables of the report, with units in their headings and biomass in tonnes.

    Parameters
    ----------
    results : Dataset
        From `assess`.

    Returns
    -------
    dict of DataFrame
        "summary", "catch_at_age", "numbers_at_age", "f_at_age", "biology", "reference_points",
        "catch_options" and "targets"; with adjusted keys also "fit" and "slicing"; from samples also
        "coverage" and "substitutions"; with uncertainty also "risk". With no advice, there are no
        reference points, catch options or targets.
    """
    need_variables("results", results, "assess", "catch", "allowable_catch")
    recent = results.isel(year=-1)
    found = {
        "summary": _columns(
            {
                "recruits": results["recruits"],
                "biomass (t)": results["biomass"] / 1000,
                "spawning biomass (t)": results["ssb"] / 1000,
                "catch (t)": results["landings"] / 1000,
                "mean F": results["mean_f"],
            }
        ),
        "catch_at_age": _by_age(results, "catch"),
        "numbers_at_age": _by_age(results, "n"),
        "f_at_age": _by_age(results, "f"),
        "biology": _columns(
            {
                "M": recent["m"],
                "maturity": recent["maturity"],
                "stock weight (kg)": recent["stock_weight"],
                "catch weight (kg)": recent["catch_weight"],
            }
            | ({"selectivity": recent["selectivity"]} if "selectivity" in recent else {})
        ).set_axis(_age_labels(results)),
    }
    if "no_advice" not in results.attrs:
        found |= _advice(results)
    if "coverage_fish" in results:
        found |= _sampling(results)
    if "chi2" in results:
        names = ("chi2", "d", "p_value", "iterations", "converged")
        found["fit"] = _columns({name: results[name] for name in names})
    if "catch_by_slicing" in results:
        found["slicing"] = _slicing(results)
    return found


def _advice(results: xr.Dataset) -> dict[str, pd.DataFrame]:
    need_variables("results", results, "assess", "forecast_ssb")
    advised = results.sel(forecast_year=results.attrs["advice_year"])
    after, recent = results.isel(forecast_year=-1), results.isel(year=-1)
    found = {
        "reference_points": _columns(
            {
                "mean F": results["reference_mean_f"],
                "yield per recruit (kg)": results["reference_ypr"],
                "spawning biomass per recruit (kg)": results["reference_spr"],
                "% of unfished": results["reference_spr_percent"],
            }
        ),
        "catch_options": _columns(
            {
                "mean F": advised["forecast_mean_f"],
                f"catch in {int(advised['forecast_year'])} (t)": advised["forecast_landings"]
                / 1000,
                f"spawning biomass in {int(after['forecast_year'])} (t)": after["forecast_ssb"]
                / 1000,
            }
        ).rename_axis("F multiplier"),
    }
    if "option" in results.dims:
        found["targets"] = _columns(
            {
                "mean F": results["option_target_f"],
                "catch (t)": results["option_allowable_catch"] / 1000,
                "change in catch (%)": 100
                * (results["option_allowable_catch"] / recent["landings"] - 1),
                "spawning biomass a year later (t)": results["option_ssb_after"] / 1000,
            }
        ).sort_values("mean F")
    if "risk" in results:
        chances = {
            f"% over {each.item()}": 100 * results["risk"].sel(point=each)
            for each in results["point"]
        }
        found["risk"] = _columns(
            {"catch (t)": results["option_allowable_catch"] / 1000} | chances
        ).sort_values("catch (t)")
    return found


def _columns(arrays: dict[str, xr.DataArray]) -> pd.DataFrame:
    return pd.DataFrame({heading: array.to_series() for heading, array in arrays.items()})


def _age_labels(results: xr.Dataset) -> pd.Index:
    labels = [str(age) for age in results["age"].values]
    labels[-1] += "+" * int(results.attrs["plus_group"])
    return pd.Index(labels, name="age")


def _by_age(results: xr.Dataset, name: str) -> pd.DataFrame:
    frame = results[name].to_series().unstack("age")
    return frame.set_axis(_age_labels(results), axis=1)


def _sampling(results: xr.Dataset) -> dict[str, pd.DataFrame]:
    weighed = results["coverage_landings"].attrs["units"] != "fish"
    heading, scale = ("landings (t)", 1000) if weighed else ("landings (fish)", 1)
    coverage = _columns(
        {
            heading: results["coverage_landings"] / scale,
            "fish measured": results["coverage_fish"],
            "strata": results["coverage_strata"],
            "strata sampled": results["coverage_sampled_strata"],
            "% of landings sampled": results["coverage_sampled"],
        }
    )
    record = substitution_table(results)
    record = record.assign(landings=record["landings"] / scale).rename(
        columns={"landings": heading}
    )
    return {"coverage": coverage, "substitutions": record.set_index("year")}


def _slicing(results: xr.Dataset) -> pd.DataFrame:
    catch = results["catch_by_stratum"]
    catch = catch.sum([dim for dim in catch.dims if dim not in ("year", *PERIODS, "age")])
    compared = compare_catches(catch, results["catch_by_slicing"]).sel(period="year")
    headings = {
        "total_ratio": "total",
        "range_ratio": "range over mean",
        "cv_ratio": "coefficient of variation",
    }
    frame = _columns({f"ratio of {text}": compared[name] for name, text in headings.items()})
    return frame.set_axis(_age_labels(results))


def write_results(results: xr.Dataset, folder: str | os.PathLike[str]) -> None:
    """Write `results.nc` and each of `tables` as `table_<name>.csv`, all or none."""
    with staged(Path(folder), map(table_file, TABLE_NAMES)) as scratch:
        write_netcdf(results, scratch / "results.nc")
        for name, table in tables(results).items():
            write_csv(table, scratch / table_file(name))
