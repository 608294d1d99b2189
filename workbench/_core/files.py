"""Writing files whole or not at all."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from workbench._core.errors import WorkbenchError

_PREFIX = ".workbench-"


def is_stray(path: Path) -> bool:
    """Whether a file is hidden, or is one that Finder, Explorer or Office leaves in a folder."""
    name = path.name.casefold()
    return name.startswith((".", "~$")) or name in (
        "thumbs.db",
        "desktop.ini",
        "__macosx",
        "icon\r",
    )


def relative_path(path: Path, folder: Path) -> str:
    """The way from `folder` to `path`, as any system can read it."""
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


@contextmanager
def staged(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` together, once the block has succeeded.

    Files named in `outdated` are removed at the same moment. On any failure, `folder` is as it was.
    """
    made = [each for each in (folder, *folder.parents) if not each.exists()]
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _clear_leftovers(folder)
        scratch = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=folder))
        with ExitStack() as held:
            # The system frees the lock when this process dies, however it dies.
            with suppress(NotImplementedError, OSError):  # some network drives have no locks
                held.enter_context(FileLock(scratch / "lock"))
            for name in ("new", "old"):
                (scratch / name).mkdir()
            yield scratch / "new"
            _swap(scratch, folder, outdated)
        made = []
    except OSError as error:
        raise WorkbenchError(
            f"Cannot write to {folder}: {error.strerror or error}. Close any of its files that are "
            "open in another program, or choose another folder."
        ) from None
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        for each in made:
            if each.is_dir() and not any(each.iterdir()):
                each.rmdir()


def _clear_leftovers(folder: Path) -> None:
    """Remove the scratch folders of runs that were killed, and leave those of runs still going."""
    for scratch in folder.glob(f"{_PREFIX}*"):
        with suppress(NotImplementedError, OSError):  # a lock that is held is a TimeoutError
            begun = any(each.name != "lock" for each in scratch.iterdir())
            if scratch.is_symlink() or not (begun or time.time() - scratch.stat().st_mtime > 10):
                continue
            with FileLock(scratch / "lock", timeout=0):
                if any(scratch.glob("new/*")):  # killed while swapping: bring the old files back
                    for each in scratch.glob("old/*"):
                        each.replace(folder / each.name)
            shutil.rmtree(scratch)


def _swap(scratch: Path, folder: Path, outdated: Iterable[str]) -> None:
    new = [each.name for each in (scratch / "new").iterdir()]
    old = [name for name in {*new, *outdated} if (folder / name).is_file()]
    moves = [(folder / name, scratch / "old" / name) for name in old]
    moves += [(scratch / "new" / name, folder / name) for name in new]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
