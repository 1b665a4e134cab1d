"""The limits of the model and of the material's tables, and whether a solve kept within them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..core import plausible
from ..core.errors import CodedWarning, InputError
from ..materials.properties import Table
from .boundary import DARK, RELATIVE
from .flow_warnings import flow_warnings
from .receiver import Bank, Receiver
from .solution import Solution
from .timeline import start_gap

#: The section model holds for tubes of this many diameters, with walls under this share of the
#: outer radius, whose data change by less than this share of their peak, or this many kelvin,
#: within one diameter.
SHORTEST, THICKEST, STEEPEST_SHARE, STEEPEST_KELVIN = 10, 0.3, 0.1, 10
#: A slice with less of the peak flux than this misses it.
_NEAR_PEAK = 0.95
_SHOCK_KELVIN = 50
#: The share of the Euler load beyond which a linear beam understates the bending by a third.
_NEAR_BUCKLING = 0.25
#: The codes of the warnings which say that a receiver cannot be run as it was solved. The search
#: for the allowable flux stops at them.
LIMIT_CODES = frozenset(
    {
        "drop-exceeds-pressure",
        "fluid-too-fast",
        "gas-near-choking",
        "fluid-freezes",
        "fluid-boils",
        "fluid-decomposes",
        "near-buckling",
    }
)


def input_warnings(receiver: Receiver) -> list[CodedWarning]:
    """Return the warnings about a receiver's units and shape, with one tube for each kind."""
    checks = (
        map(_flux_unit, receiver.banks),
        map(_pressure_unit, receiver.banks),
        chain.from_iterable(map(_model_limits, receiver.banks)),
        map(missed_peak, receiver.banks),
    )
    found = chain.from_iterable(map(first_of_each_code, checks))
    return [warning.prefixed(f"{receiver.place}: ") for warning in found]


def solution_warnings(solution: Solution, hold_temperature: bool) -> list[CodedWarning]:
    """Return the warnings about a solved receiver's temperatures, flow, first state and supports.

    The first of each code is the one to show.

    Raises:
        InputError: If a temperature is above a property table and not `hold_temperature`.
    """
    of_flow = list(flow_warnings(solution.streams.values(), solution.setup.solid))
    frozen = next((each for each in of_flow if each.code == "fluid-freezes"), None)
    found = chain(
        _beyond_tables(solution, hold_temperature, frozen),
        of_flow,
        _start(solution),
        solution.setup.supports.unused(solution.receiver),
        _near_buckling(solution),
    )
    return [warning.prefixed(f"{solution.receiver.place}: ") for warning in found]


def missed_peak(bank: Bank, is_solved: bool = False) -> CodedWarning | None:
    """Return a warning if a 1D or 2D tube's slice has much less than the tube's peak flux.

    For a tube that `is_solved` already, the warning asks for a new solve.
    """
    tube, flux = bank.geometry, bank.outer.flux or bank.inner.flux
    if flux is None or tube.dimension == 3 or tube.plane is None:
        return None
    peak, sliced = (f.extremes()[1].max() for f in (flux, flux.sliced(tube.plane, tube.angle)))
    if peak <= DARK or sliced >= _NEAR_PEAK * peak:
        return None
    height, angle = bank.peak()
    turned = f" and {np.degrees(angle):.0f} degrees" * (tube.dimension == 1)
    opening, cure = ("The", "Give --solve") if is_solved else ("the", "Solve with")
    text = (
        f"{opening} slice of tube {bank.names[0]} has {sliced / peak:.0%} of its peak flux, which "
        f"is at {height:g} mm{turned}, so the risk may be far too low."
    )
    return CodedWarning(
        "slice-misses-peak", f"{text} {cure} --height peak.", f"{text} Put the slice there."
    )


def first_of_each_code(found: Iterable[CodedWarning | None]) -> list[CodedWarning]:
    """Return the first warning with each code, in their order."""
    firsts: dict[str, CodedWarning] = {}
    for warning in filter(None, found):
        firsts.setdefault(warning.code, warning)
    return list(firsts.values())


def _flux_unit(bank: Bank) -> CodedWarning | None:
    peak = max((w.flux.extremes()[1].max() for w in bank.walls if w.flux), default=0)
    what = f"the peak flux on tube {bank.names[0]} is"
    return plausible.FLUX.unit_warning(what, peak) if peak > DARK else None


def _pressure_unit(bank: Bank) -> CodedWarning | None:
    what = f"the pressure in tube {bank.names[0]} is"
    return plausible.PRESSURE.unit_warning(what, np.abs(bank.pressure.values).max())


def _model_limits(bank: Bank) -> Iterator[CodedWarning]:
    """Yield warnings of tubes that are too short or too thick, or whose data are too sharp."""
    name, diameter = bank.names[0], 2 * bank.radii[1]
    if (length := bank.geometry.height / diameter) < SHORTEST:
        yield CodedWarning(
            "short-tube",
            f"tube {name} is {length:.2g} diameters long. The section model leaves out the "
            f"stresses at a tube's ends, and is meant for {SHORTEST} or more.",
        )
    if (share := bank.geometry.thickness / bank.radii[1]) > THICKEST:
        yield CodedWarning(
            "thick-wall",
            f"the wall of tube {name} is {share:.0%} of its radius. The section model leaves out "
            f"heat flow and shear along the tube, and is meant for up to {THICKEST:.0%}.",
        )
    for kind, data in bank.data if bank.geometry.dimension == 3 else ():
        is_relative, largest = kind in RELATIVE, np.abs(data.values).max() + DARK
        ahead, behind = (data.at(data.times, data.heights + by) for by in (diameter, -diameter))
        steps = np.maximum(np.abs(ahead - data.values), np.abs(behind - data.values))
        if (step := steps.max()) > (STEEPEST_SHARE * largest if is_relative else STEEPEST_KELVIN):
            height = data.heights[steps.reshape(-1, data.heights.size).max(axis=0).argmax()]
            found = f"{step / largest:.0%} of their peak" if is_relative else f"{step:.0f} K"
            yield CodedWarning(
                "sharp-change",
                f"near {height:g} mm, the data of tube {name} change by {found} within one "
                "diameter. The section model misses the bending of the wall that comes of changes "
                f"sharper than {STEEPEST_SHARE:.0%} or {STEEPEST_KELVIN} K.",
            )


def _beyond_tables(solution: Solution, hold: bool, frozen: str | None) -> Iterator[CodedWarning]:
    """Yield warnings of walls and fluids beyond the ends of their tables.

    `frozen` is the warning about a frozen fluid, if there is one. Such a fluid hardly cools the
    tubes, so a refusal names it as the cause.
    """
    times, solid = solution.setup.timeline.times, solution.setup.solid
    cold = min(solution.tubes, key=lambda tube: tube.coldest.min())
    hot = max(solution.tubes, key=lambda tube: tube.hottest.max())
    walls = (cold.name, cold.coldest), (hot.name, hot.hottest)
    cases = [("the wall", f"solid's {name}", curve, walls) for name, curve in solid.tables.items()]
    for bank in solution.receiver.banks:
        for wall in bank.walls:
            if wall.fluid and isinstance(wall.film, Table):
                fluid, name = wall.fluid.at(times, wall.fluid.heights), bank.names[0]
                fluids = (name, fluid.min(axis=(0, 2))), (name, fluid.max(axis=(0, 2)))
                cases.append(("the fluid", "film coefficient's", wall.film, fluids))
    for what, table, curve, ((cold_tube, coldest), (hot_tube, hottest)) in cases:
        start, end = curve.rows[0][[0, -1]]
        if hottest.max() > end + 0.1:
            text = f"reaches {hottest.max():.0f} K, but the {table} table ends at {end:g} K."
            if not hold:
                time = times[hottest.argmax()]
                fault = solution.receiver.refusal(hot_tube, time, f"{what} {text}")
                if frozen:
                    raise InputError(f"{fault} The likely cause is that {frozen}")
                check = f"{fault} Check the flux, the flow and their units,"
                raise InputError(
                    f"{check} extend the table, or give --hold-temperature to keep its last value.",
                    in_script=f"{check} or extend the table.",
                )
            yield CodedWarning(
                "above-property-table",
                f"{what} of tube {hot_tube} {text} Its last value is held, as asked.",
            )
        place = f"{solution.receiver.place}, tube {cold_tube}, time {times[coldest.argmin()]:g} h"
        plausible.check_kelvin(place, coldest.min(), "Check the sign of the flux, and the units.")
        if coldest.min() < start - 1:
            yield CodedWarning(
                "below-property-table",
                f"{what} of tube {cold_tube} falls to {coldest.min():.0f} K at "
                f"{times[coldest.argmin()]:g} h, but the {table} table starts at {start:g} K. "
                "Its first value is held.",
            )


def _start(solution: Solution) -> Iterator[CodedWarning]:
    timeline = solution.setup.timeline
    for bank in [] if solution.receiver.starts_steady else solution.receiver.banks:
        gap = start_gap(bank, timeline.times[0])
        opening = (
            f"tube {bank.names[0]} starts at its T0 of {bank.start_temperature or 0:g} K, "
            f"{abs(gap):.0f} K from its surroundings"
        )
        if timeline.starts_uniform and gap < -_SHOCK_KELVIN:
            yield CodedWarning(
                "starting-shock-included",
                f"{opening}, and that shock is included. To leave it out, make them agree.",
            )
        elif not timeline.starts_uniform and gap > _SHOCK_KELVIN:
            yield CodedWarning(
                "starting-shock-missed",
                f"{opening}, but the first step is too long to see that shock. Add earlier times.",
            )


def _near_buckling(solution: Solution) -> Iterator[CodedWarning]:
    tube = max(solution.tubes, key=lambda tube: tube.max_compression / tube.buckling_load)
    if (share := tube.max_compression / tube.buckling_load) > _NEAR_BUCKLING:
        yield CodedWarning(
            "near-buckling",
            f"the manifold pushes on tube {tube.name} with {tube.max_compression:,.0f} N, which is "
            f"{share:.0%} of the {tube.buckling_load:,.0f} N that buckle its longest span of "
            f"{np.diff(tube.grids.beam.supports).max():,.0f} mm. The bow and the bending stress "
            f"are understated above {_NEAR_BUCKLING:.0%}. Add clips (tube.support and tube.clips), "
            "or make the manifold more flexible (receiver.manifold).",
        )
