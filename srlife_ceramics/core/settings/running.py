"""Where the work is done, which changes no number."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from ..errors import check_number
from .declare import about

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..types import Progress


@dataclass(frozen=True, kw_only=True)
class Running:
    jobs: int = field(
        default=1,
        metadata=about(
            "Use this many cores.",
            "Workers",
            "N",
            int,
            check=partial(check_number, what="The number of jobs", at_least=1),
        ),
    )
    executor: Executor | None = field(
        default=None, metadata=about("Work on this executor instead. It is left open.")
    )
    scheduler: str | None = field(
        default=None,
        metadata=about("Work on the Dask cluster at this address.", "Workers", "ADDRESS", str),
    )
    progress: Progress | None = field(
        default=None,
        metadata=about(
            "Called once as `progress(iterable, total)`, as tqdm is, to follow the job."
        ),
    )
