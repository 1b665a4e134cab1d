"""Writing an HDF5 file atomically, and surviving a full disk."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import h5py

from ..types import PathLike
from . import atomic

#: HDF5 reads back only its own metadata, which comes in smaller pieces than this.
_METADATA_BYTES = 1 << 17


@contextmanager
def new_hdf5(path: PathLike) -> Iterator[h5py.File]:
    """Yield a new HDF5 file, which replaces `path` only if all of it could be written."""
    with atomic(path) as scratch, _DeferredErrorFile(scratch, "w+") as stream:
        try:
            with h5py.File(stream, "w") as file:
                yield file
        finally:
            if stream.failure is not None:
                raise stream.failure


class _DeferredErrorFile(io.FileIO):
    """A file that keeps a write error in `failure`, to be raised once HDF5 has closed it.

    HDF5 crashes the process if a write fails while it closes a file. After a failure, small writes
    are kept in memory, because HDF5 may read them back.
    """

    def __init__(self, path: PathLike, mode: str):
        super().__init__(path, mode)
        self.failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def write(self, data: Any) -> int:
        """Write `data`, and report success even if the write failed."""
        start, rest = self.tell(), memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and self.failure is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        if rest and size <= _METADATA_BYTES:
            self._unwritten.append((start, bytes(data)))
        self.seek(start + size)
        return size

    def readinto(self, buffer: Any) -> int:
        """Fill `buffer` from the file, and from the small writes that did not reach it."""
        start, target = self.tell(), memoryview(buffer).cast("B")
        count = super().readinto(target) or 0
        target[count:] = bytes(len(target) - count)
        for at, data in self._unwritten:
            low, high = max(at, start), min(at + len(data), start + len(target))
            if low < high:
                target[low - start : high - start] = data[low - at : high - at]
        return len(target)

    def truncate(self, size: int | None = None) -> int:
        """Set the file's size, and keep any error in `failure`."""
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0
