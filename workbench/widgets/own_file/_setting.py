"""What a change of one control does to the choices."""

from collections.abc import Mapping
from typing import Any

from workbench._core.errors import WorkbenchError, check_choice, listing
from workbench.widgets.own_file._choices import Choices, is_for_reading
from workbench.widgets.own_file._fields import FIELDS, HOLDS, NO_COLUMN, UNSET, quoted
from workbench.widgets.own_file._typed import text_of


def with_choice(choices: Choices, name: str, value: Any) -> dict[str, Any]:
    """What was said of one table is never carried over to another."""
    kept = dict(choices)
    if name == "file" and value != choices["file"]:
        kept = {}
    elif name == "sheet" and value != choices.get("sheet"):
        kept = {key: each for key, each in kept.items() if key == "file" or not is_for_reading(key)}
    elif name in FIELDS and FIELDS[name].kind == "column" and value != NO_COLUMN:
        rivals = [key for key in kept if key.endswith("_column") and kept[key] == value]
        kept = {key: each for key, each in kept.items() if key not in rivals}
    elif name == "curve" or (name == "sampled" and value is False):
        idle = (
            ["landings", "landings_unit"]
            if name == "sampled"
            else ["shape"] * (value != "richards")
        )
        idle += ["linf", "k", "t0"] * (value == "yellowfin")
        kept = {key: each for key, each in kept.items() if key not in idle}
    kept.pop(name, None)
    is_open = value == () or (isinstance(value, str) and not value.strip())
    return kept if is_open else kept | {name: value}


def applying(choices: Choices, holds: str | None) -> dict[str, Any]:
    """Without those that a table of this kind has no control for."""
    return {
        name: value
        for name, value in choices.items()
        if name not in FIELDS or holds is None or holds in FIELDS[name].holds
    }


def as_shown(name: str, value: Any) -> Any:
    """A value that was given in Python, as its control holds it."""
    field = FIELDS.get(name)
    if field and field.kind == "picks":
        return tuple(dict.fromkeys(_picks(name, value or ())))
    if value is None:
        return NO_COLUMN if field and field.kind == "column" else UNSET
    if name == "holds" and value != UNSET:
        check_choice("holds", value := str(value).replace("-", "_"), HOLDS)
    if field is None or field.kind == "column" or name == "landings":
        return str(value)
    if field.kind != "menu":
        return text_of(value.tolist() if hasattr(value, "tolist") else value)
    if (name, value) in [("curve", "von-bertalanffy"), ("fill_down", False)]:
        return UNSET
    value = " ".join(value) if isinstance(value, list | tuple) else value
    if value != UNSET and value not in field.choices:
        raise WorkbenchError(
            f"{quoted(name)} cannot be {value!r}. Choose from: {listing(map(repr, field.choices), 30)}."
        )
    return value


def _picks(name: str, value: Any) -> tuple[Any, ...]:
    if name == "sum_over":
        return (value,) if isinstance(value, str) else tuple(value)
    if isinstance(value, str):
        raise WorkbenchError(f"{quoted(name)} takes columns with their labels: {{'gear': 'PS'}}.")
    pairs = value.items() if isinstance(value, Mapping) else value
    return tuple(
        (heading, text_of(label))
        for heading, labels in pairs
        for label in (labels if isinstance(labels, list | tuple | range) else [labels])
    )
