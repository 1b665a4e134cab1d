"""An srlife receiver's boundary conditions, from its file or from memory."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..core.errors import CodedWarning, InputError, check_number
from ..core.stress.history import check_size
from ..core.types import Array
from ..materials.solver_xml import NeedsSrlife, is_srlifes
from ..readers import srlife_file
from ..readers.hdf5 import child, numbers, open_hdf5
from ..readers.tube import tube_geometry, tube_multiplier
from ..thermoelastic.boundary import Data, Pattern, Wall
from ..thermoelastic.receiver import Bank, FlowPath, Panel, Receiver

#: srlife's conditions, by their type in a file: the methods that give their values.
_METHODS = {
    "HeatFlux": ("flux",),
    "FixedTemp": ("temperature",),
    "FilmCoefficientConvective": ("fluid_temperature", "film_coefficient"),
    "Convective": ("fluid_temperature",),
    "Pressure": ("pressure",),
}


@dataclass(frozen=True)
class Node:
    """A receiver, a panel, a tube or a condition: an HDF5 group, or srlife's object."""

    place: str
    thing: Any

    @cached_property
    def attributes(self) -> Mapping[str, Any]:
        if isinstance(self.thing, h5py.Group):
            items = self.thing.attrs.items()
            return {k: v.decode(errors="replace") if isinstance(v, bytes) else v for k, v in items}
        return {**vars(self.thing), "multiplier": getattr(self.thing, "multiplier", 1)}

    def child(self, name: str, place: str | None = None) -> Node | None:
        place = place or f"{self.place}, {name}"
        if isinstance(self.thing, h5py.Group):
            found = child(self.place, self.thing, name, h5py.Group)
        else:
            found = self._member(name)
        return None if found is None else Node(place, found)

    def field(self, name: str) -> Any:
        """An array, which may stay on disk until it is sliced; or None."""
        if isinstance(self.thing, h5py.Group):
            return numbers(self.place, self.thing, name)
        return self._member(name)

    def array(self, name: str, dimensions: int = 1) -> Array:
        found = self.field(name)
        check_size(f"{self.place}, {name}", (1, 1, int(np.size(found))))
        values = np.asarray([] if found is None else found, dtype=float)
        if values.ndim != dimensions or not values.size:
            raise InputError(
                f"{self.place}: {name} is missing or has the wrong shape. Set it again."
            )
        if not np.isfinite(values).all():
            index = tuple(np.argwhere(~np.isfinite(values))[0].tolist())
            raise InputError(f"{self.place}: {name} is {values[index]} at {index}. Correct it.")
        return values

    def _member(self, name: str) -> Any:
        is_mapping = isinstance(self.thing, Mapping)
        return self.thing.get(name) if is_mapping else getattr(self.thing, name, None)


@contextmanager
def opened(source: Any) -> Iterator[tuple[Node, dict[tuple[str, str], Node]]]:
    """The receiver, and its tubes by panel and name."""
    if not isinstance(source, Path):
        place = "srlife receiver"
        tubes = {
            (str(p), str(t)): Node(f"{place}, tube {p}/{t}", tube)
            for p, panel in source.panels.items()
            for t, tube in panel.tubes.items()
        }
        yield Node(place, source), tubes
        return
    parts = srlife_file.list_tubes(source)
    with open_hdf5(source) as file:
        yield (
            Node(str(source), file),
            {(p.panel, p.tube): Node(f"{source}, tube {p.name}", file[p.group]) for p in parts},
        )


@contextmanager
def opened_tube(source: Any, panel: str, name: str) -> Iterator[Node]:
    if not isinstance(source, Path):
        with opened(source) as (_, tubes):
            yield tubes[panel, name]
        return
    with open_hdf5(source) as file:
        yield Node(f"{source}, tube {panel}/{name}", file[srlife_file.tube_group(panel, name)])


def read_receivers(source: Any) -> tuple[list[Receiver], list[CodedWarning]]:
    """One receiver, or one for each tube if they stand alone and have times of their own."""
    with opened(source) as (root, tubes):
        if not tubes:
            raise InputError(f"{root.place}: there are no tubes. Add some.")
        times = {key: _tube_times(tube) for key, tube in tubes.items()}
        first = next(iter(times.values()))
        paths = _paths(root, first)
        in_path = {name for path in paths for name in path.panels}
        banks = {
            key: read_bank("/".join(key), tubes[key], times[key], key[0] in in_path)
            for key in tubes
        }
        panels = {
            name: Panel(
                tuple(bank for (panel, _), bank in banks.items() if panel == name),
                _stiffness(_panel(root, name)),
            )
            for name in dict.fromkeys(panel for panel, _ in tubes)
        }
        whole = Receiver(root.place, first, panels, _stiffness(root), paths)
    whole.check_paths()
    notes = _omissions(whole)
    if not (odd := [key for key, own in times.items() if not np.array_equal(own, first)]):
        return [whole], notes
    if paths or any(panel.stiffness for panel in panels.values()):
        raise InputError(
            f"{root.place}: tube {'/'.join(odd[0])} has other times than the first, though a flow "
            "path or a manifold joins them. Give all tubes the same times."
        )
    alone = [
        replace(whole, times=times[key], panels={key[0]: Panel((bank,), 0.0)})
        for key, bank in banks.items()
    ]
    return alone, notes


def read_bank(name: str, tube: Node, times: Array, in_path: bool = False) -> Bank:
    attributes = tube.attributes
    geometry = tube_geometry(tube.place, attributes)
    radii = geometry.outer_radius - geometry.thickness, geometry.outer_radius
    inner, outer = (
        _wall(tube.child(side), radius, geometry.height, times)
        if not (in_path and side == "inner_bc" and _kind(tube.child(side)).endswith("Convective"))
        else Wall()
        for side, radius in zip(("inner_bc", "outer_bc"), radii, strict=True)
    )
    pressure = Data.constant(0)
    if (node := tube.child("pressure_bc")) is not None:
        _kind(node)
        pressure = _series(node, "data", times)
    start = check_number(attributes.get("T0", 0), f"{tube.place}: T0", at_least=0)
    multiplier = tube_multiplier(tube.place, attributes.get("multiplier", 1))
    return Bank((name,), (multiplier,), geometry, inner, outer, pressure, start or None)


def _tube_times(tube: Node) -> Array:
    times = tube.array("times")
    check_size(tube.place, times.shape)
    if (np.diff(times) < 0).any():
        raise InputError(f"{tube.place}: its times run backwards. Put them in order.")
    return times


def _panel(root: Node, name: str) -> Node:
    panels = root.thing["panels"] if isinstance(root.thing, h5py.Group) else None
    live = {} if panels else {str(key): panel for key, panel in root.thing.panels.items()}
    return Node(f"{root.place}, panel {name}", (panels or live)[name])


def _stiffness(node: Node) -> float:
    value = node.attributes.get("stiffness")
    if isinstance(value, str) and value in ("rigid", "disconnect"):
        return math.inf if value == "rigid" else 0.0
    what = f"{node.place}: the stiffness, if it is not 'rigid' or 'disconnect',"
    return math.inf if value == math.inf else check_number(value, what, at_least=0)


def _kind(node: Node | None) -> str:
    if node is None:
        return ""
    if isinstance(node.thing, h5py.Group):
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
        constant = [Data(np.zeros(1), along(x), x[None, None]) for x in (fluid, film)]
        return Wall(fluid=constant[0], film=constant[1])
    values = node.array("data", 2 if kind == "Convective" else 3)
    own_times = _data_times(node, values, times)
    if kind == "HeatFlux":
        return Wall(flux=Pattern.of(own_times, along(values), values))
    _check_values(node, "data", values, values > 0, "temperatures in kelvin")
    if kind == "FixedTemp":
        return Wall(temperature=Pattern.of(own_times, along(values), values))
    return Wall(fluid=Data(own_times, along(values), values[None]))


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


def _series(node: Node, name: str, needed: Array) -> Data:
    values = node.array(name)
    return Data.in_time(_data_times(node, values, needed), values)


def _paths(root: Node, times: Array) -> tuple[FlowPath, ...]:
    group, paths = root.child("flowpaths"), []
    for name in group.thing if group else ():
        assert group is not None
        node = group.child(name, f"{root.place}, flow path {name}")
        assert node is not None
        stored = isinstance(node.thing, h5py.Group)
        listed = (
            child(node.place, node.thing, "panels", h5py.Dataset)
            if stored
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
        paths.append(FlowPath(str(name), panels, (True,) * len(panels), inlet, flow))
    return tuple(paths)


def _omissions(receiver: Receiver) -> list[CodedWarning]:
    """Refuse a tube with no thermal condition, and name what else is absent or passed over."""
    notes = {}
    for bank in receiver.banks:
        name, inner, outer = bank.names[0], bool(bank.inner.data), bool(bank.outer.data)
        if not (outer or inner or receiver.paths):
            raise receiver.refusal(
                name,
                receiver.times[0],
                "it has no thermal boundary condition. Give it one with set_bc.",
            )
        if inner and receiver.paths:
            notes["inner-condition-replaced"] = (
                f"the flow path replaces the inner condition of tube {name}"
            )
        if not outer or not (inner or receiver.paths):
            side = "inner" if outer else "outer"
            notes["insulated-wall"] = (
                f"tube {name} has no {side} condition, so that wall is insulated"
            )
    return [CodedWarning(code, f"{receiver.place}: {text}.") for code, text in notes.items()]
