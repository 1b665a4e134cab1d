"""Design answers: the load and the service time at which reliability falls to a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..core.settings import HORIZON
from ..core.stress.history import StressHistory
from ..core.types import Array
from .model import Model
from .part import case_risks, risk_only
from .result import CriterionResult, DesignLimit, ServiceCurve
from .runner import Runner
from .sampling import Diagnostics
from .search import Search, find_limit, log_excess, run_together

SCOPES = ("tube", "receiver")
#: A search ends when the risk is this close below the target, relatively.
_TOLERANCE = 1e-7
_LOAD_RANGE = (math.log(1e-25), math.log(1e25))
#: In hours. A life that is shorter than the first counts as 0.
_LIFE_RANGE = (math.log(1e-12), math.log(HORIZON))
#: A criterion, a scope, and the setting that is sought.
_Key = tuple[str, str, str]


def service_curves(runner: Runner, model: Model, hours: Array) -> dict[str, ServiceCurve]:
    """Return each criterion's risk at each of the service times, from one pass over the parts."""
    worst, total = worst_and_total(runner, partial(case_risks, model=model, hours=hours))
    return {name: ServiceCurve(hours, worst[i], total[i]) for i, name in enumerate(model.names)}


def design_limits(
    runner: Runner, model: Model, found: dict[str, CriterionResult], target: float
) -> dict[str, dict[str, DesignLimit]]:
    """Return, by criterion and scope, the load factor and the life at which the risk is `target`.

    Loads are sought at the model's service time, and lives at its load. Any proof test stays as it
    was given. Both are sought by their logarithms, in which ln(risk) is nearly a straight line.
    """
    searches: dict[_Key, Search] = {}
    for name, result in found.items():
        for scope, risk in zip(SCOPES, (result.worst.risk, result.risk), strict=True):
            excess = log_excess(risk, target)
            start = [(math.log(model.settings.load_factor), excess)]
            searches[name, scope, "load_factor"] = find_limit(
                start, model.least_modulus, _LOAD_RANGE, _TOLERANCE
            )
            if model.can_grow:
                hours = model.settings.service_time
                first = hours or (1e-12 if excess > 0 else 1e4)
                searches[name, scope, "service_time"] = life_search(
                    model, first, excess if hours else None, _TOLERANCE
                )
    answers = run_together(searches, partial(_excesses, runner, model, target))
    limits = {key: math.exp(x) for key, x in answers.items()}
    return {
        name: {
            scope: DesignLimit(
                limits[name, scope, "load_factor"], limits.get((name, scope, "service_time"))
            )
            for scope in SCOPES
        }
        for name in model.names
    }


def life_search(model: Model, hours: float, excess: float | None, tolerance: float) -> Search:
    """Return a search for ln(life) that starts at these hours, where the excess may be known.

    Once cracks have grown, the risk goes as the time to the power m / (N - 2).
    """
    exponents = [flaws.fatigue_n.values for flaws in model.populations.values() if flaws.fatigue_n]
    slope = model.least_modulus / (max(map(max, exponents)) - 2)
    return find_limit([(math.log(hours), excess)], slope, _LIFE_RANGE, tolerance)


def worst_and_total(
    runner: Runner, task: Callable[[StressHistory, Diagnostics], Array]
) -> tuple[Array, Array]:
    """Return the worst tube's and the receiver's value of each risk that `task` gives."""
    worst = total = np.zeros(())
    for risk, multiplier in runner.map(partial(_with_multiplier, task=task)):
        worst, total = np.maximum(worst, risk), total + multiplier * risk
    return worst, total


def _with_multiplier(
    history: StressHistory,
    diagnostics: Diagnostics,
    task: Callable[[StressHistory, Diagnostics], Array],
) -> tuple[Array, float]:
    return task(history, diagnostics), history.multiplier


def _excesses(
    runner: Runner, model: Model, target: float, guesses: dict[_Key, float]
) -> dict[_Key, float]:
    """Return the excess at every guess, from one pass over the parts."""
    loads = sorted({(n, x) for (n, _, setting), x in guesses.items() if setting == "load_factor"})
    lives = sorted({(n, x) for (n, _, setting), x in guesses.items() if setting == "service_time"})
    task = partial(_trial_risks, model=model, loads=loads, lives=lives)
    risks = dict(zip(SCOPES, worst_and_total(runner, task), strict=True))
    trials = [("load_factor", *each) for each in loads] + [
        ("service_time", *each) for each in lives
    ]
    return {
        (name, scope, setting): log_excess(risks[scope][trials.index((setting, name, x))], target)
        for (name, scope, setting), x in guesses.items()
    }


def _trial_risks(
    history: StressHistory,
    diagnostics: Diagnostics,
    model: Model,
    loads: Sequence[tuple[str, float]],
    lives: Sequence[tuple[str, float]],
) -> Array:
    """Return one tube's risk at each criterion's ln(load factor), and then at its ln(hours).

    Trial loads are not the user's, so what they meet gives no warning.
    """
    models = (model.narrowed([name], load_factor=math.exp(x)) for name, x in loads)
    risks = [risk_only(history, Diagnostics(), each) for each in models]
    for name in dict.fromkeys(name for name, _ in lives):
        hours = np.exp([x for other, x in lives if other == name])
        risks.append(case_risks(history, diagnostics, model.narrowed([name]), hours)[0])
    return np.concatenate(risks)
