"""The two ways to stresses: read them, or solve for them. The solver is imported only on use."""

from __future__ import annotations

from dataclasses import fields, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ..core.errors import CodedWarning, InputError
from ..core.settings import ReadOptions
from ..core.settings.solving import Solving
from ..materials import Material, load_material
from ..readers import Source, open_source
from ..receiver.record import is_design, own_material, read_record, with_recorded_days
from .model import Model
from .request import Request
from .result import CriterionResult, Solved
from .runner import Runner

if TYPE_CHECKING:
    from ..thermoelastic.days import Days
    from .solving.solved import SolvedInput

_T = TypeVar("_T")


class Inputs(NamedTuple):
    material: Material
    source: Source
    proof: Source | None
    solved: SolvedInput | None


def open_inputs(request: Request) -> Inputs:
    material = load_material(
        own_material(request.source) if request.material is None else request.material
    )
    is_designed = is_design(request.source)
    if request.target_scope and not (is_designed and request.target_reliability):
        raise InputError(
            "--target-scope needs a design file and --target-reliability. Leave it out."
        )
    if request.solve or is_designed:
        from .solving.solved import solve_inputs

        if (request.read_options or ReadOptions()) != ReadOptions():
            raise InputError(
                "The options for finite-element files do not apply to a solve. Leave them out."
            )
        solved, proof = solve_inputs(request, material)
        source = _with_days_warning(solved.source, solved.problem.receivers[0].days, request)
        return Inputs(material, source, proof, solved)
    if unused := [f.name for f in fields(Solving) if getattr(request, f.name) != f.default]:
        raise InputError(f"--{unused[0]} changes the stresses, so it needs --solve. Give that too.")
    read = partial(
        open_source,
        options=request.read_options,
        surface=request.flaws != "volume",
        symmetry=request.symmetry,
    )
    source = _with_days_warning(*with_recorded_days(read(request.source)), request)
    proof = None if request.proof is None else read(request.proof)
    if proof and proof.is_receiver and proof.path:
        from ..receiver.audit import other_material

        found = other_material(read_record(proof.path), material)
        proof = replace(
            proof, warnings=[*proof.warnings, *(w.prefixed(f"{proof.name}: ") for w in found)]
        )
    return Inputs(material, source, proof, None)


def _with_days_warning(source: Source, days: Days | None, request: Request) -> Source:
    """How the days share the service matters only to a run that follows cracks in time."""
    lives = request.target_reliability, request.proof, request.proof_factor, request.proof_pressure
    has_service = request.service_time or request.service_years
    if days and (has_service or any(x is not None for x in (*lives, request.curve_hours))):
        return replace(source, warnings=[*source.warnings, *days.warnings(source.name)])
    return source


def follow_up(
    request: Request,
    runner: Runner,
    model: Model,
    found: dict[str, CriterionResult],
    solved: SolvedInput | None,
) -> tuple[Solved | None, list[CodedWarning]]:
    """Look again at how the worst tubes were solved. Returns what was found, and the warnings."""
    if solved is not None:
        from .solving.solved import summarise

        summary, notes = summarise(runner, model, found, solved, request)
        if solved.problem.design and request.target_reliability:
            from .solving.allowable_flux import allowable_fluxes

            scope = request.target_scope or "tube"
            allowable, more = allowable_fluxes(runner, model, found, solved, scope)
            summary, notes = replace(summary, allowable=allowable, scope=scope), notes + more
        return summary, notes
    source = runner.source
    if not source.is_receiver or isinstance(request.source, Source):
        return None, []
    from ..receiver.audit import audit

    worst = next(iter(found.values())).worst_tube
    panel = next(part.panel for part in source.parts if part.name == worst)
    where, record = source.path or request.source, read_record(request.source)
    return None, audit(where, panel, worst[len(panel) + 1 :], model.material, record)
