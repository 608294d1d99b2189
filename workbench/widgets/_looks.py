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
from matplotlib.transforms import Transform

_PLAIN = (str, int, float, bool, type(None))
_LINE = ["color", "alpha", "linewidth", "drawstyle", "marker", "markersize", "fillstyle"]
_LINE += ["markerfacecolor", "markeredgecolor", "markeredgewidth", "visible", "path_effects"]
_FILL = ["facecolor", "edgecolor", "alpha", "linewidth", "linestyle", "hatch", "path_effects"]


class UnknownLookError(Exception):
    """Something that cannot be described in full. It is then drawn anew in every frame."""


def look(thing: Any) -> Hashable:
    """Of a text, an axis, a legend's handle, a colour scale, or plain values."""
    if isinstance(thing, _PLAIN):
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
        # Matplotlib has no public way to read dashes of one's own.
        return _properties(thing, _LINE), look(vars(thing).get("_dash_pattern"))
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


def _text(text: Text) -> Hashable:
    if text.get_bbox_patch() or text.get_path_effects():
        raise UnknownLookError(Text)
    # Every plain attribute, so that none is forgotten.
    plain = tuple(each for each in vars(text).values() if isinstance(each, _PLAIN))
    place = _pixels(text.get_transform(), [text.get_unitless_position()])
    return plain, look(text.get_color()), hash(text.get_fontproperties()), place


def _axis(axis: Axis) -> Hashable:
    ax = axis.axes
    found: list[Any] = [axis.get_visible(), axis.label, axis.labelpad, axis.get_label_position()]
    found += [axis.offsetText, axis.get_view_interval(), axis.get_scale()]
    found += [(each.spine_type, each.get_position()) for each in ax.spines.values()]
    for which, places in (("major", axis.get_majorticklocs()), ("minor", axis.get_minorticklocs())):
        formatter = getattr(axis, which).formatter
        found += [axis.get_transform().transform(np.asarray(places, dtype=float))]
        found += [formatter.format_ticks(places), formatter.get_offset()]
        found += [axis.get_tick_params(which)]  # type: ignore[arg-type]
        # New axes have one tick, which the others will copy. More are there only if they were edited.
        for tick in getattr(axis, f"{which}Ticks") if len(places) else ():
            found += [tick.get_visible(), tick.label1, tick.label2]
            found += [tick.tick1line, tick.tick2line, tick.gridline]
    return type(axis).__name__, look(found)


def _pixels(transform: Transform, points: Any) -> bytes:
    return transform.transform(np.asarray(points, dtype=float)).round(2).tobytes()
