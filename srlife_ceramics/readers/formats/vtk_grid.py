"""VTK's XML and legacy grids, read by VTK itself so that every piece and encoding is covered."""

from __future__ import annotations

import glob
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import CodedWarning, InputError, import_extra
from ...core.settings import ReadOptions
from ...core.stress.geometry import Mesh
from ...core.types import Array
from .. import limits
from ..results import MeshResults
from . import comsol
from .base import FileHeader
from .pieces import in_blocks, sidecar

if TYPE_CHECKING:
    from vtkmodules.vtkCommonCore import vtkStringOutputWindow
    from vtkmodules.vtkCommonDataModel import vtkFieldData, vtkUnstructuredGrid

#: The root of an XML grid. A type with a P before it lists the pieces of a parallel run.
_XML = (
    r"""<VTKFile[^>]*\stype=["']"""
    r"(?P<type>(?P<parallel>P)?(?:(?:Uns|S)tructuredGrid|RectilinearGrid|ImageData|PolyData))"
)
_DUPLICATE_CELL, _HIDDEN_CELL = 1, 32


def recognises(sample: FileHeader) -> bool:
    """Return whether the file is a legacy or XML grid of VTK."""
    return sample.head.startswith(b"# vtk DataFile") or bool(re.search(_XML, sample.text))


def read(path: Path, options: ReadOptions) -> list[MeshResults]:
    """Read the chosen blocks of one grid. Warn if a pvtu here or one folder up lists it."""
    results = in_blocks(read_grid(path), options)
    folder = path.absolute().parent
    pattern = glob.escape(re.split(r"[._]", path.name)[0]) + "*.pvtu"
    for index in sorted({*folder.glob(pattern), *folder.parent.glob(pattern)}):
        names = _piece_names(index) if index.is_file() else []
        if len(names) > 1 and folder / path.name in (index.parent / name for name in names):
            text = f"{path}: this is one of the {len(names)} pieces of {index}. Give that file."
            return [replace(results, notes=[CodedWarning("part-of-model", text)])]
    return [results]


def _piece_names(index: Path) -> list[str]:
    return re.findall(r"""Source=["']([^"']*)""", index.read_text("utf-8", "replace"))


def read_grid(path: Path) -> MeshResults:
    """Read a grid and all its arrays, without its ghost cells."""
    sample = FileHeader.of(path)
    if not recognises(sample):
        raise InputError(f"{path}: this is not a VTK grid. Export it as VTU.")
    for sizes in re.findall(r'NumberOfPoints="(\d+)"\s+NumberOfCells="(\d+)"', sample.text):
        limits.check_mesh(str(path), 1, *map(int, sizes))
    xml = re.search(_XML, sample.text)
    pieces = [sidecar(path, name) for name in _piece_names(path)] if xml and xml["parallel"] else []
    grid = _load(path, xml and xml["type"])
    to_numpy = _vtk("util.numpy_support").vtk_to_numpy
    by_cell, by_point = _arrays(grid.GetCellData()), _arrays(grid.GetPointData())
    degrees = np.array([v for name, v in by_cell.items() if name.startswith("HigherOrderDegrees")])
    if ((degrees != degrees[:1]) & (degrees > 0)).any():
        raise InputError(f"{path}: a cell's degree differs by direction. Export one degree.")
    mesh = Mesh(
        np.array(to_numpy(grid.GetPoints().GetData()), dtype=float),
        np.array(to_numpy(grid.GetCells().GetConnectivityArray())),
        np.array(to_numpy(grid.GetCells().GetOffsetsArray())[1:]),
        np.fromiter(map(grid.GetCellType, range(grid.GetNumberOfCells())), dtype=int),
    )
    stamps = (grid.GetFieldData().GetArray(name) for name in ("TimeValue", "TIME", "time"))
    stamp = next(filter(None, stamps), None)
    (cells, cell_times), (points, times) = _by_step(path, by_cell), _by_step(path, by_point)
    times = cell_times if times is None else times
    if times is None and stamp is not None:
        times = np.array([stamp.GetTuple1(0)])
    steps = 1 if times is None else times.size
    limits.check_mesh(str(path), steps, len(mesh.points), mesh.offsets.size)
    if cell_times is not None and times is not None and not np.array_equal(cell_times, times):
        raise InputError(f"{path}: its cell and point data have different steps. Export it again.")
    results = MeshResults(
        path,
        mesh,
        times,
        by_element={name: partial(_stacked, each, steps) for name, each in cells.items()},
        by_node={name: partial(_stacked, each, steps) for name, each in points.items()},
        inputs=pieces,
    )
    ghosts = by_cell.get("vtkGhostType", np.zeros(mesh.offsets.size)).astype(int)
    return results.only(ghosts & (_DUPLICATE_CELL | _HIDDEN_CELL) == 0)


def _by_step(path: Path, arrays: dict[str, Array]) -> tuple[dict[str, list[Array]], Array | None]:
    """Group arrays by step. COMSOL writes one for each time, as in "Temperature_@_t=1"."""
    labelled = []
    for name, values in arrays.items():
        match = re.fullmatch(r"(.*?)[_ ]@[_ ](.*?)(:\w+)?", name)
        name, step = (match[1] + (match[3] or ""), match[2]) if match else (name, "")
        labelled.append((name, re.sub(r"(?<=[,;:])_", " ", step), values))
    return comsol.by_step(str(path), labelled)


def _stacked(values: list[Array], steps: int) -> Array:
    return np.broadcast_to(values, (steps, len(values[0])))


def _vtk(module: str) -> ModuleType:
    return import_extra(f"vtkmodules.{module}", "vtu", "Reading VTK files")


def _load(path: Path, xml_type: str | None) -> vtkUnstructuredGrid:
    if xml_type:
        reader = getattr(_vtk("vtkIOXML"), f"vtkXML{xml_type}Reader")()
    else:
        reader = _vtk("vtkIOLegacy").vtkDataSetReader()
        for kind in ("Scalars", "Vectors", "Tensors", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    reader.SetFileName(str(path))
    with _captured_messages() as messages:
        reader.Update()
        grid = reader.GetOutput()
    # The legacy reader only warns of data that end too soon. Messages may come as bytes.
    failed = re.search("ERROR|Error reading|Premature", str(messages.GetOutput()))
    if failed or grid is None or not grid.GetNumberOfCells():
        raise InputError(f"{path}: this is not a complete VTK grid. Export it again.")
    if xml_type and reader.GetNumberOfTimeSteps() > 1:
        raise InputError(f"{path}: it holds several time steps. Export a file for each, or a pvd.")
    limits.check_mesh(str(path), 1, grid.GetNumberOfPoints(), grid.GetNumberOfCells())
    if grid.IsA("vtkUnstructuredGrid"):
        return grid
    converter = _vtk("vtkFiltersCore").vtkAppendFilter()
    converter.AddInputData(grid)
    converter.Update()
    converter.GetOutput().SetFieldData(grid.GetFieldData())
    return converter.GetOutput()


@contextmanager
def _captured_messages() -> Iterator[vtkStringOutputWindow]:
    """Capture what VTK prints. It reports errors only so, and returns whatever it had read."""
    core = _vtk("vtkCommonCore")
    messages, window = core.vtkStringOutputWindow(), core.vtkOutputWindow.GetInstance()
    verbosity = core.vtkLogger.GetCurrentVerbosityCutoff()
    core.vtkOutputWindow.SetInstance(messages)
    core.vtkLogger.SetStderrVerbosity(core.vtkLogger.VERBOSITY_OFF)
    try:
        yield messages
    finally:
        core.vtkOutputWindow.SetInstance(window)
        core.vtkLogger.SetStderrVerbosity(verbosity)


def _arrays(data: vtkFieldData) -> dict[str, Array]:
    """Return every numeric array, with each component as a variable of its own."""
    found = {}
    for array in filter(None, map(data.GetArray, range(data.GetNumberOfArrays()))):
        values = np.array(_vtk("util.numpy_support").vtk_to_numpy(array))
        unit = array.GetInformation().Get(array.UNITS_LABEL())
        name = f"{array.GetName()} ({unit})" if unit else str(array.GetName())
        if values.ndim == 1:
            found[name] = values
            continue
        for i, column in enumerate(values.T):
            found[f"{name}:{array.GetComponentName(i) or i}"] = column
    return found
