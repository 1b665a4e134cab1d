"""The arguments of srlife's element-level methods, in every shape that it takes them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import CodedWarning, InputError
from ..core.settings import check_hours
from ..core.stress import tensors
from ..core.stress.geometry import Walls
from ..core.stress.history import StressHistory
from ..core.types import Array

#: Plain tensor components times these are srlife's Mandel components.
MANDEL = np.array([1, 1, 1, 2**0.5, 2**0.5, 2**0.5])
_PLACE = "element data"


@dataclass(frozen=True)
class FreeFaces:
    """The elements on a surface, each with one or more free faces."""

    #: Their indices among all the elements, of shape (surface element,).
    elements: Array
    #: Unit vectors of shape (surface element, face, 3), which are zero where there is no face.
    normals: Array

    @classmethod
    def read(cls, surface: ArrayLike, normals: ArrayLike, count: int) -> FreeFaces:
        """Read the normals, and either a flag for each of `count` elements or some indices."""
        marks, vectors = np.ravel(surface), np.array(normals, dtype=float, ndmin=2)
        is_whole = marks.dtype.kind in "iu"
        is_counting = is_whole and marks.tolist() in ([0], [0, 1])  # These are indices, not flags.
        if marks.size == count and np.isin(marks, (0, 1)).all() and not is_counting:
            marks = np.flatnonzero(marks)
        elif not (is_whole and ((-count <= marks) & (marks < count)).all()):
            raise InputError(f"{_PLACE}: for {count} elements, give {count} surface flags.")
        rows = (1, marks.size, count)
        if vectors.ndim > 3 or vectors.shape[-1] != 3 or len(vectors) not in rows:
            raise InputError(
                f"{_PLACE}: for {count} elements, give normals of shape ({count}, 3), or "
                f"({count}, faces, 3) padded with zero vectors."
            )
        vectors = vectors.reshape(len(vectors), -1, 3)
        vectors = vectors[marks] if len(vectors) == count else vectors
        vectors = np.broadcast_to(vectors, (marks.size, *vectors.shape[1:]))
        if not (np.isfinite(vectors).all() and vectors.any(axis=(1, 2)).all()):
            raise InputError(
                f"{_PLACE}: a surface element's normal is zero or not finite. "
                "Give each a direction."
            )
        lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
        return cls(marks % count, vectors / np.where(lengths > 0, lengths, 1))

    @property
    def present(self) -> Array:
        """Return flags of shape (surface element, face), which are false for the padding."""
        return np.abs(self.normals).sum(axis=-1) > 0

    @property
    def tangents(self) -> Array:
        """Return two unit vectors in each face, of shape (surface element, face, 2, 3)."""
        return np.linalg.svd(self.normals[..., None, :])[2][..., 1:, :]

    @property
    def first_tangents(self) -> Array:
        """Return a unit vector in each element's first face, of shape (surface element, 3)."""
        return self.tangents[np.arange(self.elements.size), self.present.argmax(axis=1), 0]


@dataclass(frozen=True)
class Elements:
    """The loads of one element-level call, broadcast to their full shapes."""

    #: Hours, of shape (step,).
    times: Array
    #: MPa, of shape (step, element, 6).
    mandel: Array
    #: K, of shape (step, element).
    temperatures: Array
    #: The service time, or None for the risk of each instant.
    hours: float | None
    faces: FreeFaces | None = None
    #: srlife's `surface` and `normals` as they were given, or nothing for volume flaws.
    walls: tuple[Array, ...] = ()
    warnings: tuple[CodedWarning, ...] = ()

    @classmethod
    def read(
        cls,
        time: ArrayLike,
        mandel: ArrayLike,
        temperatures: ArrayLike,
        tot_time: float | None,
        *walls: ArrayLike,
    ) -> Elements:
        """Check and broadcast srlife's arguments. `walls` are its `surface` and `normals`."""
        stress, heat = np.array(mandel, dtype=float, ndmin=3), np.asarray(temperatures, dtype=float)
        if stress.ndim > 3 or stress.shape[-1] != 6 or not stress.size:
            raise InputError(
                f"{_PLACE}: stress has shape {np.shape(mandel)}; give Mandel vectors as "
                "(time, element, 6)."
            )
        times, hours, warnings = _read_times(time, tot_time, len(stress))
        count = stress.shape[1]
        if count == 1:
            count = np.size(walls[0]) if walls else heat.shape[1] if heat.ndim == 2 else 1
        faces = FreeFaces.read(walls[0], walls[1], count) if walls else None

        if heat.ndim == 1 and heat.size != count and heat.size == times.size:
            heat = heat[:, None]
        elif heat.ndim == 1 and heat.size == times.size and np.ptp(heat):
            text = (
                f"{_PLACE}: the {count} temperatures are taken as one for each element, not for "
                "each time. Give them as (time, element)."
            )
            warnings.append(CodedWarning("temperatures-taken-by-element", text))
        heat = np.atleast_2d(heat)
        if faces and heat.shape[1] == faces.elements.size != count and heat.size:
            given, heat = heat, np.repeat(heat[:, :1], count, axis=1)
            heat[:, faces.elements] = given
        if (heat == heat[:1]).all():
            heat = heat[:1]
        shape = (times.size, count)
        try:
            stress, heat = np.broadcast_to(stress, (*shape, 6)), np.broadcast_to(heat, shape)
        except ValueError as error:
            raise InputError(
                f"{_PLACE}: with {times.size} times, stress of shape {np.shape(mandel)} and "
                f"temperatures of shape {np.shape(temperatures)} do not fit together. Give "
                "(time, element, 6) and (time, element)."
            ) from error
        given_walls = tuple(map(np.asarray, walls))
        return cls(times, stress.copy(), heat.copy(), hours, faces, given_walls, tuple(warnings))

    @property
    def kind(self) -> str:
        """Return the kind of flaw that is assessed: "volume" or "surface"."""
        return "surface" if self.faces else "volume"

    @property
    def own_temperatures(self) -> Array:
        """Return the temperatures of the assessed elements, of shape (step, element)."""
        return self.temperatures[:, self.faces.elements] if self.faces else self.temperatures

    @property
    def point_shape(self) -> tuple[int, ...]:
        """Return the shape (step, element), or (step, surface element, face) for a surface."""
        return (self.times.size, *self.faces.present.shape) if self.faces else self.mandel.shape[:2]

    def principal_axes(self) -> Array:
        """Return the principal directions, smallest stress first.

        The shape is (*point_shape, component, axis). On a face, the basis is its `tangents`.
        """
        matrix = tensors.to_matrix(np.moveaxis(self.mandel / MANDEL, -1, 0))
        if self.faces:
            along = self.faces.tangents
            matrix = along @ matrix[:, self.faces.elements, None] @ along.swapaxes(-1, -2)
        return np.linalg.eigh(matrix)[1]

    def history(self) -> StressHistory:
        """Return a history with unit volume for each element, or unit area for each face."""
        history = StressHistory.from_arrays(
            self.mandel / MANDEL, 1.0, temperature=self.temperatures, times=self.times, name=_PLACE
        )
        if self.faces is None:
            return history
        history.read(slice(None), slice(None), mean=True)  # A refusal names the element.
        present = self.faces.present
        behind = self.faces.elements[np.nonzero(present)[0]]
        each = Elements(self.times, self.mandel[:, behind], self.temperatures[:, behind], None)
        walls = Walls(np.arange(behind.size), np.ones(behind.size), self.faces.tangents[present])
        return replace(each.history(), walls=walls)

    def total(self, density: Array, sizes: ArrayLike) -> Array:
        """Return each element's risk: the risk density times the volume or area.

        `density` has shape (..., element) or (..., surface element, face). An area given for an
        element counts once for each of its faces, as in srlife.
        """
        given = np.asarray(sizes, dtype=float)
        if not (np.isfinite(given) & (given >= 0)).all():
            raise InputError(f"{_PLACE}: every volume or area must be finite and not negative.")
        if self.faces:
            if (by_face := self.areas_by_face(given)) is not None:
                return (density * by_face).sum(axis=-1)
            density = density.sum(axis=-1)
            if given.shape[-1:] == self.mandel.shape[1:2] != density.shape[-1:]:
                given = given[..., self.faces.elements]
        elif given.shape == (density.shape[-1], 1) and given.size > 1:
            given = given[:, 0]
        try:
            return density * given
        except ValueError as error:
            raise InputError(
                f"{_PLACE}: give one {'area' if self.faces else 'volume'} for each of the "
                f"{density.shape[-1]} elements, not an array of shape {given.shape}."
            ) from error

    def areas_by_face(self, areas: Array) -> Array | None:
        """Return areas by (surface element, face), or None if the faces have none of their own."""
        assert self.faces is not None
        present, count = self.faces.present, self.mandel.shape[1]
        if areas.shape == present.shape:
            return areas
        if areas.shape == (count, present.shape[1]):
            return areas[self.faces.elements]
        if areas.shape == (present.sum(),) and areas.size not in (len(present), count):
            by_face = np.zeros(present.shape)
            by_face[present] = areas
            return by_face
        return None


def _read_times(
    time: ArrayLike, tot_time: float | None, steps: int
) -> tuple[Array, float | None, list[CodedWarning]]:
    """Return each step's time, the service time and any warning. Times of zero make no cycle."""
    times = np.ravel(time).astype(float)
    if isinstance(tot_time, np.ndarray) and tot_time.size == 1:
        tot_time = tot_time.item()
    hours = None if tot_time is None else check_hours(tot_time)
    if times.any() or (hours and times.size == steps == 1):
        return (
            (np.linspace(times[0], times[1], steps) if times.size == 2 < steps else times),
            hours,
            [],
        )
    warning = (
        f"{_PLACE}: every time is zero, so each step is assessed alone and the service time of "
        f"{hours} h is not used. Give rising times for a cycle."
    )
    return np.zeros(steps), None, [CodedWarning("service-time-not-used", warning)] if hours else []
