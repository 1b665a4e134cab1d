"""The finite-element formats, each in its own module, told apart by their content.

Another package adds one with `register_format`, or by an entry point in the group
"srlife_ceramics.formats" that names a `Format`.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

from ...core.errors import InputError
from .base import FileHeader, Format

ENTRY_POINTS = "srlife_ceramics.formats"


_registered: dict[str, Format] = {}


def register_format(new: Format) -> None:
    """Add a file format, so that `assess` and `read_specimen` can read it.

    Added formats are tried before the built-in ones.

    Args:
        new: The format. It replaces any that was added under the same name.

    Raises:
        InputError: If `new` is not a `Format`.

    Examples:
        >>> from srlife_ceramics.readers import Format, register_format
        >>> def read(path, options):
        ...     return []  # A real reader returns MeshResults here.
        >>> register_format(Format("my solver", lambda file: file.head[:8] == b"MYSOLVER", read))
    """
    if not isinstance(new, Format):
        raise InputError("register_format takes a srlife_ceramics.readers.Format.")
    _registered[new.name] = new


def find_format(path: Path) -> Format | None:
    """Return a file's format, or None if it can only be srlife's. Refuse any other file."""
    from . import built_in, unread

    sample = FileHeader.of(path)
    if sample.hdf5 is not None and "panels" in sample.hdf5:
        return None
    added, broken = _installed()
    for candidate in (*_registered.values(), *added, *built_in.FORMATS):
        if candidate.recognises(sample):
            return candidate
    unread.refuse_known(sample)
    if built_in.ANY_TABLE.recognises(sample):
        return built_in.ANY_TABLE
    if sample.hdf5 is not None or path.suffix.lower() in (".h5", ".hdf5", ".hdf"):
        return None
    raise InputError(
        f"{path}: this is no format that is read, or the file is damaged. Give a solved srlife "
        f"file, or export the stresses as VTU, Exodus, XDMF or CSV.{broken}"
    )


@cache
def _installed() -> tuple[list[Format], str]:
    """Return the formats of other packages, and a sentence on any that cannot be loaded."""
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
