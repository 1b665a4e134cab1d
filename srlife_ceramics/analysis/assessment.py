"""`assess`: the one path from any input to a result."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import files
from ..errors import AssessmentWarning, InputError
from ..readers import Part, ReadOptions, Source
from ..result import CriterionResult, PartInfo, Result, TubeResult
from ..settings import Settings, check_hours
from ..settings.declare import called_like, part_of
from ..settings.request import Request
from ..solver.record import read_record
from ..stress.history import StressHistory
from .cautions import cautions
from .convergence import by_element, converge
from .extent import PartExtent, extent
from .input_cautions import input_cautions
from .inputs import follow_up, open_inputs, searched
from .mesh_check import check_mesh, mesh_warnings
from .model import Model
from .part import part_results
from .proof.levels import with_other_proofs
from .proof.loads import ProofTest
from .runner import Runner, choose_workers
from .sampling import Extremes
from .targets import design_limits, service_curves
from .workers import one_blas_thread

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
    result = run_request(request)
    for note in result.warnings:
        warnings.warn(note, AssessmentWarning, stacklevel=3)
    return result


@one_blas_thread()
def run_request(request: Request) -> Result:
    material, opened, proof, solved = open_inputs(request)
    fields = request.fields or ("worst" if solved and solved.problem.design else "all")
    settings, unused = _fitted(part_of(request, Settings), opened)
    model = Model.build(request.criteria, material, settings, ProofTest.of(settings, opened, proof))
    model = replace(model, rough=bool(solved and solved.is_large))
    opened, model, unconverged = converge(opened, model)
    hours = None if request.curve_hours is None else _curve_hours(model, request.curve_hours)
    if settings.confidence is not None:
        from . import confidence as bootstrap

        unused += bootstrap.check_possible(model)
    origin = _describe(opened, request.read_options, proof)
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
        origin["extent"] = extent(list(extents.values()), runner.extremes)
        if model.proof and (fields != "none" or settings.target_reliability):
            found = with_other_proofs(runner, model, found)
        summary, doubts = follow_up(request, runner, model, found, solved)
        search = partial(searched, runner, model, found, solved)
        extras: dict[str, dict[str, Any]] = {}
        if request.mesh_check:
            extras["mesh_check"] = check_mesh(runner, model, found)
        if hours is not None:
            extras["curve"] = search(partial(service_curves, hours=hours))
        if settings.target_reliability is not None:
            extras["design"] = search(
                partial(design_limits, reliability=settings.target_reliability)
            )
        if settings.confidence is not None:
            extras["bounds"], extras["life_bounds"] = bootstrap.confidence_bounds(
                runner, model, settings.confidence
            )
    for key, by_name in extras.items():
        found |= {name: replace(found[name], **{key: value}) for name, value in by_name.items()}

    notes = (
        *opened.warnings,
        *(note for note in (proof.warnings if proof else ()) if note not in opened.warnings),
        *unused,
        *doubts,
        *unconverged,
        *(mesh_warnings(opened, model, found) if request.mesh_check else ()),
        *input_cautions(opened, extents, origin["extent"]["largest_stress"], request.read_options),
        *cautions(
            model,
            runner.extremes,
            extras.get("mesh_check", {}),
            any(each.points_are_recovered for each in extents.values()),
        ),
    )
    return Result(found, parts, settings, model.material.to_dict(), origin, notes, solved=summary)


def _fitted(settings: Settings, source: Source) -> tuple[Settings, list[str]]:
    """The settings with the sampling that will be used, and a warning if another was asked for."""
    if settings.sampling in source.samplings:
        return settings, []
    used = source.samplings[0]
    note = f"{source.name}: its stresses allow only {used} sampling, so that was used."
    return replace(settings, sampling=used), [note] * (settings.sampling is not None)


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

    if fields == "worst" and len(runner.source.parts) == 1:
        fields = "all"
    collect(
        runner.source.parts, runner.map(partial(_assess_part, model=model, fields=fields == "all"))
    )
    if fields == "worst":
        worst = {CriterionResult(by_tube).worst_tube for by_tube in tubes.values()}
        again = [part for part in runner.source.parts if part.name in worst]
        task = partial(_assess_part, model=model, fields=True)
        collect(again, runner.run([(part, task) for part in again]))
    found = {name: CriterionResult(tubes[name], model.uniaxial_ratios(name)) for name in tubes}
    return found, parts, extents


def _assess_part(history: StressHistory, extremes: Extremes, model: Model, fields: bool) -> _Answer:
    results = part_results(history, model, extremes, fields=fields)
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
