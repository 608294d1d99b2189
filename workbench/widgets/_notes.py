"""Tables, captions, warnings and errors under a picture."""

import math
from html import escape

import pandas as pd

_LETTERS = 124  # across a panel

# Each note brings both of its colours, so that it reads the same in a dark theme.
_NOTE = (
    '<div role="{}" style="background:{};color:#1b1f24;border-left:5px solid {};'
    'padding:4px 10px;margin:2px 0;line-height:1.35;white-space:normal">{}</div>'
)
_KINDS = {
    "caption": ("status", "#e8f1f8", "#0072b2"),
    "Warning": ("status", "#fdf3e0", "#e69f00"),
    "Error": ("alert", "#fbe6dc", "#d55e00"),
}


def note(kind: str, text: str) -> str:
    """HTML for a "caption", a "Warning" or an "Error"."""
    return _NOTE.format(
        *_KINDS[kind], (f"<b>{kind}:</b> " if kind != "caption" else "") + escape(text)
    )


def table(frame: pd.DataFrame) -> str:
    """HTML in as many strips as it takes for every column to show."""
    widest = max(len(str(each)) for each in [*frame.columns, *frame.to_numpy().ravel()])
    room = _LETTERS - max(len(str(each)) for each in frame.index)
    strips = math.ceil(frame.shape[1] / max(room // (widest + 2), 1))
    each = math.ceil(frame.shape[1] / strips)
    parts = (frame.iloc[:, first : first + each] for first in range(0, frame.shape[1], each))
    return "".join(part.to_html(border=0, classes="wb-table") for part in parts)
