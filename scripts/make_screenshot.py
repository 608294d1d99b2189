"""Record the key panel in JupyterLab as docs/key-panel.gif."""

import io
from pathlib import Path

import lab_driver
from PIL import Image

CELL = "import workbench as wb\npanel = wb.widgets.key_panel()\npanel"

with (
    lab_driver.browser() as browser,
    lab_driver.lab(browser) as lab,
    lab.notebook(CELL, height=1000) as book,
):
    frames = []
    for key in ["PageDown"] * 3 + ["PageUp"] * 6 + ["PageDown"] * 3:
        book.press(book.slider("γ′"), key)
        book.page.wait_for_timeout(1500)
        shot = book.page.locator(".jp-OutputArea .widget-vbox").screenshot()
        frames.append(Image.open(io.BytesIO(shot)).convert("RGB").crop((0, 0, 930, 535)))
target = Path(__file__).parents[1] / "docs" / "key-panel.gif"
frames[-1].save(target, save_all=True, append_images=frames[:-1], duration=450, loop=0)
