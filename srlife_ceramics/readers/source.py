"""What every reader gives back, and what it may be told."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from ..core.errors import CodedWarning
from ..core.settings import SAMPLINGS
from ..core.settings import ReadOptions as ReadOptions
from ..core.stress.history import StressHistory


class Part(Protocol):
    """A handle on one tube or part, small enough to send to a worker that then reads it."""

    @property
    def name(self) -> str: ...

    @property
    def panel(self) -> str: ...

    def open(self) -> AbstractContextManager[StressHistory]: ...


@dataclass(frozen=True)
class LoadedPart:
    """A part whose stress history is already in memory."""

    history: StressHistory
    panel: str = ""

    @property
    def name(self) -> str:
        return self.history.name

    def open(self) -> AbstractContextManager[StressHistory]:
        return nullcontext(self.history)


@dataclass(frozen=True)
class Source:
    """The tubes or parts of one input, whose stresses are read when each is opened.

    Attributes:
        name: What messages call the input.
        parts: A handle on each tube or part.
    """

    name: str
    parts: Sequence[Part]
    #: False for a finite-element part or plain arrays.
    is_receiver: bool
    path: Path | None = None
    warnings: Sequence[CodedWarning] = ()
    #: The samplings that its stresses allow. The first is the default.
    samplings: Sequence[str] = SAMPLINGS
    #: The files that were read besides `path`, which no output may replace either.
    inputs: Sequence[Path] = ()
    #: The record that `solve` left on a receiver: JSON text in a file, or a dict in memory.
    record: Any = None
    #: How many days of operation an srlife receiver says that its times cover.
    day_count: Any = 1
