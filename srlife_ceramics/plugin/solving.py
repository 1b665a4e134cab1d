"""Letting srlife's `SolutionManager` use the built-in solver, where that does all that is asked."""

import copy
import hashlib
from collections.abc import Iterable, Iterator
from functools import wraps
from numbers import Number
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..analysis.solving import solver
from ..core.errors import CodedWarning
from ..receiver.record import ATTRIBUTE
from ..receiver.srlife_repairs import import_srlife
from .overrides import replaced_methods
from .patching import patch
from .script_warnings import script_messages, warn_once
from .tubes import Manager

#: By receiver, the thermal and the mechanical `_state` in which the built-in solver left it.
_solved: WeakKeyDictionary[object, tuple[bytes, bytes]] = WeakKeyDictionary()


def replace_solves(cls: Any) -> None:
    """Replace the manager's two solves. The built-in solver does both at the first call."""
    srlifes_heat, srlifes_stress = cls.solve_heat_transfer, cls.solve_structural
    if getattr(srlifes_heat, "__globals__", None) is globals():
        return

    @wraps(srlifes_heat)
    def solve_heat_transfer(self: Manager) -> None:
        if why := _solve(self):
            _fall_back(self, why)
            srlifes_heat(self)

    @wraps(srlifes_stress)
    def solve_structural(self: Manager) -> None:
        why, left = next(_unsupported(self), None), _solved.get(self.receiver)
        if not why and left != (now := _state(self)):
            is_ours = left is not None and left[0] == now[0]
            why = _solve(self) if is_ours else "The temperatures are not the built-in solver's."
        if why:
            _fall_back(self, why)
            srlifes_stress(self)

    patch(cls, "solve_heat_transfer", solve_heat_transfer)
    patch(cls, "solve_structural", solve_structural)


def _solve(manager: Manager) -> str | None:
    """Fill the receiver with results, or say why the built-in solver cannot."""
    if why := next(_unsupported(manager), None):
        return why
    receiver = copy.copy(manager.receiver)
    if not _has_flow(manager):
        receiver.flowpaths = {}  # srlife's other thermal solver passes over them.
    materials = manager.thermal_material, manager.deformation_material, manager.fluid_material
    try:
        with script_messages():
            solver.solve_in_place(
                receiver,
                *materials,
                progress=manager.progress_decorator,
                steady=_is_steady(manager),
            )
    except solver.NeedsSrlife as error:
        return str(error)
    record = getattr(receiver, ATTRIBUTE)
    setattr(manager.receiver, ATTRIBUTE, record)
    _solved[manager.receiver] = _state(manager)
    warn_once(record["warnings"], manager.receiver)
    inner_times = next(iter(receiver.tubes)).times[1:-1]
    has_reset = record["transient"] and any(map(_is_cycle_reset, manager.heuristics))
    if has_reset and np.isclose(inner_times % receiver.period, 0).any():
        text = (
            "CycleResetHeuristic is not applied: the built-in solver follows this history's fast "
            "changes from one cycle into the next. For the reset, use srlife's own solver."
        )
        warn_once([CodedWarning("cycle-reset-not-applied", text)], manager.receiver)
    return None


def _is_cycle_reset(heuristic: object) -> bool:
    """Return whether this is srlife's unchanged reset of the temperatures after each cycle.

    A steady elastic step does not depend on the steps before it, so it needs no reset.
    """
    reset = import_srlife("managers").CycleResetHeuristic
    return isinstance(heuristic, reset) and not any(replaced_methods(heuristic, "srlife.managers"))


def _fall_back(manager: Manager, why: str) -> None:
    """Warn that srlife's own solver is used. One warning serves for both of its solves."""
    was_ours = vars(manager.receiver).pop(ATTRIBUTE, None)
    if was_ours or not vars(manager).get("_fell_back"):
        text = f"{why} So srlife's own solver is used."
        warn_once([CodedWarning("srlife-solver-used", text)], manager.receiver)
    manager._fell_back = True


def _unsupported(manager: Manager) -> Iterator[str]:
    """Yield a sentence for each request of the script that the built-in solver cannot honour."""
    heat, receiver, has_flow = manager.thermal_solver, manager.receiver, _has_flow(manager)
    solvers = {"thermal": heat, "structural": manager.structural_solver}
    for role, each in (solvers | {"system": manager.system_solver}).items():
        name, module = type(each).__name__, f"srlife.{role}"
        if not any(cls.__module__ == module for cls in type(each).__mro__):
            yield f"The {role} solver, {name}, is not srlife's."
        yield from (f"{name} has its own {method}()." for method in replaced_methods(each, module))
    for method in replaced_methods(manager, "srlife.managers", ["solve_heat_transfer_tube"]):
        yield f"{type(manager).__name__} has its own {method}()."
    if manager.structural_solver.qorder != 1:
        yield "The built-in solver gives stresses only at the points of qorder = 1."
    for each in manager.heuristics:
        if not _is_cycle_reset(each) and (
            each.args_for_thermohydraulic_solver(receiver)
            if has_flow
            else any(each.args_for_tube_thermal_solver(receiver, tube) for tube in receiver.tubes)
        ):
            yield f"The built-in solver cannot apply the heuristic {type(each).__name__}."
    if has_flow and not receiver.flowpaths:
        yield "The receiver has no flow path."
    walls = [bc for tube in receiver.tubes for bc in (tube.inner_bc, tube.outer_bc)]
    is_wet = has_flow or any(
        hasattr(bc, "times") and hasattr(bc, "fluid_temperature") for bc in walls
    )
    for role in ("thermal", "deformation", "fluid")[: 2 + is_wet]:
        if getattr(manager, f"{role}_material") is None:
            yield f"There is no {role} material."


def _has_flow(manager: Manager) -> bool:
    return hasattr(manager.thermal_solver, "solve_receiver")


def _is_steady(manager: Manager) -> bool:
    heat = manager.thermal_solver
    options = heat.solid_params if _has_flow(manager) else vars(heat)
    return bool(options.get("steady"))


def _state(manager: Manager) -> tuple[bytes, bytes]:
    """Return a digest of the temperatures and their inputs, and one of the mechanical inputs."""
    receiver, tubes = manager.receiver, list(manager.receiver.tubes)
    thermal = [manager.thermal_material, manager.fluid_material, *receiver.flowpaths.values()]
    thermal += [_has_flow(manager), _is_steady(manager)]
    for tube in tubes:
        thermal += [tube, tube.inner_bc, tube.outer_bc, {"T": tube.results.get("temperature")}]
    mechanical = [manager.deformation_material, receiver, *receiver.panels.values()]
    return _digest(thermal), _digest([*mechanical, *(tube.pressure_bc for tube in tubes)])


def _digest(things: Iterable[object]) -> bytes:
    """Return a hash of each object's type, and of the numbers, text and arrays that it holds."""
    digest = hashlib.sha256()
    for thing in things:
        held = thing if isinstance(thing, dict) else getattr(thing, "__dict__", {"": thing})
        digest.update(repr(type(thing)).encode())
        for key, value in held.items():
            if isinstance(value, np.ndarray):
                digest.update(value.tobytes())
            elif isinstance(value, Number | str | list) and not key.startswith("page"):
                digest.update(repr(value).encode())
    return digest.digest()
