"""CalculiX's frd, as text or binary, with every step. The layout is in the manual of cgx."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from ...core.stress.geometry import Mesh
from ...core.types import Array
from .. import choices, limits
from ..mesh.shapes import HEX20_BY_LEVEL, WEDGE15_BY_LEVEL
from ..results import MeshResults, constant
from ..tables.grid import decode, split_lines
from . import calculix_deck
from .base import refusing_damage

#: By frd's element type: the VTK type, and the nodes in its order.
_CELLS = {
    **{1: (12, range(8)), 2: (13, range(6)), 3: (10, range(4))},
    **{4: (25, HEX20_BY_LEVEL), 5: (26, WEDGE15_BY_LEVEL), 6: (24, range(10))},
    **{7: (5, range(3)), 8: (22, range(6)), 9: (9, range(4)), 10: (23, range(8))},
    **{11: (3, range(2)), 12: (21, range(3))},
}
#: The kinds of step whose stresses are those of a mode, of no particular size.
_MODES = (b" 2", b" 4")
_NUMBER = re.compile(rb"(-?\d\.\d{5}[Ee])")


def read(path: Path, options: ReadOptions) -> list[MeshResults]:
    """Read the mesh, and the nodal stresses and temperatures of every step that is a load."""
    limits.check_file(path)
    file = _FrdFile(path)
    with refusing_damage(
        path, "the file is truncated or damaged", "Let CalculiX finish, or copy it again"
    ):
        mesh = file.read()
    steps = {key: step for key, step in file.steps.items() if "SXX" in step}
    if not steps:
        modes = ", only modes of vibration or buckling" * file.has_modes
        raise InputError(
            f"{path}: it has no stresses under load{modes}. Ask for S under *EL FILE in a static, "
            "thermal or dynamic step."
        )
    keywords = calculix_deck.read_keywords(path)
    times, warnings = calculix_deck.load_times(
        path, keywords, [key.time for key in steps], [key.step for key in steps]
    )
    names = [name for name in next(iter(steps.values())) if all(name in s for s in steps.values())]
    values = {name: np.array([step[name] for step in steps.values()]) for name in names}
    # A model with no temperatures has zeros.
    by_node = {name: constant(v) for name, v in values.items() if name != "NDTEMP" or v.any()}

    warnings += [
        CodedWarning("modes-left-out", f"{path}: its vibration or buckling modes were left out.")
    ] * file.has_modes
    warnings += calculix_deck.nodal_stress_warnings(path, keywords)
    names = [file.material_names.get(number, str(number)) for number in sorted({*file.materials})]
    keep = choices.in_chosen_blocks(
        str(path), np.array(file.materials), options, file.material_names
    )
    warnings += choices.material_warnings(str(path), names, options)
    if file.has_layers and len(file.material_names) > 1:
        warnings.append(
            CodedWarning(
                "layer-materials",
                f"{path}: CalculiX labels all the layers of a composite shell with one material, "
                "so they were taken or left together. If some are not the ceramic, model them as "
                "solids.",
            )
        )
    if np.isin(mesh.cell_types, (3, 21, 5, 22, 9, 23)).all():
        is_ring = _was_turned(mesh.points) or bool(calculix_deck.is_axisymmetric(keywords))
        mesh = replace(mesh, axisymmetric=is_ring)
    inputs = calculix_deck.beside(path)
    return [
        MeshResults(path, mesh, times, by_node=by_node, notes=warnings, inputs=inputs).only(keep)
    ]


def _was_turned(points: Array) -> bool:
    """Return whether z = x cos(90 degrees), with its rounding, as in an axisymmetric model."""
    x, _, z = points[points[:, 0] != 0].T
    return bool(x.size) and np.allclose(z / x, np.cos(np.pi / 2), rtol=1e-3, atol=0)


class _Increment(NamedTuple):
    name: bytes
    time: float
    #: The number of its *STEP in the deck.
    step: int


class _FrdFile:
    """A parser that moves through the blocks of an frd file."""

    def __init__(self, path: Path):
        self.path, self.content, self.at = path, path.read_bytes(), 0
        # A text file may have been saved again in an editor.
        if not re.match(rb"    1C.*\n", self.content[:200]):
            self.content = "\n".join(split_lines(decode(path, self.content, None))).encode()
        #: The variables by node.
        self.steps: dict[_Increment, dict[str, Array]] = defaultdict(dict)
        self.material_names: dict[int, str] = {}
        self.materials: list[int] = []
        self.cells: list[tuple[int, Array]] = []
        self.numbers = self.points = np.empty(0)
        self.has_modes = self.has_layers = False

    def read(self) -> Mesh:
        """Parse every block up to the closing line. Return the mesh, with nodes counted from 0."""
        step, is_mode = 1, False
        while (line := self._line()).strip() != b"9999":
            if line.startswith(b"    1PSTEP"):
                step = int(line.split()[-1])
            elif line.startswith(b"    1PMODE"):
                is_mode = True
            elif line.startswith(b"    1UMAT"):
                self.material_names[int(line[9:14])] = line[14:].decode(errors="replace").strip()
            elif line.startswith(b"    2C"):
                if self.numbers.size:
                    raise InputError(f"{self.path}: it holds several meshes. Give one job's file.")
                count, form = map(int, line[6:].split())
                limits.check_mesh(str(self.path), 1, count)
                numbers, points = self._by_node(count, 3, form)
                self.numbers, self.points = np.sort(numbers), points[np.argsort(numbers)]
            elif line.startswith(b"    3C"):
                self._elements(*map(int, line[6:].split()))
            elif line.startswith(b"  100C"):
                self._variable(line, step, is_mode or line[56:58] in _MODES)
                is_mode = False
        mesh = Mesh.of(self.points, self.cells)
        return replace(mesh, connectivity=self._indices(mesh.connectivity))

    def _elements(self, count: int, form: int) -> None:
        """Parse the elements. Each has its number, type, group and material, and then its nodes.

        There may be more than `count`, which counts a composite shell once for all its layers.
        """
        limits.check_mesh(str(self.path), 1, elements=count)
        if form < 2:
            numbers = np.array(self._words(), dtype=int)
        else:
            numbers = np.frombuffer(
                self.content, "<i4", (len(self.content) - self.at) // 4, self.at
            )
        at = 0
        # A binary block has no closing line, but the text after it is no element type.
        while at < numbers.size - 1 and (form < 2 or numbers[at + 1] in _CELLS):
            if (code := int(numbers[at + 1])) not in _CELLS:
                raise InputError(
                    f"{self.path}: elements of frd type {code} are not read. Use linear or "
                    "quadratic solid elements."
                )
            cell_type, order = _CELLS[code]
            size = 4 + len(order)
            rows = min((numbers.size - at) // size, 10_000)
            run = numbers[at : at + rows * size].reshape(max(rows, 1), size)
            run = run[: np.append(run[:, 1] != code, True).argmax()]
            self.cells.append((cell_type, run[:, 4:][:, order]))
            self.materials += run[:, 3].tolist()
            at += run.size
        if len(self.materials) < count or (form < 2 and at < numbers.size):
            raise ValueError("some elements are missing")
        self.has_layers = len(self.materials) > count
        self.at += 4 * at * (form >= 2)

    def _variable(self, header: bytes, step: int, is_mode: bool) -> None:
        count, form = int(header[24:36]), int(header[73:75])
        block, listed = self._line().split()[1:3]
        # A component that is to be computed, such as ALL, is listed and not stored.
        lines = [self._line() for _ in range(int(listed))]
        names = [line[5:13].decode().strip() for line in lines if line[33:38].strip() != b"1"]
        if block == b"STRESSI" and not is_mode:
            raise InputError(f"{self.path}: its stresses are complex. Give a static or timed run.")
        self.has_modes |= is_mode and block == b"STRESS"
        if is_mode or block not in (b"STRESS", b"NDTEMP"):
            self._skip(count, len(names), form)
            return
        limits.check_mesh(str(self.path), len(self.steps), self.numbers.size)
        numbers, values = self._by_node(count, len(names), form)
        columns = np.full((len(names), self.numbers.size), np.nan)
        is_known = np.isin(numbers, self.numbers)
        columns[:, self._indices(numbers[is_known])] = values[is_known].T
        names = names if block == b"STRESS" else ["NDTEMP"]
        increment = _Increment(header[6:12], float(header[12:24].replace(b",", b".")), step)
        self.steps[increment].update(zip(names, columns, strict=True))

    def _by_node(self, count: int, width: int, form: int) -> tuple[Array, Array]:
        if form < 2:
            rows = np.array(self._words(count * (1 + width)), dtype=float).reshape(count, 1 + width)
            return rows[:, 0].astype(int), rows[:, 1:]
        rows = np.frombuffer(self.content, _record(width, form), count, self.at)
        self.at += rows.nbytes
        return rows["node"], rows["values"].astype(float)

    def _skip(self, count: int, width: int, form: int) -> None:
        if form < 2:
            self.at = self.content.index(b"\n -3", self.at - 1) + 1
        else:
            self.at += count * _record(width, form).itemsize

    def _words(self, expected: int = 0) -> list[bytes]:
        """Return the numbers up to the block's end, as text. A sign may touch the last number."""
        start, self.at = self.at - 1, self.content.index(b"\n -3", self.at - 1) + 1
        text = self.content[start : self.at].replace(b"\n -1", b" ").replace(b"\n -2", b" ")
        text = text.replace(b",", b".")
        words = text.replace(b"-", b" -").replace(b"E -", b"E-").replace(b"e -", b"e-").split()
        # A three-digit exponent, as Windows writes, leaves no space before a positive number.
        return words if len(words) >= expected else _NUMBER.sub(rb" \1", text).split()

    def _indices(self, numbers: Array) -> Array:
        indices = np.searchsorted(self.numbers, numbers)
        if (self.numbers[indices] != numbers).any():
            raise LookupError("an element names a node that is not listed")
        return indices

    def _line(self) -> bytes:
        if self.at >= len(self.content):
            raise ValueError("the last line, 9999, is missing")
        start, self.at = self.at, self.content.find(b"\n", self.at) + 1 or len(self.content)
        return self.content[start : self.at].rstrip()


def _record(width: int, form: int) -> np.dtype[np.void]:
    return np.dtype([("node", "<i4"), ("values", "<f4" if form == 2 else "<f8", (width,))])
