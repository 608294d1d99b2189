"""Landing on the first page of the course, unless there are tabs to come back to."""

import os
from pathlib import Path
from typing import Any

from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join
from jupyterlab_server.workspaces_handler import WorkspacesManager
from tornado.httputil import HTTPServerRequest
from tornado.routing import PathMatches, Rule
from tornado.web import RedirectHandler

FIRST_PAGE = "tutorials/00-start-here.ipynb"


def land_on_first_page(server: ServerApp) -> None:
    """Redirect /lab, where the printed address, the browser and the server's root all lead."""
    lab = url_path_join(server.base_url, "lab")
    workspaces = WorkspacesManager(server.starter_app.workspaces_dir)
    visit = _FirstVisit(f"{lab}/?", Path(server.root_dir), workspaces)
    target = {"url": url_path_join(lab, "tree", FIRST_PAGE), "permanent": False}
    # `add_handlers` would put it behind JupyterLab's own rule for this address.
    server.web_app.default_router.rules.insert(0, Rule(visit, RedirectHandler, target))


class _FirstVisit(PathMatches):
    def __init__(self, pattern: str, folder: Path, workspaces: WorkspacesManager):
        super().__init__(pattern)
        self._folder, self._workspaces = folder, workspaces

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        found = super().match(request)
        if found is None or not self._has(FIRST_PAGE):
            return None
        # All folders share one workspace, so its tabs may be those of another.
        return None if any(map(self._has, self._open_files())) else found

    def _has(self, file: str) -> bool:
        return os.path.isfile(self._folder / file)  # noqa: PTH113 - Path's raises on a locked folder

    def _open_files(self) -> list[str]:
        try:
            entries = self._workspaces.load("default")["data"].values()
            tabs = [entry.get("data") for entry in entries if isinstance(entry, dict)]
        except (OSError, ValueError, KeyError):
            return []
        return [tab["path"] for tab in tabs if isinstance(tab, dict) and "path" in tab]
