"""The files that one path in a stock file stands for."""

import re
from pathlib import Path
from typing import NamedTuple

from workbench import io
from workbench._core.errors import collected_warnings

_OF_INDICES = re.compile(r"tuning\.file|index\.\d+\.file")


class FileSet(NamedTuple):
    """A whole stock's files, which are found by their folder or by an index file."""

    folder: Path
    entry: str  # that index file; or "" if the stock file names the folder
    files: dict[str, Path]  # by the path from `folder` at which a copy would be found


def file_set(key: str, path: Path) -> FileSet | None:
    """The set that `path` names under this dotted key. None for a file that stands alone."""
    known = io.STOCK_FORMATS.get(key.removeprefix("catch."))
    lowestoft = io.STOCK_FORMATS["lowestoft"]
    with collected_warnings():  # the run gives them
        if _OF_INDICES.fullmatch(key) and (path.is_dir() or lowestoft.find(path)):
            known = lowestoft
        if known is None or not path.exists():
            return None
        folder, entry = (path, "") if path.is_dir() else (path.parent, path.name)
        if known.layout:
            return FileSet(folder, entry, known.layout(path))
        files = {each.relative_to(folder).as_posix(): each for each in known.files(path)}
    return None if list(files) == [entry] else FileSet(folder, entry, files)
