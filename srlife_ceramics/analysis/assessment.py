"""`assess`: the one path from any input to a result."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import files
from .._types import Progress
from ..errors import AssessmentWarning, InputError, check_choice
from ..history import StressHistory
from ..materials import load_material
from ..readers import Part, ReadOptions, Source, open_source
from ..result import CriterionResult, PartInfo, Result, TubeResult
from ..settings import Settings, check_hours
from .cautions import cautions, unit_cautions
from .design import design_limits, service_curves
from .extent import PartExtent, extent
from .mesh_check import check_mesh
from .model import Model
from .part import part_risk
from .runner import Runner, choose_workers
from .sampling import Extremes

_Answer = tuple[PartInfo, PartExtent, list[TubeResult]]


def assess(
    source: Any,
    material: Any = None,
    *,
    criteria: str | Sequence[str] | None = None,
    flaws: str = "volume",
    service_time: float | None = None,
    shear_sensitive: bool = False,
    cutoff: bool = True,
    sampling: str = "mean",
    symmetry: float = 1,
    load_factor: float = 1.0,
    hold_temperature: bool = False,
    quadrature: bool = False,
    target_reliability: float | None = None,
    curve_hours: ArrayLike | None = None,
    confidence: float | None = None,
    seed: int = 0,
    mesh_check: bool = True,
    fields: str = "all",
    read_options: ReadOptions | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find how likely each tube, and the whole receiver, is to break.

    Args:
        source: A solved srlife file or `Receiver`, a finite-element file, or a `StressHistory`.
        material: "SiC" (the default), "SiC:cares", "FILE.xml[:variant]", a `Material`, or an
            srlife ceramic material.
        criteria: Names, or pairs such as "SMM_PSF+SMM_SCC" for both kinds of flaw. By default,
            all that apply.
        flaws: "volume", "surface" or "both".
        service_time: Hours, 0 included, for the service method. None for the worst instant.
        shear_sensitive: Choose kbar so that uniaxial tension gives exactly (s / s0)**m.
        cutoff: Ignore points whose compression is over three times their tension (never for PIA).
        sampling: "mean" for one stress per element, "points" for every quadrature point.
        symmetry: How many copies of the input make the whole.
        load_factor: Multiplies every stress, and no temperature.
        hold_temperature: Above a material table, hold its last value instead of refusing.
        quadrature: Integrate over crack planes at every point instead of using tables.
        target_reliability: Also find the loads and service times that meet this reliability.
        curve_hours: Also give the reliability at each of these service times.
        confidence: Also give two-sided bounds at this level, for a material made by `fit`.
        seed: Of the bootstrap behind those bounds.
        mesh_check: Compare the two samplings on the worst tube.
        fields: Keep the risk by element for "all" tubes, the "worst" ones, or "none".
        read_options: Names, units and blocks of a finite-element file.
        jobs: How many tubes to work on at once.
        executor: Run the tubes on this executor instead. It is left open.
        scheduler: Run them on the Dask cluster at this address instead.
        progress: Called as `progress(iterable, total)` to wrap each pass over the tubes.

    Raises:
        InputError: The input cannot give a trustworthy number. The message says what to do.
        ComputationError: A worker was lost.
    """
    settings = Settings(
        flaws=flaws,
        service_time=service_time,
        shear_sensitive=shear_sensitive,
        cutoff=cutoff,
        sampling=sampling,
        symmetry=symmetry,
        load_factor=load_factor,
        hold_temperature=hold_temperature,
        quadrature=quadrature,
        target_reliability=target_reliability,
        confidence=confidence,
        seed=seed,
    )
    check_choice(fields, "fields", ("all", "worst", "none"))
    model = Model.build(criteria, load_material(material), settings)
    hours = None if curve_hours is None else _curve_hours(model, curve_hours)
    if confidence is not None:
        from . import confidence as bootstrap

        bootstrap.check_possible(model)
    opened = open_source(source, read_options)
    origin = _describe(opened, read_options)

    with choose_workers(opened, jobs, executor, scheduler) as workers:
        runner = Runner(opened, settings.symmetry, workers, progress)
        found, parts, origin["extent"] = _assess_parts(runner, model, fields)
        extras: dict[str, dict[str, Any]] = {}
        if mesh_check:
            extras["mesh_check"] = check_mesh(runner, model, found)
        if hours is not None:
            extras["curve"] = service_curves(runner, model, hours)
        if target_reliability is not None:
            extras["design"] = design_limits(runner, model, target_reliability)
        if confidence is not None:
            extras["bounds"] = bootstrap.confidence_bounds(runner, model, confidence)
    for key, by_name in extras.items():
        found |= {name: replace(found[name], **{key: value}) for name, value in by_name.items()}

    notes = (
        *opened.warnings,
        *unit_cautions(origin),
        *cautions(model, runner.extremes, extras.get("mesh_check", {})),
    )
    for note in notes:
        warnings.warn(note, AssessmentWarning, stacklevel=2)
    return Result(found, parts, settings, model.material.to_dict(), origin, notes)


def _assess_parts(
    runner: Runner, model: Model, fields: str
) -> tuple[dict[str, CriterionResult], dict[str, PartInfo], dict[str, Any]]:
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
    return found, parts, extent(list(extents.values()), runner.extremes)


def _assess_part(history: StressHistory, extremes: Extremes, model: Model, fields: bool) -> _Answer:
    found = part_risk(history, model, extremes, fields=fields)
    info = PartInfo(
        "", history.times, np.array(history.volumes) if fields else None, history.geometry
    )
    return (
        info,
        PartExtent.of(history),
        [
            TubeResult(
                float(found.risk[row]),
                history.multiplier,
                float(history.times[by_step.argmax()]),
                by_step,
                found.fields[row] if found.fields else None,
            )
            for row, by_step in enumerate(found.history)
        ],
    )


def _curve_hours(model: Model, given: ArrayLike) -> Any:
    hours = np.array([check_hours(each) for each in np.ravel(given)])
    if not hours.size:
        raise InputError("curve_hours is empty. Give at least one service time.")
    if hours.any():
        model.require_growth()
    return hours


def _describe(source: Source, options: ReadOptions | None) -> dict[str, Any]:
    given = {key: value for key, value in vars(options or ReadOptions()).items() if value}
    return {
        "name": source.name,
        "is_receiver": source.is_receiver,
        **files.identify(source.path),
        "read_options": {k: list(v) if isinstance(v, tuple) else v for k, v in given.items()},
    }
