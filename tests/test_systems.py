"""Windows and macOS, simulated: each test makes the system refuse what those would refuse."""

import ast
import errno
import io
import ntpath
import os
import runpy
import shutil
import stat
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest

import workbench as wb
from workbench import cli
from workbench._core import refusals, windows
from workbench._core.files import is_stray, relative_path, staged, staged_file, why_unreadable
from workbench.assessment import as_code, save_stock
from workbench.assessment.report import _writing
from workbench.assessment.settings import Settings
from workbench.course import _copying

TABLE = pd.DataFrame({"n": [1]})
posix_only = pytest.mark.skipif(os.name == "nt", reason="This simulation needs POSIX paths.")


def refusal(winerror, *paths, number=errno.EACCES):
    error = OSError(number, "Refused")
    error.winerror = winerror
    error.filename, error.filename2 = (*map(str, paths), None)[:2]
    return error


def texts(folder):
    return {each.name: each.is_file() and each.read_text("utf-8") for each in folder.iterdir()}


def write(folder, text, names=("a.csv", "b.csv", "c.csv")):
    with staged(folder) as scratch:
        for name in names:
            (scratch / name).write_text(text)


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(windows, "RUNNING", True)
    monkeypatch.setattr(windows, "time", SimpleNamespace(sleep=lambda seconds: None))
    if os.name != "nt":  # two slashes stand for \\?\: the same place, spelt in another way
        monkeypatch.setattr(windows, "_extended", lambda path: f"/{Path(path).absolute()}")


@pytest.fixture
def on_macos(monkeypatch):
    monkeypatch.setattr(windows, "RUNNING", False)
    monkeypatch.setattr(refusals, "_ON_MACOS", True)


@pytest.fixture
def refuse_moves(on_windows, monkeypatch):
    """Takes a function from a move's two ends to the number of Windows's error, if any."""
    replace = os.replace

    def install(rule):
        def guarded(source, target):
            if winerror := rule(Path(source), Path(target)):
                raise refusal(winerror, source, target)
            replace(source, target)

        monkeypatch.setattr(os, "replace", guarded)

    return install


@pytest.fixture
def path_limit(on_windows, monkeypatch):
    def limited(function, longest, winerror):
        def guarded(*arguments, **options):
            paths = [each for each in arguments[:2] if isinstance(each, str | Path)]
            if any(len(str(each)) > longest and str(each)[:2] != "//" for each in paths):
                raise refusal(winerror, *paths, number=errno.ENOENT)
            return function(*arguments, **options)

        return guarded

    monkeypatch.setattr(os, "mkdir", limited(os.mkdir, 247, 206))
    monkeypatch.setattr(os, "replace", limited(os.replace, 259, 3))
    monkeypatch.setattr(io, "open", limited(io.open, 259, None))


def folder_of_length(length, within):
    return within / ("x" * (length - len(str(within)) - 1))


@pytest.fixture
def quick_report(monkeypatch, results):
    """Stands in for the kernel, and notes the folder that it was given."""
    folders = []

    def execute(notebook, folder, progress):
        folders.append(folder)
        wb.io.write_netcdf(results[["ssb"]], folder / "results.nc")

    monkeypatch.setattr(_writing, "_execute", execute)
    monkeypatch.setattr(_writing, "render_page", lambda notebook, name: "page")
    return folders


# Permissions


def test_a_folder_that_may_not_be_written_is_tried_once(tmp_path, on_windows, monkeypatch):
    tries, mkdir = [], os.mkdir

    def denied(path, *arguments):
        if Path(path).parent == tmp_path / "closed":
            tries.append(path)
            assert len(tries) == 1
            raise refusal(5, path)
        mkdir(path, *arguments)

    monkeypatch.setattr(os, "mkdir", denied)
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    with pytest.raises(wb.WorkbenchError, match="closed: you may not write there"):
        wb.io.write_csv(TABLE, tmp_path / "closed/a.csv")
    wb.io.write_csv(TABLE, tmp_path / "another/a.csv")


def test_no_file_of_a_report_is_born_in_a_private_folder(tmp_path, quick_report, monkeypatch):
    """On Windows such a file stays private wherever it is moved."""
    private, mkdir, replace, arrived = [], os.mkdir, os.replace, []

    def noting(path, mode=0o777):
        private.extend([Path(path)] * (mode == 0o700))
        mkdir(path, mode)

    def checking(source, target):
        if tmp_path in Path(target).parents:
            assert not set(private) & set(Path(source).parents)
            arrived.append(Path(target).name)
        replace(source, target)

    for name, function in {"mkdir": noting, "replace": checking, "rename": checking}.items():
        monkeypatch.setattr(os, name, function)
    wb.assessment.write_report(out=tmp_path)
    assert "results.nc" in arrived


# Files that are open


@pytest.mark.parametrize("winerror", [32, 5])
def test_a_file_open_in_excel_is_named_and_nothing_changes(winerror, tmp_path, refuse_moves):
    write(tmp_path, "old")
    before, held = texts(tmp_path), {tmp_path / "b.csv"}
    refuse_moves(lambda *ends: held & set(ends) and winerror)
    certainty = "is" if winerror == 32 else "may be"
    with pytest.raises(wb.WorkbenchError, match=rf"b\.csv: it {certainty} open in .* Close it"):
        write(tmp_path, "new")
    assert texts(tmp_path) == before
    held.clear()
    write(tmp_path, "new")
    assert texts(tmp_path) == dict.fromkeys(before, "new")


@pytest.mark.skipif(os.name != "nt", reason="Only Windows locks a file that is open.")
def test_a_file_that_is_really_open(tmp_path):
    write(tmp_path, "old")
    with (tmp_path / "b.csv").open(), pytest.raises(wb.WorkbenchError, match=r"b\.csv: .*Close it"):
        write(tmp_path, "new")
    assert set(texts(tmp_path).values()) == {"old"}


def test_a_virus_scanner_is_waited_for(tmp_path, refuse_moves, monkeypatch):
    waited = []
    monkeypatch.setattr(windows.time, "sleep", waited.append)
    refuse_moves(lambda source, target: sum(waited) < 1.5 and 32)
    write(tmp_path, "new")
    assert set(texts(tmp_path).values()) == {"new"}


@pytest.fixture
def stuck(tmp_path, refuse_moves):
    """The new c.csv cannot move in, and by then a program has opened the new b.csv."""
    write(tmp_path, "old")
    opened = tmp_path / "b.csv"

    def rule(source, target):
        is_open = opened in (source, target) and opened.exists() and opened.read_text() == "new"
        return (is_open or source.parts[-2:] == ("new", "c.csv")) and 32

    refuse_moves(rule)
    with pytest.raises(wb.WorkbenchError, match=r"c\.csv: it is open.* holds b\.csv, ") as error:
        write(tmp_path, "new")
    return str(error.value)


def test_an_undoing_that_meets_a_locked_file_loses_nothing(stuck, tmp_path, refuse_moves):
    (kept,) = tmp_path.glob(".workbench-*/old")
    assert str(kept) in stuck and texts(kept) == {"b.csv": "old"}
    write(tmp_path, "old", ["d.csv"])  # while it is still open
    assert texts(kept) == {"b.csv": "old"}
    refuse_moves(lambda *ends: None)
    write(tmp_path, "old", ["d.csv"])
    assert texts(tmp_path) == {f"{name}.csv": "old" for name in "abcd"}


def test_a_file_saved_since_is_not_replaced_by_the_one_set_aside(stuck, tmp_path):
    (tmp_path / "b.csv").write_text("edited")
    os.utime(tmp_path / "b.csv", (time.time() + 60,) * 2)
    write(tmp_path, "old", ["d.csv"])
    assert texts(tmp_path) == {"a.csv": "old", "b.csv": "edited", "c.csv": "old", "d.csv": "old"}


def test_a_folder_that_cannot_be_removed_hides_no_result_and_no_error(
    tmp_path, on_windows, monkeypatch
):
    def in_use(path, **options):
        raise refusal(32, path)

    write(tmp_path, "old")
    with monkeypatch.context() as patch:
        patch.setattr(os, "rmdir", in_use)
        write(tmp_path, "new")
        patch.setattr(shutil, "rmtree", in_use)
        write(tmp_path, "newer")
        with pytest.raises(ZeroDivisionError), staged(tmp_path / "made" / "deep"):
            raise ZeroDivisionError
    for each in tmp_path.glob(".workbench-*"):
        os.utime(each, (0, 0))
    write(tmp_path, "newer", ["d.csv"])
    assert texts(tmp_path) == {f"{name}.csv": "newer" for name in "abcd"} | {"made": False}


def test_a_read_only_file_leaves_no_scratch_folder(tmp_path, on_windows, monkeypatch):
    def unlink(path, *, dir_fd=None, unlink=os.unlink):
        if not os.stat(path, dir_fd=dir_fd).st_mode & stat.S_IWRITE:
            raise refusal(5, path)
        unlink(path, dir_fd=dir_fd)

    write(tmp_path, "old", ["a.csv"])
    (tmp_path / "a.csv").chmod(stat.S_IREAD)
    monkeypatch.setattr(os, "unlink", unlink)
    write(tmp_path, "new", ["a.csv"])
    assert texts(tmp_path) == {"a.csv": "new"}


def test_a_folder_or_a_file_in_the_way_is_not_called_open(tmp_path):
    (tmp_path / "a.csv").mkdir()
    with pytest.raises(wb.WorkbenchError, match=r"a\.csv: a folder has that name"):
        write(tmp_path, "new")
    write(tmp_path, "new", ["b.csv"])
    with pytest.raises(wb.WorkbenchError, match=r"b\.csv: a file stands where a folder"):
        write(tmp_path / "b.csv", "new")


def test_a_full_disk(tmp_path):
    with pytest.raises(wb.WorkbenchError, match="disk is full"), staged(tmp_path):
        raise OSError(errno.ENOSPC, "No space left on device")


def test_the_kernel_works_outside_the_report_folder(tmp_path, quick_report):
    wb.assessment.write_report(out=tmp_path)
    assert tmp_path not in quick_report[0].parents and not quick_report[0].exists()
    assert {each.name for each in tmp_path.iterdir()} == {
        *("report.html", "report.ipynb", "results.nc")
    }


def test_a_report_keeps_an_input_whose_name_differs_only_in_case(stock_file, quick_report):
    folder = stock_file.parent
    (folder / "simulated_catch.csv").rename(folder / "Table_Fit.csv")
    if not (folder / "table_fit.csv").exists():  # here case matters: give the file both names
        os.link(folder / "Table_Fit.csv", folder / "table_fit.csv")
    stock_file.write_text(stock_file.read_text().replace("simulated_catch", "Table_Fit"))
    with pytest.raises(wb.WorkbenchError, match="would replace its input"):
        wb.assessment.write_report(stock_file, out=folder)
    assert wb.assessment.write_report(stock_file, out=folder / "another").exists()


# Long paths and forbidden names


@posix_only
def test_the_longest_path_that_fits_is_written_and_replaced(tmp_path, path_limit, quick_report):
    folder = folder_of_length(246, tmp_path)
    for _ in range(2):
        assert wb.assessment.write_report(out=folder).read_text() == "page"
    assert len(str(folder / "report.ipynb")) == 259 and len(list(folder.iterdir())) == 3
    long_name = folder_of_length(259, tmp_path)
    with staged_file(long_name) as path:
        path.write_text("fits")
    assert long_name.read_text() == "fits"


@posix_only
@pytest.mark.parametrize(("length", "told"), [(247, 260), (248, 248)], ids=["file", "folder"])
def test_a_path_that_is_too_long_is_called_so(length, told, tmp_path, path_limit):
    with pytest.raises(wb.WorkbenchError, match=f"has {told} characters.* shorter path"):
        wb.io.write_csv(TABLE, folder_of_length(length, tmp_path) / "12345678.csv")
    assert texts(tmp_path) == {}
    wb.io.write_csv(TABLE, folder_of_length(246, tmp_path) / "12345678.csv")


@pytest.mark.parametrize(
    ("path", "extended"),
    [
        ("C:/fish/../cod/a", r"\\?\C:\cod\a"),
        (r"\\server\share\a", r"\\?\UNC\server\share\a"),
        (r"\\?\C:\a", r"\\?\C:\a"),
    ],
)
def test_the_spelling_that_has_no_limit(path, extended):
    assert windows._extended(path) == extended


@pytest.mark.parametrize("name", ["at 12:30.csv", "why?.csv", "NUL", "aux.csv", 'out"', "out "])
def test_forbidden_names_are_refused_before_writing(name, tmp_path, on_windows):
    for path in (tmp_path / name, tmp_path / name / "a.csv"):
        with pytest.raises(wb.WorkbenchError, match=r"Windows .*another name"), staged_file(path):
            pytest.fail("It began to write.")
    assert texts(tmp_path) == {}


def test_other_names_and_other_systems_are_free(on_windows, monkeypatch):
    for path in (r"C:\auxis\..\console.csv", r"\\?\C:\été\com10", r"\\server\share\null.csv"):
        assert windows.forbidden_name(PureWindowsPath(path)) is None
    with pytest.raises(wb.WorkbenchError, match="device"):
        save_stock(Settings.load(None), Path(tempfile.gettempdir(), "con.toml"), True)
    monkeypatch.setattr(windows, "RUNNING", False)
    assert windows.forbidden_name(Path("aux.csv")) is None


# Reading


def reading(path):
    with pytest.raises(OSError) as error:
        path.read_bytes()
    return why_unreadable(path, error.value)


def test_why_a_file_is_not_found(tmp_path, on_macos):
    for name in ("catch.csv", "._effort.csv", ".ages.csv.icloud"):
        (tmp_path / name).touch()
    assert "Did you mean 'catch.csv'" in reading(tmp_path / "cach.csv")
    assert "Check its name" in reading(tmp_path / "effort.csv")
    assert "Check its name" in reading(tmp_path / "absent" / "effort.csv")
    assert "in the cloud" in reading(tmp_path / "ages.csv")
    assert "it is a folder" in reading(tmp_path)
    assert "forward slashes" in reading(tmp_path / "data\numbers.csv")
    if os.name != "nt":
        assert "drive of Windows" in reading(tmp_path / "C:/fish/a.csv")
        assert "Shorten it" in reading(tmp_path / ("x" * 300))


def test_why_windows_cannot_read(tmp_path, on_windows, monkeypatch):
    path, denied, invalid = tmp_path / "a.csv", OSError(13, "Denied"), OSError(22, "Invalid")
    path.touch()
    assert f"{path}: it may be open in another program" in why_unreadable(path, denied)
    assert "it is a folder" in why_unreadable(tmp_path, denied)
    assert "does not allow '?'" in why_unreadable(tmp_path / "a?.csv", invalid)
    assert "Invalid. Check the file" in why_unreadable(path, invalid)
    for mark in ({"st_file_attributes": 0x400020}, {"st_flags": 0x40000000}):
        with monkeypatch.context() as patch:
            patch.setattr(Path, "stat", lambda path, mark=mark: SimpleNamespace(**mark))
            message = why_unreadable(path, invalid)
        assert "in the cloud" in message


@posix_only
def test_a_file_that_lies_too_deep_is_not_called_missing(tmp_path, path_limit):
    path = folder_of_length(260, tmp_path)
    assert "There is no file" in reading(path)
    windows.unlimited(path).write_text("deep")
    assert "has 260 characters" in reading(path)


def test_why_macos_cannot_read(tmp_path, on_macos):
    path = tmp_path / "a.csv"
    assert "Privacy & Security" in why_unreadable(path, OSError(errno.EPERM, "Not permitted"))
    assert why_unreadable(path, OSError(errno.EACCES, "Denied")).endswith("or for a copy.")
    assert "in the cloud" in why_unreadable(path, OSError(errno.EDEADLK, "Deadlock avoided"))


# Backslashes


def loaded(folder, text):
    (folder / "s.toml").write_text(text, encoding="utf-8")
    return Settings.load(folder / "s.toml")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"data\numbers.csv"', "data/numbers.csv"),
        (r'"data\tuning.csv"', "data/tuning.csv"),
        (r'"..\b\f\r.csv"', "../b/f/r.csv"),
        (r'"C:\Users\x\catch.csv"', "C:/Users/x/catch.csv"),
        (r'"C:\\Users\x\\catch.csv"', "C:/Users/x/catch.csv"),
        (r'"\\server\share\catch.csv"', "//server/share/catch.csv"),
        (r'"\\nas\tuna\n.csv"', "//nas/tuna/n.csv"),
        (r'"\\\\nas\\tuna\\n.csv"', "//nas/tuna/n.csv"),
        (r'"data\\numbers.csv"', "data/numbers.csv"),
        (r"'data\numbers.csv'", "data/numbers.csv"),
        (r"'\\nas\tuna\n.csv'", "//nas/tuna/n.csv"),
        (r'"data\\donn\u00e9es.csv"', "data/données.csv"),
        (r'"data\U20190101.csv"', "data/U20190101.csv"),
        (r'"l' + "'" + r'été #2\n.csv"', "l'été #2/n.csv"),
        ('"data\\north\\"', "data/north/"),
        ('"data\\"', "data/"),
    ],
)
def test_a_path_means_what_its_writer_meant(written, meant, tmp_path):
    settings = loaded(
        tmp_path,
        f"""biology.maturity = {written}  # Ann's "old" one
        biology.m = {{ file = {written}, column = "m\\tx" }}
        [catch]  # the 6" mesh
        "at_age" = {written}
        [[index]]
        file = {written}""",
    )
    assert list(settings.files().values()) == [tmp_path / meant] * 4
    assert settings.peek("biology.m.column") == "m\tx"
    assert tomllib.loads(settings.toml())["index"] == [{"file": meant}]


def test_escapes_keep_their_meaning_outside_paths(tmp_path):
    text = "\n".join(
        [
            r'name = "data\tuning \"A\", \u00e9"',
            r'note = """one\n',
            r'at_age = "data\numbers.csv"',
            '"""',
            "[catch]",
            r'columns = { n = "a\nb" }',
            r'select = { "a\tb" = "c\td", file = "e\tf" }',
            "[[index]]",
            "name = '''it's",
            r'file = "a\tb"' + "'''",
        ]
    )
    assert loaded(tmp_path, text).content == tomllib.loads(text)


@pytest.mark.parametrize("before", ["# '''", 'name = """\n\'\'\'\n"""', "name = '''\n\"\"\"\n'''"])
def test_quotes_in_a_comment_or_a_long_text_hide_no_path(before, tmp_path):
    text = f"{before}\ncatch.at_age = \"a\\n.csv\"\nnote = '''x''' # \"\"\""
    assert loaded(tmp_path, text).catch.at_age == "a/n.csv"


def test_a_false_escape_outside_a_path_names_its_line_and_a_cure(tmp_path):
    text = 'catch.at_age = "C:\\Users\\a.csv"\nnote = "from C:\\Users"'
    with pytest.raises(wb.WorkbenchError, match=r"line 2.*single quotes"):
        loaded(tmp_path, text)
    assert loaded(tmp_path, text.replace('"', "'")).top.note == "from C:\\Users"


def test_the_file_behind_a_backslash_is_found(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/numbers.csv").write_text("year,1,2\n2001,100,50\n2002,90,60\n")
    rest = "\nuntil = 'cohorts'\nbiology.m = 0.2\ncohorts.terminal_f = 0.5"
    path = loaded(tmp_path, r'catch.at_age = "data\numbers.csv"' + rest).path
    assert wb.assess(path).catch.sum() == 300


def test_code_has_forward_slashes():
    changes = {"catch.at_length": PureWindowsPath(r"D:\a\b.csv"), "note": "a\\b"}
    changes |= {"index.spring.file": "c\\d.csv", "biology.m": {"file": "e\\f.csv"}}
    for settings in (Settings.load(None), Settings.load({})):
        code = as_code(settings, changes)
        assert all(each in code for each in ('"D:/a/b.csv"', r'"a\\b"', '"c/d.csv"', '"e/f.csv"'))


def test_a_file_on_another_drive_gets_its_full_path(stock_file, quick_report, monkeypatch):
    monkeypatch.setattr(os.path, "relpath", lambda *_, real=ntpath.relpath: real("C:/a", "D:/b"))
    monkeypatch.chdir(stock_file.parent)
    assert relative_path(Path("stock.toml"), Path("out")) == stock_file.as_posix()
    saved = save_stock(Settings.load("stock.toml"), Path("out/s.toml"), False)
    catch = tomllib.loads(saved.read_text("utf-8"))["catch"]["at_length"]
    assert catch == "simulated_catch.csv" and saved.with_name(catch).is_file()  # a copy
    page = wb.assessment.write_report("stock.toml", out="out")
    assert stock_file.as_posix() in nbformat.read(page.with_suffix(".ipynb"), 4).cells[0].source


# The event loop

PROACTOR = """
import asyncio, sys, warnings
import nbformat, zmq.asyncio
import workbench as wb
from workbench.assessment.report import _writing

if sys.platform != "win32":  # zmq's own code for Windows, which takes our loop for a Proactor
    asyncio.ProactorEventLoop = asyncio.SelectorEventLoop
    zmq.asyncio._get_selector = zmq.asyncio._get_selector_windows
code = "import workbench as wb, xarray; wb.io.write_netcdf(xarray.Dataset(), 'results.nc')"
cells = [nbformat.v4.new_code_cell(metadata={"tags": ["parameters"]}), nbformat.v4.new_code_cell(code)]
nbformat.read = lambda *_, **__: nbformat.v4.new_notebook(cells=cells)
_writing.render_page = lambda *_: "page"
warnings.filterwarnings("error", "Proactor")
before = list(warnings.filters)

async def in_a_notebook():
    wb.assessment.write_report(out="second")

wb.assessment.write_report(out="first")
asyncio.run(in_a_notebook())
assert [each for each in warnings.filters if "Proactor" in str(each)] == before[:1]
"""


def test_a_report_gives_no_proactor_warning_in_a_script_or_a_notebook(tmp_path):
    command = [sys.executable, "-c", PROACTOR]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert run.returncode == 0 and b"Proactor" not in run.stderr, run.stderr
    assert (tmp_path / "second/results.nc").exists()


# Stray files

STRAYS = (".DS_Store", "._catch.csv", "Thumbs.db", "Desktop.ini", "~$catch.xlsx")


def test_strays_are_told_by_their_own_name():
    assert all(is_stray(Path("data", name)) for name in STRAYS)
    assert not any(is_stray(Path(".data", name)) for name in ("catch.csv", "_a.csv", "~a.csv"))


@pytest.mark.parametrize("own", [(), ("mine.ipynb",)], ids=["only strays", "a notebook too"])
def test_lab_fills_a_folder_that_looks_empty(own, tmp_path, monkeypatch):
    monkeypatch.setattr(cli, "open_lab", lambda *arguments: None)
    for name in (*STRAYS, *own):
        (tmp_path / name).touch()
    assert cli.main(["lab", str(tmp_path)]) == 0
    assert (tmp_path / "tutorials").exists() == (not own)


def test_the_whole_course_is_copied_without_strays(root, tmp_path, monkeypatch):
    source = shutil.copytree(root / "data/yellowfin", tmp_path / "source")
    names = {each.name for each in source.iterdir()} - set(STRAYS)
    (source / ".ipynb_checkpoints").mkdir()
    for name in (*STRAYS, ".ipynb_checkpoints/a.ipynb"):
        (source / name).touch()
    monkeypatch.setattr(_copying, "bundled", lambda *parts: source)
    _copying.copy_course(tmp_path / "course")
    assert {each.name for each in (tmp_path / "course/example").iterdir()} == names


def test_a_file_and_its_macos_shadow_move_as_one(tmp_path, monkeypatch):
    def replace(source, target, replace=os.replace):
        replace(source, target)
        if (shadow := source.with_name(f"._{source.name}")).exists():
            replace(shadow, target.with_name(shadow.name))

    monkeypatch.setattr(os, "replace", replace)
    for text in ("old", "new"):
        write(tmp_path, text, ["#1.csv", "._#1.csv"])
    assert texts(tmp_path) == {"#1.csv": "new", "._#1.csv": "new"}


def test_a_tilde_that_the_shell_left_is_the_home_folder(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(cli, "open_lab", lambda folder, *rest: opened.append(folder))
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert cli.main(["lab", "~/course"]) == 0
    assert opened == [tmp_path / "course"] and list(texts(tmp_path)) == ["course"]


# start.py


@pytest.fixture
def start(root, tmp_path):
    """Its names, in a copy of its own."""
    shutil.copyfile(root / "pyproject.toml", tmp_path / "pyproject.toml")
    script = shutil.copyfile(root / "start.py", tmp_path / "start.py")
    names = runpy.run_path(str(script))["main"].__globals__
    names["subprocess"] = SimpleNamespace(
        call=lambda *_, **__: 0, CalledProcessError=subprocess.CalledProcessError
    )
    names["venv"] = SimpleNamespace(create=lambda folder, **_: folder.mkdir(exist_ok=True))
    return names


def test_start_gets_to_its_message_on_the_python_of_macos(root, start):
    ast.parse((root / "start.py").read_text("utf-8"), feature_version=(3, 8))
    assert isinstance(start["run"].__annotations__["folder"], str)  # 3.9 cannot compute `a | b`


def test_start_knows_an_environment_from_another_computer(start):
    start["set_up"]("")  # which leaves no Python in it
    with pytest.raises(SystemExit, match="Delete that folder"):
        start["set_up"]("")
    shutil.rmtree(start["ENVIRONMENT"])
    start["set_up"]("")


def test_start_explains_an_environment_in_use(start):
    def in_use(folder, **options):
        raise refusal(32, folder)

    start["venv"].create, start["ON_WINDOWS"] = in_use, True
    with pytest.raises(SystemExit, match=r"Close JupyterLab.*short path"):
        start["set_up"]("")


def test_start_prints_any_folder_name(start, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    start.update(ENVIRONMENT=start["ROOT"] / "Łódź", run=lambda command: 0)
    assert start["main"](["report"]) == 0
