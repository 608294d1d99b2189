"""A panel, its stock file, its code and the file that it saves all give the same numbers."""

import os
import re
import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import widgets

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")

OF_A_STOCK = ["advice", "assessment", "catch", "key", "methods", "tuning", "vpa"]


def double_the_catch(stock_file):
    path = stock_file.with_name("simulated_catch.csv")
    table = pd.read_csv(path, comment="#")
    table.assign(n=2 * table.n).to_csv(path, index=False)


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


@pytest.mark.parametrize(
    ("name", "variable"),
    [
        ("advice", "allowable_catch"),
        ("assessment", "n"),
        ("catch", "catch"),
        ("vpa", "n"),
        ("mesh", "landings"),
    ],
)
def test_a_panel_follows_its_catch_even_with_no_move(name, variable, stock_file):
    panel = getattr(widgets, f"{name}_panel")(stock_file)
    before = panel.result[variable]
    double_the_catch(stock_file)
    assert_allclose(panel.result[variable], 2 * before, rtol=1e-6)
    assert panel.warnings[0] == "simulated_catch.csv changed, and was read again."


def test_moved_controls_stay_and_the_others_follow_the_stock_file(
    stock_file, tmp_path, monkeypatch
):
    monkeypatch.chdir(stock_file.parent)
    panel = widgets.vpa_panel(stock_file.name)
    monkeypatch.chdir(tmp_path.parent)
    held = panel.controls["last_year_f"]
    panel.set(last_year_f=0.5)
    panel._design.extras[0].run(panel)  # pins the run
    pinned = panel.result.ssb
    before = stock_file.stat()
    edit(stock_file, "m = [0.8, 0.8,", "m = [0.7, 0.7,")
    os.utime(stock_file, ns=(before.st_atime_ns, before.st_mtime_ns))  # same size, same date
    panel.set(year_class=2005)
    assert (panel.controls["m"].value, panel.controls["last_year_f"].value) == (0.7, 0.5)
    assert held is panel.controls["last_year_f"]  # so it keeps the keyboard
    held.value = 0.6
    assert "stock.toml changed" in panel.warnings[0]
    assert_allclose(panel.figure().axes[0].lines[-1].get_ydata(), pinned / 1000)
    assert_allclose(panel.result.f[-1, -1], 0.6)
    assert_allclose(panel.result.m.sel(age=0), 0.7)
    assert_allclose(wb.assess(panel.save(tmp_path / "out" / "a.toml")).n, panel.result.n)


def test_a_file_that_breaks_gives_no_numbers_until_it_is_mended(stock_file):
    panel = widgets.assessment_panel(stock_file)
    edit(stock_file, "plus_age = 5", "plus_age = 50")
    panel.set(m=0.7)
    assert "stock.toml" in panel.error and "plus_age" in panel.error
    for use in (lambda: panel.result, lambda: panel.code, panel.figure):
        with pytest.raises(wb.WorkbenchError, match="plus_age"):
            use()
    edit(stock_file, "plus_age = 50", "plus_age = 5")
    assert_allclose(panel.result.m.max(), 0.7)


def test_a_file_that_another_file_names_is_followed(results, tmp_path):
    stock = wb.assessment.read_stock(wb.io.example_stock("cod"))
    wb.io.write_lowestoft(stock, tmp_path / "cod")
    settings = {"catch": {"lowestoft": str(tmp_path / "cod")}, "cohorts": {"terminal_f": 0.7}}
    panel = widgets.vpa_panel(settings)
    before = panel.result.ssb
    wb.io.write_lowestoft(stock.assign(maturity=stock.maturity / 2), tmp_path / "other")
    for path in (tmp_path / "other").iterdir():
        if path.read_bytes() != (own := tmp_path / "cod" / path.name).read_bytes():
            own.write_bytes(path.read_bytes())
    assert_allclose(panel.result.ssb, before / 2, rtol=1e-6)


@pytest.mark.parametrize("name", OF_A_STOCK)
def test_an_untouched_panel_saves_its_stock_file_as_it_was(name, tmp_path):
    source = wb.io.example_stock().with_name("tuned.toml" if name == "tuning" else "stock.toml")
    saved = getattr(widgets, f"{name}_panel")(source).save(tmp_path / "a.toml")
    assert saved.read_text("utf-8") == source.read_text("utf-8")


def test_the_methods_panel_starts_from_the_stocks_method(stock_file):
    edit(stock_file, '"gascuel"', '"ml"')
    assert widgets.methods_panel(stock_file).controls["method"].value == "ml"


@pytest.fixture
def at_age(results):
    stock = tomllib.loads(wb.io.example_stock().read_text("utf-8"))
    return stock | {"catch": {"at_age": results.catch}}


def test_the_uncertainty_panel_has_the_stocks_errors_and_no_others(at_age, tmp_path):
    stated = {"m": {"low": 0.9, "high": 1.1}, "replicates": 30}
    stock = at_age | {"uncertainty": stated}
    panel, own = widgets.uncertainty_panel(stock), wb.assessment.uncertainty(stock)
    assert_allclose(panel.result.allowable_catch_interval, own.allowable_catch_interval)
    drawn = np.random.default_rng(1).uniform(0.9, 1.1, 100_000)
    assert_allclose(
        [each.value for each in panel.controls.values()], [drawn.std(), 0, 0], rtol=0.01
    )
    assert "Move “Terminal F” above 0" in " ".join(panel.warnings)
    panel.set(recruitment=0.3)
    saved = tomllib.loads(panel.save(tmp_path / "a.toml").read_text("utf-8"))
    assert saved["uncertainty"] == stated | {"recruitment": {"cv": 0.3}}
    panel.set(m=0)
    assert panel.result.cause.values.tolist() == ["recruitment"]
    assert "of 100 replicates" in widgets.uncertainty_panel(stock, replicates=100)._notes.value


def test_the_uncertainty_panel_says_when_its_errors_are_its_own_guess(at_age):
    panel = widgets.uncertainty_panel(at_age, replicates=10)
    assert panel.controls["m"].value == 0.2 and "only a guess" in " ".join(panel.warnings)


def run(panel, **inputs):
    code = panel.code
    assert not re.search(r"\*\*|'|\bnp\.|_bundle|/data/", re.sub("#.*", "", code)), code
    assert all(len(line) <= 100 or '"note"' in line for line in code.splitlines()), code
    exec(code, inputs)
    return inputs


def assert_same(found, shown):
    assert len(shown.data_vars) > 1
    for name, values in shown.items():
        if values.dtype.kind in "fiub":
            assert_allclose(
                found[name].transpose(*values.dims), values, rtol=1e-9, atol=1e-12, err_msg=name
            )


@pytest.mark.parametrize(
    ("name", "moves", "variable"),
    [
        ("advice", [{"first_capture_age": 1.5}], "results"),
        ("assessment", [{"alpha_prime": 5, "terminal_f": 0.7}], "results"),
        ("cohort", [{"m": 0.35}], "cohort"),
        ("cpue", [{"zeros": "delta", "month": False}], "fit"),
        ("key", [{"gamma_prime": 0.5, "month": 9}, {"step": 1}], "fit"),
        ("mesh", [{"new_l50": 60, "spread": False}], "change"),
        ("methods", [{"method": "slicing", "alpha_prime": 5}], "fit"),
        ("planning", [{"budget": 4000}], "plan"),
        ("vpa", [{"oldest_age_f": 0.5, "m": 0.7}], "results"),
    ],
)
def test_the_code_gives_every_variable_of_the_result(name, moves, variable):
    panel = getattr(widgets, f"{name}_panel")()
    for move in moves:
        panel.set(**move)
    assert_same(run(panel)[variable], panel.result)


def test_the_code_of_the_bundled_stocks_has_no_path():
    panel = widgets.tuning_panel()
    panel.set(**{"adult survey": False})
    # The replicates of this stock's own [uncertainty] are no part of the panel.
    quick = panel.code.replace("changes={", 'changes={"uncertainty": None, ')
    exec(quick, names := {})
    assert_same(names["results"], panel.result)
    assert 'example_stock().with_name("tuned.toml")' in panel.code
    cod = widgets.vpa_panel(wb.io.example_stock("cod"))
    assert cod.code.endswith('results = wb.assess(wb.io.example_stock("cod"))\n')


def test_the_code_of_a_panel_on_arrays_names_them_and_scales_them(results, lengths, model):
    m = results.m.broadcast_like(results.catch) * np.linspace(0.8, 1, 15)[:, None]
    panel = widgets.vpa_panel(results.catch, m=m, terminal_f=results.f)
    panel.set(m=0.5, terminal_f=0.7)
    found = run(panel, at_age=results.catch, m=m, terminal_f=results.f)
    assert_same(found["results"], panel.result)

    by_gear = wb.io.example_lengths().sel(year=[2003, 2004])
    panel = widgets.catch_panel(by_gear, curve=wb.growth.yellowfin)
    panel.set(year=2004, gear="BB")
    found = run(panel, at_length=by_gear)
    assert_same(xr.Dataset({name: found[name] for name in ("lengths", "catch")}), panel.result)
    assert_allclose(found["lengths"].sum(), by_gear.sel(year=2004, gear="BB").sum())

    aged = (300 * model.sel(month=10, drop=True)).round()
    panel = widgets.methods_panel(lengths, curve=wb.growth.yellowfin, aged=aged)
    assert_same(run(panel, at_length=lengths, aged=aged)["fit"], panel.result)


def test_the_code_of_the_uncertainty_panel(at_age):
    panel = widgets.uncertainty_panel(at_age, replicates=10)
    panel.set(m=0.1)
    found = run(panel, at_age=at_age["catch"]["at_age"])["results"]
    assert_same(found, panel.result)
