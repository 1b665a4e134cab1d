"""Slow crack growth under a repeated cycle, followed back in time from the end of service.

A flaw is ranked by its level u: the risk density that counts it and all worse flaws. At an
instant with modulus m, exponent N and k = (N - 2) / m, a plane under se is at level
kbar * (se / s0)**m, and the weakest flaw that survives obeys

    d(u**k)/dt = (kbar * (se / s0)**m)**k * se**2 / B.

Service starts from the highest level of the cycle. Averaged over the cycle, and with L = ln u,

    dL/dt = sum over the instants of rate * exp(-k * (L - L0)).
"""

import numpy as np

from .._types import Array, Values
from .quadrature import NEGLIGIBLE, TINY


def grow(levels: Array, stress: Array, k: Values, pace: Values, hours: Array) -> Array:
    """(hours, ...): the rise in ln(level) over each service time.

    `levels` (instant, ...) is ln(level) less its maximum over the instants, `stress` is se, and
    `pace` is each instant's share of the cycle over B.
    """
    rates = np.exp(np.maximum(k * levels, NEGLIGIBLE))
    rates *= stress
    rates *= stress
    rates *= pace / k
    times = hours.reshape(-1, *[1] * (levels.ndim - 1))
    if not isinstance(k, np.ndarray):
        return np.log1p(k * rates.sum(axis=0) * times) / k
    return _march(rates, k, times)


def _march(rates: Array, k: Array, times: Array) -> Array:
    """Integrate time against L in equal steps, then read off L at the times.

    Within a step dL/dt is taken as one exponential in L, which is exact where k is constant.
    """
    step = 0.5 / k.max(axis=0)
    decay = np.exp(-k * step)
    speed = rates.sum(axis=0) + TINY
    elapsed = np.zeros_like(speed)
    starts, speeds, slopes = [], [], []
    while True:
        rates *= decay
        slower = rates.sum(axis=0) + TINY
        slope = np.maximum(np.log(speed / slower) / step, k.min(axis=0))
        starts.append(elapsed)
        speeds.append(speed)
        slopes.append(slope)
        elapsed = elapsed + np.expm1(slope * step) / (slope * speed)
        speed = slower
        if elapsed.min() > times.max():
            break
    passed = np.stack([(np.array(starts) <= time).sum(axis=0) - 1 for time in times])
    start, speed, slope = (
        np.take_along_axis(np.array(x), passed, 0) for x in (starts, speeds, slopes)
    )
    return passed * step + np.log1p(slope * speed * (times - start)) / slope
