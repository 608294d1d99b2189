"""The first rows of a file and its account, as HTML. All text from a file is escaped."""

from collections.abc import Sequence
from html import escape

from workbench import io
from workbench._core.accounts import Account
from workbench.widgets.own_file._fields import COLUMN_MENUS, LABELS

_MOST_COLUMNS, _LONGEST_CELL = 60, 80
_CELL = "padding:0 7px;white-space:nowrap;text-align:right"
_FAINT = "color:var(--jp-ui-font-color2, #666)"

STYLE = """<style>
.wb-file-asks select, .wb-file-asks input { outline: 2px solid #e69f00 !important; outline-offset: -2px }
.wb-file-cures select, .wb-file-cures input { outline: 2px solid #d55e00 !important; outline-offset: -2px }
.wb-file select { text-overflow: ellipsis; min-width: 0 }
.wb-file .widget-html-content { line-height: 1.35; min-width: 0 }
.wb-file .wb-file-page { border-bottom: 3px solid #0072b2; font-weight: bold }
</style>"""


def first_rows(look: io.Look) -> str:
    """Each column has under its heading what it was taken for."""
    if not look.rows:
        return ""
    taken = {
        heading: LABELS[COLUMN_MENUS[ours]].removesuffix(" column").lower()
        for ours, heading in look.columns.items()
        if ours in COLUMN_MENUS
    }
    lines = []
    if look.headings:
        lines.append(_row("Row", look.headings, "font-weight:bold"))
    if taken:
        meanings = [taken.get(heading, "") for heading in look.headings]
        lines.append(_row("taken as", meanings, f"font-style:italic;{_FAINT}"))
    lines += [_row(str(number), cells, "") for number, cells in look.rows.items()]
    return f'<b>First rows</b><table style="border-collapse:collapse;font-size:12px">{"".join(lines)}</table>'


def _row(first: str, cells: Sequence[str], style: str) -> str:
    shown = [*cells[:_MOST_COLUMNS], *["…"] * (len(cells) > _MOST_COLUMNS)]
    row = "".join(f'<td style="{_CELL}">{escape(cell[:_LONGEST_CELL])}</td>' for cell in shown)
    return f'<tr style="{style}"><td style="{_CELL};{_FAINT}">{first}</td>{row}</tr>'


def account(accounts: Sequence[Account]) -> str:
    """The totals come first, since they are what the user can check."""
    blocks = []
    for title, lines in accounts:
        ordered = sorted(lines, key=lambda line: not line.startswith(("Total", "By year")))
        text = "".join(f"<div>{escape(line)}</div>" for line in ordered)
        blocks.append(f'<b>{escape(title)}</b><div style="font-size:12px">{text}</div>')
    return "".join(blocks)


def code(text: str) -> str:
    return f'<pre style="line-height:1.3;white-space:pre-wrap">{escape(text)}</pre>'
