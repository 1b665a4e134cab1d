"""The one root finder behind every load, life, flux, proof level and bound.

A pass over the tubes is dear, but can try several values at once. So each search is a generator
that yields where it wants to look, and is sent what was found there. SciPy's solvers call their
function themselves, so they could neither share passes nor start from values that are known.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from typing import TypeVar

from ..core.errors import ComputationError

_Key = TypeVar("_Key", bound=Hashable)
#: Yields x, is sent the excess there, and returns the x that meets the target. The excess rises
#: with x, and is about ln(risk / target).
Search = Generator[float, float, float]


def run_together(
    searches: Mapping[_Key, Search], excess: Callable[[dict[_Key, float]], Mapping[_Key, float]]
) -> dict[_Key, float]:
    """Advance all the searches by one step in each call of `excess`, and return their answers."""
    answers: dict[_Key, float] = {}
    found: Mapping[_Key, float] = {}
    while True:
        guesses = {}
        for key in [key for key in searches if key not in answers]:
            try:
                guesses[key] = searches[key].send(found[key]) if found else next(searches[key])
            except StopIteration as end:
                answers[key] = end.value
        if not guesses:
            return answers
        found = excess(guesses)


def find_limit(
    start: Sequence[tuple[float, float | None]],
    slope: float,
    limits: tuple[float, float],
    tolerance: float,
    narrowest: float = 1e-10,
) -> Search:
    """Search for the largest x whose excess is not positive.

    This is the secant method, kept inside a bracket once it has one (Dekker, 1969). The answer is
    always an x at which the excess was worked out, and it lies on the safe side of the target.

    Args:
        start: The first places to look, each with its excess, or with None if that is not known.
        slope: A first estimate of how fast the excess rises with x.
        limits: The range of x. Beyond it, the answer is infinite.
        tolerance: The search ends when the excess is within this much below 0.
        narrowest: The search also ends when the bracket is this narrow.
    """
    meets, misses, jump = -math.inf, math.inf, 2.0
    queue, last_x, last_y = list(start), math.nan, math.nan
    for attempt in range(200):
        x, known = queue.pop(0)
        y = (yield x) if known is None else known
        meets, misses = (meets, x) if y > 0 else (x, misses)
        if -tolerance <= y <= 0 or misses - meets < narrowest:
            return meets
        if misses <= limits[0] or meets >= limits[1]:
            return -math.inf if y > 0 else math.inf
        is_enclosed = math.isfinite(misses - meets)
        if math.isfinite(y - last_y):
            slope = max((y - last_y) / (x - last_x), 1e-300 if is_enclosed else slope / 8)
        last_x, last_y = x, y
        if math.isfinite(y):
            x -= (y + tolerance / 2) / slope
        else:
            x, jump = x - math.copysign(jump, y), 2 * jump
        if is_enclosed and (not meets < x < misses or attempt % 8 == 7):
            x = (meets + misses) / 2
        queue = queue or [(min(max(x, limits[0]), limits[1]), None)]
    raise ComputationError("The search for the target reliability did not converge.")


def log_excess(risk: float, target: float) -> float:
    """Return ln(risk / target), which is minus infinity for no risk."""
    return math.log(risk) - math.log(target) if risk > 0 else -math.inf
