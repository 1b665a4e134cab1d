"""The reading options that were given but have no effect on the files that were read."""

from collections.abc import Mapping
from pathlib import Path

from ..core.errors import CodedWarning
from ..core.settings import ReadOptions
from ..core.stress.history import StressHistory
from .formats.base import TABLE_OPTIONS, Format
from .results import Purpose
from .variables import VOLUME_ROLES

#: A mesh has its own volumes, times and elements.
_OF_TABLES = (*VOLUME_ROLES, "time", "element", "point")


def option_warnings(
    place: str,
    history: StressHistory,
    files: Mapping[Path, Format],
    options: ReadOptions,
    purpose: Purpose,
) -> list[CodedWarning]:
    """Return a warning for each option that was not used, with the reason."""
    kind = next(iter(files.values()))
    ignored = set.intersection(*(_ignored(path, each) for path, each in files.items()))
    reasons = {
        f"--{name}": "it does not apply to this kind of file"
        for name in TABLE_OPTIONS
        if name in ignored and getattr(options, name)
    }
    for role in options.columns:
        if role in ignored or (kind.has_mesh and role in _OF_TABLES):
            reasons[f"--columns {role}="] = "this kind of file states that itself"
        elif role == "block" and kind.has_mesh and not options.blocks:
            reasons["--columns block="] = "no --blocks were chosen"
        elif role == "temperature" and options.temperature is not None:
            reasons["--columns temperature="] = "--temperature takes its place"
    if options.temperature_unit and history.temperature is None:
        reasons["--temperature-unit"] = "no temperature was found in the file"
    for flag, given in (
        ("--symmetry-planes", options.symmetry_planes),
        ("--side-sets", options.side_sets),
    ):
        if given and not purpose.surface:
            reasons[flag] = "only volume flaws are assessed"
    return [
        CodedWarning("no-effect", f"{place}: {flag} has no effect, because {reason}.")
        for flag, reason in reasons.items()
    ]


def _ignored(path: Path, kind: Format) -> set[str]:
    """Return the options that do not apply. For a table, that depends on workbook or text."""
    if kind.has_mesh:
        return set(kind.ignores)
    with path.open("rb") as file:
        is_workbook = file.read(4) == b"PK\x03\x04"
    return {*kind.ignores, *(("encoding", "decimal") if is_workbook else ("sheet",))}
