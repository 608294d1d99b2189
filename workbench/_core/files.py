"""Writing files whole or not at all. The other packages take all that concerns files from here."""

import math
import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from workbench._core import windows
from workbench._core.errors import WorkbenchError, listing
from workbench._core.paths import is_stray as is_stray
from workbench._core.paths import relative_path as relative_path
from workbench._core.refusals import why_unreadable as why_unreadable
from workbench._core.refusals import why_unwritable

_PREFIX = ".workbench-"
_ROOM_FOR_A_NAME = 100  # characters


@contextmanager
def staged(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` together, once the block has succeeded.

    Files named in `outdated` are removed at the same moment. On any failure, `folder` is as it was,
    or the error says where its earlier files are kept.
    """
    outdated = list(outdated)
    for path in (folder, *(folder / name for name in outdated)):
        if forbidden := windows.forbidden_name(path):
            raise WorkbenchError(f"Cannot write to {path}: {forbidden}. Choose another name.")
    made = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    scratch = _scratch_in(folder, outdated)
    try:
        with ExitStack() as held:
            folder.mkdir(parents=True, exist_ok=True)
            _clear_leftovers(scratch.parent)
            # Not mkdtemp. On Windows it tries for hours where it may not write, and its files
            # stay closed to colleagues after they have moved out.
            scratch.mkdir()
            held.callback(_discard, scratch)  # after the lock is freed, or Windows would refuse
            # The system frees the lock when this process dies, however it dies.
            with suppress(NotImplementedError, OSError):  # some network drives have no locks
                held.enter_context(FileLock(scratch / "lock", timeout=2))
            for name in ("new", "old"):
                (scratch / name).mkdir()
            yield scratch / "new"
            _swap(scratch, folder, outdated)
        made = []
    except OSError as error:
        raise WorkbenchError(why_unwritable(_meant(error, scratch, folder), error)) from None
    finally:
        for each in made:
            with suppress(OSError):  # it is not empty, or some program stands in it
                each.rmdir()


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """As `staged`, for one file, whose name is checked before anything is written."""
    with staged(path.parent, [path.name]) as scratch:
        yield scratch / path.name


def _scratch_in(folder: Path, names: list[str]) -> Path:
    scratch = folder / f"{_PREFIX}{secrets.token_hex(4)}"
    longest = (
        len(str(scratch.absolute())) + len("/new/") + max([_ROOM_FOR_A_NAME, *map(len, names)])
    )
    # A path that fits must not fail for the length of our own folder.
    return windows.unlimited(scratch) if longest > windows.LONGEST_PATH else scratch


def _meant(error: OSError, scratch: Path, folder: Path) -> Path:
    """The user's own file or folder that an error is about."""
    for name in (error.filename, error.filename2):
        if isinstance(name, str | Path) and Path(name).parent in (scratch / "new", scratch / "old"):
            return folder / Path(name).name
    return folder


def _swap(scratch: Path, folder: Path, outdated: list[str]) -> None:
    new = sorted(each.name for each in (scratch / "new").iterdir())
    # On a memory stick, macOS keeps `._a` beside `a`, and moves the two together.
    new = [name for name in new if not (name.startswith("._") and name[2:] in new)]
    (scratch / "began").touch()
    done: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path) -> None:
        windows.patiently(Path.replace, source, target)
        done.append((source, target))

    try:
        # All the old files go first, so one that is open is met before any new one is in place.
        for name in sorted({*new, *outdated}):
            if os.path.isfile(folder / name):  # noqa: PTH113 - a long name is refused below
                move(folder / name, scratch / "old" / name)
        for name in new:
            move(scratch / "new" / name, folder / name)
    except BaseException as error:
        if stuck := _undo(done):
            cause = "The writing was interrupted."
            if isinstance(error, OSError):
                cause = why_unwritable(_meant(error, scratch, folder), error)
            raise WorkbenchError(
                f"{cause} Another program also holds {listing(stuck)}, which could not be put back "
                f"as before. Close that too. Any earlier version is safe in "
                f"{folder / scratch.name / 'old'}, and returns when you next write to {folder}."
            ) from None
        raise


def _undo(moves: list[tuple[Path, Path]]) -> list[str]:
    """Move back all that can be moved, and name the rest."""
    stuck = set()
    for source, target in reversed(moves):
        try:
            windows.patiently(Path.replace, target, source)
            stuck.discard(source.name)
        except OSError:
            stuck.add(source.name)
    return sorted(stuck)


def _set_aside(scratch: Path) -> list[Path]:
    """The user's files that a swap moved aside, if it never finished."""
    old, new = (
        [each for each in scratch.glob(f"{part}/*") if not each.name.startswith("._")]
        for part in ("old", "new")
    )
    return old if new else []


def _discard(scratch: Path) -> None:
    """What cannot be removed now is cleared by the next run."""
    with suppress(OSError):
        if _set_aside(scratch):
            return
        for each in scratch.glob("old/*") if windows.RUNNING else ():
            if not each.is_symlink():
                each.chmod(stat.S_IWRITE)  # Windows deletes no file that is read-only
        windows.patiently(shutil.rmtree, scratch)


def _clear_leftovers(folder: Path) -> None:
    """Remove the scratch folders of runs that were killed, and leave those of runs still going."""
    for scratch in folder.glob(f"{_PREFIX}*"):
        with suppress(NotImplementedError, OSError):  # a lock that is held is a TimeoutError
            begun = any(each.name != "lock" and not is_stray(each) for each in scratch.iterdir())
            if scratch.is_symlink() or not (begun or time.time() - scratch.stat().st_mtime > 10):
                continue
            with FileLock(scratch / "lock", timeout=0):
                _bring_back(scratch, folder)
            _discard(scratch)


def _bring_back(scratch: Path, folder: Path) -> None:
    began = (scratch / "began").stat().st_mtime if (scratch / "began").exists() else math.inf
    for each in _set_aside(scratch):
        target = folder / each.name
        if target.exists() and target.stat().st_mtime > began:  # saved anew since then
            each.unlink()
        else:
            windows.patiently(Path.replace, each, target)
