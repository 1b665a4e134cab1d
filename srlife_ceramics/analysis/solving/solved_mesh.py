"""What a solved file should say of itself: its worst tube, and what its mesh and ends hide."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.errors import CodedWarning
from ...core.stress import tensors
from ...core.types import Array
from ...materials import Flaws
from ...thermoelastic.mesh_fields import quadrature_fields
from ...thermoelastic.solution import Solution
from ...thermoelastic.tube import SolvedTube

#: How far a file's risk may be from the converged one with no warning.
_FAITHFUL = 0.02
#: How many steps of a tube are sampled at once.
_STEPS = 50


def judge(
    solutions: list[Solution], flaws: Flaws, ends: str | None
) -> tuple[dict[str, Any], list[CodedWarning]]:
    """By PIA's risk at the worst instant."""
    tubes = [(tube, each.receiver.times) for each in solutions for tube in each.tubes]
    risks = [_converged(tube, flaws) for tube, _ in tubes]
    (tube, times), risk = tubes[int(np.argmax(risks))], max(risks)
    facts: dict[str, Any] = {"worst_tube": tube.name, "pia_risk": risk}
    if ends == "open":
        facts["pia_risk_with_closed_ends"] = _converged(tube.with_closed_ends(), flaws)

    fields, mesh = quadrature_fields(tube, times, strains=False), tube.bank.geometry
    names = "stress_xx", "stress_yy", "stress_zz", "stress_xy", "temperature"
    sizes = (mesh.volumes()[:, None] * mesh.point_shares()).ravel()
    stored = _pia([fields[name].reshape(times.size, -1) for name in names], sizes, flaws)
    if risk < 1e-30 or abs(stored / risk - 1) <= _FAITHFUL:
        return facts, []
    return facts, [
        CodedWarning(
            "coarse-stored-mesh",
            f"The points of its mesh, at its stored times, give tube {tube.name} "
            f"{stored / risk:.3g} times its converged risk. Refine them, or use `assess --solve`, "
            "which needs neither.",
        )
    ]


def _converged(tube: SolvedTube, flaws: Flaws) -> float:
    tube, sizes = tube.with_sections(), tube.grids.samples.volumes()
    runs = (slice(i, i + _STEPS) for i in range(0, tube.setup.timeline.times.size, _STEPS))
    return max(_pia(tube.during(run).sample(), sizes, flaws) for run in runs)


def _pia(fields: list[Array], sizes: Array, flaws: Flaws) -> float:
    first, second, axial, shear, temperature = np.array(fields, dtype=float)
    local = flaws.at(temperature)
    principal = np.array([*tensors.principal(np.array([first, second, shear])), axial])
    ratios = np.clip((principal - local.threshold) / local.scale, 0, 10)
    return float(((ratios**local.modulus).sum(axis=0) @ sizes).max())
