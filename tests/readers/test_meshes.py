"""Which stresses are taken from a mesh, and which cells are sound. All values are analytic."""

import numpy as np
import pytest
from mesh_support import CUBE, SKEW, at_centres, bricks, reference_cell, stresses, vtk, write_vtu
from reading_support import refused, result, risk, said
from relative import approx

import srlife_ceramics as sc

BENDING = stresses(xx=lambda p: 200 * p[:, 1])
SQUARE = sc.Material.constant(2, 200)


def uniform(prefix="stress_", suffix="", xx=200.0):
    return {
        name + suffix: value
        for name, value in at_centres([(12, CUBE)], stresses(prefix, xx=xx)).items()
    }


@pytest.mark.parametrize(("layers", "by_means"), [(2, 0.0107), (4, 0.31), (8, 0.7485)])
def test_bending_from_element_means(tmp_path, layers, by_means):
    """The tensile half has a risk of 1/11. The means give the midpoint rule's share of that."""
    cells = bricks((2, layers, 2), (1, 2, 1), (0, -1, 0))
    path = write_vtu(tmp_path / "b.vtu", cells, at_centres(cells, BENDING))
    found = result(path)
    assert (found.settings.sampling, 11 * found["PIA"].risk) == ("mean", approx(by_means, rel=5e-3))
    assert len(found.warnings) == 1 and "times" in found.warnings[0]
    assert 11 * risk(path, sampling="points") == approx(1, rel=1e-3)


def test_a_linear_field_is_recovered_on_skewed_tetrahedra(tmp_path):
    fan = [[0, a, b, 6] for a, b in zip([1, 2, 3, 7, 4, 5], [2, 3, 7, 4, 5, 1], strict=True)]
    cells = [(10, nodes[tet] @ SKEW) for _, nodes in bricks((2, 2, 2)) for tet in fan]
    field = stresses(xx=lambda p: 200 * (p @ np.linalg.inv(SKEW)).sum(axis=1))
    path = write_vtu(tmp_path / "t.vtu", cells, at_centres(cells, field))
    assert risk(path, material=SQUARE, sampling="points") == approx(2.5 * np.linalg.det(SKEW))


def test_a_curved_wall_of_one_element_gets_no_false_slope(tmp_path):
    def bent(nodes):
        r, angle = 20 + 0.5 * nodes[:, 0], 2 * np.pi * nodes[:, 1]
        return np.column_stack([r * np.cos(angle), r * np.sin(angle), 30 * nodes[:, 2]])

    cells = [(12, bent(nodes)) for _, nodes in bricks((1, 24, 3))]
    field = stresses(zz=lambda p: 150 + 2.5 * p[:, 0])
    path = write_vtu(tmp_path / "w.vtu", cells, at_centres(cells, field))
    assert "100% of the part is one element thick" in said(path)
    nodal = write_vtu(tmp_path / "n.vtu", cells, point_data=field)
    assert risk(path, sampling="points") == approx(risk(nodal), rel=0.01)


def test_points_then_nodes_then_elements(tmp_path):
    by_element, by_node = uniform(xx=100.0), stresses(xx=200)
    by_point = {}
    for i in range(8):
        by_point |= uniform(suffix=f"_{i + 1}", xx=400.0 * (i < 2))
    path = tmp_path / "p.vtu"
    assert risk(write_vtu(path, [(12, CUBE)], by_element, by_node)) == approx(1)
    assert risk(path, sampling="mean") == approx(0.5**10)
    assert risk(write_vtu(path, [(12, CUBE)], by_element | by_point, by_node)) == approx(2**10 / 4)
    assert "do not average" in refused(write_vtu(path, [(12, CUBE)], uniform() | by_point))


def test_several_tensors(tmp_path):
    path, other = tmp_path / "s.vtu", uniform("initial_stress_", xx=100.0)
    assert risk(write_vtu(path, [(12, CUBE)], other | uniform())) == approx(1)
    assert risk(path, columns={"stress": "initial_stress"}) == approx(0.5**10)
    assert risk(write_vtu(path, [(12, CUBE)], uniform(), stresses("initial_stress_"))) == approx(1)
    write_vtu(path, [(12, CUBE)], other, stresses("thermal_stress_", xx=9))
    assert "several stress tensors" in refused(path)
    assert "whole stress" in said(write_vtu(path, [(12, CUBE)], other))


@pytest.mark.parametrize("prefix", ["SI", "o", "SIEF_NOEU:SI", "solid.sGp"])
def test_names(tmp_path, prefix):
    path = write_vtu(tmp_path / "n.vtu", [(12, CUBE)], uniform(prefix) | {"NT": 1073.15})
    assert risk(path, material="SiC") == approx((200 / 467) ** 10.7)


def test_units_in_names(tmp_path):
    data = uniform(suffix=" [GPa]", xx=0.2) | {"Temperature (degC)": 800}
    path = write_vtu(tmp_path / "u.vtu", [(12, CUBE)], data)
    assert risk(path, material="SiC") == approx((200 / 467) ** 10.7)
    assert "says GPa, but Pa was given" in refused(path, stress_unit="Pa")
    assert "not a known unit" in refused(write_vtu(path, [(12, CUBE)], uniform(suffix=" (bar)")))
    assert risk(write_vtu(path, [(12, CUBE)], {"S_Pa": [[2e8] + [0] * 8]})) == approx(1)


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_results_at_the_corners_alone(tmp_path, blank):
    def corners(f):
        return lambda p: np.where((p == 0.5).any(axis=1), blank, f(p))

    field = {name: corners(f) for name, f in BENDING.items()}
    path = write_vtu(tmp_path / "c.vtu", [reference_cell("QuadraticHexahedron")], point_data=field)
    assert risk(path, material=SQUARE) == approx(1 / 3)
    write_vtu(path, [(12, CUBE)], point_data=stresses(xx=lambda p: np.where(p[:, 0], np.nan, 1)))
    assert "is nan at step 0, at the node at (1, 0, 0)" in refused(path)


@pytest.mark.parametrize(
    ("name", "nodes", "expected"),
    [("Hexahedron", 64, 1 / 7), ("Tetra", 20, 1 / 504), ("Wedge", 40, 1 / 56)],
)
def test_cubic_lagrange_cells(tmp_path, name, nodes, expected):
    """The integral of x**6, also after the mesh has been through --vtk."""
    source = vtk.vtkCellTypeSource()
    source.SetCellType(getattr(vtk, f"vtkLagrange{name}")().GetCellType())
    source.SetCellOrder(3)
    source.Update()
    cell = source.GetOutput().GetCell(0)
    points = np.reshape(cell.GetParametricCoords()[: 3 * nodes], (-1, 3))
    field = stresses(xx=lambda p: 200 * p[:, 0] ** 3)
    found = result(
        write_vtu(tmp_path / "l.vtu", [(cell.GetCellType(), points)], point_data=field),
        material=SQUARE,
    )
    assert found["PIA"].risk == approx(expected, rel=1e-3 if name != "Hexahedron" else 1e-5)
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(sc.write_vtk(found, tmp_path / "out")[0]))
    reader.Update()
    assert [reader.GetOutput().GetCell(0).GetPointId(i) for i in range(nodes)] == [*range(nodes)]


def test_each_cell_has_its_own_hand(tmp_path):
    path, data = tmp_path / "h.vtu", uniform()
    (_, first), (_, second) = bricks((2, 1, 1))
    assert risk(write_vtu(path, [(12, first), (12, np.roll(second, 4, 0))], data)) == approx(1)
    folded = np.where(second == [1, -1, -1], 0.2, second)
    assert "cell 1, near" in refused(write_vtu(path, [(12, first), (12, folded)], data))
    assert "tangled" in refused(write_vtu(path, [(12, CUBE[[1, 0, 2, 3, 5, 4, 6, 7]])], data))


def test_a_curved_cell_is_judged_at_the_solvers_points(tmp_path):
    """Moving a mid-side node by d along its edge leaves the volume 1/6."""
    kind, nodes = reference_cell("QuadraticTetra")
    nodes[4, 0] = 0.17
    assert risk(write_vtu(tmp_path / "c.vtu", [(kind, nodes)], uniform())) == approx(1 / 6)
    nodes[4, 0] = -0.2
    assert "tangled" in refused(write_vtu(tmp_path / "c.vtu", [(kind, nodes)], uniform()))


def test_axisymmetric_with_cartesian_names(tmp_path):
    data = {"S11": 0, "S22": 0, "S33": 200, "S12": 0}
    path = write_vtu(tmp_path / "a.vtu", [(9, CUBE[:4])], data)
    assert "--axisymmetric" in refused(path)
    assert risk(path, axisymmetric=True) == approx(np.pi)
    assert "is 3D" in refused(write_vtu(path, [(12, CUBE)], data), axisymmetric=True)
