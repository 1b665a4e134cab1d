"""Run as `python THIS.py FILE.rst OUT.npz`: copies out what is needed of an Ansys result file.

Ansys's reader aborts on some files, so it runs in a process of its own.
"""

import sys

import numpy as np


def export(source: str, target: str) -> None:
    """Save the mesh, stresses and header of the result file `source` in the npz file `target`."""
    from ansys.mapdl.reader import read_binary
    from vtkmodules.util.numpy_support import vtk_to_numpy

    result = read_binary(source)
    header, steps = result._resultheader, range(result.nsets)
    # This puts a node midway on each edge that has none.
    grid = result.mesh._parse_vtk(null_unallowed=True, fix_midside=True)
    # The library joins the pieces of a distributed run only when it is given the first.
    nodes = [len(result.mesh.nnum), header["Glbnnod"]]
    if header["nSector"] > 1:
        # The elements after the first sector's are the solver's duplicate of it.
        grid = grid.extract_cells(grid.cell_data["ansys_elem_num"] <= header["csEls"])
    numbers = np.asarray(grid.point_data["ansys_node_num"])

    def on_grid(listed: np.ndarray, values: np.ndarray) -> np.ndarray:
        out = np.full((max(numbers.max(), listed.max()) + 2, *values.shape[1:]), np.nan)
        out[listed] = values
        return out[numbers]

    arrays = {"stress": np.array([on_grid(*result.nodal_stress(step)) for step in steps])}
    if result.available_results["EPT"]:
        arrays["temperature"] = np.array([on_grid(*result.nodal_temperature(i)) for i in steps])
    np.savez(
        target,
        points=grid.points,
        connectivity=grid.cell_connectivity,
        offsets=np.asarray(vtk_to_numpy(grid.GetCells().GetOffsetsArray()))[1:],
        cell_types=grid.celltypes,
        materials=grid.cell_data["ansys_material_type"],
        times=result.time_values,
        analysis=header["kan"],
        units=header["units"],
        sectors=header["nSector"],
        harmonic_indices=header.get("hindex", [0]),
        perturbation=header["kPerturb"],
        nodes=nodes,
        **arrays,  # type: ignore[arg-type]
    )


if __name__ == "__main__":
    export(*sys.argv[1:])
