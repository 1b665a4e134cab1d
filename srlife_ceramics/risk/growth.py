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
from .quadrature import NEGLIGIBLE

#: The speed given to a plane that carries no stress, so that it needs no special case.
_STILL = 1e-150
_STEPS_PER_DOUBLING = 200


def grow(levels: Array, stress: Array, k: Values, pace: Values, hours: Array) -> Array:
    """(hours, point, plane): the rise in ln(level) over each service time.

    `levels` (instant, point, plane) is ln(level) less its maximum over the instants, `stress` is
    se, and `pace` is each instant's share of the cycle over B.
    """
    rates = k * levels
    np.exp(np.maximum(rates, NEGLIGIBLE, out=rates), out=rates)
    rates *= stress
    rates *= stress
    times = hours[:, None, None]
    if not isinstance(k, np.ndarray):
        weights = np.broadcast_to(pace, (*levels.shape[:-1], 1))[..., 0]
        return np.log1p(np.einsum("tp,tpq->pq", weights, rates) * times) / k
    rates *= pace / k
    return _march(rates, k, times)


def _march(rates: Array, k: Array, times: Array) -> Array:
    """Integrate time against L step by step, then read off L at the times.

    Within a step dL/dt is taken as one exponential in L. That is exact where k is constant, and
    otherwise misses the step's time by at most (step * range of k)**2 / 48, here 0.2%.
    """
    least, most = k.min(axis=0), k.max(axis=0)
    step = 1 / np.maximum(most / 3, (most - least) / 0.3)
    speed = rates.sum(axis=0) + _STILL
    elapsed, rise = np.zeros_like(speed), np.zeros_like(speed)
    knots: list[tuple[Array, ...]] = []
    while not knots or elapsed.min() <= times.max():
        if len(knots) % _STEPS_PER_DOUBLING == 0:
            # By now the terms that fall fastest are gone, and with them the need for short steps.
            step = np.minimum(2 * step, 3 / least) if knots else step
            decay = np.exp(-k * step)
        rates *= decay
        slower = rates.sum(axis=0) + _STILL
        slope = np.maximum(np.log(speed / slower) / step, least)
        knots.append((elapsed, rise, speed, slope))
        elapsed = elapsed + np.expm1(slope * step) / (slope * speed)
        speed, rise = slower, rise + step
    table: Array = np.array(knots)
    passed = np.stack([(table[:, 0] <= time).sum(axis=0) - 1 for time in times])
    elapsed, rise, speed, slope = (np.take_along_axis(table[:, i], passed, 0) for i in range(4))
    return rise + np.log1p(slope * speed * (times - elapsed)) / slope
