"""Integrating a mesh's interpolated stress until its risk no longer changes.

Risk goes as stress to the power m, so a cell with a stress gradient needs far more points than its
stiffness did. Every cell and face is integrated both by Gauss's rule and by Lobatto's. The latter
reaches the corners, where a peak could hide from Gauss's points, and is the less accurate, so the
difference is a cautious estimate of the error. The cells that hold the error get more points, in
the directions that cause it. No cell is left out.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.errors import CodedWarning
from ..core.stress.history import StressHistory
from ..core.types import Array
from ..readers import Source
from ..readers.mesh import refined
from ..readers.series import with_refined_stages
from ..readers.source import LoadedPart
from .model import Model
from .part import INSTANT_TILE, each_instant, part_results
from .result import TubeResult
from .sampling import Diagnostics, spans

#: The share of a risk that the estimated errors may add up to, and the share that is warned of.
TOLERANCE, _WARNED = 1e-3, 0.02
#: The most Gauss points in one direction of one cell.
_HIGHEST_ORDER = 40
#: A mesh may have this many times the points that it started with, within the next two limits.
_MOST_GROWTH = 30
_ALWAYS_ALLOWED, _MOST_ADDED = 300_000, 20_000_000
#: A step with less than this share of another's risk is held to the error of that share.
_LEAST_STEP = 1e-6
_STEPS_AT_ONCE = 64

#: From orders by (member, direction) and the closed directions, the risk by (case, member).
_Risks = Callable[[Array, Collection[int]], Array]


def converge(source: Source, model: Model) -> tuple[Source, Model, list[CodedWarning]]:
    """Return the source, and the model with any proof file, on points that suit the model."""
    if model.settings.sampling != "points":
        return source, model, []
    parts, warnings = list(source.parts), []
    for index, part in enumerate(parts):
        if not isinstance(part, LoadedPart) or refined.interpolation_of(part.history) is None:
            continue
        histories, test = [part.history], model.proof
        if test is not None and test.kind == "file":
            with test.parts[part.name].open() as proof:
                histories.append(proof)
        histories, error = converged(histories, [model])
        parts[index] = replace(part, history=histories[0])
        if test is not None and test.kind == "file":
            proofs = {**test.parts, part.name: LoadedPart(histories[1])}
            model = replace(model, proof=replace(test, parts=proofs))
        warnings += unconverged_warning(part.history.place, error)
    return replace(source, parts=parts), model, warnings


def converged(
    histories: Sequence[StressHistory], models: Sequence[Model], steps: slice | None = None
) -> tuple[list[StressHistory], float]:
    """Return a part and any proof of it on the same finer points, and the relative error left.

    With `steps`, only the risks of those instants are made to converge.
    """
    first = histories[0]
    if (interpolation := refined.interpolation_of(first)) is None:
        return list(histories), 0.0
    if interpolation.stages:
        stages = [converged([stage.history], models) for stage in interpolation.stages]
        whole = with_refined_stages(first, [found[0] for found, _ in stages])
        return [whole, *histories[1:]], max(error for _, error in stages)

    orders, errors = {}, [0.0]
    for kind in models[0].kernels:
        if not refined.share_region(histories, kind):
            continue
        region = interpolation.regions[kind]
        orders[kind] = region.first_orders()
        at_once = min(INSTANT_TILE // len(orders[kind]), _STEPS_AT_ONCE)
        for model in models:
            model = model.narrowed(
                flaws=kind, sampling="points", hold_temperature=True, quadrature=False
            )
            checks = [
                partial(_instant_risks, history, model, kind, run)
                for history in histories
                for run in ([steps] if steps else spans(history.times.size, at_once))
            ]
            if steps is None and (model.proof or model.settings.service_time):
                first.require_fixed_mesh()
                checks.append(partial(_final_risks, histories, model, kind))
            errors += [_raise_orders(orders[kind], region.order, risks) for risks in checks]
    return [refined.with_orders(history, orders) for history in histories], max(errors)


def unconverged_warning(place: str, error: float) -> list[CodedWarning]:
    """Warn if the estimated relative error of the integral is over 2%."""
    if error <= _WARNED:
        return []
    text = (
        f"{place}: the risk varies so sharply within single elements that its integral may be off "
        f"by {min(error, 1):.0%}{' or more' * (error > 1)}. Refine the mesh where the risk is."
    )
    return [CodedWarning("integration-not-converged", text)]


def by_element(history: StressHistory, result: TubeResult) -> TubeResult:
    """Return the result with its field by element, where the history has several rows for some."""
    if history.owners is None or (field := result.field) is None:
        return result
    firsts = np.flatnonzero(np.diff(history.owners, prepend=-1))
    surface, steps = field.surface_risk, field.risk_by_step
    field = replace(
        field,
        risk=np.add.reduceat(field.risk, firsts),
        surface_risk=None if surface is None else np.add.reduceat(surface, firsts),
        risk_by_step=None if steps is None else np.add.reduceat(steps, firsts, axis=1),
        temperature=field.temperature[firsts],
        principal_stress=field.principal_stress[firsts],
    )
    return replace(result, field=field)


def _raise_orders(orders: Array, least: int, risks: _Risks) -> float:
    """Raise `orders` in place until the `risks` converge, and return the relative error left.

    That error is the largest over the cases of sum |Lobatto - Gauss| / sum Gauss, where the sums
    run over the cells or faces. Each pass gives the worst of those half as many points again.
    """
    count, dimension = orders.shape
    start = count * least**dimension
    allowed = min(_MOST_GROWTH * start, start + _MOST_ADDED) + _ALWAYS_ALLOWED
    found = risks(orders, ())
    errors = np.abs(risks(orders, range(dimension)) - found)
    while True:
        totals = found.sum(axis=1, keepdims=True)
        totals = np.maximum(totals, max(_LEAST_STEP * totals.max(), 1e-290))
        shares = np.minimum(errors, 1e9 * totals) / totals
        if (left := float(shares.sum(axis=1).max())) <= TOLERANCE:
            return left
        worst = shares.max(axis=0) * (orders.min(axis=1) < _HIGHEST_ORDER)
        ranked = np.argsort(-worst)
        # The members with the least errors stay as they are, and so do any beyond the allowance.
        is_needed = np.cumsum(worst[ranked][::-1])[::-1] > max(TOLERANCE / 2, min(left, 1) / 20)
        points = orders.prod(axis=1)
        fits = points.sum() + np.cumsum(points[ranked]) * (1.7**dimension - 1) <= allowed
        if not (members := np.sort(ranked[is_needed & fits])).size:
            return left
        # Only these members are integrated again, since one whose orders are 0 gets no points.
        is_member = np.isin(np.arange(count), members)[:, None]
        changes = [
            np.abs(risks(orders * is_member, [axis]) - found[:, members])
            for axis in range(dimension)
        ]
        by_axis = (np.minimum(changes, 1e30 * totals) / totals).max(axis=1).T
        is_raised = by_axis >= by_axis.max(axis=1, keepdims=True) / 4
        higher = np.minimum((3 * orders[members] + 1) // 2, _HIGHEST_ORDER)
        higher = np.where(is_raised, higher, orders[members])
        if (higher == orders[members]).all():
            return left
        orders[members] = higher
        found[:, members] = risks(orders * is_member, ())
        errors[:, members] = np.abs(risks(orders * is_member, range(dimension)) - found[:, members])


def _instant_risks(
    history: StressHistory,
    model: Model,
    kind: str,
    steps: slice,
    orders: Array,
    closed: Collection[int],
) -> Array:
    """Return the risk of each cell or face, for each criterion at each of the steps."""
    trial, firsts = refined.trial(history, kind, orders, closed, steps)
    risks = each_instant(trial, replace(model, proof=None), Diagnostics())
    return np.add.reduceat(risks.reshape(-1, risks.shape[-1]), firsts, axis=1)


def _final_risks(
    histories: Sequence[StressHistory],
    model: Model,
    kind: str,
    orders: Array,
    closed: Collection[int],
) -> Array:
    """Return each cell's or face's risk after service or a proof test, for each criterion."""
    (trial, firsts), *proofs = (refined.trial(each, kind, orders, closed) for each in histories)
    if proofs and model.proof is not None:
        parts = {trial.name: LoadedPart(proofs[0][0])}
        model = replace(model, proof=replace(model.proof, parts=parts, copies=1))
    results = part_results(trial, model, Diagnostics(), fields=True)
    return np.add.reduceat([each.field.risk for each in results if each.field], firsts, axis=1)
