"""Putting copies into a folder without replacing anything that differs from them."""

import os
from collections.abc import Collection, Mapping
from itertools import count
from pathlib import Path

# The bytes of a file; or for a folder, those of each file by its path within.
Content = bytes | Mapping[Path, bytes]


def place_for(content: Content, wanted: Path, taken: Collection[Path] = ()) -> Path:
    """`wanted`, or else the first numbered name, that is free or already holds that content."""
    stem, dot, endings = wanted.name.partition(".")
    for number in count(1):
        path = wanted.with_name(f"{stem}-{number}{dot}{endings}") if number > 1 else wanted
        if path not in taken and (not os.path.lexists(path) or _holds(path, content)):
            break
    return path


def put(content: Content, path: Path) -> None:
    if isinstance(content, bytes):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return
    for name, each in content.items():
        put(each, path / name)


def _holds(path: Path, content: Content) -> bool:
    try:
        if path.is_symlink():  # what it points at does not move with the folder
            return False
        if isinstance(content, bytes):
            return path.is_file() and path.read_bytes() == content
        files = {each.relative_to(path) for each in path.rglob("*") if each.is_file()}
        return files == set(content) and all(_holds(path / each, content[each]) for each in files)
    except OSError:
        return False
