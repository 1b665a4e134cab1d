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


class JobProgress:
    """Turns the passes of a job into one call of the user's `progress(iterable, total)`.

    A search may take more passes than were planned. So the last part of the count is approached
    ever more slowly, and is reached only when the job ends. The count never goes back.
    """

    def __init__(self, progress: Progress, passes: float):
        self.progress, self.passes = progress, passes
        self.done, self.shown, self.total = 0.0, 0, 0
        self.ticks: Iterator[Any] = iter(())

    def __call__(self, items: Iterable[Any], count: int) -> Iterator[Any]:
        """Go through one pass of `count` items."""
        if not self.total:
            self.total = count if self.passes == 1 else 1000
            self.ticks = iter(self.progress(range(self.total), self.total))
            next(self.ticks, None)
        for item in items:
            yield item
            self.done += 1 / (count * self.passes)
            share, rest = self.done, 1 - _PROPORTIONAL
            if share > _PROPORTIONAL and self.passes > 1:
                share = 1 - rest * math.exp((_PROPORTIONAL - share) / rest)
            due = min(int(share * self.total + 1e-6), self.total - 1)
            self.shown += len(list(islice(self.ticks, max(due - self.shown, 0))))

    def finish(self) -> None:
        """Run the count to its end."""
        list(self.ticks)


def planned_passes(request: Request, is_design: bool) -> int:
    """Return how many passes over the tubes a request usually takes, a solve counted as one."""
    has_proof = any(
        x is not None for x in (request.proof, request.proof_factor, request.proof_pressure)
    )
    passes = 1 + (is_design or request.solve) + (request.curve_hours is not None)
    if request.target_reliability:
        passes += 5 + 7 * has_proof + 7 * is_design + 30 * bool(request.confidence)
    return passes + 4 * bool(request.confidence) + (has_proof and request.fields != "none")
