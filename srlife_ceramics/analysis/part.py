"""The risk of one part: at its worst instant or in service, with or without a proof test."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.settings import HORIZON
from ..core.stress import tensors
from ..core.stress.history import StressHistory
from ..core.types import Array
from ..criteria import AnyKernel
from ..materials import Local
from ..risk import instant
from ..risk.loading import Loads
from ..risk.proof import Proof, ProvedPoints
from ..risk.service import service_density
from .cycles import has_cycle, tiles
from .model import Model
from .result import ElementField, TubeResult
from .sampling import Diagnostics, Sampler, Samples, spans
from .time_steps import add_rule_error

#: Values per field in one read. This bounds the memory, however long the history is.
INSTANT_TILE = 1 << 18
_AS_GIVEN = np.ones(1)


def part_results(
    history: StressHistory,
    model: Model,
    diagnostics: Diagnostics,
    *,
    fields: bool,
    alone: bool = False,
) -> list[TubeResult]:
    """Assess a part by each criterion. The risk of each instant comes with every method.

    A part that is `alone` has its time steps checked in the same reading.
    """
    kept = None
    if model.hours is None:
        if fields and model.keeps_steps and model.proof is None:
            kept = np.zeros((len(model.names), history.times.size, history.volumes.size))
        by_step, by_element = worst_instant(history, model, diagnostics, fields=fields, out=kept)
        risk = by_step.max(axis=1)
    else:
        by_step, by_element = _service(history, replace(model, proof=None), diagnostics, alone)
        risk = by_element.sum(axis=(0, 2))
    worst = by_step.argmax(axis=1)
    results = [
        TubeResult(float(r), history.multiplier, 0.0, h) for r, h in zip(risk, by_step, strict=True)
    ]
    if model.proof is not None:
        left, lost, worst, by_element = _after_proof(history, model, diagnostics, worst, fields)
        lives = _guaranteed_lives(history, model)
        results = [
            replace(tube, risk=r, proof_risk=p, unproved_risk=tube.risk, guaranteed_life=life)
            for tube, r, p, life in zip(results, left.tolist(), lost.tolist(), lives, strict=True)
        ]
    states = {step: _state(history, model, step) for step in set(worst)} if fields else {}
    for row, step in enumerate(worst):
        field = None
        if fields:
            surface = by_element[-1, row].copy() if "surface" in model.kernels else None
            steps = None if kept is None else kept[row]
            field = ElementField(by_element[:, row].sum(axis=0), *states[step], surface, steps)
        results[row] = replace(results[row], time=float(history.times[step]), field=field)
    return results


def risk_only(history: StressHistory, diagnostics: Diagnostics, model: Model) -> Array:
    """Return the (criterion,) risk that `part_results` gives, and work out nothing else."""
    if model.hours is None and model.proof is None:
        return worst_instant(history, model, diagnostics, fields=False)[0].max(axis=1)
    return case_risks(history, diagnostics, model, model.hours).max(axis=1)


def case_risks(
    history: StressHistory, diagnostics: Diagnostics, model: Model, hours: Array | None
) -> Array:
    """Return the risk by (criterion, case). The cases are the `hours`, or else the steps."""
    total = np.zeros(())
    for tile in tiles(history, model, _grows(hours), diagnostics):
        kernels, proof = model.kernels[tile.samples.kind], tile.proof(model)
        total = (
            total + case_densities(kernels, tile.loads, proof, hours, model) @ tile.samples.sizes
        )
    return total + np.zeros((len(model.names), history.times.size if hours is None else hours.size))


def case_densities(
    kernels: tuple[AnyKernel, ...],
    loads: Loads,
    proof: Proof | None,
    hours: Array | None,
    model: Model,
) -> Array:
    """Return the risk density by (kernel, case, point). After a proof, it is the survivors'."""
    if proof is not None:
        proved = (ProvedPoints(kernel, loads, proof, model.rules) for kernel in kernels)
        return np.array([each.densities(hours, _AS_GIVEN)[0][0] for each in proved])
    if hours is not None:
        return service_density(kernels, loads, hours, model.rules)
    return _instant_density(kernels, loads.principal, loads.local, model)


def proof_risks(
    history: StressHistory, diagnostics: Diagnostics, model: Model, scales: Array
) -> tuple[Array, Array]:
    """Return the risk left, by (criterion, scale, case), and that lost, by (criterion, scale).

    The (criterion, scale) `scales` multiply the proof. The cases are as in `case_risks`.
    """
    left = np.zeros((*scales.shape, history.times.size if model.hours is None else 1))
    lost = np.zeros(scales.shape)
    for row, samples, proved in _proved(history, model, _grows(model.hours), diagnostics):
        survivors, broken = proved.densities(model.hours, scales[row])
        left[row] += survivors @ samples.sizes
        lost[row] += broken @ samples.sizes
    return left, lost


def risk_at(history: StressHistory, model: Model, step: int) -> Array:
    """Return the (criterion,) risk of one instant, with no proof."""
    sampler = Sampler(history, model, growth=False, diagnostics=Diagnostics())
    found = sampler.tiles(slice(step, step + 1), INSTANT_TILE)
    return np.sum([_density(model, *tile)[:, 0] @ tile[0].sizes for tile in found], axis=0)


def worst_instant(
    history: StressHistory,
    model: Model,
    diagnostics: Diagnostics,
    *,
    fields: bool,
    out: Array | None = None,
) -> tuple[Array, Array]:
    """Return the risk by (criterion, step), and the worst step's by (kind, criterion, element).

    The second has no elements unless `fields` asks for them. Then `out`, if it is given, is filled
    with the risk by (criterion, step, element).
    """
    count, kinds = len(model.names), list(model.kernels)
    by_step = np.zeros((count, history.times.size))
    worst = np.zeros((len(kinds), count, history.volumes.size if fields else 0))
    sampler = Sampler(history, model, growth=False, diagnostics=diagnostics)
    per_step = history.volumes.size * max(history.points_per_element, 2)
    for steps in spans(history.times.size, INSTANT_TILE // per_step):
        by_element = np.zeros((len(kinds), count, steps.stop - steps.start, worst.shape[2]))
        for samples, local in sampler.tiles(steps, INSTANT_TILE):
            density = _density(model, samples, local)
            by_step[:, steps] += density @ samples.sizes
            if fields:
                samples.add_to(by_element[kinds.index(samples.kind)], density * samples.sizes)
        if out is not None:
            out[:, steps] = by_element.sum(axis=0)
        for row, step in enumerate(by_step[:, : steps.stop].argmax(axis=1)):
            if step >= steps.start:
                worst[:, row] = by_element[:, row, step - steps.start]
    return by_step, worst


def each_instant(history: StressHistory, model: Model, diagnostics: Diagnostics) -> Array:
    """Return the risk by (criterion, step, element)."""
    risk = np.zeros((len(model.names), history.times.size, history.volumes.size))
    worst_instant(history, model, diagnostics, fields=True, out=risk)
    return risk


def _service(
    history: StressHistory, model: Model, diagnostics: Diagnostics, alone: bool
) -> tuple[Array, Array]:
    """Return the instants' risk by (criterion, step), and service's by kind and element too."""
    assert model.hours is not None
    kinds, count = list(model.kernels), len(model.names)
    by_step = np.zeros((count, history.times.size))
    by_element = np.zeros((len(kinds), count, history.volumes.size))
    for tile in tiles(history, model, _grows(model.hours), diagnostics):
        samples, kernels = tile.samples, model.kernels[tile.samples.kind]
        risk = service_density(kernels, tile.loads, model.hours, model.rules)[:, 0] * samples.sizes
        samples.add_to(by_element[kinds.index(samples.kind)], risk)
        by_step += (
            _instant_density(kernels, tile.stored.principal, tile.local, model) @ samples.sizes
        )
        if alone and model.hours.any() and not tile.is_linear:
            add_rule_error(tile, risk[0], model, diagnostics)
    return by_step, by_element


def _after_proof(
    history: StressHistory, model: Model, diagnostics: Diagnostics, worst: Array, fields: bool
) -> tuple[Array, Array, Array, Array]:
    """Return by criterion the risk left, the risk lost, the worst step, and the risk by element."""
    kinds, cases, lost = list(model.kernels), np.zeros_like(worst), np.zeros(worst.size)
    if model.hours is None:
        left, broken = proof_risks(history, diagnostics, model, np.ones((worst.size, 1)))
        # The proof may leave another step the worst, or no risk at any.
        cases = worst = np.where(left[:, 0].any(axis=1), left[:, 0].argmax(axis=1), worst)
        if not fields:
            return left[:, 0].max(axis=1), broken[:, 0], worst, np.zeros(0)
    by_element = np.zeros((len(kinds), worst.size, history.volumes.size))
    for row, samples, proved in _proved(history, model, _grows(model.hours), diagnostics):
        left, broken = proved.densities(model.hours, _AS_GIVEN)
        lost[row] += broken[0] @ samples.sizes
        samples.add_to(
            by_element[kinds.index(samples.kind), row], left[0, cases[row]] * samples.sizes
        )
    return by_element.sum(axis=(0, 2)), lost, worst, by_element


def _guaranteed_lives(history: StressHistory, model: Model) -> list[float | None]:
    """Return each criterion's in hours, or None if the material cannot say how cracks grow."""
    unknown: list[float | None] = [None] * len(model.names)
    if not (model.can_grow and has_cycle(history)):
        return unknown
    lives, diagnostics = [math.inf] * len(model.names), Diagnostics()
    for row, _, proved in _proved(
        history, model.narrowed(hold_temperature=True), True, diagnostics
    ):
        if lives[row]:
            lives[row] = min(lives[row], proved.guaranteed_life())
    if diagnostics.hot and not model.settings.hold_temperature:
        return unknown
    return [life if life < HORIZON else math.inf for life in lives]


def _proved(
    history: StressHistory, model: Model, growth: bool, diagnostics: Diagnostics
) -> Iterator[tuple[int, Samples, ProvedPoints]]:
    """Yield each tile as each criterion sees it, with that criterion's row."""
    for tile in tiles(history, model, growth, diagnostics):
        proof = tile.proof(model)
        assert proof is not None
        for row, kernel in enumerate(model.kernels[tile.samples.kind]):
            yield row, tile.samples, ProvedPoints(kernel, tile.loads, proof, model.rules)


def _grows(hours: Array | None) -> bool:
    return hours is not None and bool(hours.any())


def _density(model: Model, samples: Samples, local: Local) -> Array:
    principal = instant.principal_stresses(samples.stress)
    return _instant_density(model.kernels[samples.kind], principal, local, model)


def _instant_density(
    kernels: tuple[AnyKernel, ...], principal: Array, local: Local, model: Model
) -> Array:
    """Return the risk density by (kernel, step, point)."""
    flat = Local(*(v.ravel() if isinstance(v, np.ndarray) else v for v in local))
    density = instant.density(kernels, principal.reshape(len(principal), -1), flat, model.rules)
    return density.reshape(-1, *principal.shape[1:])


def _state(history: StressHistory, model: Model, step: int) -> tuple[Array, Array]:
    data = history.read(slice(step, step + 1), slice(None), mean=True)[:, 0, :, 0]
    temperature = data[6].copy() if len(data) > 6 else np.full(data.shape[1], np.nan)
    return temperature, tensors.principal(data[:6] * model.settings.load_factor).T
