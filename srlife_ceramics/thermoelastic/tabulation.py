"""A table of sections that differ only in flux, fluid temperature, film and pressure.

The answers are interpolated on a tensor grid of Chebyshev points (Trefethen 2013), and compressed
by their principal components. One grid serves as many time steps as it can. It is kept only if it
matches real sections that were solved as well.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..core.types import Array
from .conduction import NotConverged

#: Nodes for the flux, the fluid's temperature and the film's resistance, tried in turn. The last
#: is for a single step, which cannot be split. Stress is linear in the fourth input, the pressure,
#: so two nodes are exact for that, and one if it does not vary.
_GRIDS = ((5, 4, 3), (7, 5, 4), (10, 9, 8))
#: Sections that are checked besides the extreme ones: in each step, and in all of a grid's steps.
_SPREAD_CHECKS, _MOST_CHECKS = 6, 40

#: From one time step and its inputs (4, section) to the outputs (output, section).
Solver = Callable[[int, Array], Array]


class _Series(NamedTuple):
    """The outputs over one range of the inputs."""

    counts: tuple[int, ...]
    #: (input, 1)
    centre: Array
    reach: Array
    #: (component, term) and (output, component)
    terms: Array
    outputs: Array

    def components(self, inputs: Array) -> Array:
        """Return (..., component, section) for inputs of (..., input, section)."""
        scaled = ((inputs - self.centre) / self.reach).swapaxes(0, -2).astype(self.terms.dtype, "C")
        flat, (*counts, pressures) = scaled.reshape(4, -1), self.counts
        found = self.terms.reshape(-1, np.prod(counts)) @ _terms(flat, counts)
        if pressures > 1:
            found = found[::2] + flat[3] * found[1::2]
        return found.reshape(-1, *scaled.shape[1:]).swapaxes(0, -2)


@dataclass(frozen=True, eq=False)
class SectionTable:
    """Chebyshev series for the outputs of a section, each of which serves some time steps."""

    series: tuple[_Series, ...]
    #: (time,) Which of the series serves each step.
    which: Array

    def __call__(self, inputs: Array, rows: slice = slice(None)) -> Array:
        """Return (time, output, section) for inputs of (time, input, section)."""
        return self.several(inputs, rows)[0]

    def during(self, steps: slice) -> SectionTable:
        """Return the table for some of its steps."""
        return replace(self, which=self.which[steps])

    def in_single_precision(self) -> SectionTable:
        """Return a copy that is twice as quick, with rounding far below any table's tolerance."""
        series = (
            s._replace(terms=s.terms.astype("f4"), outputs=s.outputs.astype("f4"))
            for s in self.series
        )
        return replace(self, series=tuple(series))

    def several(self, inputs: Array, *rows: slice) -> list[Array]:
        """Return (time, output, section) for each range of `rows`."""
        first = self.series[0].outputs
        found = [
            np.empty((len(inputs), len(first[r]), inputs.shape[-1]), first.dtype) for r in rows
        ]
        for number in set(self.which.tolist()):
            series, steps = self.series[number], np.flatnonzero(self.which == number)
            components = series.components(inputs[steps])
            for target, each in zip(found, rows, strict=True):
                if steps.size == len(inputs):
                    np.matmul(series.outputs[each], components, out=target)
                else:
                    target[steps] = series.outputs[each] @ components
        return found


def tabulate(
    solve: Solver, groups: Iterable[Array], tolerance: Callable[[Array], Array], states: Array
) -> SectionTable | None:
    """Fit a table to the sections, or return None if it would be wrong or would save no work.

    Each of the `groups` holds inputs as (time, input, section). `tolerance` gives the error allowed
    in each output, from some of their values.

    `states` is (any, time): whatever else the outputs depend on. Steps that agree in it share a
    series, unless that misses the tolerance. They are then split in two, by their inputs.
    """
    picked, sizes = zip(
        *((_extreme_sections(group), group.shape[-1]) for group in groups), strict=True
    )
    inputs = _extreme_sections(np.concatenate(picked, axis=-1))
    affordable = sum(sizes) * len(inputs) / 2
    kinds = np.unique(states, axis=1, return_inverse=True)[1].ravel()
    order = np.lexsort(inputs.max(axis=-1).T)
    waiting = [order[kinds[order] == kind] for kind in range(kinds.max() + 1)]
    if len(waiting) * np.prod(_GRIDS[0]) > affordable:
        return None
    found: list[_Series] = []
    which = np.zeros(len(inputs), dtype=int)
    while waiting:
        steps = waiting.pop()
        checks = _extreme_sections(
            np.hstack(list(inputs[steps]))[None], _MOST_CHECKS if steps.size > 1 else _SPREAD_CHECKS
        )[0]
        for counts in _GRIDS if steps.size == 1 else _GRIDS[:-1]:
            if (affordable := affordable - np.prod(counts)) < 0:
                return None
            if series := _fitted(solve, int(steps[0]), checks, counts, tolerance):
                which[steps] = len(found)
                found.append(series)
                break
        else:
            if steps.size == 1:
                return None
            waiting += np.array_split(steps, 2)
    return SectionTable(tuple(found), which)


def _fitted(
    solve: Solver,
    step: int,
    checks: Array,
    counts: tuple[int, ...],
    tolerance: Callable[[Array], Array],
) -> _Series | None:
    """Return the series over the range of the `checks`, or None if it does not match them."""
    low, high = checks.min(axis=-1, keepdims=True), checks.max(axis=-1, keepdims=True)
    centre, reach = (high + low) / 2, (high - low) / 2 + 1e-9 * np.abs(high) + 1e-12
    counts = *counts, 1 + int(high[3, 0] > low[3, 0])
    nodes, to_terms = _grid(counts)
    try:
        with np.errstate(all="ignore"):
            values = solve(step, np.hstack([centre + reach * nodes, checks]))
    except NotConverged:  # A corner of the range may be a state that no real section is in.
        return None
    allowed = tolerance(values[:, nodes.shape[1] :])[:, None]
    fitted, truth = np.split(values / allowed, [nodes.shape[1]], axis=1)
    sizes = fitted @ to_terms
    squares, directions = np.linalg.eigh(sizes.T @ sizes)
    kept = directions[:, squares >= min(0.04, squares[-1])].T
    series = _Series(counts, centre, reach, kept, sizes @ kept.T * allowed)
    error = series.outputs @ series.components(checks) / allowed - truth
    return series if np.abs(error).max() < 1 else None


def _extreme_sections(inputs: Array, others: int = _SPREAD_CHECKS) -> Array:
    """Return each time's sections with the least and most of each input, and some `others`."""
    spread = np.linspace(0, inputs.shape[-1] - 1, others + 2)[1:-1].astype(int)
    chosen = np.hstack(
        [inputs.argmin(axis=-1), inputs.argmax(axis=-1), np.tile(spread, (len(inputs), 1))]
    )
    return np.take_along_axis(inputs, chosen[:, None], axis=-1)


@cache
def _grid(counts: tuple[int, ...]) -> tuple[Array, Array]:
    """Return the nodes (input, node), and the matrix from values there to the coefficients."""
    nodes = np.array(list(product(*map(chebyshev.chebpts1, counts)))).T
    terms = _terms(nodes, counts[:3])
    return nodes, np.linalg.inv(np.vstack([terms, terms * nodes[3]][: counts[3]]))


def _terms(scaled: Array, counts: Sequence[int]) -> Array:
    """Return every product of Chebyshev polynomials in three inputs, as (term, section)."""
    rows, twice = np.ones((max(counts), *scaled.shape), scaled.dtype), 2 * scaled
    rows[1] = scaled
    for degree in range(2, len(rows)):
        rows[degree] = twice * rows[degree - 1] - rows[degree - 2]
    first, second, third = (rows[:count, i] for i, count in enumerate(counts))
    return ((first[:, None] * second)[:, :, None] * third).reshape(-1, scaled.shape[1])
