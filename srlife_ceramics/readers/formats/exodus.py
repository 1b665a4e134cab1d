"""Exodus II results, with every time step, element block and MOOSE continuation."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.files import check_input
from ...core.settings import ReadOptions
from ...core.stress.geometry import Mesh
from ...core.types import Array
from .. import choices, limits
from ..mesh.shapes import HEX20_BY_LEVEL, WEDGE15_BY_LEVEL, solid_cells
from ..results import MeshResults, SideSet
from .base import FileHeader
from .netcdf import Finder, open_netcdf

#: By the start of an element type's name and its node count: the VTK type and its node order.
_CELLS: dict[tuple[str, int], tuple[int, list[int] | None]] = {
    **{
        (name, n): (kind, None) for name in ("QUA", "SHE") for n, kind in ((4, 9), (8, 23), (9, 28))
    },
    **{
        (name, n): (kind, None)
        for name in ("BAR", "BEA", "TRU", "EDG")
        for n, kind in ((2, 3), (3, 21))
    },
    ("SPH", 1): (1, None),
    ("TRI", 3): (5, None),
    ("TRI", 6): (22, None),
    ("TET", 4): (10, None),
    ("TET", 10): (24, None),
    ("PYR", 5): (14, None),
    ("PYR", 13): (27, None),
    ("WED", 6): (13, None),
    ("WED", 15): (26, WEDGE15_BY_LEVEL),
    ("WED", 18): (32, [*WEDGE15_BY_LEVEL, 15, 16, 17]),
    ("HEX", 8): (12, None),
    ("HEX", 20): (25, HEX20_BY_LEVEL),
    ("HEX", 27): (29, [*HEX20_BY_LEVEL, 23, 24, 25, 26, 21, 22, 20]),
}
_JOIN = "Join the pieces with SEACAS's epu, or write one Exodus file."


def recognises(sample: FileHeader) -> bool:
    return bool(re.match(b"CDF[\x01\x02\x05]", sample.head)) or "eb_prop1" in (sample.hdf5 or ())


def read(path: Path, options: ReadOptions) -> list[MeshResults]:
    """Read a file, and the files NAME-s002 and so on that MOOSE adds when the mesh changes."""
    if (piece := re.fullmatch(r".*\.e[^.]*\.(\d+)\.(\d+)", path.name)) and int(piece[1]) > 1:
        raise InputError(
            f"{path}: this is one of the {int(piece[1])} pieces of a parallel run. {_JOIN}"
        )
    first = _read_one(path, options)
    if (start := re.fullmatch(r"(.+)-s\d{3,}", path.name)) and path.with_name(start[1]).is_file():
        warning = CodedWarning(
            "part-of-run",
            f"{path}: this file holds only part of a run. Give {start[1]} to read all of it.",
        )
        return [replace(first, notes=[*first.notes, warning])]
    later = {
        int(match[1]): other
        for other in path.parent.iterdir()
        if (match := re.fullmatch(re.escape(path.name) + r"-s(\d{3,})", other.name))
    }
    if missing := set(range(2, max(later, default=0))) - later.keys():
        raise InputError(
            f"{path}: the run goes on in {later[max(later)].name}, but its file number "
            f"{min(missing)} is missing. Copy all its files."
        )
    rest = (_read_one(check_input(later[number]), options) for number in sorted(later))
    return [first, *(replace(each, continues=True) for each in rest)]


def _read_one(path: Path, options: ReadOptions) -> MeshResults:
    place = str(path)
    with open_netcdf(path) as find:
        file = _ExodusFile(place, find)
        if find("eb_prop1") is None:
            raise InputError(
                f"{place}: this NetCDF file is not Exodus II. Give the solver's output."
            )
        if not file.length("time_whole"):
            raise InputError(f"{place}: this is a mesh with no results. Give the solver's output.")
        sizes = {i: file.length(f"connect{i}") for i in range(1, file.length("eb_prop1") + 1)}
        # One piece of a parallel run states the whole model's element counts.
        held, stated = sum(sizes.values()), sum(file.listed("el_blk_cnt_global"))
        if held < stated:
            raise InputError(
                f"{place}: this is one piece of a parallel run, with {held:,} of its {stated:,} "
                f"elements. {_JOIN}"
            )
        blocks = file.blocks(options)
        counts = np.array([sizes[block] for block in blocks])
        nodes = file.length("coordx") or file.length("coord", axis=-1)
        limits.check_mesh(place, file.length("time_whole"), nodes, sum(counts.tolist()))
        cells = {block: file.cells(block, label) for block, label in blocks.items()}
        keep, warnings = solid_cells(place, np.repeat([kind for kind, _ in cells.values()], counts))
        solid = dict(zip(blocks, keep[np.cumsum(counts) - 1], strict=True))
        blocks = {block: label for block, label in blocks.items() if solid[block]}
        return MeshResults(
            path,
            Mesh.of(file.points(), [cells[block] for block in blocks]),
            file.array("time_whole").astype(float),
            by_element={
                name: partial(_element_values, path, number, name, blocks)
                for number, name in enumerate(file.names("name_elem_var"), 1)
            },
            by_node={
                name: partial(_nodal_values, path, number)
                for number, name in enumerate(file.names("name_nod_var"), 1)
            },
            side_sets=file.side_sets(blocks, sizes) if options.side_sets else (),
            notes=warnings,
        )


def _element_values(path: Path, number: int, name: str, blocks: dict[int, str]) -> Array:
    stored = {f"vals_elem_var{number}eb{block}": label for block, label in blocks.items()}
    with open_netcdf(path) as find:
        if lacking := [label for key, label in stored.items() if find(key) is None]:
            raise InputError(
                f"{path}: block {lacking[0]} has no {name}. Choose the ceramic with --blocks."
            )
        return np.hstack(list(map(_ExodusFile(str(path), find).array, stored)))


def _nodal_values(path: Path, number: int) -> Array:
    with open_netcdf(path) as find:
        if (combined := find("vals_nod_var")) is not None:
            return np.array(combined[:, number - 1])
        return _ExodusFile(str(path), find).array(f"vals_nod_var{number}")


class _ExodusFile:
    """The parts of an Exodus file, found among its NetCDF variables."""

    def __init__(self, place: str, find: Finder):
        self.place, self.find = place, find

    def length(self, name: str, axis: int = 0) -> int:
        """Return a variable's length along an axis, or 0 if it is missing."""
        return 0 if (found := self.find(name)) is None else found.shape[axis]

    def array(self, name: str) -> Array:
        """Read a variable that must be present."""
        if (found := self.find(name)) is None:
            raise InputError(
                f"{self.place}: the Exodus variable {name} is missing. Export the file again."
            )
        limits.check_array(f"{self.place}, {name}", found.shape)
        return np.array(found[:])

    def listed(self, name: str) -> Array:
        """Read a variable that is left out when it has no entries."""
        return self.array(name) if self.length(name) else np.empty(0, dtype=int)

    def names(self, name: str) -> list[str]:
        """Read a variable that holds a list of names."""
        texts = (row.tobytes().split(b"\0")[0] for row in self.listed(name))
        return [text.decode(errors="replace").strip() for text in texts]

    def labels(self, prefix: str) -> list[tuple[str, str]]:
        """Return the number and the name, which may be empty, of each block or side set."""
        ids = self.listed(f"{prefix}_prop1").tolist()
        names = self.names(f"{prefix}_names") or [""] * len(ids)
        return list(zip(map(str, ids), names, strict=False))

    def points(self) -> Array:
        """Return the coordinates as (node, 2 or 3)."""
        if self.length("coord"):
            return self.array("coord").T
        return np.column_stack(
            [self.array(f"coord{x}") for x in "xyz"[: 2 + bool(self.length("coordz"))]]
        )

    def blocks(self, options: ReadOptions) -> dict[int, str]:
        """Return the chosen blocks' labels, by their position in the file counted from 1."""
        labels = self.labels("eb")
        wanted = choices.choose(
            self.place, "block", [set(x) - {""} for x in labels], options.blocks
        )
        blocks = {
            i: name or number
            for i, (number, name) in enumerate(labels, 1)
            if wanted[i - 1] and self.length(f"connect{i}")
        }
        if not blocks:
            raise InputError(f"{self.place}: the chosen blocks have no elements. Choose others.")
        return blocks

    def element_type(self, block: int) -> str:
        """Return the name of a block's element type, in capitals."""
        name = self.find(f"connect{block}:elem_type")
        return (name.decode(errors="replace") if isinstance(name, bytes) else str(name)).upper()

    def cells(self, block: int, label: str) -> tuple[int, Array]:
        """Return a block's VTK cell type, and its nodes in VTK's order as (cell, node)."""
        name, nodes = self.element_type(block), self.array(f"connect{block}").astype(np.intp) - 1
        if (entry := _CELLS.get((name[:3], nodes.shape[-1]))) is None:
            raise InputError(
                f"{self.place}, block {label}: {name.rstrip(chr(0))} elements with "
                f"{nodes.shape[-1]} nodes are not read. Choose the other blocks with --blocks."
            )
        return entry[0], nodes if entry[1] is None else nodes[:, entry[1]]

    def side_sets(self, blocks: dict[int, str], sizes: dict[int, int]) -> list[SideSet]:
        """Return the side sets within the chosen `blocks`, given the sizes of all blocks.

        The file numbers the elements of all blocks in turn, and a shell's edges after its two
        faces.
        """
        counts = list(sizes.values())
        kept = np.repeat([block in blocks for block in sizes], counts)
        is_shell = np.repeat(["SHELL" in self.element_type(block) for block in sizes], counts)
        found = []
        for i, label in enumerate(self.labels("ss"), 1):
            elements = self.listed(f"elem_ss{i}").astype(int) - 1
            sides = self.array(f"side_ss{i}").astype(int) - 1 if elements.size else elements
            inside = np.isin(elements, np.flatnonzero(kept))
            cells = np.cumsum(kept)[elements[inside]] - 1
            sides = sides[inside] - 2 * is_shell[elements[inside]]
            found.append(SideSet(set(label) - {""}, cells[sides >= 0], sides[sides >= 0]))
        return found
