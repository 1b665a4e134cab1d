"""The model of service in plain NumPy: what a cycle of effective stress does to each crack plane.

`kernel.py` compiles the same equations for the built-in criteria. This module is what the tests
compare it with, and what serves an effective stress that a user has written.

A flaw is ranked by its *level* u, the risk density that counts it and all worse flaws (Batdorf and
Crose, 1974). A plane under the effective stress se breaks the flaws up to the level

    u = kbar * (se / s0)**m.

Levels compare flaws across temperatures, and are handled as their logarithms, L = ln u. Service
starts from the cycle's highest level, L0. Followed back in time from the end of service, the level
of the flaw that just survives rises by the power law of crack growth (Wiederhorn, 1974), applied
instant by instant as in Nemeth, Jadaan and Gyekenyesi, NASA/TP-2005-212505. With k = (N - 2) / m,

    d(L - L0)/dt = sum over the instants of share * se**2 / (k * B) * exp(k * (L_instant - L)).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.types import Array, Values
from ..materials import Local
from .threshold import log_law, log_threshold_factor

#: Risk densities stop at e**600, long after the reliability has reached 0, so that sums are finite.
LOG_CEILING = 600.0
#: Stands for the logarithm of a stress of zero.
LOG_ZERO = -1e4
#: Where k varies, a step in L is at most this over the range of k, and 3 over k itself. A step's
#: time is then off by at most STEP_BY_SPREAD**2 / 48, or 0.2%.
STEP_BY_SPREAD = 0.3
#: After this many steps the fastest-falling terms have died out, and the step is doubled.
STEPS_PER_DOUBLING = 200
#: The speed of growth on a plane that carries no stress, so that it needs no special case.
_STILL = 1e-150


class Levels(NamedTuple):
    """The logarithms of flaw levels on some planes of some points."""

    #: (plane, point): the highest level of the cycle, without a threshold.
    start: Array
    #: (hours, plane, point): the level after each service time, without a threshold.
    grown: Array
    #: (hours, plane, point): the cycle's highest `log_law` after growth. Empty with no threshold.
    law: Array
    #: (plane, point): the instant that has the highest level, or with a threshold the highest law.
    instant: Array


def flaw_levels(
    effective: Array,
    local: Local,
    log_kbar: Values,
    shares: Array,
    hours: Array,
    uniaxial_peak: float = 1.0,
) -> Levels:
    """Find the level that each plane reaches in service.

    Args:
        effective: (plane, instant, point) effective stresses in MPa.
        local: The material's values, each a number or (instant, point).
        log_kbar: ln kbar, a number or (instant, point).
        shares: (instant,) the share of the service time that each instant stands for.
        hours: (hours,) the service times.
        uniaxial_peak: The largest effective stress on any plane under a unit uniaxial tension.
    """
    log_stress, level = log_levels(effective, local, log_kbar)
    start, instant = level.max(axis=1), level.argmax(axis=1)
    rise = np.zeros((hours.size, *start.shape))
    if hours.any():
        times = hours[:, None, None]
        for elapsed, risen, speed, slope in _march(log_stress, level, local, shares):
            if not (going := elapsed <= times).any():
                break
            more = np.log1p(slope * speed * np.maximum(times - elapsed, 0)) / slope
            rise = np.where(going, risen + more, rise)
    law = np.zeros((0, *start.shape))
    if np.any(local.threshold):
        log_grown = np.minimum(log_stress + rise[:, :, None] / local.modulus, 300)
        by_instant = log_law(np.exp(log_grown) / uniaxial_peak, local)
        law, instant = by_instant.max(axis=2), by_instant[0].argmax(axis=1)
    return Levels(start, start + rise, law, instant)


def hours_to_rise(
    effective: Array, local: Local, log_kbar: Values, shares: Array, rise: Array
) -> Array:
    """Return the (plane, point) service times in which the levels' logarithms climb by `rise`."""
    hours = np.zeros_like(rise)
    for elapsed, risen, speed, slope in _march(
        *log_levels(effective, local, log_kbar), local, shares
    ):
        if not (going := (risen <= rise) & (elapsed < 1e30)).any():
            break
        more = np.expm1(np.minimum(slope * (rise - risen), 200)) / (slope * speed)
        hours = np.where(going, elapsed + more, hours)
    return hours


def density(level: Array) -> Array:
    """Return the risk density of a level's logarithm: 0 with no stress, and never infinite."""
    return np.exp(level.clip(-LOG_CEILING, LOG_CEILING)) * (level > -LOG_CEILING)


def plane_densities(
    effective: Array,
    local: Local,
    log_kbar: Values,
    shares: Array,
    hours: Array,
    uniaxial_peak: float | None = 1.0,
) -> Array:
    """Return the (hours, plane, point) risk density. The arguments are those of `flaw_levels`.

    With a threshold, the worst of these planes stands for the point's worst. A `uniaxial_peak` of
    None makes the planes principal stresses, each of which meets the threshold on its own.
    """
    found = flaw_levels(effective, local, log_kbar, shares, hours, uniaxial_peak or 1.0)
    if not found.law.size or uniaxial_peak is None:
        return density(found.law if found.law.size else found.grown)
    _, level = log_levels(effective, local, log_kbar)
    factor = log_threshold_factor(found.law.max(axis=1)[:, None, None], local)
    return density((level + factor).max(axis=2) + found.grown - found.start)


def log_levels(effective: Array, local: Local, log_kbar: Values) -> tuple[Array, Array]:
    """Return ln se and L, both as (plane, instant, point)."""
    log_stress = np.log(effective, out=np.full(effective.shape, LOG_ZERO), where=effective > 0)
    return log_stress, log_kbar + local.modulus * (log_stress - np.log(local.scale))


def _march(
    log_stress: Array, level: Array, local: Local, shares: Array
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Integrate the growth law in steps of L, and yield the state at the start of each step.

    The state is the time so far, the rise in L, dL/dt, and the slope with which ln(dL/dt) falls
    within the step, each as (plane, point). With a constant k one step is exact for all time.
    """
    k = np.broadcast_to((local.fatigue_n - 2) / local.modulus, level.shape[1:])
    below = level - level.max(axis=1, keepdims=True)
    rates = np.exp(k * below + 2 * log_stress) * shares[:, None] / (k * local.fatigue_b)
    least, most = k.min(axis=0), k.max(axis=0)
    speed = rates.sum(axis=1) + _STILL
    elapsed, risen = np.zeros((2, *speed.shape))
    if (least == most).all():
        yield elapsed, risen, speed, least
        return
    step = 1 / np.maximum(most / 3, (most - least) / STEP_BY_SPREAD)
    while True:
        decay = np.exp(-k * step)
        for _ in range(STEPS_PER_DOUBLING):
            rates *= decay
            slower = rates.sum(axis=1) + _STILL
            slope = np.maximum(np.log(speed / slower) / step, least)
            yield elapsed, risen, speed, slope
            elapsed = elapsed + np.expm1(np.minimum(slope * step, 200)) / (slope * speed)
            risen, speed = risen + step, slower
        step = 2 * step
