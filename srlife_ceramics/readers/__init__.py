"""From files, a live receiver or plain arrays to one validated stress history per part."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

from ..core.errors import InputError
from ..core.files import check_input
from ..core.stress.geometry import Mesh
from ..core.stress.history import StressHistory
from ..core.types import PathLike, SrlifeReceiver
from . import srlife_receiver
from .formats import find_format, register_format
from .formats.base import Format
from .results import MeshResults, Purpose
from .source import LoadedPart, Part, ReadOptions, Source

#: What may be assessed: files, a live srlife receiver, or stress histories.
SourceLike: TypeAlias = (
    PathLike | SrlifeReceiver | StressHistory | Sequence[PathLike] | Sequence[StressHistory]
)

__all__ = [
    "Format",
    "Mesh",
    "MeshResults",
    "Part",
    "ReadOptions",
    "Source",
    "is_table",
    "open_source",
    "register_format",
]


def is_table(path: PathLike) -> bool:
    """Return whether a file holds stresses with no mesh, such as a CSV or a solver's listing.

    Args:
        path: The file. Its format is told from its content.

    Returns:
        True for a table or a listing. False for a mesh or an srlife file.

    Raises:
        InputError: If the file is missing, or its format is not one that is read.
    """
    found = find_format(check_input(path))
    return found is not None and not found.has_mesh


class FiniteElementFiles(dict[Path, Format]):
    """The format of each file of a finite-element result. They are the steps of one part."""


def identify(source: Any) -> Source | FiniteElementFiles:
    """Find out what an input is, and list its parts unless that needs the read options."""
    if isinstance(source, Source | FiniteElementFiles):
        return source
    if hasattr(source, "panels"):
        return srlife_receiver.read_live(source)
    items: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    if all(isinstance(item, StressHistory) for item in items):
        return Source("stress arrays", [LoadedPart(item) for item in items], is_receiver=False)
    if not all(isinstance(item, str | os.PathLike) for item in items):
        raise InputError(
            f"A {type(source).__name__} cannot be assessed. "
            "Give a path, an srlife Receiver or a StressHistory."
        )
    files, paths = FiniteElementFiles(), list(dict.fromkeys(map(check_input, items)))
    for path in paths:
        if (found := find_format(path)) is not None:
            files[path] = found
        elif len(paths) == 1:
            return srlife_receiver.read_file(path)
        else:
            raise InputError(
                f"{path}: only finite-element files can be given together, as the steps of one "
                "part. Assess it alone."
            )
    return files


def open_source(
    source: Any, options: ReadOptions | None = None, *, surface: bool = False, symmetry: float = 1
) -> Source:
    """List the tubes or parts of an input, so that each one's stress history can be opened.

    Args:
        source: A file, an srlife `Receiver`, a `StressHistory` or a list of histories. A list of
            finite-element files is taken as the steps of one part.
        options: Names, units and blocks of a finite-element file.
        surface: Whether to find a mesh's outer faces, which surface flaws need.
        symmetry: How many copies of the mesh make the whole part. With `surface`, the options
            must then say where it was cut.

    Returns:
        The parts, with any warnings about the input.

    Raises:
        InputError: If the input cannot be read, or an option does not apply to it.
    """
    options = options or ReadOptions()
    if not isinstance(options, ReadOptions):
        raise InputError("read_options must be a srlife_ceramics.ReadOptions.")
    opened = identify(source)
    if isinstance(opened, FiniteElementFiles):
        from . import finite_element

        return finite_element.read(opened, options, Purpose(surface, symmetry))
    if given := [k for k, value in vars(options).items() if value != getattr(ReadOptions(), k)]:
        raise InputError(
            f"{opened.name}: {', '.join(given)} applies to finite-element files only. Leave it out."
        )
    if not opened.parts:
        raise InputError(f"{opened.name}: there are no tubes. Add some and solve it.")
    name, count = Counter(part.name for part in opened.parts).most_common(1)[0]
    if count > 1:
        raise InputError(f"{opened.name}: {count} parts are named {name}. Give each its own name.")
    return opened
