"""What a finite-element format is made of: a test of a file's first bytes, and a reader."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import h5py

from ...core.errors import InputError
from ...core.settings import ReadOptions
from ..hdf5 import open_hdf5
from ..results import Results
from ..tables.grid import evident_encoding, plain, split_lines

#: The fields of `ReadOptions` that say how a table was saved.
TABLE_OPTIONS = ("sheet", "encoding", "decimal")
_HEAD = 1 << 16


@dataclass(frozen=True)
class FileHeader:
    """The beginning of a file, from which its format is recognised.

    Attributes:
        path: The file.
        head: Its first 64 kB.
        text: The same as text, with newlines for line ends.
        hdf5: The names at the top level of an HDF5 file. None for any other file.
    """

    path: Path
    head: bytes
    text: str
    hdf5: frozenset[str] | None

    @classmethod
    def of(cls, path: Path) -> FileHeader:
        """Read the beginning of a file."""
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
    """A file format for finite-element results, which `register_format` can add.

    Attributes:
        name: A name for the format, such as "Exodus II".
        recognises: A function that says whether a file has this format. Its argument has the
            file's `path`, its first 64 kB as bytes (`head`) and as `text`, and the top-level names
            of an HDF5 file (`hdf5`).
        read: A function of the path and the `ReadOptions`. It returns a list of `MeshResults`,
            with one for each mesh or each step.
        has_mesh: False for a table or a listing.
        ignores: The options that the format does not use, among "sheet", "encoding", "decimal"
            and "block" (the role in `--columns`). A user who gives one gets a warning.
    """

    name: str
    recognises: Callable[[FileHeader], bool]
    read: Callable[[Path, ReadOptions], Sequence[Results]]
    has_mesh: bool = True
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
