"""Where to sample a tube so that the integral of stress to the power m converges.

The peak of s**m is about 1/sqrt(m) wide, so that is how the Gauss rules grow.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.stress.integration import gauss
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Array
from .annulus import Annulus
from .beam import Beam
from .boundary import RELATIVE
from .receiver import Bank

#: The change of a temperature, in K, that is taken to change the stress as much as the whole flux.
_KELVIN = 100.0
_FEWEST_HEIGHTS = 6
#: In MPa. A bending stress from the wind of this size is taken to be the whole stress.
_WIND_STRESS = 20.0
#: Points in a quarter of the circle, over sqrt(m). The more freely a tube bows, the narrower is the
#: band that its risk lies in.
_AROUND = {"straight": 1.5, "guided": 3.0, "free": 4.0}


def sample_tube(
    bank: Bank,
    ring: Annulus,
    modulus: float,
    refinement: float,
    *,
    transient: bool,
    beam: Beam,
    biot: float,
) -> SampledTube:
    """Return Gauss points that integrate the risk to 0.5%, in a receiver of any size.

    With a large Biot number, or once a tube bows, the stress comes less of the difference between
    its front and its back, and more of the steep one through its wall.
    """
    tube, (inner, outer) = bank.geometry, bank.radii
    support = "straight" if beam.clips else beam.support
    # A slice costs little, and has no other heights to even out the steps of the cutoff.
    density = math.sqrt(max(modulus, 8)) * refinement * (4 if tube.dimension < 3 else 1)
    steepness = float(np.clip(1 + 3 * (biot - 0.2), 1, 1.5))
    through = 2 if transient else steepness * (1 if support == "straight" else 1.25)
    count = math.ceil(1.05 * density * (1 + 2 * ring.depth) * through)
    radii, weights = gauss([inner, outer], min(count, 96))
    edge_radii = np.sqrt(inner**2 + 2 * np.cumsum([0, *(weights * radii)]))

    # The quarters meet where the light ends, and with it the smoothness of the stress.
    quarters = np.arange(0 if ring.mirrored else -2, 3) * np.pi / 2
    around = _AROUND[support] * density * min(ring.harmonics / 32 / refinement, 2) ** 0.5
    if support == "straight":
        around *= steepness
    if any(wall.losses and not wall.losses.all_round for wall in bank.walls):
        # In weak light the sides lose more than they gain, and a narrow band there is in tension.
        around = max(around, _AROUND["guided"] * density)
    if not ring.mirrored:  # Its peak may lie mid-quarter, where Gauss points are farthest apart.
        around *= 1.6
    count = 6 if ring.harmonics < 8 else min(math.ceil(around), 96)
    angles, spans = gauss(quarters, count) if tube.dimension > 1 else gauss([0, np.pi], 1)
    if tube.dimension == 3:
        heights, lengths = _heights(bank, beam, modulus, refinement)
    else:
        heights, lengths = np.array([tube.plane]), np.array([tube.height])
    return SampledTube(
        **vars(tube),
        point_radii=radii,
        point_angles=angles,
        point_heights=heights,
        edge_radii=edge_radii,
        edge_angles=quarters[0] + np.cumsum([0, *spans]),
        edge_heights=np.cumsum([0, *lengths]),
        mirrored=ring.mirrored,
    )


def knots_of(bank: Bank, beam: Beam) -> Array:
    """Return the heights between which the stress is smooth: the data's corners and the clips."""
    gaps = np.abs(bank.knots[:, None] - beam.supports).min(axis=1)
    return np.union1d(bank.knots[gaps > 1e-6 * beam.height], beam.supports)


def _heights(bank: Bank, beam: Beam, modulus: float, refinement: float) -> tuple[Array, Array]:
    """Return Gauss points and weights between the knots, more where the stress changes more.

    The change is a share of the largest stress. Where the flux is faint, its changes matter little
    unless the tube bows freely. Clips and wind add a moment that changes along each span.
    """
    knots, fades = knots_of(bank, beam), beam.support in ("straight", "clipped")
    change = np.zeros(knots.size - 1)
    for kind, data in bank.data:
        if data.is_smooth and change.size >= 9:
            continue
        values = data.at(data.times, knots)
        steps, size = np.abs(np.diff(values)), np.abs(values)
        peak = np.maximum(size.max(axis=-1, keepdims=True), 0.3 * size.max() + 1e-9)
        steps /= peak if kind in RELATIVE else _KELVIN
        if fades and kind == "flux":
            steps *= (np.maximum(size[..., 1:], size[..., :-1]) / peak) ** (modulus / 3)
        change += steps.reshape(-1, change.size).max(axis=0)
    spans = np.diff(beam.supports)[beam.supports.searchsorted(knots[1:]) - 1]
    inner, outer = bank.radii
    wind_stress = abs(beam.wind) * spans**2 / 12 * 4 * outer / (np.pi * (outer**4 - inner**4))
    per_span = 0.55 * bool(beam.clips) + 6 * np.minimum(wind_stress / _WIND_STRESS, 1)
    change = np.maximum(change, per_span * np.diff(knots) / spans)
    counts = np.where(modulus * change < 0.15, 1, np.sqrt(modulus * change) + 0.7)
    counts = np.maximum(counts, _FEWEST_HEIGHTS * np.diff(knots) / spans) * refinement
    rules = [gauss(knots[i : i + 2], math.ceil(count)) for i, count in enumerate(counts)]
    heights, lengths = np.concatenate(rules, axis=1)
    return heights, lengths
