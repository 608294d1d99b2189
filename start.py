"""Set up a private environment in .venv, then run the tests or a `workbench` command in it.

python start.py report
python start.py test
"""

from __future__ import annotations  # so that the old Python of macOS gets as far as our message

import contextlib
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ON_WINDOWS = os.name == "nt"
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")


def set_up(extras: str) -> None:
    """Install the package, unless that was done for this very pyproject.toml."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}-{digest[:12]}"
    if any(ENVIRONMENT.glob("installed*")) and not PYTHON.exists():
        sys.exit(
            f"{ENVIRONMENT} was made on another computer, or by a Python that is gone. Delete "
            "that folder, and run this again."
        )
    if stamp.exists():
        return
    print(f"Installing into {ENVIRONMENT}; the first time takes a few minutes.", flush=True)
    # JupyterLab's own files lie deep, and Windows allows a path 259 characters.
    deep = (
        " If that does not help, move this folder to a short path, such as C:\\fish." * ON_WINDOWS
    )
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=not ON_WINDOWS)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(
            f"Cannot set up {ENVIRONMENT}: {error}. Close JupyterLab if it is running, check that "
            f"you may write to this folder, and run this again.{deep}"
        )
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"]
    if subprocess.call(command, cwd=ROOT):
        sys.exit(f"The installation failed. Check the network, and run this again.{deep}")
    stamp.touch()


def run(command: list[str | Path], folder: Path | None = None) -> int:
    """Ctrl-C reaches the command too, so wait while it tidies up, or asks whether to stop."""
    with subprocess.Popen(command, cwd=folder) as process:
        while True:
            with contextlib.suppress(KeyboardInterrupt):
                status = process.wait()
                return 128 - status if status < 0 else status


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this is what tells the user
        sys.exit("Fisheries Workbench needs Python 3.11 or later.")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a folder's name may lie outside the code page
    try:
        if arguments[:1] == ["test"]:
            set_up("[test]")
            # Two at a time, and a notebook's cells together.
            options = ["-n2", "--dist=loadscope", "-m", "not slow"]
            return run([PYTHON, "-m", "pytest", *options, *arguments[1:]], ROOT)
        set_up("")
        return run([PYTHON, "-m", "workbench", *arguments])
    except KeyboardInterrupt:
        print("Interrupted. Run this again to finish the installation.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
