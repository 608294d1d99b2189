"""Key press to paint in JupyterLab, against the same figure under ipywidgets.interact; and memory."""

import asyncio
import gc
import statistics
import sys
from pathlib import Path

import psutil
from _timing import compare

import workbench as wb

sys.path.insert(0, str(Path(__file__).parents[1] / "scripts"))
import lab_driver

# The peer computes the same view, and draws it as a new inline figure, as interact is used.
PEER = """%matplotlib inline
import ipywidgets
from IPython.display import display
twin = wb.widgets.{panel}()
twin._frames.show = lambda pictures, quickly: None
start = twin.controls["{name}"]
@ipywidgets.interact(peer=ipywidgets.FloatSlider(start.value, max=start.max, step=start.step))
def draw(peer):
    start.value = peer
    display(twin.figure())
"""
JOBS = [
    ("key_panel", "gamma_prime", "γ′", 4),
    ("vpa_panel", "terminal_f", "Terminal F", 4),
    ("assessment_panel", "gamma_prime", "γ′", 4),
]
# Milliseconds between presses, and the keys. The chain foresees a press like the last one.
WAYS = {
    "onward": (250, ["ArrowRight"] * 8),
    "to and fro, from rest": (1200, ["ArrowLeft", "ArrowRight"] * 4),
}

with lab_driver.browser() as browser, lab_driver.lab(browser) as lab:
    for panel, name, label, target in JOBS:
        cells = f"import workbench as wb\nwb.widgets.{panel}()", PEER.format(panel=panel, name=name)
        with lab.notebook(*cells, height=2000) as book:
            book.page.wait_for_selector(".widget-interact img")
            handles = [book.slider(label), book.slider("peer")]
            for when, (pause, keys) in WAYS.items():
                times = [], []
                for _ in range(2):  # in turns, so that a busy moment falls on both
                    for handle, found in zip(handles, times, strict=True):
                        book.page.wait_for_timeout(1500)
                        for key in keys:
                            found.append(book.press(handle, key))
                            book.page.wait_for_timeout(pause)
                ours, peer = map(statistics.median, times)
                compare(f"{panel}, {when}", ours, "interact", peer, target)


async def drag(panel: str, name: str) -> None:
    """In an event loop, as in a kernel, where a move gives a quick frame."""
    live, sizes = getattr(wb.widgets, panel)(), []
    for moves in (100, 1000):
        for move in range(moves):
            live.controls[name].value = 0.4 + move % 50 / 100
            await asyncio.sleep(1.5 if move % 50 == 0 else 0)
        gc.collect()
        sizes.append(psutil.Process().memory_info().rss / 1e6)
    print(f"{panel}: {sizes[0]:.0f} MB after 100 moves, {sizes[1]:.0f} MB after 1,000 more")


for panel, name, _, _ in JOBS:
    asyncio.run(drag(panel, name))
