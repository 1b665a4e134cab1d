"""Design answers: the load and the service time at which reliability falls to a target."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from functools import partial

import numpy as np

from .._types import Array
from ..errors import ComputationError
from ..history import StressHistory
from ..result import DesignLimit, ServiceCurve
from ..settings import HORIZON
from .model import Model
from .part import risk_only, service_life
from .runner import Runner
from .sampling import Extremes

SCOPES = ("tube", "receiver")
#: The search ends when the risk is this close below the target, relatively.
_TOLERANCE = 1e-7
_LOAD_RANGE = (math.log(1e-25), math.log(1e25))
_LIFE_LADDER = np.concatenate([[0], np.geomspace(1e-9, HORIZON, 13)])

#: Yields ln(x), is sent ln(risk / target) there, and returns the x that meets the target.
_Search = Generator[float, float, float]


def service_curves(runner: Runner, model: Model, hours: Array) -> dict[str, ServiceCurve]:
    """One pass over the parts, in which all the times share the effective stresses."""
    worst, total = _worst_and_total(runner, partial(_curve, model=model, hours=hours))
    return {name: ServiceCurve(hours, worst[i], total[i]) for i, name in enumerate(model.names)}


def design_limits(
    runner: Runner, model: Model, reliability: float
) -> dict[str, dict[str, DesignLimit]]:
    """By criterion and scope. Loads are sought at the model's service time, lives at its load."""
    target = -math.log(reliability)
    slope = min(min(flaws.modulus.values) for flaws in model.populations.values())
    start = math.log(model.settings.load_factor)
    searches: dict[tuple[str, str, str], _Search] = {
        (name, scope, "load_factor"): _load_search(start, slope)
        for name in model.names
        for scope in SCOPES
    }
    answers: dict[tuple[str, str, str], float] = {}
    if all(flaws.can_grow for flaws in model.populations.values()):
        for name, curve in service_curves(runner, model, _LIFE_LADDER).items():
            for scope, risks in zip(SCOPES, (curve.worst_tube_risk, curve.risk), strict=True):
                key = (name, scope, "service_time")
                if risks[0] > target or risks[-1] <= target:
                    answers[key] = 0.0 if risks[0] > target else math.inf
                else:
                    searches[key] = _life_search(risks, target)
    answers |= _run_together(runner, model, searches, target)
    return {
        name: {
            scope: DesignLimit(
                answers[name, scope, "load_factor"], answers.get((name, scope, "service_time"))
            )
            for scope in SCOPES
        }
        for name in model.names
    }


def _run_together(
    runner: Runner, model: Model, searches: dict[tuple[str, str, str], _Search], target: float
) -> dict[tuple[str, str, str], float]:
    """Advance all the searches by one step in each pass over the parts."""
    answers = {}
    guesses = {key: next(search) for key, search in searches.items()}
    while guesses:
        trials = list({(name, setting, x): None for (name, _, setting), x in guesses.items()})
        models = [model.narrowed([name], **{setting: math.exp(x)}) for name, setting, x in trials]
        by_scope = _worst_and_total(runner, partial(_trials, models=models))
        for key, x in list(guesses.items()):
            name, scope, setting = key
            risk = by_scope[SCOPES.index(scope)][trials.index((name, setting, x))]
            try:
                guesses[key] = searches[key].send(_excess(risk, target))
            except StopIteration as found:
                answers[key] = found.value
                del guesses[key]
    return answers


def _load_search(x: float, slope: float) -> _Search:
    """Step along the power law until the target is met or enclosed."""
    y = yield x
    while not _met(y):
        step = -(y + _TOLERANCE / 2) / slope if math.isfinite(y) else math.log(8)
        new_x = min(max(x + step, _LOAD_RANGE[0]), _LOAD_RANGE[1])
        if new_x == x:
            return math.inf if y < 0 else 0.0
        new_y = yield new_x
        if (new_y > 0) != (y > 0) and not _met(new_y):
            low, high = sorted([(x, y), (new_x, new_y)])
            return (yield from _close_in(low, high))
        if math.isfinite(y) and math.isfinite(new_y):
            slope = max((new_y - y) / (new_x - x), slope / 2)
        x, y = new_x, new_y
    return math.exp(x)


def _life_search(risks: Array, target: float) -> _Search:
    after = int(np.argmax(risks > target))
    low, high = (
        (math.log(max(_LIFE_LADDER[i], 1e-30)), _excess(risks[i], target))
        for i in (after - 1, after)
    )
    return _close_in(low, high)


def _close_in(low: tuple[float, float], high: tuple[float, float]) -> _Search:
    """The secant method, kept inside a bracket. It ends on the safe side of the target."""
    (x0, y0), (x1, y1) = low, high
    left, right = x0, x1
    for attempt in range(200):
        x = math.nan
        if math.isfinite(y0) and math.isfinite(y1) and y0 != y1 and attempt % 8 != 7:
            x = x1 - (y1 + _TOLERANCE / 2) * (x1 - x0) / (y1 - y0)
        if not left < x < right:
            x = (left + right) / 2
        y = yield x
        left, right = (left, x) if y > 0 else (x, right)
        if _met(y) or right - left < 1e-10:
            return math.exp(left)
        (x0, y0), (x1, y1) = (x1, y1), (x, y)
    raise ComputationError("The search for the target reliability did not converge.")


def _met(excess: float) -> bool:
    return -_TOLERANCE <= excess <= 0


def _excess(risk: float, target: float) -> float:
    return math.log(risk) - math.log(target) if risk > 0 else -math.inf


def _worst_and_total(runner: Runner, task: partial[tuple[Array, float]]) -> tuple[Array, Array]:
    worst = total = np.zeros(())
    for risk, multiplier in runner.map(task):
        worst, total = np.maximum(worst, risk), total + multiplier * risk
    return worst, total


def _curve(
    history: StressHistory, extremes: Extremes, model: Model, hours: Array
) -> tuple[Array, float]:
    return service_life(history, model, hours, extremes).sum(axis=-1), history.multiplier


def _trials(history: StressHistory, _: Extremes, models: Sequence[Model]) -> tuple[Array, float]:
    """Trial loads are not the user's, so what they meet gives no warning."""
    return np.concatenate([risk_only(history, m, Extremes()) for m in models]), history.multiplier
