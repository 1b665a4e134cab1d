"""The largest factor on a design's flux that meets a target, found by solving again.

Risk need not fall with the flux: where the outlet is held, less flux means less flow and a poorer
film. So the factor is scanned downwards from where the risk is too high and rising, and the flow is
turbulent. The scan ends far up the other side of the valley, and leaves out the few percent of a
design's flux that laminar flow could carry.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ..._types import Array
from ...errors import CodedWarning, InputError
from ...result import AllowableFlux, CriterionResult
from ...stress.history import StressHistory
from ..model import Model
from ..part import risk_only
from ..runner import Runner
from ..sampling import Extremes
from ..search import close_in, run_together
from .solved import SolvedInput
from .stand_ins import FEW_TUBES

#: In the logarithm of the factor: the range that is searched, and the scan's steps.
_LOWEST, _HIGHEST = math.log(0.02), math.log(50)
_SHORTEST_STEP, _LONGEST_STEP = 0.1, 0.4
#: The risk at the answer is aimed this far below the target, give or take half as much again.
_MARGIN = 0.004
#: The scan ends where less flux has made the risk this many times its least.
_HOPELESS = math.log(30)
_PER_PANEL = 4


def allowable_fluxes(
    runner: Runner, model: Model, found: dict[str, CriterionResult], solved: SolvedInput, scope: str
) -> tuple[dict[str, AllowableFlux], list[str]]:
    """By criterion, and a warning if the solve at the first answer gives a new one."""
    trials = _Trials(runner, model, found, solved, scope)
    trials.scan()
    answers = {name: trials.answer(name) for name in model.names}
    known = [note.split()[:8] for note in solved.source.warnings]
    notes = [
        f"At {answer.scale:.3g} times the flux, {note.removeprefix(f'{solved.source.name}: ')}"
        for answer in answers.values()
        if answer.scale
        for note in trials.notes.get(answer.scale, ())
        if note.split()[:8] not in known
    ]
    return answers, notes[:1]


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
        self.target = -math.log(model.settings.target_reliability or 0)
        self.base = {n: np.array([t.risk for t in c.tubes.values()]) for n, c in found.items()}
        self.counts = np.array([t.multiplier for t in next(iter(found.values())).tubes.values()])
        #: By criterion and ln(factor), ln(risk / target). Infinite where there is no solution.
        self.seen = {name: {0.0: self._excess(risks)} for name, risks in self.base.items()}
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
            risk = self.target * math.exp(seen[best] - _MARGIN / 2)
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
        if seen[low] < -_MARGIN:
            search = close_in((low, seen[low]), (high, seen[high]), _MARGIN, narrowest=0.002)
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
        try:
            solved = self.solved.with_flux(math.exp(x), self.model.settings.hold_temperature)
            self.notes[math.exp(x)] = solved.source.warnings
            excess = {n: self._excess(risks) for n, risks in self._risks(solved, names).items()}
        except InputError:  # Too hot for a table, or too little light to reach the outlet.
            excess = dict.fromkeys(names, math.inf)
        for name in names:
            self.seen[name][x] = excess[name]
        return excess

    def _excess(self, risks: Array) -> float:
        risk = risks.max() if self.scope == "tube" else self.counts @ risks
        return math.log(max(risk, 1e-300) / self.target) + _MARGIN / 2

    def _risks(self, solved: SolvedInput, names: list[str]) -> dict[str, Array]:
        """Every tube's. Between a few in each panel, its ratio to the risk at the given flux is
        interpolated. Whichever tubes then look the worst are assessed, until the worst have been.
        """
        parts, panels = solved.source.parts, defaultdict(list)
        for i, part in enumerate(parts):
            panels[part.panel].append(i)
        count = len(parts) if len(parts) <= FEW_TUBES else _PER_PANEL
        wanted = {p[round(x)] for p in panels.values() for x in np.linspace(0, len(p) - 1, count)}
        runner = replace(self.runner, source=solved.source, extremes={})
        task = partial(_risk, model=self.model.narrowed(names))
        base = np.log(np.array([self.base[name] for name in names]) + 1e-300)
        ratios: dict[int, Array] = {}
        while new := sorted(wanted - ratios.keys()):
            for i, risks in zip(new, runner.run([(parts[i], task) for i in new]), strict=True):
                ratios[i] = np.log(risks + 1e-300) - base[:, i]
            known = sorted(ratios)
            rows = np.array([ratios[i] for i in known]).T
            logs = base + [np.interp(np.arange(len(parts)), known, row) for row in rows]
            wanted = set(np.argsort(-logs, axis=1)[:, :3].ravel().tolist())
        return dict(zip(names, np.exp(logs), strict=True))


def _risk(history: StressHistory, extremes: Extremes, model: Model) -> Array:
    return risk_only(history, model, extremes)
