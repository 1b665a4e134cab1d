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
    command, was_signalled = os.getpid(), False

    def stop(number: int, frame: object) -> None:
        nonlocal was_signalled
        if os.getpid() != command:  # A forked worker inherits this handler, and just ends.
            os._exit(128 + number)
        if not (was_signalled and sys.exc_info()[1]):  # A second signal must let clean-up finish.
            was_signalled = True
            raise Terminated

    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    except Exception as error:
        if was_signalled:  # h5py, stopped while it closes a file, raises an error of its own.
            raise Terminated from error
        raise
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
