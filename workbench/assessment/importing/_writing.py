"""Writing the stock file of an import."""

import os
from pathlib import Path

from workbench._core.errors import WorkbenchError
from workbench._core.files import staged_file
from workbench.assessment.importing._draft import Draft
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
    path = new_stock_file(out, overwrite=False)
    draft = imported_draft(Path(source))
    with staged_file(path) as target:
        target.write_text(draft.toml(path.parent), encoding="utf-8")
    return draft.notes()


def new_stock_file(out: str | os.PathLike[str], overwrite: bool) -> Path:
    """The whole path, if a stock file may be written there."""
    path = Path(out).expanduser().absolute()
    if path.suffix != ".toml":
        raise WorkbenchError(
            f"The name of a stock file ends in .toml, and {path.name!r} does not. Add that."
        )
    if os.path.lexists(path) and not overwrite:
        raise WorkbenchError(
            f"{path} is there already, and was left as it is. Choose another name."
        )
    return path


def imported_draft(source: Path) -> Draft:
    """What `import_stock` writes."""
    origin = source.expanduser().resolve()
    draft = draft_of(origin)
    draft[""].state("format", FORMAT)
    draft[""].state("name", origin.name if origin.is_dir() else origin.stem)
    try:
        complete(draft)
    except WorkbenchError as error:
        raise WorkbenchError(str(error).replace("In the settings", f"In {origin}", 1)) from None
    return draft
