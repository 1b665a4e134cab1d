"""The temperature in a bank's sections, steady or followed over time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..core.types import Array
from ..materials.properties import Solid
from .annulus import Annulus
from .conduction import NotConverged, steady_potential
from .receiver import Bank, Receiver
from .timeline import Timeline
from .transient import Stepper

#: Values in one field of a batch of sections, which then stays in the processor's cache.
_BATCH = 60_000


def potentials(
    receiver: Receiver, bank: Bank, ring: Annulus, solid: Solid, timeline: Timeline, heights: Array
) -> Iterator[tuple[slice, Array]]:
    """Yield runs of time steps, each with Kirchhoff's potential as (harmonic, node, section)."""
    times, first, stepper = timeline.times, 0, None
    per_step = len(bank.names) * heights.size
    most = max(_BATCH // (per_step * ring.angles.size * ring.nodes), 1)
    potential = np.empty(0)  # The first step follows no other.
    while first < times.size:
        is_uniform = timeline.starts_uniform and not first
        follows = timeline.follows[first : first + (1 if is_uniform else most)]
        steps = slice(first, first + int(np.append(follows != follows[0], True).argmax()))
        if follows[0]:
            stepper = stepper or Stepper(ring, solid, potential[..., -per_step:])
            sides, states = bank.exchanges(ring, times[steps], heights), []
            for i, step in enumerate(range(first, steps.stop)):
                stepper.begin(times[step] - times[step - 1])
                inner, outer = (s.take(slice(i * per_step, (i + 1) * per_step)) for s in sides)
                with checking_convergence(receiver, bank, times[[step]], heights):
                    stepper.solve((inner, outer))
                states.append(stepper.potential)
            potential = np.concatenate(states, axis=-1)
        else:
            stepper = None
            with checking_convergence(receiver, bank, times[steps], heights):
                potential = at_rest(bank, ring, solid, times[steps], heights, is_uniform)
        yield steps, potential
        first = steps.stop


def at_rest(
    bank: Bank, ring: Annulus, solid: Solid, times: Array, heights: Array, is_uniform: bool
) -> Array:
    """Return Kirchhoff's potential at steps that follow no other, as (harmonic, node, section).

    They are steady states, unless the step `is_uniform` and the bank has a start temperature.
    """
    if not (is_uniform and bank.start_temperature):
        return steady_potential(ring, solid, bank.exchanges(ring, times, heights))
    potential = np.zeros((ring.orders.size, ring.nodes, len(bank.names) * heights.size))
    potential[0] = solid.potential(bank.start_temperature)
    return potential


@contextmanager
def checking_convergence(
    receiver: Receiver, bank: Bank, times: Array, heights: Array
) -> Iterator[None]:
    """Turn a section's failure to converge into a refusal that names its tube and time."""
    try:
        with np.errstate(all="ignore"):
            yield
    except NotConverged as error:
        step, tube, _ = np.unravel_index(error.args[0], (times.size, len(bank.names), heights.size))
        raise receiver.refusal(
            bank.names[tube],
            float(times[step]),
            "the wall's temperature does not converge. Check the units of the flux (W/mm^2), the "
            "film coefficient (W/(mm^2 K)) and the conductivity (W/(mm K)).",
        ) from error
