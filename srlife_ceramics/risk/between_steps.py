"""Instants between the stored steps, for a stress that is linear in time from each to the next."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.types import Array


class Instants(NamedTuple):
    """The stored steps, then Gauss points between them. Only the latter take up time."""

    #: The step before each instant, and how far on it is towards the next.
    step: Array
    fraction: Array
    shares: Array

    def spread(self, values: Array) -> Array:
        """Interpolate (..., step, point) values to (..., instant, point)."""
        before = values.take(self.step, axis=-2)
        after = values.take(self.step + 1, axis=-2, mode="clip")
        return before + self.fraction[:, None] * (after - before)


def between_steps(gaps: Array, change: Array, exponent: float) -> Instants:
    """Return enough instants to integrate stress**exponent over time.

    `change` is how far the stress moves in each gap between two steps, as a share of its peak.
    `gaps` are the gaps' weights, and one of 0 gets no instants. The Chebyshev coefficients of x**N
    on [0, 1] fall as exp(-j**2 / N), so n Gauss points leave an error near exp(-4 n**2 / N). The
    count below makes that 1e-4 or less.
    """
    counts = np.ceil(1.6 * np.sqrt(exponent * change) + (change > 0)).astype(int).clip(1)
    counts, gaps, steps = counts * (gaps > 0), gaps / gaps.sum(), gaps.size + 1
    nodes, weights = np.concatenate([_gauss(count) for count in counts.tolist() if count], axis=1)
    return Instants(
        np.concatenate([np.arange(steps), np.repeat(np.arange(gaps.size), counts)]),
        np.concatenate([np.zeros(steps), nodes]),
        np.concatenate([np.zeros(steps), weights * np.repeat(gaps, counts)]),
    )


@cache
def _gauss(count: int) -> Array:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.stack([(nodes + 1) / 2, weights / 2])
