"""Descriptions of what an artist will look like, so complete that equal ones mean equal pixels."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.colors import Colormap, LogNorm, Normalize
from matplotlib.container import BarContainer
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.ticker import NullLocator

_PLAIN = frozenset([str, int, float, bool, type(None), np.float64, np.int64, np.bool_])
_FILL = ["facecolor", "edgecolor", "alpha", "linewidth", "linestyle", "hatch", "path_effects"]


class UnknownLookError(Exception):
    """Something that cannot be described in full. It is then drawn anew in every frame."""


def look(thing: Any) -> Hashable:
    """Of a text, an axis, a legend's handle, a colour scale, or plain values."""
    if type(thing) in _PLAIN:
        return thing
    if isinstance(thing, list | tuple):
        return tuple(map(look, thing))
    if isinstance(thing, dict):
        return tuple((key, look(each)) for key, each in thing.items())
    if isinstance(thing, np.ndarray | np.generic):
        return look(thing.tolist())
    if type(thing) is Text:
        return _text(thing)
    if isinstance(thing, Axis):
        return _axis(thing)
    if type(thing) is Line2D:
        return _line(thing)
    if type(thing) is BarContainer:
        return look(thing.patches[:1])
    if type(thing) is Rectangle or (
        isinstance(thing, PolyCollection) and thing.get_array() is None
    ):
        return type(thing).__name__, _properties(thing, _FILL)
    if type(thing) in (Normalize, LogNorm):
        return type(thing).__name__, float(thing.vmin), float(thing.vmax)
    if isinstance(thing, Colormap):
        return thing(np.arange(-1, thing.N + 1), bytes=True).tobytes()
    raise UnknownLookError(type(thing))


def _properties(artist: Any, names: list[str]) -> Hashable:
    return tuple(look(getattr(artist, f"get_{name}")()) for name in names)


def _plain(artist: Any) -> tuple[object, ...]:
    """Every attribute that is a number or a word, so that none is forgotten."""
    return tuple([each for each in vars(artist).values() if type(each) in _PLAIN])


def _line(line: Line2D) -> Hashable:
    if line.get_path_effects():
        raise UnknownLookError(Line2D)
    # Matplotlib has no public way to read dashes of one's own.
    others = line.get_color(), line.get_marker(), line.get_fillstyle(), vars(line)["_dash_pattern"]
    return _plain(line), look((*others, line.get_markerfacecolor(), line.get_markeredgecolor()))


def _text(text: Text, placed: bool = True) -> Hashable:
    """An axis places its own texts, so their place need not be told."""
    if not text.get_visible():
        return None
    if text.get_bbox_patch() or text.get_path_effects():
        raise UnknownLookError(Text)
    place = text.get_transform().transform(text.get_unitless_position()) if placed else None
    position = look((text.get_color(), text.get_position(), place))
    return _plain(text), hash(text.get_fontproperties()), position


def _axis(axis: Axis) -> Hashable:
    spines = [(each.spine_type, each.get_position()) for each in axis.axes.spines.values()]
    found = [_plain(axis), _text(axis.label, False), _text(axis.offsetText, False), look(spines)]
    found += [axis.get_scale(), tuple(axis.get_view_interval())]
    for which, ticker in (("major", axis.major), ("minor", axis.minor)):
        if isinstance(ticker.locator, NullLocator):
            continue
        places = np.asarray(getattr(axis, f"get_{which}ticklocs")(), dtype=float)
        labels = ticker.formatter.format_ticks(places), ticker.formatter.get_offset()  # type: ignore
        found += [axis.get_transform().transform(places).tobytes(), look(labels)]
        # New axes have one tick, which the others will copy. More are there only if they were edited.
        for tick in getattr(axis, f"{which}Ticks"):
            lines = [tick.tick1line, tick.tick2line, tick.gridline]
            found += [_plain(tick), _text(tick.label1, False), _text(tick.label2, False)]
            found += [_line(each) if each.get_visible() else None for each in lines]
    return tuple(found)
