"""The risk of an element, a tube and the whole, by one criterion."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from ...core.stress.geometry import Mesh, TubeGeometry
from ...core.types import Array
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
    """The base of results that have a risk, from which both probabilities keep all their digits."""

    risk: float

    @property
    def reliability(self) -> float:
        """The probability of surviving, `exp(-risk)`."""
        return math.exp(-self.risk)

    @property
    def failure_probability(self) -> float:
        """The probability of breaking, `1 - exp(-risk)`."""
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
    """The risk, temperature and stress in each element of one tube.

    Attributes:
        risk: Each element's risk, of shape (element,). The sum is the tube's risk.
        temperature: The mean temperature in K at the worst instant, of shape (element,). It is NaN
            if the input has none.
        principal_stress: The principal values of the mean stress in MPa at the worst instant, of
            shape (element, 3). The largest comes first, and the load factor is applied.
        surface_risk: The part of `risk` that comes from surface flaws, or None if they were not
            assessed.
        risk_by_step: The risk of each instant alone, of shape (step, element). It is kept only by
            `assess(fields="steps")` with no service time and no proof test.
    """

    risk: Array
    temperature: Array
    principal_stress: Array
    surface_risk: Array | None = None
    risk_by_step: Array | None = None


@dataclass(frozen=True, eq=False)
class TubeResult(_Risk):
    """The result for one tube, or one finite-element part, by one criterion.

    Attributes:
        risk: The risk of rupture, `-ln(reliability)`. After a proof test it is that of a survivor.
        multiplier: The number of real tubes that this one stands for.
        time: The time of the worst instant. It is in hours for a receiver, and otherwise in the
            unit of the input.
        risk_history: The risk of each instant on its own, with no crack growth and no proof test,
            of shape (time,).
        field: The values by element, if they were kept (see the `fields` argument of `assess`).
        proof_risk: The risk of breaking in the proof test. It is None without a test.
        unproved_risk: The risk that the tube would have with no proof test. It is None likewise.
        guaranteed_life: The hours of service in which no survivor of the proof test can break. It
            may be infinite, and is None with no proof test or no crack-growth data.
    """

    risk: float
    multiplier: float
    time: float
    risk_history: Array
    field: ElementField | None = None
    proof_risk: float | None = None
    unproved_risk: float | None = None
    guaranteed_life: float | None = None

    @property
    def share_lost(self) -> float | None:
        """The probability of breaking in the proof test, or None without one."""
        return None if self.proof_risk is None else -math.expm1(-self.proof_risk)

    def figures(self) -> dict[str, Any]:
        """Return the tube's figures for the JSON, which leaves out its arrays."""
        return attributes(self, *TUBE_FIGURES) | self._proof_figures()


@dataclass(frozen=True, eq=False)
class PartInfo:
    """What is known of one tube or part, whatever the criterion.

    Attributes:
        panel: The name of the tube's panel.
        times: The times of the stored steps, of shape (time,).
        volumes: The element volumes in mm^3, of shape (element,), with any symmetric copies
            included. They are None unless the values by element were kept.
        geometry: The tube's dimensions or the part's mesh. It is None for a table of stresses.
    """

    panel: str
    times: Array
    volumes: Array | None = None
    geometry: TubeGeometry | Mesh | None = None


@dataclass(frozen=True, eq=False)
class CriterionResult(_Risk):
    """The result for the whole receiver, or the whole part, by one criterion.

    Attributes:
        risk: The risk that any tube breaks: the sum of each tube's risk times its multiplier.
        tubes: The result for each tube, by its name "PANEL/TUBE".
        uniaxial_ratio: By kind of flaw, the factor by which the default normalisation overstates
            the risk of uniaxial tension at this Weibull modulus.
        mesh_check: The check of the mesh, if one was made.
        design: With a target reliability, the limits of the worst "tube" and of the "receiver".
        curve: The risk against service time, if `curve_hours` was given.
        bounds: With a confidence level, the bounds on the worst tube's risk.
        proof_curve: With a proof test, the outcome of milder and harder ones.
        proof_design: With a proof test and a target, the test that the worst "tube" and the
            "receiver" need.
        life_bounds: With a confidence level and a target, the bounds on the worst tube's life.
    """

    risk: float = field(init=False)
    tubes: dict[str, TubeResult]
    uniaxial_ratio: dict[str, float] = field(default_factory=dict)
    mesh_check: MeshCheck | None = None
    design: dict[str, DesignLimit] = field(default_factory=dict)
    curve: ServiceCurve | None = None
    bounds: Bounds | None = None
    proof_curve: ProofCurve | None = None
    proof_design: dict[str, ProofLimit] = field(default_factory=dict)
    life_bounds: LifeBounds | None = None

    def __post_init__(self) -> None:
        total = math.fsum(tube.multiplier * tube.risk for tube in self.tubes.values())
        object.__setattr__(self, "risk", total)

    @property
    def worst_tube(self) -> str:
        """The name of the riskiest tube. A tie goes to the riskiest before a proof test."""
        tubes = self.tubes
        return max(tubes, key=lambda name: (tubes[name].risk, tubes[name].unproved_risk or 0))

    @property
    def worst(self) -> TubeResult:
        """The result for `worst_tube`."""
        return self.tubes[self.worst_tube]

    @property
    def expected_failures(self) -> float:
        """The number of tubes that are expected to break, each counted `multiplier` times."""
        return math.fsum(tube.multiplier * tube.failure_probability for tube in self.tubes.values())

    @property
    def min_tube_reliability(self) -> float:
        """The reliability of the worst tube."""
        return self.worst.reliability

    @property
    def proof_risk(self) -> float | None:
        """The risk that any tube breaks in the proof test, or None without one."""
        return self._total("proof_risk")

    @property
    def unproved_risk(self) -> float | None:
        """The risk that the receiver would have with no proof test, or None without one."""
        return self._total("unproved_risk")

    @property
    def share_lost(self) -> float | None:
        """The fraction of all tubes expected to break in the proof test, or None without one."""
        lost = self._total("share_lost")
        return lost and lost / sum(tube.multiplier for tube in self.tubes.values())

    @property
    def guaranteed_life(self) -> float | None:
        """The shortest `guaranteed_life` of any tube in hours, or None if any has none."""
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
    """Write a reliability with enough digits that it never reads as exactly 0 or 1 when it is not.

    Args:
        risk: The risk of rupture, `-ln(reliability)`.

    Returns:
        The reliability as text.

    Examples:
        >>> format_reliability(0.01), format_reliability(2e-9)
        ('0.990050', '1 - 2.00e-09')
    """
    if risk == 0:
        return "1"
    if risk < 1e-7:
        return f"1 - {risk:.2e}"
    if risk > 700:
        return "< 1e-300"
    if risk > 7:
        return f"{math.exp(-risk):.2e}"
    return f"{math.exp(-risk):.{max(6, 2 - math.floor(math.log10(risk)))}f}"
