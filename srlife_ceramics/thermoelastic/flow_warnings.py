"""Warnings about a solved flow path: its pressure, its speed, its film and its fluid's limits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ..core.errors import CodedWarning
from ..core.types import Array
from ..materials.fluids import (
    ATMOSPHERE,
    FILM_RANGES,
    GAS_DENSITY,
    METAL_PRANDTL,
    CompressibleCoolant,
)
from ..materials.properties import Solid
from .conduction import steady_walls
from .flow import Stream
from .receiver import FlowPath
from .tube_flow import TubeFlow

#: No plant runs a liquid or a gas faster than this, in m/s. A dense gas is also held to the
#: momentum flux, in MPa, that a salt has at the liquid's limit.
FASTEST_LIQUID, FASTEST_GAS, _MOST_MOMENTUM = 10, 100, 0.15
#: Above this Mach number the kinetic energy of a gas matters, and heating soon chokes it.
HIGHEST_MACH = 0.3

#: The amount by which a limit is passed, and the code and the text of its warning.
_Excess = tuple[float, str, str]
#: The index of a tube, a time and a height.
_Section = tuple[int, ...]


def flow_warnings(streams: Iterable[Stream], solid: Solid) -> Iterator[CodedWarning]:
    """Yield the warnings about every flow path. The first of each code is the one to show."""
    limits: list[_Excess] = []
    for stream in streams:
        for leg in stream.legs:
            yield from _film_range(leg)
            yield from _other_pressure(leg)
            if stream.flow.any():
                limits += [*_speed(leg), *_temperature(leg, solid)]
        limits += [*_drop(stream), *_cold_outlet(stream)]
    yield from (CodedWarning(code, text) for _, code, text in sorted(limits, reverse=True))


def _worst(leg: TubeFlow, values: Array) -> _Section:
    """Return the section with the largest of `values` while the fluid moves."""
    moving = np.where(leg.flow > 0, values, -np.inf)
    return tuple(map(int, np.unravel_index(moving.argmax(), moving.shape)))


def _place(leg: TubeFlow, at: _Section) -> str:
    return f"in tube {leg.bank.names[at[0]]} at {leg.times[at[1]]:g} h"


def _less_flow(path: FlowPath) -> str:
    """Return the advice on how to slow the fluid, in the terms of the input."""
    if not path.is_design:
        return "Check the path's mass flow, which is in kg/h, and the tubes' multipliers."
    if path.outlet is not None:
        return "Share the panels among more fluid.paths, or widen tube.outer_diameter."
    return (
        "All of fluid.mass_flow goes through the receiver.tubes_per_panel tubes of each panel, so "
        "lower the flow, or give the real number of tubes. For a quick look, give "
        "--tubes-per-panel, which keeps the flow of each tube."
    )


def _pressure_key(path: FlowPath) -> str:
    key = "fluid.pressure" if path.outlet_pressure is None else "fluid.outlet_pressure"
    return key if path.is_design else "the tubes' pressure"


def _drop(stream: Stream) -> Iterator[_Excess]:
    # srlife's pressures often ramp up from 0 with the flux, so their highest is the one to compare.
    path, stated = stream.path, stream.at_outlet.max()
    excess = np.where(stream.flow > 0, stream.drop - stated, 0)
    if path.outlet_pressure is None and excess[step := excess.argmax()] > 0:
        cure = (
            "Give fluid.outlet_pressure in place of fluid.pressure."
            if path.is_design
            else "Give each tube its real pressure."
        )
        yield (
            excess[step],
            "drop-exceeds-pressure",
            f"the flow of path {path.name} needs a pressure drop of {stream.drop[step]:.3g} MPa at "
            f"{stream.times[step]:g} h, but its tubes are stressed by only {stated:.3g} MPa, "
            f"so the risk is understated. {cure}",
        )


def _cold_outlet(stream: Stream) -> Iterator[_Excess]:
    wanted, hottest = stream.path.outlet, stream.outlet.max(initial=0, where=stream.flow > 0)
    if wanted is not None and 0 < hottest < wanted - 1:
        yield (
            wanted - hottest,
            "outlet-not-reached",
            f"the fluid of path {stream.path.name} leaves at {hottest:.0f} K at most, and never "
            f"reaches the fluid.outlet of {wanted:.0f} K. Lower fluid.min_flow, which is in kg/s.",
        )


def _speed(leg: TubeFlow) -> Iterator[_Excess]:
    density, speed, momentum = leg.motion()
    for_gas = np.minimum(FASTEST_GAS, np.sqrt(_MOST_MOMENTUM / (1e3 * density)))
    limit = np.where(density < GAS_DENSITY, for_gas, FASTEST_LIQUID)
    at = _worst(leg, speed / limit)
    if speed[at] > limit[at]:
        yield (
            speed[at],
            "fluid-too-fast",
            f"the fluid reaches {speed[at]:.1f} m/s {_place(leg, at)}, but no plant would run it "
            f"faster than {limit[at]:.0f} m/s. {_less_flow(leg.path)}",
        )
    # The speed of sound is taken as that of an ideal gas whose ratio of specific heats is 1.4.
    # A density that does not follow the pressure is that of the working pressure.
    is_real = isinstance(leg.coolant, CompressibleCoolant)
    pressure = leg.pressure if is_real else leg.coolant.pressure or leg.pressure.max()
    absolute = np.maximum(pressure + ATMOSPHERE, 1e-3)
    mach = (density < GAS_DENSITY) * np.sqrt(momentum / (1.4 * absolute))
    at = _worst(leg, mach)
    if mach[at] > HIGHEST_MACH:
        yield (
            mach[at],
            "gas-near-choking",
            f"the gas reaches about Mach {mach[at]:.2f} {_place(leg, at)}. Above {HIGHEST_MACH} "
            f"the model is inexact, and at 1 the flow chokes. Raise {_pressure_key(leg.path)}, or "
            "lower the flow.",
        )


def _temperature(leg: TubeFlow, solid: Solid) -> Iterator[_Excess]:
    """Warn if the fluid would decompose, boil or freeze, or else if it leaves its properties."""
    bank, bulk, coolant = leg.bank, leg.temperature, leg.coolant
    # The film is solved only in the sections where a 1D wall would come nearest to each limit.
    estimate = bulk
    if flux := bank.outer.flux:
        peak = np.tensordot(flux.shapes.max(axis=1), flux.sizes.at(leg.times, leg.heights), 1)
        resistance = 1 / bank.inner.film_at(leg.times, leg.heights) - leg.path.fouling
        estimate = bulk + peak * resistance * bank.radii[1] / bank.radii[0]
    too_hot = [*_decomposes(leg, solid, estimate), *_boils(leg, solid, estimate)]
    yield from too_hot

    at = _worst(leg, -bulk)
    lowest, highest = bulk[at], bulk[_worst(leg, bulk)]
    if bank.outer.losses and coolant.freezes < lowest:
        at = _worst(leg, -estimate)
        lowest = min(lowest, _film(leg, solid, at).min())
    low, high = coolant.valid
    excess, kelvin = max((low - lowest, lowest), (highest - high, highest))
    if lowest < coolant.freezes:
        inlet = "fluid.inlet" if leg.path.is_design else "the inlet temperature"
        yield (
            coolant.freezes - lowest,
            "fluid-freezes",
            f"the fluid falls to {lowest:.0f} K {_place(leg, at)}, and would freeze at "
            f"{coolant.freezes:g} K. Raise {inlet}, which is in kelvin, or the flow.",
        )
    elif excess > 0 and not too_hot:
        yield (
            excess,
            "fluid-out-of-range",
            f"the fluid of path {leg.path.name} reaches {kelvin:.0f} K, but its properties are "
            f"given for {low:g} to {high:g} K. Check that temperatures are in kelvin.",
        )


def _decomposes(leg: TubeFlow, solid: Solid, estimate: Array) -> Iterator[_Excess]:
    bulk, (for_bulk, for_film) = leg.temperature, leg.coolant.decomposes
    outlet = "the outlet temperature"
    if leg.path.is_design:
        outlet = "fluid.outlet" if leg.path.outlet else f"{outlet} (more fluid.mass_flow)"
    in_bulk, in_film = _worst(leg, bulk), _worst(leg, estimate)
    if bulk[in_bulk] > for_bulk + 0.5:
        yield (
            1e3 + bulk[in_bulk],
            "fluid-decomposes",
            f"the fluid reaches {bulk[in_bulk]:.0f} K {_place(leg, in_bulk)}, and decomposes above "
            f"{for_bulk:.0f} K. Lower {outlet}.",
        )
    elif estimate[in_film] > for_film and (hottest := _film(leg, solid, in_film).max()) > for_film:
        yield (
            hottest - for_film,
            "fluid-decomposes",
            f"the film at the wall reaches {hottest:.0f} K {_place(leg, in_film)}, and decomposes "
            f"above {for_film:.0f} K. Lower the flux or {outlet}, or speed up the flow.",
        )


def _boils(leg: TubeFlow, solid: Solid, estimate: Array) -> Iterator[_Excess]:
    # A fluid that enters the bank as a liquid must stay one. No liquid can be held below a vacuum.
    absolute = np.broadcast_to(leg.pressure + ATMOSPHERE, estimate.shape)
    vapour = leg.coolant.vapour_pressure
    boiling = np.where(absolute > 0, vapour.inverse(absolute) if vapour else np.inf, 0)
    boiling[leg.lookup("density").max(axis=-1) < GAS_DENSITY] = np.inf
    at = _worst(leg, estimate - boiling)
    if estimate[at] > boiling[at] and (hottest := _film(leg, solid, at).max()) > boiling[at]:
        yield (
            hottest - boiling[at],
            "fluid-boils",
            f"the fluid would boil {_place(leg, at)}, where it reaches {hottest:.0f} K at the wall "
            f"and its absolute pressure is {absolute[at]:.3g} MPa"
            + f", for a boiling point of {boiling[at]:.0f} K" * bool(boiling[at])
            + f". Raise {_pressure_key(leg.path)}, or cool the wall with more flow or less flux.",
        )


def _film(leg: TubeFlow, solid: Solid, at: _Section) -> Array:
    """Return a section's steady temperatures round the bore, inside any fouling, and its bulk's."""
    tube, step, row = at
    bank = leg.bank.tube(tube)
    ring = bank.ring()
    sides = bank.exchanges(ring, leg.times[[step]], leg.heights[[row]])
    bore = solid.potential.inverse(ring.to_angles(steady_walls(ring, solid, sides).potential[:, 0]))
    rise = (bore - leg.temperature[at]) * (1 - leg.path.fouling * np.asarray(sides[0].film))
    return leg.temperature[at] + np.append(rise, 0)


def _film_range(leg: TubeFlow) -> Iterator[CodedWarning]:
    bank, coolant, matters = leg.bank, leg.coolant, leg.flow[:, 0] > 0
    if bank.outer.flux:  # In the dark the film does not matter.
        matters &= bank.outer.is_lit(leg.times, bank.knots).any(axis=(0, 2))
    reynolds = leg.reynolds()[:, matters]
    prandtl = coolant.prandtl(leg.temperature[:, matters], leg.pressure[:, matters])
    is_laminar = reynolds < coolant.laminar_cutoff
    if is_laminar.any():
        step = is_laminar.any(axis=(0, 2)).argmax()
        yield CodedWarning(
            "laminar-flow",
            f"the flow in tube {bank.names[0]} is laminar at {leg.times[matters][step]:g} h "
            f"(Reynolds number {reynolds[:, step].min():.0f}), so its Nusselt number "
            f"is taken as {coolant.laminar_value:g}.",
        )
    numbers = {"Reynolds": reynolds, "Prandtl": prandtl, "Peclet": reynolds * prandtl}
    for is_metal, (correlation, ranges) in FILM_RANGES.items():
        is_used = ~is_laminar & ((prandtl < METAL_PRANDTL) == is_metal)
        for name, (low, high) in ranges.items() if is_used.any() else ():
            values = numbers[name][is_used]
            if not low <= (value := values.max() if values.max() > high else values.min()) <= high:
                yield CodedWarning(
                    "film-out-of-range",
                    f"the {name} number in tube {bank.names[0]} reaches {value:.3g}, but "
                    f"{correlation} film coefficient holds from {low:g} to {high:g}. Check the "
                    "flow, the fluid and their units.",
                )


def _other_pressure(leg: TubeFlow) -> Iterator[CodedWarning]:
    """Yield a warning if a gas from an XML file is far from the pressure of its properties."""
    own, highest = leg.coolant.pressure, leg.pressure.max()
    is_fixed = not isinstance(leg.coolant, CompressibleCoolant)
    if own is None and is_fixed and leg.lookup("density").min() < GAS_DENSITY:
        own = leg.path.outlet_pressure
    if own is not None and abs(highest - own) > 0.2 * max(own, ATMOSPHERE):
        yield CodedWarning(
            "fluid-at-other-pressure",
            f"the fluid's properties are those at {own:g} MPa, but the tubes are stressed by "
            f"{highest:.3g} MPa. Make the two agree, or name one of CoolProp's fluids, such as CO2 "
            "or air, whose properties follow the pressure.",
        )
