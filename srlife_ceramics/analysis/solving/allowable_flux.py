"""The largest factor on a design's flux that meets a target, found by solving again.

Risk need not fall with the flux: where the outlet is held, less flux means less flow and a poorer
film. So the factor is scanned downwards from where the risk is too high and rising, and the flow is
turbulent. The scan ends far up the other side of the valley, and leaves out the few percent of a
design's flux that laminar flow could carry.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ...core.errors import CodedWarning, InputError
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
#: The scan ends where less flux has made the risk this many times its least.
_HOPELESS = math.log(30)


def allowable_fluxes(
    runner: Runner, model: Model, found: dict[str, CriterionResult], solved: SolvedInput, scope: str
) -> tuple[dict[str, AllowableFlux], list[CodedWarning]]:
    """By criterion, and a warning if the solve at the first answer gives a new one."""
    trials = _Trials(runner, model, found, solved, scope)
    trials.scan()
    answers = {name: trials.answer(name) for name in model.names}
    known = {warning.code for warning in solved.source.warnings}
    warnings = [
        warning.prefixed(f"At {answer.scale:.3g} times the flux, ")
        for answer in answers.values()
        for warning in trials.notes.get(answer.scale or 0, ())
        if warning.code not in known
    ]
    return answers, list({warning.code: warning for warning in reversed(warnings)}.values())


class _Trials:
    def __init__(
        self,
        runner: Runner,
        model: Model,
        found: dict[str, CriterionResult],
        solved: SolvedInput,
        scope: str,
    ):
        self.runner, self.model, self.solved, self.scope = runner, model, solved, scope
        self.target = model.target_risk or 0.0
        #: By criterion and ln(factor), ln(risk / target). Infinite where there is no solution.
        self.seen = {n: {0.0: self._excess(c.worst.risk, c.risk)} for n, c in found.items()}
        #: By factor, the warnings of each solve that succeeded.
        self.notes: dict[float, Iterable[CodedWarning]] = {1.0: solved.source.warnings}

    def scan(self) -> None:
        """All criteria share these solves. Each step aims at the nearest crossing, by the slope of
        the last one. The first takes the risk to go as the flux to the power m.
        """
        steepest = 1.2 * max(max(f.modulus.values) for f in self.model.populations.values())
        for sign, end in ((1, _HIGHEST), (-1, _LOWEST)):
            x, slopes = 0.0, dict.fromkeys(self.seen, steepest)
            while x != end and (names := [n for n in self.seen if self._goes_on(n, sign)]):
                before = {name: self.seen[name][x] for name in names}
                nearest = min(abs(before[name]) / slopes[name] for name in names)
                step = min(max(nearest, _SHORTEST_STEP), _LONGEST_STEP)
                x = min(max(x + sign * step, _LOWEST), _HIGHEST)
                for name, excess in self.look(x, names).items():
                    change = 2 * abs(excess - before[name]) / step
                    slopes[name] = min(max(change, 1), steepest) if change >= 0 else steepest

    def _goes_on(self, name: str, sign: int) -> bool:
        excess = [y for _, y in sorted(self.seen[name].items())]
        if sign > 0:
            is_falling = len(excess) < 2 or excess[-1] < excess[-2]
            is_laminar = any(note.code == "laminar-flow" for note in self.notes[max(self.notes)])
            is_laminar &= self.solved.problem.receivers[0].paths[0].outlet is not None
            return excess[-1] <= 0 or is_laminar or (is_falling and math.isfinite(excess[-1]))
        return min(excess) > 0 and excess[0] < min(excess) + _HOPELESS

    def answer(self, name: str) -> AllowableFlux:
        seen = self.seen[name]
        for _ in range(4):
            if min(seen.values()) <= 0 or not self._nearer_the_least(name):
                break
        if min(seen.values()) > 0:
            best = min(seen, key=seen.__getitem__)
            risk = self.target * math.exp(seen[best])
            return AllowableFlux(None, math.exp(best), risk, lowest_scale=math.exp(min(seen)))
        while True:
            low = max(x for x, y in seen.items() if y <= 0)
            if (high := min((x for x in seen if x > low), default=None)) is None:
                return AllowableFlux(math.exp(low), limit="search")
            if math.isfinite(seen[high]):
                break
            if high - low < 0.005:
                return AllowableFlux(math.exp(low), limit="temperature")
            self.look((low + high) / 2, [name])
        start = [(low, seen[low]), (high, seen[high])]
        search = find_limit(start, 1.0, (_LOWEST, _HIGHEST), _TOLERANCE, narrowest=1e-4)
        low = run_together({name: search}, lambda at: self.look(at[name], [name]))[name]
        return AllowableFlux(math.exp(low))

    def _nearer_the_least(self, name: str) -> bool:
        """Halve the wider side of the least risk so far, for every criterion that is there too."""
        places = sorted(self.seen[name])
        i = places.index(best := min(places, key=self.seen[name].__getitem__))
        other = max(places[max(i - 1, 0) : i + 2], key=lambda x: abs(x - best))
        if abs(other - best) < 0.03 or best == _LOWEST:
            return False
        names = [
            each
            for each, seen in self.seen.items()
            if min(seen.values()) > 0
            and abs(min(seen, key=seen.__getitem__) - best) < _SHORTEST_STEP
        ]
        self.look((best + other) / 2, names)
        return True

    def look(self, x: float, names: list[str]) -> dict[str, float]:
        """Solve at the factor e**x, assess every tube, and return each criterion's excess."""
        first, model, test = self.solved, self.model.narrowed(names), self.model.proof
        modulus, hold = first.solutions[0].setup.modulus, model.settings.hold_temperature
        try:
            trial = SolvedInput.of(first.problem.with_flux(math.exp(x)), modulus, hold)
            self.notes[math.exp(x)] = trial.source.warnings
            if test is not None and test.kind != "pressure":
                # The proof stays as it was given: it must not grow with the flux. It is solved
                # again only so that its stresses are known at this trial's sample points.
                loads = SolvedInput.of(
                    first.proof or first.problem, modulus, hold, None, trial.samples
                )
                model = replace(model, proof=test.with_loads(trial.source, loads.source))
            runner = replace(self.runner, source=trial.source, diagnostics={})
            risks = worst_and_total(runner, partial(risk_only, model=model))
            excess = dict(zip(names, map(self._excess, *risks), strict=True))
        except InputError:  # Too hot for a table, or too little light to reach the outlet.
            excess = dict.fromkeys(names, math.inf)
        for name in names:
            self.seen[name][x] = excess[name]
        return excess

    def _excess(self, worst: float, total: float) -> float:
        return log_excess(max(worst if self.scope == "tube" else total, 1e-300), self.target)
