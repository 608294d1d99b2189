"""The rows that the user selects."""

import numpy as np

from workbench._core.errors import WorkbenchError, suggestion
from workbench.io.tables._numbers import is_number
from workbench.io.tables._table import Table

# These are selected on once they are understood, so that month 1 finds "January".
_DERIVED = ("year", "quarter", "month", "period", "square", "square_size", "length", "width", "age")


class Selection:
    """The user's `select`, each part applied as soon as its column is ready."""

    def __init__(self, table: Table):
        self.table, self.left = table, dict(table.select)
        if "square_size" in self.left:
            sizes = np.atleast_1d(np.array(self.left["square_size"], object))
            self.left["square_size"] = [
                f"{s:g}x{s:g}" if is_number(s) and not isinstance(s, str) else s for s in sizes
            ]

    def __call__(self, name: str) -> None:
        if name in self.left and (key := self.table.key(name)):
            self.table.choose(key, self.left.pop(name))

    def as_written(self) -> None:
        for name in [name for name in self.left if name not in _DERIVED]:
            self(name)

    def finish(self) -> None:
        for key in list(self.left):
            self(key)
        for key in self.left:
            hint = suggestion(key, self.table.in_file)
            raise WorkbenchError(f"{self.table.name} has no column {key!r} to select on. {hint}")
