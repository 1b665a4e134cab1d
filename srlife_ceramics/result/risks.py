"""The risk of an element, a tube and the whole, by one criterion."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from .._types import Array
from ..stress.geometry import Mesh, TubeGeometry
from .answers import (
    Bounds,
    DesignLimit,
    LifeBounds,
    MeshCheck,
    ProofCurve,
    ProofLimit,
    ServiceCurve,
)
from .plain import Record, attributes, null_if_infinite

#: The attributes of a `TubeResult` that are keys of the JSON and columns of the CSV file.
TUBE_FIGURES = ("multiplier", "risk", "reliability", "failure_probability", "time")
#: A proof test adds these attributes, for each tube and for the receiver.
PROOF_FIGURES = ("proof_risk", "share_lost", "unproved_risk", "guaranteed_life")
#: The attributes of a `CriterionResult` that are always keys of the JSON.
RECEIVER_FIGURES = (
    "risk",
    "reliability",
    "failure_probability",
    "min_tube_reliability",
    "worst_tube",
    "expected_failures",
    "uniaxial_ratio",
)


class _Risk(Record):
    """Reliability and failure probability, each taken from the risk so that no digit is lost."""

    risk: float

    @property
    def reliability(self) -> float:
        return math.exp(-self.risk)

    @property
    def failure_probability(self) -> float:
        return -math.expm1(-self.risk)

    def _proof_figures(self: Any) -> dict[str, Any]:
        if self.proof_risk is None:
            return {}
        special = {None: "no crack-growth data", 0.0: "none", math.inf: "for ever"}
        return attributes(self, *PROOF_FIGURES) | {
            "guaranteed_life": null_if_infinite(self.guaranteed_life),
            "guarantee": special.get(self.guaranteed_life, "limited"),
        }


@dataclass(frozen=True, eq=False)
class ElementField:
    """One tube by element. Temperature and stress are element means at the worst instant."""

    #: Adds up to the tube's risk.
    risk: Array
    #: K; NaN where the input has none
    temperature: Array
    #: (element, 3) in MPa, largest first, with the load factor applied
    principal_stress: Array
    #: The part of `risk` that comes from surface flaws; None if they were not assessed.
    surface_risk: Array | None = None


@dataclass(frozen=True, eq=False)
class TubeResult(_Risk):
    """One tube, or one finite-element part, by one criterion."""

    risk: float
    multiplier: float
    #: The time of the worst instant.
    time: float
    #: The risk of each instant on its own, with no crack growth and no proof test.
    risk_history: Array
    field: ElementField | None = None
    #: With a proof test, `risk` is the survivors'. These are the test's, and that with no test.
    proof_risk: float | None = None
    unproved_risk: float | None = None
    #: Hours in which no survivor can break. Infinite for ever, None with no crack-growth data.
    guaranteed_life: float | None = None

    @property
    def share_lost(self) -> float | None:
        """The probability of breaking in the proof test."""
        return None if self.proof_risk is None else -math.expm1(-self.proof_risk)

    def figures(self) -> dict[str, Any]:
        """Return the tube's figures for the JSON, which leaves out its arrays."""
        return attributes(self, *TUBE_FIGURES) | self._proof_figures()


@dataclass(frozen=True, eq=False)
class PartInfo:
    """What all criteria share of one tube or part."""

    panel: str
    times: Array
    #: (element,) in mm^3, including any symmetric copies; kept with the fields
    volumes: Array | None = None
    geometry: TubeGeometry | Mesh | None = None


@dataclass(frozen=True, eq=False)
class CriterionResult(_Risk):
    """The whole receiver, or the whole part, by one criterion."""

    risk: float = field(init=False)
    tubes: dict[str, TubeResult]
    #: By kind of flaw: how many times the default kbar overstates uniaxial risk at this modulus.
    uniaxial_ratio: dict[str, float] = field(default_factory=dict)
    mesh_check: MeshCheck | None = None
    #: With a target reliability: the limits of the "tube" and of the "receiver".
    design: dict[str, DesignLimit] = field(default_factory=dict)
    curve: ServiceCurve | None = None
    bounds: Bounds | None = None
    proof_curve: ProofCurve | None = None
    #: With a proof test and a target: the proof that the "tube" and the "receiver" need.
    proof_design: dict[str, ProofLimit] = field(default_factory=dict)
    #: With a confidence level and a target.
    life_bounds: LifeBounds | None = None

    def __post_init__(self) -> None:
        total = math.fsum(tube.multiplier * tube.risk for tube in self.tubes.values())
        object.__setattr__(self, "risk", total)

    @property
    def worst_tube(self) -> str:
        """If a proof test leaves no risk in any, the one that needed it most."""
        tubes = self.tubes
        return max(tubes, key=lambda name: (tubes[name].risk, tubes[name].unproved_risk or 0))

    @property
    def worst(self) -> TubeResult:
        return self.tubes[self.worst_tube]

    @property
    def expected_failures(self) -> float:
        """How many tubes are expected to break, each counted `multiplier` times."""
        return math.fsum(tube.multiplier * tube.failure_probability for tube in self.tubes.values())

    @property
    def min_tube_reliability(self) -> float:
        return self.worst.reliability

    @property
    def proof_risk(self) -> float | None:
        return self._total("proof_risk")

    @property
    def unproved_risk(self) -> float | None:
        return self._total("unproved_risk")

    @property
    def share_lost(self) -> float | None:
        """Of all the tubes, the share that is expected to break in the proof test."""
        lost = self._total("share_lost")
        return lost and lost / sum(tube.multiplier for tube in self.tubes.values())

    @property
    def guaranteed_life(self) -> float | None:
        lives = [tube.guaranteed_life for tube in self.tubes.values()]
        return None if None in lives else min(life or 0.0 for life in lives)

    def figures(self) -> dict[str, Any]:
        """Return the receiver's figures for the JSON, and each field that was computed."""
        computed = {key: value for key, value in super().figures().items() if value}
        return attributes(self, *RECEIVER_FIGURES) | self._proof_figures() | computed

    def _total(self, key: str) -> float | None:
        if self.worst.proof_risk is None:
            return None
        return math.fsum(tube.multiplier * getattr(tube, key) for tube in self.tubes.values())


def format_reliability(risk: float) -> str:
    """Enough digits that a reliability near 1, or near 0, never reads as exactly that."""
    if risk == 0:
        return "1"
    if risk < 1e-7:
        return f"1 - {risk:.2e}"
    if risk > 700:
        return "< 1e-300"
    if risk > 7:
        return f"{math.exp(-risk):.2e}"
    return f"{math.exp(-risk):.{max(6, 2 - math.floor(math.log10(risk)))}f}"
