"""Checking the content of a stock file against the declared keys."""

from collections.abc import Mapping

from workbench._core.errors import WorkbenchError, suggestion
from workbench.assessment.settings._declaring import KEYS
from workbench.assessment.settings._keys import FORMAT, REPEATED
from workbench.assessment.settings._kinds import Kind


def check_settings(content: dict[str, object]) -> None:
    """Refuse unknown keys and values of the wrong kind; spell each method's name in one way."""
    version = content.get("format", FORMAT)
    if isinstance(version, int) and version != FORMAT:
        raise WorkbenchError(
            f"format is {version!r}, and this release reads format {FORMAT}. Upgrade "
            "fisheries-workbench if a later one wrote the file."
        )
    for name, value in content.items():
        if name in KEYS[""]:
            _check_value(name, value, KEYS[""][name].kind)
        elif name not in KEYS or not name:
            raise _unknown("", name, [*KEYS[""], *filter(None, KEYS)])
        elif name not in REPEATED:
            _check_section(name, value)
        elif isinstance(value, list):
            for table in value:
                _check_section(name, table)
        else:
            raise WorkbenchError(f"Head each {name} with [[{name}]], in double brackets.")


def _check_section(name: str, table: object) -> None:
    if not isinstance(table, dict):
        raise WorkbenchError(f"{name} must be a table of {', '.join(KEYS[name])}.")
    kinds = {key: each.kind for key, each in KEYS[name].items()}
    _check_parts(name, table, kinds)
    for key, value in table.items():
        if kinds[key].is_word and isinstance(value, str):
            table[key] = "-".join(value.lower().replace("_", " ").split())


def _check_parts(name: str, table: dict[str, object], kinds: Mapping[str, Kind[object]]) -> None:
    for key, value in table.items():
        if key not in kinds:
            raise _unknown(f"{name}.", key, list(kinds))
        _check_value(f"{name}.{key}", value, kinds[key])


def _check_value(dotted: str, value: object, kind: Kind[object]) -> None:
    if kind.parts and isinstance(value, dict):
        _check_parts(dotted, value, kind.parts)
    if not kind.holds(value):
        text = repr(value)
        text = text if len(text) < 80 else f"{text[:76]} ..."
        raise WorkbenchError(f"{dotted} must be {kind.wanted}, not {text}.")


def _unknown(prefix: str, key: str, known: list[str]) -> WorkbenchError:
    hint = suggestion(key, known)
    homes = [table for table, keys in KEYS.items() if key in keys]
    if homes and not hint.startswith("Did"):
        hint = f"It belongs {f'under {heading(homes[0])}' if homes[0] else 'at the top'}."
    return WorkbenchError(f"The key {prefix + key!r} is not known. {hint}")


def heading(table: str) -> str:
    return f"[[{table}]]" if table in REPEATED else f"[{table}]"
