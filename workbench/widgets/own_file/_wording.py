"""A message about options and keys, said again in terms of the controls that stand for them."""

import ast
import re
from collections.abc import Iterator

from workbench.widgets.own_file._choices import SCALES, UNITS
from workbench.widgets.own_file._fields import (
    COLUMN_MENUS,
    FIELDS,
    HOLDS,
    LABELS,
    NO_COLUMN,
    SIZED,
    quoted,
)
from workbench.widgets.own_file._typed import text_of

_TEXT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_VALUE = (
    rf"""{_TEXT}|\[(?:{_TEXT}|[^\]'"])*\]|\{{(?:{_TEXT}|[^}}'"])*\}}|True|False|-?\d+(?:\.\d+)?"""
)
_OPTIONS = "|".join(["columns", "unit", "sheet", *FIELDS])
# Such as: set unit='t', unit='kg' or unit='fish'
_SETTING = re.compile(
    rf"(?P<lead>[Ss]et |with |as in |use )?(?<![\w'])(?P<name>{_OPTIONS})=(?P<first>{_VALUE})"
    rf"(?P<more>(?:(?:, | or )(?:(?P=name)=(?:{_VALUE})|'(?:lower|middle|upper)'))*)"
)
_LEADS = {"with ": "by setting ", "as in ": "by setting ", "use ": "set ", None: "setting "}

# Cures that the panel does not offer, or offers in another form.
_PHRASES = {
    r"^In the settings[^:]*: ": "",
    r", or keep them apart with `by`": "",
    r"leave this column out of `by`": f"set this column's menu to “{NO_COLUMN}”",
    r" To use all the measures, give a stock file a \[\[conversion\]\] for each\.": "",
    r" \(or 'quarter'\)": "",
    r"Read them with read_catch_at_age and ": f"Set `holds` to “{HOLDS['catch_at_age']}”, and set ",
    r"Give the decimal mark: ": "Set ",
    r"Choose one with `sheet`": "Choose one under `sheet`",
    r"Say which holds with `unit`": "Say which is right under `unit`",
    r"Remove `headings`": "Set `headings` back to “automatic”",
    r"`select` the years": "choose under `select` the years",
    r"`columns`": "the menus of the columns",
    r"([Gg])ive (`width`|`encoding`)": lambda found: (
        f"{'S' if found[1] == 'G' else 's'}et {found[2]}"
    ),
    r"Give the right `encoding`": "Choose another `encoding`",
    r"Name it as `samples`, and give the landings under \[landings\]": "Choose a `landings`",
    r"`unit` under \[landings\]": "the key unit under [landings], in the stock file",
    r'weights in grams need unit = "g"': "weights are in kg, and not in grams",
    r"if not, (?=columns=)": "if not, set ",
    r", or leave square out of `by`": ", or choose a `by`",
    r"Raise (alpha or beta|alpha|beta)\b": "Raise `alpha` or `youngest_age`",
    r"\b(?:biology|cohorts|ageing|growth)\.(\w+)\b(?= must)": r"`\1`",
    r"(?<![`\w'/-])(terminal_f|oldest_age|youngest_age|plus_age|catch_weight|stock_weight|linf"
    r"|merge_ages_from|first_year)\b(?![`='.]\w|[`='])": r"`\1`",
    r"(?<![`\w'])length_weight\b": "`a` and `b`",
    r"(^|\. )(m|k|t0|maturity|width)(?= (?:has|is|must|lacks) )": r"\1`\2`",
    r"`scale`": "`count_unit`",
}


def reworded(message: str, holds: str | None) -> str:
    if holds == "stock" and _SETTING.search(message):  # its files are opened with no options
        return f"{message} For another program's stock, that is set by hand in a stock file."
    for pattern, replacement in _PHRASES.items():
        message = re.sub(pattern, replacement, message)  # type: ignore[call-overload]
    message = _SETTING.sub(lambda found: _setting(found, holds), message)

    def control(found: re.Match[str]) -> str:
        name = found[1]
        if name == "unit":
            name = _unit_menu(None, holds, message)
        return quoted(name) if name in LABELS else found[0]

    return re.sub(r"`(\w+)`(?: under \[\w+\])?", control, message)


def controls_in(message: str) -> list[str]:
    """Those that a reworded message names, in its order."""
    return sorted(
        (name for name in LABELS if quoted(name) in message),
        key=lambda name: message.index(quoted(name)),
    )


def selections_in(message: str) -> Iterator[tuple[str, str]]:
    """The rows that a reader suggests keeping. Some are by what it derives, and in no column."""
    for found in _SETTING.finditer(message):
        if found["name"] == "select" and isinstance(value := _literal(found["first"]), dict):
            yield from _pairs(value)


def _pairs(selection: dict[str, object]) -> Iterator[tuple[str, str]]:
    for heading, labels in selection.items():
        for label in labels if isinstance(labels, list) else [labels]:
            if label is not ...:
                yield heading, text_of(label)


def _literal(text: str) -> object:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return ...


def _setting(found: re.Match[str], holds: str | None) -> str:
    texts = [found["first"], *re.findall(_VALUE, found["more"])]
    name, values = found["name"], [_literal(text) for text in texts]
    lead = _LEADS.get(found["lead"], found["lead"])
    if name == "columns" and isinstance(values[0], dict):
        pairs = [(COLUMN_MENUS.get(ours), theirs) for ours, theirs in values[0].items()]
        if not all(menu for menu, _ in pairs):
            return found[0]
        settings = [(str(menu), [NO_COLUMN if each is None else each]) for menu, each in pairs]
    elif name == "unit":
        settings = [(_unit_menu(values[0], holds, ""), values)]
    else:
        settings = [(name, values)]
    parts = []
    for control, options in settings:
        words = [f"“{word}”" for each in options if (word := _words(control, each))]
        parts.append(quoted(control) + (f" to {' or '.join(words)}" if words else ""))
    return lead + " and ".join(parts)


def _words(name: str, value: object) -> str:
    """A value as its control shows it; empty where the message leaves it open."""
    if value is ... or (isinstance(value, dict) and ... in value.values()):
        return ""
    if name == "select" and isinstance(value, dict):
        return "” and “".join(f"{heading}: {label}" for heading, label in _pairs(value))
    if name == "sum_over" and isinstance(value, list):
        return "” and “".join(value)
    if name in FIELDS and FIELDS[name].kind == "menu" and isinstance(value, str | int):
        return FIELDS[name].choices.get(value, text_of(value))
    return text_of(value)


def _unit_menu(value: object, holds: str | None, message: str) -> str:
    counts, lengths, catches = UNITS
    if holds == "landings":
        return catches
    of_counts = value in SCALES or re.search(r"another, (thousand|million|1000)", message)
    return lengths if holds in SIZED and not of_counts else counts
