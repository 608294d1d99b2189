"""Why the system refused to read or write a file, in words that name a cure."""

import errno
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from workbench._core import windows
from workbench._core.errors import suggestion
from workbench._core.paths import is_stray

_ON_MACOS = sys.platform == "darwin"
# The marks of a file whose content is not on this computer.
_OFFLINE_OR_RECALLED = 0x1000 | 0x40000 | 0x400000  # Windows
_DATALESS = 0x40000000  # macOS

_OPEN = "open in another program, such as Excel or a browser. Close it, and try again."
_IN_THE_CLOUD = (
    "it is kept in the cloud (OneDrive, iCloud or the like), and could not be fetched. Go online, "
    "choose to keep it on this device, and try again."
)
_PRIVACY = (
    " macOS may be guarding the folder: let your terminal in, under System Settings, Privacy & "
    "Security, Files and Folders."
)


def why_unreadable(path: Path, error: OSError) -> str:
    """The whole message for an error met while reading a file, or listing a folder."""
    if re.search(r"[\a\b\t\n\v\f\r]", str(path)):
        return (
            f"Cannot read {str(path)!r}: a backslash and the letter after it were taken for one "
            "sign, as \\t is for a tab. Write the path with forward slashes."
        )
    if reason := _reading_fault(path, error):
        return f"Cannot read {path}: {reason}"
    return f"There is no file {path}. {_nearest(path)}"


def why_unwritable(path: Path, error: OSError) -> str:
    """The whole message for an error met while writing or replacing a file, or making a folder."""
    return f"Cannot write to {path}: {_writing_fault(path, error)}"


def _reading_fault(path: Path, error: OSError) -> str | None:
    """None if the file is simply not there."""
    missing = isinstance(error, FileNotFoundError | NotADirectoryError)
    if forbidden := windows.forbidden_name(path):
        return f"{forbidden}. Check the name."
    # Windows says "not found" of a path that is too long, so look again without the limit.
    if _too_long(path, error) and (not missing or os.path.lexists(windows.unlimited(path))):
        return _length_fault(path)
    if missing:
        return _IN_THE_CLOUD if os.path.lexists(path.parent / f".{path.name}.icloud") else None
    if isinstance(error, PermissionError | IsADirectoryError):
        if _is_folder(path) and _can_list(path):  # Windows says "permission denied" of a folder
            return "it is a folder. Name a file in it."
        cure = "Ask its owner for permission, or for a copy."
        if windows.RUNNING and not _is_folder(path):  # `open` does not tell these two apart
            return f"it may be {_OPEN} If it is not, you may not read it. {cure}"
        return f"you may not read it. {cure}{_privacy(error)}"
    if _is_in_the_cloud(path, error):
        return _IN_THE_CLOUD
    return f"{error.strerror or error}. Check the file."


def _writing_fault(path: Path, error: OSError) -> str:
    if _too_long(path, error):
        return _length_fault(path)
    if getattr(error, "winerror", None) in windows.IN_USE:
        return f"it is {_OPEN}"
    if error.filename2 and _is_folder(path):
        return "a folder has that name. Choose another name."
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a file stands where a folder is needed. Choose another folder."
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        cure = "Choose another folder."
        if windows.RUNNING and error.filename2:
            return f"it may be {_OPEN} If it is not, you may not change it. {cure}"
        return f"you may not write there. {cure}{_privacy(error)}"
    if error.errno == errno.ENOSPC:
        return "the disk is full. Free some space, or choose a folder on another disk."
    return f"{error.strerror or error}. Choose another folder."


def _too_long(path: Path, error: OSError) -> bool:
    if error.errno == errno.ENAMETOOLONG or getattr(error, "winerror", None) == 206:
        return True
    unexplained = error.errno in (errno.ENOENT, errno.EINVAL)
    return windows.RUNNING and unexplained and len(str(path.absolute())) > windows.LONGEST_PATH


def _length_fault(path: Path) -> str:
    if not windows.RUNNING or max(map(len, path.parts)) > 255:
        return "a name in its path is too long. Shorten it."
    return (
        f"its full path has {len(str(path.absolute()))} characters, and Windows allows "
        f"{windows.LONGEST_PATH} for a file and {windows.LONGEST_FOLDER} for a folder. Use a folder "
        "with a shorter path, such as C:\\fish, or ask your administrator to enable long paths."
    )


def _is_in_the_cloud(path: Path, error: OSError) -> bool:
    with suppress(OSError):
        status = path.stat()
        if getattr(status, "st_file_attributes", 0) & _OFFLINE_OR_RECALLED:
            return True
        if getattr(status, "st_flags", 0) & _DATALESS:
            return True
    return _ON_MACOS and error.errno == errno.EDEADLK


def _privacy(error: OSError) -> str:
    return _PRIVACY if _ON_MACOS and error.errno == errno.EPERM else ""


def _nearest(path: Path) -> str:
    if not windows.RUNNING and any(re.fullmatch("[A-Za-z]:", part) for part in path.parts):
        return "That path names a drive of Windows. Give the file's place on this computer."
    with suppress(OSError):
        hint = suggestion(path.name, [e.name for e in path.parent.iterdir() if not is_stray(e)])
        if hint.startswith("Did"):
            return hint
    return "Check its name and its folder."


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises where it may not look


def _can_list(folder: Path) -> bool:
    try:
        with os.scandir(folder):
            return True
    except OSError:
        return False
