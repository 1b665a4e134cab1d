"""Toughening of a ceramic beside a yielding braze (O'Neil et al., 1996, equations 12 to 15)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array
from ..errors import CodedWarning, InputError, check_number, issue_warnings
from ..stress import tensors
from ..stress.geometry import Mesh, TubeGeometry
from ..stress.history import StressHistory

#: The fit's range of braze thickness over distance, and of the normalised stress intensity.
RATIO_RANGE, INTENSITY_RANGE = (1.44, 10.0), (0.4, 1.0)
_SHEAR_WEIGHT = 0.3


@dataclass(frozen=True)
class PlaneInterface:
    point: Sequence[float]
    normal: Sequence[float]

    def locate(self, positions: Array) -> tuple[Array, Array]:
        """Each position's distance from the interface, and the interface's normal there."""
        normal = _unit(self.normal)
        return np.abs((positions - self.point) @ normal), np.broadcast_to(normal, positions.shape)


@dataclass(frozen=True)
class CylindricalInterface:
    """A cylinder about the line through `point` along `axis`, over the `extent` of that line."""

    radius: float
    point: Sequence[float] = (0, 0, 0)
    axis: Sequence[float] = (0, 0, 1)
    extent: tuple[float, float] = (-np.inf, np.inf)

    def locate(self, positions: Array) -> tuple[Array, Array]:
        check_number(self.radius, "The interface's radius", above=0)
        axis, offset = _unit(self.axis), positions - self.point
        along = offset @ axis
        outward = offset - np.outer(along, axis)
        radius = np.linalg.norm(outward, axis=1)
        beside = (along >= min(self.extent)) & (along <= max(self.extent)) & (radius > 0)
        return np.where(beside, np.abs(radius - self.radius), np.inf), outward / (
            radius[:, None] + 1e-300
        )


def toughening_factor(thickness_ratio: ArrayLike, intensity: float) -> Array:
    """f_c: the far-field energy release rate over that at the crack tip. It is not extrapolated."""
    for name, values, (low, high) in (
        ("t/h", thickness_ratio, RATIO_RANGE),
        ("K", intensity, INTENSITY_RANGE),
    ):
        values = np.asarray(values)
        if (outside := values[~((values >= low) & (values <= high))]).size:
            raise InputError(
                f"{name} is {outside[0]:g}, but the toughening was fitted for {low:g} to {high:g}. "
                "Stay within that."
            )
    return np.exp(0.0837 * np.asarray(thickness_ratio) + 0.0447 * intensity + 0.0711)


def toughen(
    history: StressHistory,
    interface: PlaneInterface | CylindricalInterface,
    thickness: float,
    intensity: float,
    *,
    positions: ArrayLike | None = None,
    hold: bool = False,
) -> StressHistory:
    """A copy of `history` with the traction on the interface reduced near the braze.

    Args:
        thickness: Of the braze, t, in mm. Elements farther off than t / 1.44 are left as they are.
        intensity: K = K_Ic / (yield stress * sqrt(t)).
        positions: (element, 3). By default the centres of the history's own mesh.
        hold: Give elements closer than t / 10 the factor at t / 10, instead of refusing.
    """
    check_number(thickness, "The braze's thickness", above=0)
    distance, normals = interface.locate(_positions(history, positions))
    ratio = thickness / (distance + 1e-300)
    near = np.flatnonzero(ratio >= RATIO_RANGE[0])
    if too_close := int(np.sum(ratio > RATIO_RANGE[1])):
        message = (
            f"{history.place}: {too_close} elements are closer to the braze than t / 10, where the "
            "fit ends"
        )
        if not hold:
            raise InputError(f"{message}. Pass hold=True to give them its last value.")
        text = f"{message}. They are given its last value."
        issue_warnings([CodedWarning("braze-factor-held", text)], stacklevel=2)
    if not near.size:
        text = f"{history.place}: no element is within t / 1.44 of the braze, so nothing changes."
        issue_warnings([CodedWarning("no-element-near-braze", text)], stacklevel=2)
    reduction = (
        toughening_factor(np.minimum(ratio[near], RATIO_RANGE[1]), intensity)[:, None, None, None]
        ** -0.5
    )

    data = history.read(slice(None), slice(None), mean=False)
    stress = tensors.to_matrix(data[:6, :, near])
    across = np.einsum("ei,ej->eij", normals[near], normals[near])[:, None]
    within = np.eye(3) - across
    shear = across @ stress @ within + within @ stress @ across
    reduced = within @ stress @ within + reduction * (
        across @ stress @ across + _SHEAR_WEIGHT**0.5 * shear
    )
    data[:6, :, near] = tensors.from_matrix(reduced)
    return replace(history, stress=tuple(data[:6]), temperature=data[6] if len(data) > 6 else None)


def _positions(history: StressHistory, given: ArrayLike | None) -> Array:
    geometry = history.geometry
    if given is None and isinstance(geometry, Mesh):
        return geometry.centres()
    if given is None and isinstance(geometry, TubeGeometry) and geometry.dimension == 3:
        # A straight-sided element's centre lies inside the ring that it stands for.
        stretch = 1 / np.cos(np.pi / geometry.nt)
        return geometry.mesh().centres() * [stretch, stretch, 1]
    positions = np.asarray(given, dtype=float)
    if positions.shape != (history.volumes.size, 3) or not np.isfinite(positions).all():
        raise InputError(
            f"{history.place}: give finite positions of shape ({history.volumes.size}, 3), one for "
            "each element."
        )
    return positions


def _unit(vector: Sequence[float]) -> Array:
    length = check_number(
        np.linalg.norm(vector), "The length of the interface's direction", above=0
    )
    return np.asarray(vector) / length
