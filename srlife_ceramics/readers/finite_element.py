"""Reading finite-element files of any format as the stress history of one part."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..core.errors import UNCODED, CodedWarning, InputError
from ..core.settings import ReadOptions
from ..core.stress.geometry import Mesh
from ..core.stress.history import StressHistory
from ..core.types import Array
from . import series, variables
from .formats.base import Format
from .mesh import read_mesh
from .mesh.refined import Interpolation
from .mesh.shapes import dimension_of
from .mesh.stresses import ELEMENTS, NODES, MeshVariables
from .results import MeshResults, Purpose, Results, TableResults, Variable
from .rows import read_rows
from .source import LoadedPart, Source
from .unused_options import option_warnings


def read(files: Mapping[Path, Format], options: ReadOptions, purpose: Purpose) -> Source:
    """Read the files as the time steps of one part."""
    first = next(iter(files))
    variables.check_roles(str(first), options)
    results = _read_once(files, options)
    meshes = [each for each in results if isinstance(each, MeshResults)]
    tables = [each for each in results if isinstance(each, TableResults)]
    if meshes and tables:
        raise InputError(
            f"{tables[0].path}: this is a table, but {meshes[0].path} is a mesh. Several files are "
            "the steps of one part, so give one kind."
        )
    if meshes:
        runs, warnings = series.in_runs(meshes, series.same_mesh)
        stages = [read_mesh(series.stack_meshes(run), options, purpose) for run in runs]
    else:
        readings = [read_rows(each, options, purpose, by_label=len(tables) > 1) for each in tables]
        rows, warnings = series.in_runs(readings, series.same_rows)
        stages = [series.stack_rows(run) if len(run) > 1 else run[0] for run in rows]
    whole = series.side_by_side(stages) if len(stages) > 1 else stages[0]
    history = replace(whole.history, name=first.stem)
    if meshes and len(stages) > 1:
        history = replace(history, interpolation=Interpolation(history.stress, {}, stages=stages))
    inputs = [*files, *(path for each in results for path in (each.path, *each.inputs))]
    name = str(first) + f" and {len(files) - 1} more" * (len(files) > 1)
    # A format that another package adds may give its warnings as plain strings.
    warnings = [
        each if isinstance(each, CodedWarning) else CodedWarning(UNCODED, each)
        for each in dict.fromkeys([*whole.warnings, *warnings])
    ]
    return Source(
        name,
        [LoadedPart(history)],
        is_receiver=False,
        path=first,
        warnings=[*warnings, *option_warnings(name, history, files, options, purpose)],
        samplings=whole.samplings,
        inputs=list(dict.fromkeys(inputs))[1:],
    )


def mesh_history(
    path: Path,
    mesh: Mesh,
    times: Array,
    by_element: Mapping[str, Variable],
    by_node: Mapping[str, Variable],
    options: ReadOptions,
) -> tuple[StressHistory, list[CodedWarning]]:
    """Build the stress history of one mesh, for a program that parses its own files.

    Stresses by element are preferred to those by node, and give one point in each element. To have
    the best stresses chosen instead, and surface flaws assessed, use `register_format`.

    Args:
        path: The file that the data came from. It names the part, and is not opened.
        mesh: The nodes and cells, in mm unless `options` gives another length unit.
        times: The time of each step, in hours, with shape (time,).
        by_element: For each variable's name, a function that returns its values with shape
            (time, element). Stresses are in MPa and temperatures in K, unless the name or
            `options` gives another unit.
        by_node: The same for nodal variables, with shape (time, node).
        options: The variables' names and units.

    Returns:
        The stress history, which `assess` accepts, and a list of warnings.

    Raises:
        InputError: If the stresses cannot be found, or the mesh is not valid.
    """
    place = str(path)
    variables.check_roles(place, options)
    by_node = {name: read for name, read in by_node.items() if name not in by_element}
    results = MeshResults(path, mesh, times, by_element, by_node)
    named = MeshVariables(results, options, dimension_of(place, mesh.cell_types[0]))
    if is_by_element := ELEMENTS in named.tensors:
        unused = {name for copies in named.tensors.get(NODES, {}).values() for name in copies}
        kept = {name: read for name, read in by_node.items() if name not in unused}
        results = replace(results, by_node=kept)
    reading = read_mesh(results, options, Purpose())
    history = reading.history
    if is_by_element and history.means is not None:
        means = [history.means[name] for name in history.fields]
        history = replace(
            history,
            stress=tuple(means[:6]),
            temperature=next(iter(means[6:]), None),
            point_shares=None,
            points_are_recovered=False,
        )
    return history, list(reading.warnings)


def _read_once(files: Mapping[Path, Format], options: ReadOptions) -> list[Results]:
    """Read each file once, even if it is also reached as the continuation of another."""
    found: dict[Path, list[Results]] = {}
    reached: set[Path] = set()
    for path, kind in files.items():
        if (real := path.resolve()) not in reached and real not in found:
            found[real] = list(kind.read(path, options))
            if not found[real]:
                raise InputError(f"{path}: it holds no results. Give the solver's output.")
            reached |= {p.resolve() for r in found[real] for p in (r.path, *r.inputs)} - {real}
    return [each for path, results in found.items() if path not in reached for each in results]
