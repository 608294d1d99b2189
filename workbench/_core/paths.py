"""Paths that mean the same on every system."""

import os
from pathlib import Path

_LEFT_BY_SYSTEMS = ("thumbs.db", "desktop.ini", "__macosx", "icon\r")


def is_stray(path: Path) -> bool:
    """Whether a file is hidden, or is one that Finder, Explorer or Office leaves in a folder."""
    name = path.name.casefold()
    return name.startswith((".", "~$")) or name in _LEFT_BY_SYSTEMS


def relative_path(path: Path, folder: Path) -> str:
    """The way from `folder` to `path`, as any system can read it."""
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()
