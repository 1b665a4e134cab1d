"""Confidence bounds on the worst tube's risk and life, from the specimens behind a material.

`RESAMPLES` materials are drawn that could have given the specimens (`fitting.resample`). The bounds
on the risk are quantiles of the worst tube's risk over those materials. The bounds on the life are
the service times at which those quantiles reach the target.

Whenever a material is assessed, it is assessed in full, on every point of every tube. A quantile
needs only the materials that lie near it, and to know on which side the others lie. `quantiles`
finds which those are.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.errors import CodedWarning
from ..core.stress.history import StressHistory
from ..core.types import Array
from ..fitting.resample import Resamples, check_fitted
from ..materials import Local
from ..risk.loading import NO_HOURS, Loads
from .cycles import TILE, Tile, systematic_sample, tiles
from .model import Model
from .part import case_densities
from .result import Bounds, CriterionResult, LifeBounds
from .runner import Runner
from .sampling import Diagnostics, spans
from .search import log_excess, run_together
from .targets import life_search, worst_and_total

RESAMPLES = 4000
#: A material is passed over only if its estimate is further from the quantile than this many times
#: the largest error that the estimates made in the last round.
_SAFETY = 3.0
#: The fewest materials in a round.
_ROUND = 16
#: The first round has as many materials as make this many points times steps, within its limits.
_FIRST_WORK, _FEWEST_FIRST = 4_000_000, 32
#: How many points of a tile give the rough estimates.
_SAMPLED = 48
#: A bound on the life is found when the bound on the risk is this close below the target.
_TOLERANCE = 5e-4


def check_possible(model: Model) -> list[CodedWarning]:
    """Refuse a material that gives no bounds, and warn of what they will leave out."""
    warnings = []
    for kind, flaws in model.populations.items():
        check_fitted(model.material.name, kind, flaws, _needs_growth(model))
        if _needs_growth(model) and not flaws.growth_samples:
            text = (
                f"The confidence bounds take N and B of the {kind} flaws as exact. A material from "
                "`fit-growth` would bring their uncertainty."
            )
            warnings.append(CodedWarning("bounds-without-growth-scatter", text))
    return warnings


def with_bounds(
    runner: Runner, model: Model, found: dict[str, CriterionResult], size: int
) -> dict[str, CriterionResult]:
    """Add the bounds to each criterion's result. `size` is the input's points times steps."""
    rng, level = np.random.default_rng(int(model.settings.seed)), model.settings.confidence or 0
    drawn = [Resamples.draw(*each, RESAMPLES, rng) for each in model.populations.items()]
    if _needs_growth(model):
        drawn = [each.with_growth(rng) for each in drawn]
    features, tails = _features(drawn), np.array([1 - level, 1 + level]) / 2
    first = min(max(_FIRST_WORK // size, _FEWEST_FIRST, 2 * features.shape[1] + 8), RESAMPLES)

    def bounds(name: str, hours: float | None, tails: Array) -> Array:
        one = model.narrowed([name], service_time=hours)

        def assess(chosen: Array) -> Array:
            materials = {each.kind: each.take(chosen) for each in drawn}
            return worst_and_total(runner, partial(_risks, model=one, drawn=materials))[0]

        worst = next(part for part in runner.source.parts if part.name == found[name].worst_tube)
        task = partial(_risks, model=one, drawn={each.kind: each for each in drawn}, thinned=True)
        (rough,) = runner.run([(worst, task)])
        return quantiles(assess, rough, features, tails, first)

    def excesses(name: str, guesses: dict[int, float]) -> dict[int, float]:
        return {
            side: log_excess(bounds(name, math.exp(x), tails[[side]])[0], model.target_risk or 0)
            for side, x in guesses.items()
        }

    answers = {}
    for name, result in found.items():
        risks = bounds(name, model.settings.service_time, tails).tolist()
        answers[name] = replace(result, bounds=Bounds(*risks))
        if result.design and (life := result.design["tube"].life) is not None:
            start = life if 0 < life < math.inf else 1e4
            searches = {side: life_search(model, start, None, _TOLERANCE) for side in (0, 1)}
            lives = run_together(searches, partial(excesses, name))
            # The higher risk has the shorter life.
            ends = LifeBounds(math.exp(lives[1]), math.exp(lives[0]))
            answers[name] = replace(answers[name], life_bounds=ends)
    return answers


def quantiles(
    assess: Callable[[Array], Array], rough: Array, features: Array, tails: Array, first: int
) -> Array:
    """Return quantiles of the risk over many materials, without assessing those far from them.

    1. Assess the `first` materials, which are a random sample, and the most extreme ones.
    2. Estimate the others' risks: their `rough` ones, times a correction whose logarithm is
       interpolated in their `features`.
    3. Assess those whose estimates are nearest each quantile, and note their largest error.
    4. Repeat from 2 until no material that is left could be on the other side of a quantile, even
       if its estimate were off by `_SAFETY` times that error.

    The materials at a quantile have then been assessed. If the estimates are poor, all have.

    Args:
        assess: Gives the worst tube's risk for the materials with these numbers.
        rough: (material,) a cheap estimate of each material's risk.
        features: (material, feature) the materials' parameters, standardised.
        tails: The probabilities of the quantiles.
        first: How many materials to start with.
    """
    risks, error = np.full(len(features), np.nan), math.inf
    chosen = np.unique(np.r_[np.arange(first), features.argmin(axis=0), features.argmax(axis=0)])
    risks[chosen] = assess(chosen)
    while (is_left := np.isnan(risks)).any():
        from scipy.interpolate import RBFInterpolator

        known = risks[~is_left]
        # A proof can leave no risk at all. That is given a logarithm below all the others.
        floor = math.log(known[known > 0].min(initial=1.0)) - 1
        logs = np.log(np.maximum(risks, math.exp(floor)))
        guess = np.log(np.maximum(rough, math.exp(floor)))
        correction = RBFInterpolator(features[~is_left], (logs - guess)[~is_left], kernel="cubic")
        logs[is_left] = np.maximum(guess[is_left] + correction(features[is_left]), floor)
        if not known.any() and known.size * min(*tails, *(1 - tails)) < 7:
            error = math.inf  # So few cannot show that a tail holds no risk.
        margin = np.where(is_left, min(_SAFETY * error, 1e6), 0)
        lowest, highest, wanted = np.maximum(logs - margin, floor), logs + margin, []
        for tail in tails:
            low, high = (
                np.quantile(lowest, tail, method="lower"),
                np.quantile(highest, tail, method="higher"),
            )
            if low < high and (count := (is_left & (highest >= low) & (lowest <= high)).sum()):
                distance = np.where(is_left, np.abs(logs - np.quantile(logs, tail)), np.inf)
                wanted.append(distance.argsort()[: max(min(count, known.size // 2), _ROUND)])
        if not wanted:
            return np.quantile(
                np.where(is_left, np.exp(logs) * (logs > floor + 1e-6), risks), tails
            )
        chosen = np.intersect1d(np.concatenate(wanted), np.flatnonzero(is_left))
        risks[chosen] = assess(chosen)
        error = np.abs(np.log(np.maximum(risks[chosen], math.exp(floor))) - logs[chosen]).max()
    return np.quantile(risks, tails)


def _features(drawn: Sequence[Resamples]) -> Array:
    """Return (material, feature) values in which ln(risk) is nearly linear, made uncorrelated.

    For one point, ln(risk) = m ln(stress / strength) + m / (N - 2) * ln(time * stress**2 / B).
    """
    columns = []
    for each in drawn:
        columns += [each.modulus, each.modulus * np.log(each.strength / each.strength.mean(axis=0))]
        if each.growth:
            power = each.modulus.mean(axis=1, keepdims=True) / (each.growth[0] - 2)
            columns += [power, power * (each.growth[1] - each.growth[1].mean(axis=0))]
    values = np.hstack(columns)
    directions, sizes, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    return directions[:, sizes > 1e-9 * sizes[0]] * math.sqrt(len(values))


def _risks(
    history: StressHistory,
    _: Diagnostics,
    model: Model,
    drawn: dict[str, Resamples],
    thinned: bool = False,
) -> Array:
    """Return one tube's risk with each of the materials. What they meet gives no warning.

    A `thinned` tube is a random sample of its points, which gives only an estimate.
    """
    count, hours = len(next(iter(drawn.values())).modulus), model.hours
    risks = np.zeros((history.times.size if hours is None else 1, count))
    for tile in tiles(history, model, bool(model.settings.service_time), Diagnostics()):
        kind, sizes = tile.samples.kind, tile.samples.sizes
        if thinned and sizes.size > _SAMPLED:
            # Points are drawn by the root of their risk, which suits a lower modulus too.
            density = case_densities(model.kernels[kind], tile.stored, None, NO_HOURS, model)[0, 0]
            chances = sizes * (np.sqrt(density) + 1e-100)
            points = systematic_sample(chances, _SAMPLED)
            tile, sizes = (
                tile.take(points),
                sizes[points] * chances.sum() / (_SAMPLED * chances[points]),
            )
        for some in spans(count, TILE // (4 * tile.loads.principal[0].size)):
            materials, proof = drawn[kind].take(np.arange(count)[some]), tile.proof(model)
            if proof and tile.proved_by:
                proof = proof._replace(loads=_with_each(tile.proved_by, materials))
            density = case_densities(
                model.kernels[kind], _with_each(tile, materials), proof, hours, model
            )
            risks[:, some] += density[0].reshape(len(risks), -1, sizes.size) @ sizes
    return risks.max(axis=0)


def _with_each(tile: Tile, materials: Resamples) -> Loads:
    """Return a tile's points once for each material, side by side."""
    loads, count = tile.loads, len(materials.modulus)
    shape = loads.principal.shape[1:]

    def side_by_side(values: Array | float) -> Array | float:
        if not np.ndim(values):
            return values
        return np.broadcast_to(values, (count, *shape)).swapaxes(0, 1).reshape(shape[0], -1)

    local = materials.at(np.zeros(shape) if tile.temperature is None else tile.temperature)
    stress, principal = np.tile(loads.stress, count), np.tile(loads.principal, count)
    return Loads(stress, principal, Local(*map(side_by_side, local)), loads.shares)


def _needs_growth(model: Model) -> bool:
    settings, has_life = model.settings, model.target_risk is not None and model.can_grow
    return bool(settings.service_time or settings.proof_hold) or has_life
