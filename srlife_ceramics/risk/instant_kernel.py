"""Compiled forms of the work on each point at one instant. They serve large inputs.

Each function has a NumPy twin, named in its docstring, with which it agrees to rounding.
"""

import numpy as np

from ..core.compiled import compiled, exp, log, subroutine
from ..core.types import Array
from .model import LOG_CEILING
from .stress_shapes import CUTOFF_RATIO


@compiled
def principal_along_z(
    xx: Array, yy: Array, zz: Array, xy: Array, rounding: float, out: Array
) -> None:
    """Find `tensors.principal` for stresses with no shear across z."""
    for i in range(xx.size):
        centre, half = (xx[i] + yy[i]) / 2, (xx[i] - yy[i]) / 2
        radius = np.sqrt(half * half + xy[i] * xy[i])
        high, low = centre + radius, centre - radius
        first, second, third = max(high, zz[i]), min(high, max(low, zz[i])), min(low, zz[i])
        least = rounding * (first - third) / 3
        out[0, i] = first if abs(first) > least else 0.0
        out[1, i] = second if abs(second) > least else 0.0
        out[2, i] = third if abs(third) > least else 0.0


@compiled
def independent_action(principal: Array, local: Array, out: Array) -> None:
    """Add `instant._independent_action` to `out`. The rows of `local` are m, s0 and su."""
    points, ratio, modulus = np.empty(out.size, np.uint32), np.empty(out.size), np.empty(out.size)
    for stress in principal:
        count = np.uint64(0)
        for i in range(out.size):
            points[count] = i
            count += np.uint64(stress[i] > local[2, i])
        for j in range(count):
            i = points[j]
            ratio[j], modulus[j] = (stress[i] - local[2, i]) / local[1, i], local[0, i]
        for j in range(count):
            ratio[j] = modulus[j] * log(ratio[j] + 1e-300)
        density(ratio[:count], modulus[:count])
        for j in range(count):
            out[points[j]] += modulus[j]


@compiled
def density(level: Array, out: Array) -> None:
    """Find `model.density` of each value of a flat array."""
    for i in range(level.size):
        value = exp(min(level[i], LOG_CEILING))
        out[i] = value if level[i] > -LOG_CEILING else 0.0


@compiled
def tension_table(
    principal: Array, nodes: Array, modulus: float, edge: float, cell: Array, out: Array
) -> None:
    """Find `interpolated._Table.interpolate`, for the stresses that pass the compression cutoff."""
    rows, columns, kernels = nodes.shape
    work, stretch = np.empty((3, cell.size)), 0.5 / np.log1p(1 / edge)
    row, column, reference = work[0], work[1], work[2]
    for i in range(cell.size):
        largest, middle, smallest = principal[0, i], principal[1, i], principal[2, i]
        row[i] = min((1 - smallest / largest) / (1 + CUTOFF_RATIO), 1.0)
        share = min(max((middle - smallest) / (largest - smallest + 1e-300), 0.0), 1.0)
        column[i] = (share + edge) / (1 + edge - share)
    for i in range(cell.size):
        column[i] = 0.5 + log(column[i]) * stretch
    for i in range(cell.size):
        reference[i] = modulus * log(principal[0, i] + 1e-300)
    # Unsigned indices spare each read a test for a negative one.
    flat, run, width = nodes.ravel(), np.uint64(columns * kernels), np.uint64(kernels)
    mixed = np.empty(4 * kernels)
    for i in range(cell.size):
        top, a0, a1, a2, a3 = _cubic_weights(row[i], rows)
        left, b0, b1, b2, b3 = _cubic_weights(column[i], columns)
        cell[i], first = top * (columns - 3) + left, np.uint64((top * columns + left) * kernels)
        second, third, fourth = first + run, first + run + run, first + run + run + run
        for j in range(np.uint64(mixed.size)):
            upper = a0 * flat[first + j] + a1 * flat[second + j]
            mixed[j] = upper + a2 * flat[third + j] + a3 * flat[fourth + j]
        for k in range(width):
            near, far = b0 * mixed[k] + b1 * mixed[k + width], k + width + width
            out[k, i] = reference[i] + near + b2 * mixed[far] + b3 * mixed[far + width]


@subroutine
def _cubic_weights(place: float, nodes: int) -> tuple[int, float, float, float, float]:
    """Return the first of the four nodes nearest a place, and Lagrange's weight for each."""
    scaled = place * (nodes - 1)
    first = min(max(int(scaled), 1), nodes - 3) - 1
    x = scaled - first
    low, high = x * (x - 1), (x - 2) * (x - 3)
    return first, (1 - x) * high * (1 / 6), x * high / 2, (3 - x) * low / 2, (x - 2) * low * (1 / 6)
