"""Surface flaws on meshes. All values are analytic."""

import numpy as np
import pytest
from mesh_support import (
    CUBE,
    STRESS,
    at_centres,
    bricks,
    reference_cell,
    stresses,
    write_exodus,
    write_vtu,
)
from reading_support import FLAGS, refused, result, risk, said, saved
from relative import approx
from support import run_json

import srlife_ceramics as sc
from srlife_ceramics import plots

#: Every face then has a risk of 2 per mm^2.
EVEN = stresses(xx=200, yy=200, zz=200)


def area(path, **given):
    return risk(path, flaws="surface", **given) / 2


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *[(name, 6) for name in ("Hexahedron", "Voxel", "QuadraticHexahedron")],
        *[(name, 1.5 + 3**0.5 / 2) for name in ("Tetra", "QuadraticTetra")],
        *[(name, 3 + 2**0.5) for name in ("Wedge", "QuadraticWedge")],
        ("Pyramid", 2 + 2**0.5),
    ],
)
def test_areas(tmp_path, name, expected):
    kind, nodes = reference_cell(name)
    if name == "Pyramid":
        nodes[4] = 0, 0, 1
    assert area(write_vtu(tmp_path / "a.vtu", [(kind, nodes)], None, EVEN)) == approx(expected)


def test_wall_stress_in_bending(tmp_path):
    """The top gives 1 and each side 1/11. The ends have no stress in their plane."""
    cells, field = bricks((2, 4, 2), (1, 2, 1), (0, -1, 0)), stresses(xx=lambda p: 200 * p[:, 1])
    nodal = write_vtu(tmp_path / "n.vtu", cells, None, field)
    means = write_vtu(tmp_path / "m.vtu", cells, at_centres(cells, field))
    for path in (nodal, means):
        assert risk(path, flaws="surface", sampling="points") == approx(1 + 2 / 11, rel=1e-4)
    assert risk(nodal, flaws="both", load_factor=2) == approx(2**10 * (1 + 3 / 11), rel=1e-3)
    assert risk(nodal, flaws="surface", service_time=0) == approx(1 + 2 / 11, rel=1e-4)
    assert risk(means, flaws="surface") == approx(2 * 0.75**10 + 0.25**10)


def test_each_point_of_a_curved_face_has_its_own_normal(tmp_path):
    """On the face y = 1 + x**2, a stress along x is cos**2 = 1 / (1 + 4 x**2) of itself."""
    kind, nodes = reference_cell("QuadraticHexahedron")
    nodes[:, 1] *= 1 + nodes[:, 0] ** 2
    path = write_vtu(tmp_path / "c.vtu", [(kind, nodes)], None, stresses(xx=200))
    found = risk(
        path, material=sc.Material.constant(2, 200), flaws="surface", symmetry_planes="y=0,z=0,z=1"
    )
    assert found == approx(5**-0.5, rel=5e-3)


def test_hanging_nodes_are_inside(tmp_path):
    cells = [(12, CUBE), *bricks((2, 2, 2), origin=(1, 0, 0))]
    assert area(write_vtu(tmp_path / "h.vtu", cells, None, EVEN)) == approx(10)
    apart = [(12, CUBE), (12, CUBE + np.array([1.1, 0, 0]))]
    assert area(write_vtu(tmp_path / "h.vtu", apart, None, EVEN)) == approx(12)


def test_an_axisymmetric_surface(tmp_path):
    """A solid cylinder: hoop stress lies in all its faces, and axial stress in the round one."""
    cells = [(9, nodes[:4]) for _, nodes in bricks((2, 3, 1), (1, 3, 1))]
    path = write_vtu(tmp_path / "r.vtu", cells, None, stresses(zz=200))
    assert risk(path, flaws="surface", axisymmetric=True) == approx(8 * np.pi)
    half = {"axisymmetric": True, "flaws": "surface", "symmetry": 2}
    assert risk(path, symmetry_planes="y=0", **half) == approx(14 * np.pi)
    assert "the axis is y" in refused(path, symmetry_planes="z=0", **half)
    write_vtu(path, cells, None, stresses(yy=200))
    assert risk(path, flaws="surface", axisymmetric=True) == approx(6 * np.pi)


def test_symmetry_planes(tmp_path):
    path = write_vtu(tmp_path / "q.vtu", bricks((2, 2, 2)), None, EVEN)
    assert "--symmetry-planes" in refused(path, flaws="surface", symmetry=4)
    flags = ("--flaws", "surface", "--symmetry", 4, "--symmetry-planes", "x=0,z=1")
    found = run_json("assess", path, *FLAGS, *flags)
    assert found["criteria"]["PIA"]["risk"] == approx(2 * 16)
    assert area(path, symmetry=4, symmetry_planes="none") == approx(24)
    assert area(path, symmetry=2, symmetry_planes="x=1", length_unit="cm") == approx(1000)
    assert "no face lies" in refused(path, flaws="surface", symmetry_planes="x=0.5")
    assert "is not a plane" in refused_option("w=0")
    assert "no --symmetry" in said(path, flaws="surface", symmetry_planes="x=0")
    assert "one plane makes 2" in said(path, flaws="surface", symmetry=4, symmetry_planes="x=0")
    write_vtu(path, [(13, CUBE[[0, 1, 2, 4, 5, 6]])], None, EVEN)
    assert area(path, symmetry=8, symmetry_planes="y=0,x=y") == approx(16)


def refused_option(text):
    with pytest.raises(sc.InputError) as caught:
        sc.ReadOptions(symmetry_planes=text)
    return str(caught.value)


def test_side_sets(tmp_path):
    blocks = {"metal": ("HEX8", CUBE - 5), "ceramic": ("HEX8", CUBE * [1, 2, 3])}
    sets = {"top": [(2, 6)], "front": [(1, 1), (2, 1)], "other": [(1, 2)]}
    path = write_exodus(tmp_path / "s.e", blocks, side_sets=sets)

    def face(axes):
        return np.sum((np.linalg.eigvalsh(STRESS[np.ix_(axes, axes)]).clip(0) / 200) ** 10)

    given = {"flaws": "surface", "blocks": "ceramic"}
    assert risk(path, side_sets="top", symmetry=2, **given) == approx(4 * face([0, 1]))
    assert risk(path, side_sets=[1, "front"], **given) == approx(
        2 * face([0, 1]) + 3 * face([0, 2])
    )
    assert "has no face" in refused(path, side_sets="other", **given)
    assert "The side sets are 1 = top" in refused(path, side_sets="back", **given)


def test_a_table_has_no_surface(tmp_path):
    path = saved(tmp_path / "t.csv", "sxx,syy,szz,sxy,sxz,syz,volume\n200,0,0,0,0,0,1\n")
    assert "--flaws volume" in refused(path, flaws="surface")


def test_surface_risk_is_drawn_and_written(tmp_path):
    import meshio

    path = write_vtu(tmp_path / "c.vtu", bricks((3, 3, 3), (3, 3, 3)), None, EVEN)
    found = result(path, flaws="both")
    assert plots.quantities(found) == ["risk", "surface", "stress"]
    assert plots.part_field(found, quantity="surface").collections[0].get_array().max() == approx(6)
    assert np.ma.getdata(plots.part_field(found).collections[0].get_array()) == approx(3)
    data = meshio.read(sc.write_vtk(found, tmp_path / "out")[0]).cell_data
    assert data["surface_risk_PIA"][0][[0, 13]] == approx([6, 0])
    assert plots.quantities(result(path, flaws="surface")) == ["surface", "stress"]
