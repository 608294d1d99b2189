"""Work that waits for the controls to rest, and gives way as soon as one moves."""

import asyncio
import threading
from collections.abc import Iterator

_GAP = 0.002  # seconds between two steps, in which the kernel takes its messages


def can_wait() -> bool:
    """Whether anything will call back later, as in a kernel. In a script nothing will."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


class Pacer:
    """Runs one job at a time, step by step, in the kernel's own loop: Matplotlib is not thread-safe.

    A job is a generator. It yields None between steps, or the seconds that it wants to wait.
    """

    def __init__(self, lock: "threading.RLock"):
        self._lock = lock
        self._job: Iterator[float | None] | None = None

    def start(self, job: Iterator[float | None]) -> None:
        """Drop the present job for this one."""
        self._job = job
        if can_wait():
            asyncio.get_running_loop().call_later(_GAP, self._step, job)

    def stop(self) -> None:
        self._job = None

    def _step(self, job: Iterator[float | None]) -> None:
        with self._lock:
            if job is not self._job:
                return
            try:
                pause = next(job)
            except StopIteration:
                return
        asyncio.get_running_loop().call_later(pause or _GAP, self._step, job)
