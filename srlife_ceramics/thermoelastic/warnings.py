"""The limits of the model and of the material's tables, and whether a solve kept within them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..core import plausible
from ..core.errors import CodedWarning, InputError
from ..materials.properties import Table
from .boundary import DARK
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
    checks = _flux_unit, _pressure_unit, _too_short, _too_thick, _too_sharp, missed_peak
    found = (each for check in checks for each in first_of_each_code(map(check, receiver.banks)))
    return [warning.prefixed(f"{receiver.place}: ") for warning in found]


def solution_warnings(solution: Solution, hold_temperature: bool) -> list[CodedWarning]:
    """Return the warnings about a solved receiver's temperatures, flow, first state and supports.

    The first of each code is the one to show.

    Raises:
        InputError: If a temperature is above a property table and not `hold_temperature`.
    """
    found = chain(
        _beyond_tables(solution, hold_temperature),
        flow_warnings(solution.streams.values(), solution.setup.solid),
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


def _too_short(bank: Bank) -> CodedWarning | None:
    if (length := bank.geometry.height / (2 * bank.radii[1])) >= SHORTEST:
        return None
    return CodedWarning(
        "short-tube",
        f"tube {bank.names[0]} is {length:.2g} diameters long. The section model leaves out the "
        f"stresses at a tube's ends, and is meant for {SHORTEST} or more.",
    )


def _too_thick(bank: Bank) -> CodedWarning | None:
    if (share := bank.geometry.thickness / bank.radii[1]) <= THICKEST:
        return None
    return CodedWarning(
        "thick-wall",
        f"the wall of tube {bank.names[0]} is {share:.0%} of its radius. The section model leaves "
        f"out heat flow and shear along the tube, and is meant for up to {THICKEST:.0%}.",
    )


def _too_sharp(bank: Bank) -> CodedWarning | None:
    diameter = 2 * bank.radii[1]
    for wall in bank.walls:
        for data in wall.data:
            if data.heights.size < 2 or bank.geometry.dimension < 3:
                continue
            is_relative, largest = wall.is_relative(data), np.abs(data.values).max() + DARK
            ahead = data.at(data.times, data.heights + diameter) - data.values
            behind = data.at(data.times, data.heights - diameter) - data.values
            steps = np.maximum(np.abs(ahead), np.abs(behind)).reshape(-1, data.heights.size)
            step, height = steps.max(), data.heights[steps.max(axis=0).argmax()]
            if step > (STEEPEST_SHARE * largest if is_relative else STEEPEST_KELVIN):
                found = f"{step / largest:.0%} of their peak" if is_relative else f"{step:.0f} K"
                return CodedWarning(
                    "sharp-change",
                    f"near {height:g} mm, the data of tube {bank.names[0]} change by {found} "
                    "within one diameter. The section model misses the bending of the wall that "
                    f"comes of changes sharper than {STEEPEST_SHARE:.0%} or {STEEPEST_KELVIN} K.",
                )
    return None


def _beyond_tables(solution: Solution, hold: bool) -> Iterator[CodedWarning]:
    times = solution.setup.timeline.times
    cases = [
        (
            "the wall",
            f"solid's {name}",
            curve,
            [(t.name, t.coldest, t.hottest) for t in solution.tubes],
        )
        for name, curve in solution.setup.solid.tables.items()
    ]
    for bank in solution.receiver.banks:
        for wall in bank.walls:
            if wall.fluid and isinstance(wall.film, Table):
                fluid = wall.fluid.at(times, wall.fluid.heights)
                span = bank.names[0], fluid.min(axis=(0, 2)), fluid.max(axis=(0, 2))
                cases.append(("the fluid", "film coefficient's", wall.film, [span]))
    for what, table, curve, spans in cases:
        start, end = curve.rows[0][[0, -1]]
        name, _, hottest = max(spans, key=lambda span: span[2].max())
        if hottest.max() > end + 0.1:
            text = f"reaches {hottest.max():.0f} K, but the {table} table ends at {end:g} K."
            if not hold:
                fault = solution.receiver.refusal(name, times[hottest.argmax()], f"{what} {text}")
                check = f"{fault} Check the flux, the flow and their units,"
                raise InputError(
                    f"{check} extend the table, or give --hold-temperature to keep its last value.",
                    in_script=f"{check} or extend the table.",
                )
            yield CodedWarning(
                "above-property-table",
                f"{what} of tube {name} {text} Its last value is held, as asked.",
            )
        name, coldest, _ = min(spans, key=lambda span: span[1].min())
        place = f"{solution.receiver.place}, tube {name}, time {times[coldest.argmin()]:g} h"
        plausible.check_kelvin(place, coldest.min(), "Check the sign of the flux, and the units.")
        if coldest.min() < start - 1:
            yield CodedWarning(
                "below-property-table",
                f"{what} of tube {name} falls to {coldest.min():.0f} K at "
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
