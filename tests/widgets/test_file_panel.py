import io
import re
import shutil
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import ipywidgets as w
import lab_driver
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import workbench as wb
from workbench.widgets import file_panel

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")

NORDIC = "Année;Sexe;Lengd;Antall\n2020;F;300;4\n2020;M;300;1\n2020;F;320;6\n2021;F;340;5\n"
PLAIN = "year,length (cm),n\n2020,30,4\n2020,32,6\n2021,34,5\n"
BIOLOGY = {"m": "0,6", "terminal_f": "0.25, 0.55, 0.6, 0.9, 0.9, 0.9", "maturity": "0,0,0,1,1,1"}
WEIGHTS = [1.5, 4, 18, 48, 77, 95]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (folder := tmp_path / "my work é").mkdir()
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture(scope="module")
def catch(fishery):
    return fishery.catch.isel(year=slice(8)).round()


def opened(text, name="table.csv"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return file_panel(name)


def within(widget, shown_only=False):
    if not (shown_only and widget.layout.display == "none"):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from within(child, shown_only)


def only(panel, kind, label=None):
    found = [each for each in within(panel) if isinstance(each, kind)]
    (one,) = [each for each in found if label is None or each.description.startswith(label)]
    return one


def said(panel):
    return " ".join(each.value for each in within(panel, True) if isinstance(each, w.HTML))


def upload(panel, files):
    about = {"type": "", "last_modified": datetime.now(UTC)}
    only(panel, w.FileUpload).value = tuple(
        {"name": name, "content": memoryview(text), "size": len(text), **about}
        for name, text in files.items()
    )


def run_code(panel):
    exec(panel.code, namespace := {})
    return list(namespace.values())[-1]


def moved(path, tmp_path):
    """As on another computer, where the folder that it came from is not."""
    return Path(shutil.move(path.parent, tmp_path / "elsewhere")) / path.name


def test_it_opens_on_the_example_with_the_surface_of_a_panel(tmp_path):
    panel = file_panel()
    assert (panel.error, panel.warnings, repr(panel)) == (None, [], "<File panel>")
    xr.testing.assert_identical(panel.result, wb.io.example_lengths())
    xr.testing.assert_identical(run_code(panel), panel.result)
    assert "image/png" in panel._repr_mimebundle_() and "wb-panel" in panel._dom_classes
    assert all(each.tooltip and each.description for each in panel.controls.values())
    panel.figure().savefig(drawn := io.BytesIO(), dpi=200)
    frame = Image.open(io.BytesIO(only(panel, w.Image).value))
    assert frame.width == 1840
    assert_array_equal(frame, Image.open(drawn))

    panel.set(period="year")
    path = moved(panel.save("out/mine.toml"), tmp_path)
    assert str(Path(wb.__file__).parents[1]) not in panel.code + path.read_text("utf-8")
    assert_allclose(wb.assess(path).lengths.sum(), panel.result.sum())


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PK\x03\x04 damaged", "cannot be opened"),
        (b"year,length,n\n2020,30,4,5,6,7\n", "more cells"),
        (None, "no file"),
    ],
)
def test_it_opens_on_an_unreadable_file(content, reason):
    panel = file_panel("table.csv") if content is None else opened(content)
    assert reason in panel.error and reason in said(panel)
    for action in (lambda: panel.result, lambda: panel.code, lambda: panel.save("a.toml")):
        with pytest.raises(wb.WorkbenchError, match=reason):
            action()
    Path("table.csv").write_text(PLAIN)
    only(panel, w.Button, "Read again").click()
    assert panel.result.sum() == 15


@pytest.mark.parametrize(
    ("text", "control", "value", "total"),
    [
        ("year,FL,TL,n\n2020,30,33,4\n2020,32,35,6\n", "length_column", "TL", 10),
        ("year,length,qty\n2020,30,4\n2020,32,7\n", "count_column", "qty", 11),
        ("year,length,qty\n2020,30,4\n2020,32,7\n", "count_column", "(none)", 2),
        ("year,length,Males,Females\n2020,30,4,1\n2020,32,7,9\n", "headings", "sex", 21),
        ("year,length,n\n2020,2100,4\n2020,2200,6\n", "length_unit", "mm", 10),
        ("year,length,n\n2020,30.5,4\n2020,31.5,6\n", "class_limit", "middle", 10),
        ("year;length;n\n2020;30;1,234\n2020;32;6\n", "decimal", ",", 7.234),
        ("date,length\n01/02/2020,30\n03/02/2020,31\n", "day_first", False, 2),
        ("year,length,n\n2020,30,4\n,32,6\n2021,30,1\n", "fill_down", True, 11),
        ("year,length,n\n2020,30,4\n2020,32,\n", "blank", "zero", 4),
        ("year,length,n\n2020,30,4\n2020,-9,3\n2020,32,6\n", "missing", "-9", 10),
        ("year,length,n\n2020,30-32,4\n2020,32-34,1\n2021,30-34,6\n", "width", "4", 11),
        ("year,port,length,n\n2020,A,30,4\n2020,B,30,6\n2020,B,31,1\n", "sum_over", ("port",), 11),
        (
            "year,species,length,n\n2020,YFT,30,4\n2020,YFT,31,1\n2020,SKJ,30,6\n",
            "select",
            (("species", "YFT"),),
            5,
        ),
        ("year,1,2\n2000,50,30\n2001,40,20\n2001,40,20\n", "repeats", "add", 200),
        ("year,age,n\n2000,1,5\n2000,2+,3\n2001,1,4\n2001,3,1\n", "merge_ages_from", "2", 13),
        ("Catch in thousands\nyear,1,2\n2000,50,30\n2001,40,20\n", "count_unit", "thousands", 14e4),
        ("year,landings\n2000,5\n2001,4\n", "catch_unit", "t", 9000),
    ],
)
def test_a_doubt_leads_to_the_control_that_settles_it(text, control, value, total):
    panel = opened(text)
    widget, message = panel.controls[control], panel.error or " ".join(panel.warnings)
    assert f"“{widget.description}”" in message
    assert not re.search(r"`|\w=", message)
    assert {"wb-file-cures", "wb-file-asks"} & set(widget._dom_classes)
    if control != "headings":  # the first cure named is on another page
        assert widget in within(panel, shown_only=True)
    if isinstance(value, tuple):
        widget.menu.value = value[0]
    else:
        widget.value = value
    assert panel.error is None and widget.value == value
    assert not any(f"“{widget.description}”" in each for each in panel.warnings)
    assert_allclose(panel.result.sum(), total)
    xr.testing.assert_identical(run_code(panel), panel.result)


def test_menus_have_the_files_headings_and_the_stock_file_keeps_the_choices(tmp_path):
    panel = opened(NORDIC.encode("cp1252"))
    assert "“It holds”" in panel.error and "Antall" in said(panel)
    panel.controls["holds"].value = "lengths"
    assert panel.controls["year_column"].value == "Année"
    assert {"Lengd", "Antall"} <= set(dict(panel.controls["length_column"].options))
    panel.set(length_column="Antall")
    panel.set(length_column="Lengd", count_column="Antall", select={"Sexe": "F", "Année": 2020})
    assert "taken to be in cm" in said(panel)
    panel.set(length_unit="mm")
    assert "Total: 10 fish" in said(panel) and "taken to be in cm" not in said(panel)
    lengths = wb.assess(moved(panel.save("out/a.toml"), tmp_path)).lengths
    assert lengths.sel(year=2020).to_series().to_dict() == {30: 4, 32: 6}

    only(panel, w.Button, "Sexe: F").click()
    assert panel.result.sum() == 11
    only(panel, w.Button, "Reset").click()
    assert "“It holds”" in panel.error


def test_choices_do_not_outlive_their_table():
    Path("other.csv").write_text(PLAIN)
    panel = opened(PLAIN)
    panel.set(length_unit="mm", m=0.3)
    panel.controls["file"].value = "other.csv"
    assert panel.result.length[0] == 30 and panel.controls["m"].value == ""
    with pytest.raises(wb.WorkbenchError, match="cannot be set"):
        panel.set(catch_unit="t")
    with pytest.raises(wb.WorkbenchError, match="cannot be 'feet'"):
        panel.set(length_unit="feet")


def test_two_units_are_never_half_applied():
    panel = opened("year,length,n\n2020,300,4\n2020,320,6\n")
    panel.set(length_unit="mm", count_unit="thousands")
    assert "Only one of" in panel.error
    panel.set(length_unit="cm")
    assert panel.result.sum() == 10_000


def test_sheets(tmp_path):
    with pd.ExcelWriter("book.xlsx") as book:
        for name, n in {"North": 4, "South": 7}.items():
            table = pd.DataFrame({"year": 2020, "length": [30, 32], "n": n})
            table.to_excel(book, sheet_name=name, index=False)
    panel = file_panel("book.xlsx")
    assert "“Sheet”" in panel.error
    panel.controls["sheet"].value = "South"
    assert panel.result.sum() == wb.assess(panel.save("a.toml")).lengths.sum() == 14


def test_the_menu_lists_tables_and_no_clutter():
    for name in [
        "a.csv",
        "b/c/d.XLSX",
        "~$a.xlsx",
        ".git/e.csv",
        "f.py",
        "env/pyvenv.cfg",
        "env/g.csv",
    ]:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(PLAIN)
    assert list(dict(file_panel("a.csv").controls["file"].options))[1:] == ["a.csv", "b/c/d.XLSX"]


def test_uploads_stay_in_the_folder_and_replace_nothing(here):
    panel = opened(PLAIN)
    for name, text, kept in [
        ("table.csv", PLAIN, "table.csv"),
        ("table.csv", PLAIN + "2021,30,1\n", "table-2.csv"),
        ("../up.csv", PLAIN, "up.csv"),
        ("C:\\data\\nul.csv", PLAIN, "_nul.csv"),
        (".a:b.csv", PLAIN, "a_b.csv"),
    ]:
        upload(panel, {name: text.encode()})
        assert panel.controls["file"].value == kept and Path(kept).read_text() == text
        assert panel.error is None
    upload(panel, {"workbench.py": b""})
    assert "is not a table" in said(panel)
    assert Path("table.csv").read_text() == PLAIN
    assert len(list(here.iterdir())) == 5 and list(here.parent.iterdir()) == [here]


def test_text_from_a_file_is_not_html():
    panel = opened("year,length,n,<i>x\n2020,30,4,<img>\n2020,31,4,<img>\n")
    assert "&lt;img&gt;" in said(panel) and not re.search("<img>|<i>", said(panel))


def test_a_catch_at_age_goes_as_far_as_what_is_known(catch, tmp_path):
    (catch / 1000).to_pandas().to_excel("catch.xlsx")
    panel = file_panel("catch.xlsx")
    text = panel.save("bare.toml").read_text("utf-8")
    assert re.search(r"# GUESSED: .*\nscale = 1\n", text) and "\n# m = " in text
    assert wb.assess("bare.toml").attrs["warnings"] == "[]"
    panel.set(count_unit="thousands", **BIOLOGY)
    assert_allclose(wb.assess(panel.save("cohorts.toml")).catch, catch)
    assert "will stop at stock numbers" in said(panel)

    panel.set(catch_weight=WEIGHTS)
    path = moved(panel.save("out/whole.toml"), tmp_path)
    assert re.search(r"# GUESSED: .*\nstock_weight = ", path.read_text("utf-8"))
    biology = {"m": 0.6, "maturity": [0, 0, 0, 1, 1, 1]}
    by_hand = {
        "catch": {"at_age": catch},
        "biology": biology | {"catch_weight": WEIGHTS, "stock_weight": WEIGHTS},
        "cohorts": {"terminal_f": [0.25, 0.55, 0.6, 0.9, 0.9, 0.9]},
    }
    assert_allclose(wb.assess(path).allowable_catch, wb.assess(by_hand).allowable_catch)
    wb.assessment.write_report(path, out=tmp_path / "report")
    assert "still to be checked: stock_weight" in (tmp_path / "report/report.html").read_text(
        "utf-8"
    )


def test_lengths_reach_advice_only_with_a_curve_that_was_given(lengths):
    table = lengths.isel(year=slice(6)).sum("month")
    wb.io.write_csv(table.rename("n"), "lengths.csv")
    panel = file_panel("lengths.csv")
    panel.set(**BIOLOGY, a=2e-5, b=3, oldest_age=5, sampled=False)
    assert panel.controls["linf"].placeholder.startswith("guess")
    text = panel.save("guessed.toml").read_text("utf-8")
    assert tomllib.loads(text)["until"] == "ageing"
    for key in ("linf", "k", "t0", "spread"):
        assert re.search(rf"# GUESSED: .*\n(# .*\n)?{key} = ", text)

    panel.set(linf=190, k=0.35, t0=-0.2, beta=9)
    path = panel.save("given.toml")
    stated = tomllib.loads(text := path.read_text("utf-8"))
    assert "# GUESSED:" not in text and stated["growth"]["spread"] == {"beta": 0.09}
    assert wb.assess(path).allowable_catch > 0
    panel.set(a=0.02)
    with pytest.raises(wb.WorkbenchError, match="for grams"):
        panel.save("grams.toml")


def test_a_sample_is_not_taken_for_the_catch(tmp_path):
    sizes = np.random.default_rng(1).integers(15, 50, (4, 100))
    rows = [f"{2020 + i},{size}\n" for i, each in enumerate(sizes) for size in each]
    Path("landings.csv").write_text("year,landings\n2020,5\n2021,6\n2022,7\n2023,8\n")
    panel = opened("year,length\n" + "".join(rows))
    panel.set(linf=60, k=0.4, oldest_age=3, m=0.3, terminal_f=0.4, maturity="0 0 1 1", a=1e-5, b=3)
    assert "ssb" not in wb.assess(panel.save("sample.toml"))
    panel.set(landings="landings.csv")
    with pytest.raises(wb.WorkbenchError, match="“Landings are in”"):
        panel.save("out/raised.toml")
    panel.set(landings_unit="t")
    results = wb.assess(moved(panel.save("out/raised.toml"), tmp_path))
    assert_allclose(results.landings, [5000, 6000, 7000, 8000], rtol=1e-6)


def test_a_doubt_about_the_landings_does_not_lead_to_the_controls_of_the_sample():
    Path("landed.csv").write_text("year,port,landings (t)\n2020,A,5\n2020,B,1\n2021,A,6\n")
    panel = opened(PLAIN)
    panel.set(landings="landed.csv", a=1e-5, b=3)
    panel.save("a.toml")
    (doubt,) = [each for each in panel.warnings if "'port'" in each]
    assert "under [landings]" in doubt and "“Add up over”" not in doubt


def test_fish_with_no_year_and_aged_fish():
    panel = opened("22.5,4\n27.5,9\n32.5,6\n37.5,1\n")
    with pytest.raises(wb.WorkbenchError, match="“Year of all fish”"):
        panel.save("a.toml")
    panel.set(sample_year=2024)
    lengths = wb.assess(panel.save("a.toml")).lengths.sel(year=2024)
    assert lengths.to_series().to_dict() == {20: 4, 25: 9, 30: 6, 35: 1}

    panel = opened("year,length,age\n2020,30,1\n2020,31,1\n2020,31,2\n2020,32,2\n2020,32,\n")
    assert_allclose(wb.assess(panel.save("b.toml")).catch_by_fitted_age.squeeze(), [2, 3])


@pytest.mark.parametrize(
    ("values", "label"),
    [
        ({"m": "high"}, "M (per year)"),
        ({"m": "-0.2"}, "M (per year)"),
        ({"m": "0.2 0.3"}, "M (per year)"),
        ({"terminal_f": "0"}, "Terminal F (per yr)"),
        ({"maturity": "0 50 100"}, "Maturity (0 to 1)"),
        ({"maturity": "0 1"}, "Maturity (0 to 1)"),
        ({"catch_weight": "1,500"}, "Catch weights (kg)"),
        ({"plus_age": "30"}, "Plus group (yr)"),
    ],
)
def test_a_file_that_would_not_run_is_not_saved(catch, values, label, here):
    panel = opened(catch.to_pandas().to_csv())
    panel.set(**BIOLOGY | {"catch_weight": WEIGHTS} | values)
    only(panel, w.Button, "Save").click()
    assert re.search(f"Nothing was saved[^<]*“{re.escape(label)}”", said(panel))
    assert [each.name for each in here.iterdir()] == ["table.csv"]


def test_saving_replaces_nothing():
    panel = opened(PLAIN)
    Path("out").mkdir()
    Path("out/table.csv").write_text("another")
    panel.set(stock_file="out/mine")
    only(panel, w.Button, "Save").click()
    assert Path("out/table.csv").read_text() == "another"
    assert wb.assess("out/mine.toml").lengths.sum() == 15
    panel.set(select={"year": 2020})
    only(panel, w.Button, "Save").click()
    assert "is there already" in said(panel)
    with pytest.raises(wb.WorkbenchError, match="there already"):
        panel.save("out/mine.toml")
    assert wb.assess("out/mine.toml").lengths.sum() == 15
    assert wb.assess(panel.save("out/mine.toml", overwrite=True)).lengths.sum() == 10
    assert len(list(Path("out").iterdir())) == 3


def test_another_programs_stock_is_imported(catch, tmp_path):
    ones = xr.ones_like(catch)
    weight = ones * xr.DataArray(WEIGHTS, dims="age")
    stock = {"catch": catch / 1000, "m": 0.6 * ones, "maturity": ones * (catch.age > 2)}
    stock |= {"catch_weight": weight, "stock_weight": weight}
    wb.io.write_lowestoft(xr.Dataset(stock), tmp_path / "theirs")
    panel = file_panel("none.csv")
    upload(panel, {each.name: each.read_bytes() for each in (tmp_path / "theirs").iterdir()})
    assert panel.controls["holds"].value == "stock"
    assert_allclose(panel.result.catch, catch)
    xr.testing.assert_identical(run_code(panel), panel.result)
    panel.set(terminal_f=0.5)
    wb.assessment.import_stock("uploaded", out="imported.toml")
    expected = wb.assess("imported.toml", changes={"cohorts.terminal_f": 0.5})
    path = moved(panel.save("out/a.toml"), tmp_path)
    shutil.rmtree("uploaded")
    assert_allclose(wb.assess(path).allowable_catch, expected.allowable_catch)


CUT_OFF = """panel => [...panel.querySelectorAll('.widget-label, button, .widget-box')]
    .filter(each => each.offsetParent && each.scrollWidth > each.clientWidth + 1)
    .map(each => each.innerText)"""


def test_in_jupyterlab_from_an_upload_to_a_stock_file(browser, here):
    Path("mes données.csv").write_text(NORDIC, "cp1252")
    cell = "import workbench as wb\npanel = wb.widgets.file_panel()\npanel"
    with lab_driver.lab(browser) as lab, lab.notebook(cell) as book:
        book.page.set_default_timeout(30_000)
        panel = book.page.locator(".wb-panel")
        with book.page.expect_file_chooser() as chooser:
            panel.get_by_text("Upload (0)").click()
        chooser.value.set_files(here / "mes données.csv")
        panel.get_by_role("alert").get_by_text("“It holds”").wait_for()
        panel.get_by_label("It holds").select_option(label="fish by length")
        panel.get_by_label("Length column").select_option(label="Lengd")
        panel.get_by_role("alert").get_by_text("“Count column”").wait_for()
        panel.get_by_label("Count column").select_option(label="Antall")
        panel.get_by_label("Length unit").select_option(label="mm")
        panel.get_by_text("mean length 33 cm").wait_for()
        for page, label in {
            "Format": "Decimal mark",
            "Stock": "M (per year)",
            "Columns": "Length unit",
            "Rows": "Keep only",
        }.items():
            panel.get_by_role("button", name=re.compile(f"^{page}")).click()
            panel.get_by_label(label, exact=True).wait_for()
            assert panel.evaluate(CUT_OFF) == []
            picture = panel.locator("img").bounding_box()
            assert picture["y"] + picture["height"] - panel.bounding_box()["y"] < 620
        panel.get_by_label("Keep only").select_option(label="Sexe: F")
        panel.get_by_text("Total: 15 fish").wait_for()
        panel.get_by_role("button", name="Growth").click()
        panel.get_by_label("L∞ (cm)").fill("45,5")
        assert panel.evaluate(CUT_OFF) == []
        panel.get_by_role("button", name="Save stock file").click()
        panel.get_by_text("Saved as my-stock.toml").wait_for()
        results = wb.assess(lab.folder / "my-stock.toml")
        assert results.lengths.sum() == 15 and "linf = 45.5" in results.attrs["settings"]

        every = "[*panel.controls.values(), *panel._form.pages.values()]"
        book.ask(f"[setattr(each.layout, 'display', None) for each in {every}]")
        panel.get_by_label("Decimal mark").wait_for()
        panel.get_by_label("M (per year)").wait_for()
        assert panel.evaluate(CUT_OFF) == []
        assert lab.outside == []
