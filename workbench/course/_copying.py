"""Copying the course out."""

import os
from pathlib import Path

from workbench._core.bundled import bundled
from workbench._core.errors import WorkbenchError

_PARTS = {
    "tutorials": ("notebooks", "tutorials"),
    "assessments": ("notebooks", "assessments"),
    "example": ("data", "yellowfin"),
}


def copy_course(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the files that `folder` lacks. Return those copied, and those left as they were."""
    copied, kept = [], []
    try:
        for name, parts in _PARTS.items():
            for source in sorted(bundled(*parts).rglob("*")):
                relative = source.relative_to(bundled(*parts))
                if source.is_dir() or any(part.startswith((".", "__")) for part in relative.parts):
                    continue
                target = folder / name / relative
                if os.path.lexists(target):
                    kept.append(target)
                    continue
                target.parent.mkdir(parents=True, exist_ok=True)
                # A file cut short would later pass for the user's own edit.
                unfinished = target.with_name(f".{target.name}.part")
                unfinished.write_bytes(source.read_bytes())
                copied.append(unfinished.rename(target))
    except OSError as error:
        raise WorkbenchError(
            f"Cannot write to {folder}: {error.strerror}. Choose another folder."
        ) from None
    return copied, kept
