"""The outside finite-element files, whose answers are analytic or independent."""

import pytest
from reading_support import refused, result, risk, said
from relative import approx

pytest.importorskip("vtk", reason="the vtu extra is not installed")

BLOCK = "adapt_out.e initial_stress.e unit_in_name_ksi.vtu ip4_and_mean.e legacy.vtk a.xdmf"
ANSWERS = [
    ("bar.frd bar.vtu bar_element_and_nodal.e", 4, 693.53, 1e-3, "points"),
    ("bar.dat abq_csv.csv", 4, 691.13, 1e-5, "points"),
    ("corner_only.vtu", 4, 691.63, 1e-3, "points"),
    ("bar_element_means.e abq_centroid.rpt ansys_pretab.txt", 4, 209.95, 1e-5, "mean"),
    ("comsol_centres.txt", 4, 209.95, 1e-5, "mean"),
    ("ring.frd", 1, 29.12, 5e-3, "points"),
    ("t8_8.vtu", 1, 678.6, 1e-3, "points"),
    ("mixed_hand.e", 1, 0.02761165, 1e-6, "mean"),
    (f"{BLOCK} lagrange_hex.vtu cdf5.e aster_names.vtu", 1, 2.286254, 1e-6, None),
]


@pytest.fixture
def folder(shared):
    return shared / "finite_elements"


@pytest.mark.parametrize(
    ("name", "symmetry", "expected", "tolerance", "sampling"),
    [(name, *rest) for names, *rest in ANSWERS for name in names.split()],
)
def test_each_file(folder, name, symmetry, expected, tolerance, sampling):
    found = result(folder / name, symmetry=symmetry)
    assert found["PIA"].risk == approx(expected, rel=tolerance)
    assert sampling in (None, found.settings.sampling)


def test_good_quadratic_meshes_get_no_warning(folder):
    for name in ("bar.frd", "bar.dat", "bar.vtu"):
        assert result(folder / name, symmetry=4).warnings == ()
    assert "too coarse" in result(folder / "bar.frd", symmetry=4, sampling="mean").warnings[0]


def test_files_that_need_an_answer(folder):
    assert "as at nodes" in refused(folder / "comsol_nodes.csv")
    assert "xx,xy,xz,yy,yz,zz (MFEM)" in refused(folder / "mfem_order.vtu")
    assert risk(folder / "mfem_order.vtu", component_order="mfem") == approx(2.286254)
    series = sorted(folder.glob("series_*.csv"))
    assert risk(series, symmetry=4, component_order="ParaView") == approx(209.95, rel=1e-5)


def test_the_bars_element_means_and_surface(folder):
    """Analytic: beam theory gives 686.26, and 5,376 for surface flaws."""
    means = folder / "bar_element_means.e"
    assert "3.3 times" in said(means)
    assert risk(means, symmetry=4, sampling="points") == approx(686.26, rel=0.01)
    assert "cannot be checked" in said(folder / "abq_centroid.rpt")
    for name in ("bar.frd", "bar_element_and_nodal.e", "corner_only.vtu"):
        found = risk(folder / name, symmetry=4, symmetry_planes="x=0,z=0", flaws="surface")
        assert found == approx(5376, rel=0.03)


def test_the_side_sets_of_a_moose_disk(shared):
    """Analytic: its pressure acts on a circle of radius 23.4 mm."""
    from srlife_ceramics.readers import ReadOptions, open_source

    path = shared / "exodus/disk_axisymmetric_1.724MPa.e"
    (part,) = open_source(path, ReadOptions(side_sets="pres_surf"), surface=True).parts
    assert part.history.walls.areas.sum() == approx(3.14159265 * 23.4**2)
