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
    potential = uniform(bank, ring, solid, per_step)
    while first < times.size:
        follows = timeline.follows[first : first + most]
        steps = slice(first, first + int(np.append(follows != follows[0], True).argmax()))
        if not first and timeline.starts_uniform and bank.start_temperature:
            steps = slice(0, 1)
        elif follows[0]:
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
                potential = steady_potential(
                    ring, solid, bank.exchanges(ring, times[steps], heights)
                )
        yield steps, potential
        first = steps.stop


def uniform(bank: Bank, ring: Annulus, solid: Solid, sections: int) -> Array:
    """Return Kirchhoff's potential in sections that are all at the bank's start temperature."""
    potential = np.zeros((ring.orders.size, ring.nodes, sections))
    potential[0] = solid.potential(bank.start_temperature or 0)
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
