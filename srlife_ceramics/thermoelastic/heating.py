"""The heat that tubes give to their fluid.

A bank's heating is that heat in W/mm, and how fast it falls as the fluid warms in W/(mm K), as
(2, tube, time, height).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core.types import Array
from ..materials.properties import Solid
from .annulus import Annulus
from .boundary import running_integral
from .conduction import Balance, Sides, steady_walls
from .heat import checking_convergence
from .receiver import Bank, Receiver
from .tabulation import runs_of, section_inputs, tabulate_banks
from .transient import Stepper
from .tube_flow import TubeFlow, march_heights

#: A table is evaluated for about this many sections at once, since its terms take much room.
_SECTIONS_AT_ONCE = 5000


def absorbed(bank: Bank, times: Array) -> Array:
    """Return the heating by the flux alone, all of which reaches the fluid in a steady state."""
    heights = march_heights(bank)
    heating = np.zeros((2, len(bank.names), times.size, heights.size))
    if flux := bank.outer.flux:
        around = 2 * np.pi * bank.radii[1] * flux.shapes.mean(axis=1)
        heating[0] = np.tensordot(around, flux.sizes.at(times, heights), 1)
    return heating


def power(bank: Bank, heating: Array) -> Array:
    """Return the power in W of a bank's `heating`, in all the tubes it stands for, as (time,)."""
    per_length = np.tensordot(bank.multipliers, heating[0], 1)
    return running_integral(per_length, march_heights(bank))[:, -1]


def absorbed_power(banks: list[Bank], times: Array) -> Array:
    """Return the power in W of the flux on the outside of the tubes, as (time,)."""
    return np.sum([power(bank, absorbed(bank, times)) for bank in banks], axis=0)


def steady_heating(receiver: Receiver, solid: Solid, legs: list[TubeFlow]) -> list[Array]:
    """Return the heating in each of the `legs` in a steady state, from a table if one will do."""
    banks, times, ring = (
        [(leg.bank, leg.heights) for leg in legs],
        legs[0].times,
        legs[0].bank.ring(),
    )

    def outputs(sides: Sides, _: Array) -> Array:
        return steady_walls(ring, solid, sides).heating

    def tolerance(values: Array) -> Array:
        return np.abs(values).max(axis=1) * [1e-4, 0.1] + 1e-6

    table = tabulate_banks(banks, times, ring, outputs, tolerance)
    found = []
    for leg in legs:
        if table:
            inputs = section_inputs(leg.bank, times, leg.heights)
            runs = runs_of(times.size, _SECTIONS_AT_ONCE // inputs.shape[-1])
            heating = np.concatenate([table.during(run)(inputs[run]) for run in runs], dtype=float)
        else:
            own = leg.bank.ring()
            solve = partial(steady_walls, own, solid)
            heating = np.array([_solved(receiver, leg, own, solve, at) for at in times[:, None]])
        found.append(_by_tube(leg, heating))
    return found


def transient_heating(
    receiver: Receiver, steppers: list[Stepper], legs: list[TubeFlow]
) -> list[Array]:
    """Return the heating in each of the `legs` at the end of the step that its stepper began."""
    return [
        _by_tube(leg, _solved(receiver, leg, stepper.ring, stepper.solve, leg.times))
        for leg, stepper in zip(legs, steppers, strict=True)
    ]


def _solved(
    receiver: Receiver, leg: TubeFlow, ring: Annulus, solve: Callable[[Sides], Balance], time: Array
) -> Array:
    """Return the heating at one time, as (2, section)."""
    with checking_convergence(receiver, leg.bank, time, leg.heights):
        return solve(leg.bank.exchanges(ring, time, leg.heights)).heating


def _by_tube(leg: TubeFlow, heating: Array) -> Array:
    """Rearrange (time, 2, section) as (2, tube, time, height)."""
    return heating.reshape(leg.times.size, 2, -1, leg.heights.size).transpose(1, 2, 0, 3)
