"""Which of a stock's files holds what."""

import os
import posixpath
import re
from collections.abc import Callable
from functools import wraps
from pathlib import Path

from workbench._core.errors import WorkbenchError, collected_warnings, listing, warn
from workbench.io.formats._lines import Lines
from workbench.io.formats._lowestoft._data import QUANTITIES, SUFFIXES, is_lowestoft_data
from workbench.io.tables._numbers import is_number
from workbench.io.tables._text import read_bytes, visible_files

_KEYS = list(QUANTITIES)
# FLCore writes the landings under the type codes 1 to 3, and the whole catch under these.
_OF_CATCH = {24: "landings", 25: "catch", 26: "catch_weight"}
_OTHER_ENDINGS = ("weland",)  # of FLCore's, which would pass for "land"
_LARGEST = 20_000_000  # bytes; no such file comes near it


def _quietly(test: Callable[[Path], bool]) -> Callable[[Path], bool]:
    """A folder may hold anything, and what cannot be read as text is not ours."""

    @wraps(test)
    def tested(path: Path) -> bool:
        try:
            with collected_warnings():
                return path.is_file() and path.stat().st_size < _LARGEST and test(path)
        except WorkbenchError as error:
            if path.suffix and str(error).startswith("Cannot read"):  # it may be the one we need
                warn(str(error))
            return False

    return tested


@_quietly
def is_lowestoft_index(path: Path) -> bool:
    """After its title and a code, it lists files. Bare names count if such files are there."""
    lines = [line for _, line in Lines(path).lines[:9]]
    beside = {each.name.casefold() for each in path.parent.iterdir()}

    def is_name(line: str) -> bool:
        name = _name_in(line)
        return bool(re.fullmatch(r"\*+|[^\t]*\.[A-Za-z]\w*", name)) or name.casefold() in beside

    return len(lines) > 2 and lines[0][0].isdigit() and all(map(is_name, lines[1:]))


def _name_in(line: str) -> str:
    return line.strip("\"' \t,;").replace("\\", "/")


def is_lowestoft_tuning(path: Path) -> bool:
    """Whether `read_tuning` would take it, and not a reader of tables."""
    return path.is_dir() or (path.suffix.casefold() in SUFFIXES and _is_tuning(path))


@_quietly
def _is_tuning(path: Path) -> bool:
    lines = [line.split() for _, line in Lines(path).lines[:5]]
    return len(lines) == 5 and len(lines[0]) == 1 and lines[0][0].isdigit() and len(lines[3]) >= 4


_is_data = _quietly(is_lowestoft_data)


def lowestoft_files(path: str | os.PathLike[str]) -> dict[str, Path]:
    """The files of a stock by quantity, with its "index" and "tuning" files if it has them."""
    path = Path(path)
    if not path.is_dir():
        read_bytes(path)  # a file that cannot be read has a better message
    folder = path if path.is_dir() else path.parent
    beside = {each.name.casefold(): each for each in visible_files(folder)}
    texts = [each for each in beside.values() if each.suffix.casefold() in SUFFIXES]
    indexes = list(filter(is_lowestoft_index, texts)) if path.is_dir() else [path]
    if len(indexes) > 1 or (indexes and not is_lowestoft_index(indexes[0])):
        raise WorkbenchError(
            f"Give a folder with one stock, or its index file; found "
            f"{listing(each.name for each in indexes)}."
        )
    if indexes:
        names = [_name_in(line) for _, line in Lines(indexes[0]).lines[1:]]
        listed = [_located(name, folder, beside) if name.strip("*") else None for name in names]
        tunings = [each for each in listed if each and _is_tuning(each)]
        files = _of_index(indexes[0], [each for each in listed if each not in tunings])
        texts = tunings or texts
        files["index"] = indexes[0]
    else:
        files = _by_names(texts)
    files |= {"landed_share": beside["lf.dat"]} if "lf.dat" in beside else {}  # SAM's
    tuning = list(filter(_is_tuning, texts))
    return files | ({"tuning": tuning[0]} if len(tuning) == 1 else {})


def lowestoft_layout(path: Path) -> dict[str, Path]:
    """The files that a copy of a stock needs, by their paths from its folder.

    That is all that its index lists, since even a file that is not read helps to tell the others.
    """
    files = lowestoft_files(path)
    folder = path if path.is_dir() else path.parent
    layout = {each.name: each for each in files.values() if each.parent == folder}
    beside = {each.name.casefold(): each for each in visible_files(folder)}
    for _, line in Lines(files["index"]).lines[1:] if "index" in files else ():
        name = _name_in(line)
        file = _located(name, folder, beside)
        # Where a full path leads nowhere, the file is looked for beside the index.
        by_name = file.parent == folder or Path(name).is_absolute()
        place = file.name if by_name else posixpath.normpath(name)
        if file.is_file() and not layout.setdefault(place, file).samefile(file):
            raise WorkbenchError(
                f"{files['index'].name} lists two files called {file.name}. Rename one of them."
            )
    return {place: file for place, file in layout.items() if file.is_file()}


def _located(name: str, folder: Path, beside: dict[str, Path]) -> Path:
    """An index file comes from a system that ignores case, and may name its folders there."""
    if name.casefold() not in beside and (folder / name).is_file():
        return folder / name
    return beside.get(name.rpartition("/")[2].casefold(), folder / name)


def _by_names(texts: list[Path]) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for key, (_, _, endings) in QUANTITIES.items():
        named = [each for each in texts if _named(each) == key and not _is_tuning(each)]
        # A damaged cn.dat is ours, to be told of; formula.txt is not.
        found = [
            each for each in named if each.stem.casefold() in endings.split() or _is_data(each)
        ]
        if len(found) > 1:
            raise WorkbenchError(
                f"{listing(each.name for each in found)} could each be {key}. Move the others out of "
                "the folder, or write an index file."
            )
        files |= {key: found[0]} if found else {}
    return files


def _named(path: Path) -> str | None:
    """The quantity that the end of a file's name stands for."""
    endings = {end: key for key, (_, _, each) in QUANTITIES.items() for end in each.split()}
    found = filter(path.stem.casefold().endswith, [*endings, *_OTHER_ENDINGS])
    return endings.get(max(found, key=len, default=""))


def _type_code(path: Path) -> int | None:
    try:
        with collected_warnings():
            words = Lines(path).words()
    except ValueError:
        return None
    return int(words[1]) if len(words) > 1 and words[1].isdecimal() else None


def _of_index(index: Path, listed: list[Path | None]) -> dict[str, Path]:
    """A file's place in the list, its type code and its name each say what it is.

    Any one of them may be wrong: a list may skip a quantity, and SAM gives every file the code 2.
    """
    placed = {key: each for key, each in zip(_KEYS, listed, strict=False) if each}
    paths = list(placed.values())
    codes = [_type_code(each) for each in paths]
    coded = [_KEYS[code - 1] if code and code <= len(_KEYS) else None for code in codes]
    named = [_named(each) for each in paths]
    codes_hold, names_hold = (
        None not in each and len(set(each)) == len(each) for each in (coded, named)
    )
    short = len(listed) < len(_KEYS)
    keys: list[str | None] = list(placed)
    if codes_hold and (short or coded == named):
        keys = coded
    elif names_hold and not (codes_hold and coded == keys) and (short or not codes_hold):
        keys = named
    elif short and any(name not in (None, key) for name, key in zip(named, keys, strict=True)):
        raise WorkbenchError(
            f"{index.name} lists only {len(listed)} of the 8 data files, and neither their names nor "
            "their type codes tell which is which. Write **** in the place of each that is absent, "
            f"in this order: {listing(_KEYS)}."
        )
    elif short and not codes_hold and None in named:
        warn(
            f"{index.name} lists only {len(listed)} of the 8 data files, which were taken as "
            f"{listing(placed)}. If one was skipped, write **** in its place."
        )
    doubts = [
        f"{each.name} as {key}"
        for each, key, place, code in zip(paths, keys, placed, coded, strict=True)
        if (codes_hold and key != code) or (key != place and not short and not codes_hold)
    ]
    if doubts:
        warn(
            f"The order of {index.name} disagrees with its files' type codes or names. It was read "
            f"with {listing(doubts)}. If that is wrong, correct the order."
        )
    files = {str(key): each for key, each in zip(keys, paths, strict=True)}
    return files | _whole_catch(
        files, [each for each in listed[len(_KEYS) :] if each and each.is_file()]
    )


def _whole_catch(files: dict[str, Path], others: list[Path]) -> dict[str, Path]:
    found = {
        _OF_CATCH[code]: each for each in others if (code := _type_code(each) or 0) in _OF_CATCH
    }
    found = {key: each for key, each in found.items() if _has_numbers(each)}
    if "catch" not in found:
        return {}
    return found | ({"landed_numbers": files["catch"]} if "catch" in files else {})


def _has_numbers(path: Path) -> bool:
    """FLCore also writes the slots that are empty."""
    return any(is_number(word) for _, line in Lines(path).lines[4:] for word in line.split())
