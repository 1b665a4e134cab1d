"""The points at which a solved tube is assessed, each with the cell that it stands for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..types import Array
from .geometry import TubeGeometry, Walls, lame_stress


@dataclass(frozen=True, kw_only=True)
class SampledTube(TubeGeometry):
    """Gauss points in radius, angle and height. Stresses there are radial, hoop and axial."""

    point_radii: Array
    point_angles: Array
    point_heights: Array
    #: Between the cells, which have the points' weights as their sizes.
    edge_radii: Array
    edge_angles: Array
    edge_heights: Array
    #: Whether the cells span the angles 0 to pi alone, and each stands for its mirror image too.
    mirrored: bool

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of points through the wall, round the tube and along it."""
        return self.point_radii.size, self.point_angles.size, self.point_heights.size

    @property
    def radii(self) -> Array:
        """The radii of the cells' edges, in mm."""
        return self.edge_radii

    @property
    def angles(self) -> Array:
        """The angles of the cells' edges round the whole tube, in radians."""
        edges = self.edge_angles
        return np.concatenate([-edges[:0:-1], edges]) if self.mirrored else edges

    @property
    def heights(self) -> Array:
        """The heights of the cells' edges, in mm."""
        return self.edge_heights

    def volumes(self) -> Array:
        """Return the volume that each point stands for, in mm^3."""
        return np.outer(np.diff(self.radii**2) / 2, self._patches()).ravel()

    def unfolded(self, values: Array, shared: bool = False) -> Array:
        """Return the values round the whole tube. `shared` ones are halved between the images."""
        if not self.mirrored or self.dimension == 1:
            return values
        half = values.reshape(*self.shape, *values.shape[1:]) / (1 + shared)
        return np.concatenate([half[:, ::-1], half], axis=1).reshape(-1, *values.shape[1:])

    def walls(self) -> Walls:
        """Return the faces of the bore, and then those of the outer wall."""
        patches = self._patches()
        count = patches.size
        return Walls(
            np.concatenate([np.arange(count), np.arange(count) + (self.shape[0] - 1) * count]),
            np.outer(self.radii[[0, -1]], patches).ravel(),
            np.broadcast_to(np.eye(3)[1:], (2 * count, 2, 3)),
        )

    def pressure_stress(self, pressure: float) -> tuple[Array, Array]:
        """Return Lame's stresses with closed ends, as (6, element, 1) and as (6, wall point)."""
        inner, outer = self.radii[[0, -1]]

        def at(radii: Array) -> Array:
            normal = lame_stress(inner, outer, np.repeat(radii, self._patches().size), pressure)
            return np.vstack([normal, np.zeros_like(normal)])

        return at(self.point_radii)[..., None], at(np.array([inner, outer]))

    def _patches(self) -> Array:
        spans = np.diff(self.edge_angles) * (1 + self.mirrored)
        return np.outer(spans, np.diff(self.edge_heights)).ravel()
