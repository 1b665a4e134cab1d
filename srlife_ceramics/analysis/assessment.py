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
from ..core.types import Array
from ..materials import Material, load_material
from ..readers import Part, ReadOptions
from ..receiver.inputs import Input, open_input
from .convergence import by_element, converge
from .diagnostics import (
    PartExtent,
    coarse_mesh_warnings,
    input_warnings,
    proof_warnings,
    range_warnings,
    summarise_input,
    unused_setting_warnings,
)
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
from .stresses import Stresses, find_stresses, review_solution
from .targets import design_limits, service_curves
from .time_steps import time_step_warning
from .workers import one_blas_thread
from .years import hours_per_year, in_hours

_Answer = tuple[PartInfo, PartExtent, list[TubeResult]]


@called_like(Request)
def assess(request: Request) -> Result:
    """Find how likely each tube, and the whole receiver, is to break.

    The risk of rupture R is the Weibull integral of the stresses over a part's volume or surface,
    and its reliability is exp(-R). The criteria for multiaxial stress are those of Chaugule et
    al.; the manual's page on the model gives their equations. Without a `service_time`, each tube
    is assessed at its worst instant. Units are mm, MPa, K and hours.

    Args:
        {arguments}

    Returns:
        The risks and reliabilities by criterion and tube, any design answers that were asked for,
        and the warnings. `result["PIA"]` gives one criterion's.

    Raises:
        InputError: If the input cannot give a trustworthy number. The message says what to do.
        ComputationError: If a worker was lost.

    Examples:
        >>> from srlife_ceramics import assess, demo_receiver
        >>> result = assess(demo_receiver(), "SiC", criteria=["PIA", "MTS_PSF"])
        >>> round(result["PIA"].reliability, 2)
        0.72
    """
    given = open_input(request.source)
    job = request.progress and JobProgress(
        request.progress, planned_passes(request, given.is_design)
    )
    result = run_request(replace(request, source=given, progress=job))
    if job:
        job.finish()
    issue_warnings(result.warnings, stacklevel=3)
    return result


@one_blas_thread()
def run_request(request: Request) -> Result:
    """Take a request through every step of an assessment. Its warnings are kept, not raised."""
    # 1. Open the input, and load the material.
    given = open_input(request.source)
    material = load_material(given.material if request.material is None else request.material)

    # 2. Read the stresses, or solve for them.
    stresses = find_stresses(given, material, request)
    solved_receiver = stresses.solved.problem.receivers[0] if stresses.solved else None
    yearly = hours_per_year(given, stresses.service, solved_receiver)

    # 3. Build the model, and choose the points at which a mesh is sampled.
    model, unused = _build_model(material, stresses, request, yearly)
    source, model, unconverged = converge(stresses.service, model)
    settings = model.settings
    hours = _curve_hours(model, request.curve_hours)
    asks_life = model.can_grow and bool(model.target_risk or (hours is not None and hours.any()))
    fields = request.fields or ("worst" if given.is_design else "all")
    if fields == "steps":
        model, fields = replace(model, keeps_steps=True), "all"

    with choose_workers(
        len(source.parts),
        source.path is not None,
        request.jobs,
        request.executor,
        request.scheduler,
    ) as workers:
        runner = Runner(source, settings.symmetry, workers, request.progress)
        # 4. Find every tube's risk.
        found, parts, extents = _assess_parts(runner, model, fields)
        extent = summarise_input(list(extents.values()), runner.diagnostics)
        if model.proof and (fields != "none" or settings.target_reliability):
            found = with_other_proofs(runner, model, found)
        # 5. Check the solution and the mesh on the worst tubes.
        solved, of_solve = review_solution(given, stresses.solved, request, runner, model, found)
        checks = check_mesh(runner, model, found) if request.mesh_check else {}
        found = _with(found, "mesh_check", checks)
        # 6. Search for the design answers.
        found = _add_design_answers(runner, model, found, hours, extents)
        long_steps = time_step_warning(runner, model, found, asks_life)

    # 7. Gather the warnings, and make the result.
    of_proof = stresses.proof.warnings if stresses.proof else ()
    warnings = (
        *source.warnings,
        *(each for each in of_proof if each not in source.warnings),
        *unused,
        *unused_setting_warnings(model, asks_life),
        *proof_warnings(found),
        *of_solve,
        *long_steps,
        *unconverged,
        *(mesh_warnings(source, model, found) if request.mesh_check else ()),
        *input_warnings(source, extents, extent["largest_stress"], request.read_options),
        *model.material.caveats,
        *model.warnings,
        *range_warnings(runner.diagnostics),
        *coarse_mesh_warnings(model, checks, extents),
    )
    origin = _describe_input(given, stresses, request.read_options)
    origin |= {"hours_per_year": yearly, "extent": extent}
    return Result(found, parts, settings, material.to_dict(), origin, warnings, solved=solved)


def _build_model(
    material: Material, stresses: Stresses, request: Request, yearly: float | None
) -> tuple[Model, list[CodedWarning]]:
    """Resolve the criteria, the sampling and the proof test, and warn of what cannot be used."""
    settings, source, warnings = part_of(request, Settings), stresses.service, []
    if settings.sampling not in source.samplings:
        used = source.samplings[0]
        if settings.sampling:
            text = (
                f"{source.name}: its stresses allow only {used} sampling, so that was used. "
                "Leave --sampling out."
            )
            warnings.append(CodedWarning("no-effect", text))
        settings = replace(settings, sampling=used)
    settings = in_hours(settings, yearly, source.name)
    proof = ProofTest.of(settings, source, stresses.proof)
    model = Model.build(request.criteria, material, settings, proof)
    if settings.confidence is not None:
        from . import confidence

        warnings += confidence.check_possible(model)
    return model, warnings


def _add_design_answers(
    runner: Runner,
    model: Model,
    found: dict[str, CriterionResult],
    hours: Array | None,
    extents: dict[str, PartExtent],
) -> dict[str, CriterionResult]:
    """Add what was asked for: the life curve, the load factor and life, and confidence bounds."""
    if hours is not None:
        found = _with(found, "curve", service_curves(runner, model, hours))
    if model.target_risk is not None:
        found = _with(found, "design", design_limits(runner, model, found, model.target_risk))
    if model.settings.confidence is not None:
        from . import confidence

        size = sum(each.elements * each.steps for each in extents.values())
        found = confidence.with_bounds(runner, model, found, size)
    return found


def _with(
    found: dict[str, CriterionResult], key: str, values: dict[str, Any]
) -> dict[str, CriterionResult]:
    """Return the results with one more answer, for the criteria that have it."""
    return found | {name: replace(found[name], **{key: value}) for name, value in values.items()}


def _assess_parts(
    runner: Runner, model: Model, fields: str
) -> tuple[dict[str, CriterionResult], dict[str, PartInfo], dict[str, PartExtent]]:
    """Find every part's risk by each criterion, with the risk by element for those in `fields`."""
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


def _curve_hours(model: Model, given: ArrayLike | None) -> Array | None:
    if given is None:
        return None
    hours = np.array([check_hours(each) for each in np.ravel(given)])
    if not hours.size:
        raise InputError("curve_hours is empty. Give at least one service time.")
    if hours.any():
        model.require_growth()
    return hours


def _describe_input(
    given: Input, stresses: Stresses, options: ReadOptions | None
) -> dict[str, Any]:
    """Return what a result says of where its stresses came from."""
    source, proof, solved = stresses
    used = {key: value for key, value in vars(options or ReadOptions()).items() if value}
    inputs = [*source.inputs, *([proof.path, *proof.inputs] if proof else [])]
    return {
        "name": source.name,
        "is_receiver": source.is_receiver,
        **files.identify(source.path),
        "inputs": [str(path.resolve()) for path in inputs if path],
        **({"proof": {"name": proof.name, **files.identify(proof.path)}} if proof else {}),
        "read_options": {k: list(v) if isinstance(v, tuple) else v for k, v in used.items()},
        **({"solved_with": given.record} if given.record and not solved else {}),
    }
