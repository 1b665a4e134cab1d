"""Values by node or by element, carried to points in the cells when they are asked for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.types import Array
from .cells import Group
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
    #: Whether every cell has values of its own between its corners.
    is_quadratic: bool = False

    def at_nodes(self, steps: slice, group: Group) -> Array:
        """Return the values as (time, cell, node)."""
        return self.values[steps][:, group.nodes]


@dataclass(frozen=True, eq=False)
class ByElement:
    """A variable that is known as each cell's mean, with or without a fitted gradient."""

    #: (time, cell)
    values: Array
    recovery: Recovery | None = None

    def at_nodes(self, steps: slice, group: Group) -> Array:
        """Return mean + gradient . (x - centroid) at the nodes, as (time, cell, node)."""
        level = self.values[steps][:, group.cells, None]
        if self.recovery is None:
            return np.broadcast_to(level, (len(level), *group.nodes.shape))
        return level + self.recovery.rises(self.values[steps], group)


@dataclass(frozen=True, eq=False)
class AtSites:
    """A `Field` of (time, row, point) that is interpolated as sum_n N_n u_n when it is sliced."""

    source: ByNode | ByElement
    sites: list[Sites]
    #: The numbers of steps, rows and points in a row. A cell with more points fills several rows.
    shape: tuple[int, ...]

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

    def from_corners(self) -> AtSites:
        """Return the field that linear cells with the same corner values would have."""
        sites = [
            Sites(rows, group._replace(nodes=group.corners), group.shape.from_corners @ functions)
            for rows, group, functions in self.sites
        ]
        return replace(self, sites=sites)
