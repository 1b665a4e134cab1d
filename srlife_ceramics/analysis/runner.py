"""Running one task on every part of a source."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from ..core.errors import InputError
from ..core.stress.history import StressHistory
from ..core.types import Progress
from ..readers import Part, Source
from . import workers
from .sampling import Diagnostics

_T = TypeVar("_T")
#: A task must pickle, so it is a module's function or a `functools.partial` of one.
Task = Callable[[StressHistory, Diagnostics], _T]


@dataclass
class Runner:
    """Runs tasks on the parts of a source. Answers keep its order, so sums never vary."""

    source: Source
    symmetry: float
    workers: workers.Workers
    progress: Progress | None
    #: By the name of a part, the diagnostics of each task that ran on it.
    diagnostics: dict[str, list[Diagnostics]] = field(default_factory=dict)

    def map(self, task: Task[_T]) -> Iterable[_T]:
        """Run a task on every part, and show the progress."""
        answers = self.run([(part, task) for part in self.source.parts])
        return answers if self.progress is None else self.progress(answers, len(self.source.parts))

    def run(self, work: Sequence[tuple[Part, Task[_T]]]) -> Iterator[_T]:
        """Run each task on its part, and keep the diagnostics that it gathers."""
        calls = [partial(_apply, *each, self.symmetry, self.source.is_receiver) for each in work]
        for (part, _), (answer, diagnostics) in zip(work, self.workers(calls), strict=True):
            self.diagnostics.setdefault(part.name, []).append(diagnostics)
            yield answer


def choose_workers(
    tasks: int, in_processes: bool, jobs: int, executor: Executor | None, scheduler: str | None
) -> AbstractContextManager[workers.Workers]:
    """Return the workers that the options ask for, as a context manager that stops them."""
    if (jobs > 1) + (executor is not None) + (scheduler is not None) > 1:
        raise InputError("Give only one of jobs, an executor and a scheduler.")
    if scheduler is not None:
        return workers.dask_cluster(scheduler)
    if executor is not None:
        return nullcontext(partial(workers.on_executor, executor))
    if (count := min(int(jobs), tasks)) == 1:
        return nullcontext(workers.in_turn)
    # Threads share a live receiver's arrays; processes each read their own tubes from a file.
    return workers.processes(count) if in_processes else workers.threads(count)


def _apply(
    part: Part, task: Task[_T], symmetry: float, is_receiver: bool
) -> tuple[_T, Diagnostics]:
    diagnostics = Diagnostics()
    with part.open() as history:
        if symmetry != 1 and is_receiver:
            history = replace(history, multiplier=history.multiplier * symmetry)
        elif symmetry != 1:
            history = _copies(history, symmetry)
        return task(history, diagnostics), diagnostics


def _copies(history: StressHistory, count: float) -> StressHistory:
    """Return the history of `count` copies of a part, which have that much more volume."""
    if (walls := history.walls) is not None:
        points = walls.points and replace(walls.points, areas=walls.points.areas * count)
        walls = replace(walls, areas=walls.areas * count, points=points)
    return replace(history, volumes=history.volumes * count, walls=walls)
