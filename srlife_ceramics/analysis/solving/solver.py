"""`solve`: a receiver file with its results, by the built-in engine or by srlife's."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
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
from ...materials import Flaws, load_material
from ...materials import solver_xml as library
from ...materials.solver_xml import NeedsSrlife
from ...readers.srlife_file import tube_group
from ...receiver import srlife_engine, srlife_output
from ...receiver.problem import Problem
from ...receiver.record import (
    ATTRIBUTE,
    FORMAT,
    ceramic_of,
    is_design,
    own_choices,
    read_record,
    record_warnings,
)
from ...receiver.srlife_engine import RAY_WARNING
from ...thermoelastic.receiver import Bank
from ...thermoelastic.solution import Solution
from ...thermoelastic.tube import SolvedTube
from .solved_mesh import judge

_USUAL_MODULUS = 10.0
_DAYS_WARNING = CodedWarning(
    "separate-days",
    "The times in the file belong to separate days. `assess` keeps them apart, but a script that "
    "loads the file with srlife joins them by straight lines, and gets too long a life.",
)


@called_like(SolveRequest)
def solve(request: SolveRequest) -> dict[str, Any]:
    """Solve a receiver, and save it as srlife would. Returns the record that the file keeps.

    Args:
        {arguments}

    Raises:
        InputError: The input cannot be solved. Nothing is written.
        ComputationError: srlife's solve failed.
    """
    path = check_input(request.source)
    check_outputs([request.output], [path])
    if not is_design(path) and (request.tubes_per_panel or request.mesh):
        raise InputError(
            f"{path}: --tubes-per-panel and --mesh are for design files. Leave them out."
        )
    material = request.material or own_choices(path).get("material")
    record: dict[str, Any] = {"format": FORMAT, "asked": {}}
    if material is not None:
        record["asked"]["material"] = material
    flaws = _flaws(material or "SiC", record)
    problem = None
    try:
        problem = None if request.engine == "srlife" else _problem(path, request)
    except NeedsSrlife as error:
        if request.engine == "builtin" or is_design(path):
            raise InputError(
                f"{error} Only srlife's engine can solve that, from its own file."
            ) from error
        issue_warnings(
            [CodedWarning("srlife-engine-used", f"{error} So srlife's engine is used.")], 3
        )
    if problem is None:
        if not is_design(path) and "days" in (earlier := read_record(path)):
            record["days"] = earlier["days"]
        srlife_engine.solve(path, request, record)
        return record
    _solve_builtin(problem, request, flaws, record)
    issue_warnings(record["warnings"], 3)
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
    """Fill a live receiver with every field that srlife's solvers would, from srlife's materials.

    Raises NeedsSrlife, having changed nothing, where the built-in solver does not apply.
    With `steady`, no transient is followed.
    """
    problem = Problem.load(
        receiver, Solving(thermal=thermal, elastic=deformation, fluid=fluid), None
    )
    if steady:
        calm = [replace(r, longest_transient=0, starts_steady=True) for r in problem.receivers]
        problem = replace(problem, receivers=calm)
    _check_meshes(problem)
    solutions, notes = problem.solve(_USUAL_MODULUS, hold_temperature=False)
    notes = [note for note in notes if note.code != "fluid-not-used"]
    flaws = _flaws("SiC", {"asked": {}})
    assert flaws is not None
    notes += judge(solutions, flaws, None)[1]
    live = [tube for panel in receiver.panels.values() for tube in panel.tubes.values()]
    for tube, (*_, results) in zip(live, _results(solutions, True, 1, progress), strict=True):
        srlife_output.fill_live(tube, results)
    is_transient = any(each.setup.timeline.is_transient for each in solutions)
    record = {"format": FORMAT, **problem.describe(), "transient": is_transient}
    record_warnings(record, notes)
    setattr(receiver, ATTRIBUTE, record)
    issue_warnings(notes, 2)


def _flaws(material: str, record: dict[str, Any]) -> Flaws | None:
    """The ceramic's, if it is one. A file's name goes into the record in full."""
    if library.solid_names(material) is None:
        ceramic = load_material(material)  # It refuses a name that is in no library.
        if ceramic.path is not None:
            variant = library.split(material)[1]
            record["asked"]["material"] = ceramic.path + f":{variant}" * bool(variant)
        return ceramic.volume
    with suppress(InputError):
        return load_material(ceramic_of(material, "")).volume
    return None


def _problem(path: Path, request: SolveRequest) -> Problem:
    asked = part_of(request, Solving)
    if not is_design(path):
        problem = Problem.load(path, asked, request.material)
    else:
        from ...receiver import read_design

        if request.multiplier is not None:
            raise InputError(f"{path}: a design sets its own multipliers. Use --tubes-per-panel.")
        design = read_design(path)
        receiver, notes = design.for_srlife(request.tubes_per_panel or 2, request.mesh)
        problem = Problem.of_design(design, asked, request.material, receiver)
        problem.notes.extend(notes)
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
    """Returns how many values one field has in all."""
    return sum(
        len(bank.names) * srlife_output.check_mesh(each.place, bank, each.times.size)
        for each in problem.receivers
        for bank in each.banks
    )


def _solve_builtin(
    problem: Problem, request: SolveRequest, flaws: Flaws | None, record: dict[str, Any]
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
    modulus = max(flaws.modulus.values) if flaws else _USUAL_MODULUS
    solutions, notes = problem.solve(modulus, request.hold_temperature)
    request.on_stage("structural")
    facts, doubts = judge(solutions, flaws, problem.choices.ends) if flaws else ({}, [])
    record |= problem.describe() | facts
    if any(tube.bank.geometry.dimension == 1 for each in solutions for tube in each.tubes):
        doubts.append(RAY_WARNING)
    if days := problem.receivers[0].days:
        record["days"] = vars(days)
        doubts.append(_DAYS_WARNING)
    record_warnings(record, [*notes, *doubts])
    own = own_choices(problem.path)
    for key, value in problem.describe().items():
        if (
            key in ("support", "clips", "wind_pressure", "ends", "fluid")
            or getattr(request, key, None)
            or own.get(key)
        ):
            record["asked"][key] = value
    record["asked"].pop("engine", None)
    record["max_temperature"] = {t.name: t.hottest.max() for s in solutions for t in s.tubes}
    record["outlet_temperature"] = {
        name: stream.outlet.max() for name, stream in solutions[0].streams.items()
    }

    groups = {
        t.name: tube_group(t.panel, t.name[len(t.panel) + 1 :]) for s in solutions for t in s.tubes
    }
    with new_hdf5(output) as file:
        if problem.design is None:
            assert problem.path is not None
            srlife_output.copy_input(problem.path, file, set(groups.values()))
        else:
            srlife_output.store_receiver(file, solutions[0])
        tubes = _results(solutions, not request.stress_only, request.jobs, request.progress)
        for tube, bank, results in tubes:
            group: h5py.Group = file.require_group(groups[tube.name])
            if problem.design is not None:
                srlife_output.store_conditions(group, bank, tube, problem.receivers[0].times)
            group.attrs["multiplier"] = bank.multipliers[0]
            srlife_output.store_slice(group, bank.geometry)
            srlife_output.store(group, results, compressed=request.stress_only)
        file.require_group("flowpaths")
        file.attrs[ATTRIBUTE] = json.dumps(record)


def _results(
    solutions: list[Solution], whole: bool, jobs: int, progress: Progress | None
) -> Iterator[tuple[SolvedTube, Bank, srlife_output.Results]]:
    """Each tube, with its whole bank of one. Only `jobs` tubes' fields are held at a time."""
    work = []
    for each in solutions:
        banks = [bank.tube(i) for bank in each.receiver.banks for i in range(len(bank.names))]
        for tube, bank, stream in zip(each.tubes, banks, srlife_output.streams(each), strict=True):
            call = partial(srlife_output.tube_results, tube, each.receiver.times, stream, whole)
            work.append((tube, bank, call))

    def all_tubes() -> Iterator[tuple[SolvedTube, Bank, srlife_output.Results]]:
        with ThreadPoolExecutor(jobs) as pool:
            for start in range(0, len(work), jobs):
                tubes, banks, calls = zip(*work[start : start + jobs], strict=True)
                yield from zip(tubes, banks, pool.map(lambda call: call(), calls), strict=True)

    yield from all_tubes() if progress is None else progress(all_tubes(), len(work))
