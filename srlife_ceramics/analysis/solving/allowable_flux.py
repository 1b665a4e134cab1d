"""The largest factor on a design's flux that meets a target and every limit, by solving again.

Risk need not fall with the flux: where the outlet is held, less flux means less flow and a poorer
film. So the factor is first scanned both ways from 1, until the risk is too high and rising in
turbulent flow. The last crossing of the target is then narrowed down. A factor that breaks a limit
counts as an infinite risk, so that the edge of a limit is found by bisection.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...core.errors import CodedWarning, InputError
from ...thermoelastic.warnings import LIMIT_CODES, first_of_each_code
from ..model import Model
from ..part import risk_only
from ..result import AllowableFlux, CriterionResult
from ..runner import Runner
from ..search import find_limit, log_excess, run_together
from ..targets import worst_and_total
from .solved import SolvedInput

#: In the logarithm of the factor: the range that is searched, and the scan's steps.
_LOWEST, _HIGHEST = math.log(0.02), math.log(50)
_SHORTEST_STEP, _LONGEST_STEP = 0.1, 0.4
#: The risk at the answer is within this share below the target.
_TOLERANCE = 0.005
#: The edge of a limit is found to within this share of the flux.
_LIMIT_TOLERANCE = 0.005
#: The scan ends where less flux has made the risk this many times its least.
_HOPELESS = math.log(30)
#: The limits that less flux cures if the outlet is held, since the flow then falls with it.
_FLOW_CODES = {"drop-exceeds-pressure", "fluid-too-fast", "gas-near-choking"}


def allowable_fluxes(
    runner: Runner,
    model: Model,
    found: dict[str, CriterionResult],
    solved: SolvedInput,
    scope: str,
    limits: Mapping[str, Any] | None = None,
) -> tuple[dict[str, AllowableFlux], list[CodedWarning]]:
    """Find the largest flux that a design can take.

    Args:
        runner: Runs a task on every tube.
        model: The criteria, the material and the target.
        found: The result by each criterion at the design's own flux.
        solved: The design, solved at its own flux.
        scope: Whether the target is for the worst "tube" or for the "receiver".
        limits: The user's limits on `SolvedInput.maxima`.

    Returns:
        The answer by each criterion, and the warnings that a plain run at an answer would add.
    """
    trials = _Trials(runner, model, found, solved, scope, limits or {})
    trials.scan()
    answers = {name: trials.answer(model.names[i:]) for i, name in enumerate(model.names)}
    known, warnings = {each.code for each in solved.source.warnings}, []
    for scale in filter(None, (answer.scale for answer in answers.values())):
        nearest = min(trials.warnings, key=lambda x: abs(x - math.log(scale)))
        for warning in trials.warnings[nearest]:
            if warning.code in trials.waived:
                text = (
                    "The allowable flux ignores a limit that the design already breaks at its own "
                    f"flux, so mend that first. At {math.exp(nearest):.3g} times the flux, "
                )
                warnings.append(CodedWarning("flux-limit-ignored", text + warning))
            elif warning.code not in known:
                warnings.append(warning.prefixed(f"At {math.exp(nearest):.3g} times the flux, "))
    return answers, first_of_each_code(warnings)


class _Trials:
    """The solves of one search. Here x is ln(factor), and an excess is ln(risk / target)."""

    def __init__(
        self,
        runner: Runner,
        model: Model,
        found: dict[str, CriterionResult],
        solved: SolvedInput,
        scope: str,
        limits: Mapping[str, Any],
    ):
        self.runner, self.model, self.solved, self.scope = runner, model, solved, scope
        self.target, self.limits = model.target_risk or 0.0, limits
        self.holds_outlet = solved.problem.receivers[0].paths[0].outlet is not None
        #: The limits that the design breaks at its own flux, and that need another cure.
        self.waived = {each.code for each in solved.source.warnings} & LIMIT_CODES
        self.waived -= _FLOW_CODES if self.holds_outlet else set()
        #: By x, the warnings of each solve that succeeded, and a limit that it breaks or None.
        self.warnings: dict[float, Iterable[CodedWarning]] = {0.0: solved.source.warnings}
        self.broken = {0.0: self._broken_limit(solved)}
        #: By criterion and x, the excess. It is infinite where there is no solution.
        self.excess = {n: {0.0: self._excess(c.worst.risk, c.risk)} for n, c in found.items()}

    def seen(self, name: str) -> dict[float, float]:
        """Return a criterion's excess by rising x. It is infinite where a limit is broken."""
        found = sorted(self.excess[name].items())
        return {x: math.inf if self.broken.get(x) else y for x, y in found}

    def scan(self) -> None:
        """Step up and then down from the design's own flux, for all the criteria together.

        Each step aims at the nearest crossing, by the slope of the last one. The first takes the
        risk to go as the flux to the power m.
        """
        steepest = 1.2 * max(max(f.modulus.values) for f in self.model.populations.values())
        directions = [(1, _HIGHEST), (-1, _LOWEST)]
        if all(each[0.0] > 0 for each in self.excess.values()):
            directions.reverse()  # The way down may show that there is no need to go up.
        for sign, end in directions:
            x, slopes = 0.0, dict.fromkeys(self.excess, steepest)
            while x != end and (names := [n for n in self.excess if self._goes_on(n, sign)]):
                before = {name: self.seen(name)[x] for name in names}
                nearest = min(abs(before[name]) / slopes[name] for name in names)
                step = min(max(nearest, _SHORTEST_STEP), _LONGEST_STEP)
                self.look(x := min(max(x + sign * step, _LOWEST), _HIGHEST), names)
                for name in names:
                    change = abs(self.seen(name)[x] - before[name]) / step
                    slopes[name] = min(max(change, 1), steepest) if change >= 0 else steepest

    def _goes_on(self, name: str, sign: int) -> bool:
        """Return whether the scan needs a step above (+1) or below (-1) those that it has made."""
        places, excess = zip(*self.seen(name).items(), strict=True)
        if sign > 0:
            is_falling = len(excess) < 2 or excess[-1] < excess[-2]
            is_laminar = any(w.code == "laminar-flow" for w in self.warnings.get(places[-1], ()))
            may_fall = is_falling or (is_laminar and self.holds_outlet)
            return excess[-1] <= 0 or (may_fall and math.isfinite(excess[-1]))
        if math.isinf(least := min(excess)):
            return bool(self.broken.get(places[0]))
        return least > 0 and excess[0] < least + _HOPELESS

    def answer(self, names: Sequence[str]) -> AllowableFlux:
        """Return the answer by the first of `names`. The others are assessed in its solves too."""
        name = names[0]
        for _ in range(4):
            if min(self.seen(name).values()) <= 0 or not self._nearer_the_least(names):
                break
        if min(self.seen(name).values()) > 0:
            return self._best(name)
        while True:
            seen = self.seen(name)
            low = max(x for x, y in seen.items() if y <= 0)
            if (high := min((x for x in seen if x > low), default=None)) is None:
                return AllowableFlux(math.exp(low), limit="search")
            if math.isfinite(seen[high]) or seen[low] >= -_TOLERANCE:
                break
            if high - low < _LIMIT_TOLERANCE:
                return AllowableFlux(math.exp(low), limit=self.broken.get(high) or "temperature")
            self.look((low + high) / 2, names)

        def excess(guess: dict[str, float]) -> dict[str, float]:
            self.look(guess[name], names)
            return {name: self.seen(name)[guess[name]]}

        start = [(low, seen[low]), (high, seen[high])]
        search = find_limit(start, 1.0, (_LOWEST, _HIGHEST), _TOLERANCE, narrowest=1e-4)
        return AllowableFlux(math.exp(run_together({name: search}, excess)[name]))

    def _best(self, name: str) -> AllowableFlux:
        """Return the least risk that was found, and a limit if one stands in the target's way."""
        seen, excess = self.seen(name), self.excess[name]
        best = min(seen, key=lambda x: (seen[x], excess[x]))
        limit = self.broken.get(
            best if min(excess.values()) > 0 else min(seen, key=excess.__getitem__)
        )
        risk = self.target * math.exp(excess[best])
        return AllowableFlux(None, math.exp(best), risk, limit, math.exp(min(seen)))

    def _nearer_the_least(self, names: Sequence[str]) -> bool:
        """Halve the wider side of the least risk so far, unless no target can be met there."""
        seen = self.seen(names[0])
        places = list(seen)
        i = places.index(best := min(places, key=seen.__getitem__))
        around = places[max(i - 1, 0) : i + 2]
        other = max(around, key=lambda x: abs(x - best))
        # Between its neighbours, a smooth valley falls less below its best point than they rise.
        is_hopeless = max(seen[x] for x in around) < 2 * seen[best] and abs(other - best) < 0.25
        if abs(other - best) < 0.03 or best == _LOWEST or math.isinf(seen[best]) or is_hopeless:
            return False
        self.look((best + other) / 2, names)
        return True

    def _broken_limit(self, solved: SolvedInput) -> str | None:
        """Return the name of a limit that a solve breaks, or None."""
        over = [f"max-{key}" for key, most in self.limits.items() if solved.maxima[key] > most]
        codes = {each.code for each in solved.source.warnings} & LIMIT_CODES - self.waived
        return next(iter([*over, *sorted(codes)]), None)

    def look(self, x: float, names: Sequence[str]) -> None:
        """Solve at the factor e**x, assess every tube, and keep each criterion's excess."""
        first, model, test = self.solved, self.model.narrowed(list(names)), self.model.proof
        modulus, hold = first.solutions[0].setup.modulus, model.settings.hold_temperature
        try:
            trial = SolvedInput.of(first.problem.with_flux(math.exp(x)), modulus, hold)
            self.warnings[x], self.broken[x] = trial.source.warnings, self._broken_limit(trial)
            if test is not None and test.kind != "pressure":
                # The proof stays as it was given: it must not grow with the flux. It is solved
                # again only so that its stresses are known at this trial's sample points.
                loads = trial.at_same_points(first.proof or first.problem, hold)
                model = replace(model, proof=test.with_loads(trial.source, loads))
            runner = replace(self.runner, source=trial.source, diagnostics={})
            risks = worst_and_total(runner, partial(risk_only, model=model))
            excess = dict(zip(names, map(self._excess, *risks), strict=True))
        except InputError:  # Too hot for a table, or too little light to reach the outlet.
            excess = dict.fromkeys(names, math.inf)
        for name in names:
            self.excess[name][x] = excess[name]

    def _excess(self, worst: float, total: float) -> float:
        return log_excess(max(worst if self.scope == "tube" else total, 1e-300), self.target)
