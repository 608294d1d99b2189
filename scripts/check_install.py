"""Install the package as a class would, in a new environment outside the checkout, and use it.

python scripts/check_install.py wheel   # with the lowest declared versions; also runs the tests
python scripts/check_install.py git     # from the last commit
"""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import tomllib
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ASCII = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def install(python: Path, way: str, folder: Path) -> None:
    pip = [python, "-m", "pip", "--quiet"]
    wanted = [f"git+{ROOT.as_uri()}"]
    if way == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
        lowest = project["dependencies"] + project["optional-dependencies"]["dask"]
        wanted = [
            f"{next(folder.glob('*.whl'))}[test]",
            *(each.replace(">=", "==") for each in lowest),
        ]
    subprocess.run([*pip, "install", "--no-compile", *wanted], check=True)


def use(command: Path, folder: Path) -> None:
    options = {"cwd": folder, "env": ASCII}
    subprocess.run([command, "new", "my course"], check=True, **options)
    subprocess.run([command, "report", "my course/example/stock.toml"], check=True, **options)
    assert (folder / "report" / "results.nc").exists()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    arguments = [command, "lab", "my course", "--no-browser", "--port", port]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **options
    ) as lab:
        try:
            token = re.search(r"token=(\w+)", lab.stdout.readline().decode())[1]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for path in ("tutorials/00-start-here.ipynb", "assessments/herring.ipynb"):
                address = f"http://127.0.0.1:{port}/api/contents/{path}?token={token}"
                assert b'"cells"' in open_when_ready(direct, address)
        finally:
            lab.terminate()


def check_jupyter_settings(python: Path, folder: Path) -> None:
    """Jupyter started without `workbench` must find the settings that keep panels' pictures."""
    code = """
from jupyter_server.services.config import ConfigManager
server = ConfigManager(config_dir_name="").get("jupyter_server_config")
assert server["ServerApp"]["jpserver_extensions"]["workbench.course._extension"]
lab = ConfigManager(config_dir_name="labconfig").get("default_setting_overrides")
assert lab["@jupyter-widgets/jupyterlab-manager:plugin"]["saveState"]
import workbench.course._extension
"""
    subprocess.run([python, "-c", code], check=True, cwd=folder)


def open_when_ready(opener: urllib.request.OpenerDirector, address: str) -> bytes:
    for _ in range(60):
        try:
            return opener.open(address, timeout=60).read()
        except urllib.error.URLError as error:
            if not isinstance(error.reason, ConnectionRefusedError):
                raise
            time.sleep(0.5)
    sys.exit("JupyterLab did not start.")


def main(way: str) -> None:
    with tempfile.TemporaryDirectory(prefix="a class ", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        install(programs / "python", way, folder)
        use(programs / "workbench", folder)
        check_jupyter_settings(programs / "python", folder)
        print(f"Installed by {way}: new, report and lab work.", flush=True)
        if way == "wheel":
            tests = ["-m", "pytest", "-q", "-p", "no:cacheprovider", "tests", *sys.argv[2:]]
            sys.exit(subprocess.call([programs / "python", *tests], cwd=ROOT))


if __name__ == "__main__":
    main(sys.argv[1])
