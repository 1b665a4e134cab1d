"""The orientation mean for volume flaws from bicubic tables that know their own error.

Each look-up is a cubic Lagrange stencil in two `stress_shapes` coordinates, and its remainder term
is estimated from fourth differences (Abramowitz and Stegun, 25.2).
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.types import Array
from ..criteria import PlaneKernel
from . import quadrature, stress_shapes

#: A cell whose estimated interpolation error is larger is not used: its points get quadrature.
CELL_TOLERANCE = 4e-5
#: Stands for ln(0) in a table. The cells at the edge of such a patch are seen to be unsure.
_VANISHED = -1e6
#: From the powers of an offset to the cubic weights of four nodes.
_CUBIC = np.linalg.inv(np.vander(np.arange(4.0), increasing=True))
#: How many points NumPy interpolates at once, so that their nodes stay in the processor's cache.
_BLOCK = 512


def log_mean(
    kernels: tuple[PlaneKernel, ...], principal: Array, modulus: float, compiled: bool = False
) -> Array:
    """Return `quadrature.log_mean` for (3, point) stresses. `compiled` changes only the speed."""
    largest, _, smallest = principal
    tensile = (largest > 0) & (smallest >= -stress_shapes.CUTOFF_RATIO * (1 + 1e-8) * largest)
    if tensile.all():
        return _table(stress_shapes.Tension, kernels, modulus).look_up(principal, compiled)

    out = np.full((len(kernels), largest.size), -np.inf)
    needs_tension = np.array([kernel.needs_tension for kernel in kernels])
    for family, rows, points in (
        (stress_shapes.Tension, np.ones_like(needs_tension), tensile),
        (stress_shapes.FaintTension, needs_tension, ~tensile & (largest > 0)),
        (stress_shapes.Compression, ~needs_tension, ~tensile & (smallest < 0)),
    ):
        if rows.any() and points.any():
            chosen = tuple(kernel for kernel, wanted in zip(kernels, rows, strict=True) if wanted)
            out[np.ix_(rows, points)] = _table(family, chosen, modulus).look_up(
                principal[:, points], compiled
            )
    return out


class _Table:
    #: (kernel, node)
    nodes: Array

    def __init__(
        self, family: type[stress_shapes.Tension], kernels: tuple[PlaneKernel, ...], modulus: float
    ):
        self.family, self.kernels, self.modulus = family, kernels, modulus
        self.edge = 0.5 / modulus
        self.orders = [
            math.ceil(family.refinement * quadrature.default_order([kernel], modulus))
            for kernel in kernels
        ]
        self.rows, self.columns = (
            family.rows(modulus),
            min(max(math.ceil(21 * math.log(modulus)), 45), 73),
        )

        if len(kernels) > 1:  # Any other set of criteria then finds each one's nodes ready.
            self.nodes = np.concatenate([_table(family, (k,), modulus).nodes for k in kernels])
        else:
            states = self._states(self.rows, self.columns)
            self.nodes = np.maximum(
                self._integrate(0, states) - self._log_reference(states), _VANISHED
            )
        #: (row, column, kernel)
        self.values = self.nodes.T.reshape(self.rows, self.columns, len(kernels)).copy()
        self.unsure = (_interpolation_error(self.values) > CELL_TOLERANCE).reshape(-1, len(kernels))
        self.any_unsure = np.asarray(self.unsure.any(axis=1))

    def look_up(self, principal: Array, compiled: bool) -> Array:
        """Return the (kernel, point) values, by quadrature where the table is not sure enough."""
        count = principal.shape[1]
        cell, out = np.empty(count, np.intp), np.empty((len(self.kernels), count))
        if compiled and self.family is stress_shapes.Tension:
            from .instant_kernel import tension_table

            principal = np.ascontiguousarray(principal)
            tension_table(principal, self.values, float(self.modulus), self.edge, cell, out)
        else:
            self.interpolate(principal, cell, out)
        if (doubtful := np.flatnonzero(self.any_unsure[cell])).size:
            for k in range(len(self.kernels)):
                if (points := doubtful[self.unsure[cell[doubtful], k]]).size:
                    out[k, points] = self._integrate(k, principal[:, points])
        return out

    def interpolate(self, principal: Array, cell: Array, out: Array) -> None:
        """Fill the (kernel, point) `out`, and give `cell` the number of each point's stencil."""
        row = np.minimum(self.family.coordinate(principal[0], principal[2]), 1)
        top, down = _cubic_weights(row, self.rows)
        left, across = _cubic_weights(
            stress_shapes.middle_coordinate(principal, self.edge), self.columns
        )
        cell[:] = top * (self.columns - 3) + left
        corner, nodes = top * self.columns + left, self.values.reshape(-1, len(self.kernels))
        stencil = np.add.outer(np.arange(4) * self.columns, np.arange(4)).ravel()
        for start in range(0, row.size, _BLOCK):
            some = slice(start, start + _BLOCK)
            weights = (down[some, :, None] * across[some, None]).reshape(-1, 1, 16)
            out[:, some] = (weights @ nodes.take(corner[some, None] + stencil, axis=0))[:, 0].T
        out += self._log_reference(principal)

    def _states(self, rows: int, columns: int) -> Array:
        largest, smallest = self.family.extremes(np.repeat(np.linspace(0, 1, rows), columns))
        share = np.tile(stress_shapes.middle_share(np.linspace(0, 1, columns), self.edge), rows)
        return np.stack([largest, smallest + share * (largest - smallest), smallest])

    def _integrate(self, k: int, principal: Array) -> Array:
        return quadrature.log_mean([self.kernels[k]], principal, self.modulus, self.orders[k])

    def _log_reference(self, principal: Array) -> Array:
        reference = self.family.reference(self.kernels, principal[0], principal[2])
        with np.errstate(divide="ignore"):
            return self.modulus * np.log(np.maximum(reference, 0))


_table: Callable[..., _Table] = lru_cache(maxsize=512)(_Table)


def _cubic_weights(place: Array, nodes: int) -> tuple[Array, Array]:
    """Return the first of the four nodes nearest each place, and their (point, 4) weights."""
    scaled = place * (nodes - 1)
    first = scaled.clip(1, nodes - 3).astype(np.intp) - 1
    return first, np.vander(scaled - first, 4, increasing=True) @ _CUBIC


def _interpolation_error(values: Array) -> Array:
    """Return the cubic's error in each 4 x 4 stencil, as estimated from fourth differences."""
    total = np.zeros(())
    for along, across in ((0, 1), (1, 0)):
        fourth = np.moveaxis(np.abs(np.diff(values, 4, axis=along)), along, 0)
        inner = np.maximum(fourth[:-1], fourth[1:]) * (3 / 128)
        # The end stencils also serve the outermost intervals, where the error term is larger.
        error = np.moveaxis(np.concatenate([fourth[:1] / 16, inner, fourth[-1:] / 16]), 0, along)
        total = total + sliding_window_view(error, 4, axis=across).max(axis=-1)
    return total
