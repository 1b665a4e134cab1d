"""The CARES disk and the paper's receiver, computed and checked. See docs/validation.md."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..analysis import assess
from ..analysis.result.plain import JSON_FORMAT, Record
from ..core.settings import ReadOptions
from ..core.types import Array
from ..readers.mesh import read_mesh
from ..readers.results import Purpose
from . import disk, receiver

PRESSURES = (1.24, 1.31, 1.38, 1.45, 1.52, 1.59, 1.655, 1.724, 1.79)
REFERENCE_PRESSURE = 1.724
_CENTRE_STRESS = 342.7
#: Risks at the reference pressure from a separately written Gauss-Legendre implementation, in the
#: order in which Chaugule et al. rank the criteria on this disk.
REFERENCE_RISKS = {
    "PIA": 2.499513,
    "WNTSA": 11.33639,
    "MTS_GF": 13.06417,
    "MTS_PSF": 13.74817,
    "CSE_GF": 15.85848,
    "CSE_PSF": 18.5471,
    "SMM_GF": 74.16824,
    "SMM_PSF": 248.194,
}
#: The same for surface flaws with the same m and s0, by adaptive quadrature over the tensile face.
REFERENCE_SURFACE_RISKS = {
    "PIA": 82.01181,
    "WNTSA": 371.9595,
    "CSE_GF": 372.6335,
    "SMM_GF": 373.9989,
    "CSE_GN": 372.6744,
    "SMM_GN": 373.5721,
    "SMM_SCC": 373.6347,
}


@dataclass(frozen=True)
class Check(Record):
    """One comparison of a computed value with an independent one.

    Attributes:
        name: What is compared.
        error: The relative error, or the number of mismatches if the tolerance is 0.
        tolerance: The largest error that passes.
    """

    DERIVED = ("passed",)

    name: str
    error: float
    tolerance: float

    @property
    def passed(self) -> bool:
        """Whether the error is within the tolerance."""
        return self.error <= self.tolerance


@dataclass(frozen=True, eq=False)
class Validation(Record):
    """The outcome of `validate`.

    Attributes:
        pressures: The pressures on the disk in MPa, of shape (pressure,).
        risks: By criterion, the disk's risk from volume flaws at each pressure.
        checks: The comparisons with independent and published values.
        surface_risks: By criterion, the risk from surface flaws at `REFERENCE_PRESSURE`.
    """

    pressures: Array
    risks: dict[str, Array]
    checks: list[Check]
    surface_risks: dict[str, float] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return all(check.passed for check in self.checks)

    def figures(self) -> dict[str, Any]:
        """Return the keys of the JSON that `validate --json` prints."""
        return {
            "format": JSON_FORMAT,
            "passed": self.passed,
            "pressures": self.pressures,
            "reference_pressure": REFERENCE_PRESSURE,
            "criteria": {
                name: {
                    "risk": float(risks[PRESSURES.index(REFERENCE_PRESSURE)]),
                    "reference_risk": REFERENCE_RISKS[name],
                    "risks": risks,
                    "failure_probabilities": -np.expm1(-risks),
                }
                for name, risks in self.risks.items()
            },
            "surface": {
                name: {"risk": risk, "reference_risk": REFERENCE_SURFACE_RISKS[name]}
                for name, risk in self.surface_risks.items()
            },
            "checks": self.checks,
        }


def validate() -> Validation:
    """Compute two published cases, and compare the results with independent values.

    The cases are the alumina disk of NASA's CARES manual and the receiver of Chaugule et al. Both
    go through the same code as a user's input. See docs/validation.md.

    Returns:
        The disk's risks and every check. Its `passed` says whether all the checks hold.
    """
    pressures, at = np.array(PRESSURES), PRESSURES.index(REFERENCE_PRESSURE)
    curves = _risks(pressures, order=32)
    risks, surface = curves[:, at], _surface_risks()
    # Through the thickness, the stress to the power m averages to 1 / (2 (m + 1)) of the face's.
    face = _closed_form_pia()
    volume = face * disk.THICKNESS / (2 * (disk.MODULUS + 1))

    def error(found: Any, expected: Any) -> float:
        return float(np.abs(np.divide(found, expected) - 1).max())

    checks = [
        Check(
            f"centre stress is {_CENTRE_STRESS} MPa",
            error(disk.face_stresses(0.0, REFERENCE_PRESSURE), _CENTRE_STRESS),
            2e-4,
        ),
        Check(
            "twice the points change nothing",
            error(risks, _risks(pressures[[at]], order=64)[:, 0]),
            1e-5,
        ),
        Check(
            "tables match plain quadrature",
            error(risks, _risks(pressures[[at]], order=32, quadrature=True)[:, 0]),
            1e-4,
        ),
        Check("PIA matches its closed form", error(risks[0], volume), 1e-6),
        Check(
            "risk goes as pressure to the power m",
            error(curves, np.outer(risks, (pressures / pressures[at]) ** disk.MODULUS)),
            1e-8,
        ),
        *(
            Check(f"{name} matches the reference", error(risk, expected), 1e-3)
            for (name, expected), risk in zip(REFERENCE_RISKS.items(), risks, strict=True)
        ),
        Check("the ranking is the paper's", float(np.sum(~(np.diff(risks) > 0))), 0),
        Check(f"surface PIA is the plate's {face:.4g}", error(surface["PIA"], face), 1e-6),
        Check(
            "all seven surface risks match the plate's",
            error(list(surface.values()), list(REFERENCE_SURFACE_RISKS.values())),
            1e-4,
        ),
    ]
    hottest, ranking = receiver.hottest_and_ranking(list(REFERENCE_RISKS))
    checks += [
        Check(
            f"receiver: hottest wall, {hottest:.0f} C, is about 800 C", error(hottest, 800), 0.02
        ),
        Check("receiver: the ranking is the paper's", float(ranking != receiver.RANKING), 0),
    ]
    return Validation(pressures, dict(zip(REFERENCE_RISKS, curves, strict=True)), checks, surface)


def _risks(pressures: Array, order: int, quadrature: bool = False) -> Array:
    """Return the disk's risks from volume flaws, of shape (criterion, pressure)."""
    result = assess(
        disk.disk_history(pressures, order),
        disk.ALUMINA,
        criteria=list(REFERENCE_RISKS),
        quadrature=quadrature,
        fields="none",
    )
    return np.array([found.worst.risk_history for found in result.criteria.values()])


def _surface_risks() -> dict[str, float]:
    """Return the risks from surface flaws, using a mesh so that its free faces are checked too."""
    reading = read_mesh(disk.disk_mesh(REFERENCE_PRESSURE), ReadOptions(), Purpose(surface=True))
    result = assess(
        reading.history,
        disk.ALUMINA,
        criteria=list(REFERENCE_SURFACE_RISKS),
        flaws="surface",
        sampling="points",
        mesh_check=False,
        fields="none",
    )
    return {name: result[name].risk for name in REFERENCE_SURFACE_RISKS}


def _closed_form_pia() -> float:
    """Return the PIA risk of the disk's tensile face, in closed form.

    Inside the ring each stress s is linear in r^2, so the mean of s^m over the area is
    (s_centre^(m+1) - s_ring^(m+1)) / ((m + 1) (s_centre - s_ring)). The overhang adds under 1e-9.
    """
    m = disk.MODULUS
    centre, ring = (
        np.array(disk.face_stresses(r, REFERENCE_PRESSURE)) / disk.SCALE
        for r in (0.0, disk.RING_RADIUS)
    )
    mean_power = (centre ** (m + 1) - np.maximum(ring, 0) ** (m + 1)) / ((m + 1) * (centre - ring))
    return float(mean_power.sum()) * math.pi * disk.RING_RADIUS**2
