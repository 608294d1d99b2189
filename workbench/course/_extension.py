"""The Jupyter server extension that keeps panels' pictures. `config/everywhere` turns it on."""

from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join

from workbench.course._pictures import save_pictures
from workbench.course._reopening import NotebookHandler


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: ServerApp) -> None:
    server.contents_manager.register_pre_save_hook(save_pictures)  # after any of the user's
    notebooks = url_path_join(server.base_url, r"api/contents(?P<path>/.+\.ipynb)")
    server.web_app.add_handlers(".*$", [(notebooks, NotebookHandler)])
