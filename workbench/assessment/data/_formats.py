"""Files that hold a whole stock: its catch at age, with its biology and its indices."""

from pathlib import Path

from workbench import io
from workbench._core.errors import WorkbenchError
from workbench.assessment.settings import Settings


def read_format(settings: Settings) -> io.Filed | None:
    """The whole stock that `[catch]` names, if it names one."""
    for key, known in io.STOCK_FORMATS.items():
        if settings.catch.states(key):
            path = settings.source(getattr(settings.catch, key))
            if not isinstance(path, Path):
                raise WorkbenchError(f"{key} must be a path. Give a table or an array as at_age.")
            return known.read(path, settings.catch.arguments(*known.options))
    return None


def input_files(settings: Settings) -> dict[str, Path]:
    """Every file behind a stock, by the name that its user knows."""
    named = settings.files()
    files = {str(settings.peek(key)): path for key, path in named.items()}
    for key, path in named.items():
        known = io.STOCK_FORMATS.get(key.removeprefix("catch."))
        if known is None and path.is_dir():  # indices, in the folder of a Lowestoft stock
            known = io.STOCK_FORMATS["lowestoft"]
        if known and path.exists():
            files |= {each.name: each for each in known.files(path) if each != path}
    files = ({settings.path.name: settings.path} if settings.path else {}) | files
    return {name: path for name, path in files.items() if path.is_file()}
