"""How a key of the stock file is declared, once, for the checks, the manual and the chain."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from workbench._core.errors import WorkbenchError
from workbench.assessment.settings._kinds import Kind

T = TypeVar("T")

# Every key, by its section ("" for the top of the file) and its name.
KEYS: dict[str, dict[str, "Setting[Any]"]] = {}


class Stated(Protocol):
    def get(self, dotted: str) -> Any: ...

    def states(self, dotted: str) -> bool: ...


@dataclass
class Setting(Generic[T]):
    """One key. Read through a `Section`, it gives the file's value, or else its default."""

    kind: Kind[Any]
    help: str
    unit: str = ""
    default: Any = None
    otherwise: str = ""  # what happens when it is left out, if that is no plain value
    required: bool = False
    name: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, section: "Section", owner: type) -> T:
        value = section.stated.get(section.dotted(self.name))
        if value is None and self.required:
            raise WorkbenchError(
                f"The key {self.name!r} is missing. Add it under {section.heading}."
            )
        return self.default if value is None else value


def setting(kind: Kind[T], default: T, help: str, unit: str = "") -> Setting[T]:
    """A key with a default."""
    return Setting(kind, help, unit, default)


def optional(kind: Kind[T], help: str, unit: str = "", *, otherwise: str = "") -> Setting[T | None]:
    """A key that is None when it is left out."""
    return Setting(kind, help, unit, otherwise=otherwise)


def required(kind: Kind[T], help: str, unit: str = "") -> Setting[T]:
    """A key that must be there if the run comes to read it."""
    return Setting(kind, help, unit, required=True)


class Section:
    """A typed view of one table of a stock file: `class Growth(Section, table="growth")`.

    Several classes may declare keys of one table, as each model does for `[tuning]`.
    """

    table: ClassVar[str]

    def __init_subclass__(cls, table: str | None = None) -> None:
        if table is not None:
            cls.table = table
        if hasattr(cls, "table"):
            KEYS.setdefault(cls.table, {}).update(cls.declared())

    def __init__(self, stated: Stated, position: int | None = None):
        self.stated, self.position = stated, position

    @classmethod
    def declared(cls) -> Iterator[tuple[str, Setting[Any]]]:
        """Its own keys, then those that it inherits and does not declare anew."""
        seen = set()
        for owner in cls.__mro__:
            for name, each in vars(owner).items():
                if isinstance(each, Setting) and name not in seen:
                    seen.add(name)
                    yield name, each

    @property
    def heading(self) -> str:
        return f"[{self.table}]" if self.position is None else f"[[{self.table}]]"

    def dotted(self, name: str) -> str:
        parts = (self.table, "" if self.position is None else str(self.position), name)
        return ".".join(filter(None, parts))

    def states(self, name: str = "") -> bool:
        """Whether the file has this key, or this section. Asking does not count as using it."""
        return self.stated.states(self.dotted(name))

    def arguments(self, *names: str) -> dict[str, Any]:
        """Those of these keys that have a value, as keyword arguments."""
        values = {name: getattr(self, name) for name in names}
        return {name: value for name, value in values.items() if value is not None}
