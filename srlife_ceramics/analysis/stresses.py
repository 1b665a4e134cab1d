"""The two ways to an input's stresses: read them, or solve for them.

The solver is imported only when it is used.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core.errors import CodedWarning, InputError
from ..core.settings import ReadOptions
from ..core.settings.solving import Solving
from ..materials import Material
from ..readers import Source, open_source
from ..receiver.inputs import Input, open_input
from .model import Model
from .request import LIMIT_UNITS, Request
from .result import CriterionResult, Solved
from .runner import Runner

if TYPE_CHECKING:
    from .solving.solved import SolvedInput


class Stresses(NamedTuple):
    """The stresses in service and in any proof test, with the solution if they were solved here."""

    service: Source
    proof: Source | None
    solved: SolvedInput | None = None


def find_stresses(given: Input, material: Material, request: Request) -> Stresses:
    """Solve a design, or a receiver if that was asked for. Read any other input."""
    if request.target_scope and not (given.is_design and request.target_reliability):
        raise InputError(
            "--target-scope needs a design file and --target-reliability. Leave it out."
        )
    if request.tubes_per_panel and not given.is_design:
        raise InputError(f"{given.name}: --tubes-per-panel is for design files. Leave it out.")
    if request.limits and not (given.is_design or request.solve):
        raise InputError("--max needs a design file, or a receiver with --solve. Leave it out.")
    found = (_solve if request.solve or given.is_design else _read)(given, material, request)
    days = found.solved.problem.receivers[0].days if found.solved else given.days
    # How the days share the service matters only to a run that follows cracks in time.
    asks_life = request.target_reliability is not None or request.curve_hours is not None
    if days and (request.has_service or request.has_proof or asks_life):
        warnings = [*found.service.warnings, *days.warnings(found.service.name)]
        return found._replace(service=replace(found.service, warnings=warnings))
    return found


def _solve(given: Input, material: Material, request: Request) -> Stresses:
    from .solving.solved import solve_inputs

    if (request.read_options or ReadOptions()) != ReadOptions():
        raise InputError(
            "The options for finite-element files do not apply to a solve. Leave them out."
        )
    solved, proof = solve_inputs(replace(request, source=given), material)
    return Stresses(solved.source, proof, solved)


def _read(given: Input, material: Material, request: Request) -> Stresses:
    if unused := [f.name for f in fields(Solving) if getattr(request, f.name) != f.default]:
        raise InputError(f"--{unused[0]} changes the stresses, so it needs --solve. Give that too.")
    read = partial(
        open_source,
        options=request.read_options,
        surface=request.flaws != "volume",
        symmetry=request.symmetry,
    )
    service = read(given.stresses)
    if (days := given.days) and given.tubes:
        tubes = [replace(tube, weigh_gaps=days.gap_weights) for tube in given.tubes]
        service = replace(service, parts=tubes)
    if request.proof is None:
        warnings = [each for each in service.warnings if each.code != "proof-in-local-axes"]
        return Stresses(replace(service, warnings=warnings), None)
    test = open_input(request.proof)
    if test.is_design:
        raise InputError(
            f"{test.name}: a design can be the proof test only of stresses that are solved in the "
            "same run. Give --solve too."
        )
    proof = read(test.stresses)
    if test.record and proof.path:
        from ..receiver.provenance import other_material

        found = [each.prefixed(f"{proof.name}: ") for each in other_material(test.record, material)]
        proof = replace(proof, warnings=[*proof.warnings, *found])
    return Stresses(service, proof)


def review_solution(
    given: Input,
    solved: SolvedInput | None,
    request: Request,
    runner: Runner,
    model: Model,
    found: dict[str, CriterionResult],
) -> tuple[Solved | None, list[CodedWarning]]:
    """Check how the worst tubes were solved, here or beforehand.

    Returns:
        A summary of a solve that was made here, with a design's allowable flux if there is a
        target; and the warnings.
    """
    if solved is not None:
        from .solving.solved import summarise

        summary, warnings = summarise(runner, model, found, solved, request)
        warnings += _limit_warnings(given.name, solved.maxima, request.limits or {})
        if solved.problem.design and request.target_reliability:
            from .solving.allowable_flux import allowable_fluxes

            scope = request.target_scope or "tube"
            allowable, more = allowable_fluxes(runner, model, found, solved, scope, request.limits)
            return replace(summary, allowable=allowable, scope=scope), warnings + more
        return summary, warnings
    if not given.tubes:
        return None, []
    from ..receiver.provenance import provenance_warnings

    return None, provenance_warnings(given, next(iter(found.values())).worst_tube, model.material)


def _limit_warnings(
    place: str, maxima: dict[str, float], limits: Mapping[str, Any]
) -> list[CodedWarning]:
    """Return a warning that names each of the user's limits which a solve exceeds."""
    if unknown := [key for key in limits if key not in maxima]:
        raise InputError(f"{place}: it has no flow path, so leave --max {unknown[0]} out.")
    over = [
        f"its {key.replace('_', ' ')} reaches {maxima[key]:.4g} {LIMIT_UNITS[key]}, which is over "
        f"your limit of {most:g}"
        for key, most in limits.items()
        if maxima[key] > most
    ]
    return [CodedWarning("limit-exceeded", f"{place}: {'; '.join(over)}.")] if over else []
