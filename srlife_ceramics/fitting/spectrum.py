"""A stress field reduced to the volume or area that bears each level of stress."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from ..core.types import Array, Values
from ..criteria import AnyKernel, PlaneKernel
from ..risk.instant import passes_cutoff
from ..risk.planes import principal_rule

#: Bins of ln(top / stress) start 0.0024 wide and widen by 8% each, as low stresses count for less.
_BINS, _START, _WIDENING = 72, 0.03, 0.08
#: Nodes per angle, for points above and below half of the largest stress.
_ORDERS = (32, 12)
_BLOCK = 1 << 17


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The effective stresses under a nominal stress of 1, and the size (mm^3 or mm^2) at each."""

    stresses: Array
    sizes: Array
    #: The criterion's effective stress. None is PIA.
    kernel: PlaneKernel | None = None
    #: 3 for volume flaws, 2 for surface flaws.
    dimension: int = 3

    @classmethod
    def of(cls, principal: Array, sizes: Array, kernel: AnyKernel) -> Spectrum:
        """Reduce principal stresses (3 or 2, point), the largest first, and the points' sizes."""
        if not isinstance(kernel, PlaneKernel):
            return cls(*_condensed([(principal, sizes)], principal.max()), None, len(principal))
        counted = passes_cutoff(principal)
        principal, sizes = principal[:, counted], sizes[counted]
        peak = kernel.peak(principal[0], principal[-1])
        high = peak > peak.max() / 2
        pieces = (
            piece
            for chosen, order in zip((high, ~high), _ORDERS, strict=True)
            for piece in _on_planes(kernel, principal[:, chosen], sizes[chosen], order)
        )
        return cls(*_condensed(pieces, peak.max()), kernel, len(principal))

    def size(self, modulus: Values) -> Values:
        """Return the effective size, kbar * sum(size * stress**m).

        This is the volume or area that has the same risk in uniaxial tension at the nominal stress.
        """
        return _moment(self.stresses, self.sizes, modulus) * self.kbar(modulus)

    def kbar(self, modulus: Values) -> Values:
        """Return Batdorf's coefficient, set so that uniaxial tension has the risk (s / s0)**m."""
        if self.kernel is None:
            return 1.0
        return 1 / _moment(*_uniaxial(self.kernel, self.dimension), modulus)


@lru_cache(maxsize=32)
def _uniaxial(kernel: PlaneKernel, dimension: int) -> tuple[Array, Array]:
    pieces = _on_planes(kernel, np.eye(dimension, 1), np.ones(1), _ORDERS[0])
    return _condensed(pieces, kernel.uniaxial_peak)


def _moment(stresses: Array, sizes: Array, modulus: Values) -> Values:
    return np.exp(np.multiply.outer(modulus, np.log(stresses))) @ sizes


def _on_planes(
    kernel: PlaneKernel, principal: Array, sizes: Array, order: int
) -> Iterator[tuple[Array, Array]]:
    """Yield the effective stress and the size by (point, plane), in blocks of points."""
    cosines, weights = principal_rule(len(principal), order)
    pairs = list(combinations(range(len(principal)), 2))
    products = np.stack([cosines[i] * cosines[j] for i, j in pairs])
    for start in range(0, sizes.size, step := _BLOCK // weights.size):
        here = principal[:, start : start + step]
        shear_squared = np.stack([(here[i] - here[j]) ** 2 for i, j in pairs]).T @ products
        effective = kernel.effective(here.T @ cosines, shear_squared)
        yield effective, np.outer(sizes[start : start + step], weights)


def _condensed(pieces: Iterable[tuple[Array, Array]], top: float) -> tuple[Array, Array]:
    """Return two stresses for each bin, which keep its size and its mean and variance of ln s."""
    sums = np.zeros((3, _BINS))
    for stresses, sizes in pieces:
        loaded = stresses > top * np.exp(-_START * np.expm1(_WIDENING * (_BINS - 1)))
        depth = np.maximum(np.log(top / stresses[loaded]), 0)
        bins = (np.log1p(depth / _START) / _WIDENING).astype(int)
        weights = np.broadcast_to(sizes, stresses.shape)[loaded]
        sums += [np.bincount(bins, weights * depth**power, _BINS) for power in range(3)]
    size, first, second = sums[:, sums[0] > 0]
    mean = first / size
    spread = np.sqrt(np.maximum(second / size - mean**2, 0))
    return top * np.exp(-np.r_[mean - spread, mean + spread]), np.tile(size / 2, 2)
