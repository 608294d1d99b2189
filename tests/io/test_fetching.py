import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import workbench as wb


@pytest.fixture
def server(data_sets, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    served = shutil.copytree(data_sets, tmp_path / "served")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        http.mirror = f"http://127.0.0.1:{http.server_port}"
        yield http
        http.shutdown()


def test_fetched_once_then_kept_and_never_overwritten(server, data_sets, tmp_path):
    options = {"folder": tmp_path / "my data", "mirror": server.mirror}
    folder = wb.io.fetch("herring", **options)
    assert (folder / "cn.dat").read_bytes() == (data_sets / "herring/cn.dat").read_bytes()
    assert "ICES" in (folder / "CREDIT.txt").read_text()
    shutil.rmtree(tmp_path / "served/herring")
    assert wb.io.fetch("herring", **options) == folder
    (folder / "cn.dat").write_text("mine")
    with pytest.raises(wb.WorkbenchError, match="Move it away"):
        wb.io.fetch("herring", **options)
    assert (folder / "cn.dat").read_text() == "mine"


def test_a_bad_download_leaves_nothing_and_says_what_to_do(server, tmp_path):
    options = {"folder": tmp_path / "data", "mirror": server.mirror}
    (tmp_path / "served/swordfish/cas.RData").write_text("a hotel's login page")
    with pytest.raises(wb.WorkbenchError, match="checksum is wrong"):
        wb.io.fetch("swordfish", **options)
    assert not any((tmp_path / "data/swordfish").iterdir())
    server.shutdown()
    server.server_close()
    with pytest.raises(wb.WorkbenchError) as error:
        wb.io.fetch("swordfish", **options)
    assert f"{server.mirror}/swordfish/cas.RData" in str(error.value)
    assert str(tmp_path / "data" / "swordfish") in str(error.value)
