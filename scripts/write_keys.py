"""Write the manual's table of keys from their declarations.

python scripts/write_keys.py
"""

import json
import re
from pathlib import Path

from workbench.assessment.models import MODELS
from workbench.assessment.settings import KEYS, READER_KEYS, Setting, heading

PAGE = Path(__file__).resolve().parents[1] / "docs" / "keys.md"
START = "| Key | Meaning | Default |"


def row(table: str, name: str, key: Setting) -> str:
    meaning = key.help + (f" ({key.unit})" if key.unit else "")
    if (table, name) == ("tuning", "method"):
        meaning += ": " + ", ".join(f'`"{each.name}"`' for each in MODELS.values() if each.tuned)
    if users := [
        each.name for each in MODELS.values() if dict(each.keys.declared()).get(name) is key
    ]:
        meaning += f". For {', '.join(users)}"
    if limits := re.fullmatch(r"a whole number (from .*)", key.kind.wanted):
        meaning += f"; {limits[1]}"
    default = key.otherwise if key.default is None else f"`{json.dumps(key.default)}`"
    return f"| `{name}` | {meaning} | {default} |"


def tables() -> str:
    parts = []
    for table, keys in KEYS.items():
        options = [name for name in keys if name in READER_KEYS and (table, name) != ("cpue", "by")]
        rows = [row(table, name, key) for name, key in keys.items() if name not in options]
        title = f"`{heading(table)}`" if table else "At the top"
        parts.append("\n".join([f"## {title}", "", START, "|---|---|---|", *rows]))
        if options:
            some = ", ".join(f"`{name}`" for name in options) if len(options) < 8 else "all"
            parts.append(f"[Reader options](input.md): {some}.")
    return "\n\n".join(parts) + "\n"


def page() -> str:
    """The page's own introduction, with the tables as they now are."""
    return PAGE.read_text("utf-8").partition("## ")[0] + tables()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
