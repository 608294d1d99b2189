"""The keys of a stock file, and what each may hold."""

import math
import os
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from workbench._core.errors import WorkbenchError, suggestion
from workbench.io._options import Options, check_option

FORMAT = 1


class Kind(NamedTuple):
    wanted: str
    holds: Callable[[Any], bool]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and _is_number(value) and int(value) >= 0


def _is_list(value: Any, of: Callable[[Any], bool]) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(map(of, value))


def _option(name: str) -> Kind:
    def holds(value: Any) -> bool:
        check_option(name, value)
        return True

    return Kind("", holds)


TEXT = Kind("text in quotes", lambda value: isinstance(value, str))
NUMBER = Kind("a number, with a decimal point and no quotes", _is_number)
POSITIVE = Kind("a number above 0", lambda value: _is_number(value) and value > 0)
WHOLE = Kind("a whole number", _is_whole)
AGE = Kind("an age from 0 to 250", lambda value: _is_whole(value) and value <= 250)
FLAG = Kind("true or false", lambda value: isinstance(value, bool))
NUMBERS = Kind("a list of numbers", lambda value: _is_list(value, _is_number))
SPAN = Kind("a pair [first, last]", lambda value: _is_list(value, _is_whole) and len(value) == 2)
TABLE = Kind('a table such as { length = "LF" }', lambda value: isinstance(value, Mapping))
BY_AGE = Kind(
    "a number, or a list of numbers by age",
    lambda value: _is_number(value) or NUMBERS.holds(value) or isinstance(value, xr.DataArray),
)
FILE = Kind(
    "the name of a file, in quotes",
    lambda value: isinstance(value, str | os.PathLike | xr.DataArray | xr.Dataset | pd.DataFrame),
)
ABSENT = Kind(
    "a table of ages and their months, such as { 0 = [1, 2, 3] }",
    lambda value: (
        isinstance(value, Mapping)
        and all(str(age).isdecimal() and _is_list(each, _is_whole) for age, each in value.items())
    ),
)
FACTOR = Kind(
    "the error of a factor on its value: { cv = 0.2 }, or { low = 0.8, high = 1.2 }",
    lambda value: (
        isinstance(value, Mapping)
        and all(_is_number(each) and each >= 0 for each in value.values())
        and (
            set(value) == {"cv"}
            or (set(value) == {"low", "high"} and 0 < value["low"] <= value["high"])
        )
    ),
)
NAMES = Kind("a list of names in quotes", lambda value: value == [] or _is_list(value, TEXT.holds))
READING = {"columns": TABLE, "select": TABLE, "by": NAMES} | {
    name: _option(name) for name in Options.__annotations__
}

SCHEMA: dict[str, Any] = {
    "format": WHOLE,
    "name": TEXT,
    "note": TEXT,
    "until": Kind('"ageing" or "cohorts"', lambda value: value in ("ageing", "cohorts")),
    "catch": {
        **dict.fromkeys(["at_length", "samples", "at_age", "lowestoft", "vpa2box"], FILE),
        "scale": POSITIVE,
        "years": SPAN,
        "plausible_lengths": NUMBERS,
        **READING,
    },
    "aged": {"file": FILE, **READING},
    "landings": {"file": FILE, **READING},
    "raising": {
        "rules": NAMES,
        **dict.fromkeys(["min_fish", "rings", "periods_away", "years_back"], WHOLE),
        "shift_by_growth": FLAG,
    },
    "growth": {
        "curve": Kind("the name of a curve", lambda value: TEXT.holds(value) or callable(value)),
        **dict.fromkeys(["linf", "k", "t0", "shape", "birthday"], NUMBER),
        "spread": dict.fromkeys(["alpha", "beta", "gamma", "alpha_prime", "gamma_prime"], NUMBER),
    },
    "ageing": {
        "method": TEXT,
        "youngest_age": AGE,
        "oldest_age": AGE,
        "absent": ABSENT,
        "sample_size": NUMBER,
        **dict.fromkeys(["key_year", "first_month"], WHOLE),
        **dict.fromkeys(["means", "spread", "distribution"], TEXT),
        **dict.fromkeys(["spread_trend", "selectivity", "seasonal"], FLAG),
    },
    "biology": {
        **dict.fromkeys(["m", "maturity", "catch_weight", "stock_weight"], BY_AGE),
        **dict.fromkeys(["f_before_spawning", "m_before_spawning"], BY_AGE),
        "length_weight": {"a": NUMBER, "b": NUMBER},
        "m_factor": POSITIVE,
    },
    "cohorts": {
        "method": TEXT,
        "plus_age": AGE,
        "plus_group": FLAG,
        "terminal_f": BY_AGE,
        "mean_f_ages": SPAN,
        "f_ratio": POSITIVE,
    },
    "tuning": {
        "method": TEXT,
        "file": FILE,
        "fleets": NAMES,
        "shrinkage_se": Kind("a number, or false", lambda v: v is False or _is_number(v)),
        **dict.fromkeys(["q_plateau_age", "power_age"], AGE),
        **dict.fromkeys(["shrinkage_years", "shrinkage_ages", "oldest_ages", "taper_years"], WHOLE),
        **dict.fromkeys(["peels", "max_iterations"], WHOLE),
        **dict.fromkeys(["min_se", "taper_power", "timing"], NUMBER),
        **dict.fromkeys(["population_shrinkage", "intercept"], FLAG),
        **dict.fromkeys(["years", "ages", "index_ages"], SPAN),
    },
    "cpue": {
        "file": FILE,
        **READING,
        "constant": POSITIVE,
        **dict.fromkeys(["catch", "effort", "by", "weights", "zeros"], TEXT),
        "factors": NAMES,
    },
    "advice": {
        "target": Kind(
            'a name such as "F0.1", or a mean F', lambda v: TEXT.holds(v) or _is_number(v)
        ),
        "recruitment_years": SPAN,
        "recruitment": NUMBER,
        "multipliers": NUMBERS,
        "average_years": WHOLE,
        "interim_years": WHOLE,
        "first_capture_age": NUMBER,
    },
    "uncertainty": {
        **dict.fromkeys(["replicates", "seed"], WHOLE),
        **dict.fromkeys(["confidence", "effective_size"], POSITIVE),
        "shares": FLAG,
        **dict.fromkeys(["m", "terminal_f", "recruitment", "index", "length", "linf", "k"], FACTOR),
        **dict.fromkeys(["alpha", "beta", "gamma", "alpha_prime", "gamma_prime"], FACTOR),
    },
}


def keys_of(kind: Kind | None = None, schema: Any = SCHEMA, prefix: str = "") -> list[str]:
    """The dotted names of all keys, or of those of one kind."""
    found = []
    for key, entry in schema.items():
        if isinstance(entry, dict):
            found += keys_of(kind, entry, f"{prefix}{key}.")
        elif kind is None or entry is kind:
            found.append(prefix + key)
    return found


def check_settings(settings: Mapping[str, Any], schema: Any = SCHEMA, prefix: str = "") -> None:
    """Refuse unknown keys, and values of the wrong kind."""
    for key, value in settings.items():
        if key not in schema:
            homes = [each for each in keys_of() if each.rpartition(".")[2] == key]
            hint = suggestion(key, schema)
            if homes and not hint.startswith("Did"):
                section = homes[0].rpartition(".")[0]
                hint = f"It belongs {f'under [{section}]' if section else 'at the top'}."
            raise WorkbenchError(f"The key {prefix + str(key)!r} is not known. {hint}")
        entry = schema[key]
        if isinstance(entry, dict) and isinstance(value, Mapping):
            check_settings(value, entry, f"{prefix}{key}.")
        elif isinstance(entry, dict):
            raise WorkbenchError(f"{prefix}{key} must be a table of {', '.join(entry)}.")
        elif not entry.holds(value):
            raise WorkbenchError(f"{prefix}{key} must be {entry.wanted}, not {value!r}.")
