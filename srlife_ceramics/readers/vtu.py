"""VTK unstructured grids, read by VTK itself so that every piece and encoding is covered."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._types import Array
from ..errors import InputError, import_extra
from ..geometry import Mesh
from ..history import StressHistory
from . import variables
from .finite_element import choose_blocks, mesh_history, solid_cells
from .source import ReadOptions

_DUPLICATE_CELL = 1


def read(path: Path, options: ReadOptions) -> tuple[StressHistory, list[str]]:
    place = str(path)
    grid = _load(path)
    to_numpy = import_extra("vtkmodules.util.numpy_support", "vtu", "Reading VTU").vtk_to_numpy
    by_cell, by_point = (
        _arrays(data, to_numpy) for data in (grid.GetCellData(), grid.GetPointData())
    )
    types = np.fromiter(map(grid.GetCellType, range(grid.GetNumberOfCells())), dtype=int)

    keep = np.ones(types.size, dtype=bool)
    if "vtkGhostType" in by_cell:
        keep &= by_cell["vtkGhostType"] & _DUPLICATE_CELL == 0
    if options.blocks:
        name = variables.find_variable(place, "block", list(by_cell), options)
        ids = np.unique(by_cell[name]) if name else np.empty(0)
        wanted = choose_blocks(place, [{f"{i:g}"} for i in ids], options)
        keep &= np.isin(by_cell[name or ""], ids[wanted])
    solid, notes = solid_cells(place, types[keep])
    keep[keep] = solid

    counts = np.diff(to_numpy(grid.GetCells().GetOffsetsArray()))
    mesh = Mesh(
        np.array(to_numpy(grid.GetPoints().GetData()), dtype=float),
        to_numpy(grid.GetCells().GetConnectivityArray())[np.repeat(keep, counts)],
        np.cumsum(counts[keep]),
        types[keep],
    )
    stamp = grid.GetFieldData().GetArray("TimeValue")
    history, more = mesh_history(
        path,
        mesh,
        np.array([stamp.GetTuple1(0) if stamp else 0.0]),
        {name: partial(np.atleast_2d, values[keep]) for name, values in by_cell.items()},
        {name: partial(np.atleast_2d, values) for name, values in by_point.items()},
        options,
    )
    return history, notes + more


def _load(path: Path) -> Any:
    xml = import_extra("vtkmodules.vtkIOXML", "vtu", f"{path}: reading VTU")
    core = import_extra("vtkmodules.vtkCommonCore", "vtu", f"{path}: reading VTU")
    is_parallel = path.suffix.lower() == ".pvtu"
    reader = (
        xml.vtkXMLPUnstructuredGridReader() if is_parallel else xml.vtkXMLUnstructuredGridReader()
    )
    reader.SetFileName(str(path))

    # VTK reports errors only by printing them, and then gives back whatever it had read.
    messages, window = core.vtkStringOutputWindow(), core.vtkOutputWindow.GetInstance()
    verbosity = core.vtkLogger.GetCurrentVerbosityCutoff()
    core.vtkOutputWindow.SetInstance(messages)
    core.vtkLogger.SetStderrVerbosity(core.vtkLogger.VERBOSITY_OFF)
    try:
        reader.Update()
    finally:
        core.vtkOutputWindow.SetInstance(window)
        core.vtkLogger.SetStderrVerbosity(verbosity)
    if "ERROR" in messages.GetOutput() or not reader.GetOutput().GetNumberOfCells():
        raise InputError(f"{path}: this is not a complete VTK unstructured grid. Export it again.")
    if reader.GetNumberOfTimeSteps() > 1:
        raise InputError(f"{path}: it holds several time steps. Export one, or use Exodus.")
    return reader.GetOutput()


def _arrays(data: Any, to_numpy: Callable[[Any], Array]) -> dict[str, Array]:
    """Every numeric array, with each component as a variable of its own."""
    found = {}
    for array in filter(None, map(data.GetArray, range(data.GetNumberOfArrays()))):
        values = np.array(to_numpy(array))
        if values.ndim == 1:
            found[array.GetName()] = values
            continue
        for i, column in enumerate(values.T):
            found[f"{array.GetName()}:{array.GetComponentName(i) or i}"] = column
    return found
