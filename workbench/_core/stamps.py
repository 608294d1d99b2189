"""Which files a computation read, and whether they have changed since."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TypeAlias

Stamps: TypeAlias = dict[Path, tuple[int, ...]]

_noted: ContextVar[Stamps | None] = ContextVar("stamps", default=None)


@contextmanager
def noted_files(stamps: Stamps) -> Iterator[None]:
    """Add to `stamps` each file that is read in this block, as it was when first read."""
    token = _noted.set(stamps)
    try:
        yield
    finally:
        _noted.reset(token)


def note_file(path: Path) -> None:
    if (stamps := _noted.get()) is not None:
        stamps.setdefault(path.absolute(), stamp_of(path))


def changed_files(stamps: Stamps) -> list[Path]:
    return [path for path, stamp in stamps.items() if stamp_of(path) != stamp]


def stamp_of(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except (OSError, ValueError):  # it is gone, or its name is no path
        return ()
    # A copy over the file may keep its size and its date, but not the time of its last change.
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
