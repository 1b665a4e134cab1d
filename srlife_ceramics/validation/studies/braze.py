"""Toughening of a ceramic beside a yielding braze (O'Neil et al., 1996, equations 12 to 15)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import CodedWarning, InputError, check_number, issue_warnings
from ...core.stress import tensors
from ...core.stress.geometry import Mesh, TubeGeometry
from ...core.stress.history import StressHistory
from ...core.types import Array
from ...readers.mesh.surface import WallValues

#: The fit's range of braze thickness over distance, and of the normalised stress intensity.
RATIO_RANGE, INTENSITY_RANGE = (1.44, 10.0), (0.4, 1.0)
_SHEAR_WEIGHT = 0.3


@dataclass(frozen=True)
class PlaneInterface:
    """A flat brazed joint.

    Attributes:
        point: Any point (x, y, z) of the joint, in mm.
        normal: A vector normal to the joint, of any length.
    """

    point: Sequence[float]
    normal: Sequence[float]

    def locate(self, positions: Array) -> tuple[Array, Array]:
        """Return each position's distance from the joint, and the joint's normal there.

        Args:
            positions: Points in mm, of shape (point, 3).

        Returns:
            The distances in mm, of shape (point,), and unit normals, of shape (point, 3).
        """
        normal = _unit(self.normal)
        return np.abs((positions - self.point) @ normal), np.broadcast_to(normal, positions.shape)


@dataclass(frozen=True)
class CylindricalInterface:
    """A cylindrical brazed joint, such as that of a rod in a cup.

    Attributes:
        radius: The radius of the joint, in mm.
        point: Any point (x, y, z) of the cylinder's axis, in mm.
        axis: The direction of the axis.
        extent: Where the joint starts and ends, in mm along the axis from `point`.
    """

    radius: float
    point: Sequence[float] = (0, 0, 0)
    axis: Sequence[float] = (0, 0, 1)
    extent: tuple[float, float] = (-np.inf, np.inf)

    def locate(self, positions: Array) -> tuple[Array, Array]:
        """Return what `PlaneInterface.locate` does. Beyond `extent` the distance is infinite."""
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
    """Return f, the far-field energy release rate over that at the tip of a crack near a braze.

    The fit of O'Neil et al. (1996) is `f = exp(0.0837 t/h + 0.0447 K + 0.0711)`.

    Args:
        thickness_ratio: The braze's thickness t over the crack's distance h from it, from
            1.44 to 10.
        intensity: The normalised stress intensity `K = K_Ic / (yield stress * sqrt(t))`, from 0.4
            to 1.

    Returns:
        The factor, with the shape of `thickness_ratio`.

    Raises:
        InputError: If an argument lies outside the range of the fit.

    Examples:
        >>> print(f"{toughening_factor(5, 0.7):.2f}")
        1.68
    """
    for name, values, (low, high) in (
        ("t/h", thickness_ratio, RATIO_RANGE),
        ("K", intensity, INTENSITY_RANGE),
    ):
        values = np.asarray(values)
        if (outside := values[~((values >= low) & (values <= high))]).size:
            raise InputError(
                f"{name} is {outside[0]:g}, but the toughening was fitted for {low:g} to {high:g}. "
                "Give a value in that range. (t/h is the braze's thickness over the distance from "
                "it, and K is the normalised stress intensity.)"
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
    """Reduce the stresses that act across a brazed joint, in the elements near it.

    The normal stress on the joint is divided by sqrt(f), and the shear on it is multiplied by
    sqrt(0.3 / f), where f is `toughening_factor` (O'Neil et al., 1996, equations 12 to 15).

    Args:
        history: The stresses in the ceramic.
        interface: The place and shape of the joint.
        thickness: The braze's thickness t, in mm. Elements farther off than t / 1.44 do not change.
        intensity: The normalised stress intensity K. See `toughening_factor`.
        positions: The elements' positions in mm, of shape (element, 3). By default they are the
            centres of the history's own mesh.
        hold: Whether elements closer than t / 10 get the factor at t / 10, with a warning.

    Returns:
        A copy of `history` with the reduced stresses.

    Raises:
        InputError: If an element is closer than t / 10 and `hold` is false.
    """
    check_number(thickness, "The braze's thickness", above=0)
    distance, normals = interface.locate(_positions(history, positions))
    ratio = thickness / (distance + 1e-300)
    is_near = ratio >= RATIO_RANGE[0]
    if too_close := int(np.sum(ratio > RATIO_RANGE[1])):
        message = (
            f"{history.place}: {too_close} elements are closer to the braze than a tenth of its "
            f"thickness ({thickness / 10:g} mm), where the fit of the toughening ends"
        )
        if not hold:
            raise InputError(f"{message}. Pass hold=True to give them the fit's last value.")
        text = f"{message}. They are given the fit's last value."
        issue_warnings([CodedWarning("braze-factor-held", text)], stacklevel=2)
    if not is_near.any():
        text = (
            f"{history.place}: no element is within {thickness / RATIO_RANGE[0]:.3g} mm of the "
            "braze, where it toughens the ceramic, so nothing changes. Check the interface's "
            "position, or refine the mesh there."
        )
        issue_warnings([CodedWarning("no-element-near-braze", text)], stacklevel=2)
    reduction = toughening_factor(ratio.clip(*RATIO_RANGE), intensity) ** -0.5

    def reduced(data: Array, elements: Array) -> tuple[Array, ...]:
        """Reduce the stresses in (field, time, row, point) values, given each row's element."""
        rows = is_near[elements]
        near, stress = elements[rows], tensors.to_matrix(data[:6, :, rows])
        across = np.einsum("ei,ej->eij", normals[near], normals[near])[:, None]
        within = np.eye(3) - across
        shear = across @ stress @ within + within @ stress @ across
        on_joint = across @ stress @ across + _SHEAR_WEIGHT**0.5 * shear
        stress = within @ stress @ within + reduction[near, None, None, None] * on_joint
        data[:6, :, rows] = tensors.from_matrix(stress)
        return tuple(data)

    # A file's history holds its element means and its values on the walls apart from its points.
    every, elements, walls = slice(None), np.arange(ratio.size), history.walls
    if walls and (points := walls.points) and isinstance(points.values, WallValues):
        on_walls = points.values(history.read, every, np.arange(points.elements.size))
        values = WallValues(reduced(on_walls[..., None], points.elements))
        walls = replace(walls, points=replace(points, values=values))
    fields, means = (
        reduced(history.read(every, every, mean=mean), elements) for mean in (False, True)
    )
    return replace(
        history,
        stress=fields[:6],
        temperature=next(iter(fields[6:]), None),
        means=dict(zip(history.fields, means, strict=True)) if history.means else None,
        walls=walls,
    )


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
