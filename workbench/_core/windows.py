"""What Windows forbids, and the other systems allow: some names, long paths, moving an open file."""

import ntpath
import os
import re
import time
from collections.abc import Callable
from pathlib import Path, PurePath

RUNNING = os.name == "nt"
LONGEST_PATH = 259  # unless an administrator has turned long paths on
LONGEST_FOLDER = 247  # that can be made
ACCESS_DENIED = 5  # also what it says when a file that is open would be replaced
IN_USE = (32, 33)

_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\..*)?", re.IGNORECASE)
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)  # seconds


def forbidden_name(path: PurePath) -> str | None:
    """Why Windows cannot hold this path, if we are on Windows and it cannot.

    It does not always say so itself: what is written to `nul.csv` or `at 12:30.csv` just vanishes.
    """
    if not RUNNING:
        return None
    for name in path.parts[bool(path.anchor) :]:
        if sign := re.search(r'[<>:"|?*\x00-\x1f]', name):
            return f"Windows does not allow {sign[0]!r} in the name {name!r}"
        if name.endswith(" "):
            return f"Windows does not allow the space that ends the name {name!r}"
        if _DEVICE.fullmatch(name):
            return f"Windows keeps the name {name!r} for a device"
    return None


def unlimited(path: Path) -> Path:
    """The same place, spelt so that Windows sets no limit on its length."""
    return Path(_extended(str(path))) if RUNNING else path


def _extended(path: str) -> str:
    path = ntpath.abspath(path)
    if path.startswith(("\\\\?\\", "\\\\.\\")):
        return path
    return f"\\\\?\\UNC{path[1:]}" if path.startswith("\\\\") else f"\\\\?\\{path}"


def patiently(action: Callable[..., object], *paths: Path) -> None:
    """Try for two seconds: a virus scanner or OneDrive holds each new file for a moment."""
    for pause in _PAUSES:
        try:
            action(*paths)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in (ACCESS_DENIED, *IN_USE):
                raise
        time.sleep(pause)
    action(*paths)
