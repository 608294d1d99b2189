"""Writing a draft so that its folder holds all that it needs, and can go to another computer."""

import copy
import os
import tempfile
import tomllib
from pathlib import Path

from workbench import io
from workbench._core.errors import WorkbenchError
from workbench.assessment.importing._draft import Draft
from workbench.assessment.settings import Settings, save_stock


def write_with_data(draft: Draft, path: Path) -> list[Path]:
    """Write the stock file, and beside it the data that lie outside its folder. Gives those copies.

    All are written or none is, and no file but `path` is ever replaced.
    """
    if path.is_dir():
        raise WorkbenchError(f"{path} is a folder. Choose another name.")
    path, draft = path.parent.resolve() / path.name, copy.deepcopy(draft)
    with tempfile.TemporaryDirectory() as scratch:
        for name, fish in draft.made.items():
            io.write_csv(fish, Path(scratch) / name.name)
        for entry in [each for table in draft.tables for each in table.entries]:
            if isinstance(entry.value, Path) and entry.value in draft.made:
                entry.value = Path(scratch) / entry.value.name
        text = draft.toml(path.parent)
        # The folder may not exist yet, and then no ".." leads out of it.
        settings = Settings(tomllib.loads(text), path, text)
        before = {key: Path(os.path.normpath(each)) for key, each in settings.files().items()}
        save_stock(settings.changed(before), path, overwrite=True)
    after = Settings.load(path).files()
    return [each for key, each in after.items() if each.resolve() != before[key].resolve()]
