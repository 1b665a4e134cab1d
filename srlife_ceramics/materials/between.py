"""A fitted material between its test temperatures.

The unit of s0 depends on m, so a straight line between two values of s0 means nothing. What was
measured is the specimen's strength and m: those are interpolated, and s0 follows from them. The
result is tabulated so finely that any reader's straight lines, srlife's included, stay on it.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from ..core.types import Values
from .properties import Table

#: Half-way between two rows, a straight line changes a risk by less than this share.
TOLERANCE = 2e-4


def scale_table(modulus: Table, scale: Table, size: Callable[[Values], Values]) -> Table:
    """Add rows to `scale`, so that a specimen of `size(m)` has a strength that is linear in T."""
    m = modulus.at(np.array(scale.temperatures))
    strengths = np.array(scale.values) / size(m) ** (1 / m)

    def value(temperature: float) -> float:
        m = modulus.at(np.array(temperature))
        return float(np.interp(temperature, scale.temperatures, strengths) * size(m) ** (1 / m))

    return refined(scale, value, max(modulus.values))


def logarithmic_table(table: Table) -> Table:
    """Add rows to `table`, so that its logarithm is linear in T, within ten times `TOLERANCE`.

    B is interpolated in this way, because at one stress ln(life) is linear in N and ln B.
    """
    logs = np.log(table.values)
    return refined(table, lambda t: math.exp(np.interp(t, table.temperatures, logs)), 0.1)


def refined(table: Table, value: Callable[[float], float], power: float) -> Table:
    """Halve each step until value**power is within `TOLERANCE` at the middle of a straight line."""

    def inside(low: Sequence[float], high: Sequence[float]) -> list[Sequence[float]]:
        temperature = (low[0] + high[0]) / 2
        middle = temperature, value(temperature)
        if power * abs(math.log((low[1] + high[1]) / (2 * middle[1]))) < TOLERANCE:
            return []
        return [*inside(low, middle), middle, *inside(middle, high)]

    given = list(zip(table.temperatures, table.values, strict=True))
    rows: list[Sequence[float]] = [given[0]]
    for low, high in pairwise(given):
        rows += [*inside(low, high), high]
    return Table.from_rows(*np.transpose(rows))
