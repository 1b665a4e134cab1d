"""Warnings about a solved flow path: its pressure, its speed, its film and its fluid's limits."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.errors import CodedWarning
from ..core.types import Array
from ..materials.fluids import (
    ATMOSPHERE,
    FILM_RANGES,
    GAS_DENSITY,
    METAL_PRANDTL,
    CompressibleCoolant,
    Coolant,
)
from ..materials.properties import Solid
from .conduction import balance, steady_response
from .flow import DARK, Stream, tube_flows
from .pressure import TubeFlow
from .receiver import FlowPath
from .solution import Solution

#: No plant runs a liquid or a gas faster than this, in m/s. A dense gas is also held to the
#: momentum flux, in MPa, that a salt has at the liquid's limit.
FASTEST_LIQUID, FASTEST_GAS, _MOST_MOMENTUM = 10, 100, 0.15
#: Above this Mach number the kinetic energy of a gas matters, and heating soon chokes it.
HIGHEST_MACH = 0.3


def flow_warnings(solution: Solution) -> Iterator[CodedWarning]:
    """Yield the warnings about every flow path. The first of each code is the one to show."""
    receiver, coolant = solution.receiver, solution.coolant
    limits: list[_Excess] = []
    for path in receiver.paths:
        assert coolant is not None
        stream = solution.streams[path.name]
        for panel in tube_flows(receiver, path, coolant, stream.banks, stream.flow):
            for tubes in panel:
                yield from _film_range(coolant, tubes, stream.times)
                yield from _other_pressure(path, coolant, tubes)
                limits += _speed(path, coolant, tubes, stream.times)
                limits += _temperature(path, coolant, solution.setup.solid, tubes, stream.times)
        limits += _drop(path, stream)
    yield from (warning for _, warning in sorted(limits, reverse=True))


#: A warning, after the amount by which its limit is passed.
_Excess = tuple[float, CodedWarning]


def _worst(values: Array, tubes: TubeFlow, times: Array) -> tuple[tuple[int, ...], str]:
    """Return the index of the largest of `values` while the fluid moves, and its place in words."""
    moving = np.where(tubes.flow > 0, values, -np.inf)
    tube, step, row = map(int, np.unravel_index(moving.argmax(), moving.shape))
    return (tube, step, row), f"in tube {tubes.bank.names[tube]} at {times[step]:g} h"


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


def _drop(path: FlowPath, stream: Stream) -> Iterator[_Excess]:
    # srlife's pressures often ramp up from 0 with the flux, so their highest is the one to compare.
    stated = (stream.inlet_pressure - stream.drop).max()
    excess = np.where(stream.flow > 0, stream.drop - stated, 0)
    if path.outlet_pressure is None and excess[step := excess.argmax()] > 0:
        cure = "Give fluid.outlet_pressure in place of fluid.pressure."
        cure = cure if path.is_design else "Give each tube its real pressure."
        text = (
            f"the flow of path {path.name} needs a pressure drop of {stream.drop[step]:.3g} MPa at "
            f"{stream.times[step]:g} h, but its tubes are stressed by only {stated:.3g} MPa, "
            f"so the risk is understated. {cure}"
        )
        yield excess[step], CodedWarning("drop-exceeds-pressure", text)


def _speed(path: FlowPath, coolant: Coolant, tubes: TubeFlow, times: Array) -> Iterator[_Excess]:
    speed, is_gas = tubes.speed, tubes.density < GAS_DENSITY
    for_gas = np.minimum(FASTEST_GAS, np.sqrt(_MOST_MOMENTUM / (1e3 * tubes.density)))
    limit = np.where(is_gas, for_gas, FASTEST_LIQUID)
    at, place = _worst(speed / limit, tubes, times)
    if speed[at] > limit[at]:
        text = (
            f"the fluid reaches {speed[at]:.1f} m/s {place}, but no plant would run it faster than "
            f"{limit[at]:.0f} m/s. {_less_flow(path)}"
        )
        yield speed[at], CodedWarning("fluid-too-fast", text)
    # The speed of sound is taken as that of an ideal gas whose ratio of specific heats is 1.4.
    # A density that does not follow the pressure is that of the working pressure.
    is_real = isinstance(coolant, CompressibleCoolant)
    pressure = tubes.pressure if is_real else coolant.pressure or tubes.pressure.max()
    mach = is_gas * np.sqrt(tubes.momentum_flux / (1.4 * np.maximum(pressure + ATMOSPHERE, 1e-3)))
    at, place = _worst(mach, tubes, times)
    if mach[at] > HIGHEST_MACH:
        text = (
            f"the gas reaches about Mach {mach[at]:.2f} {place}. Above {HIGHEST_MACH} the model is "
            f"inexact, and at 1 the flow chokes. Raise {_pressure_key(path)}, or lower the flow."
        )
        yield mach[at], CodedWarning("gas-near-choking", text)


def _pressure_key(path: FlowPath) -> str:
    key = "fluid.pressure" if path.outlet_pressure is None else "fluid.outlet_pressure"
    return key if path.is_design else "the tubes' pressure"


def _temperature(
    path: FlowPath, coolant: Coolant, solid: Solid, tubes: TubeFlow, times: Array
) -> Iterator[_Excess]:
    """Yield warnings if the fluid would freeze, decompose or boil, in its bulk or its film."""
    if not tubes.flow.any():
        return
    bulk, found = tubes.temperature, []
    inlet, outlet = "the inlet temperature", "the outlet temperature"
    if path.is_design:
        inlet = "fluid.inlet"
        outlet = "fluid.outlet" if path.outlet else "the outlet temperature (more fluid.mass_flow)"
    # The film is solved only in the sections where a 1D wall would come nearest to each limit.
    estimate = bulk
    if flux := tubes.bank.outer.flux:
        peak = np.tensordot(flux.shapes.max(axis=1), flux.sizes.at(times, tubes.heights), 1)
        resistance = 1 / tubes.bank.inner.film_at(times, tubes.heights) - path.fouling
        estimate = bulk + peak * resistance * tubes.bank.radii[1] / tubes.bank.radii[0]

    def film(at: tuple[int, ...]) -> Array:
        return np.append(_film_temperatures(path, solid, tubes, times, at), bulk[at])

    at, place = _worst(-estimate, tubes, times)
    lowest = bulk[low_at := _worst(-bulk, tubes, times)[0]]
    if tubes.bank.outer.losses and coolant.freezes < lowest:
        lowest, low_at = min(lowest, film(at).min()), at
    if lowest < coolant.freezes:
        text = (
            f"the fluid falls to {lowest:.0f} K in tube {tubes.bank.names[low_at[0]]} at "
            f"{times[low_at[1]]:g} h, and would freeze at {coolant.freezes:g} K. Raise {inlet}, "
            "which is in kelvin, or the flow."
        )
        found.append((coolant.freezes - lowest, CodedWarning("fluid-freezes", text)))

    hot_at, hot_place = _worst(bulk, tubes, times)
    at, place = _worst(estimate, tubes, times)
    for_bulk, for_film = coolant.decomposes
    if bulk[hot_at] > for_bulk + 0.5:
        text = (
            f"the fluid reaches {bulk[hot_at]:.0f} K {hot_place}, and decomposes above "
            f"{for_bulk:.0f} K. Lower {outlet}."
        )
        found.append((1e3 + bulk[hot_at], CodedWarning("fluid-decomposes", text)))
    elif estimate[at] > for_film and (hottest := film(at).max()) > for_film:
        text = (
            f"the film at the wall reaches {hottest:.0f} K {place}, and decomposes above "
            f"{for_film:.0f} K. Lower the flux or {outlet}, or speed up the flow."
        )
        found.append((hottest - for_film, CodedWarning("fluid-decomposes", text)))

    # A fluid that enters the bank as a liquid must stay one. No liquid can be held below a vacuum.
    absolute = np.broadcast_to(tubes.pressure + ATMOSPHERE, bulk.shape)
    boiling = np.where(absolute > 0, np.inf, 0)
    if coolant.vapour_pressure:
        boiling = np.minimum(boiling, coolant.vapour_pressure.inverse(absolute))
    boiling[tubes.density.max(axis=-1) < GAS_DENSITY] = np.inf
    at, place = _worst(estimate - boiling, tubes, times)
    if estimate[at] > boiling[at] and (hottest := film(at).max()) > boiling[at]:
        text = (
            f"the fluid would boil {place}, where it reaches {hottest:.0f} K at the wall and its "
            f"absolute pressure is {absolute[at]:.3g} MPa"
            + f", for a boiling point of {boiling[at]:.0f} K" * bool(boiling[at])
            + f". Raise {_pressure_key(path)}."
        )
        found.append((hottest - boiling[at], CodedWarning("fluid-boils", text)))

    low, high = coolant.valid
    for excess, kelvin in ((low - lowest, lowest), (bulk[hot_at] - high, bulk[hot_at])):
        if excess > 0 and not found:
            text = (
                f"the fluid of path {path.name} reaches {kelvin:.0f} K, but its properties are "
                f"given for {low:g} to {high:g} K. Check that temperatures are in kelvin."
            )
            yield excess, CodedWarning("fluid-out-of-range", text)
    yield from found


def _film_temperatures(
    path: FlowPath, solid: Solid, tubes: TubeFlow, times: Array, at: tuple[int, ...]
) -> Array:
    """Return the fluid's steady temperature round the bore of one section, inside any fouling."""
    tube, step, row = at
    bank = tubes.bank.tube(tube)
    ring = bank.ring()
    sides = bank.exchanges(ring, times[[step]], tubes.heights[[row]])
    potential = balance(ring, solid, sides, steady_response(ring)).potential[:, 0]
    rise = solid.potential.inverse(ring.to_angles(potential)) - tubes.temperature[at]
    return tubes.temperature[at] + rise * (1 - path.fouling * np.asarray(sides[0].film))


def _film_range(coolant: Coolant, tubes: TubeFlow, times: Array) -> Iterator[CodedWarning]:
    bank, matters = tubes.bank, tubes.flow[:, 0] > 0
    if bank.outer.flux:  # In the dark the film does not matter.
        matters &= np.abs(bank.outer.flux.sizes.at(times, bank.knots)).max(axis=(0, 1, 3)) > DARK
    fluid, pressure = tubes.temperature[:, matters], tubes.pressure[:, matters]
    reynolds = coolant.reynolds(fluid, tubes.flow[matters], bank.radii[0], pressure)
    prandtl, is_turbulent = coolant.prandtl(fluid, pressure), reynolds >= coolant.laminar_cutoff
    if not is_turbulent.all():
        step = (~is_turbulent).any(axis=(0, 2)).argmax()
        yield CodedWarning(
            "laminar-flow",
            f"the flow in tube {bank.names[0]} is laminar at {times[matters][step]:g} h "
            f"(Reynolds number {reynolds[:, step].min():.0f}), so its Nusselt number "
            f"is taken as {coolant.laminar_value:g}.",
        )
    numbers = {"Reynolds": reynolds, "Prandtl": prandtl, "Peclet": reynolds * prandtl}
    for is_metal, (correlation, ranges) in FILM_RANGES.items():
        is_used = is_turbulent & ((prandtl < METAL_PRANDTL) == is_metal)
        for name, (low, high) in ranges.items() if is_used.any() else ():
            values = numbers[name][is_used]
            if not low <= (value := values.max() if values.max() > high else values.min()) <= high:
                yield CodedWarning(
                    "film-out-of-range",
                    f"the {name} number in tube {bank.names[0]} reaches {value:.3g}, but "
                    f"{correlation} film coefficient holds from {low:g} to {high:g}. Check the "
                    "flow, the fluid and their units.",
                )


def _other_pressure(path: FlowPath, coolant: Coolant, tubes: TubeFlow) -> Iterator[CodedWarning]:
    """Yield a warning if a gas from an XML file is far from the pressure of its properties."""
    own, highest = coolant.pressure, tubes.pressure.max()
    if own is None and tubes.density.min() < GAS_DENSITY:
        own = None if isinstance(coolant, CompressibleCoolant) else path.outlet_pressure
    if own is not None and abs(highest - own) > 0.2 * max(own, ATMOSPHERE):
        yield CodedWarning(
            "fluid-at-other-pressure",
            f"the fluid's properties are those at {own:g} MPa, but the tubes are stressed by "
            f"{highest:.3g} MPa. Make the two agree, or name one of CoolProp's fluids, such as CO2 "
            "or air, whose properties follow the pressure.",
        )
