"""Writing the stock file of an import."""

import os
from pathlib import Path

from workbench._core.errors import WorkbenchError
from workbench._core.files import staged_file
from workbench.assessment.importing._guesses import complete
from workbench.assessment.importing._sources import draft_of
from workbench.assessment.settings import FORMAT


def import_stock(source: str | os.PathLike[str], *, out: str | os.PathLike[str]) -> list[str]:
    """Write a commented stock file that points at a stock's own files. Nothing is overwritten.

    Parameters
    ----------
    source : path
        A Lowestoft or SAM folder, or its index file; a VPA-2BOX data file; a TAF folder; or the
        long table of an FLR stock, or a folder with that and those of its indices.
    out : path
        The stock file to write. The paths in it are relative to it.

    Returns
    -------
    list of str
        What was guessed, what is still to be stated, and what was left out. The file's comments say
        the same.
    """
    origin, path = Path(source).expanduser().resolve(), Path(out).expanduser().absolute()
    if path.suffix != ".toml":
        raise WorkbenchError(
            f"The name of a stock file ends in .toml, and {path.name!r} does not. Add that."
        )
    if os.path.lexists(path):
        raise WorkbenchError(
            f"{path} is there already, and was left as it is. Choose another name."
        )
    draft = draft_of(origin)
    draft[""].state("format", FORMAT)
    draft[""].state("name", origin.name if origin.is_dir() else origin.stem)
    try:
        complete(draft)
    except WorkbenchError as error:
        raise WorkbenchError(str(error).replace("In the settings", f"In {origin}", 1)) from None
    with staged_file(path) as target:
        target.write_text(draft.toml(path.parent), encoding="utf-8")
    return draft.notes()
