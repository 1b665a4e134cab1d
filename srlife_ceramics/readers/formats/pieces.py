"""What the formats that spread a result over several files or grids have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ...core.errors import InputError
from ...core.files import check_input
from ...core.settings import ReadOptions
from ...core.stress.geometry import Mesh
from ...core.types import Array
from .. import choices, limits, variables
from ..results import MeshResults, combined
from .base import refusing_damage


def read_xml(path: Path) -> Element:
    """Return the root of an XML file. Entities, which can exhaust the memory, are refused."""
    from defusedxml import ElementTree

    limits.check_file(path)
    with refusing_damage(path, "its XML is damaged or unsafe ({error})", "Export it again"):
        return ElementTree.parse(path).getroot()


def sidecar(path: Path, name: str) -> Path:
    """Return the file that `path` refers to by `name`. Refuse it if it is missing."""
    other = path.parent / name.strip().replace("\\", "/")
    if not other.is_file():
        raise InputError(f"{path}: it needs {other}, which is missing. Copy all the run's files.")
    return check_input(other)


def one_step(
    pieces: Sequence[MeshResults], time: float | None, files: Iterable[Path]
) -> MeshResults:
    """Join the pieces of a model at one time, which were read from `files`."""
    # A piece with no variables is only an outline.
    pieces = [piece for piece in pieces if piece.by_element or piece.by_node] or pieces
    whole = pieces[0]
    if len(pieces) > 1:
        whole = replace(combined(pieces, _gather), mesh=Mesh.joined([p.mesh for p in pieces]))
    return replace(
        whole,
        times=whole.times if time is None else np.array([time]),
        inputs=[*files, *(path for piece in pieces for path in (piece.path, *piece.inputs))],
    )


def in_blocks(results: MeshResults, options: ReadOptions) -> MeshResults:
    """Keep the chosen blocks alone, where an element variable holds the blocks' numbers."""
    if not options.blocks:
        return results
    place = str(results.path)
    name = variables.find_variable(place, "block", list(results.by_element), options)
    numbers = results.by_element[name]()[0] if name else np.empty(0)
    return results.only(choices.in_chosen_blocks(place, numbers.astype(float), options))


def _gather(pieces: Sequence[MeshResults], where: str, name: str) -> Array:
    """Read a variable from all pieces. A piece that lacks it gets NaN, which is refused if used."""
    parts = []
    for piece in pieces:
        size = len(piece.mesh.points if where == "by_node" else piece.mesh.offsets)
        read = getattr(piece, where).get(name)
        parts.append(np.full((piece.steps, size), np.nan) if read is None else read())
    return np.hstack(parts)
