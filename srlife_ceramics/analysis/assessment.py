"""`assess`: the one path from any input to a result."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core import files
from ..core.errors import CodedWarning, InputError, issue_warnings
from ..core.settings import Settings, check_hours
from ..core.settings.declare import called_like, part_of
from ..core.stress.history import StressHistory
from ..readers import Part, ReadOptions, Source
from ..receiver.record import is_design, read_record
from .cautions import cautions, without_effect
from .convergence import by_element, converge
from .extent import PartExtent, extent
from .input_cautions import input_cautions
from .inputs import follow_up, open_inputs
from .mesh_check import check_mesh, mesh_warnings
from .model import Model
from .part import part_results
from .progress import JobProgress, planned_passes
from .proof.levels import with_other_proofs
from .proof.loads import ProofTest
from .request import Request
from .result import CriterionResult, PartInfo, Result, TubeResult
from .runner import Runner, choose_workers
from .sampling import Diagnostics
from .targets import design_limits, service_curves
from .time_steps import time_step_warning
from .workers import one_blas_thread
from .years import hours_per_year, in_hours

_Answer = tuple[PartInfo, PartExtent, list[TubeResult]]


@called_like(Request)
def assess(request: Request) -> Result:
    """Find how likely each tube, and the whole receiver, is to break.

    Args:
        {arguments}

    Raises:
        InputError: The input cannot give a trustworthy number. The message says what to do.
        ComputationError: A worker was lost.
    """
    job = request.progress and JobProgress(
        request.progress, planned_passes(request, is_design(request.source))
    )
    result = run_request(replace(request, progress=job))
    if job:
        job.finish()
    issue_warnings(result.warnings, stacklevel=3)
    return result


@one_blas_thread()
def run_request(request: Request) -> Result:
    material, opened, proof, solved = open_inputs(request)
    fields = request.fields or ("worst" if solved and solved.problem.design else "all")
    settings, unused = _fitted(part_of(request, Settings), opened)
    yearly = hours_per_year(request.source, opened, solved.problem.receivers[0] if solved else None)
    settings = in_hours(settings, yearly, opened.name)
    model = Model.build(request.criteria, material, settings, ProofTest.of(settings, opened, proof))
    if fields == "steps":
        model, fields = replace(model, keeps_steps=True), "all"
    opened, model, unconverged = converge(opened, model)
    hours = None if request.curve_hours is None else _curve_hours(model, request.curve_hours)
    asks_life = model.can_grow and bool(model.target_risk or (hours is not None and hours.any()))
    if settings.confidence is not None:
        from . import confidence

        unused += confidence.check_possible(model)
    origin = _describe(opened, request.read_options, proof)
    origin["hours_per_year"] = yearly
    if not solved and opened.is_receiver and (record := read_record(request.source)):
        origin["solved_with"] = record

    with choose_workers(
        len(opened.parts),
        opened.path is not None,
        request.jobs,
        request.executor,
        request.scheduler,
    ) as workers:
        runner = Runner(opened, settings.symmetry, workers, request.progress)
        found, parts, extents = _assess_parts(runner, model, fields)
        origin["extent"] = extent(list(extents.values()), runner.diagnostics)
        if model.proof and (fields != "none" or settings.target_reliability):
            found = with_other_proofs(runner, model, found)
        summary, doubts = follow_up(request, runner, model, found, solved)
        checks = check_mesh(runner, model, found) if request.mesh_check else {}
        found = _with(found, "mesh_check", checks)
        if hours is not None:
            found = _with(found, "curve", service_curves(runner, model, hours))
        if model.target_risk is not None:
            found = _with(found, "design", design_limits(runner, model, found, model.target_risk))
        if settings.confidence is not None:
            size = sum(each.elements * each.steps for each in extents.values())
            found = confidence.with_bounds(runner, model, found, size)
        doubts += time_step_warning(runner, model, found, asks_life)

    notes = (
        *opened.warnings,
        *(note for note in (proof.warnings if proof else ()) if note not in opened.warnings),
        *unused,
        *without_effect(model, asks_life),
        *doubts,
        *unconverged,
        *(mesh_warnings(opened, model, found) if request.mesh_check else ()),
        *input_cautions(opened, extents, origin["extent"]["largest_stress"], request.read_options),
        *cautions(
            model,
            runner.diagnostics,
            checks,
            any(each.points_are_recovered for each in extents.values()),
        ),
    )
    return Result(found, parts, settings, model.material.to_dict(), origin, notes, solved=summary)


def _with(
    found: dict[str, CriterionResult], key: str, values: dict[str, Any]
) -> dict[str, CriterionResult]:
    """Return the results with one more answer, for the criteria that have it."""
    return found | {name: replace(found[name], **{key: value}) for name, value in values.items()}


def _fitted(settings: Settings, source: Source) -> tuple[Settings, list[CodedWarning]]:
    """The settings with the sampling that will be used, and a warning if another was asked for."""
    if settings.sampling in source.samplings:
        return settings, []
    used = source.samplings[0]
    note = f"{source.name}: its stresses allow only {used} sampling, so that was used."
    return replace(settings, sampling=used), [CodedWarning("no-effect", note)] * bool(
        settings.sampling
    )


def _assess_parts(
    runner: Runner, model: Model, fields: str
) -> tuple[dict[str, CriterionResult], dict[str, PartInfo], dict[str, PartExtent]]:
    tubes: dict[str, dict[str, TubeResult]] = {name: {} for name in model.names}
    parts, extents = {}, {}

    def collect(chosen: Sequence[Part], answers: Iterable[_Answer]) -> None:
        for part, (info, size, results) in zip(chosen, answers, strict=True):
            extents[part.name] = size
            parts[part.name] = replace(info, panel=part.panel)
            for name, result in zip(model.names, results, strict=True):
                tubes[name][part.name] = result

    alone = len(runner.source.parts) == 1
    if fields == "worst" and alone:
        fields = "all"
    collect(
        runner.source.parts,
        runner.map(partial(_assess_part, model=model, fields=fields == "all", alone=alone)),
    )
    if fields == "worst":
        worst = {CriterionResult(by_tube).worst_tube for by_tube in tubes.values()}
        again = [part for part in runner.source.parts if part.name in worst]
        task = partial(_assess_part, model=model, fields=True)
        collect(again, runner.run([(part, task) for part in again]))
    found = {name: CriterionResult(tubes[name], model.uniaxial_ratios(name)) for name in tubes}
    return found, parts, extents


def _assess_part(
    history: StressHistory,
    diagnostics: Diagnostics,
    model: Model,
    fields: bool,
    alone: bool = False,
) -> _Answer:
    results = part_results(history, model, diagnostics, fields=fields, alone=alone)
    results = [by_element(history, result) for result in results]
    volumes = np.array((history.by_element or history).volumes) if fields else None
    return PartInfo("", history.times, volumes, history.geometry), PartExtent.of(history), results


def _curve_hours(model: Model, given: ArrayLike) -> Any:
    hours = np.array([check_hours(each) for each in np.ravel(given)])
    if not hours.size:
        raise InputError("curve_hours is empty. Give at least one service time.")
    if hours.any():
        model.require_growth()
    return hours


def _describe(source: Source, options: ReadOptions | None, proof: Source | None) -> dict[str, Any]:
    given = {key: value for key, value in vars(options or ReadOptions()).items() if value}
    inputs = [*source.inputs, *([proof.path, *proof.inputs] if proof else [])]
    return {
        "name": source.name,
        "is_receiver": source.is_receiver,
        **files.identify(source.path),
        "inputs": [str(path.resolve()) for path in inputs if path],
        **({"proof": {"name": proof.name, **files.identify(proof.path)}} if proof else {}),
        "read_options": {k: list(v) if isinstance(v, tuple) else v for k, v in given.items()},
    }
