"""Risk, temperature and stress on the mesh, as one VTU file for each tube."""

import base64
import re
from contextlib import ExitStack, suppress
from html import escape
from itertools import starmap
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ..analysis.result import Result
from ..core.errors import CodedWarning, InputError, issue_warnings
from ..core.files import atomic, check_outputs, safe_stem
from ..core.stress.geometry import Mesh, TubeGeometry
from ..core.types import Array, PathLike

NO_MESH = (
    "a table of stresses has no mesh to write as VTK. Use --output to save the risk of each row."
)
_TYPES = {"Float64": "<f8", "Int64": "<i8", "UInt8": "u1"}


def write_vtk(result: Result, folder: PathLike) -> list[Path]:
    """Write each tube's risk, temperature and stress as a VTU file, for ParaView.

    The files are named NUMBER_NAME.vtu. Those that an earlier run wrote in the folder are removed.

    Args:
        result: A result that kept its values by element. Assess with `fields="all"` to get a file
            for every tube.
        folder: The folder to write in. It is made if its parent exists.

    Returns:
        The paths of the files that were written.

    Raises:
        InputError: If the input had no mesh, no values by element were kept, or the folder cannot
            be written.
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
        raise InputError(
            'The result has no values by element to write. Assess again with fields="all".'
        )
    folder.mkdir(exist_ok=True)
    check_outputs(meshes, result.inputs)
    # No file takes its place until all are written.
    with ExitStack() as stack:
        for path, (name, geometry) in meshes.items():
            mesh = geometry.mesh() if isinstance(geometry, TubeGeometry) else geometry
            text = _vtu_text(mesh, _cell_data(result, name), path)
            stack.enter_context(atomic(path)).write_bytes(text.encode("ascii", "xmlcharrefreplace"))
    _remove_earlier(folder, set(meshes), result)
    return list(meshes)


def _signature(path: Path) -> str:
    """Return the comment that marks a file as ours. A renamed copy no longer matches it."""
    return f" srlife-ceramics wrote {quote(path.name).replace('-', '%2D')} "


def _remove_earlier(folder: Path, written: set[Path], result: Result) -> None:
    """Remove the tubes of an earlier run, and warn of other files that look like tubes."""
    others = []
    for path in sorted(set(folder.glob("[0-9][0-9][0-9]*_*.vtu")) - written):
        with suppress(OSError):
            with path.open("rb") as file:
                is_ours = _signature(path).encode() in file.read(1024)
            if is_ours and not path.is_symlink() and str(path.resolve()) not in result.inputs:
                path.unlink()
                continue
        others.append(path.name)
    if others:
        text = (
            f"{folder}: {others[0]}{f' and {len(others) - 1} more' * (len(others) > 1)} did not "
            "come from this run, and stayed in the folder. Move such files away before you open "
            "the whole folder in a viewer, or they will be shown among this run's tubes."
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


def _vtu_text(mesh: Mesh, cell_data: dict[str, Array], path: Path) -> str:
    if mesh.stages is not None:
        # Of a changing mesh, only the stages that are some criterion's worst carry any risk.
        risks = [values for name, values in cell_data.items() if name.startswith("risk_")]
        keep = np.isin(mesh.stages, mesh.stages[np.argmax(risks, axis=1)])
        cell_data = {k: v[keep] for k, v in (cell_data | {"mesh_number": mesh.stages + 1}).items()}
        mesh = mesh.only(keep)
    # VTK renumbers the Lagrange hexahedra (type 72) of files older than version 2.2.
    version = "2.2" if (mesh.cell_types == 72).any() else "1.0"
    shown = next(name for name in cell_data if name.startswith("risk_density"))
    return (
        f'<VTKFile type="UnstructuredGrid" version="{version}" byte_order="LittleEndian" '
        f'header_type="UInt64"><!--{_signature(path)}--><UnstructuredGrid>'
        f'<Piece NumberOfPoints="{len(mesh.points)}" NumberOfCells="{mesh.offsets.size}">'
        f"<Points>{_data_array('points', mesh.points)}</Points><Cells>"
        f"{_data_array('connectivity', mesh.connectivity, 'Int64')}"
        f"{_data_array('offsets', mesh.offsets, 'Int64')}"
        f"{_data_array('types', mesh.cell_types, 'UInt8')}</Cells>"
        f'<CellData Scalars="{escape(shown)}">'
        f"{''.join(starmap(_data_array, cell_data.items()))}"
        "</CellData></Piece></UnstructuredGrid></VTKFile>"
    )


def _data_array(name: str, values: Array, kind: str = "Float64") -> str:
    """Return one array as VTK's XML has it: its length in bytes and its values, in base 64."""
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim == 2 else ""
    content = values.astype(_TYPES[kind]).tobytes()
    text = base64.b64encode(len(content).to_bytes(8, "little") + content).decode()
    return (
        f'<DataArray type="{kind}" Name="{escape(name)}" format="binary"{components}>'
        f"{text}</DataArray>"
    )
