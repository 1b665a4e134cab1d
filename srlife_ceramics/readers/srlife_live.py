"""An srlife `Receiver` in memory, read through its attributes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.stress.history import StressHistory
from .source import Source
from .tube import tube_history

_ATTRIBUTES = ("r", "t", "h", "nr", "nt", "nz", "abstraction", "multiplier", "plane", "angle")


@dataclass(frozen=True)
class LiveTube:
    name: str
    panel: str
    attributes: dict[str, Any]
    arrays: dict[str, Any]

    @contextmanager
    def open(self) -> Iterator[StressHistory]:
        yield tube_history(self.name, f"tube {self.name}", self.attributes, self.arrays.get)


def read(receiver: Any) -> Source:
    parts = [
        LiveTube(
            f"{panel_name}/{tube_name}",
            str(panel_name),
            {key: getattr(tube, key) for key in _ATTRIBUTES if hasattr(tube, key)},
            {"times": np.asarray(tube.times), **tube.quadrature_results},
        )
        for panel_name, panel in receiver.panels.items()
        for tube_name, tube in panel.tubes.items()
    ]
    return Source("srlife receiver", parts, is_receiver=True)
