"""XDMF 2 and 3, with arrays in HDF5 or in the XML itself, as meshio, FEniCS and ParaView write."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from xml.etree.ElementTree import Element

import h5py
import numpy as np

from ...core.errors import InputError
from ...core.settings import ReadOptions
from ...core.stress.geometry import Mesh
from ...core.types import Array
from .. import hdf5, limits
from ..results import MeshResults, Variable
from .base import FileHeader, refusing_damage
from .pieces import in_blocks, one_step, read_xml, sidecar

#: By XDMF's number for a cell: its names, its VTK type and its node count.
_CELLS = {
    4: ("triangle", 5, 3),
    5: ("quadrilateral", 9, 4),
    6: ("tetrahedron", 10, 4),
    7: ("pyramid", 14, 5),
    8: ("wedge", 13, 6),
    9: ("hexahedron", 12, 8),
    34: ("edge3", 21, 3),
    35: ("quadrilateral9 quad9", 28, 9),
    36: ("triangle6 tri6", 22, 6),
    37: ("quadrilateral8 quad8", 23, 8),
    38: ("tetrahedron10 tet10", 24, 10),
    39: ("pyramid13", 27, 13),
    40: ("wedge15", 26, 15),
    41: ("wedge18", 32, 18),
    48: ("hexahedron20 hex20", 25, 20),
    50: ("hexahedron27 hex27", 29, 27),
}
_INCLUDES = "{*}include"


def recognises(sample: FileHeader) -> bool:
    """Return whether the file is XML with an Xdmf root."""
    return sample.hdf5 is None and bool(re.search(r"<Xdmf[\s>]", sample.text[:4000]))


def read(path: Path, options: ReadOptions) -> list[MeshResults]:
    """Read each time step, and join the grids that belong to it."""
    file = _XdmfFile(path)
    # FEniCS gives each variable a series of its own, so grids on one mesh at one time are merged.
    found: dict[float | None, dict[int, MeshResults]] = defaultdict(dict)
    with refusing_damage(path, "this XDMF is damaged ({error})", "Export it again"):
        for time, grid in file.leaves(file.root, None):
            results = file.results(grid)
            key = hash(results.mesh.points.tobytes() + results.mesh.connectivity.tobytes())
            found[time][key] = _merged(found[time].get(key, results), results)
    # Grids with no time, such as the cells' tags, belong to every step.
    timeless = found.pop(None, {}) if len(found) > 1 else {}
    steps = []
    for time, meshes in found.items():
        pieces = [_merged(timeless.get(key, each), each) for key, each in meshes.items()]
        steps.append(in_blocks(one_step(pieces, time, file.inputs), options))
    return steps


def _merged(first: MeshResults, second: MeshResults) -> MeshResults:
    return replace(
        first,
        by_element={**first.by_element, **second.by_element},
        by_node={**first.by_node, **second.by_node},
    )


class _XdmfFile:
    """The grids and arrays of an XDMF file."""

    def __init__(self, path: Path):
        self.path, self.root = path, read_xml(path)
        self.inputs: dict[Path, None] = {}
        self.mesh = cache(self._mesh)

    def leaves(self, parent: Element, time: float | None) -> Iterator[tuple[float | None, Element]]:
        """Yield the time and the element of each grid that has variables of its own."""
        grids = parent.findall("Grid") or parent.findall("Domain/Grid")
        included = [*parent.findall(_INCLUDES), *parent.findall(f"Domain/{_INCLUDES}")]
        if any(each.get("href") for each in included):
            raise self._unread("grids that are included from other files")
        times: Sequence[float | None] = self._times(parent)
        if parent.get("CollectionType") == "Temporal":
            times = times or list(map(float, range(len(grids))))
        elif len(times) < 2:
            times = list(times or [time]) * len(grids)
        if len(times) != len(grids):
            raise ValueError(f"it states {len(times)} times for {len(grids)} grids")
        for own, grid in zip(times, grids, strict=True):
            if grid.find("Grid") is not None:
                yield from self.leaves(grid, own)
            elif grid.find("Attribute") is not None:
                yield next(iter(self._times(grid)), own), grid

    def _times(self, grid: Element) -> list[float]:
        """Return a grid's own time, or those of the grids in it. A range gives none."""
        if (stamp := grid.find("Time")) is None:
            return []
        if (item := stamp.find("DataItem")) is None:
            values = list(map(float, stamp.get("Value", "").split()))
        else:
            values = self.array(item).ravel().tolist()
        kind = (stamp.get("TimeType") or stamp.get("Type", "")).lower()
        if kind == "hyperslab":
            start, stride, count = values
            limits.check_mesh(str(self.path), int(count))
            return [start + i * stride for i in range(int(count))]
        return [] if kind == "range" else values

    def results(self, grid: Element) -> MeshResults:
        """Return a grid's mesh, and its variables by node and by cell."""
        mesh = self.mesh(self._part(grid, "Geometry"), self._part(grid, "Topology"))
        found: dict[str, dict[str, Variable]] = {"Node": {}, "Cell": {}}
        for attribute in grid.findall("Attribute"):
            item, name = attribute.find("DataItem"), attribute.get("Name", "")
            if item is None or (where := found.get(attribute.get("Center", "Node"))) is None:
                continue
            self._source(item)
            rows = len(mesh.points if where is found["Node"] else mesh.offsets)
            count = int(np.prod(list(map(int, item.attrib["Dimensions"].split())))) // rows
            for i in range(count):
                where[f"{name}:{i}" if count > 1 else name] = partial(self._column, item, count, i)
        return MeshResults(self.path, mesh, by_element=found["Cell"], by_node=found["Node"])

    def array(self, item: Element | None) -> Array:
        """Read a DataItem, and check it against its stated size."""
        if item is None or item.get("ItemType", "Uniform") != "Uniform" or item.get("Reference"):
            raise self._unread("arrays that are computed or referred to")
        values, stated = self._stored(item), item.get("Dimensions", "").split()
        if stated and values.size != math.prod(map(int, stated)):
            raise InputError(
                f"{self.path}: an array of {' x '.join(stated)} has {values.size:,} values. Export "
                "it again."
            )
        return values

    def _stored(self, item: Element) -> Array:
        if (source := self._source(item)) is None:
            with refusing_damage(self.path, "an array is damaged", "Export it again"):
                return np.array((item.text or "").split(), dtype=float)
        with hdf5.open_hdf5(source[0]) as file:
            place, (*groups, name) = str(source[0]), source[1].strip("/").split("/")
            for group in groups:
                file = file and hdf5.child(place, file, group, h5py.Group)
            if not file or (values := hdf5.numbers(place, file, name)) is None:
                raise InputError(f"{place}: it has no {source[1]}. Export it again.")
            limits.check_array(f"{place}, {name}", values.shape)
            return values[()]

    def _column(self, item: Element, count: int, index: int) -> Array:
        return self.array(item).ravel()[None, index::count]

    def _source(self, item: Element) -> tuple[Path, str] | None:
        if (form := item.get("Format", "XML")) == "XML":
            return None
        if form != "HDF":
            raise self._unread(f"{form} arrays")
        name, _, inside = (item.text or "").strip().rpartition(":")
        self.inputs[path := sidecar(self.path, name)] = None
        return path, inside

    def _part(self, grid: Element, tag: str) -> Element:
        """Return a grid's own geometry or topology, or that of the grid that it includes."""
        if (own := grid.find(tag)) is not None:
            return own
        for include in grid.findall(_INCLUDES):
            names = re.findall(r"""@Name=\s*["']([^"']*)""", include.get("xpointer", ""))
            named = [g for g in self.root.iter("Grid") if names and g.get("Name") == names[-1]]
            if named and (own := named[0].find(f".//{tag}")) is not None:
                return own
        if len(everywhere := self.root.findall(f".//Grid/{tag}[1]")) != 1:
            raise self._unread("grids whose mesh is given elsewhere")
        return everywhere[0]

    def _mesh(self, geometry: Element, topology: Element) -> Mesh:
        layout = geometry.get("GeometryType") or geometry.get("Type", "XYZ")
        if layout not in ("XY", "XYZ", "X_Y", "X_Y_Z"):
            raise self._unread(f"{layout} coordinates")
        points = np.column_stack(
            [self.array(item).ravel() for item in geometry.findall("DataItem")]
        )
        points = points.reshape(-1, len(layout.replace("_", "")))
        kind = (topology.get("TopologyType") or topology.get("Type", "")).lower().replace("_", "")
        nodes = self.array(topology.find("DataItem")).ravel().astype(np.intp)
        if topology.get("Order"):
            raise self._unread("its own order of a cell's nodes")
        mesh = Mesh.of(points, self._cells(kind, nodes))
        stated = topology.get("NumberOfElements") or topology.get("Dimensions") or ""
        if stated.strip().isdecimal() and int(stated) != mesh.offsets.size:
            raise ValueError(f"it has {mesh.offsets.size:,} cells but states {int(stated):,}")
        first = int(topology.get("BaseOffset") or topology.get("Offset") or 0)
        return replace(mesh, connectivity=mesh.connectivity - first)

    def _cells(self, kind: str, nodes: Array) -> list[tuple[int, Array]]:
        if kind == "mixed":
            return list(self._mixed(nodes))
        for names, cell_type, count in _CELLS.values():
            if kind in names.split():
                return [(cell_type, nodes.reshape(-1, count))]
        raise self._unread(f"{kind} cells")

    def _mixed(self, numbers: Array) -> Iterator[tuple[int, Array]]:
        """Yield the cells, each stored as its type and nodes. A vertex or line has a count too."""
        at = 0
        while at < numbers.size:
            if (code := int(numbers[at])) in (1, 2):
                at, cell_type, count = at + 1, 2 * code, int(numbers[at + 1])
            elif code in _CELLS:
                _, cell_type, count = _CELLS[code]
            else:
                raise self._unread(f"cells of type {code}")
            yield cell_type, numbers[at + 1 : at + 1 + count].reshape(1, max(count, 1))
            at += 1 + count

    def _unread(self, what: str) -> InputError:
        return InputError(
            f"{self.path}: XDMF with {what} is not read. Open it in ParaView and save it as VTU."
        )
