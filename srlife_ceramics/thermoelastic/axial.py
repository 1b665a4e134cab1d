"""The axial forces in tubes that share a manifold, from a network of springs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.types import Array


class Bars(NamedTuple):
    """Tubes as axial springs. Each array is (tube, time)."""

    #: The change of length with no axial force, in mm.
    elongation: Array
    #: The further change for each newton of axial force, in mm/N.
    compliance: Array
    #: How many real tubes each one stands for, as (tube, 1).
    multipliers: Array
    #: The force of the pressure on a closed end, or 0.
    thrust: Array


def share_forces(panels: Sequence[tuple[float, Bars]], stiffness: float) -> list[Array]:
    """Return each panel's axial forces in N, as (tube, time) and with tension positive.

    A tube's foot is fixed and a spring joins its head to its panel. A spring of `stiffness` joins
    each panel to the receiver, which floats. 0 is no joint, and infinity a rigid one.
    A tube's force is F = (u - elongation) / (compliance + 1 / k), where u is its panel's movement.
    A panel that stands alone has sum(multiplier * (F - thrust)) = 0.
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
