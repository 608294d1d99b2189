"""The pieces of text that the report's notebook displays. Whatever comes from a file is escaped."""

import json
from html import escape
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from workbench._core.errors import check_choice, counted
from workbench._core.labels import PERIODS
from workbench.assessment.models import MODELS
from workbench.assessment.report._summary import rounded, settings_of, summary, warnings_of
from workbench.assessment.report._tables import table_file, tables
from workbench.lengths import substitution_table

if TYPE_CHECKING:
    from IPython.display import HTML

_MOST_ROWS = 1000
_NORMAL = (
    "Length at each age is taken to be normal about the growth curve, and the proportions at age"
)
_BORROWED = (
    "Lengths at age come from one year's aged fish, and each period's proportions are fitted"
)
_METHODS = {
    "gascuel": f"{_NORMAL} are adjusted to each histogram until its fit stops changing (Gascuel 1994).",
    "ml": f"{_NORMAL} are fitted to each histogram by maximum likelihood (Gascuel 1994).",
    "slicing": "The catch is sliced: all fish between two lengths go to one age. This ignores the "
    "overlap of ages, so strong and weak year classes look more alike than they are.",
    "forward": "Each length class is shared among ages as its aged fish of the same year are.",
    "kimura-chikuni": f"{_BORROWED} to its own histogram (Kimura and Chikuni 1987).",
    "hoenig-heisey": f"{_BORROWED} together with them (Hoenig and Heisey 1987).",
    "combined": "All years share their lengths at age, and each has its own proportions, fitted to "
    "its aged and its measured fish (Hoenig, Heisey and Hanumara 1993).",
    "schnute-fournier": "Each histogram is split into age groups whose means and spreads are fitted "
    "too (Schnute and Fournier 1980).",
    "multifan": "One growth curve, and the proportions at age of each period, are fitted to all "
    "histograms at once (Fournier, Sibert, Majkowski and Hampton 1990).",
}
_FOLDED = {
    "coverage": "Coverage by year and gear",
    "substitutions": "Each substitution",
    "catch_at_age": "Catch at age (fish)",
    "numbers_at_age": "Numbers at the start of the year",
    "f_at_age": "Fishing mortality at age",
}


def section(results: xr.Dataset, name: str) -> "HTML":
    """One piece of the report, to display in a notebook.

    Parameters
    ----------
    results : Dataset
        From `assess`.
    name : str
        "result", "data", "inputs", "sampling", "method",
        "diagnostics", "tuning", "warnings", "settings", or the name of one of `tables`.
    """
    from IPython.display import HTML

    if name in _TEXTS:
        return HTML(_TEXTS[name](results))
    found = tables(results)
    check_choice("name", name, [*_TEXTS, *found])
    table = _table(
        found[name].head(_MOST_ROWS), "none" if name == "reference_points" else "missing"
    )
    if len(found[name]) > _MOST_ROWS:
        table += _paragraph(f"{table_file(name)} has all {len(found[name]):,} rows.")
    return HTML(_folded(_FOLDED[name], table) if name in _FOLDED else table)


def _paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{content}</details>"


def _table(frame: pd.DataFrame, absent: str = "missing") -> str:
    def written(column: pd.Series) -> pd.Series:
        if column.dtype.kind != "f":
            return column
        size = column.abs().median() if column.count() else 0
        digits = 0 if size >= 100 else 1 if size >= 10 else 2 if size >= 0.1 else 3
        return column.map(lambda value: absent if pd.isna(value) else f"{value:,.{digits}f}")

    shown = frame.apply(written).rename_axis(columns=None).reset_index()
    return shown.to_html(index=False, border=0)


def _result(results: xr.Dataset) -> str:
    advice, *rest = summary(results)
    note, count = settings_of(results).get("note"), len(warnings_of(results))
    caution = (
        f'<p><a href="#Warnings">Read the {counted(count, "warning")}</a> before using this.</p>'
    )
    return (
        f"<h1>{escape(results.attrs['title'])}</h1>"
        + (_paragraph(note) if note else "")
        + _paragraph(advice, "no-advice" if "no_advice" in results.attrs else "advice")
        + f"<ul>{''.join(f'<li>{escape(each)}</li>' for each in rest)}</ul>"
        + (caution if count else "")
    )


def _data(results: xr.Dataset) -> str:
    first, last = results["year"].values[[0, -1]]
    strata = results["catch_by_stratum"].sizes
    period = next((dim for dim in PERIODS if dim in strata), "year")
    parts = [counted(strata[dim], dim) for dim in ("gear", "square") if dim in strata]
    text = f"The catch runs from {first} to {last}, by {period}"
    text += f", for {' and '.join(parts)}. " if parts else ". "
    if "lengths" not in results:
        return _paragraph(text + f"It holds {float(results['catch'].sum()):,.0f} fish.")
    low, high = results["length"].values[[0, -1]]
    return _paragraph(
        text + f"It holds {float(results['lengths'].sum()):,.0f} fish in the length classes from "
        f"{low:g} to {high:g} cm, and {float(results['catch'].sum()):,.0f} after ageing."
    )


def _inputs(results: xr.Dataset) -> str:
    blocks = [
        f"<p><b>{escape(title)}</b></p><ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"
        for title, lines in json.loads(results.attrs.get("inputs", "[]"))
    ]
    return (
        f'<div class="inputs">{"".join(blocks)}</div>'
        if blocks
        else _paragraph("No record of that was kept.")
    )


def _sampling(results: xr.Dataset) -> str:
    total, record = float(results["coverage_landings"].sum()), substitution_table(results)
    by_rule = record.groupby("rule", sort=False)["landings"].agg(strata="size", share="sum")
    by_rule = by_rule.assign(share=100 * by_rule["share"] / total)
    text = (
        f"{float(results['coverage_fish'].sum()):,.0f} fish were measured, in "
        f"{int(results['coverage_sampled_strata'].sum()):,} of the {int(results['coverage_strata'].sum()):,} "
        "strata with landings. Each sample was raised to the landings of its stratum. "
    )
    text, split = text + _port_steps(results), _split(results)
    if record.empty:
        return _paragraph(text + "Nothing was substituted.") + split
    text += "Strata with too few fish borrowed from others, by these rules."
    return _paragraph(text) + _table(by_rule.rename(columns={"share": "% of the landings"})) + split


def _split(results: xr.Dataset) -> str:
    if "split_share" not in results:
        return ""
    own = results["split_landings"].to_series()
    in_fish = results["split_landings"].attrs["units"] == "fish"
    columns = {"landings (fish)": own} if in_fish else {"landings (t)": own / 1000}
    columns["% of all species"] = results["split_share"].to_series()
    return _folded("The stock's share of the mixed catch", _table(pd.DataFrame(columns)))


def _port_steps(results: xr.Dataset) -> str:
    settings, text = settings_of(results), ""
    if "conversion" in settings:
        text += "Other measures were first converted to standard length. "
    if "subsamples" in settings:
        text += "Sub-samples were raised to their own catch before they were pooled. "
    if "split_share" in results:
        share = 100 * float(results["split_landings"].sum() / results["coverage_landings"].sum())
        text += (
            "The landings and the fish measured are those of all species in a mixed catch, of which "
            f"the samples give {share:.1f} % to {settings['mixed_catch']['species']}. "
        )
    return text


def _diagnostics(results: xr.Dataset) -> str:
    fitted = results["chi2"].notnull()
    steps = results["iterations"].where(fitted)
    text = (
        f"{int((results['converged'] & fitted).sum())} of {int(results['histograms'])} fits "
        f"converged, in {int(steps.min())} to {int(steps.max())} steps. Mean χ² is "
        f"{rounded(results['chi2_mean'])} and mean Kolmogorov-Smirnov D is "
        f"{float(results['d_mean']):.3f}. For an effective sample of "
        f"{settings_of(results).get('ageing', {}).get('sample_size', 100):g} fish, "
        f"{int(results['misfits'])} of the histograms misfit at the 5 % level."
    )
    for factor, chance in results["anova_p"].dropna("factor").to_series().items():
        verdict = "depends" if chance < 0.05 else "does not clearly depend"
        text += f" χ² {verdict} on the {factor} (p {'< 0.001' if chance < 0.001 else f'= {chance:.3f}'})."
    if results.sizes["lag"]:
        text += (
            f" Its autocorrelation from one period to the next is "
            f"{float(results['autocorrelation'][0]):.2f}; chance alone gives up to "
            f"{float(results['autocorrelation_limit']):.2f}."
        )
    return _paragraph(text)


def _tuning(results: xr.Dataset) -> str:
    state = "converged" if results["tuning_converged"] else "did not converge"
    steps = results.get("tuning_iterations")
    text = f"It {state}." if steps is None else f"It {state} in {int(steps)} steps."
    return _paragraph(f"{MODELS[results.attrs['tuning']].description} {text}")


def _warnings(results: xr.Dataset) -> str:
    items = "".join(f"<li>{escape(each)}</li>" for each in warnings_of(results))
    return f'<ul class="warnings">{items}</ul>' if items else _paragraph("This run gave none.")


def _settings(results: xr.Dataset) -> str:
    hashes = json.loads(results.attrs.get("input_sha256", "{}"))
    lines = "\n".join(f"{digest}  {name}" for name, digest in hashes.items())
    return _folded("The stock file", f"<pre>{escape(results.attrs['settings'])}</pre>") + _folded(
        "SHA-256 of the input files", f"<pre>{escape(lines)}</pre>"
    )


_TEXTS = {
    "result": _result,
    "data": _data,
    "inputs": _inputs,
    "method": lambda results: _paragraph(_METHODS[results.attrs["method"]]),
    "sampling": _sampling,
    "tuning": _tuning,
    "diagnostics": _diagnostics,
    "warnings": _warnings,
    "settings": _settings,
}
