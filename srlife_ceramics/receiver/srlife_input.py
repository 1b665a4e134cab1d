"""An srlife receiver's boundary conditions, from its file or from memory."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import h5py
import numpy as np

from ..core.errors import CodedWarning, InputError, check_number
from ..core.stress.history import check_size
from ..core.types import Array
from ..materials.from_srlife import is_srlifes
from ..materials.library import NeedsSrlife
from ..readers.hdf5 import child
from ..readers.srlife_receiver import Node, open_receiver, tube_geometry, tube_multiplier
from ..thermoelastic.boundary import Pattern, Profile, Wall
from ..thermoelastic.receiver import Bank, FlowPath, Panel, Receiver
from .inputs import Input

#: srlife's conditions, by their type in a file: the methods that give their values.
_METHODS = {
    "HeatFlux": ("flux",),
    "FixedTemp": ("temperature",),
    "FilmCoefficientConvective": ("fluid_temperature", "film_coefficient"),
    "Convective": ("fluid_temperature",),
    "Pressure": ("pressure",),
}


def read_receivers(given: Input) -> tuple[list[Receiver], list[CodedWarning]]:
    """Read the loads of an srlife receiver's tubes, and warn of missing ones.

    The answer is one receiver, or one for each tube if they have times of their own.
    """
    if given.tubes is None:
        raise InputError(
            f"{given.name}: only an srlife receiver or a design file can be solved. Give one."
        )
    with open_receiver(given.origin) as root:
        tubes = {(each.panel, each.tube): root.tube(each.panel, each.tube) for each in given.tubes}
        if not tubes:
            raise InputError(f"{root.place}: there are no tubes. Add some.")
        times = {key: _tube_times(tube) for key, tube in tubes.items()}
        first = next(iter(times.values()))
        paths = tuple(_paths(root, first))
        in_path = {name for path in paths for name in path.panels}
        banks = {
            key: read_bank("/".join(key), tubes[key], times[key], key[0] in in_path)
            for key in tubes
        }
        panels = {
            name: Panel(
                tuple(bank for (panel, _), bank in banks.items() if panel == name),
                _stiffness(root.panel(name)),
            )
            for name in dict.fromkeys(panel for panel, _ in tubes)
        }
        whole = Receiver(root.place, first, panels, _stiffness(root), paths, days=given.days)
    whole.check_paths()
    warnings = _missing_conditions(whole)
    if not (odd := [key for key, own in times.items() if not np.array_equal(own, first)]):
        return [whole], warnings
    if paths or any(panel.stiffness for panel in panels.values()):
        raise InputError(
            f"{root.place}: tube {'/'.join(odd[0])} has other times than the first, though a flow "
            "path or a manifold joins them. Give all tubes the same times."
        )
    alone = [
        replace(whole, times=times[key], panels={key[0]: Panel((bank,), 0.0)})
        for key, bank in banks.items()
    ]
    return alone, warnings


def read_bank(name: str, tube: Node, times: Array, in_path: bool = False) -> Bank:
    """Read a tube's geometry and boundary conditions. `in_path` says a flow path cools it."""
    geometry = tube_geometry(tube)
    radii = geometry.outer_radius - geometry.thickness, geometry.outer_radius
    inner, outer = (
        _wall(tube.child(side), radius, geometry.height, times)
        if not (in_path and side == "inner_bc" and _kind(tube.child(side)).endswith("Convective"))
        else Wall()
        for side, radius in zip(("inner_bc", "outer_bc"), radii, strict=True)
    )
    pressure = Profile.constant(0)
    if (node := tube.child("pressure_bc")) is not None:
        _kind(node)  # It refuses a condition that computes its own values.
        pressure = _series(node, "data", times)
    start = check_number(tube.attributes.get("T0", 0), f"{tube.place}: T0", at_least=0)
    return Bank((name,), (tube_multiplier(tube),), geometry, inner, outer, pressure, start or None)


def _tube_times(tube: Node) -> Array:
    times = tube.array("times")
    check_size(tube.place, times.shape)
    if (np.diff(times) < 0).any():
        raise InputError(f"{tube.place}: its times run backwards. Put them in order.")
    return times


def _stiffness(node: Node) -> float:
    value = node.attributes.get("stiffness")
    if isinstance(value, str) and value in ("rigid", "disconnect"):
        return math.inf if value == "rigid" else 0.0
    what = f"{node.place}: the stiffness, if it is not 'rigid' or 'disconnect',"
    return math.inf if value == math.inf else check_number(value, what, at_least=0)


def _kind(node: Node | None) -> str:
    if node is None:
        return ""
    if node.is_stored:
        return str(node.attributes.get("type", ""))
    names = [cls.__name__.removesuffix("BC") for cls in type(node.thing).__mro__]
    kind = next((name for name in names if name in _METHODS), None)
    if kind is None or not all(is_srlifes(node.thing, method) for method in _METHODS[kind]):
        raise NeedsSrlife(f"{node.place}: a {type(node.thing).__name__} computes its own values.")
    return kind


def _wall(node: Node | None, radius: float, height: float, times: Array) -> Wall:
    if node is None:
        return Wall()
    kind, attributes = _kind(node), node.attributes
    if kind not in _METHODS or kind == "Pressure":
        raise InputError(
            f"{node.place}: {kind!r} is no thermal condition of srlife's. Set it again."
        )
    for key, own in (("r", radius), ("h", height)):
        if not math.isclose(
            check_number(attributes.get(key, own), f"{node.place}: {key}"), own, rel_tol=1e-4
        ):
            raise InputError(
                f"{node.place}: its {key} is {attributes[key]:g}, but the wall's is {own:g}. "
                "Make the condition again for this tube."
            )

    def along(values: Array) -> Array:
        return np.linspace(0, height, values.shape[-1])

    if kind == "FilmCoefficientConvective":
        fluid, film = node.array("fluid_T"), node.array("film")
        _check_values(node, "fluid_T", fluid, fluid > 0, "temperatures in kelvin")
        _check_values(node, "film", film, (film >= 0) & (film <= 2), "0 to 2 W/(mm^2 K)")
        constant = [Profile(np.zeros(1), along(x), x[None, None]) for x in (fluid, film)]
        return Wall(fluid=constant[0], film=constant[1])
    values = node.array("data", 2 if kind == "Convective" else 3)
    own_times = _data_times(node, values, times)
    if kind == "HeatFlux":
        return Wall(flux=Pattern.of(own_times, along(values), values))
    _check_values(node, "data", values, values > 0, "temperatures in kelvin")
    if kind == "FixedTemp":
        return Wall(temperature=Pattern.of(own_times, along(values), values))
    return Wall(fluid=Profile(own_times, along(values), values[None]))


def _check_values(node: Node, name: str, values: Array, is_good: Array, wanted: str) -> None:
    if not is_good.all():
        index = tuple(np.argwhere(~is_good)[0].tolist())
        raise InputError(f"{node.place}: {name} is {values[index]:g} at {index}. Give {wanted}.")


def _data_times(node: Node, values: Array, needed: Array) -> Array:
    times = node.array("times")
    if times.size != len(values) or (np.diff(times) <= 0).any():
        raise InputError(f"{node.place}: its times must rise, with data for each. Set it again.")
    slack = 1e-6 * np.ptp(times)
    outside = needed[(needed < times[0] - slack) | (needed > times[-1] + slack)]
    if times.size > 1 and outside.size:
        raise InputError(
            f"{node.place}: there are no data for time {outside[0]:g} h, since they span "
            f"{times[0]:g} to {times[-1]:g} h. Give them for all the tube's times."
        )
    return times


def _series(node: Node, name: str, needed: Array) -> Profile:
    values = node.array(name)
    return Profile.in_time(_data_times(node, values, needed), values)


def _paths(root: Node, times: Array) -> Iterator[FlowPath]:
    group = root.child("flowpaths")
    for name in group.thing if group else ():
        node = group and group.child(name, f"{root.place}, flow path {name}")
        assert node is not None
        listed = (
            child(node.place, node.thing, "panels", h5py.Dataset)
            if node.is_stored
            else node.field("panels")
        )
        panels = tuple(
            x.decode(errors="replace") if isinstance(x, bytes) else str(x)
            for x in (() if listed is None else listed)
        )
        inlet, flow = (_series(node, key, times) for key in ("inlet_temp", "mass_flow"))
        kelvin, kilograms = inlet.values.ravel(), flow.values.ravel()
        _check_values(node, "inlet_temp", kelvin, kelvin > 0, "temperatures in kelvin")
        _check_values(node, "mass_flow", kilograms, kilograms >= 0, "kg/h, and none negative")
        yield FlowPath(str(name), panels, (True,) * len(panels), inlet, flow)


def _missing_conditions(receiver: Receiver) -> list[CodedWarning]:
    """Refuse a tube with no thermal condition, and name what else is absent or passed over."""
    warnings = {}
    for bank in receiver.banks:
        name, inner, outer = bank.names[0], bool(bank.inner.data), bool(bank.outer.data)
        if not (outer or inner or receiver.paths):
            raise receiver.refusal(
                name,
                receiver.times[0],
                "it has no thermal boundary condition. Give it one with set_bc.",
            )
        if inner and receiver.paths:
            warnings["inner-condition-replaced"] = (
                f"the flow path replaces the inner condition of tube {name}"
            )
        if not outer or not (inner or receiver.paths):
            side = "inner" if outer else "outer"
            warnings["insulated-wall"] = (
                f"tube {name} has no {side} condition, so that wall is insulated"
            )
    return [CodedWarning(code, f"{receiver.place}: {text}.") for code, text in warnings.items()]
