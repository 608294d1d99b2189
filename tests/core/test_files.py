import subprocess
import sys
from pathlib import Path

import pytest

import workbench as wb
from workbench._core.files import staged

WRITER = """
import sys
from pathlib import Path
from workbench._core.files import staged
with staged(Path(sys.argv[1])) as scratch:
    (scratch / "half").write_text("half")
    print("writing", flush=True)
    sys.stdin.read()
"""


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def write(folder, name):
    with staged(folder) as scratch:
        (scratch / name).write_text("new")


def test_a_killed_run_is_cleared_away_and_a_living_one_is_not(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], **pipes) as other:
        other.stdout.readline()
        write(tmp_path, "a")
        assert len(list(tmp_path.glob(".workbench-*/new/half"))) == 1
        other.kill()
        other.stdout.read()  # on Windows that killed a launcher, and Python itself dies later
    write(tmp_path, "b")
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a", "b"]


def test_files_that_a_killed_run_had_moved_aside_come_back(tmp_path):
    for part in ("old", "new"):
        (tmp_path / ".workbench-x" / part).mkdir(parents=True)
        (tmp_path / ".workbench-x" / part / "report.html").write_text(part)
    write(tmp_path, "a")
    assert contents(tmp_path) == {tmp_path / "report.html": b"old", tmp_path / "a": b"new"}


def test_a_locked_file_undoes_the_whole_swap(tmp_path, monkeypatch):
    for name in "abc":
        (tmp_path / name).write_text("old")
    before, replace = contents(tmp_path), Path.replace

    def locked(path, target):
        if path.name == "c" and path.parent.name == "new":
            raise PermissionError(13, "Permission denied", str(path), None, str(target))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(wb.WorkbenchError, match=r"c: .*you may not"), staged(tmp_path) as scratch:
        for name in "abc":
            (scratch / name).write_text("new")
    assert contents(tmp_path) == before
