"""A panel is a picture in the file, and a widget only while its kernel has it.

Stored widget state would not do. JupyterLab loads none without a kernel, forgets it at the next
save, and exports it as a page that needs the network.
"""

import copy
import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from workbench.course._stored_widgets import (
    VIEW,
    Json,
    is_panel,
    prune,
    stored_frame,
    stored_models,
)

# In an output's metadata, where the widget view waits and no viewer tries to show it.
_SET_ASIDE = "workbench_panel"


def save_pictures(model: Json, path: str, contents_manager: Any, **_: Any) -> None:
    """A pre-save hook that turns each panel into its present frame."""
    if model.get("type") != "notebook" or not model.get("content"):
        return
    try:
        notebook = copy.deepcopy(model["content"])  # so that a failure changes nothing
        _to_pictures(notebook, Path(contents_manager.root_dir, path.strip("/")))
        prune(notebook)
        model["content"] = notebook
    except Exception:
        contents_manager.log.exception("Saving %s without its panels' present pictures.", path)


def has_panels(notebook: Json) -> bool:
    return any(_panels(notebook))


def show_live_panels(notebook: Json, live: Collection[str]) -> None:
    """Make widgets of the panels whose models are `live`, and pictures of the rest."""
    for output, view in _panels(notebook):
        if view["model_id"] in live:
            output["data"][VIEW] = view
        else:
            _set_aside(output, view)


def _to_pictures(notebook: Json, file: Path) -> None:
    models = stored_models(notebook)
    for output, view in _panels(notebook):
        if VIEW in output["data"]:
            # After a restart of the kernel the browser sends only the first frame of all.
            name = view["model_id"]
            frame = stored_frame(name, models) or _frame_last_saved(name, file)
            if frame:
                output["data"]["image/png"] = frame
            _set_aside(output, view)


def _frame_last_saved(panel: str, file: Path) -> str | None:
    try:
        saved = json.loads(file.read_bytes())
    except (OSError, ValueError):
        return None
    for output, view in _panels(saved):
        if view["model_id"] == panel:
            return "".join(output["data"]["image/png"])  # a file may hold it as lines
    return None


def _set_aside(output: Json, view: Json) -> None:
    output["data"].pop(VIEW, None)
    output.setdefault("metadata", {})[_SET_ASIDE] = view


def _panels(notebook: Json) -> Iterator[tuple[Json, Json]]:
    """Each output that is a panel, with its widget view."""
    models = stored_models(notebook)
    for cell in notebook.get("cells", ()):
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            if "image/png" not in data:
                continue
            if VIEW in data:
                # Where no model was stored, only the text tells.
                named = re.fullmatch(r"<.+ panel>", "".join(data.get("text/plain", "")))
                if named or is_panel(models.get(data[VIEW]["model_id"], {})):
                    yield output, data[VIEW]
            elif _SET_ASIDE in output.get("metadata", {}):
                yield output, output["metadata"][_SET_ASIDE]
