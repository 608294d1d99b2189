"""A panel's warnings and its error: which move each came with, and so how it is worded."""

import time
from collections.abc import Iterable

from workbench._core.errors import WorkbenchError
from workbench.widgets._board import Board
from workbench.widgets._wording import after_a_move, gist, reworded

_NEWS_LASTS = 10  # seconds, so that it outlives the drag that brought it


class Messages:
    def __init__(self, board: Board):
        self._board = board
        # The controls whose move each present message came with; none if it was there from the start.
        self._causes: dict[str, list[str]] | None = None
        self._news, self._news_at = list[str](), 0.0

    def announce(self, news: str) -> None:
        self._news, self._news_at = [news], time.monotonic()

    def warnings(self, messages: Iterable[str]) -> list[str]:
        found = list(dict.fromkeys(messages))
        if self._causes is None:
            self._causes = {gist(each): [] for each in found}
        standing = {key: names for key, names in self._causes.items() if not names}
        worded = list(map(self._worded, found))
        self._causes = standing | {gist(each): self._causes[gist(each)] for each in found}
        news, is_recent = self._news, time.monotonic() < self._news_at + _NEWS_LASTS
        self._news = news if is_recent else []
        return [*news, *worded]

    def error(self, error: Exception, of_a_file: bool) -> str:
        if not isinstance(error, WorkbenchError):
            return f"{type(error).__name__}: {error}"
        return str(error) if of_a_file or not self._board.moves() else self._worded(str(error))

    def _worded(self, message: str) -> str:
        board, causes = self._board, {} if self._causes is None else self._causes
        moved = causes.setdefault(gist(message), board.last_moved or list(board.moves()))
        if not moved:
            return reworded(message, board.controls)
        return after_a_move(message, board.controls, moved)
