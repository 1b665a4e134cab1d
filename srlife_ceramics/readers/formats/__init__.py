"""The finite-element formats, each in its own module, told apart by their content.

Another package adds one with `register_format`, or by an entry point in the group
"srlife_ceramics.formats" that names a `Format`.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import h5py

from ...errors import InputError
from ...settings import ReadOptions
from ...tables.grid import evident_encoding, plain, split_lines
from ..hdf5 import open_hdf5
from ..results import Results

ENTRY_POINTS = "srlife_ceramics.formats"
#: Modules with a FORMAT, in the order in which they are asked.
_BUILT_IN = (
    *("exodus", "vtk_grid", "vtk_collection", "xdmf", "calculix_frd", "ansys_rst"),
    *("calculix_dat", "abaqus_report", "abaqus_csv", "ansys_table", "comsol"),
)
#: The fields of `ReadOptions` that say how a table was saved.
TABLE_OPTIONS = ("sheet", "encoding", "decimal")
_HEAD = 1 << 16


@dataclass(frozen=True)
class Sample:
    """Enough of a file to tell its format by."""

    path: Path
    #: Its first 64 kB, and those as text.
    head: bytes
    text: str
    #: The names at the top of an HDF5 file. None for any other file.
    hdf5: frozenset[str] | None

    @classmethod
    def of(cls, path: Path) -> Sample:
        with path.open("rb") as file:
            head = file.read(_HEAD)
        names = None
        if head.startswith(b"\x89HDF") or h5py.is_hdf5(path):
            with open_hdf5(path) as hdf5:
                names = frozenset(hdf5)
        text = plain(head.decode(evident_encoding(head) or "utf-8", "replace"))
        return cls(path, head, "\n".join(split_lines(text.replace("\xa0", " "))), names)


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[Sample], bool]
    #: Gives the file's results, with one entry for each mesh or for each step.
    read: Callable[[Path, ReadOptions], Sequence[Results]]
    has_mesh: bool = True
    #: Those of `TABLE_OPTIONS` that it does not use, and "block" if it has blocks of its own.
    ignores: Sequence[str] = ()


_registered: dict[str, Format] = {}


def register_format(new: Format) -> None:
    """Add a format, which is asked before the others. It replaces any added under its name."""
    if not isinstance(new, Format):
        raise InputError("register_format takes a srlife_ceramics.readers.Format.")
    _registered[new.name] = new


def find_format(path: Path) -> Format | None:
    """None for a file that can only be srlife's. One that is known and not read is refused."""
    from . import table, unread

    sample = Sample.of(path)
    if sample.hdf5 is not None and "panels" in sample.hdf5:
        return None
    added, broken = _installed()
    built_in = (importlib.import_module(f".{name}", __name__).FORMAT for name in _BUILT_IN)
    for candidate in (*_registered.values(), *added, *built_in):
        if candidate.recognises(sample):
            return candidate
    unread.refuse_known(sample)
    if table.FORMAT.recognises(sample):
        return table.FORMAT
    if sample.hdf5 is not None or path.suffix.lower() in (".h5", ".hdf5", ".hdf"):
        return None
    raise InputError(
        f"{path}: this is no format that is read, or the file is damaged. Give a solved srlife "
        f"file, or export the stresses as VTU, Exodus, XDMF or CSV.{broken}"
    )


@cache
def _installed() -> tuple[list[Format], str]:
    """The formats of other packages, and a sentence on any that cannot be loaded."""
    from importlib.metadata import entry_points

    formats, broken = [], ""
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            if not isinstance(loaded := entry.load(), Format):
                raise TypeError("it is not a Format")
            formats.append(loaded)
        except Exception as error:  # Another package's fault must not stop the other formats.
            broken += f" The added format {entry.name} could not be loaded: {error}."
    return formats, broken
