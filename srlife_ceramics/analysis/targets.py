"""Design answers: the load and the service time at which reliability falls to a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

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
    modulus = _common_modulus(model, found)
    answers = run_together(searches, partial(_excesses, runner, model, target, modulus))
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


class _Trial(NamedTuple):
    """One risk that a search asks for: that of a criterion at a load factor, after some hours."""

    name: str
    load_factor: float
    #: None for the worst instant.
    hours: float | None


def _excesses(
    runner: Runner, model: Model, target: float, modulus: float | None, guesses: dict[_Key, float]
) -> dict[_Key, float]:
    """Return the excess at every guess, from one pass over the parts.

    With a `_common_modulus` m, the risk at F times the stress is R(F, t) = F**m R(1, F**2 t). Each
    load is then tried as another service time, and shares the work on the crack planes.
    """
    load, hours = model.settings.load_factor, model.settings.service_time
    trials, offsets = {}, dict.fromkeys(guesses, 0.0)
    for key, x in guesses.items():
        name, _, setting = key
        if setting == "service_time":
            trials[key] = _Trial(name, load, math.exp(x))
        elif modulus and hours:
            trials[key] = _Trial(name, load, hours * (math.exp(x) / load) ** 2)
            offsets[key] = modulus * (x - math.log(load))
        else:
            trials[key] = _Trial(name, math.exp(x), hours)
    distinct = sorted(set(trials.values()), key=_shared_work)
    task = partial(_trial_risks, model=model, trials=distinct)
    risks = dict(zip(SCOPES, worst_and_total(runner, task), strict=True))
    return {
        key: log_excess(risks[key[1]][distinct.index(trial)], target) + offsets[key]
        for key, trial in trials.items()
    }


def _common_modulus(model: Model, found: dict[str, CriterionResult]) -> float | None:
    """Return m if every risk is a pure power of the stress, and is far from overflow; or None."""
    moduli = {m for flaws in model.populations.values() for m in flaws.modulus.values}
    has_threshold = any("threshold" in flaws.tables(False) for flaws in model.populations.values())
    is_in_range = all(1e-100 < result.worst.risk < 1e100 for result in found.values())
    is_power = len(moduli) == 1 and not has_threshold and model.proof is None
    return model.least_modulus if is_power and is_in_range else None


def _shared_work(trial: _Trial) -> tuple[str, float, bool]:
    """Return a key that is the same for trials which differ only in how long cracks grow."""
    return trial.name, trial.load_factor, bool(trial.hours)


def _trial_risks(
    history: StressHistory, diagnostics: Diagnostics, model: Model, trials: Sequence[_Trial]
) -> Array:
    """Return one tube's risk in each trial.

    Loads other than the user's give no warning of what they meet.
    """
    risks = []
    for (name, load, grows), group in groupby(trials, _shared_work):
        narrowed = model.narrowed([name], load_factor=load)
        met = diagnostics if load == model.settings.load_factor else Diagnostics()
        if grows:
            risks.append(case_risks(history, met, narrowed, np.array([t.hours for t in group]))[0])
        else:
            risks.append(risk_only(history, met, narrowed))
    return np.concatenate(risks)
