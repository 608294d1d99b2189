"""The folder of a saved stock file is enough on another computer."""

import os
import shutil

import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench.assessment import Settings, save_stock
from workbench.assessment.settings import _packing

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


def files_in(folder):
    files = (each for each in folder.rglob("*") if each.is_file())
    return {each.relative_to(folder).as_posix(): each.read_bytes() for each in files}


def save(stock, path):
    return save_stock(Settings.load(stock), path, True)


def table(values, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    values.to_pandas().to_csv(path)
    return path


@pytest.fixture
def home(tmp_path):
    """All of the first computer."""
    (tmp_path / "home").mkdir()
    return tmp_path / "home"


@pytest.fixture
def travels(home, tmp_path):
    """Saves a stock, and checks it with nothing left but its folder. Gives the new files."""

    def check(stock, path=home / "out" / "s.toml"):
        expected, before = wb.assess(stock), files_in(home)
        once = files_in(save(stock, path).parent)
        assert files_in(save(stock, path).parent) == once
        before.pop(path.relative_to(home).as_posix(), None)
        assert before.items() <= files_in(home).items()
        new = files_in(home).keys() - before.keys()
        away = path.parent.rename(tmp_path / "away")
        shutil.rmtree(home, ignore_errors=True)
        xr.testing.assert_allclose(wb.assess(away / path.name), expected)
        return {(home / name).relative_to(path.parent).as_posix() for name in new} - {path.name}

    return check


@pytest.fixture
def lowestoft(known, home):
    """The index file of a stock with a survey."""
    flat = xr.ones_like(known.n)
    data = {"catch": known.catch / 1000, "m": 0.2 * flat, "maturity": flat * known.maturity}
    data |= dict.fromkeys(["catch_weight", "stock_weight"], flat * known.weight)
    indices = known.survey.expand_dims(fleet=["survey"]).assign_coords(start=0.0, end=1.0)
    return wb.io.write_lowestoft(xr.Dataset(data), home / "stocks" / "hake", indices=indices)


@pytest.mark.parametrize("name", ["yellowfin", "cod"])
def test_a_panel_saves_an_example_with_its_comments_and_its_data(name, home, tmp_path):
    source = wb.io.example_stock(name)
    panel = wb.widgets.assessment_panel(source)
    panel.set(m=0.3)
    lines = panel.save(home / "mine.toml").read_text("utf-8").splitlines()
    pairs = zip(lines, source.read_text("utf-8").splitlines(), strict=True)
    assert [new[:4] for new, old in pairs if new != old] == ["m = "]
    assert set(files_in(home)) == {"mine.toml", "simulated_catch.csv"}
    found = wb.assess(home.rename(tmp_path / "away") / "mine.toml")
    assert_allclose(found.allowable_catch, panel.result.allowable_catch)


def test_a_package_installed_within_the_folder_is_not_pointed_at(known, home, travels, monkeypatch):
    monkeypatch.setattr(_packing, "bundled", lambda name: home / "venv" / name)
    catch = table(known.catch, home / "venv/data/cod/c.csv")
    assert travels(known.vpa() | plain(catch), home / "s.toml") == {"c.csv"}


def plain(catch):
    return {"catch": {"at_age": catch}, "cohorts": {"terminal_f": 0.5}}


def test_a_file_inside_is_named_and_one_outside_is_copied(known, home, travels):
    stock = known.vpa() | plain(table(known.catch, home / "out/data/c.csv"))
    stock["biology"]["m"] = {"file": table(0.2 + 0 * known.n, home / "m.csv")}
    assert travels(stock) == {"m.csv"}


def test_saving_over_the_source_brings_in_its_data(known, home, travels):
    table(known.catch, home / "c.csv")
    source = home / "out" / "s.toml"
    source.parent.mkdir()
    source.write_text(Settings.load(known.vpa() | plain("../c.csv")).toml())
    assert travels(source, source) == {"c.csv"}


def test_files_of_one_name_keep_it_and_replace_nothing(known, home, travels):
    table(known.catch * 2, home / "out/C.csv")
    stock = known.xsa() | {"catch": {"at_age": table(known.catch, home / "a/c.csv")}}
    stock["index"] = [{"file": table(known.survey, home / "b/c.csv")}]
    stock["tuning"]["fleets"] = ["c"]
    assert travels(stock) == {"s-data/c.csv", "s-data-2/c.csv"}


def test_arrays_replace_no_table_and_keep_their_names(known, home, travels):
    table(known.catch * 2, home / "out/s-catch-at_age.csv")
    stock = known.xsa() | {"index": [{"file": known.survey}]}
    stock["tuning"]["fleets"] = ["index 1"]
    assert travels(stock) == {"s-data/s-catch-at_age.csv", "s-index-0-file.csv"}


@pytest.mark.skipif(os.name == "nt", reason="Links need special rights on Windows.")
def test_a_link_does_not_count_as_inside(known, home, travels):
    (home / "out").mkdir()
    (home / "out/c.csv").symlink_to(table(known.catch, home / "c.csv"))
    assert travels(known.vpa() | plain(home / "out/c.csv")) == {"s-data/c.csv"}


@pytest.mark.parametrize("by", ["index file", "folder", "names"])
def test_a_lowestoft_stock_gets_a_folder_of_its_own(lowestoft, home, travels, by):
    if by == "names":
        lowestoft.unlink()
    names = {f"hake-2/{name}" for name in files_in(lowestoft.parent)}
    (lowestoft.parent / "notes.docx").write_text("private")
    shutil.copytree(lowestoft.parent, home / "out/hake")
    (home / "out/hake/cn.dat").write_text("last year's")
    path = lowestoft if by == "index file" else lowestoft.parent
    assert travels({"catch": {"lowestoft": path}, "tuning": {"peels": 0}}) == names


@pytest.mark.parametrize("place", ["old\\cn.dat", "../cn.dat", "../../b/cn.dat", "{home}/cn.dat"])
@pytest.mark.parametrize("folder", ["out", "stocks/hake"])
def test_the_files_that_an_index_lists_elsewhere_come_too(lowestoft, home, travels, place, folder):
    place = place.format(home=home)
    target = lowestoft.parent / place.replace("\\", "/")
    target.parent.mkdir(exist_ok=True)
    lowestoft.with_name("cn.dat").rename(target)
    lowestoft.write_text(lowestoft.read_text().replace("cn.dat", place))
    new = travels(
        {"catch": {"lowestoft": lowestoft}, "tuning": {"peels": 0}}, home / folder / "s.toml"
    )
    assert (not new) == (folder == "stocks/hake" and place.startswith("old"))


@pytest.mark.parametrize("by_folder", [True, False])
def test_indices_named_by_a_whole_stock_bring_it(known, lowestoft, travels, by_folder):
    path = lowestoft.parent if by_folder else lowestoft
    travels(known.vpa() | {"cohorts": {}, "tuning": {"file": path, "peels": 0}})


@pytest.fixture
def taf(known, home):
    table(known.catch / 1000, home / "taf/data/catage.csv")
    table(known.survey, home / "taf/data/survey.csv")
    return {
        "catch": {"taf": home / "taf"},
        "biology": known.vpa()["biology"],
        "tuning": {"peels": 0},
    }


def test_a_taf_folder_with_one_more_survey_is_not_the_same(known, taf, home, travels):
    shutil.copytree(home / "taf", home / "out/taf")
    table(known.survey**2, home / "out/taf/data/survey_b.csv")
    assert travels(taf) == {"taf-2/data/catage.csv", "taf-2/data/survey.csv"}


def test_no_table_is_added_to_a_taf_folder(known, taf, home, travels):
    taf["catch"]["taf"] = home / "taf/data"
    taf["index"] = [{"name": "b", "file": table(known.survey**2, home / "survey_c.csv")}]
    assert travels(taf, home / "taf/data/s.toml") == {"s-data/survey_c.csv"}


def test_a_taf_folder_above_is_not_pointed_at(taf, home, travels):
    assert travels(taf, home / "taf/data/s.toml") == {"taf/data/catage.csv", "taf/data/survey.csv"}


def test_a_file_that_an_index_lists_and_is_not_read_comes_too(lowestoft, travels):
    lowestoft.with_name("fprop.txt").write_text("Not read")
    lowestoft.write_text(lowestoft.read_text() + "****\n" * 8 + "fprop.txt\n")
    assert "hake/fprop.txt" in travels({"catch": {"lowestoft": lowestoft}, "tuning": {"peels": 0}})


def test_a_vpa2box_file_stands_alone(known, vpa2box, home, travels):
    path = vpa2box(known).rename(home / "box.dat")
    assert travels(known.vpa() | plain(None) | {"catch": {"vpa2box": path}}) == {"box.dat"}


@pytest.mark.parametrize(
    ("key", "folder"),
    [("lowestoft", "cohorts/haddock-north-sea"), ("taf", "files/taf_haddock_iceland")],
)
def test_real_stocks_travel(real, home, travels, key, folder):
    stock = {"until": "cohorts", "catch": {key: real / folder}, "tuning": {"peels": 0}}
    travels(stock | {"cohorts": {"plus_age": 8}, "biology": {"m": 0.2}})


def test_a_failure_leaves_the_folder_as_it_was(lowestoft, home, monkeypatch):
    stock, path = {"catch": {"lowestoft": lowestoft}}, home / "out" / "s.toml"
    path.parent.mkdir()
    path.write_text("# mine")
    before, copy = (files_in(home), sorted(home.rglob("*"))), shutil.copyfile

    def full_disk(source, target):
        if any(target.parent.iterdir()):
            raise OSError(28, "No space left on device")
        copy(source, target)

    with pytest.raises(wb.WorkbenchError, match=r"absent\.csv"):
        save(stock | {"biology": {"m": home.parent / "absent.csv"}}, path)
    monkeypatch.setattr(shutil, "copyfile", full_disk)
    with pytest.raises(wb.WorkbenchError, match="Cannot write"):
        save(stock, path)
    assert (files_in(home), sorted(home.rglob("*"))) == before
