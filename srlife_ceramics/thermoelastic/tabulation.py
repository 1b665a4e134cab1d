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
from .annulus import Annulus
from .boundary import ROUNDING
from .conduction import Exchange, NotConverged, Sides
from .receiver import Bank

#: Nodes for the flux, the fluid's temperature and the film's resistance, tried in turn. The last
#: is for a single step, which cannot be split. Stress is linear in the fourth input, the pressure,
#: so two nodes are exact for that, and one if it does not vary.
_GRIDS = ((5, 4, 3), (7, 5, 4), (10, 9, 8))
#: Sections that are checked besides the extreme ones: in each step, and in all of a grid's steps.
_SPREAD_CHECKS, _MOST_CHECKS = 6, 40


#: From a time step and its inputs (4, section) to the outputs (output, section).
_Solver = Callable[[int, Array], Array]
#: From some outputs, as (output, section), to the error that is allowed in each.
Tolerance = Callable[[Array], Array]


class _Series(NamedTuple):
    """The outputs over one range of the inputs.

    It is in single precision, which is twice as quick and rounds far below any tolerance.
    """

    counts: tuple[int, ...]
    #: (input, 1)
    centre: Array
    reach: Array
    #: (component, term) and (output, component)
    terms: Array
    outputs: Array

    def components(self, inputs: Array) -> Array:
        """Return (..., component, section) for inputs of (..., input, section)."""
        scaled = ((inputs - self.centre) / self.reach).swapaxes(0, -2).astype("f4", "C")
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

    def __call__(self, inputs: Array, rows: Array | slice = slice(None)) -> Array:
        """Return some `rows` as (time, output, section), for inputs of (time, input, section)."""
        numbers, first = set(self.which.tolist()), self.series[self.which[0]]
        if len(numbers) == 1:  # The usual case needs no copy.
            return first.outputs[rows] @ first.components(inputs)
        found = np.empty((len(inputs), len(first.outputs[rows]), inputs.shape[-1]), "f4")
        for number in numbers:
            series, steps = self.series[number], self.which == number
            found[steps] = series.outputs[rows] @ series.components(inputs[steps])
        return found

    def during(self, steps: slice) -> SectionTable:
        """Return the table for some of its steps."""
        return replace(self, which=self.which[steps])


def runs_of(steps: int, most: int) -> list[slice]:
    """Divide a number of steps into runs of the `most` that fit, and at least one."""
    return [slice(first, first + max(most, 1)) for first in range(0, steps, max(most, 1))]


def section_inputs(bank: Bank, times: Array, heights: Array) -> Array:
    """Return the flux, fluid temperature, film resistance and pressure of a bank's sections.

    The shape is (time, input, section), with the sections in the order tube, height.
    """
    assert bank.outer.flux and bank.inner.fluid
    inputs = np.empty((times.size, 4, len(bank.names), heights.size))
    flux, fluid, resistance, pressure = inputs.transpose(1, 2, 0, 3)
    flux[:] = bank.outer.flux.sizes.at(times, heights)[0]
    fluid[:] = bank.inner.fluid.at(times, heights)
    resistance[:] = 1 / bank.inner.film_at(times, heights)
    pressure[:] = bank.pressure.at(times, heights)
    return inputs.reshape(times.size, 4, -1)


def tabulate_banks(
    banks: list[tuple[Bank, Array]],
    times: Array,
    ring: Annulus,
    outputs: Callable[[Sides, Array], Array],
    tolerance: Tolerance,
) -> SectionTable | None:
    """Return a table of the steady sections of `banks`, or None if no table can serve them all.

    Args:
        banks: Each bank with its fluid, and the heights of its sections in mm.
        times: The times in hours.
        ring: The grid of a section.
        outputs: Gives (output, section) from the conditions on the walls and the pressure in MPa.
        tolerance: Gives the error that is allowed in each output.
    """
    first = banks[0][0]
    if (flux := first.outer.flux) is None:
        return None

    def is_similar(bank: Bank) -> bool:
        inner, outer = bank.walls
        return bool(
            inner.fluid
            and not (inner.patterns or inner.losses or outer.fluid or outer.temperature)
            and outer.flux
            and outer.flux.shapes.shape == (1, flux.shapes.shape[1])
            and np.abs(outer.flux.shapes - flux.shapes).max() < ROUNDING
            and (bank.radii, outer.losses) == (first.radii, first.outer.losses)
            and outer.exposed is first.outer.exposed
        )

    if not all(is_similar(bank) for bank, _ in banks):
        return None
    losses, exposed = first.outer.losses, first.outer.exposed.over(times)

    def solve(step: int, inputs: Array) -> Array:
        inner = Exchange(fluid=inputs[1], film=1 / inputs[2])
        outer = Exchange(flux.on(ring) * inputs[0], losses=losses, exposed=exposed[step])
        return outputs((inner, outer), inputs[3])

    groups = (section_inputs(bank, times, heights) for bank, heights in banks)
    return tabulate(solve, groups, tolerance, exposed)


def tabulate(
    solve: _Solver, groups: Iterable[Array], tolerance: Tolerance, states: Array
) -> SectionTable | None:
    """Fit a table to the sections, or return None if it would be wrong or would save no work.

    Each of the `groups` holds inputs as (time, input, section), and `states` is whatever else the
    outputs depend on, as (time,). Steps that agree in it share a series, unless that misses the
    tolerance. They are then split in two, by their inputs.
    """
    picked, sizes = zip(
        *((_extreme_sections(group), group.shape[-1]) for group in groups), strict=True
    )
    inputs = _extreme_sections(np.concatenate(picked, axis=-1))
    affordable = sum(sizes) * len(inputs) / 2
    order = np.lexsort(inputs.max(axis=-1).T)
    waiting = [order[states[order] == state] for state in np.unique(states)]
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
    solve: _Solver,
    step: int,
    checks: Array,
    counts: tuple[int, ...],
    tolerance: Tolerance,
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
    series = _Series(
        counts, centre, reach, kept.astype("f4"), (sizes @ kept.T * allowed).astype("f4")
    )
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
