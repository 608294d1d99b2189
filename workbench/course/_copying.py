"""Copying the course out."""

import os
from pathlib import Path

from workbench._core.bundled import bundled
from workbench._core.errors import WorkbenchError
from workbench._core.files import is_stray, staged, why_unreadable

_PARTS = {
    "tutorials": ("notebooks", "tutorials"),
    "assessments": ("notebooks", "assessments"),
    "example": ("data", "yellowfin"),
    "example-cod": ("data", "cod"),
}


def copy_course(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the files that `folder` lacks. Return those copied, and those left as they were."""
    sources = {}
    for name, parts in _PARTS.items():
        for source in sorted(bundled(*parts).rglob("*")):
            relative = source.relative_to(bundled(*parts))
            litter = any(is_stray(Path(part)) or part.startswith("__") for part in relative.parts)
            if source.is_file() and not litter:
                sources[folder / name / relative] = source
    kept = [target for target in sources if os.path.lexists(target)]
    copied = [target for target in sources if target not in kept]
    for place in dict.fromkeys(target.parent for target in copied):
        with staged(place) as scratch:  # a file cut short would later pass for the user's own edit
            for target in copied:
                if target.parent == place:
                    (scratch / target.name).write_bytes(sources[target].read_bytes())
    return copied, kept


def is_new_or_empty(folder: Path) -> bool:
    """Whether a folder holds nothing that its owner can see."""
    try:
        return not os.path.lexists(folder) or (
            folder.is_dir() and all(map(is_stray, folder.iterdir()))
        )
    except OSError as error:
        raise WorkbenchError(why_unreadable(folder, error)) from None
