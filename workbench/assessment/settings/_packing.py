"""Gathering a stock's data in the folder of its stock file, so that the folder is enough."""

import hashlib
import itertools
import os
import posixpath
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from workbench._core.bundled import bundled
from workbench._core.errors import WorkbenchError
from workbench._core.files import relative_path, why_unreadable
from workbench.assessment.settings._sets import FileSet, file_set


class Packing:
    """Where each file is to be, seen from the stock file at `path`. Nothing is written yet.

    Both `files` and `tables` go by their dotted keys. The tables are temporary, and always copied.

    A copy keeps its name, since an index is called after its file. Where that name is taken, the
    copy goes into a new folder. A whole stock's files always get a folder of their own, since they
    are read by what lies beside them.
    """

    def __init__(self, path: Path, files: Mapping[str, Path], tables: Mapping[str, Path]):
        self._path, self._folder = path, path.parent.resolve()
        self._copies: dict[str, Path] = {}  # by their paths from that folder
        sets = {key: file_set(key, each) for key, each in files.items()}
        # TAF would take one more table in its folder for a survey.
        self._among_set = any(
            self._folder in (each.folder.resolve(), file.parent.resolve())
            for each in filter(None, sets.values())
            for file in each.files.values()
        )
        self.names = {
            key: self._place_set(key, whole) if (whole := sets[key]) else self._place_file(each)
            for key, each in files.items()
        }
        self.names |= {key: self._place_copy(each) for key, each in tables.items()}

    def write(self, scratch: Path) -> None:
        """Make the copies, in a folder whose content will move beside the stock file."""
        for name, source in self._copies.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, scratch / name)

    def _place_file(self, source: Path) -> str:
        if self._is_inside(source):
            return relative_path(source, self._folder)
        return self._place_copy(source)

    def _place_copy(self, source: Path) -> str:
        digest = _digest(source)
        beside = [] if self._among_set else [""]
        folders = itertools.chain(beside, _numbered(f"{self._path.stem}-data"))
        while True:
            name = posixpath.join(next(folders), source.name)
            if self._holds(name, digest):
                return name
            if self._is_free(name):
                self._copies[name] = source
                return name

    def _place_set(self, key: str, whole: FileSet) -> str:
        in_place = (
            self._is_in_place(whole.folder / name, each) for name, each in whole.files.items()
        )
        if whole.folder.resolve().is_relative_to(self._folder) and all(in_place):
            return relative_path(whole.folder.resolve() / whole.entry, self._folder)
        # An index file that names ../cn.dat needs as many folders above it.
        depth = max(name.split("/").count("..") for name in whole.files)
        own = whole.folder.resolve().parts[1:]
        top, *below = (("data",) * (depth + 1) + own)[-depth - 1 :]
        digests = {name: _digest(each) for name, each in whole.files.items()}
        tops = _numbered(top)
        while True:
            top = next(tops)
            folder = posixpath.join(top, *below)
            entry = posixpath.normpath(posixpath.join(folder, whole.entry))
            places = {name: posixpath.normpath(f"{folder}/{name}") for name in whole.files}
            if all(self._holds(places[name], digests[name]) for name in places):
                if self._finds_no_others(key, entry, whole):
                    return entry
            elif self._is_free(top):
                self._copies |= {places[name]: each for name, each in whole.files.items()}
                return entry

    def _is_inside(self, path: Path) -> bool:
        """Whether it travels with the folder. A link may not, nor does an installed package."""
        real, examples = path.parent.resolve(), bundled("data").resolve()
        if real.is_relative_to(examples) and not self._folder.is_relative_to(examples):
            return False
        return real.is_relative_to(self._folder) and not path.is_symlink()

    def _is_in_place(self, place: Path, source: Path) -> bool:
        return self._is_inside(place) and place.resolve() == source.resolve()

    def _holds(self, name: str, digest: bytes) -> bool:
        """Whether this very content is at `name`, or is to be."""
        if name in self._copies:
            return _digest(self._copies[name]) == digest
        target = self._folder / name
        if not (os.path.isfile(target) and self._is_inside(target)):  # noqa: PTH113 - never raises
            return False
        try:
            return _digest(target) == digest
        except WorkbenchError:
            return False

    def _finds_no_others(self, key: str, entry: str, whole: FileSet) -> bool:
        """An earlier copy may have gained a survey since."""
        if not (self._folder / entry).exists():
            return True  # it is about to be made
        try:
            found = file_set(key, self._folder / entry)
        except WorkbenchError:
            return False
        return found is not None and found.files.keys() == whole.files.keys()

    def _is_free(self, name: str) -> bool:
        """Whether a new file or folder can be at `name`, also on a system that ignores case.

        No folder that exists is added to, since only whole ones can be moved into place at once.
        """
        wanted = name.casefold()
        top = wanted.partition("/")[0]
        try:
            present = [each.name for each in self._folder.iterdir()]
        except OSError:  # it is yet to be made, or the writing will say what is wrong
            present = []
        planned = [each.casefold() for each in self._copies]
        if top in map(str.casefold, [*present, self._path.name]) or top in planned:
            return False
        return not any(each == wanted or each.startswith(f"{wanted}/") for each in planned)


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name}-{number}" for number in itertools.count(2))


def _digest(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise WorkbenchError(why_unreadable(path, error)) from None
