"""What a finite-element format is made of: a test of a file's first bytes, and a reader."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import h5py

from ...errors import InputError
from ...settings import ReadOptions
from ...tables.grid import evident_encoding, plain, split_lines
from ..hdf5 import open_hdf5
from ..results import Results

#: The fields of `ReadOptions` that say how a table was saved.
TABLE_OPTIONS = ("sheet", "encoding", "decimal")
_HEAD = 1 << 16


@dataclass(frozen=True)
class FileHeader:
    """Enough of a file to tell its format by."""

    path: Path
    #: Its first 64 kB, and those as text.
    head: bytes
    text: str
    #: The names at the top of an HDF5 file. None for any other file.
    hdf5: frozenset[str] | None

    @classmethod
    def of(cls, path: Path) -> FileHeader:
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
    recognises: Callable[[FileHeader], bool]
    #: Gives the file's results, with one entry for each mesh or for each step.
    read: Callable[[Path, ReadOptions], Sequence[Results]]
    has_mesh: bool = True
    #: Those of `TABLE_OPTIONS` that it does not use, and "block" if it has blocks of its own.
    ignores: Sequence[str] = ()


def text_matches(pattern: str) -> Callable[[FileHeader], bool]:
    """Return a test of whether a regular expression occurs in the first 64 kB of a text file."""
    return lambda sample: bool(re.search(pattern, sample.text))


def starts_with(pattern: bytes) -> Callable[[FileHeader], bool]:
    """Return a test of whether a file's first bytes match a regular expression."""
    return lambda sample: bool(re.match(pattern, sample.head, re.DOTALL))


@contextmanager
def refusing_damage(path: Path, problem: str, cure: str) -> Iterator[None]:
    """Turn the errors of parsing a damaged file into a refusal. `problem` may quote `{error}`."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError, SyntaxError) as error:
        raise InputError(f"{path}: {problem.format(error=error)}. {cure}.") from error
