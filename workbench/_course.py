"""Copying the course out, and opening it in JupyterLab."""

import os
import secrets
from pathlib import Path

from workbench._bundled import bundled
from workbench._errors import WorkbenchError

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


def open_lab(folder: Path, port: int | None, browser: bool) -> None:
    """Serve `folder` to this computer only, behind a new token whatever Jupyter's settings say."""
    from jupyterlab.labapp import LabApp

    if not folder.is_dir():
        raise WorkbenchError(f"{folder} is not a folder. Choose another.")
    settings = {
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.root_dir": folder.resolve(),
        "ServerApp.allow_root": hasattr(os, "geteuid") and os.geteuid() == 0,
        "ServerApp.open_browser": browser,
        "LabApp.open_browser": browser,
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "IdentityProvider.token": (token := f"t{secrets.token_hex(24)}"),
    }
    if port is not None:
        settings |= {"ServerApp.port": port, "ServerApp.port_retries": 0}
    server = LabApp.initialize_server(argv=[f"--{key}={value}" for key, value in settings.items()])
    print(f"JupyterLab is at http://127.0.0.1:{server.port}/lab?token={token}", flush=True)
    server.start()
