"""Ways to make many calls and get every answer in order, or else an error and no answer."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache, partial
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

from ..core.errors import ComputationError, InputError, import_extra

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Calls = Sequence[Callable[[], Any]]
Workers = Callable[[Calls], Iterator[Any]]

_WORKER_LOST = (
    "A worker died or was lost before every tube was done, so there is no result. "
    "It may have run out of memory: try again with fewer jobs."
)
#: Seconds that a Dask cluster may be out of reach, or have no worker.
_DASK_TIMEOUT = 10
#: Forked workers start at once and need no `if __name__ == "__main__"` in the caller's script.
_START_METHOD = "fork" if sys.platform == "linux" else "spawn"


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread. The matrices are small, so its threads only slow the work."""
    is_set = os.environ.get("OPENBLAS_NUM_THREADS") == "1"
    with nullcontext() if is_set else _blas().limit(limits=1):
        yield


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def in_turn(calls: Calls) -> Iterator[Any]:
    """Make the calls one after another, in this process."""
    return map(_make, calls)


def on_executor(executor: futures.Executor, calls: Calls) -> Iterator[Any]:
    """Make the calls on an executor, and cancel the rest if one fails."""
    try:
        # The standard `map` asks an executor only to `submit`. Dask's has a `map` of its own.
        yield from futures.Executor.map(executor, _make, calls)
    except Exception as error:
        # Dask's errors are matched by name, so that it need not be imported.
        is_dask = type(error).__name__ in ("KilledWorker", "CommClosedError", "ClosedClientError")
        if is_dask or isinstance(error, futures.BrokenExecutor | futures.CancelledError):
            raise ComputationError(_WORKER_LOST) from error
        raise


@contextmanager
def threads(count: int) -> Iterator[Workers]:
    """Start `count` worker threads."""
    pool = futures.ThreadPoolExecutor(count)
    try:
        yield partial(on_executor, pool)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def processes(count: int) -> Iterator[Workers]:
    """Start `count` worker processes, and kill them on leaving.

    Each worker has a pipe of its own, on which a thread waits. So its death is seen even halfway
    through an answer, as when memory runs out. The pools of concurrent.futures and loky share one
    pipe among their workers, and wait for ever in that case.
    """
    import multiprocessing

    context: Any = multiprocessing.get_context(_START_METHOD)
    pipes, workers = [], []
    idle: SimpleQueue[Connection] = SimpleQueue()
    with ExitStack() as closing, threads(count) as on_threads:
        try:
            for number in range(count):
                ours, theirs = context.Pipe()
                pipes.append(closing.enter_context(ours))
                worker = context.Process(target=_serve, args=(theirs, pipes, number), daemon=True)
                worker.start()
                workers.append(worker)
                theirs.close()
                idle.put(ours)
            yield lambda calls: on_threads([partial(_ask, idle, call) for call in calls])
        finally:
            for worker in workers:
                worker.kill()
                worker.join()


@contextmanager
def dask_cluster(address: str) -> Iterator[Workers]:
    """Connect to a Dask cluster.

    Dask moves a dead worker's tubes to another. With none left it would wait for ever, so a thread
    watches for that and ends the run.
    """
    distributed = import_extra("distributed", "dask", "A Dask scheduler")
    try:
        client = distributed.Client(address, timeout=_DASK_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"The Dask scheduler at {address} cannot be reached. Start it, or check the address."
        ) from error
    executor, finished = client.get_executor(pure=False), threading.Event()

    def watch() -> None:
        last_seen = time.monotonic()
        while not finished.wait(0.5):
            with suppress(Exception):  # A scheduler that does not answer has no workers for us.
                if client.nthreads(callback_timeout=2):
                    last_seen = time.monotonic()
            if time.monotonic() - last_seen > _DASK_TIMEOUT:
                with suppress(Exception):
                    executor.shutdown(wait=False)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield partial(on_executor, executor)
    finally:
        finished.set()
        client.close(timeout=2)


def _make(call: Callable[[], Any]) -> Any:
    return call()


def _ask(idle: SimpleQueue[Connection], call: Callable[[], Any]) -> Any:
    """Have an idle worker process make the call, and wait for its answer."""
    pipe = idle.get()
    try:
        pipe.send(call)
        failure, answer = pipe.recv()
    except (EOFError, OSError) as error:
        raise ComputationError(_WORKER_LOST) from error
    finally:
        idle.put(pipe)
    if failure is not None:
        raise failure
    return answer


def _serve(pipe: Connection, parents_ends: list[Connection], number: int) -> None:
    """Answer calls until the parent goes. Ctrl-C is the parent's to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if number:  # The workers all compile the same code at once, so the first speaks for them all.
        os.environ["SRLIFE_CERAMICS_QUIET_COMPILE"] = "1"
    for end in parents_ends:
        end.close()
    with suppress(EOFError, OSError):
        while True:
            call = pipe.recv()
            try:
                outcome = None, call()
            except Exception as error:
                pipe.send((error, None))
            else:
                pipe.send(outcome)
