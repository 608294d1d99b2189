"""The sub-sample of each row, with the catch that it was taken from and what it weighed."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench._core.accounts import amount, tell
from workbench._core.errors import WorkbenchError, counted, listing, show, suggestion, warn
from workbench._core.labels import STRATA, Array
from workbench.io.tables._layouts import LOGBOOKS
from workbench.io.tables._missing import mark_missing
from workbench.io.tables._names import (
    COUNT_UNITS,
    SINGLE_UNITS,
    WEIGHT_UNITS,
    our_name,
    plain,
    text_of,
    unit_of,
)
from workbench.io.tables._numbers import is_number, loose_number
from workbench.io.tables._options import Options, as_list
from workbench.io.tables._periods import read_days, read_periods
from workbench.io.tables._selection import Selection
from workbench.io.tables._sheet import Source, distinct
from workbench.io.tables._table import Table
from workbench.io.tables._tidying import drop_clutter, drop_totals, fill_down, mark_totals
from workbench.io.tables._values import refuse_negative

_CATCH, _WEIGHT = "subsample_catch", "subsample_weight"
_NOTED = ("quarter", "month", "date", "square", "lat", "lon")
_OWN_MEANING = (*STRATA, "sample", "date", "sex", "measure")  # these stay what they are


class Subsampling(NamedTuple):
    """The headings that describe sub-samples, and the second table that has their catch, if any."""

    labels: Sequence[str]
    catch: str | None
    catch_unit: str | None
    weight: str | None
    source: Source | None
    columns: Mapping[str, str | None] | None
    select: Mapping[str, object] | None
    options: Options


def note_labels(table: Table, by_day: bool) -> None:
    """Keep the times and places that tell samples apart, before coarser strata hide them."""
    noted: dict[str, object] = {}
    if by_day and ("date" in table or all(key in table for key in ("year", "month", "day"))):
        noted["date"] = pd.Categorical(read_days(table)).rename_categories(lambda day: day.date())
    for key in ("square", *(("lat", "lon") if "sample" not in table else ())):
        if key in table:
            noted[key] = table.data[key]
    # These two are understood later; here they only mark how fine the table's periods are.
    by_month = "month" in table or ("date" in table and "quarter" not in table)
    noted |= dict.fromkeys(["month"] * by_month + ["quarter"] * (by_month or "quarter" in table), 0)
    table.data = table.data.assign(**{f"noted {key}": each for key, each in noted.items()})


class SubsampleReader:
    """`columns` are those that the samples' table must set aside, before `read` is given it."""

    def __init__(self, asked: Subsampling, columns: Mapping[str, str | None]):
        self.asked = asked
        self.values = {_CATCH: asked.catch, _WEIGHT: asked.weight}
        self.second = None if asked.source is None else self._open(asked.source)
        self.columns = _label_columns(asked.labels, columns)
        for name, heading in self.values.items():
            if heading and not (self.second and name in self.second):
                self.columns[name] = heading

    def _open(self, source: Source) -> Table:
        asked = self.asked
        columns = {**(asked.columns or {}), **_label_columns(asked.labels, asked.columns or {})}
        aliases = {name: name for name in columns if name.startswith("label ")}
        table = Table(source, LOGBOOKS, columns, asked.select, asked.options, aliases)
        for name, heading in self.values.items():
            if heading and (key := _headed(table, heading)):
                table.rename(key, name)
        if _CATCH not in table:
            hint = suggestion(asked.catch, table.in_file)
            raise WorkbenchError(f"{table.name} has no column {asked.catch!r}. {hint}")
        drop_clutter(table)
        mark_totals(table)
        if asked.options.get("fill_down"):
            fill_down(table, [key for key in (*_OWN_MEANING, *aliases) if key in table])
        drop_totals(table, _CATCH, [])
        selection = Selection(table)
        selection.as_written()
        mark_missing(table)
        note_labels(table, by_day=True)
        read_periods(table, selection, "year")
        selection.finish()
        return table

    def read(self, table: Table) -> tuple[Array, dict[str, object]]:
        """The sub-sample of each row, and the coordinates along `subsample`."""
        keys = [_key(table, heading) for heading in self.asked.labels]
        table.used |= {*keys, *self.columns}
        rows = _labels(table, self.asked.labels)
        if "species" in rows and "species" not in keys and rows["species"].nunique() > 1:
            del rows["species"]  # one sub-sample holds them all
        which = rows.groupby(list(rows), observed=True).ngroup().to_numpy()
        labels = rows.iloc[np.unique(which, return_index=True)[1]].reset_index(drop=True)
        names = _names(labels)
        within = list(_titles(table, self.asked.labels))
        coords: dict[str, object] = {"subsample": names}
        matched = self._matched(self.second, table, labels, names) if self.second else {}
        for name in [name for name, heading in self.values.items() if heading]:
            holder = self.second if self.second and name in matched else table
            values = matched[name] if name in matched else _stated(table, name, which, names)
            if name == _CATCH and holder is table:
                _doubt_divided(table, labels, values, names)
            _doubt_shared(holder, name, labels.drop(columns=within, errors="ignore"), values)
            unit, factor = _unit(holder, name, self.asked.catch_unit)
            attrs = {"units": unit, "source": f"{holder.name}, column {holder.headings[name]!r}"}
            coords[name] = ("subsample", values * factor, attrs)
        for name in table.select:
            key = table.key(name) or name
            if key in ("species", "sex", "length", "measure") and key not in keys:
                warn(
                    f"`select` keeps only some {key} of {table.name}. Check that "
                    f"{listing(repr(each) for each in self.values.values() if each)} is of those "
                    "fish alone."
                    + " If it is of all species, use [mixed_catch]."
                    * (key == "species")
                )
        return which, coords

    def _matched(
        self, second: Table, samples: Table, labels: pd.DataFrame, names: Array
    ) -> dict[str, Array]:
        """The values of the second table, for each sub-sample; NaN where it has no row."""
        rows = _labels(second, self.asked.labels)
        shared = [key for key in labels if key in rows]
        if not shared:
            raise WorkbenchError(
                f"{second.name} has no column in common with {samples.name}, so nothing says whose "
                "catch a row is. Give both a column `sample`."
            )
        both = pd.concat([labels[shared].astype(str), rows[shared].astype(str)])
        groups = both.apply(lambda each: each.str.casefold()).groupby(shared).ngroup().to_numpy()
        ours, theirs, size = groups[: len(labels)], groups[len(labels) :], groups.max() + 1
        measured = np.isin(theirs, ours)
        # The catch of a mixed sub-sample may be listed species by species.
        mixed = "species" in samples and "species" in rows and "species" not in shared
        keys = pd.DataFrame({"group": theirs, "species": rows["species"] if mixed else 0})
        if (twice := keys.duplicated(keep=False).to_numpy() & measured).any():
            raise WorkbenchError(
                f"{second.name}, {second.rows(twice)}: several rows have the same {listing(shared)}. "
                "Keep one for each sub-sample, or name with `label` a column that tells them apart."
            )
        if (split := (np.bincount(ours)[ours] > 1) & np.isin(ours, theirs)).any():
            pair = ours == ours[split][0]
            differ = [key for key in labels if labels[key][pair].nunique() > 1]
            raise WorkbenchError(
                f"One row of {second.name} would be the catch of several sub-samples: "
                f"{listing(names[pair], 2, '; ')}. Give it a column for {listing(differ)}; or if they "
                "are one, label them alike."
            )
        found = {}
        for name in [name for name in self.values if name in second]:
            total = np.bincount(theirs, _numbers(second, name), size)
            found[name] = np.where(np.isin(ours, theirs), total[ours], np.nan)
        self._tell(second, rows, labels, shared, measured)
        return found

    def _tell(
        self,
        second: Table,
        rows: pd.DataFrame,
        labels: pd.DataFrame,
        shared: list[str],
        used: Array,
    ) -> None:
        catch, within = (
            np.nan_to_num(_numbers(second, _CATCH)),
            set(_titles(second, self.asked.labels)),
        )
        outer = [key for key in shared if key not in within]
        idle = ~used & (catch > 0)
        if outer:
            ours, theirs = (pd.Index(_names(each[outer])).str.casefold() for each in (labels, rows))
            idle &= theirs.isin(ours)
        if idle.any():
            warn(
                f"{second.name}, {second.rows(idle)}: no fish were measured of "
                f"{catch[idle].sum() / catch[idle | used].sum():.1%} of the catch that was sampled, so "
                "the other sub-samples stand for it. That is wrong for a size category: check that "
                "both tables spell it alike, or lend it fish."
            )
        lines = [
            f"Matched to the samples by {listing(shared, 12)}.",
            f"Total: {amount(catch.sum())} under {second.headings[_CATCH]!r}, in "
            f"{counted(len(rows), 'row')}, of which {int(used.sum()):,} have fish.",
        ]
        lines += [f"Left out: {'; '.join(second.left_out)}."] * bool(second.left_out)
        tell(f"{second.name}: the catch of each sub-sample", lines)


def _label_columns(headings: Sequence[str], columns: Mapping[str, str | None]) -> dict[str, str]:
    """Under names of their own, so that a heading such as "size" is not taken for the length."""
    taken = {
        plain(each)
        for pair in columns.items()
        for each in pair
        if pair[1] and pair[0] in _OWN_MEANING
    }
    return {
        f"label {plain(heading)}": heading
        for heading in headings
        if plain(heading) not in taken and our_name(heading, {}) not in _OWN_MEANING
    }


def _headed(table: Table, heading: str) -> str | None:
    return next(
        (key for key, each in table.headings.items() if plain(each) == plain(heading)), None
    )


def _key(table: Table, heading: str) -> str:
    if key := table.key(heading) or table.key(our_name(heading, {}) or heading):
        return key
    hint = suggestion(heading, table.in_file)
    raise WorkbenchError(f"{table.name} has no column {heading!r} for `label`. {hint}")


def _titles(table: Table, headings: Sequence[str]) -> dict[str, str]:
    """The columns that label sub-samples, each by a name that both tables give it."""
    keys = {heading: _key(table, heading) for heading in headings}
    return {key if key in _OWN_MEANING else heading: key for heading, key in keys.items()}


def _labels(table: Table, headings: Sequence[str]) -> pd.DataFrame:
    """All that tells one row's sub-sample from another's, as text."""
    keys = {key: key for key in ("year", "species", "fleet", "gear", "sample") if key in table}
    for key in _NOTED:
        if f"noted {key}" in table:
            keys[key] = key if key in ("quarter", "month") else f"noted {key}"
    found = {}
    for title, key in (_titles(table, headings) | keys).items():
        codes, values = distinct(table.data[key])
        usual: dict[str, str] = {}
        # A column of whole numbers is often written 1.0, 2.0 once one of its cells is empty.
        texts = [re.sub(r"^(\d+)\.0$", r"\1", text_of(value)) for value in values]
        texts = [usual.setdefault(text.casefold(), text) for text in texts]
        found[title] = pd.Categorical(texts)[codes]
    order = [key for key in (*STRATA, *_NOTED, "sample") if key in found]
    return pd.DataFrame(
        {key: found[key] for key in [*order, *found]} or {"year": [""] * len(table.data)}
    )


def _names(labels: pd.DataFrame) -> Array:
    said = [key for key in labels if key != "quarter" or "month" not in labels]
    first, *rest = (f"{key} " + labels[key].astype(str).replace("", "(none)") for key in said)
    return (first.str.cat(rest, sep=", ") if rest else first).to_numpy(object)


def _numbers(table: Table, key: str) -> Array:
    told = table.options.get("missing", [])
    codes = [] if isinstance(told, Mapping) else as_list(told)
    words = {text_of(code).casefold() for code in codes}
    if (coded := table.test(key, lambda cell: text_of(cell).casefold() in words)).any():
        table.data[key] = np.where(coded, "NA", table.data[key].to_numpy(object))
    numbers = table.numbers(key)
    numbers = np.where(
        np.isin(numbers, [loose_number(c) for c in codes if is_number(c)]), np.nan, numbers
    )
    refuse_negative(table, key, numbers)
    return numbers


def _stated(table: Table, key: str, which: Array, names: Array) -> Array:
    """The one value of each sub-sample, which may stand in all its rows or only in some."""
    numbers, values = _numbers(table, key), np.full(len(names), np.nan)
    known = np.flatnonzero(np.isfinite(numbers))[::-1]
    values[which[known]] = numbers[known]  # the last one written stays
    if (differs := np.isfinite(numbers) & (numbers != values[which])).any():
        first = which[differs][0]
        table.fail(
            key,
            differs,
            f"differs from the {show(values[first])} of an earlier row of {names[first]}",
            "Give the total of the whole sample or sub-sample, and not that of a row. If they are "
            "different ones, tell them apart with a column `sample`, or `label` under [subsamples].",
        )
    return values


def _doubt_divided(table: Table, labels: pd.DataFrame, catch: Array, names: Array) -> None:
    """A trip that crosses into another month or square would count its catch in each."""
    if "sample" not in labels:
        return
    same = labels.drop(columns=list(_NOTED), errors="ignore").assign(**{_CATCH: catch})
    again = same.duplicated(keep=False).to_numpy() & (catch > 0)
    # Where the numbers of the samples start anew each month, equal catches are only chance.
    if again.any() and same.drop(columns=_CATCH).duplicated().mean() < 0.5:
        warn(
            f"{table.name} gives the same sample and catch in several periods or squares, and each "
            f"was raised to the whole of it: {listing(names[again], 2, '; ')}. If it is one catch, "
            "divide it between them."
        )


def _doubt_shared(table: Table, key: str, samples: pd.DataFrame, values: Array) -> None:
    """The total of a sample is easily copied to each of its parts."""
    if samples.columns.empty:
        return
    each = pd.Series(values).groupby([samples[name] for name in samples], observed=True)
    found = each.agg(["count", "min", "max"]).query("count > 1")
    if found["min"].nunique() > 1 and (found["min"] == found["max"]).all():
        warn(
            f"{table.name}, column {table.headings[key]!r} is the same for all the sub-samples of a "
            "sample, and was taken as that of each. If it is their total, give each its own."
        )


def _unit(table: Table, key: str, told: str | None) -> tuple[str, float]:
    """Whether a column is in "kg" or in "fish", and what to multiply it by."""
    headed = table.unit(key)
    unit = (headed or "kg") if key == _WEIGHT else unit_of(told) if told else headed
    if unit in WEIGHT_UNITS:
        return "kg", WEIGHT_UNITS[unit]
    where = f"{table.name}, column {table.headings[key]!r}"
    if key == _WEIGHT:
        raise WorkbenchError(f"{where} is in {unit}, and not a weight. Correct sample_weight.")
    if unit not in (*COUNT_UNITS, *SINGLE_UNITS):
        raise WorkbenchError(
            f"{where}: it is not known whether these catches are in tonnes, kg or numbers. Under "
            '[subsamples], set catch_unit to "t", "kg" or "fish".'
        )
    return "fish", COUNT_UNITS.get(unit or "", 1.0)
