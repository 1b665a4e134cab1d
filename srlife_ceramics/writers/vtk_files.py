"""Risk, temperature and stress on the mesh, as one VTU file for each tube."""

import base64
import re
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree as ET

import numpy as np

from .._types import Array, PathLike
from ..errors import CodedWarning, InputError, issue_warnings
from ..files import atomic, check_outputs, safe_stem
from ..result import Result
from ..stress.geometry import Mesh, TubeGeometry

NO_MESH = "a table of stresses has no mesh to write as VTK. Use --output for its risk by row."
_TYPES = {"Float64": "<f8", "Int64": "<i8", "UInt8": "u1"}


def write_vtk(result: Result, folder: PathLike) -> list[Path]:
    """Write NUMBER_NAME.vtu for each tube whose fields were kept, and return the paths.

    Tubes that an earlier run wrote there are removed.
    """
    folder = Path(folder)
    check_outputs([], result.inputs, folder=folder)
    meshes = {}
    for number, (name, part) in enumerate(result.parts.items()):
        if part.geometry is None:
            raise InputError(f"{result.source['name']}: {NO_MESH}")
        if part.volumes is not None:
            meshes[folder / f"{number:03d}_{safe_stem(name)}.vtu"] = name, part.geometry
    if not meshes:
        raise InputError('The result has no fields to write. Assess with fields="all".')
    folder.mkdir(exist_ok=True)
    check_outputs(meshes, result.inputs)
    # No file takes its place until all are written.
    with ExitStack() as stack:
        for path, (name, geometry) in meshes.items():
            mesh = geometry.mesh() if isinstance(geometry, TubeGeometry) else geometry
            grid = _grid(mesh, _cell_data(result, name), path)
            grid.write(stack.enter_context(atomic(path)))
    _remove_earlier(folder, set(meshes), result)
    return list(meshes)


def _mark(path: Path) -> str:
    """A copy under another name is the user's, and no longer matches its mark."""
    return f" srlife-ceramics wrote {quote(path.name).replace('-', '%2D')} "


def _remove_earlier(folder: Path, written: set[Path], result: Result) -> None:
    others = []
    for path in sorted(set(folder.glob("[0-9][0-9][0-9]*_*.vtu")) - written):
        with suppress(OSError):
            with path.open("rb") as file:
                is_ours = _mark(path).encode() in file.read(1024)
            if is_ours and not path.is_symlink() and str(path.resolve()) not in result.inputs:
                path.unlink()
                continue
        others.append(path.name)
    if others:
        text = (
            f"{folder}: {others[0]}{f' and {len(others) - 1} more' * (len(others) > 1)} did not "
            "come from this run, and stayed. Move such files before opening the folder as one."
        )
        issue_warnings([CodedWarning("other-files-in-folder", text)], stacklevel=3)


def _cell_data(result: Result, name: str) -> dict[str, Array]:
    volumes = result.parts[name].volumes
    assert volumes is not None
    data = {"volume": volumes}
    first_time = next(iter(result.criteria.values())).tubes[name].time
    for criterion, found in result.criteria.items():
        tube = found.tubes[name]
        assert tube.field is not None
        data[f"risk_{criterion}"] = tube.field.risk
        data[f"risk_density_{criterion}"] = tube.field.risk / volumes
        if tube.field.surface_risk is not None:
            data[f"surface_risk_{criterion}"] = tube.field.surface_risk
        suffix = "" if tube.time == first_time else f"_{criterion}"
        data[f"principal_stress{suffix}"] = tube.field.principal_stress
        if np.isfinite(tube.field.temperature).all():
            data[f"temperature{suffix}"] = tube.field.temperature
    if isinstance(geometry := result.parts[name].geometry, TubeGeometry):
        adds_up = re.compile(r"volume|(surface_)?risk_(?!density)").match
        return {key: geometry.unfolded(x, bool(adds_up(key))) for key, x in data.items()}
    return data


def _grid(mesh: Mesh, cell_data: dict[str, Array], path: Path) -> ET.ElementTree:
    if mesh.stages is not None:
        # Of a changing mesh, only the stages that are some criterion's worst carry any risk.
        risks = [values for name, values in cell_data.items() if name.startswith("risk_")]
        keep = np.isin(mesh.stages, mesh.stages[np.argmax(risks, axis=1)])
        cell_data = {k: v[keep] for k, v in (cell_data | {"mesh_number": mesh.stages + 1}).items()}
        mesh = mesh.only(keep)
    root = ET.Element(
        "VTKFile",
        type="UnstructuredGrid",
        # VTK renumbers the Lagrange hexahedra of older files.
        version="2.2" if (mesh.cell_types == 72).any() else "1.0",
        byte_order="LittleEndian",
        header_type="UInt64",
    )
    root.append(ET.Comment(_mark(path)))
    piece = ET.SubElement(
        ET.SubElement(root, "UnstructuredGrid"),
        "Piece",
        NumberOfPoints=str(len(mesh.points)),
        NumberOfCells=str(mesh.offsets.size),
    )
    _add_array(ET.SubElement(piece, "Points"), "points", mesh.points)
    cells = ET.SubElement(piece, "Cells")
    _add_array(cells, "connectivity", mesh.connectivity, "Int64")
    _add_array(cells, "offsets", mesh.offsets, "Int64")
    _add_array(cells, "types", mesh.cell_types, "UInt8")
    shown = next(name for name in cell_data if name.startswith("risk_density"))
    data = ET.SubElement(piece, "CellData", Scalars=shown)
    for name, values in cell_data.items():
        _add_array(data, name, values)
    return ET.ElementTree(root)


def _add_array(parent: ET.Element, name: str, values: Array, kind: str = "Float64") -> None:
    array = ET.SubElement(parent, "DataArray", type=kind, Name=name, format="binary")
    if values.ndim == 2:
        array.set("NumberOfComponents", str(values.shape[1]))
    content = values.astype(_TYPES[kind]).tobytes()
    array.text = base64.b64encode(len(content).to_bytes(8, "little") + content).decode()
