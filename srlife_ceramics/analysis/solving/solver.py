"""`solve`: a receiver file with its results, by the built-in engine or by srlife's."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import h5py

from ...core.errors import CodedWarning, InputError, issue_warnings
from ...core.files import check_input, check_outputs
from ...core.files.new_hdf5 import new_hdf5
from ...core.settings.declare import called_like, part_of
from ...core.settings.solving import SolveRequest, Solving
from ...core.types import Progress, SrlifeReceiver
from ...materials import Material, library, load_material
from ...materials.library import NeedsSrlife
from ...readers.srlife_receiver import tube_group
from ...receiver import srlife_engine, srlife_output
from ...receiver.design import MESH
from ...receiver.inputs import Input, open_input
from ...receiver.problem import Problem
from ...receiver.record import ATTRIBUTE, FORMAT, ceramic_of, record_warnings
from ...receiver.srlife_engine import RAY_WARNING
from ...thermoelastic.receiver import Bank
from ...thermoelastic.solution import Solution
from ...thermoelastic.tube import SolvedTube
from ..runner import choose_workers
from .stored_mesh import check_stored_mesh

_USUAL_MODULUS = 10.0
#: The choices that a file keeps for a later solve, even if they were defaults.
_ALWAYS_KEPT = "support", "clips", "wind_pressure", "ends", "fluid"
_DAYS_WARNING = CodedWarning(
    "separate-days",
    "The times in the file belong to separate days. `assess` keeps them apart, but a script that "
    "loads the file with srlife joins them by straight lines, and gets too long a life.",
)


@called_like(SolveRequest)
def solve(request: SolveRequest) -> dict[str, Any]:
    """Solve a receiver for its temperatures and stresses, and save it as srlife would.

    The file can be given to `assess`, or loaded by srlife. For risks alone no file is needed: give
    `assess` the design, or an unsolved receiver with `solve=True`.

    Args:
        {arguments}

    Returns:
        The record that the file keeps of the solve: its "engine", "support", "ends", materials and
        "warnings". The built-in engine adds each tube's "max_temperature" and each flow path's
        "outlet_temperature" in K, and for a ceramic the "worst_tube" with its "pia_risk".

    Raises:
        InputError: If the input cannot be solved. Nothing is written.
        ComputationError: If srlife's solve failed.

    Examples:
        >>> import tempfile
        >>> from srlife_ceramics import demo_receiver, solve
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     record = solve(demo_receiver(), f"{folder}/solved.h5", ends="closed")
        >>> record["engine"], record["ends"]
        ('builtin', 'closed')
    """
    given = open_input(check_input(request.source))
    check_outputs([request.output], [given.origin])
    if not given.is_design and (request.tubes_per_panel or request.mesh):
        raise InputError(
            f"{given.origin}: --tubes-per-panel and --mesh are for design files. Leave them out."
        )
    material = request.material or given.choices.get("material")
    ceramic = _ceramic(material or "SiC")
    if material and ceramic and ceramic.path and library.solid_names(material) is None:
        # The record must find the material's file from any folder.
        variant = library.split(material)[1]
        material = ceramic.path + f":{variant}" * bool(variant)
    record = {"format": FORMAT, "asked": {"material": material} if material else {}}
    if problem := _builtin_problem(given, request):
        _solve_builtin(problem, given, request, ceramic, record)
    else:
        srlife_engine.solve(given, request, record)
    return record


def solve_in_place(
    receiver: SrlifeReceiver,
    thermal: object,
    deformation: object,
    fluid: object,
    progress: Progress | None = None,
    *,
    steady: bool = False,
) -> None:
    """Fill a live receiver with every field that srlife's solvers would give it.

    Args:
        receiver: The srlife `Receiver`, with its boundary conditions.
        thermal: srlife's thermal material of the tubes.
        deformation: srlife's deformation material of the tubes.
        fluid: srlife's fluid material.
        progress: Called as `progress(iterable, total)` to follow the tubes.
        steady: Whether to take every time as steady, and follow no transient.

    Raises:
        NeedsSrlife: If the built-in solver does not apply. Nothing has been changed.
    """
    problem = Problem.load(
        receiver, Solving(thermal=thermal, elastic=deformation, fluid=fluid), None
    )
    if steady:
        calm = [replace(r, longest_transient=0, starts_steady=True) for r in problem.receivers]
        problem = replace(problem, receivers=calm)
    _check_meshes(problem)
    solutions, warnings = problem.solve(_USUAL_MODULUS, hold_temperature=False)
    warnings = [each for each in warnings if each.code != "fluid-not-used"]
    warnings += check_stored_mesh(solutions, load_material("SiC"), None)[1]
    solved = _results(solutions, True, 1, progress)
    for tube, (*_, results) in zip(
        srlife_output.live_tubes(receiver).values(), solved, strict=True
    ):
        srlife_output.fill_live(tube, results)
    is_transient = any(each.setup.timeline.is_transient for each in solutions)
    record = {"format": FORMAT, **problem.describe(), "transient": is_transient}
    record_warnings(record, warnings)
    setattr(receiver, ATTRIBUTE, record)
    issue_warnings(warnings, 2)


def _ceramic(name: str) -> Material | None:
    """Return the Weibull data of a material, or None for a metal of srlife's library."""
    if library.solid_names(name) is None:
        return load_material(name)  # It refuses a name that is in no library.
    with suppress(InputError):
        return load_material(ceramic_of(name, ""))
    return None


def _builtin_problem(given: Input, request: SolveRequest) -> Problem | None:
    """Return the problem for the built-in engine, or None if srlife's is asked for or needed."""
    if request.engine == "srlife":
        return None
    if given.is_design and request.multiplier is not None:
        raise InputError(f"{given.name}: a design sets its own multipliers. Use --tubes-per-panel.")
    asked = replace(part_of(request, Solving), tubes_per_panel=request.tubes_per_panel or 2)
    try:
        problem = Problem.load(given, asked, request.material, request.mesh or MESH)
    except NeedsSrlife as error:
        if request.engine == "builtin" or given.is_design:
            raise InputError(
                f"{error} Only srlife's engine can solve that, from its own file."
            ) from error
        issue_warnings(
            [CodedWarning("srlife-engine-used", f"{error} So srlife's engine is used.")], 4
        )
        return None
    if request.cycle_reset:
        raise InputError("The cycle reset belongs to srlife's engine. Give --engine srlife too.")
    if (count := request.multiplier) is None:
        return problem
    receivers = [
        each.with_banks(replace(bank, multipliers=(count,)) for bank in each.banks)
        for each in problem.receivers
    ]
    return replace(problem, receivers=receivers)


def _check_meshes(problem: Problem) -> int:
    """Check that every tube can be stored, and return how many values one field has in all."""
    return sum(
        len(bank.names) * srlife_output.check_mesh(each.place, bank, each.times.size)
        for each in problem.receivers
        for bank in each.banks
    )


def _solve_builtin(
    problem: Problem,
    given: Input,
    request: SolveRequest,
    ceramic: Material | None,
    record: dict[str, Any],
) -> None:
    output = Path(request.output)
    check_outputs(
        [output], [*problem.inputs, library.split(record["asked"].get("material", ""))[0] or None]
    )
    needed = _check_meshes(problem) * (12 if request.stress_only else 112)
    if needed > (free := shutil.disk_usage(output.parent).free):
        raise InputError(
            f"{output}: it would take about {needed / 1e9:.1f} GB, and {free / 1e9:.1f} GB are "
            "free. Give --stress-only or --dimension 2D, or write fewer tubes."
        )
    request.on_stage("thermal")
    flaws = ceramic and ceramic.populations.get("volume")
    modulus = max(flaws.modulus.values) if flaws else _USUAL_MODULUS
    solutions, warnings = problem.solve(modulus, request.hold_temperature)
    request.on_stage("structural")
    tubes = [tube for each in solutions for tube in each.tubes]
    record |= problem.describe()
    if ceramic and flaws:
        worst, coarse = check_stored_mesh(solutions, ceramic, problem.choices.ends)
        record |= worst
        warnings += coarse
    if any(tube.bank.geometry.dimension == 1 for tube in tubes):
        warnings.append(RAY_WARNING)
    if days := problem.receivers[0].days:
        record["days"] = vars(days)
        warnings.append(_DAYS_WARNING)
    if problem.design is not None:
        warnings += srlife_output.inputs_not_stored(solutions[0])
    record_warnings(record, warnings)
    # A solid that was not named stays free to follow the material of a later solve.
    record["asked"] |= {
        key: value
        for key, value in problem.describe().items()
        if key in _ALWAYS_KEPT
        or (key in ("thermal", "elastic") and (getattr(request, key) or given.choices.get(key)))
    }
    record["max_temperature"] = {tube.name: tube.hottest.max() for tube in tubes}
    record["outlet_temperature"] = {
        name: stream.outlet.max() for name, stream in solutions[0].streams.items()
    }

    groups = {t.name: tube_group(t.panel, t.name[len(t.panel) + 1 :]) for t in tubes}
    with new_hdf5(output) as file:
        if problem.design is None:
            srlife_output.copy_input(given.origin, file, set(groups.values()))
        else:
            srlife_output.store_receiver(file, solutions[0])
        solved = _results(solutions, not request.stress_only, request.jobs, request.progress)
        for tube, bank, results in solved:
            group: h5py.Group = file.require_group(groups[tube.name])
            if problem.design is not None:
                srlife_output.store_conditions(group, bank, tube, problem.receivers[0].times)
            group.attrs["multiplier"] = bank.multipliers[0]
            srlife_output.store_slice(group, bank.geometry)
            srlife_output.store(group, results, compressed=request.stress_only)
        file.require_group("flowpaths")
        file.attrs[ATTRIBUTE] = json.dumps(record)
    issue_warnings(record["warnings"], 4)


def _results(
    solutions: list[Solution], whole: bool, jobs: int, progress: Progress | None
) -> Iterator[tuple[SolvedTube, Bank, srlife_output.Results]]:
    """Yield each tube with its loads and fields. Only `jobs` tubes' fields are held at a time."""
    work = []
    for each in solutions:
        banks = [bank.tube(i) for bank in each.receiver.banks for i in range(len(bank.names))]
        for tube, bank in zip(each.tubes, banks, strict=True):
            stream = srlife_output.stream_fields(each, tube.panel, bank) if whole else {}
            call = partial(srlife_output.tube_results, tube, each.receiver.times, stream, whole)
            work.append((tube, bank, call))

    def all_tubes() -> Iterator[tuple[SolvedTube, Bank, srlife_output.Results]]:
        with choose_workers(len(work), False, jobs, None, None) as workers:
            for start in range(0, len(work), jobs):
                tubes, banks, calls = zip(*work[start : start + jobs], strict=True)
                yield from zip(tubes, banks, workers(calls), strict=True)

    yield from all_tubes() if progress is None else progress(all_tubes(), len(work))
