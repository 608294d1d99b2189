import gc
import io

import numpy as np
import pytest
import xarray as xr
from matplotlib.artist import Artist
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import workbench as wb
from workbench import widgets

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


def pixels(panel):
    return np.asarray(Image.open(io.BytesIO(panel._image.value)))


def press(panel, label):
    boxes = [child for child in panel.children if hasattr(child, "children")]
    next(each for box in boxes for each in box.children if each.description == label).click()


@pytest.mark.parametrize(
    ("make", "moves", "name"),
    [
        (widgets.key_panel, {"gamma_prime": 0.45, "year": 2004, "month": 9}, "key"),
        (widgets.vpa_panel, {"terminal_f": 0.7, "m": 0.5}, "n"),
        (widgets.advice_panel, {"multiplier": 0.8, "first_capture_age": 1.5}, "allowable_catch"),
        (widgets.assessment_panel, {"gamma_prime": 0.7, "m": 0.9}, "allowable_catch"),
    ],
)
def test_code_and_saved_file_reproduce_the_numbers(make, moves, name, tmp_path):
    panel = make()
    before = panel.result[name]
    panel.set(**moves)
    assert not np.allclose(panel.result[name], before)
    when = {dim: moves[dim] for dim in ("year", "month") if dim in moves}
    namespace = {}
    exec(panel.code, namespace)
    for results in (namespace["results"], wb.assess(panel.save(tmp_path / "deep" / "mine.toml"))):
        assert_allclose(results[name].sel(when), panel.result[name], atol=1e-12)
    with pytest.raises(wb.WorkbenchError, match="there already"):
        panel.save(tmp_path / "deep" / "mine.toml")
    assert len(panel.figure().axes) >= 3


def test_key_panel_on_an_array_replays_and_finds_the_best_fit(lengths, age, model, tmp_path):
    panel = widgets.key_panel(lengths.sel(year=2006), curve=wb.growth.yellowfin)
    panel.set(month=5)
    fit = wb.ageing.adjust_keys(lengths.sel(year=2006, month=5), model, trace=True)
    for step in (0, 2, int(fit.iterations)):
        panel.set(step=step)
        assert_allclose(panel.result.proportion, fit.proportion_trace[step])
    assert panel.warnings == []
    assert_allclose(wb.assess(panel.save(tmp_path / "a.toml")).key.sel(year=2006, month=5), fit.key)
    panel.set(alpha_prime=2, gamma_prime=0.2, slicing=True)
    press(panel, "Best fit")
    grid = {"alpha_prime": np.arange(21) * 0.6, "gamma_prime": np.arange(1, 21) * 0.06}
    search = wb.ageing.search_spread(lengths.sel(year=2006), wb.growth.yellowfin, age, **grid)
    for name in grid:
        assert_allclose(panel.controls[name].value, search[f"best_{name}"])


def test_key_panel_follows_the_stocks_form_of_spread(lengths):
    curve = wb.growth.von_bertalanffy(linf=190, k=0.35)
    panel = widgets.key_panel(lengths.sel(year=2006).sum("month").drop_vars("year"), curve=curve)
    assert list(panel.controls)[:3] == ["alpha", "beta", "gamma"]
    panel.set(gamma=0.02)
    press(panel, "Best fit")
    assert panel.error is None
    assert "'curve': 'von-bertalanffy'" in panel.code


def test_vpa_panel_on_an_array_pins_and_saves(fishery, tmp_path):
    panel = widgets.vpa_panel(fishery.catch, m=0.6)
    press(panel, "Pin this run")
    panel.set(terminal_f=0.8)
    expected = wb.cohorts.vpa(fishery.catch, m=0.6, terminal_f=0.8)
    assert_allclose(panel.result.n, expected.n)
    assert_allclose(wb.assess(panel.save(tmp_path / "a.toml")).n, expected.n)
    pinned = wb.cohorts.vpa(fishery.catch, m=0.6, terminal_f=0.5).n.sel(age=0)
    assert_allclose(panel.figure().axes[1].lines[-1].get_ydata(), pinned)


def test_catch_panel_selects(results):
    panel = widgets.catch_panel()
    panel.set(year=2003, month=4, gear="PS")
    expected = results.catch_by_stratum.sel(year=[2003], month=[4], gear=["PS"])
    xr.testing.assert_allclose(panel.result.catch, expected)
    assert_allclose(panel.result.lengths.sum(), expected.sum())


def test_errors_and_warnings_show_and_go():
    panel = widgets.vpa_panel()
    start, before = panel.controls["terminal_f"].value, pixels(panel)
    panel.set(terminal_f=0)
    assert "terminal_f must be above 0" in panel._notes.value
    with pytest.raises(wb.WorkbenchError):
        _ = panel.result
    panel.set(terminal_f=start)
    assert (panel.error, panel.warnings) == (None, [])
    assert_array_equal(pixels(panel), before)
    panel.set(terminal_f=0.1)
    assert "jump far outside" in panel._notes.value


def test_only_what_a_slider_touches_runs_again(monkeypatch):
    panel, ran = widgets.assessment_panel(), []
    for package, name in ((wb.io, "read_records"), (wb.ageing, "adjust_keys"), (wb.cohorts, "vpa")):

        def spy(*arguments, name=name, run=getattr(package, name), **options):  # noqa: B008
            ran.append(name)
            return run(*arguments, **options)

        monkeypatch.setattr(package, name, spy)
    panel.set(m=0.7)
    panel.set(gamma_prime=0.5)
    panel.refresh()
    assert ran == ["vpa", "adjust_keys", "vpa"]


@pytest.mark.parametrize(
    ("make", "name"), [(widgets.key_panel, "gamma_prime"), (widgets.vpa_panel, "m")]
)
def test_moves_leave_nothing_behind(make, name):
    panel, counts = make(), []
    for _ in range(3):
        for value in np.linspace(0.2, 1.1, 10):
            panel.set(**{name: value})
        gc.collect()
        counts.append(sum(isinstance(each, Artist) for each in gc.get_objects()))
    assert counts[2] == counts[1]


def test_methods_panel_shows_the_librarys_fits(lengths, model):
    aged = (300 * model.sel(month=10, drop=True)).round()
    for options, count in (({}, 4), ({"aged": aged}, 5)):
        panel = widgets.methods_panel(**options)
        panel.set(year=2004, month=10)
        shares = panel.result.proportion
        assert shares.sizes["ageing"] == count
        fit = wb.ageing.adjust_keys(lengths.sel(year=2004, month=10), model, method="ml")
        assert_allclose(shares.sel(ageing="Maximum likelihood"), fit.proportion)
        assert_allclose(shares.sum("age"), 1)
