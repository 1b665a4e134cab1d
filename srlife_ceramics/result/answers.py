"""The further answers that a run may be asked for: limits, curves, checks and bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._types import Array
from .plain import Record, null_if_infinite


@dataclass(frozen=True)
class DesignLimit(Record):
    """How far the worst tube, or the receiver, can go before it falls to the target."""

    #: Infinite if no load brings it to the target.
    load_factor: float
    #: Hours. Infinite for "never", 0 for "already below", None with no crack-growth data.
    life: float | None = None

    @property
    def life_status(self) -> str:
        special = {None: "no crack-growth data", 0.0: "already below", math.inf: "never"}
        return special.get(self.life, "reached")

    def figures(self) -> dict[str, Any]:
        """Return the limits for the JSON, where a limit that is never reached is null."""
        return {
            "load_factor": null_if_infinite(self.load_factor),
            "life": self.life if self.life_status == "reached" else None,
            "life_status": self.life_status,
        }


@dataclass(frozen=True, eq=False)
class ServiceCurve:
    """Risk against service time."""

    hours: Array
    worst_tube_risk: Array
    risk: Array

    @property
    def min_tube_reliability(self) -> Array:
        return np.exp(-self.worst_tube_risk)

    @property
    def reliability(self) -> Array:
        return np.exp(-self.risk)


@dataclass(frozen=True, eq=False)
class ProofCurve:
    """What proof tests of the same kind lose and leave, from mild ones to hard ones."""

    #: Factors, pressures in MPa, or multiples of a file's loads.
    levels: Array
    #: Of all the tubes.
    share_lost: Array
    #: The largest risk that any tube runs in the proof.
    worst_proof_risk: Array
    #: Among the survivors.
    worst_tube_risk: Array
    risk: Array


@dataclass(frozen=True)
class ProofLimit(Record):
    """The mildest proof test whose survivors meet the target."""

    #: As in `ProofCurve`. 0 if no proof is needed, and infinite if none will do.
    level: float
    share_lost: float

    @property
    def status(self) -> str:
        return {0.0: "not needed", math.inf: "none does"}.get(self.level, "found")

    def figures(self) -> dict[str, Any]:
        """Return the proof test for the JSON, where its figures are null if no test will do."""
        found = vars(self) if math.isfinite(self.level) else dict.fromkeys(vars(self))
        return found | {"status": self.status}


@dataclass(frozen=True)
class MeshCheck(Record):
    """The worst tube's worst-instant risk by both samplings."""

    TOLERANCE: ClassVar[float] = 0.25
    DERIVED = ("difference", "passed")

    tube: str
    mean_risk: float
    points_risk: float

    @property
    def difference(self) -> float:
        """Of `points` over `mean`: 0.02 is 2% more risk. It stops at a million."""
        if self.points_risk == self.mean_risk:
            return 0.0
        return self.points_risk / max(self.mean_risk, self.points_risk / 1e6) - 1

    @property
    def passed(self) -> bool:
        return abs(self.difference) <= self.TOLERANCE


@dataclass(frozen=True)
class Bounds(Record):
    """Two-sided confidence bounds on the worst tube's risk."""

    low_risk: float
    high_risk: float

    @property
    def min_tube_reliability(self) -> tuple[float, float]:
        return math.exp(-self.high_risk), math.exp(-self.low_risk)

    def figures(self) -> dict[str, Any]:
        """Return the bounds on the risk and on the reliability, for the JSON."""
        return vars(self) | {"min_tube_reliability": list(self.min_tube_reliability)}


@dataclass(frozen=True)
class LifeBounds(Record):
    """The same on the worst tube's life, in hours. Infinite for "never"."""

    low_life: float
    high_life: float

    def figures(self) -> dict[str, Any]:
        """Return the bounds for the JSON, where an endless life is null."""
        return {key: null_if_infinite(hours) for key, hours in vars(self).items()}
