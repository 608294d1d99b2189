import os
import signal
import subprocess
import sys

import pytest

from workbench.cli import main


def test_new_restores_what_is_missing_and_keeps_edits(tmp_path, capsys):
    assert main(["new", str(tmp_path)]) == 0
    edited, removed = tmp_path / "example/stock.toml", next(tmp_path.glob("tutorials/*.ipynb"))
    edited.write_text("mine")
    removed.unlink()
    assert main(["new", str(tmp_path)]) == 0
    assert edited.read_text() == "mine"
    assert removed.exists()
    assert "Copied 1 file " in capsys.readouterr().out


def test_bad_paths_give_a_message(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["new", str(tmp_path / "file")]) == 1
    assert main(["report", str(tmp_path / "absent.toml"), "--out", str(tmp_path / "out")]) == 1
    assert "There is no file" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to a group of processes.")
@pytest.mark.parametrize("during", ["the installation", "the command"])
def test_ctrl_c_in_start_shows_no_traceback(during, root, tmp_path):
    waiting = "print('going', flush=True); time.sleep(60)"
    (tmp_path / "workbench.py").write_text(
        f"import time\ntry: {waiting}\nexcept KeyboardInterrupt: exit(130)"
    )
    code = f"""
import runpy, signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)
main = runpy.run_path({str(root / "start.py")!r})["main"]
def set_up(extras): {waiting if during == "the installation" else "pass"}
main.__globals__.update(set_up=set_up, PYTHON=sys.executable)
sys.exit(main(["report"]))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=tmp_path, start_new_session=True, **pipes
    ) as run:
        assert run.stdout.readline() == "going\n"
        os.killpg(run.pid, signal.SIGINT)
        assert "Traceback" not in run.stderr.read() and run.wait(30) == 130
