"""The fluid along a flow path: its enthalpy, its pressure, its film, and the flow that it needs.

The fluid stores no heat of its own: at each instant it is marched from the inlet to the outlet.
It is heated by the whole of each tube, even where only a slice is solved for stress.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from ..materials.fluids import ATMOSPHERE, CompressibleCoolant, Coolant
from ..materials.properties import Solid
from .boundary import Profile, Wall
from .conduction import balance, steady_response
from .heat import SimilarSections, checking_convergence, steady, uniform
from .pressure import TubeFlow, pressure_above_outlet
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
    """The state of one flow path. Each array has one value for each time.

    Attributes:
        times: The times in hours.
        flow: The flow in kg/h.
        outlet: The outlet temperature in K.
        inlet_pressure: The pressure in MPa ahead of the first panel. If the tubes are given one
            uniform pressure, it is that plus the drop.
        drop: The fall in pressure from the inlet to the outlet, in MPa.
        net_power: The heat that the fluid takes up, in W.
        pump_power: The volume flow at the inlet times the drop, in W.
        speed: The highest speed in any tube, in m/s.
        banks: The banks in the order of the flow, each with the fluid as its inner wall's
            condition, and with its pressure.
    """

    times: Array
    flow: Array
    outlet: Array
    inlet_pressure: Array
    drop: Array
    net_power: Array
    pump_power: Array
    speed: Array
    banks: list[Bank]


def steady_stream(
    receiver: Receiver, path: FlowPath, solid: Solid, coolant: Coolant, times: Array
) -> Stream:
    """Return the steady state of a flow path at each of `times`, in hours."""
    route = _Route(receiver, path, coolant)
    is_known = not any(_depends_on_fluid(bank) for _, bank, _ in route.legs)
    return route.solve(times, None if is_known else partial(_steady_heating, receiver, solid))


def follow_stream(
    receiver: Receiver,
    path: FlowPath,
    solid: Solid,
    coolant: Coolant,
    timeline: Timeline,
    known: Stream,
) -> Stream:
    """Return a flow path's state through the transients, at the flow of the steady `known`."""
    path = replace(path, flow=Profile.in_time(known.times, known.flow), outlet=None)
    route, times = _Route(receiver, path, coolant), timeline.times
    stream = steady_stream(receiver, path, solid, coolant, times)
    steppers: list[Stepper] = []

    def heating(banks: list[Bank], at: Array) -> list[Array]:
        found = []
        for bank, stepper, (*_, heights) in zip(banks, steppers, route.legs, strict=True):
            with checking_convergence(receiver, bank, at, heights):
                walls = stepper.solve(bank.exchanges(stepper.ring, at, heights))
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
        now = route.solve(times[[step]], heating, before)
        for name in ("outlet", "inlet_pressure", "drop", "net_power", "pump_power", "speed"):
            getattr(stream, name)[step] = getattr(now, name)[0]
        for whole, instant in zip(stream.banks, now.banks, strict=True):
            for target, source in zip(whole.inner.data, instant.inner.data, strict=True):
                target.values[:, step] = source.values[:, 0]
            if path.outlet_pressure is not None:
                whole.pressure.values[:, step] = instant.pressure.values[:, 0]
    return stream


def tube_flow(receiver: Receiver, panel: str, flow: Array) -> Array:
    """Return the flow through one tube, since the tubes of a panel share its `flow` equally."""
    return flow / sum(sum(bank.multipliers) for bank in receiver.panels[panel].banks)


def tube_flows(
    receiver: Receiver, path: FlowPath, coolant: Coolant, banks: list[Bank], flow: Array
) -> list[list[TubeFlow]]:
    """Return the fluid in each bank of each panel of a path, from a stream's `banks` and `flow`."""

    def state(panel: str, bank: Bank) -> TubeFlow:
        fluid, each = _fluid(bank), tube_flow(receiver, panel, flow)[:, None]
        pressure = bank.pressure.at(fluid.times, fluid.heights)
        density = coolant.lookup("density", fluid.values, pressure)
        return TubeFlow(bank, fluid.heights, each, fluid.values, pressure, density)

    remaining = iter(banks)
    return [[state(n, next(remaining)) for _ in receiver.panels[n].banks] for n in path.panels]


class _Route:
    """A flow path while it is solved. Each leg is a bank, with its panel's name and its heights."""

    def __init__(self, receiver: Receiver, path: FlowPath, coolant: Coolant):
        self.receiver, self.path, self.coolant = receiver, path, coolant
        self.legs = [
            (name, bank, _heights(bank))
            for name in path.panels
            for bank in receiver.panels[name].banks
        ]

    def solve(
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
        pressures = [bank.pressure.at(times, heights) for _, bank, heights in self.legs]
        inlet_pressure = self.legs[0][1].pressure.over(times)
        # A gas's properties depend on its pressure, which must then converge with its temperature.
        is_coupled = isinstance(self.coolant, CompressibleCoolant)
        is_coupled &= self.path.outlet_pressure is not None
        entering = self.coolant.lookup("enthalpy", inlet, inlet_pressure)
        flow = self._flow(times, entering, heats)
        for count in range(_MOST_PASSES):
            if heating is not None:
                heats = heating(self._banks(times, fluids, pressures, flow), times)
            flow = self._flow(times, entering, heats)
            earlier = fluids
            fluids, leaving = self._march(entering, flow, heats, fluids, pressures)
            change = [
                np.abs(new - old).max(axis=(0, 2)) for new, old in zip(fluids, earlier, strict=True)
            ]
            allowed = _TOLERANCE if count < _MOST_PASSES / 2 else _LOOSE_TOLERANCE
            is_done = (count or (is_guessed and not is_coupled)) and np.max(change) < allowed
            if is_done or not (heating or is_coupled):
                return self._stream(times, flow, fluids, pressures, entering, leaving)
            if is_coupled:
                pressures, drop, _ = self._pressures(times, flow, fluids, pressures)
                entering = self.coolant.lookup("enthalpy", inlet, self._at_outlet(times) + drop)
        step, leg = np.argwhere(~(np.transpose(change) < allowed))[0]
        cure = "Check the flow" if self.path.outlet is None else "Give a fluid.min_flow"
        raise self.receiver.refusal(
            self.legs[leg][1].names[0],
            times[step],
            f"the fluid's temperature does not converge. {cure}.",
        )

    def _stream(
        self,
        times: Array,
        flow: Array,
        fluids: list[Array],
        pressures: list[Array],
        entering: Array,
        leaving: Array,
    ) -> Stream:
        """Return the stream that enters and leaves with the given enthalpies."""
        pressures, drop, states = self._pressures(times, flow, fluids, pressures)
        lookup, at_outlet = self.coolant.lookup, self._at_outlet(times)
        at_inlet = at_outlet if self.path.outlet_pressure is None else at_outlet + drop
        density = lookup("density", self.path.inlet.over(times), at_inlet)
        return Stream(
            times,
            flow,
            lookup("temperature", leaving, at_outlet),
            at_outlet + drop,
            drop,
            flow * (leaving - entering),
            flow / density * drop / 3.6e6,
            np.max([each.speed.max(axis=(0, 2)) for each in states], axis=0),
            self._banks(times, fluids, pressures, flow),
        )

    def _at_outlet(self, times: Array) -> Array:
        """Return the outlet's pressure, which is what the banks hold before they are solved."""
        return self.legs[-1][1].pressure.over(times)

    def _pressures(
        self, times: Array, flow: Array, fluids: list[Array], pressures: list[Array]
    ) -> tuple[list[Array], Array, list[TubeFlow]]:
        """Return each bank's pressure, the drop along the path, and the state of the fluid.

        A gas is iterated from `pressures`. Each pass takes the geometric mean of the old and the
        new absolute pressure, since it is the square of a gas's pressure that friction lowers.
        """
        path, coolant = self.path, self.coolant
        for _ in range(_MOST_PASSES):
            banks = self._banks(times, fluids, pressures)
            panels = tube_flows(self.receiver, path, coolant, banks, flow)
            states = [each for panel in panels for each in panel]
            above, drop = pressure_above_outlet(path, coolant, panels)
            if path.outlet_pressure is None:
                return pressures, drop, states
            found = [path.outlet_pressure + each for each in above]
            if not isinstance(coolant, CompressibleCoolant):
                return found, drop, states
            pairs = [
                (old + ATMOSPHERE, np.maximum(new + ATMOSPHERE, 1e-3))
                for old, new in zip(pressures, found, strict=True)
            ]
            if max(np.abs(new / old - 1).max() for old, new in pairs) < 1e-5:
                break
            pressures = [np.sqrt(old * new) - ATMOSPHERE for old, new in pairs]
        else:
            raise self._choked(times, states)
        if any((each.momentum_flux >= each.pressure + ATMOSPHERE).any() for each in states[-1:]):
            raise self._choked(times, states[-1:])
        return found, drop, states

    def _choked(self, times: Array, states: list[TubeFlow]) -> InputError:
        fastest = max(states, key=lambda each: each.speed.max())
        tube, step, _ = np.unravel_index(fastest.speed.argmax(), fastest.speed.shape)
        return self.receiver.refusal(
            fastest.bank.names[tube],
            times[step],
            f"the flow chokes, since the fluid would have to reach {fastest.speed.max():.0f} m/s. "
            f"Raise fluid.outlet_pressure from {self.path.outlet_pressure:g} MPa, or share the "
            "flow among more fluid.paths.",
        )

    def _flow(self, times: Array, entering: Array, heats: list[Array]) -> Array:
        """Return the flow that was given, or that which takes up the heat between the ends."""
        path = self.path
        flow = path.flow.over(times)
        if path.outlet is not None:
            power = _power([bank for _, bank, _ in self.legs], heats)
            leaving = self.coolant.lookup("enthalpy", path.outlet, self._at_outlet(times))
            flow = np.maximum(flow, power / (leaving - entering))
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
        self,
        entering: Array,
        flow: Array,
        heats: list[Array],
        fluids: list[Array],
        pressures: list[Array],
    ) -> tuple[list[Array], Array]:
        """Return the temperature in each bank, and the enthalpy at the path's outlet."""
        lookup, marched = self.coolant.lookup, []
        legs = zip(self.legs, heats, fluids, pressures, strict=True)
        for name, rises in zip(self.path.panels, self.path.rises, strict=True):
            order = slice(None, None, 1 if rises else -1)
            share = tube_flow(self.receiver, name, np.ones(()))
            # Still fluid stays at the inlet's temperature.
            per_kg = np.divide(1, share * flow, out=np.zeros_like(flow), where=flow > 0)[:, None]
            leaving = np.zeros_like(entering)
            for _ in self.receiver.panels[name].banks:
                (_, bank, heights), (heat, conductance), fluid, pressure = next(legs)
                drag = conductance / lookup("heat_capacity", fluid, pressure) * per_kg
                gain = heat * per_kg + drag * lookup("enthalpy", fluid, pressure)
                along = _integrate(entering, gain[..., order], drag[..., order], heights[order])
                leaving += share * np.array(bank.multipliers) @ along[..., -1]
                marched.append(lookup("temperature", along[..., order], pressure))
            entering = leaving
        return marched, entering

    def _banks(
        self, times: Array, fluids: list[Array], pressures: list[Array], flow: Array | None = None
    ) -> list[Bank]:
        """Return the banks with the fluid in them, and with its film if the `flow` is given."""
        banks = []
        for (name, bank, heights), fluid, pressure in zip(
            self.legs, fluids, pressures, strict=True
        ):
            inner = Wall(fluid=Profile(times, heights, fluid, True))
            if flow is not None:
                each = tube_flow(self.receiver, name, flow)[:, None]
                film = self.coolant.film(fluid, each, bank.radii[0], pressure)
                film /= 1 + film * self.path.fouling
                if bank.outer.fluid or bank.outer.temperature:  # Still fluid carries no heat away.
                    film = np.where(each > 0, film, 1e-12)
                inner = replace(inner, film=Profile(times, heights, film, True))
            is_uniform = self.path.outlet_pressure is None
            own = bank.pressure if is_uniform else Profile(times, heights, pressure, True)
            banks.append(replace(bank, inner=inner, pressure=own))
        return banks


def absorbed_power(banks: list[Bank], times: Array) -> Array:
    """Return the power in W of the flux on the outside of the tubes, as (time,)."""
    return _power(banks, [_absorbed(bank, times) for bank in banks])


def _power(banks: list[Bank], heats: list[Array]) -> Array:
    total = np.zeros(heats[0].shape[2])
    for bank, (heat, _) in zip(banks, heats, strict=True):
        by_tube = (heat[..., 1:] + heat[..., :-1]) @ np.diff(_heights(bank)) / 2
        total += np.array(bank.multipliers) @ by_tube
    return total


def _integrate(start: Array, gain: Array, drag: Array, heights: Array) -> Array:
    """Return the enthalpy H along a tube, where dH/dz = gain - drag * H.

    The trapezoid rule is fitted to the equation's exponential (Liniger and Willoughby 1970), so it
    does not overshoot, however fast the fluid takes up the wall's heat.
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


def _fluid(bank: Bank) -> Profile:
    assert bank.inner.fluid is not None
    return bank.inner.fluid


def _depends_on_fluid(bank: Bank) -> bool:
    return bool(bank.outer.losses or bank.outer.fluid or bank.outer.temperature)


def _absorbed(bank: Bank, times: Array) -> Array:
    """Return the heating by the flux alone, all of which reaches the fluid in a steady state."""
    heights = _heights(bank)
    heat = np.zeros((2, len(bank.names), times.size, heights.size))
    if flux := bank.outer.flux:
        around = 2 * np.pi * bank.radii[1] * flux.shapes.mean(axis=1)
        heat[0] = np.tensordot(around, flux.sizes.at(times, heights), 1)
    return heat


def _steady_heating(
    receiver: Receiver, solid: Solid, banks: list[Bank], times: Array
) -> list[Array]:
    if similar := SimilarSections.of(banks, times):
        ring = banks[0].ring()

        def solve(step: int, inputs: Array) -> Array:
            sides = similar.exchanges(ring, times[step], inputs)
            walls = balance(ring, solid, sides, steady_response(ring))
            return np.array([walls.heat, walls.conductance])

        def tolerance(values: Array) -> Array:
            return np.abs(values).max(axis=1) * [1e-4, 0.1] + 1e-6

        inputs = [similar.inputs(bank, times, _heights(bank)) for bank in banks]
        if table := tabulate(solve, inputs, tolerance, similar.states(times)):
            return [
                _in_runs(table, x).reshape(times.size, 2, len(bank.names), -1).transpose(1, 2, 0, 3)
                for bank, x in zip(banks, inputs, strict=True)
            ]
    found = []
    for bank in banks:
        ring, heights = bank.ring(), _heights(bank)
        heat = np.empty((2, len(bank.names), times.size, heights.size))
        for step, time in enumerate(times[:, None]):
            with checking_convergence(receiver, bank, time, heights):
                sides = bank.exchanges(ring, time, heights)
                walls = balance(ring, solid, sides, steady_response(ring))
            heat[:, :, step] = np.reshape([walls.heat, walls.conductance], (2, -1, heights.size))
        found.append(heat)
    return found


def _in_runs(table: SectionTable, inputs: Array) -> Array:
    """Evaluate a table a few steps at a time, since its terms take much room."""
    count = max(_SECTIONS_AT_ONCE // inputs.shape[-1], 1)
    runs = (slice(i, i + count) for i in range(0, len(inputs), count))
    return np.concatenate([table.during(run)(inputs[run]) for run in runs])


def _stepper(bank: Bank, solid: Solid, time: Array, is_uniform: bool) -> Stepper:
    ring, heights = bank.ring(transient=True), _heights(bank)
    if is_uniform and bank.start_temperature:
        return Stepper(ring, solid, uniform(bank, ring, solid, len(bank.names) * heights.size))
    return Stepper(ring, solid, steady(ring, solid, bank.exchanges(ring, time, heights)))
