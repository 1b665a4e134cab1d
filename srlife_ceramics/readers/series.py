"""Several files, or the several meshes of one, as the steps of one history."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.stress.geometry import Mesh, WallPoints, Walls
from ..core.stress.history import Field, StressHistory
from ..core.types import Array
from . import limits
from .mesh.surface import WallValues
from .results import MeshResults, Reading, combined

_Piece = TypeVar("_Piece", MeshResults, Reading)


def in_runs(
    pieces: Sequence[_Piece], is_same: Callable[[_Piece, _Piece], bool]
) -> tuple[list[list[_Piece]], list[CodedWarning]]:
    """Sort the pieces by time, and group those that share a mesh. Return any warnings too.

    Pieces that have no times, or all the same times, are numbered 0, 1, 2 in the order given.
    """
    if len(pieces) == 1:
        return [list(pieces)], []
    stated = [piece.times for piece in pieces if piece.times is not None]
    if 0 < len(stated) < len(pieces):
        untimed = next(piece for piece in pieces if piece.times is None)
        raise InputError(f"{untimed.path}: it has no time, but other files have. Give all a time.")
    known = any(isinstance(piece, MeshResults) and piece.continues for piece in pieces)
    is_counted = not known and all(np.array_equal(each, stated[0]) for each in stated)
    warnings = []
    if is_counted:
        count = stated[0].size if stated else 1
        pieces = [
            replace(p, times=np.arange(count) + 1.0 * i * count) for i, p in enumerate(pieces)
        ]
        warnings.append(
            CodedWarning(
                "steps-evenly-spaced",
                f"{pieces[0].path} and the other files have {'the same' if stated else 'no'} "
                "times, so they were taken as evenly spaced steps of one part, in the order given.",
            )
        )
    elif not known:
        pieces = sorted(pieces, key=lambda piece: (_times(piece)[0], _times(piece)[-1]))
    runs = [[pieces[0]]]
    for before, piece in pairwise(pieces):
        start, end = _times(piece)[0], _times(before)[-1]
        if start < end:
            raise InputError(
                f"{piece.path}: it starts at time {start:g}, before {before.path} ends at {end:g}. "
                "Give the files of one run only, and move any left from an earlier run away."
            )
        if is_same(runs[-1][0], piece):
            runs[-1].append(piece)
        elif is_counted or (
            start == end and not (isinstance(piece, MeshResults) and piece.continues)
        ):
            raise InputError(
                f"{piece.path}: its elements are not those of {before.path}, and it is no later. "
                "Several files are the steps of one part: assess separate parts singly, and join "
                "the pieces of one mesh first."
            )
        else:
            runs.append([piece])
    return runs, warnings


def same_mesh(first: MeshResults, second: MeshResults) -> bool:
    """Return whether two results share a mesh. Its nodes may have moved by 2% of its size."""
    a, b = first.mesh, second.mesh
    return (
        a.points.shape == b.points.shape
        and np.array_equal(a.connectivity, b.connectivity)
        and np.array_equal(a.cell_types, b.cell_types)
        and np.abs(a.points - b.points).max() <= 0.02 * np.ptp(a.points, axis=0).max()
    )


def same_rows(first: Reading, second: Reading) -> bool:
    """Return whether two tables list the same elements, with volumes within 2%."""
    a, b = first.history, second.history
    return (
        a.stress[0].shape[1:] == b.stress[0].shape[1:]
        and len(first.labels) == len(second.labels)
        and all(map(np.array_equal, first.labels, second.labels))
        and np.allclose(a.volumes, b.volumes, rtol=0.02, atol=0)
    )


def stack_meshes(run: list[MeshResults]) -> MeshResults:
    """Join successive results on one mesh into one result with all their steps."""
    if len(run) == 1:
        return run[0]
    return replace(
        combined(run, _stack_variable),
        times=np.concatenate([_times(each) for each in run]),
        notes=_first_warnings(each.notes for each in run),
    )


def stack_rows(run: list[Reading]) -> Reading:
    """Join successive tables of the same elements into one history with all their steps."""
    _check_alike(run)
    first, steps = run[0].history, sum(_times(each).size for each in run)
    limits.check_mesh(first.place, steps, first.volumes.size * first.points_per_element)
    fields = [
        np.concatenate([each.history.fields[name][:, :] for each in run]) for name in first.fields
    ]
    return _joined(run, fields)


def side_by_side(stages: list[Reading]) -> Reading:
    """Join successive meshes into one part, in which each is loaded only during its own steps."""
    _check_alike(stages)
    each = [stage.history for stage in stages]
    first, width = each[0], max(history.points_per_element for history in each)
    numbers = np.repeat(np.arange(len(each)), [history.volumes.size for history in each])
    geometry = shares = means = None
    if meshes := [history.geometry for history in each if isinstance(history.geometry, Mesh)]:
        geometry = replace(Mesh.joined(meshes), stages=numbers)
    if tables := [h.point_shares for h in each if h.point_shares is not None]:
        shares = np.vstack([np.pad(t, ((0, 0), (0, width - t.shape[1]))) for t in tables])
    if all(h.means and h.means.keys() == first.fields.keys() for h in each):
        staged = _staged([[h.means[name] for name in first.fields] for h in each if h.means])
        means = dict(zip(first.fields, staged, strict=True))
    return _joined(
        stages,
        _staged([list(history.fields.values()) for history in each]),
        volumes=np.concatenate([history.volumes for history in each]),
        point_shares=shares,
        means=means,
        walls=first.walls and _staged_walls(each),
        geometry=geometry,
        stages=numbers,
        variables=f"{first.variables}; {len(each)} meshes in turn",
    )


def with_refined_stages(whole: StressHistory, stages: Sequence[StressHistory]) -> StressHistory:
    """Return the history of a changing mesh, with each of its meshes on its own points."""
    readings = zip(whole.interpolation.stages, stages, strict=True)
    finer = side_by_side([replace(reading, history=stage) for reading, stage in readings]).history
    owners = [np.arange(s.volumes.size) if s.owners is None else s.owners for s in stages]
    return replace(
        finer,
        name=whole.name,
        geometry=whole.geometry,
        means=None,
        owners=_numbered_on(owners, [each[-1] + 1 for each in owners]),
        by_element=whole,
    )


def _joined(readings: list[Reading], fields: Sequence[Field], **changes: Any) -> Reading:
    """Return the first reading with these fields, and with the times and warnings of all."""
    history = replace(
        readings[0].history,
        times=np.concatenate([_times(each) for each in readings]),
        stress=tuple(fields[:6]),
        temperature=next(iter(fields[6:]), None),
        **changes,
    )
    warnings = _first_warnings(each.warnings for each in readings)
    return replace(readings[0], times=history.times, history=history, warnings=warnings)


def _numbered_on(elements: Sequence[Array], sizes: Sequence[int]) -> Array:
    """Join lists of the elements of meshes of these sizes, numbered through all the meshes."""
    firsts = np.cumsum([0, *sizes[:-1]])
    return np.concatenate([own + first for own, first in zip(elements, firsts, strict=True)])


@dataclass(frozen=True, eq=False)
class _Staged:
    """One field over successive meshes. Outside its steps a mesh has zeros, unless `held`."""

    fields: Sequence[Field]
    held: bool

    @property
    def shape(self) -> tuple[int, ...]:
        steps, rows, widths = zip(*(field.shape for field in self.fields), strict=True)
        return sum(steps), sum(rows), max(widths)

    def __getitem__(self, key: tuple[slice, slice]) -> Array:
        steps, rows = (
            np.arange(*k.indices(size)) for k, size in zip(key, self.shape, strict=False)
        )
        out = np.zeros((steps.size, rows.size, self.shape[2]))
        for field in self.fields:
            count, size, width = field.shape
            inside = np.flatnonzero((rows >= 0) & (rows < size))
            during = np.flatnonzero(((steps >= 0) & (steps < count)) | self.held)
            if inside.size and during.size:
                when, where = np.clip(steps[during], 0, count - 1), rows[inside]
                values = field[when[0] : when[-1] + 1, where[0] : where[-1] + 1]
                points = np.minimum(np.arange(out.shape[2]), width - 1)
                out[np.ix_(during, inside)] = values[
                    np.ix_(when - when[0], where - where[0], points)
                ]
            steps, rows = steps - count, rows - size
        return out


def _staged(by_stage: Sequence[Sequence[Field]]) -> list[Field]:
    """Join the six stresses, and any temperature, of successive meshes."""
    return [_Staged(fields, i == 6) for i, fields in enumerate(zip(*by_stage, strict=True))]


def _staged_walls(histories: list[StressHistory]) -> Walls:
    """Join the walls of successive meshes."""
    points: list[Any] = [history.walls and history.walls.points for history in histories]
    elements = _numbered_on([p.elements for p in points], [h.volumes.size for h in histories])
    areas = np.concatenate([p.areas for p in points])
    tangents = np.concatenate([p.tangents for p in points])
    values = WallValues(_staged([p.values.fields for p in points]))
    return Walls(elements, areas, tangents, WallPoints(elements, areas, tangents, values))


def _stack_variable(run: Sequence[MeshResults], where: str, name: str) -> Array:
    for each in run:
        if name not in getattr(each, where):
            raise InputError(
                f"{each.path}: it has no {name} at time {_times(each)[0]:g}, which other steps "
                "have. Export the same variables at every step."
            )
    return np.concatenate([getattr(each, where)[name]() for each in run])


def _check_alike(readings: list[Reading]) -> None:
    def traits(reading: Reading) -> tuple[object, ...]:
        history = reading.history
        is_ring = isinstance(history.geometry, Mesh) and history.geometry.axisymmetric
        return reading.samplings, history.temperature is None, is_ring

    for each in readings:
        if traits(each) != traits(readings[0]):
            raise InputError(
                f"{each.path}: its stresses or temperature are not given as in {readings[0].path}. "
                "Export the same variables at every step."
            )


def _first_warnings(by_file: Iterable[Sequence[CodedWarning]]) -> list[CodedWarning]:
    """Return the warnings of each code from the first file that has that code."""
    warnings: list[CodedWarning] = []
    for found in by_file:
        known = {getattr(warning, "code", warning) for warning in warnings}
        # A format that another package adds may give plain strings.
        warnings += [warning for warning in found if getattr(warning, "code", warning) not in known]
    return warnings


def _times(piece: MeshResults | Reading) -> Array:
    return np.zeros(1) if piece.times is None else piece.times
