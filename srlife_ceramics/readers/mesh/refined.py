"""A mesh's stress history on other integration points than those that it was read with."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.stress.geometry import Walls
from ...core.stress.history import Field, StressHistory
from ...core.types import Array
from ..results import Reading
from .fields import AtSites, ByElement, ByNode
from .regions import Points, Region
from .surface import WallValues, walls_at


class Interpolation(NamedTuple):
    """What is needed to find a mesh's stress at any point. `StressHistory` holds one."""

    #: The stresses that it belongs to. A copy of the history with other stresses cannot use it.
    stress: tuple[Field, ...]
    #: By kind of flaw, where the stress is known everywhere and not only at the solver's points.
    regions: dict[str, Region]
    #: The six stresses and any temperature, by node or by element.
    sources: Sequence[ByNode | ByElement] = ()
    #: For a mesh that changes with time, each of the meshes.
    stages: Sequence[Reading] = ()


def interpolation_of(history: StressHistory) -> Interpolation | None:
    """Return a history's interpolation, unless its stresses were replaced after reading."""
    found = history.interpolation
    return found if found is not None and found.stress is history.stress else None


def share_region(histories: Sequence[StressHistory], kind: str) -> bool:
    """Return whether all of them can be sampled anywhere in the same cells or faces."""
    regions = [each and each.regions.get(kind) for each in map(interpolation_of, histories)]
    layouts = {(each.owners.size, each.order) if each else None for each in regions}
    return len(layouts) == 1 and None not in layouts


def trial(
    history: StressHistory,
    kind: str,
    orders: Array,
    closed: Collection[int],
    steps: slice = slice(None),
) -> tuple[StressHistory, Array]:
    """Return a history on trial points, and the first row of each cell or face in it.

    `orders` and `closed` are those of `Region.points`. Cells or faces with no points are left out.
    """
    points = history.interpolation.regions[kind].points(orders, closed)
    sources = [replace(each, values=each.values[steps]) for each in history.interpolation.sources]
    walls = walls_at(points, sources, np.arange(points.members.size)) if kind == "surface" else None
    firsts = np.flatnonzero(np.diff(points.members, prepend=-1))
    times = history.times[steps]
    return _on_points(history, points, sources, times=times, geometry=None, walls=walls), firsts


def with_orders(history: StressHistory, orders: Mapping[str, Array]) -> StressHistory:
    """Return the history with these Gauss points, by kind of flaw. Its sizes stay the same."""
    _, regions, sources, _ = history.interpolation
    raised = {kind for kind, wanted in orders.items() if (wanted > regions[kind].order).any()}
    walls = history.walls
    if walls is not None and "surface" in raised:
        owners = regions["surface"].owners
        areas = walls.areas.reshape(owners.size, -1).sum(axis=1)
        points = _rescaled(regions["surface"].points(orders["surface"]), areas)
        walls = replace(walls, points=walls_at(points, sources, owners[points.members]).points)
    if "volume" not in raised:
        return replace(history, walls=walls)
    points = _rescaled(regions["volume"].points(orders["volume"]), history.volumes)
    walls = walls and _in_rows(walls, points.members)
    return _on_points(
        history, points, sources, walls=walls, owners=points.members, by_element=history
    )


def from_corners(history: StressHistory) -> StressHistory | None:
    """Return a quadratic mesh's history without its mid-side stresses. None for any other."""
    source = first.source if isinstance(first := history.stress[0], AtSites) else None
    if not (isinstance(source, ByNode) and source.is_quadratic):
        return None

    def linear(fields: Sequence[Field]) -> list[Field]:
        stress = (each.from_corners() if isinstance(each, AtSites) else each for each in fields[:6])
        return [*stress, *fields[6:]]

    if (walls := history.walls) and walls.points and isinstance(walls.points.values, WallValues):
        values = WallValues(linear(walls.points.values.fields))
        walls = replace(walls, points=replace(walls.points, values=values))
    return replace(history, stress=tuple(linear(history.stress)), walls=walls)


def _on_points(
    history: StressHistory, points: Points, sources: Sequence[ByNode | ByElement], **changes: object
) -> StressHistory:
    # A row may lie wholly on the axis, or where a curved cell turns over.
    volumes, fields = np.maximum(points.sizes.sum(axis=1), 1e-200), points.fields(sources)
    return replace(
        history,
        stress=tuple(fields[:6]),
        temperature=next(iter(fields[6:]), None),
        volumes=volumes,
        point_shares=points.sizes / volumes[:, None],
        means=None,
        interpolation=None,
        **changes,  # type: ignore[arg-type]
    )


def _rescaled(points: Points, sizes: Array) -> Points:
    """Make the points add up to their members' `sizes`, which count any copies of the model."""
    found = np.bincount(points.members, points.sizes.sum(axis=1))
    points.sizes[...] *= (sizes / np.maximum(found, 1e-300))[points.members, None]
    return points


def _in_rows(walls: Walls, owners: Array) -> Walls:
    """Return the walls with each face on the first row of its element."""
    points = walls.points
    points = points and replace(points, elements=np.searchsorted(owners, points.elements))
    return replace(walls, elements=np.searchsorted(owners, walls.elements), points=points)
