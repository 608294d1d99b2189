"""Saying which settings a run never read."""

from collections.abc import Collection

from workbench._core.errors import listing, warn
from workbench.assessment.settings._checking import heading
from workbench.assessment.settings._file import Settings


def warn_of_unused(settings: Settings, read: Collection[str]) -> None:
    """One warning for all the keys of the file that are not among those `read`."""
    unused: dict[str, dict[str, None]] = {}
    for table, key, dotted in settings.entries():
        if dotted not in read:
            unused.setdefault(table, {})[key] = None
    if not unused:
        return
    named = "; ".join(
        f"{listing(keys, 30)} under {heading(table)}" for table, keys in unused.items()
    )
    until = settings.top.until
    why = f"This run stops at {until}, or has" if until else "This run has"
    warn(
        f"These settings were not used: {named}. {why} no need of them with its data and its "
        "methods. Remove them, or check that the methods are those that you meant."
    )
