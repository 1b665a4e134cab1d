"""Which step, element and integration point each row of a table is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from .. import variables
from .roles import ColumnRoles


@dataclass(frozen=True, eq=False)
class RowIndex:
    """The table's row for each step, element and integration point."""

    #: Shape (step, element, point). An element with fewer points than the most repeats its last.
    rows: Array
    #: The number of points in each element, shape (element,).
    counts: Array
    #: For each column of labels, the labels of the first step's rows.
    labels: Sequence[Array]


def find_steps(
    roles: ColumnRoles, steps: Array | None, times: Array | None
) -> tuple[Array | None, Array | None, int | None]:
    """Return each row's step, the steps' times in hours, and the column that held them."""
    is_given = "time" in roles.options.columns
    if (steps is not None and not is_given) or (column := roles.column("time")) is None:
        return steps, times, None
    if not is_given:
        others = map(roles.index, variables.usual_names("time", roles.names))
        column = _time_column(roles, list(dict.fromkeys([column, *others])))
    times, steps = np.unique(roles.table.numbers(column, "time"), return_inverse=True)
    return steps, times, column


def arrange(
    roles: ColumnRoles, steps: Array | None, times: Array | None, *, by_label: bool
) -> RowIndex:
    """Group the rows by element, and match them across steps by label or else by order."""
    table = roles.table
    rows = np.arange(len(table))[None] if steps is None else _by_step(roles, steps, times)
    block, element, point = map(roles.column, ("block", "element", "point"))
    if element is None:
        labels = []
        starts = np.ones(rows.shape[1], dtype=bool)
        if point is not None:
            # With no element labels, an element ends where the points' numbers start again.
            numbers = table.labels(point)[1][rows[0]]
            if numbers.max() < 125:
                starts[1:] = np.diff(numbers) <= 0
    else:
        labels = [table.labels(column) for column in (block, element, point) if column is not None]
        rows = _matched(roles, rows, _combined([codes for _, codes in labels]))
        owners = _combined([codes for _, codes in labels[: 1 + (block is not None)]])[rows[0]]
        starts = np.append(True, owners[1:] != owners[:-1])
    firsts = np.flatnonzero(starts)
    counts = np.diff(firsts, append=starts.size)
    if labels and not by_label:
        order = np.argsort(rows[0, firsts], kind="stable")
        firsts, counts = firsts[order], counts[order]
    places = firsts[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    named = [names[codes[rows[0]]] for names, codes in labels if by_label]
    return RowIndex(rows[:, places], counts, named)


def refuse_mismatch(roles: ColumnRoles, row: int, first: int) -> NoReturn:
    """Refuse a row that differs from `first`, which is its element's row at the first time."""
    raise InputError(
        f"{roles.place}, line {roles.table.lines[row]}: its volume or label is not that of line "
        f"{roles.table.lines[first]}, the same element at the first time. List the same elements "
        "in the same order at every time."
    )


def _time_column(roles: ColumnRoles, candidates: list[int]) -> int:
    """Return the first column of times, steps or frames that tells all instants apart."""
    if len(candidates) == 1:
        return candidates[0]
    labels = [roles.table.labels(column) for column in candidates]
    instants = np.unique(_combined([codes for _, codes in labels])).size
    for column, (names, _) in zip(candidates, labels, strict=True):
        if names.size == instants:
            return column
    listing = " and ".join(map(roles.table.label, candidates))
    raise InputError(
        f"{roles.place}: only columns {listing} together tell the instants apart. "
        "Add one column of total time, and name it with --columns time=NAME."
    )


def _by_step(roles: ColumnRoles, steps: Array, times: Array | None) -> Array:
    """Return the rows of each step, shape (step, row). Every step must have as many."""
    counts = np.bincount(steps, minlength=0 if times is None else times.size)
    if (odd := np.flatnonzero(counts != counts[0])).size:
        when = np.arange(counts.size) if times is None else times
        raise InputError(
            f"{roles.place}: time {when[0]:g} has {counts[0]} rows but time {when[odd[0]]:g} has "
            f"{counts[odd[0]]}. Give every element at every time, or a file for each time."
        )
    return np.argsort(steps, kind="stable").reshape(counts.size, -1)


def _matched(roles: ColumnRoles, rows: Array, keys: Array) -> Array:
    """Sort each step's rows by their keys, which must be the same and must not repeat."""
    rows = np.take_along_axis(rows, np.argsort(keys[rows], axis=1, kind="stable"), axis=1)
    ranked = keys[rows]
    if (repeats := np.flatnonzero(ranked[0, 1:] == ranked[0, :-1])).size:
        first, second = roles.table.lines[rows[0, repeats[0] : repeats[0] + 2]]
        raise InputError(
            f"{roles.place}: lines {first} and {second} are the same element at the same time, "
            "and would count twice. Name the column that tells them apart: --columns time=NAME, "
            "block=NAME or point=NAME. Rows for an element's nodes cannot be used."
        )
    if (odd := np.argwhere(ranked != ranked[0])).size:
        refuse_mismatch(roles, rows[tuple(odd[0])], rows[0, odd[0, 1]])
    return rows


def _combined(codes: list[Array]) -> Array:
    """Return one number for each row that sorts by the first code and then by the next."""
    keys = codes[0]
    for each in codes[1:]:
        if keys.max() > 1 << 31:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (each.max() + 1) + each
    return keys
