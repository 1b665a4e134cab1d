"""The axial forces and bending moments that supports and manifolds put on tubes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..core.stress.integration import gauss
from ..core.types import Array
from .grids import TubeGrids
from .receiver import Bank, Receiver
from .sampling import knots_of

#: The share of the pressure's thrust that pulls on open and on closed ends, as (ends, 1, 1).
_CLOSED = np.reshape([0.0, 1.0], (2, 1, 1))


class LoadCases:
    """The answer of a bank's tubes to three loads, which are later added in the right proportions.

    The loads are: the heat, the pressure on the bore and the wind; the change along the tube of
    the pressure's force on a closed end; and an axial force of 1 N.

    Attributes:
        elongation: The change of length in mm, as (tube, time, case).
        moments: The beam's redundant moments in N mm, as (tube, time, case, axis, moment).
        sway: The sideways movement in mm where the bow is largest, as (tube, time, case, axis).
        flexibility: The mean of 1 / EI along the tube, as (tube, time).
        forces: With open and then with closed ends, the axial force at the head in N, as
            (ends, tube, time). It is the thrust alone until `share_forces` adds the manifold's.
        thrust: The pressure's force on a closed head in N, as (tube, time).
    """

    def __init__(self, bank: Bank, grids: TubeGrids, times: Array, heights: Array):
        """Make room for the sections at `heights`, which are the samples' and then the knots."""
        self.bank, self.grids, self.times = bank, grids, times
        self._knots = knots_of(bank, grids.beam)
        self._heights, self._lengths = heights, np.diff(grids.samples.edge_heights)
        if bank.geometry.dimension < 3:  # A slice stands for every section of the beam.
            points, self._lengths = gauss(self._knots, 3)
            self._heights = np.append(points, self._knots)
        each = len(bank.names), times.size
        self.elongation, self.sway = np.zeros((*each, 3)), np.zeros((*each, 3, 2))
        self.moments = np.zeros((*each, 3, 2, grids.beam.redundants))
        self.flexibility = np.zeros(each)
        self.thrust = np.broadcast_to(bank.thrust(times, np.zeros(1))[0], each)
        self.forces = _CLOSED * self.thrust

    def add(self, steps: Array | slice, strain: Array, compliance: Array) -> None:
        """Solve the cases at some steps.

        Args:
            steps: Which of the times they are.
            strain: The sections' strain with no load, as (tube, time, 3, height).
            compliance: Their strain under unit loads, as (tube, time, 3, 3, height).
        """
        beam, heights, lengths = self.grids.beam, self._heights, self._lengths
        compliance = np.broadcast_to(compliance, (*compliance.shape[:-1], heights.size))
        pulled, bent = compliance[:, :, :, 0], compliance[:, :, :, 1]
        change = self.bank.thrust(self.times[steps], heights)[1][:, :, None]
        cases = np.stack([strain + bent * beam.wind_moment(heights), pulled * change, pulled], 2)
        self.elongation[:, steps] = cases[:, :, :, 0, : lengths.size] @ lengths
        self.flexibility[:, steps] = np.abs(bent[:, :, 1, : lengths.size] @ lengths) / beam.height
        if beam.support != "straight":
            axes = 1 if self.grids.ring.mirrored else 2
            self.moments[:, steps, :, :axes], further, self.sway[:, steps, :, :axes] = beam.bend(
                heights,
                self._knots,
                cases[:, :, :, 1 : 1 + axes],
                compliance[:, :, : 1 + axes, 1 : 1 + axes],
            )
            self.elongation[:, steps] += further

    def combined(self, is_closed: bool) -> tuple[Array, Array, Array]:
        """Return the tubes' `SolvedTube.loads`, their moments alone, and their largest bow."""
        force = self.forces[int(is_closed)]
        factors = np.stack(np.broadcast_arrays(1.0, is_closed, force), axis=-1)
        moments = np.einsum("ntc,ntcij->ntij", factors, self.moments)
        bow = np.linalg.norm(np.einsum("ntc,ntci->nti", factors, self.sway), axis=-1)
        return np.dstack([force, moments.reshape(*force.shape, -1)]), moments, bow.max(axis=1)


def share_forces(receiver: Receiver, cases: Mapping[tuple[str, ...], LoadCases]) -> None:
    """Set the `forces` of the tubes that are joined to a manifold, with tension positive.

    A tube's foot is fixed and a spring k joins its head to its panel. Another spring joins each
    panel to the receiver, which floats. A stiffness of 0 is no joint, and infinity a rigid one.
    A tube's force is F = (u - elongation) / (compliance + 1 / k), where u is its panel's lift.
    A panel that stands alone has sum(multiplier * (F - thrust)) = 0.

    Args:
        receiver: The panels and their joints.
        cases: The load cases of each bank, by its names.
    """
    joined = [panel for panel in receiver.panels.values() if panel.stiffness]
    # Each panel is one spring: its stiffness, and the force that would hold its head at 0.
    springs, pulls = np.zeros((2, len(joined), *cases[receiver.banks[0].names].forces[:, 0].shape))
    bars = []
    for i, panel in enumerate(joined):
        for bank in panel.banks:
            each = cases[bank.names]
            heated, pressed, compliance = np.moveaxis(each.elongation, -1, 0)
            spring, free = 1 / (compliance + 1 / panel.stiffness), heated + _CLOSED * pressed
            springs[i] += np.array(bank.multipliers) @ spring
            pulls[i] += np.array(bank.multipliers) @ (spring * free + each.forces)
            bars.append((i, each, spring, free))
    lifts = pulls / springs
    if joined and receiver.stiffness:
        series = 1 / (1 / springs + 1 / receiver.stiffness)
        lifts += (np.average(lifts, axis=0, weights=series) - lifts) * series / springs
    for i, each, spring, free in bars:
        each.forces = spring * (lifts[i][:, None] - free)
