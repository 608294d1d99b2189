"""Key press to paint in JupyterLab, against the same figure under ipywidgets.interact; and memory."""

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
twin._screen.show = lambda pictures: b""
start = twin.controls["{name}"]
@ipywidgets.interact(peer=ipywidgets.FloatSlider(start.value, max=start.max, step=start.step))
def draw(peer):
    start.value = peer
    display(twin.figure())
"""
JOBS = [
    ("key_panel", "gamma_prime", "γ′", 4),
    ("vpa_panel", "terminal_f", "Terminal F", 4),
    ("assessment_panel", "gamma_prime", "γ′", 2),
]

with lab_driver.browser() as browser, lab_driver.lab(browser) as lab:
    for panel, name, label, target in JOBS:
        cells = f"import workbench as wb\nwb.widgets.{panel}()", PEER.format(panel=panel, name=name)
        with lab.notebook(*cells, height=2000) as book:
            book.page.wait_for_selector(".widget-interact img")
            handles, times = [book.slider(label), book.slider("peer")], ([], [])
            for _ in range(24):
                for handle, found in zip(handles, times, strict=True):
                    found.append(book.press(handle))
                    book.page.wait_for_timeout(250)
            compare(
                panel, statistics.median(times[0]), "interact", statistics.median(times[1]), target
            )

for panel, name, _, _ in JOBS:
    live, sizes = getattr(wb.widgets, panel)(), []
    for moves in (100, 1000):
        for move in range(moves):
            live.controls[name].value = 0.4 + move % 50 / 100
        gc.collect()
        sizes.append(psutil.Process().memory_info().rss / 1e6)
    print(f"{panel}: {sizes[0]:.0f} MB after 100 moves, {sizes[1]:.0f} MB after 1,000 more")
