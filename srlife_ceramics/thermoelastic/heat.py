"""The temperature in a bank's sections, steady or followed over time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ..core.types import Array
from ..materials.properties import Solid
from .annulus import Annulus
from .boundary import ROUNDING, Profile
from .conduction import Exchange, NotConverged, balance, steady_potential, steady_response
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
                potential = steady(ring, solid, bank.exchanges(ring, times[steps], heights))
        yield steps, potential
        first = steps.stop


def steady(ring: Annulus, solid: Solid, sides: tuple[Exchange, Exchange]) -> Array:
    """Return Kirchhoff's potential in a steady state, as (harmonic, node, section)."""
    return steady_potential(ring, balance(ring, solid, sides, steady_response(ring)).potential)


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


@dataclass(frozen=True, eq=False)
class SimilarSections:
    """Sections that differ only in flux, fluid temperature, film and pressure, to be tabulated."""

    first: Bank

    @classmethod
    def of(cls, banks: list[Bank], times: Array) -> SimilarSections | None:
        """Return what the sections of `banks` share, or None if they differ in anything more."""
        first = banks[0]

        def belongs(bank: Bank) -> bool:
            inner, outer = bank.walls
            return bool(
                inner.fluid
                and not (inner.patterns or inner.losses or outer.fluid or outer.temperature)
                and outer.flux
                and first.outer.flux
                and outer.flux.shapes.shape == (1, first.outer.flux.shapes.shape[1])
                and np.abs(outer.flux.shapes - first.outer.flux.shapes).max() < ROUNDING
                and (bank.radii, outer.losses) == (first.radii, first.outer.losses)
                and outer.exposed is first.outer.exposed
            )

        return cls(first) if all(map(belongs, banks)) else None

    def states(self, times: Array) -> Array:
        """Return whether the losses apply, as (1, time). The inputs leave that out."""
        exposed = self.first.outer.exposed or Profile.constant(1)
        return np.array([exposed.over(times)])

    @staticmethod
    def inputs(bank: Bank, times: Array, heights: Array) -> Array:
        """Return the flux, fluid temperature, film resistance and pressure of each section.

        The shape is (time, input, section), with the sections in the order tube, height.
        """
        assert bank.outer.flux and bank.inner.fluid
        columns = np.empty((times.size, 4, len(bank.names), heights.size))
        flux, fluid, resistance, pressure = columns.transpose(1, 2, 0, 3)
        flux[:] = bank.outer.flux.sizes.at(times, heights)[0]
        fluid[:] = bank.inner.fluid.at(times, heights)
        resistance[:] = 1 / bank.inner.film_at(times, heights)
        pressure[:] = bank.pressure.at(times, heights)
        return columns.reshape(times.size, 4, -1)

    def exchanges(self, ring: Annulus, time: float, inputs: Array) -> tuple[Exchange, Exchange]:
        """Return the inner and outer conditions of sections with `inputs` of (input, section)."""
        outer = self.first.outer
        assert outer.flux
        exposed = outer.exposed.over(np.full(inputs.shape[1], time)) if outer.exposed else None
        return (
            Exchange(fluid=inputs[1], film=1 / inputs[2]),
            Exchange(outer.flux.on(ring) * inputs[0], losses=outer.losses, exposed=exposed),
        )
