"""What every reader gives back, and what it may be told."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from ..history import StressHistory


class Part(Protocol):
    """A handle on one tube or part, small enough to send to a worker that then reads it."""

    @property
    def name(self) -> str: ...

    @property
    def panel(self) -> str: ...

    def open(self) -> AbstractContextManager[StressHistory]: ...


@dataclass(frozen=True)
class LoadedPart:
    history: StressHistory
    panel: str = ""

    @property
    def name(self) -> str:
        return self.history.name

    def open(self) -> AbstractContextManager[StressHistory]:
        return nullcontext(self.history)


@dataclass(frozen=True)
class Source:
    name: str
    parts: Sequence[Part]
    #: False for a finite-element part or plain arrays.
    is_receiver: bool
    path: Path | None = None
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class ReadOptions:
    """How to read a finite-element result. See docs/finite-elements.md."""

    #: The file's name for any of xx, yy, zz, yz, xz, xy, rr, tt, rz, stress, volume, temperature
    #: and time.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: The order of a numbered tensor's components, such as "xx,yy,zz,xy,yz,xz".
    component_order: str | None = None
    #: Element blocks, by name or number.
    blocks: Sequence[str | int] = ()
    stress_unit: str | None = None
    length_unit: str | None = None
    temperature_unit: str | None = None
    #: One temperature for the whole part, in place of the file's.
    temperature: float | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        blocks: Any = self.blocks
        object.__setattr__(
            self, "blocks", (blocks,) if isinstance(blocks, str | int) else tuple(blocks)
        )
