"""Exodus II results, in NetCDF-3 or HDF5, with every time step and element block."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .._types import Array
from ..errors import InputError
from ..geometry import Mesh
from ..history import StressHistory, check_size
from .finite_element import choose_blocks, mesh_history, solid_cells
from .hdf5 import child, open_hdf5
from .source import ReadOptions

_HEX20 = [*range(12), *range(16, 20), *range(12, 16)]
_WEDGE15 = [*range(9), 12, 13, 14, 9, 10, 11]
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
    ("WED", 15): (26, _WEDGE15),
    ("WED", 18): (32, [*_WEDGE15, 15, 16, 17]),
    ("HEX", 8): (12, None),
    ("HEX", 20): (25, _HEX20),
    ("HEX", 27): (29, [*_HEX20, 23, 24, 25, 26, 21, 22, 20]),
}


def read(path: Path, options: ReadOptions) -> tuple[StressHistory, list[str]]:
    place = str(path)
    with _open(path) as find:
        file = _File(place, find)
        blocks = file.blocks(options)
        kinds, cells = zip(
            *(file.cells(block, label) for block, label in blocks.items()), strict=True
        )
        keep, notes = solid_cells(place, np.repeat(kinds, [len(c) for c in cells]))
        solid = keep[np.cumsum([len(c) for c in cells]) - 1]
        blocks = {
            b: label for (b, label), wanted in zip(blocks.items(), solid, strict=True) if wanted
        }
        chosen = [(kind, c) for kind, c, wanted in zip(kinds, cells, solid, strict=True) if wanted]
        mesh = Mesh(
            file.points(),
            np.concatenate([c.ravel() for _, c in chosen]),
            np.cumsum(np.concatenate([np.full(len(c), c.shape[1]) for _, c in chosen])),
            np.concatenate([np.full(len(c), kind) for kind, c in chosen]),
        )
        by_element = {
            name: partial(file.element_values, number, name, blocks)
            for number, name in enumerate(file.names("name_elem_var"), 1)
        }
        by_node = {
            name: partial(file.nodal_values, number)
            for number, name in enumerate(file.names("name_nod_var"), 1)
        }
        times = (
            file.array("time_whole").astype(float)
            if find("time_whole") is not None
            else np.empty(0)
        )
        if not times.size:
            raise InputError(f"{place}: this is a mesh with no results. Give the solver's output.")
        history, more = mesh_history(path, mesh, times, by_element, by_node, options)
    return history, notes + more


class _File:
    def __init__(self, place: str, find: Callable[[str], Any]):
        self.place, self.find = place, find

    def array(self, name: str) -> Array:
        if (variable := self.find(name)) is None:
            raise InputError(
                f"{self.place}: the Exodus variable {name} is missing. Export the file again."
            )
        check_size(f"{self.place}, {name}", (1, 1, int(np.prod(variable.shape, dtype=object))))
        return np.array(variable[:])

    def names(self, name: str) -> list[str]:
        rows = np.empty(0) if self.find(name) is None else self.array(name)
        return [row.tobytes().split(b"\0")[0].decode(errors="replace").strip() for row in rows]

    def points(self) -> Array:
        if self.find("coord") is not None:
            axes = list(self.array("coord"))
        else:
            axes = [
                self.array(f"coord{axis}")
                for axis in ("xyz" if self.find("coordz") is not None else "xy")
            ]
        return np.column_stack(axes + [np.zeros_like(axes[0])] * (3 - len(axes))).astype(float)

    def blocks(self, options: ReadOptions) -> dict[int, str]:
        """The wanted blocks' labels, by their position in the file counted from 1."""
        ids = [str(number) for number in self.array("eb_prop1")]
        names = self.names("eb_names") or [""] * len(ids)
        labels = [{number, name} - {""} for number, name in zip(ids, names, strict=True)]
        wanted = choose_blocks(self.place, labels, options)
        blocks = {
            i + 1: names[i] or ids[i]
            for i in range(len(ids))
            if wanted[i] and self.find(f"connect{i + 1}") is not None
        }
        if not blocks:
            raise InputError(f"{self.place}: the chosen blocks have no elements. Choose others.")
        return blocks

    def cells(self, block: int, label: str) -> tuple[int, Array]:
        variable = self.find(f"connect{block}")
        name = (
            variable.attrs.get("elem_type")
            if isinstance(variable, h5py.Dataset)
            else getattr(variable, "elem_type", None)
        )
        name = name.decode(errors="replace") if isinstance(name, bytes) else str(name)
        nodes = self.array(f"connect{block}").astype(np.intp) - 1
        if (entry := _CELLS.get((name[:3].upper(), nodes.shape[-1]))) is None:
            raise InputError(
                f"{self.place}, block {label}: {name} elements with {nodes.shape[-1]} nodes are "
                "not read. Choose the other blocks with --blocks."
            )
        return entry[0], nodes if entry[1] is None else nodes[:, entry[1]]

    def element_values(self, number: int, name: str, blocks: dict[int, str]) -> Array:
        for block, label in blocks.items():
            if self.find(f"vals_elem_var{number}eb{block}") is None:
                raise InputError(
                    f"{self.place}: block {label} has no {name}. Choose the ceramic's blocks with "
                    "--blocks."
                )
        return np.hstack([self.array(f"vals_elem_var{number}eb{block}") for block in blocks])

    def nodal_values(self, number: int) -> Array:
        if (combined := self.find("vals_nod_var")) is not None:
            return np.array(combined[:, number - 1])
        return self.array(f"vals_nod_var{number}")


@contextmanager
def _open(path: Path) -> Iterator[Callable[[str], Any]]:
    """Yield a function that gives a variable by name, or None."""
    with path.open("rb") as stream:
        magic = stream.read(4)
    if magic == b"\x89HDF":
        with open_hdf5(path) as file:
            yield lambda name: child(str(path), file, name, h5py.Dataset)
        return
    if not re.fullmatch(b"CDF[\x01\x02]", magic):
        cure = (
            "Convert it with `nccopy -k nc4`" if magic == b"CDF\x05" else "Give the solver's output"
        )
        raise InputError(f"{path}: this is not an Exodus II file in NetCDF-3 or HDF5 form. {cure}.")

    from scipy.io import netcdf_file

    with warnings.catch_warnings(), path.open("rb") as stream:
        # Only copies leave this module, so views that outlive the mapping do no harm.
        warnings.filterwarnings("ignore", "Cannot close a netcdf_file")
        try:
            classic = netcdf_file(stream, mmap=True)
        except (ValueError, TypeError, IndexError, KeyError, OverflowError) as error:
            raise InputError(f"{path}: the file is truncated or damaged. Copy it again.") from error
        with classic:
            yield classic.variables.get
