"""The tables that lie in the working folder, and those that are uploaded into it."""

import os
import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from workbench._core.errors import WorkbenchError
from workbench._core.files import is_stray, staged
from workbench.widgets.own_file._copies import Content, place_for, put

_ENDINGS = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".gz"}
_ENDINGS |= {".dat", ".ss", ".d01", ".d1", ".idx", ".ind", ".low", ".vpa"}  # of other programs
_NOT_DATA = {"node_modules", "site-packages", "__pycache__"}
# A home folder may hold a whole disk.
_MOST_FOLDERS, _MOST_TABLES = 1000, 500
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def tables_in(folder: Path) -> list[Path]:
    """The nearest first."""
    found: list[Path] = []
    waiting = [folder]
    for here in islice(waiting, _MOST_FOLDERS):
        try:
            entries = sorted(os.scandir(here), key=lambda each: each.name.casefold())
        except OSError:
            continue
        if here != folder and {"pyvenv.cfg", "conda-meta"} & {each.name for each in entries}:
            continue
        for entry in entries:
            path = Path(entry.path)
            if is_stray(path) or path.name in _NOT_DATA or not path.name.isprintable():
                continue
            if entry.is_dir(follow_symlinks=False):
                waiting.append(path)
            elif path.suffix.casefold() in _ENDINGS and os.path.isfile(path):  # noqa: PTH113
                found.append(path)
        if len(found) >= _MOST_TABLES:
            break
    return found[:_MOST_TABLES]


def keep_upload(files: Mapping[str, bytes], folder: Path) -> list[Path]:
    """Write files that the browser sent, under names that replace nothing. Gives their paths.

    Several go into a folder of their own, since those of one stock find each other by name.
    """
    named = {Path(_safe_name(name)): content for name, content in files.items()}
    if len({str(name).casefold() for name in named}) < len(files):
        raise WorkbenchError("Two of those files have the same name. Upload them one at a time.")
    tables = [name for name in named if name.suffix.casefold() in _ENDINGS]
    if not tables:
        raise WorkbenchError(
            f"{next(iter(named))} is not a table, and was not kept. Save it as CSV or as an Excel "
            "workbook, and upload that."
        )
    content: Content = named if len(named) > 1 else named[tables[0]]
    place = place_for(content, folder / ("uploaded" if len(named) > 1 else tables[0]))
    if not place.exists():
        with staged(folder) as scratch:
            put(content, scratch / place.name)
    return [place / name for name in tables] if len(named) > 1 else [place]


def _safe_name(name: str) -> str:
    """The browser may send any text, so only a last part that every system can hold is kept."""
    name = re.split(r"[/\\]", name)[-1]
    name = "".join(each if each.isprintable() and each not in '<>:"|?*' else "_" for each in name)
    stem, ending = os.path.splitext(name.rstrip(". "))  # noqa: PTH122 - it is no path yet
    stem = stem.lstrip(".~$ ").encode()[:120].decode(errors="ignore") or "table"
    return "_" * bool(_DEVICE.match(stem)) + stem + ending[:10]


def shown(path: Path, folder: Path) -> str:
    """A path as a menu or code gives it: from the working folder, if it lies within."""
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
