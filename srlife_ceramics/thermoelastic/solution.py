"""A whole receiver, in three stages: the fluid, the sections, and the loads between tubes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.stress.sampled_tube import SampledTube
from ..core.types import Array, Progress
from ..materials.fluids import Coolant
from ..materials.properties import Solid
from .banks import solve_banks
from .boundary import Profile, Wall
from .flow import Stream, follow_stream, steady_stream
from .grids import SolverSetup
from .loads import share_forces
from .receiver import Bank, Receiver
from .supports import Supports
from .timeline import biot, corners, plan
from .tube import SolvedTube


@dataclass(frozen=True, eq=False)
class Solution:
    """A solved receiver.

    Attributes:
        receiver: The receiver, with each flow path's fluid as its tubes' inner condition.
        setup: What all its tubes share.
        coolant: The fluid of the flow paths, if there are any.
        streams: The solved flow of each path, by the path's name.
        tubes: Every tube, panel by panel.
        profiles: By a bank's names, the highest wall temperature in K among its tubes.
    """

    receiver: Receiver
    setup: SolverSetup
    coolant: Coolant | None
    streams: dict[str, Stream]
    tubes: list[SolvedTube]
    profiles: dict[tuple[str, ...], Profile]


def solve_receiver(
    receiver: Receiver,
    solid: Solid,
    coolant: Coolant | None = None,
    *,
    supports: Supports,
    ends: str = "open",
    modulus: float = 10.0,
    refinement: float = 1,
    samples: Mapping[str, SampledTube] | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Solve a receiver for the temperature and the stress in every tube.

    Args:
        receiver: The tubes, their boundary conditions and their flow paths.
        solid: The thermal and elastic properties of the tubes.
        coolant: The fluid of the flow paths.
        supports: How the tubes are held sideways, and the wind.
        ends: "closed" if the pressure pulls on the tubes, and otherwise "open".
        modulus: The Weibull modulus that the sample points are chosen for.
        refinement: How many times finer than usual the grids and the time steps are.
        samples: By a tube's name, sample points to use in place of the solver's own.
        progress: Wraps the loop over the banks, as `progress(iterable, total)`.

    Raises:
        InputError: The heat has nowhere to go, the clips do not fit, or the problem is too large.
    """
    knots, given, streams = corners(receiver), receiver, {}
    if coolant is not None:
        streams = {p.name: steady_stream(given, p, solid, coolant, knots) for p in given.paths}
    receiver = _with_fluid(given, streams, knots)
    timeline = plan(receiver, solid, knots, refinement)
    if timeline.is_transient:
        streams = {name: follow_stream(each, solid, timeline) for name, each in streams.items()}
        receiver = _with_fluid(given, streams, knots)

    bare = replace(receiver, panels={}, paths=())
    largest_biot = max(biot(bank, solid) for bank in receiver.banks)
    setup = SolverSetup(bare, solid, timeline, supports, modulus, refinement, largest_biot)
    found = solve_banks(setup, receiver.banks, samples or {})
    followed = found if progress is None else progress(found, len(receiver.banks))
    solved = {each.bank.names: each for each in followed}
    share_forces(receiver, {names: each.cases for names, each in solved.items()})
    tubes = [
        tube
        for name, panel in receiver.panels.items()
        for bank in panel.banks
        for tube in solved[bank.names].tubes(name, ends == "closed")
    ]
    profiles = {names: each.profile for names, each in solved.items()}
    return Solution(receiver, setup, coolant, streams, tubes, profiles)


def _with_fluid(receiver: Receiver, streams: dict[str, Stream], times: Array) -> Receiver:
    """Return the receiver with the fluid of its flow paths in its tubes."""
    wet = {leg.bank.names: leg.bank for stream in streams.values() for leg in stream.legs}
    banks = (_with_heat_sink(receiver, wet.get(bank.names, bank), times) for bank in receiver.banks)
    return receiver.with_banks(banks)


def _with_heat_sink(receiver: Receiver, bank: Bank, times: Array) -> Bank:
    """Refuse heat that has nowhere to go. A tube with no heat and no cooling keeps its T0."""
    if any(wall.temperature or wall.losses for wall in bank.walls):
        return bank
    is_shut = bank.inner.film_at(times, bank.knots) + bank.outer.film_at(times, bank.knots) <= 0
    if not is_shut.any():
        return bank
    is_lit = bank.inner.is_lit(times, bank.knots) | bank.outer.is_lit(times, bank.knots)
    if (is_lit & is_shut).any():
        tube, step, _ = np.argwhere(is_lit & is_shut)[0]
        raise receiver.refusal(
            bank.names[tube],
            times[step],
            "it takes up heat that has nowhere to go. Give a wall a convective or "
            "fixed-temperature condition, or put its panel in a flow path.",
        )
    if any(wall.fluid for wall in bank.walls) or not bank.start_temperature:
        raise receiver.refusal(
            bank.names[0],
            times[np.argwhere(is_shut)[0, 1]],
            "nothing sets its temperature. Give a wall a fluid with a film coefficient above 0.",
        )
    held = Wall(fluid=Profile.constant(bank.start_temperature), film=Profile.constant(1.0))
    return replace(bank, inner=held)
