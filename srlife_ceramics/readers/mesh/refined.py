"""A mesh's stress history on other integration points than those that it was read with."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...stress.geometry import Walls
from ...stress.history import Field, StressHistory
from ..results import Reading
from .fields import AtSites
from .regions import Points, Region
from .surface import WallValues, walls_at


class Interpolation(NamedTuple):
    """What `StressHistory.interpolation` holds."""

    #: The stresses that it belongs to. A copy of the history with other stresses cannot use it.
    stress: tuple[Field, ...]
    #: By kind of flaw, where the stress is known everywhere and not only at the solver's points.
    regions: Mapping[str, Region]
    #: For a mesh that changes with time, each of the meshes.
    stages: Sequence[Reading] = ()


def interpolation_of(history: StressHistory) -> Interpolation | None:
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
    """Return a history of the members that have `orders`, and the first row of each in it."""
    points = history.interpolation.regions[kind].during(steps).points(orders, closed)
    rows = np.arange(points.members.size)
    walls = walls_at(points, rows) if kind == "surface" else None
    bare: dict[str, object] = {"times": history.times[steps], "geometry": None, "walls": walls}
    if steps != slice(None):
        bare["gap_weights"] = None
    return _on_points(history, points, **bare), np.flatnonzero(np.diff(points.members, prepend=-1))


def with_orders(history: StressHistory, orders: Mapping[str, Array]) -> StressHistory:
    """Return the history with these Gauss points, by kind of flaw. Its sizes stay the same."""
    points = {}
    for kind, wanted in orders.items():
        if (wanted > (region := history.interpolation.regions[kind]).order).any():
            points[kind] = region.points(wanted)
    walls = history.walls
    if walls is not None and "surface" in points:
        owners = history.interpolation.regions["surface"].owners
        _rescale(found := points["surface"], walls.areas.reshape(owners.size, -1).sum(axis=1))
        walls = replace(walls, points=walls_at(found, owners[found.members]).points)
    if (found := points.get("volume")) is None:
        return replace(history, walls=walls)
    _rescale(found, history.volumes)
    walls = walls and _in_rows(walls, found.members)
    return _on_points(history, found, walls=walls, owners=found.members, by_element=history)


def joined(whole: StressHistory, stages: Sequence[StressHistory]) -> StressHistory:
    """Return the history of a changing mesh, with each of its meshes on its own points."""
    from ..series import side_by_side

    readings = zip(whole.interpolation.stages, stages, strict=True)
    finer = side_by_side([replace(reading, history=stage) for reading, stage in readings]).history
    owners, before = [], 0
    for stage in stages:
        own = np.arange(stage.volumes.size) if stage.owners is None else stage.owners
        owners.append(before + own)
        before += own[-1] + 1
    return replace(
        finer,
        name=whole.name,
        geometry=whole.geometry,
        means=None,
        owners=np.concatenate(owners),
        by_element=whole,
    )


def from_corners(history: StressHistory) -> StressHistory | None:
    """Return a quadratic mesh's history without its mid-side stresses. None for any other."""
    if not (isinstance(first := history.stress[0], AtSites) and first.is_quadratic):
        return None

    def linear(fields: Sequence[Field]) -> list[Field]:
        stress = (each.from_corners() if isinstance(each, AtSites) else each for each in fields[:6])
        return [*stress, *fields[6:]]

    if (walls := history.walls) and walls.points and isinstance(walls.points.values, WallValues):
        values = WallValues(linear(walls.points.values.fields))
        walls = replace(walls, points=replace(walls.points, values=values))
    return replace(history, stress=tuple(linear(history.stress)), walls=walls)


def _on_points(history: StressHistory, points: Points, **changes: object) -> StressHistory:
    # A row may lie wholly on the axis, or where a curved cell turns over.
    volumes = np.maximum(points.sizes.sum(axis=1), 1e-200)
    return replace(
        history,
        stress=tuple(points.fields[:6]),
        temperature=next(iter(points.fields[6:]), None),
        volumes=volumes,
        point_shares=points.sizes / volumes[:, None],
        means=None,
        interpolation=None,
        **changes,  # type: ignore[arg-type]
    )


def _rescale(points: Points, sizes: Array) -> None:
    """Make the points add up to their members' `sizes`, which count any copies of the model."""
    found = np.bincount(points.members, points.sizes.sum(axis=1))
    points.sizes[...] *= (sizes / np.maximum(found, 1e-300))[points.members, None]


def _in_rows(walls: Walls, owners: Array) -> Walls:
    """Return the walls with each face on the first row of its element."""
    points = walls.points
    points = points and replace(points, elements=np.searchsorted(owners, points.elements))
    return replace(walls, elements=np.searchsorted(owners, walls.elements), points=points)
