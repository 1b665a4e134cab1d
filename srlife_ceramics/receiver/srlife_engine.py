"""Thermal and structural solves by srlife, with settings that converge for ceramics."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..core import plausible
from ..core.errors import CodedWarning, ComputationError, InputError, issue_warnings
from ..core.files import check_outputs
from ..core.files.new_hdf5 import new_hdf5
from ..core.settings.solving import SolveRequest, Solving
from ..materials import library
from ..readers.hdf5 import child, open_hdf5
from ..readers.srlife_receiver import Node
from ..thermoelastic.receiver import Bank
from ..thermoelastic.warnings import first_of_each_code, missed_peak
from . import srlife_output
from .inputs import Input
from .problem import choose, placed
from .record import ATTRIBUTE, record_warnings
from .srlife_input import read_bank
from .srlife_repairs import accept_plain_nz, import_srlife

RAY_WARNING = CodedWarning(
    "one-dimensional-tube",
    f"{plausible.ONE_DIMENSION} Give --dimension 3D to solve the whole tube.",
    f"{plausible.ONE_DIMENSION} Solve the tubes in 3D.",
)


def solve(given: Input, request: SolveRequest, record: dict[str, Any]) -> None:
    """Solve by the file's flow paths if it has any, and complete the `record`."""
    path, own = given.origin, given.choices
    if given.is_design:
        raise InputError(
            f"{path}: srlife's engine takes no design. Solve the design to a file without "
            "--engine srlife, and then give that file to srlife's engine."
        )
    bends = request.support not in (None, "straight") or request.clips or request.wind_pressure
    if bends or request.ends == "closed" or request.refine != 1:
        raise InputError(
            "--support, --clips, --wind-pressure, --ends and --refine belong to the built-in "
            "engine. Leave them out."
        )
    receiver = _load(path)
    choices, input_warnings = choose(request, request.material, own, bool(receiver.flowpaths))
    tubes = srlife_output.live_tubes(receiver)
    banks = [_slice(path, "/".join(names), tube, choices) for names, tube in tubes.items()]
    if request.multiplier is not None:
        for tube in receiver.tubes:
            tube.multiplier_val = int(request.multiplier)
    input_warnings += [
        each.prefixed(f"{path}: ") for each in _limit_warnings(receiver, banks, choices)
    ]
    input_warnings += [RAY_WARNING] * any(tube.ndim == 1 for tube in receiver.tubes)
    # These come before the hours of work that they may make pointless.
    issue_warnings(input_warnings, 4)

    kinds = {
        "thermal": "thermal",
        "elastic": "deformation",
        "fluid": "thermalfluid" if receiver.flowpaths else "fluid",
    }
    entries = {role: library.find(kind, getattr(choices, role)) for role, kind in kinds.items()}
    check_outputs([request.output], [entry.path for entry in entries.values()])
    manager = _manager(path, receiver, entries, request.jobs)
    if request.progress is not None:
        manager.progress_decorator = request.progress
    if request.cycle_reset:
        manager.add_heuristic(import_srlife("managers").CycleResetHeuristic())
    _run_stage(path, request, "thermal", manager.solve_heat_transfer)
    _run_stage(path, request, "structural", manager.solve_structural)
    if "days" in given.record:
        record["days"] = given.record["days"]
    record |= {"engine": "srlife", "support": "straight", "ends": "open"}
    record_warnings(record, input_warnings)
    record |= {role: entry.label for role, entry in entries.items()}
    record["asked"] |= {
        role: record[role] for role in kinds if getattr(request, role) or own.get(role)
    }
    # Given a name, srlife would leave the file open.
    with new_hdf5(request.output) as file:
        if request.stress_only:
            srlife_output.only_stress(file, receiver)
        else:
            receiver.save(file)
        file.attrs[ATTRIBUTE] = json.dumps(record)


def _load(path: Path) -> Any:
    def refuse_links(group: h5py.Group, depth: int) -> None:
        for name in group:
            node = child(str(path), group, name, h5py.HLObject)
            if isinstance(node, h5py.Group) and depth:
                refuse_links(node, depth - 1)

    with open_hdf5(path) as file:
        refuse_links(file, depth=6)
        receivers = import_srlife("receiver")
        try:
            receiver = receivers.Receiver.load(file)
        except (KeyError, ValueError) as error:
            raise InputError(
                f"{path}: srlife cannot load it ({error}). Give a file written by `Receiver.save`."
            ) from error
    if not receiver.ntubes:
        raise InputError(f"{path}: there are no tubes. Add some.")
    for holder in (receiver, *receiver.panels.values()):
        if isinstance(holder.stiffness, np.number):  # srlife refuses the integers that it loads.
            holder.stiffness = float(holder.stiffness)
    for tube in receiver.tubes:
        tube.results, tube.quadrature_results = {}, {}
    return receiver


def _slice(path: Path, name: str, tube: Any, choices: Solving) -> Bank:
    """Give a tube the slice that was asked for, and return its loads."""
    place = f"{path}, tube {name}"
    bank = placed(str(path), read_bank(name, Node(place, tube), np.asarray(tube.times)), choices)
    mesh = bank.geometry
    if mesh.dimension == 1:
        tube.make_1D(mesh.plane, mesh.angle)
    elif mesh.dimension == 2:
        tube.make_2D(mesh.plane)
    else:
        tube.abstraction = "3D"
    return bank


def _limit_warnings(receiver: Any, banks: list[Bank], choices: Solving) -> Iterator[CodedWarning]:
    """Warn of what srlife's solvers will leave out, or get wrong."""
    if (choices.support, choices.ends) != ("straight", "open"):
        yield CodedWarning(
            "supports-not-used",
            f"it was made with {choices.support} support and {choices.ends} ends, but srlife holds "
            "tubes straight, with open ends.",
        )
    yield from first_of_each_code(map(missed_peak, banks))
    for tube in receiver.tubes:
        # srlife puts the pressure on the faces whose centres are within t/2 of the inner radius.
        if (
            tube.ndim > 1
            and tube.pressure_bc
            and tube.r * (1 - math.cos(math.pi / tube.nt)) >= tube.t / 2
        ):
            fewest = math.floor(math.pi / math.acos(1 - tube.t / (2 * tube.r))) + 1
            yield CodedWarning(
                "pressure-on-wrong-wall",
                f"with nt = {tube.nt}, srlife puts the pressure on the wrong wall or on none, so "
                f"the stresses will be wrong. Use nt of at least {fewest}.",
            )
            break
    if receiver.flowpaths and any(tube.ndim < 3 for tube in receiver.tubes):
        yield CodedWarning(
            "fluid-heated-by-slice",
            "with slices, srlife heats the fluid as if the whole tube were like the slice.",
        )
    if receiver.flowpaths and str(choices.fluid).lower() == "sodium":
        yield CodedWarning(
            "film-out-of-range",
            "srlife takes Gnielinski's film coefficient, which does not hold for sodium, so the "
            "risk may be wrong by powers of ten. Use the built-in engine.",
        )


def _manager(path: Path, receiver: Any, entries: dict[str, library.Entry], jobs: int) -> Any:
    materials, thermal, structural, system, managers, parameters = map(
        import_srlife, ("materials", "thermal", "structural", "system", "managers", "solverparams")
    )

    def pset(**values: Any) -> Any:
        made = parameters.ParameterSet()
        made.update(values)
        return made

    heat, elastic, fluid = ((str(each.path), each.node.tag) for each in entries.values())
    fluids = import_srlife("thermohydraulics.thermalfluid").ThermalFluidMaterial
    try:
        conduction = materials.ThermalMaterial.load(*heat)
        deformation = materials.DeformationMaterial(*elastic)
        deformation.get_neml_model()
        coolant = (fluids if receiver.flowpaths else materials.FluidMaterial).load(*fluid)
    except Exception as error:  # srlife and NEML raise many kinds.
        listing = ", ".join(each.label for each in entries.values())
        raise InputError(
            f"{path}: srlife cannot read one of {listing} ({error}). Check them."
        ) from error
    solid = pset(atol=1e-4, miter=50)
    if receiver.flowpaths:
        heat_solver = thermal.ThermohydraulicsThermalSolver(pset(solid=solid))
    else:
        heat_solver = thermal.FiniteDifferenceImplicitThermalSolver(solid)
    return managers.SolutionManager(
        receiver,
        thermal_solver=heat_solver,
        thermal_material=conduction,
        fluid_material=coolant,
        structural_solver=structural.PythonTubeSolver(pset(atol=1e-6, miter=50)),
        deformation_material=deformation,
        damage_material=None,
        system_solver=system.SpringSystemSolver(pset(atol=1e-4)),
        damage_model=None,
        pset=pset(nthreads=jobs),
    )


def _run_stage(path: Path, request: SolveRequest, stage: str, run: Callable[[], object]) -> None:
    """Run one of srlife's solves, and report whatever it raises as a failure of that stage."""
    request.on_stage(stage)
    undo = accept_plain_nz()
    try:
        with warnings.catch_warnings():
            # JAX objects to each of the hundreds of process pools that srlife forks.
            warnings.filterwarnings("ignore", r"os\.fork\(\) was called")
            run()
    except Exception as error:
        raise ComputationError(
            f"{path}: srlife's {stage} solve failed ({error}), and nothing was written. "
            "Check the boundary conditions, or use shorter time steps."
        ) from error
    finally:
        undo()
