"""The stresses and temperature among a mesh's variables, in MPa and K."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from ...core.types import Array
from .. import choices, stress_names, variables
from ..point_weights import point_shares
from ..results import MeshResults, Variable
from ..tables import units
from .fields import ByElement, ByNode

POINTS, NODES, ELEMENTS = "integration points", "nodes", "elements"


class MeshVariables:
    """The stresses and temperature of a mesh, which are found by name and read on demand."""

    def __init__(self, results: MeshResults, options: ReadOptions, dimension: int):
        self.place, self.results, self.dimension = str(results.path), results, dimension
        self.warnings: list[CodedWarning] = []
        #: By where they are, then by name without the unit: the full name and its reader.
        self._sources: dict[str, dict[str, tuple[str, Variable]]] = {NODES: {}, ELEMENTS: {}}
        plain = {}
        for where, source in ((NODES, results.by_node), (ELEMENTS, results.by_element)):
            for heading, read in source.items():
                plain[heading] = units.split_heading(heading)[0]
                self._sources[where].setdefault(plain[heading], (heading, read))
        given = {role: plain.get(name, name) for role, name in options.columns.items()}
        self.options = replace(options, columns=given)
        self._by_point = self._numbered_points()
        numbered = {name for names in self._by_point.values() for name in names}
        numbered -= set(given.values())
        self.tensors = stress_names.find_tensors(
            self.place,
            {
                POINTS: list(self._by_point),
                NODES: list(self._sources[NODES]),
                ELEMENTS: [name for name in self._sources[ELEMENTS] if name not in numbered],
            },
            self.options,
        )

    def stress(self, where: str) -> list[Array]:
        """Return six stresses in MPa, by time and node, element or (element, point)."""
        home = NODES if where == NODES else ELEMENTS
        stored = self._by_point if where == POINTS else {n: [n] for n in self._sources[home]}
        used = [n for copies in self.tensors[where].values() for c in copies for n in stored[c]]
        shared = choices.shared_unit(self.place, [self._unit(home, name) for name in used])
        self.warnings += choices.unit_warnings(
            self.place,
            self.options.stress_unit or shared,
            self.options.length_unit or self.results.length_unit,
        )

        def read(name: str) -> Array:
            each = [self._read(home, n, "stress", shared) for n in stored[name]]
            return np.stack(each, axis=-1) if where == POINTS else each[0]

        return stress_names.read_tensor(self.place, self.tensors[where], read)

    @cached_property
    def point_shares(self) -> Array:
        """Each integration point's share of its element's volume."""
        counts = {len(self._by_point[copies[0]]) for copies in self.tensors[POINTS].values()}
        if len(counts) > 1:
            raise InputError(f"{self.place}: some integration points lack a stress. Export all.")
        return point_shares(self.place, counts.pop(), axisymmetric=self.dimension == 2)

    def temperature(self, *, nodal_first: bool) -> tuple[str | None, ByNode | ByElement | None]:
        """Return the name of any variable that holds the temperature, and any temperature in K."""
        if (uniform := choices.uniform_temperature(self.place, self.options)) is not None:
            shape = self.results.steps, self.results.mesh.cell_types.size
            return None, ByElement(np.broadcast_to(uniform, shape))
        order = (NODES, ELEMENTS) if nodal_first else (ELEMENTS, NODES)
        names = list(dict.fromkeys(name for where in order for name in self._sources[where]))
        if not (name := variables.find_variable(self.place, "temperature", names, self.options)):
            return None, None
        where = next(where for where in order if name in self._sources[where])
        return name, (ByNode if where == NODES else ByElement)(
            self._read(where, name, "temperature")
        )

    def _numbered_points(self) -> dict[str, list[str]]:
        """Group element variables such as stress_xx_1 to stress_xx_8 by their common name."""
        found: dict[str, dict[int, str]] = defaultdict(dict)
        for name in self._sources[ELEMENTS]:
            if split := stress_names.split_point(name):
                found[split[0]][split[1]] = name
        return {
            stem: [names[i] for i in sorted(names)]
            for stem, names in found.items()
            if len(names) > 1
        }

    def _unit(self, where: str, name: str) -> str | None:
        return units.split_heading(self._sources[where][name][0])[1]

    def _read(self, where: str, name: str, kind: str, shared: str | None = None) -> Array:
        heading, read = self._sources[where][name]
        mesh, place = self.results.mesh, f"{self.place}, {heading}"
        expected = (self.results.steps, len(mesh.points if where == NODES else mesh.cell_types))
        if (values := np.array(read(), dtype=float)).shape != expected:
            raise InputError(
                f"{self.place}: {name} has shape {values.shape}, not {expected}. Export it again."
            )
        given = self.options.stress_unit if kind == "stress" else self.options.temperature_unit
        unit = units.agree(self._unit(where, name) or shared, given, place)
        return units.convert(values, kind, unit, place)
