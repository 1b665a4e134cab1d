"""ParaView's lists of VTK files: a pvd of time steps, or a vtm of blocks."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path

from ...core.errors import InputError
from ...core.settings import ReadOptions
from .. import limits
from ..results import MeshResults
from . import vtk_grid
from .base import FileHeader
from .pieces import in_blocks, one_step, read_xml, sidecar

#: The XML element that such a list opens with.
ROOT = r"""<VTKFile[^>]*\stype=["'](Collection|vtkMultiBlockData)"""


def read(path: Path, options: ReadOptions) -> list[MeshResults]:
    """Read the grids that the file lists, and join those that belong to one time."""
    steps: list[MeshResults] = []
    listed = _listed(path)
    for time, files in listed.items():
        whole = one_step([piece for file in files for piece in _grids(file)], time, files)
        limits.check_mesh(str(path), len(listed), len(whole.mesh.points), whole.mesh.offsets.size)
        steps.append(in_blocks(whole, options))
    return steps


def _listed(path: Path) -> dict[float | None, list[Path]]:
    """Return, for each time, the files that together make the model."""
    found: dict[float | None, dict[str, Path]] = defaultdict(dict)
    root = read_xml(path)
    for number, entry in enumerate(root.iter("DataSet")):
        if not (name := entry.get("file")):
            continue
        try:
            time = float(text) if (text := entry.get("timestep")) else None
        except ValueError as error:
            raise InputError(f"{path}: {text!r} is not a time. Export it again.") from error
        is_series = root.get("type") == "Collection"
        part = f"{entry.get('group')}/{entry.get('part')}" if is_series else str(number)
        if part in found[time]:
            raise InputError(
                f"{path}: {name} has the time and part number of {found[time][part].name}. Give "
                "steps their own times, and pieces their own part numbers."
            )
        found[time][part] = sidecar(path, name)
    return {time: list(dict.fromkeys(parts.values())) for time, parts in found.items()}


def _grids(path: Path) -> list[MeshResults]:
    """Read one entry of a list. It is a grid, or a vtm that lists grids in turn."""
    is_list = re.search(ROOT, FileHeader.of(path).text)
    files = [file for several in _listed(path).values() for file in several] if is_list else [path]
    if not files:
        raise InputError(f"{path}: it lists no grids. Export it again.")
    return [vtk_grid.read_grid(file) for file in files]
