"""SIGTERM as an exception, so that a command removes its scratch files and stops its workers."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Terminated(BaseException):
    """The process got SIGTERM. Like KeyboardInterrupt, it passes every `except Exception`."""


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """Raise `Terminated` on SIGTERM, unless the caller handles or ignores that signal itself."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    command = os.getpid()

    def stop(number: int, frame: object) -> None:
        if os.getpid() != command:  # A forked worker inherits this handler, and just ends.
            os._exit(128 + number)
        if not isinstance(sys.exc_info()[1], Terminated):  # A second signal must not cut in.
            raise Terminated

    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
