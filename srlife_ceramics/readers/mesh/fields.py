"""Values by node or by element, carried to points in the cells when they are asked for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.types import Array
from .cells import Cells, Group
from .recovery import Recovery


class Sites(NamedTuple):
    """The same reference points in some cells of one shape."""

    #: (cell,) in rising order: the first row of the field that each cell's points fill
    rows: Array
    group: Group
    #: (node, point)
    functions: Array


@dataclass(frozen=True, eq=False)
class ByNode:
    """A variable that is known at the nodes."""

    #: (time, node)
    values: Array
    #: Whether the mid-side nodes had no values of their own.
    is_filled: bool = False

    def at_nodes(self, steps: slice, group: Group) -> Array:
        """Return the values as (time, cell, node)."""
        return self.values[steps][:, group.nodes]


@dataclass(frozen=True, eq=False)
class ByElement:
    """A variable that is known as each cell's mean, with or without a fitted gradient."""

    #: (time, cell)
    values: Array
    points: Array
    recovery: Recovery | None = None

    def at_nodes(self, steps: slice, group: Group) -> Array:
        """Return mean + gradient . (x - centroid) at the nodes, as (time, cell, node)."""
        means = self.values[steps]
        level = means[:, group.cells, None]
        if self.recovery is None:
            return np.broadcast_to(level, (len(means), *group.nodes.shape))
        centroids = self.recovery.centroids[group.cells, None]
        arms = self.points[group.nodes, : centroids.shape[-1]] - centroids
        return level + np.einsum("tca,cna->tcn", self.recovery.gradients(means, group.cells), arms)


@dataclass(frozen=True, eq=False)
class AtSites:
    """A `Field` of (time, row, point) that is interpolated as sum_n N_n u_n when it is sliced."""

    source: ByNode | ByElement
    sites: list[Sites]
    #: Points in a row. A cell with more points than this fills several rows.
    width: int

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The numbers of steps, rows and points in a row."""
        points = sum(each.rows.size * each.functions.shape[1] for each in self.sites)
        return len(self.source.values), points // self.width, self.width

    def __getitem__(self, key: tuple[slice, slice]) -> Array:
        times, count, width = self.shape
        start, stop, stride = key[1].indices(count)
        out = np.empty((len(range(times)[key[0]]), stop - start, width))
        for rows, group, functions in self.sites:
            each = functions.shape[1] // width
            first, end = rows.searchsorted([start - each + 1, stop])
            # Of the first and the last cell, only some rows may be wanted.
            edges = {first, end} | ({first + 1, end - 1} if each > 1 and end > first else set())
            for low, high in pairwise(sorted(edges)):
                own = np.arange(max(start - rows[low], 0), min(stop - rows[low], each))
                nodal = self.source.at_nodes(key[0], group.take(slice(low, high)))
                values = nodal @ functions[:, own[0] * width : (own[-1] + 1) * width]
                wanted = (rows[low:high, None] + own - start).ravel()
                out[:, wanted] = values.reshape(len(out), -1, width)
        return out[:, ::stride]

    @property
    def is_quadratic(self) -> bool:
        """Whether every cell has values of its own between its corners."""
        has_values = isinstance(self.source, ByNode) and not self.source.is_filled
        return has_values and all(each.group.shape.degree > 1 for each in self.sites)

    def from_corners(self) -> AtSites:
        """Return the field that linear cells with the same corner values would have."""
        sites = [
            Sites(rows, group._replace(nodes=group.corners), group.shape.from_corners @ functions)
            for rows, group, functions in self.sites
        ]
        return AtSites(self.source, sites, self.width)


def fill_from_corners(values: list[Array], cells: Cells) -> bool:
    """Give nodes with no result the value that the corners imply, and say whether there were any.

    `values` are the (time, node) components of one variable. Programs mark such nodes with NaN, or
    leave all of them at zero.
    """
    is_inner = cells.is_used.copy()
    for group in cells.groups:
        is_inner[group.corners] = False
    is_blank = not any(each[:, is_inner].any() for each in values)
    filled = False
    for each in values:
        missing = is_inner & (is_blank | np.isnan(each).any(axis=0))
        if not missing.any():
            continue
        filled = True
        for group in cells.batches():
            wanted = missing[group.nodes]
            for row in each:
                row[group.nodes[wanted]] = (row[group.corners] @ group.shape.from_corners)[wanted]
    return filled
