"""Whether a history has enough steps for the trapezoid rule in time."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.errors import CodedWarning
from ..core.stress.history import StressHistory
from ..core.types import Array
from ..risk.model import flaw_levels, hours_to_rise
from ..risk.service import service_density
from .cycles import TILE, Tile, systematic_sample, tiles
from .model import Model
from .result import CriterionResult
from .runner import Runner
from .sampling import Diagnostics

#: The factors by which the trapezoid rule may miss a risk, and a life, without a warning.
_RISK_ERROR, _LIFE_ERROR = 1.1, 1.25
#: How many points stand for a tile, and the service in hours that weighs them if the run has none.
_POINTS, _LONG_SERVICE = 16, 1e6


def add_rule_error(tile: Tile, risk: Array, model: Model, diagnostics: Diagnostics) -> None:
    """Add to `diagnostics` what a stress that is linear between the steps would change in a tile.

    Both rules are applied to the largest principal stress, at points drawn by their `risk`.
    """
    if not tile.gaps.size or not (total := risk.sum()):
        return
    # A long history has many tiles, so each needs fewer points.
    count = min(max(TILE // (32 * tile.gaps.size), 2), _POINTS)
    drawn = systematic_sample(risk, count)
    few, hours, found = tile.take(drawn), np.array([model.settings.service_time or 0.0]), []
    for loads in (few.loads, replace(few, is_linear=True).loads):
        arguments = loads.principal[:1], loads.local._replace(threshold=0.0), 0.0, loads.shares
        first_growth = hours_to_rise(*arguments, np.full((1, count), 1e-3))
        found.append((flaw_levels(*arguments, hours).grown, first_growth))
    (level, time), (linear_level, linear_time) = found
    ratios = np.exp(np.clip(linear_level - level, -50, 50)), time / linear_time
    diagnostics.linear_rule += total * np.array([1, *map(np.mean, ratios)])


def time_step_warning(
    runner: Runner, model: Model, found: dict[str, CriterionResult], asks_life: bool
) -> list[CodedWarning]:
    """Warn if a stress that is linear between the steps would change the worst tube's answer."""
    hours = model.settings.service_time
    if model.settings.time_rule == "linear" or not (hours or asks_life):
        return []
    if not hours or len(runner.source.parts) > 1:
        name, result = next(iter(found.items()))
        worst = next(part for part in runner.source.parts if part.name == result.worst_tube)
        task = partial(_check_part, model=replace(model.narrowed([name]), proof=None))
        list(runner.run([(worst, task)]))
    sums = sum(each.linear_rule for several in runner.diagnostics.values() for each in several)
    total, risk, speed = sums + np.full(3, 1e-300)
    effects = []
    if abs(math.log(risk / total)) > math.log(_RISK_ERROR):
        effects.append(f"the risk would be about {risk / total:.2g} times this")
    if (asks_life or model.proof) and abs(math.log(speed / total)) > math.log(_LIFE_ERROR):
        effects.append(f"a life would be about {total / speed:.2g} times as long")
    text = (
        "The time steps are too few for the trapezoid rule: if the stress is linear between them, "
        f"{' and '.join(effects)}. Store more steps, or give"
    )
    cures = f"{text} --time-rule linear.", f'{text} time_rule="linear".'
    return [CodedWarning("few-time-steps", *cures)] * bool(effects)


def _check_part(history: StressHistory, diagnostics: Diagnostics, model: Model) -> None:
    for tile in tiles(history, model, True, diagnostics):
        kernels, hours = (
            model.kernels[tile.samples.kind],
            np.array([model.settings.service_time or _LONG_SERVICE]),
        )
        density = service_density(kernels, tile.loads, hours, model.rules)[0, 0]
        add_rule_error(tile, density * tile.samples.sizes, model, diagnostics)
