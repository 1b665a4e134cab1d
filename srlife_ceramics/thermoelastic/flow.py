"""The fluid along a flow path, and the flow that it needs.

The fluid stores no heat of its own: at each instant it is marched from the inlet to the outlet.
It is heated by the whole of each tube, even where only a slice is solved for stress.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.types import Array
from ..materials.fluids import CompressibleCoolant, Coolant
from ..materials.properties import Solid
from .boundary import Profile
from .heat import at_rest
from .heating import absorbed, power, steady_heating, transient_heating
from .pressure import MOST_PASSES, find_pressures
from .receiver import FlowPath, Receiver
from .timeline import Timeline
from .transient import Stepper
from .tube_flow import TubeFlow

#: In K. A section that flips between laminar and turbulent flow can stop the iteration short of
#: the first, so after many passes the second will do.
_TOLERANCE, _LOOSE_TOLERANCE = 0.005, 0.3


class Stream:
    """The state of one flow path, which `converge` and then `finish` find.

    Each array has one value for each time.

    Attributes:
        times: The times in hours.
        panels: For each panel in the order of the flow, the fluid in each of its banks.
        legs: The same in one list.
        flow: The flow in kg/h.
        entering: The enthalpy at the inlet, in W h/kg.
        leaving: The enthalpy at the outlet, in W h/kg.
        at_outlet: The pressure at the outlet in MPa, which is the one that the banks are given.
        outlet: The outlet temperature in K.
        drop: The fall in pressure from the inlet to the outlet, in MPa.
        inlet_pressure: The pressure in MPa ahead of the first panel. If the tubes are given one
            uniform pressure, it is that plus the drop.
        net_power: The heat that the fluid takes up, in W.
        pump_power: The volume flow at the inlet times the drop, in W.
        speed: The highest speed in any tube, in m/s.
    """

    def __init__(self, receiver: Receiver, path: FlowPath, coolant: Coolant, times: Array):
        self.receiver, self.path, self.coolant, self.times = receiver, path, coolant, times
        self.panels = [
            [TubeFlow(bank, path, coolant, times, panel.share) for bank in panel.banks]
            for panel in (receiver.panels[name] for name in path.panels)
        ]
        self.legs = [leg for panel in self.panels for leg in panel]
        self.at_outlet = self.legs[-1].bank.pressure.over(times)
        self.entering = self._at_inlet("enthalpy", self.legs[0].bank.pressure.over(times))

    def converge(
        self, heating: Callable[[list[TubeFlow]], list[Array]] | None, is_guessed: bool = False
    ) -> None:
        """Heat the fluid, march it, and heat it again until neither changes.

        Args:
            heating: Gives the heating in each leg. With None, the fluid gets just the flux that
                the tubes absorb.
            is_guessed: Whether the legs hold a guess, so that one pass may be enough.

        Raises:
            InputError: There is heat but no flow, the flow chokes, or it does not converge.
        """
        legs, has_outlet = self.legs, self.path.outlet is not None
        # A gas's properties depend on its pressure, which must then converge with its temperature.
        is_coupled = isinstance(self.coolant, CompressibleCoolant)
        is_coupled &= self.path.outlet_pressure is not None
        heats = [absorbed(leg.bank, self.times) for leg in legs if has_outlet or not heating]
        self._find_flow(heats)
        for count in range(MOST_PASSES):
            if heating:
                for leg in legs:
                    leg.fill()
                heats = heating(legs)
            self._find_flow(heats)
            change = self._march(heats)
            allowed = _TOLERANCE if count < MOST_PASSES / 2 else _LOOSE_TOLERANCE
            is_done = (count or (is_guessed and not is_coupled)) and change.max() < allowed
            if is_done or not (heating or is_coupled):
                return
            if is_coupled:
                drop = find_pressures(self.receiver, self.panels)
                self.entering = self._at_inlet("enthalpy", self.at_outlet + drop)
        step, worst = np.argwhere(~(allowed > change.T))[0]
        cure = "Give a fluid.min_flow" if has_outlet else "Check the flow"
        raise self.receiver.refusal(
            legs[worst].bank.names[0],
            self.times[step],
            f"the fluid's temperature does not converge. {cure}.",
        )

    def finish(self) -> None:
        """Find the pressures and the path's figures, and fill the banks with the fluid."""
        self.drop = find_pressures(self.receiver, self.panels)
        self.inlet_pressure = self.at_outlet + self.drop
        self.outlet = self.coolant.lookup("temperature", self.leaving, self.at_outlet)
        self.net_power = self.flow * (self.leaving - self.entering)
        at_inlet = self.at_outlet if self.path.outlet_pressure is None else self.inlet_pressure
        self.pump_power = self.flow / self._at_inlet("density", at_inlet) * self.drop / 3.6e6
        self.speed = np.max([leg.motion()[1].max(axis=(0, 2)) for leg in self.legs], axis=0)
        for leg in self.legs:
            leg.fill()

    def _at_inlet(self, name: str, pressure: Array) -> Array:
        return self.coolant.lookup(name, self.path.inlet.over(self.times), pressure)

    def _find_flow(self, heats: list[Array]) -> None:
        """Take the flow that was given, or that which takes up the heat between the ends."""
        path = self.path
        self.flow = path.flow.over(self.times)
        if path.outlet is not None:
            total = sum(power(leg.bank, each) for leg, each in zip(self.legs, heats, strict=True))
            rise = self.coolant.lookup("enthalpy", path.outlet, self.at_outlet) - self.entering
            self.flow = np.maximum(self.flow, total / rise)
        for leg in self.legs:
            leg.flow = leg.share * self.flow[:, None]
            if (still := self.times[self.flow <= 0]).size:
                self._check_dark(leg, still)

    def _check_dark(self, leg: TubeFlow, times: Array) -> None:
        """Refuse any flux or losses at `times`, at which nothing flows."""
        outer = leg.bank.outer
        is_losing = bool(outer.losses) & (outer.exposed.over(times) > 0)
        is_busy = outer.is_lit(times, leg.heights).any(axis=2) | is_losing
        if is_busy.any():
            step, tube = np.argwhere(is_busy.T)[0]
            raise self.receiver.refusal(
                leg.bank.names[tube],
                times[step],
                f"there is heat but no flow in path {self.path.name}. Give it a flow, or no flux."
                if self.path.outlet is None
                else f"path {self.path.name} cannot reach its outlet temperature, since it loses "
                "more heat than it gains. Give a fluid.min_flow, or leave this time out of the "
                "flux map.",
            )

    def _march(self, heats: list[Array]) -> Array:
        """March the fluid to the outlet, and return its largest change in K, as (leg, time)."""
        earlier, remaining = [leg.temperature for leg in self.legs], iter(heats)
        self.leaving = self.entering
        for panel, rises in zip(self.panels, self.path.rises, strict=True):
            parts = [leg.march(self.leaving, next(remaining), rises) for leg in panel]
            self.leaving = np.sum(parts, axis=0)
        pairs = zip(self.legs, earlier, strict=True)
        return np.array([np.abs(leg.temperature - old).max(axis=(0, 2)) for leg, old in pairs])


def steady_stream(
    receiver: Receiver, path: FlowPath, solid: Solid, coolant: Coolant, times: Array
) -> Stream:
    """Return the steady state of a flow path at each of `times`, in hours."""
    stream = Stream(receiver, path, coolant, times)
    outers = (leg.bank.outer for leg in stream.legs)
    depends_on_fluid = any(wall.losses or wall.fluid or wall.temperature for wall in outers)
    stream.converge(partial(steady_heating, receiver, solid) if depends_on_fluid else None)
    stream.finish()
    return stream


def follow_stream(known: Stream, solid: Solid, timeline: Timeline) -> Stream:
    """Return a flow path's state through the transients, at the flow of the steady `known`."""
    receiver, coolant, times = known.receiver, known.coolant, timeline.times
    path = replace(known.path, flow=Profile.in_time(known.times, known.flow), outlet=None)
    stream = steady_stream(receiver, path, solid, coolant, times)
    for step in np.flatnonzero(timeline.follows):
        if not timeline.follows[step - 1]:
            is_uniform = step == 1 and timeline.starts_uniform
            steppers = [_stepper(leg, solid, times[[step - 1]], is_uniform) for leg in stream.legs]
        now, hours = Stream(receiver, path, coolant, times[[step]]), times[step] - times[step - 1]
        # The first guess carries the fluid's last change on, which saves most steps a pass.
        past = [step - 1, step - 1 - int(timeline.follows[step - 1])]
        ahead = min(hours / (np.ptp(times[past]) or np.inf), 1.5)
        for whole, instant, stepper in zip(stream.legs, now.legs, steppers, strict=True):
            instant.temperature = np.array([[1 + ahead, -ahead]]) @ whole.temperature[:, past]
            stepper.begin(hours)
        now.converge(partial(transient_heating, receiver, steppers), is_guessed=True)
        stream.entering[step], stream.leaving[step] = now.entering[0], now.leaving[0]
        for whole, instant in zip(stream.legs, now.legs, strict=True):
            whole.temperature[:, step] = instant.temperature[:, 0]
    stream.finish()
    return stream


def _stepper(leg: TubeFlow, solid: Solid, time: Array, is_uniform: bool) -> Stepper:
    """Return a stepper that starts from the tubes' own temperature, or from a steady state."""
    ring = leg.bank.ring(transient=True)
    return Stepper(ring, solid, at_rest(leg.bank, ring, solid, time, leg.heights, is_uniform))
