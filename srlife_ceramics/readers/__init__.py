"""From files, a live receiver or plain arrays to one validated stress history per part."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from ..core.errors import UNCODED, CodedWarning, InputError
from ..core.files import check_input
from ..core.stress.geometry import Mesh
from ..core.stress.history import StressHistory
from ..core.types import PathLike, SrlifeReceiver
from . import srlife_live
from .formats import find_format, register_format
from .formats.base import Format
from .results import MeshResults, Purpose
from .source import LoadedPart, Part, ReadOptions, Source
from .unused_options import option_warnings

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


def open_source(
    source: Any, options: ReadOptions | None = None, *, surface: bool = False, symmetry: float = 1
) -> Source:
    """List the parts of a file, an srlife Receiver, a StressHistory or a list of those.

    A list of finite-element files is the steps of one part. Its mesh gets walls if `surface` flaws
    are to be assessed, and with `symmetry` the options must then say where it was cut.
    """
    options = options or ReadOptions()
    if not isinstance(options, ReadOptions):
        raise InputError("read_options must be a srlife_ceramics.ReadOptions.")
    items: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    if items and all(isinstance(item, str | os.PathLike) for item in items):
        found = {path: find_format(path) for path in map(check_input, items)}
        files = {path: kind for path, kind in found.items() if kind is not None}
        if len(files) == len(found):
            from . import finite_element

            part = finite_element.read(files, options, Purpose(surface, symmetry))
            unused = option_warnings(part, files, options, surface=surface)
            # A format that another package adds may give its warnings as plain strings.
            notes = [
                note if isinstance(note, CodedWarning) else CodedWarning(UNCODED, note)
                for note in part.warnings
            ]
            return replace(part, warnings=[*notes, *unused])
        path = next(path for path in found if path not in files)
        if len(found) > 1:
            raise InputError(
                f"{path}: only finite-element files can be given together, as the steps of one "
                "part. Assess it alone."
            )
        from . import srlife_file

        opened = srlife_file.read(path)
    elif isinstance(source, Source):
        opened = source
    elif hasattr(source, "panels"):
        opened = srlife_live.read(source)
    elif all(isinstance(item, StressHistory) for item in items):
        opened = Source("stress arrays", [LoadedPart(item) for item in items], is_receiver=False)
    else:
        raise InputError(
            f"A {type(source).__name__} cannot be assessed. "
            "Give a path, an srlife Receiver or a StressHistory."
        )

    if options != ReadOptions():
        given = [
            key for key, value in vars(options).items() if value != getattr(ReadOptions(), key)
        ]
        raise InputError(
            f"{opened.name}: {', '.join(given)} applies to finite-element files only. Leave it out."
        )
    if not opened.parts:
        raise InputError(f"{opened.name}: there are no tubes. Add some and solve it.")
    name, count = Counter(part.name for part in opened.parts).most_common(1)[0]
    if count > 1:
        raise InputError(f"{opened.name}: {count} parts are named {name}. Give each its own name.")
    return opened
