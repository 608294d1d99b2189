"""Executing the assessment notebook, and publishing what it gives."""

import os
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from workbench._core.bundled import bundled
from workbench._core.errors import WorkbenchError, warn
from workbench._core.files import is_stray, relative_path, staged
from workbench.assessment.data import input_files
from workbench.assessment.report._interrupting import interruptible
from workbench.assessment.report._page import render_page
from workbench.assessment.report._summary import warnings_of
from workbench.assessment.report._tables import TABLE_NAMES, table_file
from workbench.assessment.settings import Settings
from workbench.io import read_results

if TYPE_CHECKING:
    from nbformat import NotebookNode

_OUTPUTS = ("report.html", "report.ipynb", "results.nc", *map(table_file, TABLE_NAMES))
_CELL_TIMEOUT = 3600  # seconds: a stalled kernel must not hang the command for ever


def write_report(
    stock: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str],
    progress: Callable[[str], object] | None = None,
    scheduler: str | None = None,
) -> Path:
    """Assess a stock and write its report. A run that fails leaves `out` as it was.

    A fit that failed still gets its report, which gives no advice, and opens with why.

    Parameters
    ----------
    stock : path, optional
        A stock file; by default the simulated yellowfin example.
    out : path
        The folder for `report.html`, `report.ipynb`, `results.nc` and the `table_*.csv` files.
    progress : function, optional
        Called with a line of text as each section starts.
    scheduler : str, optional
        The address of a Dask cluster, for the replicates of a section `[uncertainty]`.

    Returns
    -------
    The path of `report.html`.
    """
    import nbformat

    settings, folder = Settings.load(stock), Path(out).expanduser().resolve()
    if settings.top.until:
        raise WorkbenchError(
            f"{settings.name} stops at {settings.top.until}, and a report needs the whole chain. "
            "Remove the key `until`, and add the sections that follow."
        )
    if scheduler and not settings.uncertainty.states():
        warn("The scheduler was not used: only the replicates of [uncertainty] need one.")
    for path in input_files(settings).values():
        if any(_same_file(path, folder / name) for name in _OUTPUTS):
            raise WorkbenchError(f"The report would replace its input {path}. Use another folder.")
    stock_file = None if stock is None else Path(stock).expanduser().absolute()
    notebook = nbformat.read(bundled("notebooks", "assessments", "report.ipynb"), as_version=4)
    with staged(folder, _OUTPUTS) as scratch:
        _set_parameters(notebook, stock_file.as_posix() if stock_file else None, scheduler)
        with _working_folder(scratch) as working, _no_proactor_warning():
            _execute(notebook, working, progress or (lambda line: None))
            messages = warnings_of(read_results(working / "results.nc"))
        # The saved notebook finds the stock file from its own folder, so both can be moved.
        _set_parameters(notebook, relative_path(stock_file, folder) if stock_file else None)
        nbformat.write(notebook, scratch / "report.ipynb")
        (scratch / "report.html").write_text(render_page(notebook, settings.name), encoding="utf-8")
    for message in messages:
        warn(message)
    return folder / "report.html"


def _same_file(one: Path, other: Path) -> bool:
    """Names cannot tell: on Windows and macOS, Results.nc is results.nc."""
    with suppress(OSError):
        return one.samefile(other)
    return False


@contextmanager
def _working_folder(scratch: Path) -> Iterator[Path]:
    """A folder for the kernel, whose files are then copied to `scratch`.

    Windows starts no program in a folder with a long path, and removes none that a program is in.
    """
    working = Path(tempfile.mkdtemp(prefix="workbench-"))
    try:
        yield working
        for each in working.iterdir():
            if not is_stray(each):
                # A copy takes the permissions of its new folder. A moved file would stay private.
                shutil.copyfile(each, scratch / each.name)
    finally:
        shutil.rmtree(working, ignore_errors=True)


@contextmanager
def _no_proactor_warning() -> Iterator[None]:
    """On Windows zmq warns that it adds a thread to the usual event loop, and then works well.

    The cure that it names would change the event loop of the user's whole program.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Proactor event loop does not implement", RuntimeWarning)
        yield


def _set_parameters(
    notebook: "NotebookNode", stock_file: str | None, scheduler: str | None = None
) -> None:
    cell = next(cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    cell.source = f"stock_file = {stock_file!r}  # None is the simulated yellowfin example"
    cell.source += f"\nscheduler = {scheduler!r}  # the address of a Dask cluster"


def _execute(notebook: "NotebookNode", folder: Path, progress: Callable[[str], object]) -> None:
    """Run the cells, dropping those tagged `needs-<variable>` where the results lack it.

    `needs-advice` and `needs-no_advice` go by whether advice was given.
    """
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, DeadKernelError

    # With no folders to search, the kernel is this very Python, whatever else is installed.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, manager, timeout=_CELL_TIMEOUT, record_timing=False)
    client.store_widget_state = False  # or the page would want a script from the web
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    environment["PYDEVD_DISABLE_FILE_VALIDATION"] = (
        "1"  # or older kernels print a debugger's notice
    )
    client.extra_arguments = ["--log-level=ERROR", "--HistoryManager.hist_file=:memory:"]
    available: set[str] = set()
    kept = []
    progress("Reading the catch and running the assessment")
    try:
        kernel = client.setup_kernel(cwd=str(folder), env=environment, cleanup_kc=True)
        with interruptible(manager) as heed, kernel:
            for index, cell in enumerate(notebook.cells):
                heed()
                tags = cell.metadata.get("tags", ())
                needs = {tag.removeprefix("needs-") for tag in tags if tag.startswith("needs-")}
                if needs and not available:
                    results = read_results(folder / "results.nc")
                    available = {
                        *map(str, results.variables),
                        "no_advice" if "no_advice" in results.attrs else "advice",
                    }
                if not needs <= available:
                    continue
                if cell.source.startswith("## "):
                    progress(f"Writing: {cell.source.splitlines()[0][3:]}")
                kept.append(client.execute_cell(cell, index))
    except CellExecutionError as error:
        if error.ename == WorkbenchError.__name__:
            raise WorkbenchError(error.evalue) from None
        raise RuntimeError(f"{error.ename}: {error.evalue}") from error
    except (DeadKernelError, TimeoutError):
        raise WorkbenchError(
            "Python stopped while it ran the assessment. Free some memory, or assess fewer years."
        ) from None
    notebook.cells = kept
