"""How a module of `formats` teaches every reader of tables one agency's or program's layout."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from workbench.io.tables._layouts import Layout

if TYPE_CHECKING:
    from workbench.io.tables._sheet import Request, Sheet
    from workbench.io.tables._table import Table


class Dialect(NamedTuple):
    title: str
    knows: Callable[["Sheet", Layout], bool]
    # For a text file that is not one table: its rows, or None if it is not of this format.
    opens: Callable[[bytes, str, "Request"], "Sheet | None"] = lambda raw, name, request: None
    # Our names for its headings, made `plain`. "_" is for one that is not what it seems.
    names: Mapping[str, str] = MappingProxyType({})
    adapt: Callable[["Table"], None] = lambda table: None  # before rows are selected
    finish: Callable[["Table"], None] = lambda table: None  # after
    # Whether a column, by its `plain` heading, only parts like from like, and may be summed over.
    adds_up: Callable[[str], bool] | None = None
    by_shape: bool = False  # known by its shape and by no heading of its own, so tried last


DIALECTS: list[Dialect] = []  # filled by `formats`
