"""The panel of one cohort."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench import cohorts, plots
from workbench._core.bundled import bundled
from workbench._core.errors import WorkbenchError, check_number, collected_warnings, show
from workbench._core.labels import Values
from workbench._core.population import MOST_MORTALITY
from workbench._core.writing_code import Code, call, literal
from workbench.widgets._controls import slider
from workbench.widgets._layout import Draw
from workbench.widgets._panel import Panel
from workbench.widgets._view import View

_OTHER_F = xr.DataArray([0.5, 0.7, 1.4, 2], dims="terminal_f")


def cohort_panel(catch: Values | None = None, *, m: float = 0.2, terminal_f: float = 0.4) -> Panel:
    """Rebuild one cohort from its catches, and see a wrong terminal F fade toward the young ages.

    Parameters
    ----------
    catch : list or DataArray (age), optional
        The fish caught from one year class, age after age; a list starts at age 0. By default
        Mesnil's (1980) North Sea-like cohort of 10,000 recruits, whose M is 0.2 and last F 0.4.
    m, terminal_f : float
        Where the sliders start, per year.

    Returns
    -------
    Panel
        Its `result` is that of `cohorts.analyse_cohort`, whose numbers stand in a table.
    """
    check_number("m", m)
    check_number("terminal_f", terminal_f)
    catches = _mesnils_cohort() if catch is None else _by_age(catch)
    ages = catches["age"].values

    def view(terminal_f: float, m: float) -> View:
        rates = {"m": round(m, 10), "terminal_f": round(terminal_f, 10)}
        cohort = cohorts.analyse_cohort(catches, m=rates["m"], terminal_f=rates["terminal_f"])
        with collected_warnings():  # these runs are wrong on purpose
            guesses = (terminal_f * _OTHER_F).clip(max=MOST_MORTALITY)
            others = cohorts.analyse_cohort(catches, m=m, terminal_f=guesses)
        n, f = cohort["n"].values, cohort["f"].values
        change = 100 * (others["n"].isel(terminal_f=-1).values / n - 1)
        rows = {
            "Catch": _counts(catches.values),
            "Alive at the start, N": _counts(n),
            "F (per year)": [f"{each:.3f}" for each in f],
            "N at twice terminal F (%)": [f"{each:+.1f}".replace("-", "−") for each in change],
        }
        table = pd.DataFrame(rows, pd.Index(map(show, ages), name="Age")).T
        pictures: list[Draw] = [
            lambda ax: plots.one_cohort(cohort, "n", others=others, ax=ax),
            lambda ax: plots.one_cohort(cohort, "f", others=others, ax=ax),
        ]
        caption = (
            f"Read the table from right to left. Twice this terminal F lowers N by {-change[-1]:.0f} % "
            f"at age {show(ages[-1])}, and by {-change[0]:.1f} % at age {show(ages[0])}."
        )
        lines = [
            "import xarray as xr\n",
            f"caught = {literal(catches.values)}",
            f'catch = xr.DataArray(caught, {{"age": {literal(ages)}}})',
            call("cohort = wb.cohorts.analyse_cohort", Code("catch"), **rates),
        ]
        return View(cohort, pictures, caption, "\n".join(lines), table=table)

    guess, deaths = "The guess of F at the last age.", "Natural mortality, at every age."
    controls = {
        "terminal_f": slider(
            "Terminal F", terminal_f, low=0.01, high=2, unit="per year", help=guess
        ),
        "m": slider("M", m, high=1, unit="per year", help=deaths),
    }
    return Panel("One cohort", controls, view, [[1, 1]], height=280)


def _mesnils_cohort() -> xr.DataArray:
    table = pd.read_csv(bundled("data", "published", "mesnil-reference-cohorts.csv"))
    table = table[table["cohort"] == "north-sea-like"]
    return xr.DataArray(table["catch"].to_numpy(), {"age": table["age"].to_numpy()})


def _by_age(catch: Values) -> xr.DataArray:
    catches = catch if isinstance(catch, xr.DataArray) else None
    if catches is None and np.ndim(catch) == 1:
        catches = xr.DataArray(np.asarray(catch), dims="age")
    if catches is None or catches.dims != ("age",):
        raise WorkbenchError(
            "Give the catches of one cohort, as a list or by age. For a catch by year and age, use "
            "vpa_panel, or choose one year class from cohorts.by_year_class."
        )
    catches = catches.assign_coords(age=catches["age"].values).sortby("age")
    known = np.flatnonzero(catches.notnull().values)  # a year class may be seen at some ages only
    return catches[known[0] : known[-1] + 1] if known.size else catches


def _counts(values: np.ndarray) -> list[str]:
    return [f"{each:,.0f}" if each >= 100 else f"{each:.3g}" for each in values]
