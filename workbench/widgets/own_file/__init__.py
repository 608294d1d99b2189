"""The panel that takes a user's own table to a stock file."""

from workbench.widgets.own_file._file_panel import file_panel

__all__ = ["file_panel"]
