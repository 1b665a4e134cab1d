"""NetCDF's variables, from HDF5 or from the classic forms CDF-1, CDF-2 and CDF-5.

The classic header follows Unidata's format specification. It is read here because SciPy lacks
CDF-5, and the NetCDF library fills a truncated file with zeros.
"""

from __future__ import annotations

import math
import mmap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import h5py
import numpy as np

from ...core.types import Array
from ..hdf5 import child, open_hdf5
from .base import refusing_damage

_TYPES = dict(
    enumerate(["i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"], 1)
)


#: Finds a variable by its name, or an attribute by "variable:attribute", or gives None. A variable
#: is not yet read, so copy what is needed before the file closes.
Finder: TypeAlias = Callable[[str], Any]


@contextmanager
def open_netcdf(path: Path) -> Iterator[Finder]:
    """Open a NetCDF file, and give a function that finds its variables by name."""
    with path.open("rb") as file:
        # The mapping lasts as long as any view of it.
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    if content[:3] == b"CDF":
        with refusing_damage(path, "the file is truncated or damaged", "Copy it again"):
            found = _Header(content).contents()
        yield found.get
    else:
        with open_hdf5(path) as hdf5:
            yield partial(_in_hdf5, str(path), hdf5)


def _in_hdf5(place: str, file: h5py.File, key: str) -> Any:
    name, _, attribute = key.partition(":")
    found = child(place, file, name, h5py.Dataset)
    return found.attrs.get(attribute) if attribute and found is not None else found


class _Header:
    def __init__(self, content: mmap.mmap):
        self.content, self.at = content, 4
        self.count_size, self.offset_size = {1: (4, 4), 2: (4, 8), 5: (8, 8)}[content[3]]

    def contents(self) -> dict[str, Array | bytes]:
        """Parse the header. Return the attributes, and each variable as a view of the file."""
        records = self._count()
        lengths = [(self._name(), self._count())[1] for _ in self._entries()]
        found: dict[str, Array | bytes] = dict(self._attributes(""))
        listed = []
        for _ in self._entries():
            name = self._name()
            shape = [lengths[self._count()] for _ in range(self._count())]
            found.update(self._attributes(name))
            kind, _size, begin = self._type(), self._count(), self._number(self.offset_size)
            listed.append((name, shape, kind, begin))
        # The variables over time are interleaved, and padded to four bytes unless there is one.
        sizes = [math.prod(s[1:]) * kind.itemsize for _, s, kind, _ in listed if s[:1] == [0]]
        record = sum(size + -size % 4 * (len(sizes) > 1) for size in sizes)
        for name, shape, kind, begin in listed:
            strides = [math.prod(shape[i + 1 :]) * kind.itemsize for i in range(len(shape))]
            if shape[:1] == [0]:
                shape[0], strides[0] = records, record
            # An empty variable may begin beyond the file's end.
            found[name] = np.ndarray(shape, kind, self.content, 0 if 0 in shape else begin, strides)
        return found

    def _attributes(self, owner: str) -> Iterator[tuple[str, bytes]]:
        for _ in self._entries():
            yield f"{owner}:{self._name()}", self._bytes(self._type().itemsize * self._count())

    def _type(self) -> np.dtype[Any]:
        return np.dtype(_TYPES[self._number(4)])

    def _entries(self) -> range:
        self._number(4)
        return range(self._count())

    def _name(self) -> str:
        return self._bytes(self._count()).decode(errors="replace")

    def _count(self) -> int:
        return self._number(self.count_size)

    def _number(self, size: int) -> int:
        return int.from_bytes(self._bytes(size), "big")

    def _bytes(self, size: int) -> bytes:
        start, self.at = self.at, self.at + size + -size % 4
        if self.at > len(self.content):
            raise ValueError("the header runs past the file's end")
        return self.content[start : start + size]
