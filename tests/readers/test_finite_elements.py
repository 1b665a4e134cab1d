"""Meshes from Exodus and VTU files, written by the libraries that solvers use."""

import numpy as np
import pytest
from mesh_support import (
    CUBE,
    NAMED,
    SKEW,
    STRESS,
    reference_cell,
    with_midpoints,
    write_exodus,
    write_vtu,
)
from relative import approx
from support import (
    PLAIN,
    PLAIN_FLAGS,
    SCALE,
    M,
    point_risks,
    refusal,
    risks,
    run_json,
)

import srlife_ceramics as sc


@pytest.mark.parametrize(
    ("name", "volume"),
    [
        *[(name, 1 / 6) for name in ("Tetra", "QuadraticTetra")],
        *[
            (name, 1)
            for name in ("Hexahedron", "Voxel", "QuadraticHexahedron", "TriQuadraticHexahedron")
        ],
        *[(name, 1 / 2) for name in ("Wedge", "QuadraticWedge", "BiQuadraticQuadraticWedge")],
        *[(name, 1 / 3) for name in ("Pyramid", "QuadraticPyramid")],
    ],
)
def test_solid_cells_with_element_and_nodal_stress(tmp_path, name, volume):
    """Analytic volumes, in VTK's own node order."""
    kind, nodes = reference_cell(name)
    if name == "QuadraticPyramid":
        nodes[9:] = (nodes[:4] + nodes[4]) / 2
    expected = point_risks(STRESS, volume=volume * np.linalg.det(SKEW))
    nodal = {key: lambda p, v=value: np.full(len(p), v) for key, value in NAMED.items()}
    for data in ({"cell_data": NAMED}, {"point_data": nodal}):
        path = write_vtu(tmp_path / "cell.vtu", [(kind, nodes @ SKEW)], **data)
        for sampling in ("mean", "points"):
            assert risks(sc.assess(path, PLAIN, sampling=sampling)) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "area", "centre"),
    [
        ("Triangle", 1 / 2, 1 / 3),
        ("QuadraticTriangle", 1 / 2, 1 / 3),
        ("Quad", 1, 1 / 2),
        ("QuadraticQuad", 1, 1 / 2),
        ("BiQuadraticQuad", 1, 1 / 2),
    ],
)
def test_axisymmetric_cells(tmp_path, name, area, centre):
    """Analytic: Pappus's theorem."""
    kind, nodes = reference_cell(name)
    stress = {"stress_rr": 50, "stress_zz": -20, "stress_tt": 150, "stress_rz": 70}
    path = write_vtu(tmp_path / "ring.vtu", [(kind, nodes + np.array([3, 0, 0]))], stress)
    expected = point_risks(
        [[50, 70, 0], [70, -20, 0], [0, 0, 150]], volume=2 * np.pi * (3 + centre) * area
    )
    assert risks(sc.assess(path, PLAIN)) == approx(expected, rel=1e-9)


def test_a_curved_quadratic_cell(tmp_path):
    """Analytic: z scaled by 1 + x**2 gives a volume of 4/3."""
    kind, nodes = reference_cell("QuadraticHexahedron")
    nodes[:, 2] *= 1 + nodes[:, 0] ** 2
    (part,) = sc.assess(write_vtu(tmp_path / "c.vtu", [(kind, nodes)], NAMED), PLAIN).parts.values()
    assert part.volumes == approx([4 / 3])


def test_nodal_stress_on_mixed_cells(tmp_path):
    """Analytic: xx = 100 x, with m = 2 so that the Gauss rules are exact."""
    cells = [(12, CUBE), reference_cell("QuadraticTetra")]
    data = {key: lambda p, key=key: 100 * p[:, 0] * (key == "stress_xx") for key in NAMED}
    path, material = (
        write_vtu(tmp_path / "m.vtu", cells, point_data=data),
        sc.Material.constant(2, 100),
    )
    assert sc.assess(path, material, criteria="PIA")["PIA"].risk == approx(1 / 3 + 1 / 60)
    assert sc.assess(path, material, criteria="PIA", sampling="mean")["PIA"].risk == approx(
        1 / 4 + 1 / 96
    )


def test_every_piece_and_chosen_blocks(tmp_path):
    cells = [(12, CUBE + i) for i in range(6)]
    path = write_vtu(tmp_path / "p.vtu", cells, NAMED | {"ObjectId": [1, 1, 1, 1, 7, 7]}, pieces=3)
    assert path.read_bytes().count(b"<Piece") == 3
    assert risks(sc.assess(path, PLAIN)) == approx(point_risks(STRESS, volume=6))
    assert risks(sc.assess(path, PLAIN, read_options=sc.ReadOptions(blocks=[7]))) == approx(
        point_risks(STRESS, volume=2)
    )


def test_tensor_order_is_asked_for_unless_the_file_tells(tmp_path):
    order = ["xx", "yy", "zz", "xy", "xz", "yz"]
    six, expected = {"Stress": [[NAMED[f"stress_{c}"] for c in order]]}, point_risks(STRESS)
    path = write_vtu(tmp_path / "t.vtu", [(12, CUBE)], six)
    assert "--component-order" in refusal("assess", path, *PLAIN_FLAGS)
    found = run_json("assess", path, *PLAIN_FLAGS, "--component-order", ",".join(order))["criteria"]
    assert found["PIA"]["risk"] == approx(expected["PIA"])
    write_vtu(path, [(12, CUBE)], six, labels=[c.upper() for c in order])
    assert risks(sc.assess(path, PLAIN)) == approx(expected)
    write_vtu(path, [(12, CUBE)], {"stress": [STRESS.ravel()]})
    assert risks(sc.assess(path, PLAIN)) == approx(expected)
    write_vtu(path, [(12, CUBE)], {"stress": [np.arange(9)]})
    assert "symmetric" in refusal("assess", path, *PLAIN_FLAGS)


def test_bad_meshes(tmp_path):
    path = tmp_path / "bad.vtu"
    assert "cell 1, near (0.5, 0.5, 0.5), is inverted" in refusal(
        "assess", write_vtu(path, [(12, CUBE), (12, np.roll(CUBE, 4, 0))], NAMED)
    )
    assert "unless it is axisymmetric" in refusal("assess", write_vtu(path, [(9, CUBE[:4])], NAMED))
    assert "missing: yy, zz" in refusal("assess", write_vtu(path, [(12, CUBE)], {"stress_xx": 1}))
    write_vtu(path, [(12, CUBE), (9, CUBE[:4])], NAMED)
    assert "1 cells with no volume" in sc.assess(path, PLAIN).warnings[0]
    assert "there is no temperature" in refusal("assess", path)
    path.write_bytes(path.read_bytes()[:-300])
    assert "not a complete" in refusal("assess", path)


@pytest.mark.parametrize(
    "form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"]
)
def test_exodus_steps_blocks_and_node_orders(tmp_path, form):
    """Analytic volumes, with nodes in the Exodus manual's order."""
    edges = "01 12 23 30 04 15 26 37 45 56 67 74"
    blocks = {
        "linear": ("HEX8", CUBE),
        "twenty": ("HEX20", with_midpoints(2 * CUBE, edges)),
        "full": ("hex27", with_midpoints(3 * CUBE, edges + " 06 02 46 07 16 05 27")),
        "wedge": (
            "WEDGE15",
            with_midpoints(CUBE[[0, 1, 3, 4, 5, 7]], "01 12 20 03 14 25 34 45 53"),
        ),
        "tet": ("TETRA10", with_midpoints(CUBE[[0, 1, 3, 4]], "01 12 20 03 13 23")),
    }
    path = write_exodus(tmp_path / "part.e", blocks, form)
    result = sc.assess(path)
    assert result.parts["part"].volumes == approx([1, 8, 27, 1 / 2, 1 / 6])
    density = (200**M + 60**M) / 467**M
    assert result["PIA"].worst.risk_history == approx(
        np.array([0, 1, 0.5**M]) * density * (36 + 2 / 3)
    )
    assert run_json("assess", path, "--blocks", "twenty,30")["criteria"]["PIA"]["risk"] == approx(
        35 * density
    )
    assert "The blocks are 10 = linear" in refusal("assess", path, "--blocks", "metal")
    path.write_bytes(path.read_bytes()[:-200])
    assert "truncated" in refusal("assess", path)


def test_si_units(tmp_path):
    path = write_exodus(tmp_path / "si.exo", {"a": ("HEX", CUBE / 100)}, stress_unit=1e-6)
    found = run_json(
        "assess", path, *PLAIN_FLAGS, "--stress-unit", "Pa", "--length-unit", "m", "--symmetry", 2
    )
    assert found["criteria"]["PIA"]["risk"] == approx(2000 * (200**M + 60**M) / SCALE**M)
    assert found["warnings"] == []
    assert (
        "--length-unit"
        in run_json("assess", path, *PLAIN_FLAGS, "--stress-unit", "Pa")["warnings"][0]
    )
