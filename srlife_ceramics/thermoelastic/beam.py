"""A tube as a linear beam: its bending moments, its bow and the forces on its clips.

The axial strain of a section is e + kx x + ky y, where x points away from the receiver. The loads
that go with it are the axial force N and the moments Mx and My, which are the first moments of the
axial stress. The axis then moves sideways by w, with w'' = -k.

The moment along the tube is M(z) = M_wind(z) + sum_j m_j f_j(z). M_wind is the parabola of each
simply supported span. The redundant moments m_j follow from compatibility, integral(f_j k dz) = 0,
which is the force method (Timoshenko, Strength of Materials, part 1, chapter 7). For a clipped tube
f_j is the triangle that is 1 at clip j and 0 at its neighbours, and for a guided tube f is 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..core.stress.integration import gauss
from ..core.types import Array
from .boundary import between

#: The bow is looked for at this many heights in each span, which finds its peak to 0.4%.
_STATIONS = 24
_HIGHEST_DEGREE = 8


@dataclass(frozen=True)
class Beam:
    """How a tube is held sideways, and the wind on it.

    Attributes:
        support: "straight", "guided", "free" or "clipped".
        height: The tube's length in mm.
        clips: The heights of the clips between its ends, in mm and rising.
        wind: The wind's load in N/mm, positive towards the receiver.
    """

    support: str
    height: float
    clips: tuple[float, ...] = ()
    wind: float = 0.0

    @cached_property
    def supports(self) -> Array:
        """The heights at which the tube is held, with both of its ends."""
        return np.array([0, *self.clips, self.height])

    @property
    def redundants(self) -> int:
        """The number of moments, about each axis, that equilibrium leaves open."""
        return 1 if self.support == "guided" else len(self.clips)

    def moment_shapes(self, heights: Array) -> Array:
        """Return the shapes f_j of the redundant moments, as (moment, height)."""
        if self.support == "guided":
            return np.ones((1, heights.size))
        return between(np.eye(self.supports.size)[1:-1], self.supports, heights, -1)

    def wind_moment(self, heights: Array) -> Array:
        """Return Mx in N mm if each span from a to b stood alone: -q (z - a) (b - z) / 2."""
        span = self.supports[1:-1].searchsorted(heights)
        return self.wind * (heights - self.supports[span]) * (heights - self.supports[span + 1]) / 2

    def clip_forces(self, moments: Array) -> Array:
        """Return the size of each clip's force in N, from moments of (..., axis, clip).

        The force is the step in the shear force dM/dz at the clip.
        """
        spans, ends = np.diff(self.supports), np.zeros((*moments.shape[:-1], 1))
        steps = np.diff(np.diff(moments, prepend=ends, append=ends) / spans)
        steps[..., 0, :] -= self.wind * (spans[1:] + spans[:-1]) / 2
        return np.hypot(steps[..., 0, :], steps[..., 1, :])

    def bend(
        self, heights: Array, knots: Array, curvature: Array, compliance: Array
    ) -> tuple[Array, Array, Array]:
        """Find the redundant moments that keep the tube in its supports.

        Args:
            heights: Where the sections are, in mm. They include the `knots`.
            knots: The rising heights between which the sections vary smoothly, with every support.
            curvature: With no redundant moments, in 1/mm, as (tube, time, case, axis, height).
                One axis is enough for a tube that is symmetric about the x axis.
            compliance: The axial strain and the curvatures under unit moments, as
                (tube, time, 1 + axis, axis, height).

        Returns:
            Three arrays that start with (tube, time, case): the moments in N mm, as
            (..., axis, moment); the change of length that they cause, in mm; and the sideways
            movement in mm, as (..., axis), where that of the first case is largest.
        """
        lengths, rotations, sways = _integrals(self, tuple(heights), tuple(knots))
        shapes, (*each, cases, axes, _) = self.moment_shapes(heights), curvature.shape
        count = self.redundants
        pairs = (rotations[:, :, None] * shapes.T[:, None]).reshape(heights.size, -1)
        matrix = _along(compliance[:, :, 1:], pairs).reshape(*each, axes, axes, count, count)
        matrix = matrix.swapaxes(3, 4).reshape(*each, axes * count, axes * count)
        gaps = _along(curvature, rotations).reshape(*each, cases, axes * count)
        moments = -np.linalg.solve(matrix, gaps.swapaxes(2, 3)).swapaxes(2, 3)
        moments = moments.reshape(*each, cases, axes, count)

        strain = np.einsum("ntijz,ntcjz->ntciz", compliance, _along(moments, shapes))
        curvature = curvature + strain[:, :, :, 1:]
        farthest = (_along(curvature[:, :, 0], sways) ** 2).sum(axis=2).argmax(axis=-1)
        sway = np.einsum("ntciz,ntz->ntci", curvature, sways.T[farthest])
        return moments, strain[:, :, :, 0] @ lengths, sway


def _along(values: Array, matrix: Array) -> Array:
    """Return `values @ matrix` as one product, which is quicker than a stack of small ones."""
    rows = values.reshape(np.prod(values.shape[:-1]), values.shape[-1])
    return (rows @ matrix).reshape(*values.shape[:-1], matrix.shape[1])


@lru_cache(maxsize=16)
def _integrals(
    beam: Beam, sections: tuple[float, ...], knots: tuple[float, ...]
) -> tuple[Array, Array, Array]:
    """Return the weights on the sections that integrate a strain k times 1, f_j and G(z, a).

    G = min(z, a) (H - max(z, a)) / H gives the bow at a. Between two knots, k is the polynomial
    through the sections there.
    """
    heights, top = np.array(sections), beam.height
    stations = np.linspace(beam.supports[:-1], beam.supports[1:], _STATIONS, False).ravel()
    points, lengths = gauss(np.union1d(knots, stations), 3)
    weights = np.zeros((heights.size, points.size))
    for low, high in pairwise(knots):
        given, wanted = ((low <= z) & (z <= high) for z in (heights, points))
        degree = min(given.sum() - 1, _HIGHEST_DEGREE)
        at_given, at_wanted = (
            chebvander(2 * (z - low) / (high - low) - 1, degree)
            for z in (heights[given], points[wanted])
        )
        weights[np.ix_(given, wanted)] = (at_wanted @ np.linalg.pinv(at_given)).T * lengths[wanted]
    influence = np.minimum.outer(points, stations) * (1 - np.maximum.outer(points, stations) / top)
    return weights.sum(axis=1), weights @ beam.moment_shapes(points).T, weights @ influence
