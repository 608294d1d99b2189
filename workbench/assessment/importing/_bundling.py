"""Writing a draft so that its folder holds all that it needs, and can go to another computer."""

import copy
import os
import tempfile
from pathlib import Path

import xarray as xr

from workbench import io
from workbench._core.copies import Content, place_for, put
from workbench._core.errors import WorkbenchError, collected_warnings
from workbench._core.files import staged, why_unreadable
from workbench.assessment.data import input_files
from workbench.assessment.importing._draft import Draft
from workbench.assessment.settings import Settings


def write_with_data(draft: Draft, path: Path) -> list[Path]:
    """Write the stock file, and beside it the data that lie outside its folder. Gives those copies.

    All are written or none is, and no file but `path` is ever replaced.
    """
    folder, draft = path.parent.resolve(), copy.deepcopy(draft)
    if path.is_dir():
        raise WorkbenchError(f"{path} is a folder. Choose another name.")
    moved: dict[Path, Path] = {}
    copies: dict[Path, Content] = {}
    for source, content in _to_copy(draft, folder).items():
        moved[source] = place_for(content, folder / source.name, [folder / path.name, *copies])
        copies[moved[source]] = content
        if source not in draft.made:
            draft.remarks.append(f"{moved[source].name} is a copy, so make any correction there.")
    for entry in [each for table in draft.tables for each in table.entries]:
        entry.value = _repointed(entry.value, moved)
    with staged(folder, [path.name]) as scratch:
        for place, content in copies.items():
            if not place.exists():
                put(content, scratch / place.name)
        (scratch / path.name).write_text(draft.toml(folder), encoding="utf-8")
    return list(copies)


def _to_copy(draft: Draft, folder: Path) -> dict[Path, Content]:
    found: dict[Path, Content] = {name: _as_csv(fish) for name, fish in draft.made.items()}
    with collected_warnings():
        files = list(input_files(Settings.load(draft.runnable())).values())
    outside = [each for each in files if not each.resolve().is_relative_to(folder)]
    if not outside or not set(draft["catch"].content()) & set(io.STOCK_FORMATS):
        return found | {each: _bytes(each) for each in outside}
    # The files of a format find each other by their names, so they move as one folder.
    named = [each for each in draft["catch"].content().values() if isinstance(each, Path)]
    files += [each for each in named if each.is_file()]
    files = [Path(os.path.normpath(each)) for each in files]
    root = Path(os.path.commonpath([each.parent for each in files]))
    return found | {root: {each.relative_to(root): _bytes(each) for each in files}}


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise WorkbenchError(why_unreadable(path, error)) from None


def _as_csv(fish: xr.DataArray) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        io.write_csv(fish, path := Path(scratch) / "fish.csv")
        return path.read_bytes()


def _repointed(value: object, moved: dict[Path, Path]) -> object:
    if isinstance(value, dict):
        return {key: _repointed(each, moved) for key, each in value.items()}
    for source, place in moved.items():
        if isinstance(value, Path) and value.is_relative_to(source):
            return place / value.relative_to(source)
    return value
