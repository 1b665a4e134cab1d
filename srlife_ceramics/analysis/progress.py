"""One measure of progress for a whole job, however many passes over the tubes it takes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from ..core.types import Progress
from .request import Request

#: Up to this share of the planned work, progress is in proportion to the work that is done.
_PROPORTIONAL = 0.8
#: A solve takes about this share of the time of a pass that follows cracks in service or a proof.
_SOLVE = 0.12


class JobProgress:
    """Turns the passes of a job into one call of the user's `progress(iterable, total)`.

    A search may take more passes than were planned. So the last part of the count is approached
    ever more slowly, and is reached only when the job ends. The count never goes back.
    """

    def __init__(self, progress: Progress, plan: list[float]):
        self.progress, self.passes, self.plan = progress, sum(plan), iter(plan)
        self.done, self.shown, self.total = 0.0, 0, 0
        self.ticks: Iterator[Any] = iter(())

    def __call__(self, items: Iterable[Any], count: int) -> Iterator[Any]:
        """Go through one pass of `count` items."""
        if not self.total:
            self.total = count if self.passes == 1 else 1000
            self.ticks = iter(self.progress(range(self.total), self.total))
            next(self.ticks, None)
        work = next(self.plan, 1)
        for item in items:
            yield item
            self.done += work / (count * self.passes)
            share, rest = self.done, 1 - _PROPORTIONAL
            if share > _PROPORTIONAL and self.passes > 1:
                share = 1 - rest * math.exp((_PROPORTIONAL - share) / rest)
            due = min(int(share * self.total + 1e-6), self.total - 1)
            self.shown += len(list(islice(self.ticks, max(due - self.shown, 0))))

    def finish(self) -> None:
        """Run the count to its end."""
        list(self.ticks)


def planned_passes(request: Request, is_design: bool) -> list[float]:
    """Return the relative work of each pass that a request usually takes. A solve comes first."""
    has_proof = request.has_proof
    passes = 1 + (request.curve_hours is not None)
    if request.target_reliability:
        passes += 5 + 7 * has_proof + 7 * is_design + 30 * bool(request.confidence)
    passes += 4 * bool(request.confidence) + (has_proof and request.fields != "none")
    solve = _SOLVE if has_proof or request.has_service else 1
    return [solve] * (is_design or request.solve) + [1] * passes
