"""Paths as Windows writes them, in a file whose language takes a backslash for an escape."""

import os
import re
import tomllib
from collections.abc import Callable
from typing import Any

from workbench.assessment.settings._declaring import KEYS
from workbench.assessment.settings._keys import REPEATED

# All that may hold a quotation mark. Only text in plain double quotes has a group.
_TOKEN = re.compile(
    r"""
      \#[^\n]*
    | '{3}.*?'{3,5}
    | '[^'\n]*'
    | "{3}(?:[^\\]|\\.)*?"{3,5}
    | "((?:[^"\\\n]|\\[^\n])*)"(?=[ \t]*(?:[,}\]\#=.\n]|\Z))
    | "([^"\n]*\\)"  # a folder's last backslash, which seems to escape the closing quote
    """,
    re.VERBOSE | re.DOTALL,
)
# The escapes that make sense in a path. No path holds the tab of \t, or the new line of \n.
_ESCAPED = re.compile(r'(?:[^\\]|\\[\\"]|\\u[0-9A-Fa-f]{4}|\\U000[0-9A-Fa-f]{5})*')


def parse_with_paths(text: str) -> dict[str, Any]:
    """Parse TOML. Under a key that names a file, and only there, a lone backslash parts folders."""
    return tomllib.loads(with_mended_paths(text))


def with_mended_paths(text: str) -> str:
    """The text with a forward slash for each such backslash."""

    def doubtful(token: re.Match[str]) -> bool:
        return not _ESCAPED.fullmatch(token[1] or token[2] or "")

    def mark(token: re.Match[str]) -> str:
        return f'"<text at {token.start()}>"' if doubtful(token) else token[0]

    def mend(token: re.Match[str]) -> str:
        if not (doubtful(token) and mark(token)[1:-1] in paths):
            return token[0]
        written = token[1] or token[2]
        server = "/" if written.startswith("\\\\") else ""
        return '"' + server + re.sub(r"\\+", "/", written) + '"'

    # With a mark in place of each doubtful text, TOML itself tells which key it belongs to.
    paths: list[object] = []
    _with_paths(tomllib.loads(_TOKEN.sub(mark, text)), paths.append)
    return _TOKEN.sub(mend, text)


def with_forward_slashes(settings: dict[str, Any]) -> dict[str, Any]:
    """A copy of a stock file's content, or of changes by dotted key, that every system can read."""
    return _with_paths(settings, lambda path: os.fspath(path).replace("\\", "/"))


def _with_paths(value: Any, change: Callable[[Any], object], place: tuple[str, ...] = ()) -> Any:
    if isinstance(value, dict):
        return {
            key: _with_paths(each, change, (*place, *str(key).split(".")))
            for key, each in value.items()
        }
    if isinstance(value, list) and len(place) == 1 and place[0] in REPEATED:
        return [_with_paths(each, change, (*place, str(i))) for i, each in enumerate(value)]
    return change(value) if isinstance(value, str | os.PathLike) and _names_file(place) else value


def _names_file(place: tuple[str, ...]) -> bool:
    table, *keys = place
    keys = keys[1:] if table in REPEATED else keys
    setting = KEYS.get(table, {}).get(keys[0]) if keys else None
    return setting is not None and setting.kind.names_files and keys[1:] in ([], ["file"])
