"""What was released keeps working. A number moves only for a correction that is named here."""

import json
import shutil
from pathlib import Path

import pin_release
import pytest
from numpy.testing import assert_allclose

import workbench as wb
from workbench.cli import main

RELEASE = Path(__file__).with_name("16615e0")
SURFACE = json.loads((RELEASE / "surface.json").read_text("utf-8"))
pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


def test_every_name_takes_the_calls_that_it_took():
    now = pin_release.public_names()
    assert [name for name in SURFACE["names"] if name not in now] == []
    for name, released in SURFACE["names"].items():
        if released is None:
            continue
        positional = [each for each in released if each.startswith("positional")]
        assert now[name][: len(positional)] == positional, name
        assert set(released) <= set(now[name]), name
        added = set(now[name]) - set(released)
        assert all("=" in each or each.startswith("var_") for each in added), name


def test_panels_keep_their_controls():
    now = pin_release.controls()
    for panel, controls in SURFACE["controls"].items():
        assert set(controls) <= set(now[panel]), panel


@pytest.mark.parametrize(
    ("command", "flags"),
    [("report", ["--out", "--scheduler"]), ("new", []), ("lab", ["--port", "--no-browser"])],
)
def test_commands_keep_their_flags(command, flags, capsys):
    with pytest.raises(SystemExit) as stopped:
        main([command, "--help"])
    text = capsys.readouterr().out
    assert stopped.value.code == 0 and all(flag in text for flag in flags)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """The released stock files, beside the simulated data that they name."""
    folder = shutil.copytree(wb.io.example_stock().parent, tmp_path_factory.mktemp("pin") / "data")
    for path in RELEASE.glob("*.toml"):
        shutil.copyfile(path, folder / path.name)
    return folder


def compare(now, released, dims, moved=()):
    for name in dims:
        assert " ".join(now[name].dims) == dims[name], name
        assert now[name].attrs["units"] == released[name].attrs.get("units", now[name].units), name
        value = now[name].sum() if now[name].size > pin_release.LARGEST else now[name]
        if value.dtype.kind in "OU":
            assert value.values.tolist() == released[name].values.tolist(), name
        elif name not in moved:
            assert_allclose(value, released[name], rtol=1e-7, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("example", SURFACE["results"])
def test_examples_keep_their_numbers_but_for_the_corrections(
    example, examples, moved_by_corrections
):
    released = wb.io.read_results(RELEASE / f"{example}.nc")
    now = wb.assess(examples / f"{example}.toml")
    compare(now, released, SURFACE["results"][example], moved_by_corrections)
    assert set(released.attrs) <= set(now.attrs)


@pytest.mark.parametrize("example", SURFACE["results"])
def test_undoing_the_corrections_gives_every_released_number(example, examples, monkeypatch):
    weigh = wb.growth.weight_in_stock
    monkeypatch.setattr(wb.growth, "weight_in_stock", lambda *given: weigh(*given[:3], 0.0, None))
    released = wb.io.read_results(RELEASE / f"{example}.nc")
    now = wb.assess(examples / f"{example}.toml", changes={"biology.weights_from": "mean-length"})
    compare(now, released, SURFACE["results"][example])


def test_correction_stock_weights_have_the_birthday_of_the_catch():
    results = wb.assess(changes={"biology.weights_from": "mean-length"})
    on_new_years_day = wb.growth.yellowfin(results.age - 1 / 24)
    assert_allclose(results.stock_weight.isel(year=0), 2.1527e-5 * on_new_years_day**2.976)
