import asyncio
import base64
import copy
import io
import json
from types import SimpleNamespace

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from jupyter_server.services.contents.filemanager import FileContentsManager
from nbformat.sign import MemorySignatureStore, NotebookNotary
from PIL import Image

from workbench.course._pictures import save_pictures, show_live_panels
from workbench.course._reopening import _WithLivePanels
from workbench.course._stored_widgets import STATE, VIEW, stored_models


def frame(colour, kind="png"):
    file = io.BytesIO()
    Image.new("RGB", (8, 4), colour).save(file, kind)
    return base64.b64encode(file.getvalue()).decode()


FIRST, MOVED = frame("white"), frame("black")


def model(kind, **state):
    return {"model_name": f"{kind}Model", "model_module": "controls", "state": state}


def box(*children, **state):
    return model("VBox", children=[f"IPY_MODEL_{each}" for each in children], **state)


def panel(name, picture=MOVED):
    buffer = {"path": ["value"], "encoding": "base64", "data": picture}
    return {
        name: box(f"{name}-slider", f"{name}-row", _dom_classes=["wb-panel"]),
        f"{name}-slider": model("FloatSlider"),
        f"{name}-row": box(f"{name}-image"),
        f"{name}-image": model("Image") | {"buffers": [buffer]},
    }


def output(name, text="<VPA panel>"):
    data = {"text/plain": text, "image/png": FIRST, VIEW: {"model_id": name, "version_major": 2}}
    return {"output_type": "display_data", "data": data, "metadata": {"image/png": {"width": 920}}}


def notebook(outputs, models=None):
    cell = {"cell_type": "code", "id": "a", "source": "", "execution_count": 1, "metadata": {}}
    metadata = {} if models is None else {"widgets": {STATE: {"version_major": 2, "state": models}}}
    cells = [cell | {"outputs": outputs}]
    return {"nbformat": 4, "nbformat_minor": 5, "metadata": metadata, "cells": cells}


def outputs(book):
    return book["cells"][0]["outputs"]


@pytest.fixture
def contents(tmp_path):
    manager = FileContentsManager(root_dir=str(tmp_path))
    manager.notary = NotebookNotary(secret=b"a", store_factory=MemorySignatureStore)
    manager.register_pre_save_hook(save_pictures)
    return manager


@pytest.fixture
def save(contents, tmp_path):
    def saved(book):
        reply = contents.save({"type": "notebook", "content": copy.deepcopy(book)}, "a.ipynb")
        assert "message" not in reply  # which would say that the notebook is not valid
        return json.loads(json.dumps(nbformat.read(tmp_path / "a.ipynb", as_version=4)))

    return saved


def test_each_panel_becomes_its_own_present_frame(save):
    models = panel("a") | panel("b", frame("red")) | panel("an earlier run")
    saved = save(notebook([output("a"), output("b", text="Another text")], models))
    assert [each["data"] for each in outputs(saved)] == [
        {"text/plain": "<VPA panel>", "image/png": MOVED},
        {"text/plain": "Another text", "image/png": frame("red")},
    ]
    assert outputs(saved)[0]["metadata"]["image/png"] == {"width": 920}
    assert saved["metadata"] == {}
    assert save(saved) == saved


def test_a_frame_of_a_drag_is_saved_as_a_png(save):
    saved = save(notebook([output("a")], panel("a", frame("black", "jpeg"))))
    picture = Image.open(io.BytesIO(base64.b64decode(outputs(saved)[0]["data"]["image/png"])))
    assert (picture.format, picture.size, picture.getpixel((0, 0))) == ("PNG", (8, 4), (0, 0, 0))


@pytest.mark.parametrize("models", [None, {}])
def test_a_panel_without_its_model_keeps_the_frame_last_saved(save, models):
    assert outputs(save(notebook([output("a")], models)))[0]["data"]["image/png"] == FIRST
    save(notebook([output("a")], panel("a")))
    saved = save(notebook([output("b"), output("a")], models))
    assert [each["data"]["image/png"] for each in outputs(saved)] == [FIRST, MOVED]
    assert not any(VIEW in each["data"] for each in outputs(saved))


def test_other_widgets_are_left_alone(save):
    theirs = {
        "map": box("x", "y", "a-slider"),
        "x": model("IntSlider"),
        "y": model("IntSlider"),
        "link": model("Link", source=["IPY_MODEL_x", "value"], target=["IPY_MODEL_y", "value"]),
        "a-slider": model("FloatSlider"),
    }
    play = {"play": model("Link", source=["IPY_MODEL_old-slider", "value"])}
    models = theirs | panel("a") | panel("old") | play
    saved = save(notebook([output("map", text="Map()"), output("a")], models))
    assert outputs(saved)[0] == output("map", text="Map()")
    assert stored_models(saved) == theirs


def test_a_panel_inside_another_widget_keeps_its_models(save):
    models = {"tabs": box("a", "out"), "out": model("Output", outputs=[output("b")])}
    book = notebook([output("tabs", text="Tab()")], models | panel("a") | panel("b"))
    assert save(book) == book


def test_a_notebook_without_widgets_gains_nothing(save):
    text = {"output_type": "stream", "name": "stdout", "text": "1"}
    assert save(notebook([text], {})) == notebook([text])


def test_a_failure_saves_the_notebook_as_it_came(save):
    book = notebook([output("a"), output("b")], panel("a") | panel("b", "bm90IGEgcGljdHVyZQ=="))
    assert save(book) == book


def test_other_files_are_saved(contents, tmp_path):
    contents.save({"type": "file", "format": "text", "content": "m = 0.8"}, "stock.toml")
    assert (tmp_path / "stock.toml").read_text() == "m = 0.8"


def test_only_live_panels_open_as_widgets(save):
    book = save(notebook([output("a"), output("b")], panel("a") | panel("b")))
    outputs(book).extend([output("saved elsewhere"), output("map", text="Map()")])
    show_live_panels(book, {"b"})
    assert [VIEW in each["data"] for each in outputs(book)] == [False, True, False, True]
    assert outputs(book)[1]["data"][VIEW] == output("b")["data"][VIEW]


def test_a_busy_kernel_says_which_panels_it_has_and_a_dead_one_stops_nothing(contents, save):
    save(notebook([output("a"), output("b")], panel("a") | panel("b")))
    kernel = AsyncKernelManager()

    async def shown():
        sessions = SimpleNamespace(
            list_sessions=lambda: asyncio.sleep(0, [{"path": "a.ipynb", "kernel": {"id": "k"}}]),
            kernel_manager=SimpleNamespace(get_kernel={"k": kernel}.get),
        )
        opened = await _WithLivePanels(contents, sessions).get("/a.ipynb")
        return [VIEW in each["data"] for each in outputs(opened["content"])]

    async def check():
        await kernel.start_kernel()
        client = kernel.client()
        try:
            client.start_channels()
            await client.wait_for_ready(timeout=60)
            client.execute(
                "import ipywidgets, time; ipywidgets.VBox(model_id='b'); print(flush=True);"
                "time.sleep(100)"
            )
            while (await client.get_iopub_msg(timeout=60))["msg_type"] != "stream":
                pass
            assert await shown() == [False, True]
            await kernel.provisioner.kill()
            assert await shown() == [False, False]
        finally:
            client.stop_channels()
            await kernel.shutdown_kernel(now=True)

    run_sync(check)()  # Playwright may have left a loop running in this thread
