"""Opening a folder in JupyterLab."""

import os
import secrets
from pathlib import Path

from workbench._core.errors import WorkbenchError

_CONFIG = Path(__file__).with_name("config")


def open_lab(folder: Path, port: int | None, browser: bool) -> None:
    """Serve `folder` to this computer only, behind a new token whatever Jupyter's settings say."""
    from jupyterlab.labapp import LabApp

    from workbench.course._first_page import land_on_first_page

    if not folder.is_dir():
        raise WorkbenchError(f"{folder} is not a folder. Choose another.")
    # An installation copies `everywhere` to Jupyter's own folders, but not every kind of it does.
    places = [os.environ.get("JUPYTER_CONFIG_PATH"), _CONFIG / "classroom", _CONFIG / "everywhere"]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(str(place) for place in places if place)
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
    land_on_first_page(server)
    print(f"JupyterLab is at http://127.0.0.1:{server.port}/lab?token={token}", flush=True)
    server.start()
