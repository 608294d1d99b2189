"""Captions, warnings and errors under a picture."""

from html import escape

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
