"""One look for each gear, fleet or method, whichever others share its plot."""

import zlib
from collections.abc import Iterable
from typing import Any

# None of them is the colour of an age, or the grey and black of shrinkage.
_COLOURS = ("#aa3377", "#4477aa", "#c9a800", "#228833", "#ee6677", "#33bbcc", "#6f4c9b", "#7a3e14")
_DASHES = ("-", "--", "-.", ":")
_HATCHES = (None, "//", "..", "xx")
_LOOKS = len(_COLOURS) * len(_DASHES)

_given: dict[str, dict[str, int]] = {}  # the look of each name, by its kind


def line_styles(kind: str, names: Iterable[object]) -> list[dict[str, Any]]:
    """The colour and dashes of each name."""
    return [
        {"color": _COLOURS[look % 8], "linestyle": _DASHES[(look + look // 8) % 4]}
        for look in _looks(kind, names)
    ]


def bar_styles(kind: str, names: Iterable[object]) -> list[dict[str, Any]]:
    """The same colours, with hatching once there are more names than colours."""
    looks = _looks(kind, names)
    return [{"color": _COLOURS[look % 8], "hatch": _HATCHES[look // 8]} for look in looks]


def _looks(kind: str, names: Iterable[object]) -> list[int]:
    """A name gets its look when it is first drawn, and keeps it.

    Its spelling chooses the colour, so that it is the same on another day, unless that is taken.
    """
    given = _given.setdefault("fleet" if kind == "gear" else kind, {})
    together = [str(name) for name in names]
    for name in sorted(set(together) - set(given)):
        beside = [given[each] % 8 for each in together if each in given]
        taken, wish = list(given.values()), zlib.crc32(name.encode())
        costs = [
            (beside.count(look % 8), taken.count(look), look // 8, (look - wish) % 8)
            for look in range(_LOOKS)
        ]
        given[name] = costs.index(min(costs))
    return [given[name] for name in together]
