"""Ansys's result file, through ansys-mapdl-reader: the nodal stresses of every result set."""

from __future__ import annotations

import importlib.util
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from ...core.errors import CodedWarning, InputError, import_extra
from ...core.settings import ReadOptions
from ...core.stress.geometry import Mesh
from ...core.types import Array
from .. import choices
from ..mesh.shapes import solid_cells
from ..results import MeshResults, constant

#: By the name of a /UNITS system: those of stress, length and temperature.
_UNITS = {
    "SI": ("Pa", "m", "K"),
    "MKS": ("Pa", "m", "C"),
    "MPA": ("MPa", "mm", "C"),
    "uMKS": ("MPa", "um", "C"),
    "U.S. Customary (inches)": ("psi", "in", "F"),
    "User Defined": (None, None, None),
}
#: By Ansys's number, the analyses whose stresses are not those of a load.
_NOT_LOADS = {1: "buckling", 2: "modal", 3: "harmonic", 7: "substructure", 8: "spectrum"}


def read(path: Path, options: ReadOptions) -> list[MeshResults]:
    """Read the nodal stresses and temperatures of every result set, in the file's units."""
    found, place = _exported(path), str(path)
    held, stated = found["nodes"]
    if held < stated:
        raise InputError(
            f"{place}: this is one piece of a distributed run, with {held:,} of its {stated:,} "
            "nodes. Give the combined result file, which Ansys's COMBINE command writes."
        )
    analysis = _NOT_LOADS.get(int(found["analysis"]))
    if not analysis and found["harmonic_indices"].any():
        raise InputError(
            f"{place}: its load differs from sector to sector, so its result sets are harmonics of "
            "the load. Expand them with /CYCEXPAND, and export the whole model as VTU."
        )
    if (system := str(found["units"])) not in _UNITS and not options.stress_unit:
        raise InputError(f"{place}: its units, {system}, are not known. Solve it in MPa and mm.")
    stress_unit, length_unit, heat_unit = _UNITS.get(system, (None, None, None))
    by_node = {
        _with_unit(f"S{component}", stress_unit): constant(found["stress"][..., i])
        for i, component in enumerate(("X", "Y", "Z", "XY", "YZ", "XZ"))
    }
    # A model with no temperatures has zeros.
    if "temperature" in found and np.nan_to_num(found["temperature"]).any():
        heat_unit = None if options.temperature_unit else heat_unit
        by_node[_with_unit("BFTEMP", heat_unit)] = constant(found["temperature"])

    mesh = Mesh(found["points"], found["connectivity"], found["offsets"], found["cell_types"])
    keep = choices.in_chosen_blocks(place, found["materials"], options)
    solids = (
        np.unique(found["materials"][solid_cells(place, mesh.cell_types)[0]]).astype(str).tolist()
    )
    warnings = list(choices.material_warnings(place, solids, options))
    if analysis or found["perturbation"] > 0:
        warnings.append(
            CodedWarning(
                "not-a-load",
                f"{place}: this is a {analysis or 'perturbation'} analysis. Its stresses are not "
                "those of a whole load, so the risk is no design value.",
            )
        )
    if (sectors := found["sectors"]) > 1:
        warnings.append(
            CodedWarning(
                "one-sector",
                f"{place}: the file holds one of {sectors} sectors. The risk is that of the whole "
                f"part only with --symmetry {sectors}.",
            )
        )
    results = MeshResults(
        path, mesh, found["times"], by_node=by_node, length_unit=length_unit, notes=warnings
    )
    return [results.only(keep)]


def _with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def _exported(path: Path) -> dict[str, Array]:
    """Return the arrays that Ansys's reader copies out of the file, in a process of its own."""
    for package in ("ansys", "ansys.mapdl", "ansys.mapdl.reader"):
        if importlib.util.find_spec(package) is None:
            import_extra(package, "ansys", f"{path}: reading an Ansys result file")
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "result.npz"
        command = [sys.executable, "-m", f"{__name__}_export", str(path.resolve()), str(target)]
        run = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        if run.returncode:
            cause = (run.stderr.strip().splitlines() or ["it aborted"])[-1][:200]
            raise InputError(
                f"{path}: Ansys's reader could not read its stresses ({cause}). List VOLU and the "
                "six stresses with ETABLE and PRETAB, or export a VTU file."
            )
        with np.load(target) as arrays:
            return dict(arrays)
