"""An srlife receiver, read in the same way from its HDF5 file or from memory.

A file is read with h5py alone, one tube at a time, so srlife need not be installed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import h5py
import numpy as np

from ..core.errors import InputError, check_choice, check_number
from ..core.stress.geometry import TubeGeometry
from ..core.stress.history import FIELD_NAMES, StressHistory, check_size
from ..core.types import Array
from .hdf5 import RESULT_KIND, child, natural_order, numbers, open_hdf5
from .source import Source

#: The attribute, of a file's root or of a live receiver, in which `solve` leaves its record.
RECORD_ATTRIBUTE = "srlife_ceramics"
_DIMENSIONS = {"1D": 1, "2D": 2, "3D": 3}
_MESH_ATTRIBUTES = ("r", "t", "h", "nr", "nt", "nz", "abstraction")
#: What a worker needs of a live tube, besides its times.
_COPIED = (*_MESH_ATTRIBUTES, "multiplier", "plane", "angle", "quadrature_results")
_MOST_SLASHES_IN_A_NAME = 8


@dataclass(frozen=True)
class Node:
    """A receiver, a panel, a tube or a boundary condition: an HDF5 group, or srlife's object."""

    #: What messages call it.
    place: str
    thing: Any

    @property
    def is_stored(self) -> bool:
        """Whether it is in a file."""
        return isinstance(self.thing, h5py.Group)

    @cached_property
    def attributes(self) -> Mapping[str, Any]:
        """Its single values, by name."""
        if self.is_stored:
            items = self.thing.attrs.items()
            return {k: v.decode(errors="replace") if isinstance(v, bytes) else v for k, v in items}
        return {**vars(self.thing), "multiplier": getattr(self.thing, "multiplier", 1)}

    def child(self, name: str, place: str | None = None) -> Node | None:
        """Return the group or object of this name, or None."""
        thing = self.thing
        found = child(self.place, thing, name, h5py.Group) if self.is_stored else self.field(name)
        return None if found is None else Node(place or f"{self.place}, {name}", found)

    def field(self, name: str) -> Any:
        """Return the array of this name, which may stay on disk until it is sliced, or None."""
        if self.is_stored:
            return numbers(self.place, self.thing, name)
        is_mapping = isinstance(self.thing, Mapping)
        return self.thing.get(name) if is_mapping else getattr(self.thing, name, None)

    def array(self, name: str, dimensions: int = 1) -> Array:
        """Read the array of this name, which must be there and be finite."""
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

    def panel(self, name: str) -> Node:
        """Return a receiver's panel."""
        return Node(f"{self.place}, panel {name}", self._member("panels", name))

    def tube(self, panel: str, name: str) -> Node:
        """Return a receiver's tube."""
        return Node(f"{self.place}, tube {panel}/{name}", self.panel(panel)._member("tubes", name))

    def _member(self, kind: str, name: str) -> Any:
        if self.is_stored:
            return self.thing[kind][name]
        return {str(key): each for key, each in getattr(self.thing, kind).items()}[name]


@contextmanager
def open_receiver(receiver: Any) -> Iterator[Node]:
    """Open the receiver at a `Path`, or one that is in memory."""
    if isinstance(receiver, Path):
        with open_hdf5(receiver) as file:
            yield Node(str(receiver), file)
    else:
        yield Node("srlife receiver", receiver)


@dataclass(frozen=True)
class SrlifeTube:
    """A handle on one tube, which is small enough to send to a worker."""

    panel: str
    tube: str
    #: What messages call it.
    place: str
    #: The file's absolute path, or what is needed of a live tube.
    holder: Path | SimpleNamespace
    #: For a receiver solved on separate days, what gives `StressHistory.gap_weights` from times.
    weigh_gaps: Callable[[Array], Array | None] | None = None

    @property
    def name(self) -> str:
        """The tube's name in results: "panel/tube"."""
        return f"{self.panel}/{self.tube}"

    @contextmanager
    def open(self) -> Iterator[StressHistory]:
        """Open the tube's stress history."""
        with open_receiver(self.holder) as root:
            tube = root.tube(self.panel, self.tube) if root.is_stored else root
            yield self._history(Node(self.place, tube.thing))

    def _history(self, tube: Node) -> StressHistory:
        """Check the tube's shapes against its mesh, before any value is read."""
        place, results = tube.place, tube.child("quadrature_results", tube.place)
        geometry = tube_geometry(tube)
        found = {"times": tube.field("times")}
        found |= {key: results and results.field(key) for key in FIELD_NAMES}
        if all(found[key] is None for key in FIELD_NAMES[:6]):
            text = f"{place}: there are no stress results, so the receiver is unsolved."
            raise InputError(
                f"{text} Give --solve (solve=True in Python), or run `srlife-ceramics solve` "
                "first.",
                in_script=f"{text} Call the manager's solve_heat_transfer and solve_structural "
                "first.",
            )
        for key, field in found.items():
            if field is None:
                raise InputError(
                    f"{place}: the field {key} is missing. Solve and save the tube again."
                )
            check_size(f"{place}, {key}", field.shape)
        check_size(place, (*found["times"].shape[:1], math.prod(geometry.shape)))
        times = np.asarray(found["times"], dtype=float)
        stress = tuple(found[key] for key in FIELD_NAMES[:6])
        is_standard_rule = stress[0].shape[2:] == (2**geometry.dimension,)
        history = StressHistory(
            name=self.name,
            times=times,
            stress=stress,
            temperature=found["temperature"],
            volumes=geometry.volumes(),
            point_shares=geometry.point_shares() if is_standard_rule else None,
            walls=geometry.walls(),
            geometry=geometry,
            multiplier=tube_multiplier(tube),
            place=place,
            gap_weights=self.weigh_gaps(times) if self.weigh_gaps else None,
        )
        for key, field in found.items():
            if tube.is_stored and not field.id.get_storage_size():
                raise InputError(f"{place}: {key} was never written. Save the receiver again.")
        return history


def read_file(path: Path) -> Source:
    """List the tubes of a receiver that srlife or `solve` saved."""
    place, absolute = str(path), path.resolve()
    with open_hdf5(path) as file:
        panels = child(place, file, "panels", h5py.Group)
        if str(file.attrs.get("kind")) == RESULT_KIND:
            raise InputError(
                f"{path}: this is the result of an assessment. Give the solved receiver, or read "
                "this file with srlife_ceramics.load_result."
            )
        if panels is None:
            raise InputError(
                f"{path}: there is no 'panels' group, so srlife did not save this file. "
                "Give the file written by `Receiver.save`; an Exodus file must end in .e or .exo."
            )
        tubes = [
            SrlifeTube(panel_name, name, f"{place}, tube {panel_name}/{name}", absolute)
            for panel_name, panel in _members(place, panels, "tubes")
            for name, _ in _members(place, child(place, panel, "tubes", h5py.Group), "times")
        ]
        record, days = file.attrs.get(RECORD_ATTRIBUTE), file.attrs.get("days", 1)
    return Source(place, tubes, True, path, record=record, day_count=days)


def read_live(receiver: Any) -> Source:
    """List the tubes of an srlife `Receiver` in memory. Their arrays are shared, not copied."""
    tubes = [
        SrlifeTube(
            str(panel_name),
            str(name),
            f"tube {panel_name}/{name}",
            SimpleNamespace(
                times=np.asarray(tube.times),
                **{key: getattr(tube, key) for key in _COPIED if hasattr(tube, key)},
            ),
        )
        for panel_name, panel in receiver.panels.items()
        for name, tube in panel.tubes.items()
    ]
    record, days = getattr(receiver, RECORD_ATTRIBUTE, None), getattr(receiver, "days", 1)
    return Source("srlife receiver", tubes, True, record=record, day_count=days)


def tube_group(panel: str, tube: str) -> str:
    """Return where a tube is in an HDF5 file."""
    return f"panels/{panel}/tubes/{tube}"


def tube_geometry(tube: Node) -> TubeGeometry:
    """Return a tube's sizes and mesh, having checked them."""
    place, attributes = tube.place, tube.attributes
    for key in _MESH_ATTRIBUTES:
        if attributes.get(key) is None:
            raise InputError(f"{place}: the attribute {key} is missing. Save the receiver again.")
    abstraction = str(attributes["abstraction"])
    check_choice(abstraction, f"{place}: the abstraction", _DIMENSIONS)
    dimension = _DIMENSIONS[abstraction]
    radius, height = (check_number(attributes[key], f"{place}: {key}", above=0) for key in "rh")
    thickness = check_number(attributes["t"], f"{place}: t", above=0, below=radius)
    fewest = {"nr": 2, "nt": 3 if dimension > 1 else 0, "nz": 2 if dimension > 2 else 0}
    nr, nt, nz = (
        int(check_number(attributes[key], f"{place}: {key}", at_least=least))
        for key, least in fewest.items()
    )
    plane, angle = (
        check_number(attributes[key], f"{place}: {key}")
        if dimension <= most and attributes.get(key) is not None
        else None
        for key, most in (("plane", 2), ("angle", 1))
    )
    return TubeGeometry(radius, thickness, height, nr, nt, nz, dimension, plane, angle)


def tube_multiplier(tube: Node) -> float:
    """Return how many real tubes this one stands for."""
    value = tube.attributes.get("multiplier", 1)
    number = check_number(value, f"{tube.place}: the multiplier", above=0)
    return int(number) if number.is_integer() else number


def _members(place: str, parent: Any, content: str, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield panels or tubes by name. Each is known by holding `content`, or by its attributes.

    HDF5 stores a name with slashes in it as nested bare groups.
    """
    if parent is None or prefix.count("/") > _MOST_SLASHES_IN_A_NAME:
        raise InputError(f"{place}: a panel has no 'tubes' group. Save the receiver again.")
    for name in sorted(parent, key=natural_order):
        group = child(place, parent, name, h5py.Group)
        if content in group or len(group.attrs) or not len(group):
            yield prefix + name, group
        else:
            yield from _members(place, group, content, f"{prefix}{name}/")
