"""The loads along tubes, from their supports and their manifolds: beam theory and springs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.types import Array


class Bars(NamedTuple):
    """Tubes as their manifold feels them. Each array is (tube, time)."""

    #: With no axial force, in mm.
    elongation: Array
    #: mm/N
    compliance: Array
    #: (tube, 1)
    multipliers: Array
    #: The force of the pressure on a closed end, or 0.
    thrust: Array


def end_loads(strain: Array, compliance: Array, guided: bool) -> tuple[Array, Array]:
    """Force and moments (..., 3) with no axial force, and their rise for each newton of it.

    `strain` (..., 3) and `compliance` (..., 3, 3) are summed along the tube. Ends that stay
    parallel take the one moment that leaves no net bending.
    """
    unloaded, rise = np.zeros_like(strain), np.zeros_like(strain)
    rise[..., 0] = 1
    if guided:
        stiffness = np.linalg.pinv(compliance[..., 1:, 1:], rcond=1e-6, hermitian=True)
        unloaded[..., 1:] = -(stiffness @ strain[..., 1:, None])[..., 0]
        rise[..., 1:] = -(stiffness @ compliance[..., 1:, :1])[..., 0]
    return unloaded, rise


def share_forces(panels: Sequence[tuple[float, Bars]], stiffness: float) -> list[Array]:
    """Each panel's axial forces by (tube, time), tension positive.

    A tube's foot is fixed and a spring joins its head to its panel. A spring of `stiffness` joins
    each panel to the receiver, which floats. 0 is no joint, and infinity a rigid one.
    """
    forces = [bars.thrust for _, bars in panels]
    joined = {i: (1 / (b.compliance + 1 / k), b) for i, (k, b) in enumerate(panels) if k}
    if not joined:
        return forces
    # Each panel is one spring: its stiffness, and where its head would lie on its own.
    springs = np.array([(b.multipliers * each).sum(axis=0) for each, b in joined.values()])
    heads = [(b.multipliers * (each * b.elongation + b.thrust)) for each, b in joined.values()]
    lifts = np.array([head.sum(axis=0) for head in heads]) / springs
    if stiffness:
        series = springs if math.isinf(stiffness) else 1 / (1 / springs + 1 / stiffness)
        lifts += ((series * lifts).sum(axis=0) / series.sum(axis=0) - lifts) * series / springs
    for lift, (i, (each, bars)) in zip(lifts, joined.items(), strict=True):
        forces[i] = each * (lift - bars.elongation)
    return forces
