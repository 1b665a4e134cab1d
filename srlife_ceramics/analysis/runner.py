"""Running one task on every part: here, in worker processes, or on any executor."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from .._types import Progress
from ..errors import ComputationError, check_number
from ..history import StressHistory
from ..readers import Part, Source
from .sampling import Extremes

_T = TypeVar("_T")
#: Must pickle, so it is a module's function or a `functools.partial` of one.
Task = Callable[[StressHistory, Extremes], _T]


@dataclass
class Runner:
    """Gives every part's answer in the source's order, or raises. No part is ever left out."""

    source: Source
    symmetry: float
    executor: futures.Executor | None
    progress: Progress | None

    def __post_init__(self) -> None:
        #: By part, what each task met there.
        self.extremes: dict[str, list[Extremes]] = {}

    def map(self, task: Task[_T]) -> Iterable[_T]:
        answers = self.run([(part, task) for part in self.source.parts])
        return answers if self.progress is None else self.progress(answers, len(self.source.parts))

    def run(self, work: Sequence[tuple[Part, Task[_T]]]) -> Iterator[_T]:
        arguments = [(part, task, self.symmetry, self.source.is_receiver) for part, task in work]
        if self.executor is None:
            outcomes: Iterator[Any] = (_apply(*each) for each in arguments)
        else:
            outcomes = _gather(self.executor, arguments)
        for (part, _), (answer, extremes) in zip(work, outcomes, strict=True):
            self.extremes.setdefault(part.name, []).append(extremes)
            yield answer


@contextmanager
def running(
    source: Source,
    symmetry: float,
    jobs: int,
    executor: futures.Executor | None,
    progress: Progress | None,
) -> Iterator[Runner]:
    """A runner on the caller's `executor`, which stays open, or else on `jobs` workers."""
    jobs = min(int(check_number(jobs, "The number of jobs", at_least=1)), len(source.parts))
    if executor is not None or jobs == 1:
        yield Runner(source, symmetry, executor, progress)
        return
    # Threads share a live receiver's arrays; processes each read their own tubes from a file.
    pool = futures.ThreadPoolExecutor(jobs) if source.path is None else _processes(jobs)
    try:
        yield Runner(source, symmetry, pool, progress)
    except BaseException:
        for process in list((getattr(pool, "_processes", None) or {}).values()):
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _processes(jobs: int) -> futures.Executor:
    import multiprocessing

    # Forked workers start at once and need no `if __name__ == "__main__"` in the caller's script.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = futures.ProcessPoolExecutor(jobs, context, initializer=_serve_parent)
    pool.submit(int).result()  # Fork now, before a progress bar starts its thread.
    return pool


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and end if the parent is killed."""
    import multiprocessing

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _gather(executor: futures.Executor, arguments: list[tuple[Any, ...]]) -> Iterator[Any]:
    pending: list[futures.Future[Any]] = []
    try:
        pending.extend(executor.submit(_apply, *each) for each in arguments)
        pending.reverse()
        while pending:
            yield pending[-1].result()
            pending.pop()
    except Exception as error:
        lost = isinstance(error, futures.BrokenExecutor | futures.CancelledError)
        # Dask's own errors are matched by name, so that it need not be imported.
        if lost or type(error).__name__ in ("KilledWorker", "CommClosedError"):
            raise ComputationError(
                "A worker died or was lost before every tube was done, so there is no result. "
                "It may have run out of memory: try again with fewer jobs."
            ) from error
        raise
    finally:
        for future in pending:
            future.cancel()


def _apply(part: Part, task: Task[_T], symmetry: float, is_receiver: bool) -> tuple[_T, Extremes]:
    extremes = Extremes()
    with part.open() as history:
        if symmetry != 1 and is_receiver:
            history = replace(history, multiplier=history.multiplier * symmetry)
        elif symmetry != 1:
            history = replace(history, volumes=history.volumes * symmetry)
        return task(history, extremes), extremes
