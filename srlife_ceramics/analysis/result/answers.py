"""The optional parts of a result: design limits, curves, the mesh check and confidence bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...core.types import Array
from .plain import Record, null_if_infinite


@dataclass(frozen=True)
class DesignLimit(Record):
    """The load and the service time at which the reliability falls to its target.

    Attributes:
        load_factor: The largest factor on all stresses that meets the target. It is infinite if no
            load misses the target.
        life: The service time in hours at which the target is reached. It is infinite if that never
            happens, 0 if the target is missed from the start, and None with no crack-growth data.
    """

    load_factor: float
    life: float | None = None

    @property
    def life_status(self) -> str:
        """One of "reached", "never", "already below" and "no crack-growth data"."""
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
    """The risk against service time. Each array has the shape (service time,).

    Attributes:
        hours: The service times, in hours.
        worst_tube_risk: The risk of the worst tube.
        risk: The risk of the whole receiver.
    """

    hours: Array
    worst_tube_risk: Array
    risk: Array

    @property
    def min_tube_reliability(self) -> Array:
        """The reliability of the worst tube at each service time."""
        return np.exp(-self.worst_tube_risk)

    @property
    def reliability(self) -> Array:
        """The reliability of the whole receiver at each service time."""
        return np.exp(-self.risk)


@dataclass(frozen=True, eq=False)
class ProofCurve:
    """The outcome of ever harder proof tests of one kind. Each array has the shape (test,).

    Attributes:
        levels: The load of each test: a factor on the service loads, a pressure in MPa, or a
            multiple of the loads in a proof file.
        share_lost: The fraction of all tubes that is expected to break in the test.
        worst_proof_risk: The largest risk that any tube runs in the test.
        worst_tube_risk: The risk in service of the worst tube that survived.
        risk: The risk in service of a receiver built from survivors.
    """

    levels: Array
    share_lost: Array
    worst_proof_risk: Array
    worst_tube_risk: Array
    risk: Array


@dataclass(frozen=True)
class ProofLimit(Record):
    """The mildest proof test whose survivors meet the target reliability.

    Attributes:
        level: The load of the test, as in `ProofCurve.levels`. It is 0 if no test is needed, and
            infinite if no test is enough.
        share_lost: The fraction of all tubes that is expected to break in that test.
    """

    level: float
    share_lost: float

    @property
    def status(self) -> str:
        """One of "found", "not needed" and "none does"."""
        return {0.0: "not needed", math.inf: "none does"}.get(self.level, "found")

    def figures(self) -> dict[str, Any]:
        """Return the proof test for the JSON, where its figures are null if no test will do."""
        found = vars(self) if math.isfinite(self.level) else dict.fromkeys(vars(self))
        return found | {"status": self.status}


@dataclass(frozen=True)
class MeshCheck(Record):
    """The worst tube's risk at its worst instant, from a coarse and a fine view of its stress.

    The two risks agree on a mesh that is fine enough.

    Attributes:
        tube: The name of the tube.
        mean_risk: The risk with one mean stress for each element.
        points_risk: The risk with the stress at every quadrature point.
    """

    TOLERANCE: ClassVar[float] = 0.25
    DERIVED = ("difference", "passed")

    tube: str
    mean_risk: float
    points_risk: float

    @property
    def difference(self) -> float:
        """The relative difference `points_risk / mean_risk - 1`, capped at a million."""
        if self.points_risk == self.mean_risk:
            return 0.0
        return self.points_risk / max(self.mean_risk, self.points_risk / 1e6) - 1

    @property
    def passed(self) -> bool:
        """Whether the two risks differ by no more than `TOLERANCE`."""
        return abs(self.difference) <= self.TOLERANCE


@dataclass(frozen=True)
class Bounds(Record):
    """Two-sided confidence bounds on the worst tube's risk, from the scatter of the specimens.

    Attributes:
        low_risk: The lower bound.
        high_risk: The upper bound.
    """

    DERIVED = ("min_tube_reliability",)

    low_risk: float
    high_risk: float

    @property
    def min_tube_reliability(self) -> tuple[float, float]:
        """The lower and upper bounds on the worst tube's reliability."""
        return math.exp(-self.high_risk), math.exp(-self.low_risk)


@dataclass(frozen=True)
class LifeBounds(Record):
    """Two-sided confidence bounds on the worst tube's life.

    Attributes:
        low_life: The lower bound in hours. It is infinite if the target is never reached.
        high_life: The upper bound, likewise.
    """

    low_life: float
    high_life: float

    def figures(self) -> dict[str, Any]:
        """Return the bounds for the JSON, where an endless life is null."""
        return {key: null_if_infinite(hours) for key, hours in vars(self).items()}
