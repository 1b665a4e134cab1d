"""The fluid along a flow path: its enthalpy, its film coefficient, and the flow that it needs.

The fluid stores no heat of its own: at each instant it is marched from the inlet to the outlet.
It is heated by the whole of each tube, even where only a slice is solved for stress.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from ..core.types import Array
from ..materials.fluids import Coolant
from ..materials.properties import Solid
from .boundary import Data, Wall
from .conduction import balance, steady_response
from .heat import Family, settling, steady, uniform
from .receiver import Bank, FlowPath, Receiver
from .tabulation import SectionTable, tabulate
from .timeline import Timeline
from .transient import Stepper

_INTERVALS = 20
#: In K. A section that flips between laminar and turbulent flow can stop the iteration short of
#: the first, so after many passes the second will do.
_TOLERANCE, _LOOSE_TOLERANCE = 0.005, 0.3
_MOST_PASSES = 80
_SECTIONS_AT_ONCE = 5000
#: W/mm^2. A flux below this is darkness.
DARK = 1e-6

#: For each bank, its heat to the fluid in W/mm and how fast that falls as the fluid warms, as
#: (2, tube, time, height).
_Heating = Callable[[list[Bank], Array], list[Array]]


@dataclass(frozen=True, eq=False)
class Stream:
    """One flow path at each time."""

    times: Array
    #: kg/h
    flow: Array
    outlet: Array
    #: Its banks in the order of the flow, each with the fluid as its inner wall's condition.
    banks: list[Bank]


def steady_stream(
    receiver: Receiver, path: FlowPath, solid: Solid, coolant: Coolant, times: Array
) -> Stream:
    route = _Route(receiver, path, coolant)
    is_known = not any(_depends_on_fluid(bank) for _, bank, _ in route.legs)
    return route.settle(times, None if is_known else partial(_steady_heating, receiver, solid))


def follow_stream(
    receiver: Receiver,
    path: FlowPath,
    solid: Solid,
    coolant: Coolant,
    timeline: Timeline,
    known: Stream,
) -> Stream:
    """Through the transients, at the flow that the steady states `known` have."""
    path = replace(path, flow=Data.in_time(known.times, known.flow), outlet=None)
    route, times = _Route(receiver, path, coolant), timeline.times
    stream = steady_stream(receiver, path, solid, coolant, times)
    steppers: list[Stepper] = []

    def heating(banks: list[Bank], at: Array) -> list[Array]:
        found = []
        for bank, stepper, (*_, heights) in zip(banks, steppers, route.legs, strict=True):
            with settling(receiver, bank, at, heights):
                walls = stepper.settle(bank.exchanges(stepper.ring, at, heights))
            found.append(np.reshape([walls.heat, walls.conductance], (2, -1, 1, heights.size)))
        return found

    for step in np.flatnonzero(timeline.follows):
        if not timeline.follows[step - 1]:
            is_uniform = step == 1 and timeline.starts_uniform
            steppers[:] = [_stepper(b, solid, times[[step - 1]], is_uniform) for b in stream.banks]
        for stepper in steppers:
            stepper.begin(times[step] - times[step - 1])
        # The first guess carries the fluid's last change on, which saves most steps a pass.
        past = [step - 1, step - 1 - int(timeline.follows[step - 1])]
        ahead = min((times[step] - times[step - 1]) / (np.ptp(times[past]) or np.inf), 1.5)
        before = [
            np.tensordot(_fluid(b).values[:, past], [1 + ahead, -ahead], (1, 0))[:, None]
            for b in stream.banks
        ]
        now = route.settle(times[[step]], heating, before)
        stream.outlet[step] = now.outlet[0]
        for whole, instant in zip(stream.banks, now.banks, strict=True):
            for target, source in zip(whole.inner.data, instant.inner.data, strict=True):
                target.values[:, step] = source.values[:, 0]
    return stream


def tube_flow(receiver: Receiver, panel: str, flow: Array) -> Array:
    """The tubes of a panel share its flow equally."""
    return flow / sum(sum(bank.multipliers) for bank in receiver.panels[panel].banks)


class _Route:
    def __init__(self, receiver: Receiver, path: FlowPath, coolant: Coolant):
        self.receiver, self.path, self.coolant = receiver, path, coolant
        self.legs = [
            (name, bank, _heights(bank))
            for name in path.panels
            for bank in receiver.panels[name].banks
        ]

    def settle(
        self, times: Array, heating: _Heating | None, fluids: list[Array] | None = None
    ) -> Stream:
        """Heat the fluid, march it, and heat it again until neither changes.

        With no `heating`, the fluid gets just the flux that the tubes absorb.
        """
        inlet, is_guessed = self.path.inlet.over(times), fluids is not None
        fluids = fluids or [
            np.broadcast_to(inlet[:, None], (len(bank.names), times.size, heights.size))
            for _, bank, heights in self.legs
        ]
        needs_light = heating is None or self.path.outlet is not None
        heats = [_absorbed(bank, times) for _, bank, _ in self.legs if needs_light]
        flow = self._flow(times, inlet, heats)
        for count in range(_MOST_PASSES):
            if heating is not None:
                heats = heating(self._banks(times, fluids, flow), times)
                flow = self._flow(times, inlet, heats)
            earlier, (fluids, outlet) = fluids, self._march(inlet, flow, heats, fluids)
            change = [
                np.abs(new - old).max(axis=(0, 2)) for new, old in zip(fluids, earlier, strict=True)
            ]
            allowed = _TOLERANCE if count < _MOST_PASSES / 2 else _LOOSE_TOLERANCE
            if heating is None or ((count or is_guessed) and np.max(change) < allowed):
                return Stream(times, flow, outlet, self._banks(times, fluids, flow))
        step, leg = np.argwhere(~(np.transpose(change) < allowed))[0]
        cure = "Check the flow" if self.path.outlet is None else "Give a fluid.min_flow"
        raise self.receiver.refusal(
            self.legs[leg][1].names[0],
            times[step],
            f"the fluid's temperature does not converge. {cure}.",
        )

    def _flow(self, times: Array, inlet: Array, heats: list[Array]) -> Array:
        path, enthalpy = self.path, self.coolant.enthalpy
        flow = path.flow.over(times)
        if path.outlet is not None:
            power = sum(
                np.array(bank.multipliers)
                @ ((heat[0, ..., 1:] + heat[0, ..., :-1]) @ np.diff(z) / 2)
                for (_, bank, z), heat in zip(self.legs, heats, strict=True)
            )
            flow = np.maximum(flow, power / (enthalpy(path.outlet) - enthalpy(inlet)))
        if (still := np.flatnonzero(flow <= 0)).size:
            self._check_dark(times[still])
        return flow

    def _check_dark(self, times: Array) -> None:
        for _, bank, heights in self.legs:
            outer = bank.outer
            busy = np.zeros((1, times.size), dtype=bool)
            if outer.flux:
                busy = np.abs(outer.flux.sizes.at(times, heights)).max(axis=(0, 3)) > DARK
            if outer.losses:
                busy = busy | (outer.exposed is None or outer.exposed.over(times) > 0)
            if not busy.any():
                continue
            step, tube = np.argwhere(busy.T)[0]
            if self.path.outlet is None:
                text = "there is heat but no flow in path {}. Give it a flow, or no flux."
            else:
                text = (
                    "path {} cannot reach its outlet temperature, since it loses more heat than "
                    "it gains. Give a fluid.min_flow, or leave this time out of the flux map."
                )
            raise self.receiver.refusal(bank.names[tube], times[step], text.format(self.path.name))

    def _march(
        self, inlet: Array, flow: Array, heats: list[Array], fluids: list[Array]
    ) -> tuple[list[Array], Array]:
        enthalpy = self.coolant.enthalpy
        entering, marched = enthalpy(inlet), []
        legs = zip(self.legs, heats, fluids, strict=True)
        for name, rises in zip(self.path.panels, self.path.rises, strict=True):
            order = slice(None, None, 1 if rises else -1)
            share = tube_flow(self.receiver, name, np.ones(()))
            # Still fluid stays at the inlet's temperature.
            per_kg = np.divide(1, share * flow, out=np.zeros_like(flow), where=flow > 0)[:, None]
            leaving = np.zeros_like(entering)
            for _ in self.receiver.panels[name].banks:
                (_, bank, heights), (heat, conductance), fluid = next(legs)
                drag = conductance / self.coolant.heat_capacity(fluid) * per_kg
                gain = heat * per_kg + drag * enthalpy(fluid)
                along = _integrate(entering, gain[..., order], drag[..., order], heights[order])
                leaving += share * np.array(bank.multipliers) @ along[..., -1]
                marched.append(enthalpy.inverse(along[..., order]))
            entering = leaving
        return marched, enthalpy.inverse(entering)

    def _banks(self, times: Array, fluids: list[Array], flow: Array) -> list[Bank]:
        banks = []
        for (name, bank, heights), fluid in zip(self.legs, fluids, strict=True):
            each = tube_flow(self.receiver, name, flow)[:, None]
            film = self.coolant.film(fluid, each, bank.radii[0])
            if bank.outer.fluid or bank.outer.temperature:  # Still fluid carries no heat away.
                film = np.where(each > 0, film, 1e-12)
            temperature, coefficient = (Data(times, heights, x, True) for x in (fluid, film))
            banks.append(replace(bank, inner=Wall(fluid=temperature, film=coefficient)))
        return banks


def _integrate(start: Array, gain: Array, drag: Array, heights: Array) -> Array:
    """dH/dz = gain - drag * H, by the trapezoid rule fitted to its exponential (Liniger and
    Willoughby 1970), which does not overshoot however fast the fluid takes up the wall's heat.
    """
    steps = np.abs(np.diff(heights))
    x = np.maximum((drag[..., 1:] + drag[..., :-1]) * steps / 2, 1e-4)
    ahead = steps * (-1 / np.expm1(-x) - 1 / x)
    behind, lead = steps - ahead, 1 + ahead * drag[..., 1:]
    kept = (1 - behind * drag[..., :-1]) / lead
    added = (behind * gain[..., :-1] + ahead * gain[..., 1:]) / lead
    along = np.empty_like(gain)
    along[..., 0] = start
    for i in range(steps.size):
        along[..., i + 1] = kept[..., i] * along[..., i] + added[..., i]
    return along


def _heights(bank: Bank) -> Array:
    return _between(tuple(bank.knots))


@lru_cache(maxsize=64)
def _between(knots: tuple[float, ...]) -> Array:
    pieces = (
        np.linspace(low, high, int(np.ceil(_INTERVALS * (high - low) / knots[-1] - 1e-6)) + 1)[1:]
        for low, high in pairwise(knots)
    )
    return np.concatenate([knots[:1], *pieces])


def _fluid(bank: Bank) -> Data:
    assert bank.inner.fluid is not None
    return bank.inner.fluid


def _depends_on_fluid(bank: Bank) -> bool:
    return bool(bank.outer.losses or bank.outer.fluid or bank.outer.temperature)


def _absorbed(bank: Bank, times: Array) -> Array:
    """In a steady state with no other way out, all the flux reaches the fluid."""
    heights = _heights(bank)
    heat = np.zeros((2, len(bank.names), times.size, heights.size))
    if flux := bank.outer.flux:
        around = 2 * np.pi * bank.radii[1] * flux.shapes.mean(axis=1)
        heat[0] = np.tensordot(around, flux.sizes.at(times, heights), 1)
    return heat


def _steady_heating(
    receiver: Receiver, solid: Solid, banks: list[Bank], times: Array
) -> list[Array]:
    if family := Family.of(banks, times):
        ring = banks[0].ring()

        def solve(step: int, inputs: Array) -> Array:
            sides = family.exchanges(ring, times[step], inputs)
            walls = balance(ring, solid, sides, steady_response(ring))
            return np.array([walls.heat, walls.conductance])

        def tolerance(values: Array) -> Array:
            return np.abs(values).max(axis=1) * [1e-4, 0.1] + 1e-6

        inputs = [family.inputs(bank, times, _heights(bank)) for bank in banks]
        if table := tabulate(solve, inputs, tolerance, family.states(times)[1:]):
            return [
                _in_runs(table, x).reshape(times.size, 2, len(bank.names), -1).transpose(1, 2, 0, 3)
                for bank, x in zip(banks, inputs, strict=True)
            ]
    found = []
    for bank in banks:
        ring, heights = bank.ring(), _heights(bank)
        heat = np.empty((2, len(bank.names), times.size, heights.size))
        for step, time in enumerate(times[:, None]):
            with settling(receiver, bank, time, heights):
                sides = bank.exchanges(ring, time, heights)
                walls = balance(ring, solid, sides, steady_response(ring))
            heat[:, :, step] = np.reshape([walls.heat, walls.conductance], (2, -1, heights.size))
        found.append(heat)
    return found


def _in_runs(table: SectionTable, inputs: Array) -> Array:
    """A few steps at a time, since a table's terms take far more room than its inputs."""
    count = max(_SECTIONS_AT_ONCE // inputs.shape[-1], 1)
    runs = (slice(i, i + count) for i in range(0, len(inputs), count))
    return np.concatenate([table.during(run)(inputs[run]) for run in runs])


def _stepper(bank: Bank, solid: Solid, time: Array, is_uniform: bool) -> Stepper:
    ring, heights = bank.ring(transient=True), _heights(bank)
    if is_uniform and bank.start_temperature:
        return Stepper(ring, solid, uniform(bank, ring, solid, len(bank.names) * heights.size))
    return Stepper(ring, solid, steady(ring, solid, bank.exchanges(ring, time, heights)))
