"""Ctrl-C while a kernel runs the report."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jupyter_client.manager import KernelManager


@contextmanager
def interruptible(manager: "KernelManager") -> Iterator[Callable[[], None]]:
    """Let Ctrl-C kill the kernel, and raise KeyboardInterrupt once its client has tidied up.

    Raised within the client's event loop, it could leave a task there to wait out its timeout.
    The function given raises it between two cells, for a kernel that had not yet started.
    """
    asked = threading.Event()

    def stop(*_: object) -> None:
        asked.set()
        if process := getattr(manager.provisioner, "process", None):
            process.kill()

    def heed() -> None:
        if asked.is_set():
            raise KeyboardInterrupt from None

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, stop)
    try:
        yield heed
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        heed()
