"""The widget models that JupyterLab stores in a notebook's metadata."""

import base64
import io
from collections.abc import Iterable, Iterator
from typing import Any

Json = dict[str, Any]

VIEW = "application/vnd.jupyter.widget-view+json"
STATE = "application/vnd.jupyter.widget-state+json"
_REFERENCE = "IPY_MODEL_"


def stored_models(notebook: Json) -> dict[str, Json]:
    """The models, by their ids."""
    return notebook.get("metadata", {}).get("widgets", {}).get(STATE, {}).get("state", {})


def is_panel(model: Json) -> bool:
    return "wb-panel" in model.get("state", {}).get("_dom_classes", ())


def stored_frame(panel: str, models: dict[str, Json]) -> str | None:
    """A panel's frame as a PNG in base 64, if it was stored."""
    for name in _reached([panel], models):
        if models[name]["model_name"] == "ImageModel":
            for buffer in models[name].get("buffers", ()):
                if buffer["path"] == ["value"] and buffer["data"]:
                    return _as_png(buffer["data"])
    return None


def prune(notebook: Json) -> None:
    """Remove the models of panels that no output shows; all models, if no output shows any."""
    models = stored_models(notebook)
    outputs = [cell.get("outputs", []) for cell in notebook["cells"]]
    shown = set(_reached(_references(outputs), models))
    if not shown:
        widgets = notebook.get("metadata", {}).get("widgets", {})
        if widgets.pop(STATE, None) is not None and not widgets:
            del notebook["metadata"]["widgets"]
        return
    # Other models stay, shown or not: no output reaches a link between two sliders, for one.
    panels = [name for name, model in models.items() if is_panel(model)]
    unwanted = set(_reached(panels, models)) - shown
    while unwanted:
        for name in unwanted:
            del models[name]
        # What refers to a removed model could not be loaded.
        unwanted = {name for name in models if unwanted.intersection(_references(models[name]))}


def _reached(starts: Iterable[str], models: dict[str, Json]) -> list[str]:
    """Those models and all that they refer to, the nearest first."""
    found: dict[str, None] = {}
    waiting = list(starts)
    while waiting:
        name = waiting.pop(0)
        if name in models and name not in found:
            found[name] = None
            waiting.extend(_references(models[name]))
    return list(found)


def _references(value: object) -> Iterator[str]:
    if isinstance(value, str) and value.startswith(_REFERENCE):
        yield value.removeprefix(_REFERENCE)
    elif isinstance(value, list):
        for each in value:
            yield from _references(each)
    elif isinstance(value, dict):
        if VIEW in value:
            yield value[VIEW]["model_id"]
        yield from _references(list(value.values()))


def _as_png(encoded: str) -> str:
    frame = base64.b64decode(encoded)
    if frame.startswith(b"\x89PNG"):
        return encoded
    from PIL import Image  # matplotlib brings it

    png = io.BytesIO()
    Image.open(io.BytesIO(frame)).save(png, "png")  # a frame during a drag is a JPEG
    return base64.b64encode(png.getvalue()).decode()
