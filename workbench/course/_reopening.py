"""Serving a notebook with the panels that its kernel still has, as after a reload of the page."""

import uuid
from typing import Any

from jupyter_core.utils import ensure_async
from jupyter_server.services.contents.handlers import ContentsHandler

from workbench.course._pictures import has_panels, show_live_panels
from workbench.course._stored_widgets import Json

_SECONDS_TO_ANSWER = 3


class NotebookHandler(ContentsHandler):
    """Jupyter has no hook for reading, and the class of the contents manager is the user's choice."""

    @property
    def contents_manager(self) -> Any:
        return _WithLivePanels(super().contents_manager, self.session_manager)


class _WithLivePanels:
    """A contents manager that differs from the one it wraps only in `get`."""

    def __init__(self, contents: Any, sessions: Any):
        self._contents, self._sessions = contents, sessions

    def __getattr__(self, name: str) -> Any:
        return getattr(self._contents, name)

    async def get(self, path: str, *arguments: Any, **options: Any) -> Json:
        model: Json = await ensure_async(self._contents.get(path, *arguments, **options))
        try:
            if model["type"] == "notebook" and model["content"] and has_panels(model["content"]):
                show_live_panels(model["content"], await self._live_models(model["path"]))
        except Exception as error:
            self._contents.log.warning("Opening %s with its panels as saved: %r", path, error)
        return model

    async def _live_models(self, path: str) -> set[str]:
        for session in await self._sessions.list_sessions():
            if session["path"] == path:
                kernel = self._sessions.kernel_manager.get_kernel(session["kernel"]["id"])
                return await _ask_for_models(kernel)
        return set()


async def _ask_for_models(kernel: Any) -> set[str]:
    client = kernel.client()
    client.session.session = uuid.uuid4().hex  # a kernel answers only one client of each name
    channel = client.control_channel  # which answers even while a cell runs
    try:
        channel.send(client.session.msg("comm_info_request", {"target_name": "jupyter.widget"}))
        reply = await ensure_async(channel.get_msg(timeout=_SECONDS_TO_ANSWER))
        return set(reply["content"]["comms"])
    finally:
        channel.stop()
