import urllib.error
import urllib.request

import lab_driver
import nbformat
import pytest
from numpy.testing import assert_allclose

import workbench as wb

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


@pytest.fixture(scope="module")
def lab(browser):
    with lab_driver.lab(browser) as started:
        yield started
        assert started.outside == []


def opened(lab, panel):
    return lab.notebook(f"import workbench as wb\npanel = wb.widgets.{panel}()\npanel")


def move_every_slider(book):
    """Each with the real keyboard; each must change the picture. Gives the values that result."""
    picture, handles = book.page.locator("img.widget-image"), book.page.locator(".noUi-handle")
    for handle in handles.all():
        before, shown = book.ask("hash(bytes(panel._image.value))"), picture.get_attribute("src")
        at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        handle.press("ArrowLeft" if at_end else "ArrowRight")
        book.until(f"hash(bytes(panel._image.value)) != {before}")
        book.page.wait_for_function(
            "([image, old]) => image.src != old", arg=[picture.element_handle(), shown]
        )
    assert book.ask("panel.error") is None
    overflow = "[...document.querySelectorAll('.jp-OutputArea *')].filter(each => " + (
        "each.matches('.widget-box, .jp-OutputArea-output') && each.scrollWidth > each.clientWidth + 1)"
    )
    assert book.page.evaluate(f"{overflow}.length") == 0
    return book.ask("{name: each.value for name, each in panel.controls.items()}")


def test_key_panel(lab, lengths, age):
    with opened(lab, "key_panel") as book:
        now = move_every_slider(book)
        spread = {name: now[name] for name in ("alpha_prime", "gamma_prime")}
        assert_allclose(list(spread.values()), [6.1, 0.61])
        sd = wb.growth.spread(wb.growth.yellowfin, age, **spread)
        model = wb.growth.length_distribution(wb.growth.yellowfin(age), sd, lengths.length)
        histogram = lengths.sel(year=now["year"], month=now["month"])
        fit = wb.ageing.adjust_keys(
            histogram, model, absent={0: [1, 2, 3]}, max_iterations=now["step"]
        )
        assert_allclose(book.ask("panel.result.key.values.tolist()"), fit.key, atol=1e-12)

        book.slider("Step").press("End")
        book.until("panel.result.converged")
        book.ask("panel.controls['step'].observe((steps := []).append, 'value')")
        book.page.locator(".widget-play button").first.press("Enter")
        book.until("steps and panel.result.converged")
        assert book.ask("steps[0].new") == 0


def test_vpa_panel_drag_error_and_saved_picture(lab, results):
    with opened(lab, "vpa_panel") as book:
        now = move_every_slider(book)
        stock = wb.cohorts.vpa(
            results.catch,
            m=results.m * now["m"] / 0.8,
            terminal_f=results.f.isel(year=-1) * now["terminal_f"] / 0.9,
        )
        assert_allclose(book.ask("panel.result.n.values.tolist()"), stock.n, rtol=1e-5)

        book.ask("panel._image.observe((frames := []).append, 'value')")
        handle, mouse = book.slider("Terminal F"), book.page.mouse
        handle.hover()
        box = handle.bounding_box()
        mouse.down()
        mouse.move(box["x"] + 70, box["y"] + 5, steps=60)
        book.until("len(frames) > 1")  # the button is still down
        mouse.up()
        book.until(f"abs(panel.result.f[-1, -1] - {_readout(book)}) < 1e-9")

        book.ask("frames.clear()")
        burst = "new KeyboardEvent('keydown', {key: 'ArrowLeft', bubbles: true})"
        handle.evaluate(
            f"handle => {{ for (let i = 0; i < 30; i++) handle.dispatchEvent({burst}); }}"
        )
        book.until(f"abs(panel.result.f[-1, -1] - {_readout(book)}) < 1e-9")
        assert book.ask("len(frames)") < 10

        handle.press("Home")
        book.page.get_by_role("alert").get_by_text("terminal_f must be above 0").wait_for()
        handle.press("End")
        book.page.get_by_text("terminal_f must be above 0").wait_for(state="detached")

        book.command("docmanager:save")
        assert "image/png" in nbformat.read(book.path, as_version=4).cells[0].outputs[0].data


def _readout(book):
    return book.page.locator(".widget-readout").first.inner_text()


@pytest.mark.parametrize("panel", ["advice_panel", "assessment_panel", "catch_panel"])
def test_other_panels_agree_with_their_code(lab, panel):
    with opened(lab, panel) as book:
        move_every_slider(book)
        namespace = {}
        exec(book.ask("panel.code"), namespace)
        name = "catch" if panel == "catch_panel" else "allowable_catch"
        expected = namespace.get(name, namespace["results"][name])
        assert_allclose(book.ask(f"panel.result.{name}.values.tolist()"), expected)


def test_lab_needs_its_token_and_holds_the_course(lab):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"{lab.base}/api/contents")
    assert (
        direct.open(f"{lab.base}/api/contents/example/stock.toml?token={lab.token}").status == 200
    )
