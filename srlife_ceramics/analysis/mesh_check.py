"""Whether the mesh is fine enough: the risk should stand if the stress is one degree lower."""

from collections import defaultdict
from functools import partial
from itertools import product

import numpy as np

from ..core.errors import CodedWarning
from ..core.stress.history import StressHistory
from ..core.types import Array
from ..readers import Source
from ..readers.mesh import refined
from .convergence import converged
from .model import Model
from .part import INSTANT_TILE, risk_at
from .result import CriterionResult, MeshCheck
from .runner import Runner
from .sampling import Diagnostics, spans
from .solver_points import solver_point_warning, without_curvature


def check_mesh(
    runner: Runner, model: Model, found: dict[str, CriterionResult]
) -> dict[str, MeshCheck]:
    """Compare element means with integration points in each criterion's worst tube."""
    if len(runner.source.samplings) == 1:
        return {}
    by_tube: dict[str, dict[str, Array]] = defaultdict(dict)
    for name, result in found.items():
        by_tube[result.worst_tube][name] = result.worst.risk_history
    work = [
        (part, partial(_compare, model=model, tube=part.name, risks=by_tube[part.name]))
        for part in runner.source.parts
        if part.name in by_tube
    ]
    return {name: check for checks in runner.run(work) for name, check in checks.items()}


def mesh_warnings(
    source: Source, model: Model, found: dict[str, CriterionResult]
) -> list[CodedWarning]:
    """Check the points of a finite-element part at its worst step, by the first criterion."""
    name, result = next(iter(found.items()))
    part = next(part for part in source.parts if part.name == result.worst_tube)
    if source.is_receiver or model.settings.sampling != "points":
        return []
    step = int(result.worst.risk_history.argmax())
    model = model.narrowed([name], hold_temperature=True)
    with part.open() as history:
        warnings = solver_point_warning(history, model, step)
        linear = _linear(history, step)
        if linear is None or (linear.walls is None and "volume" not in model.kernels):
            return warnings
        if linear.walls is None:
            model = model.narrowed(flaws="volume")
        lower = risk_at(linear, model, min(step, linear.times.size - 1))[0]
        check = MeshCheck(part.name, lower, risk_at(history, model, step)[0])
    if check.passed:
        return warnings
    text = (
        f"The mesh may be too coarse: in {part.name}, the quadratic part of the stress within the "
        f"elements changes the risk by more than {check.TOLERANCE:.0%} "
        f"({name} {check.difference:+.0%}). Refine the mesh, and see whether the risk changes."
    )
    return [*warnings, CodedWarning("coarse-mesh", text)]


def _linear(history: StressHistory, step: int) -> StressHistory | None:
    """Return a quadratic stress made linear in each element, at that step or at all."""
    return refined.from_corners(history) or without_curvature(history, step)


def _compare(
    history: StressHistory, _: Diagnostics, model: Model, tube: str, risks: dict[str, Array]
) -> dict[str, MeshCheck]:
    """Compare each criterion's (step,) `risks` with those of the other sampling.

    That is tried at the criterion's worst step, and at any peak that element means hide.
    """
    is_mean = model.settings.sampling == "mean"
    # Quadratic elements are meant to hold a gradient. `mesh_warnings` checks those.
    if history.point_shares is None or (not is_mean and _linear(history, 0)):
        return {}
    model = model.narrowed(sampling="points" if is_mean else "mean", hold_temperature=True)
    hidden = [_most_tensile_step(history)] if is_mean and history.times.size > 1 else []
    steps = {name: {int(each.argmax()), *hidden} for name, each in risks.items()}
    other = dict.fromkeys(risks, 0.0)
    for step in set().union(*steps.values()):
        some, finer = model.narrowed([name for name in steps if step in steps[name]]), history
        if is_mean and history.stages is None:
            (finer,), _error = converged([history], [some], slice(step, step + 1))
        for name, risk in zip(some.names, risk_at(finer, some, step), strict=True):
            other[name] = float(np.maximum(other[name], risk))
    own = {name: float(each.max()) for name, each in risks.items()}
    of_means, of_points = (own, other) if is_mean else (other, own)
    return {name: MeshCheck(tube, of_means[name], of_points[name]) for name in risks}


def _most_tensile_step(history: StressHistory) -> int:
    """Return the step at which any point has the highest normal stress along an axis."""
    steps, elements, points = history.stress[0].shape
    highest = np.full(steps, -np.inf)
    for run in spans(steps, 4 * INSTANT_TILE // (elements * points)):
        for some, field in product(spans(elements, 4 * INSTANT_TILE // points), history.stress[:3]):
            highest[run] = np.maximum(highest[run], np.max(field[run, some], axis=(1, 2)))
    return int(highest.argmax())
