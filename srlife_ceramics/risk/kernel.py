"""The equations of `model.py`, compiled, for effective stresses of the built-in form.

Points are taken in blocks, side by side in *lanes*. Every innermost loop runs over the lanes, so
that the processor works on several at once. The loops are: blocks, planes, criteria, instants and
lanes. All criteria share each plane's normal and shear stress, and all service times share its
growth rates.

`packing.py` scales each point's stresses, levels and growth rates to be near 1, and keeps the
scales in double precision. Single precision then holds a risk to about 1e-6. Principal stresses
are few, and are worked in double precision by the same code.
"""

from typing import Any

import numpy as np

from ..core.compiled import compiled, exp, log, subroutine
from ..core.types import Array
from .model import LOG_CEILING, LOG_ZERO, STEPS_PER_DOUBLING
from .threshold import AT_THRESHOLD

#: Relative to a point's own scales: no stress, no growth, and the longest time.
NO_STRESS, LOG_STILL, LONGEST = 1e-30, -69.0, 1e30
#: The rows of `material`. With se over the point's largest stress, L = m ln(se) + OFFSET, and se
#: times GAIN is se / s0. THRESHOLD is su / s0, K is (N - 2) / m, and PACE is ln(share / (k B)).
#: With a `power`, L = m ln(se GAIN) and PACE is share / (k B GAIN**2). Each of those four is
#: relative to its largest value in the cycle.
MODULUS, OFFSET, GAIN, THRESHOLD, K, PACE = range(6)
#: A `power` has at most this many binary digits.
POWER_DIGITS = 7
#: A plane's (instant, lane) normal stress and squared shear stress, and a criterion's a, b and c.
_Load = tuple[Array, Array, float, float, float]


@compiled
def crack_planes(
    stress: Array,
    normals: Array,
    criteria: Array,
    material: Array,
    power: int,
    march: Array,
    goals: Array,
    inverts: bool,
    start: Array,
    found: Array,
    law: Array,
    instant: Array,
) -> None:
    """Fill the last four arrays, for each criterion and plane. The last axis is always the lane.

    Args:
        stress: (block, 6, instant). With no normals, (block, plane, instant) effective stresses.
        normals: (block, plane, 3). One block serves for all, and none means no normals.
        criteria: (criterion, 5): a, b and c of the effective stress, and its peak in unit
            uniaxial tension. This array has no lanes.
        material: (block, row, instant), with the rows named above.
        power: N, if it is a whole number and m and N are constant; or else 0. The levels and rates
            then need no logarithm, which saves a third of the time.
        march: (block, 2): the least k, and the first step in L, which is 0 if k is constant.
        goals: (block, plane, case) service times. One plane serves for all, and no case means no
            growth. With `inverts` they are rises in L, and the service times are found.
        start: (block, plane, criterion, 1): the cycle's highest L.
        found: (block, plane, criterion, case): the rise in L. It must start as zeros.
        law: Like `found`: the highest `log_law` after growth. It is left out if it is empty.
        instant: Like `start`: when the law, or else L, is highest. It is left out if it is empty.
    """
    _, _, steps, lanes = stress.shape
    work, state = np.zeros((6, steps, lanes), stress.dtype), np.zeros((4, lanes), stress.dtype)
    normal, shear, log_stress, level, rates = work[0], work[1], work[2], work[3], work[4]
    for block in range(len(stress)):
        rows, least, step = material[block], march[block, 0], march[block, 1]
        for plane in range(start.shape[1]):
            if normals.size:
                _resolve(stress[block], normals[block % len(normals), plane], normal, shear)
            on_plane = normal if normals.size else stress[block, plane]
            wanted = goals[block, plane % goals.shape[1]]
            for row in range(len(criteria)):
                highest, rise = start[block, plane, row, 0], found[block, plane, row]
                load = on_plane, shear, criteria[row, 0], criteria[row, 1], criteria[row, 2]
                if power:
                    _whole_powers(load, rows, power, wanted.size > 0, level, highest, rates[0])
                else:
                    _levels(load, rows, log_stress, level)
                    _largest(level, highest)
                if wanted.size and not power:
                    _rates(log_stress, level, highest, rows, rates)
                if wanted.size and step[0] > 0:
                    _march(rates, rows[K], least, step, wanted, inverts, rise, work[5], state)
                elif wanted.size:
                    _closed_form(rates[:1] if power else rates, least, wanted, inverts, rise)
                for case in range(law.shape[3]):
                    _laws(log_stress, rows, rise[case], criteria[row, 3], level)
                    _largest(level, law[block, plane, row, case])
                if instant.size:
                    _largest(level, state[0])
                    _first_match(level, state[0], instant[block, plane, row, 0])


@subroutine
def _resolve(stress: Array, axes: Array, normal: Array, shear: Array) -> None:
    """Find the normal stress n.S.n, and the square of the shear stress |S.n - (n.S.n) n|."""
    steps, lanes = normal.shape
    for t in range(steps):
        for i in range(lanes):
            x, y, z = axes[0, i], axes[1, i], axes[2, i]
            yz, xz, xy = stress[3, t, i], stress[4, t, i], stress[5, t, i]
            in_x = stress[0, t, i] * x + xy * y + xz * z
            in_y = xy * x + stress[1, t, i] * y + yz * z
            in_z = xz * x + yz * y + stress[2, t, i] * z
            sn = in_x * x + in_y * y + in_z * z
            in_x, in_y, in_z = in_x - sn * x, in_y - sn * y, in_z - sn * z
            normal[t, i], shear[t, i] = sn, in_x * in_x + in_y * in_y + in_z * in_z


@subroutine
def _effective(normal: Any, shear: Any, a: Any, b: Any, c: Any) -> Any:
    """Return se = a sn + sqrt((b sn)**2 + (c tau)**2), from sn and the square of tau."""
    return a * normal + np.sqrt(b * b * normal * normal + c * c * shear)


@subroutine
def _levels(load: _Load, rows: Array, log_stress: Array, level: Array) -> None:
    """Find ln se and L."""
    normal, shear, a, b, c = load
    real, (steps, lanes) = level.dtype.type, level.shape
    modulus, offset = rows[MODULUS], rows[OFFSET]
    for t in range(steps):
        for i in range(lanes):
            stress = _effective(normal[t, i], shear[t, i], a, b, c)
            value = log(stress) if stress > real(NO_STRESS) else real(LOG_ZERO)
            log_stress[t, i], level[t, i] = value, modulus[t, i] * value + offset[t, i]


@subroutine
def _whole_powers(
    load: _Load, rows: Array, power: int, grows: bool, x: Array, highest: Array, speed: Array
) -> None:
    """Find x = se * GAIN, the cycle's highest L = m ln(max x), and dL/dt at the start of service:

    speed = (max x)**2 * sum over the instants of PACE * (x / max x)**N.
    """
    real, (steps, lanes), gain, pace = x.dtype.type, x.shape, rows[GAIN], rows[PACE]
    for i in range(lanes):
        highest[i], speed[i] = NO_STRESS, 0
    normal, shear, a, b, c = load
    for t in range(steps):
        for i in range(lanes):
            x[t, i] = value = _effective(normal[t, i], shear[t, i], a, b, c) * gain[t, i]
            highest[i] = np.maximum(value, highest[i])
    if grows:
        least = exp(real(LOG_STILL / 2 / power))
        for t in range(steps):
            for i in range(lanes):
                speed[i] += _raised(max(x[t, i] / highest[i], least), power) * pace[t, i]
    for i in range(lanes):
        top = highest[i]
        speed[i] = speed[i] * top * top + real(NO_STRESS)
        highest[i] = rows[MODULUS, 0, i] * (log(top) if top > real(NO_STRESS) else real(LOG_ZERO))


@subroutine
def _raised(base: Any, power: int) -> Any:
    """Return `base` to a whole power, by repeated squaring."""
    result = one = type(base)(1)
    for place in range(POWER_DIGITS - 1, -1, -1):
        result *= result * (base if (power >> place) & 1 else one)
    return result


@subroutine
def _largest(values: Array, largest: Array) -> None:
    """Find the largest of each lane's values over the instants."""
    steps, lanes = values.shape
    for i in range(lanes):
        largest[i] = values[0, i]
    for t in range(1, steps):
        for i in range(lanes):
            largest[i] = np.maximum(values[t, i], largest[i])


@subroutine
def _first_match(values: Array, wanted: Array, instant: Array) -> None:
    """Find the first instant at which each lane has its `wanted` value."""
    steps, lanes = values.shape
    for t in range(steps - 1, -1, -1):
        for i in range(lanes):
            if values[t, i] == wanted[i]:
                instant[i] = t


@subroutine
def _laws(log_stress: Array, rows: Array, rise: Array, peak: Any, law: Array) -> None:
    """Find each instant's `log_law`, once growth has raised L by `rise`."""
    real, (steps, lanes) = law.dtype.type, law.shape
    modulus, gain, threshold = rows[MODULUS], rows[GAIN], rows[THRESHOLD]
    for t in range(steps):
        for i in range(lanes):
            stress = exp(log_stress[t, i] + rise[i] / modulus[t, i]) / peak
            law[t, i] = stress * gain[t, i] - threshold[t, i]
    excess, modulus = law.ravel(), modulus.ravel()
    for i in range(excess.size):
        above, below = modulus[i] * log(excess[i]), real(AT_THRESHOLD) * (real(1) - excess[i])
        excess[i] = above if excess[i] > real(NO_STRESS) else below


@subroutine
def _rates(log_stress: Array, level: Array, highest: Array, rows: Array, rates: Array) -> None:
    """Find each instant's term of dL/dt at the start of service."""
    steps, lanes = rates.shape
    real, k, log_pace = rates.dtype.type, rows[K], rows[PACE]
    for t in range(steps):
        for i in range(lanes):
            power = (
                k[t, i] * (level[t, i] - highest[i]) + real(2) * log_stress[t, i] + log_pace[t, i]
            )
            rates[t, i] = power if power > real(LOG_STILL) else real(LOG_STILL)
    flat = rates.ravel()
    for i in range(flat.size):
        flat[i] = exp(flat[i])


@subroutine
def _closed_form(rates: Array, k: Array, goals: Array, inverts: bool, found: Array) -> None:
    """Solve the growth law for a constant k: exp(k * rise) = 1 + k * speed * time."""
    (steps, lanes), speed, one = rates.shape, rates[0], rates.dtype.type(1)
    for t in range(1, steps):
        for i in range(lanes):
            speed[i] += rates[t, i]
    for case in range(len(goals)):
        if inverts:
            for i in range(lanes):
                found[case, i] = (exp(k[i] * goals[case, i]) - one) / (k[i] * speed[i])
        else:
            for i in range(lanes):
                found[case, i] = log(one + k[i] * speed[i] * goals[case, i]) / k[i]


@subroutine
def _march(
    rates: Array,
    k: Array,
    least: Array,
    first_step: Array,
    goals: Array,
    inverts: bool,
    found: Array,
    decay: Array,
    state: Array,
) -> None:
    """Integrate the growth law by the steps of `model._march`, until every goal is passed.

    Each step adds to `found` the part of itself that comes before the goal.
    """
    real, (steps, lanes) = rates.dtype.type, rates.shape
    elapsed, speed, slope, slower = state[0], state[1], state[2], state[3]
    zero, one = real(0), real(1)
    for i in range(lanes):
        elapsed[i] = speed[i] = 0
    for t in range(steps):
        for i in range(lanes):
            speed[i] += rates[t, i]
    # The present step, and the rise so far, as multiples of the first step.
    stride, risen, taken, going = real(0.5), zero, 0, 1
    while going:
        if taken % STEPS_PER_DOUBLING == 0:
            stride *= real(2)
            for t in range(steps):
                for i in range(lanes):
                    decay[t, i] = exp(-k[t, i] * first_step[i] * stride)
        for i in range(lanes):
            slower[i] = 0
        for t in range(steps):
            for i in range(lanes):
                rates[t, i] = rate = rates[t, i] * decay[t, i] + real(NO_STRESS)
                slower[i] += rate
        for i in range(lanes):
            slope[i] = max(log(speed[i] / slower[i]) / (first_step[i] * stride), least[i])
        going = 0
        for case in range(len(goals)):
            if inverts:
                for i in range(lanes):
                    step, left = first_step[i] * stride, goals[case, i] - first_step[i] * risen
                    part = min(max(left, zero), step)
                    found[case, i] += (exp(slope[i] * part) - one) / (slope[i] * speed[i])
                    going += (left > step) & (found[case, i] < real(LONGEST))
            else:
                for i in range(lanes):
                    step, left = first_step[i] * stride, max(goals[case, i] - elapsed[i], zero)
                    part = log(one + slope[i] * speed[i] * left) / slope[i]
                    found[case, i] += min(part, step)
                    going += part > step
        for i in range(lanes):
            elapsed[i] += (exp(slope[i] * first_step[i] * stride) - one) / (slope[i] * speed[i])
            speed[i] = slower[i]
        risen, taken = risen + stride, taken + 1


@compiled
def pack_stress(stress: Array, counted: Array, out: Array, largest: Array) -> None:
    """Lay the stresses that count out in blocks, each over the `largest` of its point."""
    blocks, components, steps, lanes = out.shape
    values = np.empty((components, steps, lanes))
    for block in range(blocks):
        first, size = min(block * lanes, stress.shape[2] - 1), largest[block]
        count = min(lanes, stress.shape[2] - first)
        for component in range(components):
            for t in range(steps):
                given, is_counted, row = (
                    stress[component, t, first:],
                    counted[t, first:],
                    values[component, t],
                )
                for i in range(count):
                    row[i] = given[i] * is_counted[i]
                for i in range(count, lanes):
                    row[i] = row[count - 1]
                for i in range(lanes):
                    size[i] = np.maximum(abs(row[i]), size[i])
        for component in range(components):
            for t in range(steps):
                for i in range(lanes):
                    out[block, component, t, i] = values[component, t, i] / size[i]


@compiled
def mean_density(start: Array, rise: Array, reference: Array, weights: Array, out: Array) -> None:
    """Find the sum over planes of weight * `model.density`, from the levels of `crack_planes`."""
    blocks, planes, criteria, cases, lanes = rise.shape
    level, work = np.empty((planes, lanes), rise.dtype), np.empty((2, lanes), rise.dtype)
    top, total = work[0], work[1]
    for block, row, case in np.ndindex(blocks, criteria, cases):
        for plane in range(planes):
            for i in range(lanes):
                level[plane, i] = start[block, plane, row, 0, i] + rise[block, plane, row, case, i]
        _largest(level, top)
        for i in range(lanes):
            total[i] = 0
        for plane in range(planes):
            weight = rise.dtype.type(weights[plane])
            for i in range(lanes):
                total[i] += weight * exp(max(level[plane, i] - top[i], rise.dtype.type(LOG_STILL)))
        for i in range(lanes):
            highest = reference[block, row, i] + top[i]
            out[block, 0, row, case, i] = (
                total[i] * exp(min(highest, LOG_CEILING)) * (highest > -LOG_CEILING)
            )


@compiled
def mean_excess(needed: Array, broken: Array, factor: float, weights: Array, out: Array) -> None:
    """Add the sum over planes of weight * max(needed - factor * broken, 0) to (case, point) `out`.

    `needed` is (case, plane, point), and `broken` is (plane, point).
    """
    cases, planes, count = needed.shape
    for case in range(cases):
        for plane in range(planes):
            for i in range(count):
                excess = needed[case, plane, i] - factor * broken[plane, i]
                out[case, i] += weights[plane] * (excess if excess > 0 else 0.0)
