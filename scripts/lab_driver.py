"""Real JupyterLab in headless Chromium, for the tests, the benchmark and the screenshot."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat

_KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
_ASK = f"""async code => {{
    const reply = await {_KERNEL}.requestExecute(
        {{code: "", silent: true, user_expressions: {{answer: code}}}}).done;
    return reply.content.user_expressions.answer;
}}"""
# Milliseconds from a key press until the frame after the new picture has loaded.
_PRESS = """async ([handle, key]) => {
    const area = handle.closest(".jp-OutputArea"), picture = () => area.querySelector("img");
    const frame = () => new Promise(requestAnimationFrame);
    const before = picture().src, start = performance.now();
    handle.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
    while (!picture() || picture().src === before || !picture().complete) {
        if (performance.now() - start > 30000) throw Error("The picture did not change.");
        await frame();
    }
    await frame();
    return performance.now() - start;
}"""


def chromium() -> str | None:
    names = [os.environ.get("WORKBENCH_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    # On Windows and macOS a browser is not on the PATH.
    names += [
        os.path.expandvars(r"%ProgramFiles%\Google\Chrome\Application\chrome.exe"),
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    ]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def browser() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    off = ["gpu", "quic", "background-networking", "component-update", "sync"]
    with sync_playwright() as playwright:
        arguments = ["--no-first-run", *(f"--disable-{flag}" for flag in off)]
        yield playwright.chromium.launch(executable_path=chromium(), args=arguments)


class Notebook:
    """One open notebook whose cells have run."""

    def __init__(self, page: Any, path: Path):
        self.page, self.path = page, path

    def command(self, name: str, **arguments: Any) -> None:
        self.page.evaluate(
            "async ([name, args]) => { await window.jupyterapp.commands.execute(name, args); }",
            [name, arguments],
        )

    def ask(self, expression: str) -> Any:
        """The value in the kernel of an expression that JSON can hold."""
        code = f"__import__('IPython').display.Pretty(__import__('json').dumps({expression}))"
        answer = self.page.evaluate(_ASK, code)
        assert answer["status"] == "ok", answer
        return json.loads(answer["data"]["text/plain"])

    def slider(self, label: str, number: int = 0) -> Any:
        row = self.page.locator(".widget-slider", has=self.page.get_by_text(label))
        return row.nth(number).locator(".noUi-handle")

    def press(self, handle: Any, key: str = "ArrowRight") -> float:
        """Press a key on a slider, wait for the new picture, and return the seconds that it took."""
        return self.page.evaluate(_PRESS, [handle.element_handle(), key]) / 1000

    def until(self, expression: str) -> None:
        deadline = time.monotonic() + 30
        while not self.ask(f"bool({expression})"):
            assert time.monotonic() < deadline, f"never true: {expression}"
            self.page.wait_for_timeout(100)


class Lab:
    def __init__(self, browser: Any, folder: Path, address: str):
        self.browser, self.folder, self.count = browser, folder, 0
        self.base, self.token = address.split("/lab?token=")
        self.outside: list[str] = []

    @contextmanager
    def notebook(self, *cells: str, height: int = 768) -> Iterator[Notebook]:
        self.count += 1
        path = self.folder / f"notebook-{self.count}.ipynb"
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        sources = [nbformat.v4.new_code_cell(cell) for cell in cells]
        nbformat.write(nbformat.v4.new_notebook(cells=sources, metadata=kernel), path)
        page = self.browser.new_page(viewport={"width": 1366, "height": height})
        page.set_default_timeout(90_000)
        page.route(lambda url: not url.startswith((self.base, "blob:", "data:")), self._refuse)
        page.goto(
            f"{self.base}/lab/workspaces/w{self.count}/tree/{path.name}?token={self.token}&reset"
        )
        page.wait_for_selector(".jp-Notebook .jp-Cell")
        page.wait_for_function(f"{_KERNEL}?.status === 'idle'")
        notebook = Notebook(page, path)
        notebook.command("notebook:run-all-cells")
        page.wait_for_selector(".jp-OutputArea img, .jp-RenderedText[data-mime-type$=stderr]")
        try:
            yield notebook
        finally:
            page.evaluate(f"{_KERNEL}.shutdown()")
            page.close()

    @contextmanager
    def visit(self, path: str, query: str = "") -> Iterator[Any]:
        """A new browser window at a path of the server. Any kernel outlives it."""
        page = self.browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(90_000)
        page.route(lambda url: not url.startswith((self.base, "blob:", "data:")), self._refuse)
        try:
            page.goto(f"{self.base}{path}?token={self.token}{query}")
            yield page
        finally:
            page.close()

    def _refuse(self, route: Any) -> None:
        self.outside.append(route.request.url)
        route.abort()


@contextmanager
def lab(browser: Any) -> Iterator[Lab]:
    """`workbench lab` on a free local port, with settings of its own that try to drop the token."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        socket.socket() as probe,
    ):
        home = Path(scratch)
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        settings = {"LabApp": {"expose_app_in_browser": True, "extension_manager": "readonly"}}
        settings |= {"IdentityProvider": {"token": ""}}
        (home / "jupyter_server_config.json").write_text(json.dumps(settings))
        quiet = home / "lab/user-settings/@jupyterlab/apputils-extension"
        quiet.mkdir(parents=True)
        (quiet / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
        names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
        words = ["-m", "workbench", "lab", str(home / "course"), f"--port={port}", "--no-browser"]
        environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
        with (home / "log").open("w") as log:
            server = subprocess.Popen(
                [sys.executable, *words],
                env=environment | dict.fromkeys(names, scratch),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        try:
            line = next((line for line in server.stdout if "token=" in line), None)
            assert line, (home / "log").read_text(errors="replace")
            _wait_for(port)
            yield Lab(browser, home / "course", line.split()[-1])
        finally:
            server.terminate()
            server.communicate(timeout=60)


@contextmanager
def serve(
    browser: Any,
    home: Path,
    command: Sequence[str] = ("workbench", "lab"),
    variables: Mapping[str, str] | None = None,
) -> Iterator[Lab]:
    """`python -m COMMAND` on `home`/course. Jupyter's own files stay in `home`, for a next server."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    settings = {
        "LabApp": {"expose_app_in_browser": True, "extension_manager": "readonly"},
        "JupyterNotebookApp": {"expose_app_in_browser": True},
        "ServerApp": {"ip": "127.0.0.1", "allow_root": True, "port_retries": 0},
        "IdentityProvider": {"token": token},
    }
    (home / "jupyter_server_config.json").write_text(json.dumps(settings))
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    with (home / "log").open("w") as log:
        server = subprocess.Popen(
            [
                sys.executable,
                "-m",
                *command,
                str(home / "course"),
                f"--port={port}",
                "--no-browser",
            ],
            env=environment | dict.fromkeys(names, str(home)) | dict(variables or {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        )
    try:
        address = f"http://127.0.0.1:{port}/lab?token={token}"
        if command[0] == "workbench":  # which makes a token of its own
            line = next((line for line in server.stdout if "token=" in line), None)
            assert line, (home / "log").read_text(errors="replace")
            address = line.split()[-1]
        _wait_for(port)
        yield Lab(browser, home / "course", address)
    finally:
        server.terminate()
        try:
            server.communicate(timeout=5)
        except subprocess.TimeoutExpired:  # stopped amid a request, Jupyter tidies up and hangs
            server.kill()
            server.wait()


def _wait_for(port: int) -> None:
    for _ in range(300):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError("JupyterLab did not start.")
