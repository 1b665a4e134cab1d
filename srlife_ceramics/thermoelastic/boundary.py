"""Boundary data: linear between their nodes in time, height and angle, and periodic in angle."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.types import Array
from ..materials.properties import Table
from .annulus import Annulus
from .conduction import Exchange, Losses

#: W/mm^2. A flux below this is darkness.
DARK = 1e-6
#: Relative. It lets data that were stored in single precision count as equal.
ROUNDING = 2e-6
#: The kinds of `Wall.data` whose changes count as a share of their size, and not in kelvin.
RELATIVE = "flux", "film"
_HARMONICS = (32, 64, 128)
#: What the harmonics left out may come to, as a root mean square over the data's range.
_LEFT_OUT = 2.5e-3


@dataclass(frozen=True, eq=False)
class Profile:
    """Boundary values that are linear in time and height between their nodes, and held beyond.

    Attributes:
        times: The nodes in time, in hours.
        heights: The nodes along the tube, in mm.
        values: The values, as (..., tube, time, height). One tube may stand for all.
        is_smooth: Whether the heights only sample a smooth curve, and so are not corners of it.
    """

    times: Array
    heights: Array
    values: Array
    is_smooth: bool = False

    @classmethod
    def in_time(cls, times: Array, values: Array) -> Profile:
        """Return values that vary in time alone."""
        return cls(times, np.zeros(1), values[None, :, None])

    @classmethod
    def constant(cls, value: float) -> Profile:
        """Return one value for every time and height."""
        return cls.in_time(np.zeros(1), np.full(1, float(value)))

    def at(self, times: Array, heights: Array) -> Array:
        """Return the values at `times` and `heights`, as (..., tube, time, height)."""
        return between(between(self.values, self.times, times, -2), self.heights, heights, -1)

    def over(self, times: Array) -> Array:
        """Return the values at `times`, as (time,), for data that are the same everywhere."""
        return np.interp(times, self.times, self.values[0, :, 0])

    def tube(self, index: int) -> Profile:
        """Return the values of one tube."""
        if self.values.shape[-3] == 1:
            return self
        return Profile(
            self.times, self.heights, self.values[..., index : index + 1, :, :], self.is_smooth
        )

    def sliced(self, height: float) -> Profile:
        """Return the values at one height, which then stand for all heights."""
        plane = np.array([height])
        return Profile(self.times, plane, self.at(self.times, plane))


@dataclass(frozen=True, eq=False)
class Pattern:
    """Boundary values that also vary round the tube, as a sum of sizes(time, z) * shapes(angle).

    Attributes:
        sizes: The size of each shape, as (shape, tube, time, height).
        shapes: The shapes, as (shape, node), with the nodes at even angles from 0.
    """

    sizes: Profile
    shapes: Array

    @classmethod
    def of(cls, times: Array, heights: Array, values: Array) -> Pattern:
        """Factor `values` of (time, angle, height) by their SVD. Most data have one shape."""
        rows = np.moveaxis(values, 1, 0).reshape(values.shape[1], -1)
        vectors, sizes, _ = np.linalg.svd(rows, full_matrices=False)
        vectors = vectors[:, : max(np.count_nonzero(sizes > ROUNDING * sizes[0]), 1)].T
        peaks = np.take_along_axis(vectors, np.abs(vectors).argmax(axis=1)[:, None], axis=1)
        weights = (peaks * vectors @ rows).reshape(len(vectors), 1, times.size, heights.size)
        return cls(Profile(times, heights, weights), vectors / peaks)

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether the values are symmetric about the angle 0."""
        return self._stays_with(np.roll(self.shapes[:, ::-1], 1, axis=1))

    @cached_property
    def harmonics(self) -> int:
        """The number of harmonics that a section needs to follow these values."""
        if self._stays_with(self.shapes[:, :1]):
            return 2
        sizes = self.sizes.values.reshape(len(self.shapes), -1)
        span = np.ptp(self.shapes.T @ sizes[:, np.abs(sizes).argmax(axis=1)], axis=0).max()
        spectrum = self._spectrum(np.arange(4 * _HARMONICS[-1]))
        for count in _HARMONICS:
            tail = 2 * (spectrum[:, count:] @ spectrum[:, count:].conj().T).real
            if (sizes * (tail @ sizes)).sum(axis=0).max() < (_LEFT_OUT * span) ** 2:
                break
        return count

    def on(self, ring: Annulus) -> Array:
        """Return the shapes on a ring's grid, as (angle, shape), from their exact harmonics."""
        spectrum = self._spectrum(np.arange(ring.harmonics))
        return np.fft.irfft(spectrum, 2 * ring.harmonics, norm="forward")[:, : ring.angles.size].T

    def towards(self, angles: Array) -> Array:
        """Return the shapes at `angles` in radians, as (angle, shape)."""
        nodes = np.arange(self.shapes.shape[1]) * 2 * np.pi / self.shapes.shape[1]
        return np.array([np.interp(angles, nodes, s, period=2 * np.pi) for s in self.shapes]).T

    def extremes(self) -> tuple[Array, Array]:
        """Return the lowest and highest values round the tube, each as (tube, time, height)."""
        shapes = self.shapes
        if len(shapes) == 1:
            shapes = np.array([[shapes.min(), shapes.max()]])
        values = np.tensordot(shapes.T, self.sizes.values, 1)
        return values.min(axis=0), values.max(axis=0)

    def tube(self, index: int) -> Pattern:
        """Return the values of one tube."""
        return Pattern(self.sizes.tube(index), self.shapes)

    def sliced(self, height: float, angle: float | None) -> Pattern:
        """Return the values at one height, and at one angle if that is given."""
        sizes = self.sizes.sliced(height)
        if angle is None:
            return Pattern(sizes, self.shapes)
        values = np.tensordot(self.towards(np.array([angle])), sizes.values, 1)
        return Pattern(replace(sizes, values=values), np.ones((1, 1)))

    def _stays_with(self, other: Array) -> bool:
        """Return whether the values would be the same with the `other` shapes."""
        sizes = np.abs(self.sizes.values).max(axis=(1, 2, 3))
        return bool(sizes @ np.abs(self.shapes - other).max(axis=1) <= 5 * ROUNDING * sizes.max())

    def _spectrum(self, orders: Array) -> Array:
        count = self.shapes.shape[1]
        return np.fft.fft(self.shapes)[:, orders % count] / count * np.sinc(orders / count) ** 2


@dataclass(frozen=True, eq=False)
class Wall:
    """The thermal boundary condition on one wall. With no attribute set, the wall is insulated.

    Attributes:
        flux: The heat flux into the wall, in W/mm^2.
        temperature: A fixed temperature in K.
        fluid: The temperature in K of a fluid that meets the wall.
        film: That fluid's film coefficient in W/(mm^2 K). A table is read at its temperature.
        losses: The radiation and convection to the surroundings.
        exposed: In time, 1 while the losses apply and 0 while the receiver is shut.
    """

    flux: Pattern | None = None
    temperature: Pattern | None = None
    fluid: Profile | None = None
    film: Profile | Table | None = None
    losses: Losses | None = None
    exposed: Profile = Profile.constant(1)  # noqa: RUF009

    @property
    def patterns(self) -> list[Pattern]:
        """The flux and the fixed temperature, where they are given."""
        return [each for each in (self.flux, self.temperature) if each is not None]

    @property
    def data(self) -> list[tuple[str, Profile]]:
        """Every set of values that varies in time and height, after its attribute's name."""
        given = {
            "flux": self.flux and self.flux.sizes,
            "temperature": self.temperature and self.temperature.sizes,
            "fluid": self.fluid,
            "film": self.film,
        }
        return [(kind, data) for kind, data in given.items() if isinstance(data, Profile)]

    def is_lit(self, times: Array, heights: Array) -> Array:
        """Return whether there is any flux, as (tube, time, height)."""
        if self.flux is None:
            return np.zeros((1, times.size, heights.size), dtype=bool)
        return np.abs(self.flux.sizes.at(times, heights)).max(axis=0) > DARK

    def film_at(self, times: Array, heights: Array) -> Array:
        """Return the film coefficient as (tube, time, height). It is 0 with no fluid."""
        if self.fluid is None or self.film is None:
            return np.zeros((1, times.size, heights.size))
        if isinstance(self.film, Table):
            return self.film(self.fluid.at(times, heights))
        return self.film.at(times, heights)

    def exchange(self, ring: Annulus, tubes: int, times: Array, heights: Array) -> Exchange:
        """Return the condition of many sections, in the order time, tube, height."""

        def flat(data: Profile) -> Array:
            return by_section(data.at(times, heights), tubes)

        return Exchange(
            self.flux.on(ring) @ flat(self.flux.sizes) if self.flux else 0.0,
            self.temperature.on(ring) @ flat(self.temperature.sizes) if self.temperature else None,
            flat(self.fluid) if self.fluid else None,
            by_section(self.film_at(times, heights), tubes) if self.fluid else None,
            self.losses,
            flat(self.exposed) if self.losses else 0.0,
        )

    def tube(self, index: int) -> Wall:
        """Return the condition of one tube."""
        return Wall(
            self.flux and self.flux.tube(index),
            self.temperature and self.temperature.tube(index),
            self.fluid and self.fluid.tube(index),
            self.film.tube(index) if isinstance(self.film, Profile) else self.film,
            self.losses,
            self.exposed,
        )

    def sliced(self, height: float, angle: float | None) -> Wall:
        """Return the condition at one height, and at one angle if given, standing for all."""
        losses = self.losses
        if losses is not None and angle is not None:
            losses = losses._replace(all_round=True) if np.cos(angle) >= 0 else None
        return Wall(
            self.flux and self.flux.sliced(height, angle),
            self.temperature and self.temperature.sliced(height, angle),
            self.fluid and self.fluid.sliced(height),
            self.film.sliced(height) if isinstance(self.film, Profile) else self.film,
            losses,
            self.exposed,
        )


def by_section(values: Array, tubes: int) -> Array:
    """Rearrange (..., tube or 1, time, height) as (..., section), ordered time, tube, height."""
    whole = np.broadcast_to(values, (*values.shape[:-3], tubes, *values.shape[-2:]))
    return whole.swapaxes(-3, -2).reshape(*values.shape[:-3], -1)


def between(values: Array, nodes: Array, wanted: Array, axis: int) -> Array:
    """Interpolate `values` linearly along `axis`, from `nodes` to `wanted`, holding the ends.

    Where the nodes are those wanted, the answer is `values` itself, and must not be changed.
    """
    if wanted.shape == nodes.shape and (wanted == nodes).all():
        return values
    place = np.interp(wanted, nodes, np.arange(nodes.size))
    below = place.astype(int)
    low = values.take(below, axis)
    if not (share := place - below).any():
        return low
    high = values.take(np.minimum(below + 1, nodes.size - 1), axis)
    return low + (high - low) * share.reshape(-1, *[1] * (-1 - axis))


def running_integral(values: Array, heights: Array) -> Array:
    """Return the integral along the last axis from the first height, by the trapezoid rule."""
    pieces = (values[..., 1:] + values[..., :-1]) * np.diff(heights) / 2
    return np.concatenate([np.zeros_like(values[..., :1]), pieces.cumsum(axis=-1)], axis=-1)
