"""Where the work is done, which changes no number."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .declare import about, number

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..types import Progress


@dataclass(frozen=True, kw_only=True)
class Running:
    """The workers of a job, and how its progress is shown."""

    jobs: int = field(
        default=1,
        metadata=about(
            "Use this many processor cores. Default: 1.",
            "Workers",
            "N",
            int,
            check=number(at_least=1),
            called="The number of jobs",
        ),
    )
    executor: Executor | None = field(
        default=None,
        metadata=about(
            "A `concurrent.futures` executor to do the work, in place of `jobs`. It is left open."
        ),
    )
    scheduler: str | None = field(
        default=None,
        metadata=about(
            "Do the work on the Dask cluster whose scheduler has this address.",
            "Workers",
            "ADDRESS",
            str,
        ),
    )
    progress: Progress | None = field(
        default=None,
        metadata=about(
            "A function that shows progress. It is called once, as `progress(iterable, total)`, "
            "and returns an iterable of the same items."
        ),
    )
