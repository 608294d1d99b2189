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
