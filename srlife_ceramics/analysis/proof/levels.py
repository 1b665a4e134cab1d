"""What harder and milder proof tests would lose and buy, and the one that meets a target."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.stress.history import StressHistory
from ...core.types import Array
from ..model import Model
from ..part import proof_risks
from ..result import CriterionResult, ProofCurve, ProofLimit
from ..runner import Runner
from ..sampling import Diagnostics
from ..search import Search, find_limit, run_together
from ..targets import SCOPES

#: A proof with this risk leaves one tube in a million. None that is harder counts as an answer.
_HOPELESS = math.log(1e6)
_RUNGS = 17
#: The search ends when the risk is about this close below the target, relatively.
_TOLERANCE = 1e-4


def with_other_proofs(
    runner: Runner, model: Model, found: dict[str, CriterionResult]
) -> dict[str, CriterionResult]:
    """Add each criterion's curve and, with a target, the proof that meets it."""
    scales = np.array([_ladder(result, model.least_modulus) for result in found.values()])
    curves = zip(found.items(), _try(runner, model, scales), strict=True)
    found = {name: replace(result, proof_curve=curve) for (name, result), curve in curves}
    if (target := model.target_risk) is None:
        return found
    limits = _limits(runner, model, found, target)
    return {name: replace(result, proof_design=limits[name]) for name, result in found.items()}


def _limits(
    runner: Runner, model: Model, found: dict[str, CriterionResult], target: float
) -> dict[str, dict[str, ProofLimit]]:
    """Return, by criterion and scope, the mildest proof whose survivors have the `target` risk."""
    assert model.proof is not None
    level = model.proof.level
    limits: dict[str, dict[str, ProofLimit]] = {name: {} for name in model.names}
    #: By criterion and -ln(scale), which rises with the risk: the share lost, and the worst risk.
    losses: dict[tuple[str, float], tuple[float, float]] = {}

    def excess(curve: ProofCurve, name: str, scope: str, column: int, x: float) -> float:
        losses[name, x] = curve.share_lost[column], curve.worst_proof_risk[column]
        risk = (curve.worst_tube_risk if scope == "tube" else curve.risk)[column]
        # Unlike ln(risk / target), this is finite where the proof leaves no risk.
        return 2 * math.log((risk / target + 1) / 2)

    def look(guesses: dict[tuple[str, str], float]) -> dict[tuple[str, str], float]:
        names = list(dict.fromkeys(name for name, _ in guesses))
        xs = np.array([[guesses.get((name, scope), 0.0) for scope in SCOPES] for name in names])
        curves = dict(zip(names, _try(runner, model.narrowed(names), np.exp(-xs)), strict=True))
        return {
            (name, scope): excess(curves[name], name, scope, SCOPES.index(scope), x)
            for (name, scope), x in guesses.items()
        }

    def search(name: str, rungs: list[tuple[float, float]]) -> Search:
        """Start from the two rungs that enclose the target, or from the ladder's nearer end."""
        failing = next((i for i, (_, y) in enumerate(rungs) if y > 0), len(rungs))
        # A proof that is harder than a hopeless one is no answer, and need not be tried.
        hardest = rungs[0][0] if losses[name, rungs[0][0]][1] > _HOPELESS else -30
        start = rungs[max(failing - 1, 0) : failing + 1]
        return find_limit(start, model.least_modulus, (hardest, 30), _TOLERANCE)

    searches = {}
    for name, result in found.items():
        curve = result.proof_curve
        assert curve is not None
        worst = max(tube.unproved_risk or 0.0 for tube in result.tubes.values())
        for scope, unproved in zip(SCOPES, (worst, result.unproved_risk or 0.0), strict=True):
            limits[name][scope] = ProofLimit(0.0, 0.0)
            if unproved > target:
                rungs = enumerate((-np.log(curve.levels / level)).tolist())
                known = sorted((x, excess(curve, name, scope, i, x)) for i, x in rungs)
                searches[name, scope] = search(name, known)
    for (name, scope), x in run_together(searches, look).items():
        share, risk = losses.get((name, x), (1.0, math.inf))
        is_met = risk <= _HOPELESS
        limits[name][scope] = (
            ProofLimit(level * math.exp(-x), float(share)) if is_met else ProofLimit(math.inf, 1.0)
        )
    return limits


def _ladder(found: CriterionResult, modulus: float) -> Array:
    """Multiples of the proof, from one that loses next to nothing to one that loses nearly all."""
    lost = max(tube.proof_risk or 0.0 for tube in found.tubes.values())
    unproved = max(tube.unproved_risk or 0.0 for tube in found.tubes.values())
    if not lost:
        return np.geomspace(1, 16, _RUNGS + 1)
    ends = np.log([min(max(unproved / 100, 1e-30), 1e-3), _HOPELESS]) - math.log(lost)
    low, high = np.exp(np.clip(ends / modulus, -20, 20))
    return np.sort([*np.geomspace(low, high, _RUNGS), 1.0])


def _try(runner: Runner, model: Model, scales: Array) -> list[ProofCurve]:
    """Return each criterion's results at its own row of `scales`, which multiply the proof."""
    assert model.proof is not None
    worst, total, worst_lost, lost = np.zeros((4, *scales.shape))
    count = 0.0
    for left, broken, multiplier in runner.map(partial(_one_part, model=model, scales=scales)):
        worst, total = np.maximum(worst, left), total + multiplier * left
        worst_lost, lost = np.maximum(worst_lost, broken), lost - multiplier * np.expm1(-broken)
        count += multiplier
    columns = scales * model.proof.level, lost / count, worst_lost, worst, total
    return [ProofCurve(*row) for row in zip(*columns, strict=True)]


def _one_part(
    history: StressHistory, _: Diagnostics, model: Model, scales: Array
) -> tuple[Array, Array, float]:
    left, lost = proof_risks(history, Diagnostics(), model, scales)
    return left.max(axis=2), lost, history.multiplier
