"""Whether the mesh is fine enough: the risk should stand if the stress is one degree lower."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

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
    by_tube = defaultdict(list)
    for name, result in found.items():
        by_tube[result.worst_tube].append(name)
    is_mean = model.settings.sampling == "mean"
    other = model.narrowed(sampling="points" if is_mean else "mean", hold_temperature=True)
    parts = [part for part in runner.source.parts if part.name in by_tube]
    work = []
    for part in parts:
        names = by_tube[part.name]
        steps = [int(found[name].worst.risk_history.argmax()) for name in names]
        work.append((part, partial(_other_risk, model=other.narrowed(names), worst=steps)))
    checks = {}
    for part, risks in zip(parts, runner.run(work), strict=True):
        if risks is None:
            continue
        for name, risk in zip(by_tube[part.name], risks.tolist(), strict=True):
            own = float(found[name].worst.risk_history.max())
            checks[name] = MeshCheck(part.name, *((own, risk) if is_mean else (risk, own)))
    return checks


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
        if (linear := _linear(history, step)) is None:
            return warnings
        if linear.walls is None:
            if "volume" not in model.kernels:
                return warnings
            model = replace(model, kernels={"volume": model.kernels["volume"]})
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


def _other_risk(
    history: StressHistory, _: Diagnostics, model: Model, worst: list[int]
) -> Array | None:
    """Return each criterion's risk at its `worst` step, or at a peak that element means hide."""
    if history.point_shares is None:
        return None
    if model.settings.sampling == "mean" and _linear(history, 0):
        # Quadratic elements are meant to hold a gradient. `mesh_warnings` checks those.
        return None
    is_hidden = model.settings.sampling == "points" and history.times.size > 1
    hidden = _most_tensile_step(history) if is_hidden else None
    risks = np.zeros(len(worst))
    for step in {*worst, hidden} - {None}:
        rows = [row for row, own in enumerate(worst) if step in (own, hidden)]
        some = model.narrowed([model.names[row] for row in rows])
        finer, step = history, step or 0
        if model.settings.sampling == "points" and history.stages is None:
            finer = converged([history], [some], slice(step, step + 1))[0][0]
        risks[rows] = np.maximum(risks[rows], risk_at(finer, some, step))
    return risks


def _most_tensile_step(history: StressHistory) -> int:
    """Return the step at which any point has the highest normal stress along an axis."""
    steps, elements, points = history.stress[0].shape
    highest = np.full(steps, -np.inf)
    for run in spans(steps, 4 * INSTANT_TILE // (elements * points)):
        for some in spans(elements, 4 * INSTANT_TILE // points):
            for field in history.stress[:3]:
                highest[run] = np.maximum(highest[run], np.max(field[run, some], axis=(1, 2)))
    return int(highest.argmax())
