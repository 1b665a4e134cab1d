"""Whole models, steps that are loads, and the times of those steps. Expected risks are analytic."""

import netCDF4
import numpy as np
import pytest
from mesh_support import CUBE, NAMED, write_exodus, write_vtu
from reading_support import codes, refused, result, risk, said, saved
from relative import approx

PAIRS = ("xx", "yy", "zz", "xy", "yz", "xz")


@pytest.fixture
def more(shared):
    return shared / "finite_elements/more"


def grid(stress=200, topology="", first=0, time=""):
    """A unit cube in tension."""

    def item(shape, values):
        return f'<DataItem Dimensions="{shape}">{" ".join(map(str, values))}</DataItem>'

    return (
        f'<Grid>{time}<Topology TopologyType="Hexahedron" {topology}>'
        f"{item('1 8', range(first, first + 8))}</Topology>"
        f"<Geometry>{item('8 3', CUBE.ravel())}</Geometry>"
        f'<Attribute Name="stress">{item("8 9", [stress, *[0] * 8] * 8)}</Attribute></Grid>'
    )


def xdmf(folder, text):
    include = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
    return saved(folder / "a.xdmf", f"<Xdmf {include}><Domain>{text}</Domain></Xdmf>")


def series(kind, values):
    time = f'<Time TimeType="{kind}"><DataItem>{values}</DataItem></Time>'
    return f'<Grid CollectionType="Temporal">{time}{grid(100)}{grid(200)}{grid(0)}</Grid>'


@pytest.mark.parametrize(("kind", "values"), [("HyperSlab", "5 10 3"), ("List", "5 15 25")])
def test_xdmf_times(tmp_path, kind, values):
    found = result(xdmf(tmp_path, series(kind, values)))
    assert found.parts["a"].times == approx([5, 15, 25])
    assert (found["PIA"].risk, found["PIA"].worst.time) == (approx(1), 15)


def test_xdmf_nodes_counted_from_one(tmp_path):
    assert risk(xdmf(tmp_path, grid(topology='BaseOffset="1"', first=1))) == approx(1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (series("HyperSlab", "5 10 4"), "4 times for 3 grids"),
        (grid(topology='NumberOfElements="2"'), "1 cells but states 2"),
        (grid().replace('"1 8"', '"2 8"'), "2 x 8 has 8 values"),
        (grid() + '<xi:include href="rest.xdmf"/>', "included from other files"),
        (grid(topology='Order="1 0 2 3 4 5 6 7"'), "its own order"),
    ],
    ids=["times", "cells", "array", "included", "order"],
)
def test_xdmf_that_states_more_than_was_read(tmp_path, text, cause):
    assert cause in refused(xdmf(tmp_path, text))


def test_a_renamed_piece_of_an_exodus_run(tmp_path):
    path = write_exodus(tmp_path / "a.e", {"a": ("HEX8", CUBE)})
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("num_el_blk_global", 1)
        file.createVariable("el_blk_cnt_global", "i4", ["num_el_blk_global"])[:] = 4
    assert "1 of its 4 elements" in refused(path)


def test_one_piece_of_a_pvtu(tmp_path):
    piece = write_vtu(tmp_path / "a_0.vtu", [(12, CUBE)], NAMED)
    assert "part-of-model" not in codes(piece)
    saved(tmp_path / "a.pvtu", '<Piece Source="a_0.vtu"/><Piece Source="a_1.vtu"/>')
    assert "part-of-model" in codes(piece)


def comsol_vtu(folder, labels):
    data = {
        f"Stress_tensor,_{pair}-component_@_{label}": 100 * i * (pair == "xx")
        for i, label in enumerate(labels, 1)
        for pair in PAIRS
    }
    return write_vtu(folder / "c.vtu", [(12, CUBE)], data | {"Temperature": 1073.15})


def comsol_text(folder, names, row):
    head = f"% Version: COMSOL 6.1\n% Length unit: mm\n% {'   '.join(names)}\n"
    return saved(folder / "c.txt", head + " ".join(map(str, row)))


@pytest.mark.parametrize("label", ["t={}", "t={}_s", "freq=50,_t={}"])
def test_a_comsol_vtu_with_times(tmp_path, label):
    path = comsol_vtu(tmp_path, [label.format(time) for time in (0.5, 7)])
    found = result(path)
    assert found.parts["c"].times == approx([0.5, 7])
    assert found["PIA"].worst.risk_history == approx([0.5**10, 1])
    assert risk(path, material="SiC") == approx((200 / 467) ** 10.7)


@pytest.mark.parametrize("label", ["lambda=1520.3", "freq=250", "Eigenfrequency=12.5"])
def test_comsol_modes_and_amplitudes(tmp_path, label):
    names = ["meshvol", *(f"solid.s{pair} @ {label}" for pair in PAIRS)]
    assert "is a mode" in refused(comsol_text(tmp_path, names, [1, 200, 0, 0, 0, 0, 0]))
    assert "is a mode" in refused(comsol_vtu(tmp_path, [label]))


@pytest.mark.parametrize(("area", "size"), [("mm^2", 4), ("m^2", 4e-6)])
@pytest.mark.parametrize("pairs", ["r phi z rz", "rr phiphi zz rz", "Gprr Gpphiphi Gpzz Gprz"])
def test_comsol_axisymmetric_text(tmp_path, pairs, area, size):
    """Pappus: 4 mm^2 at a radius of 5 mm."""
    names = ["r", "z", f"meshvol ({area})", *(f"solid.s{pair} (MPa)" for pair in pairs.split())]
    path = comsol_text(tmp_path, names, [5, 1, size, 0, 200, 0, 0])
    assert [risk(path), risk(path, axisymmetric=True)] == approx([40 * np.pi] * 2)


def test_a_comsol_axisymmetric_vtu(tmp_path):
    data = {f"Stress_tensor,_{x}-component": 200 * (x == "phi") for x in ("r", "phi", "z", "rz")}
    assert risk(write_vtu(tmp_path / "c.vtu", [(9, CUBE[:4])], data)) == approx(np.pi)


def table(folder, heads, cells):
    stresses = ",".join(f"s{pair}" for pair in PAIRS)
    return saved(folder / "t.csv", f"{heads},IVOL,{stresses}\n{cells},1,200,0,0,0,0,0\n")


@pytest.mark.parametrize("heading", ["Frequency (Hz)", "Mode", "eigenvalue"])
def test_a_column_of_modes(tmp_path, heading):
    assert "marks modes" in refused(table(tmp_path, heading, 1))


def test_a_column_of_modes_that_is_named_as_time(tmp_path):
    assert risk(table(tmp_path, "Mode", 1), columns={"time": "Mode"}) == approx(1)


def test_abaqus_frames_that_are_not_loads(tmp_path):
    harmonic = table(tmp_path, "Frame,Total Time", "Increment 1: Frequency = 250.0,1")
    assert "harmonic amplitude" in refused(harmonic)
    for time, is_doubted in (("2.2200E-16", True), ("1.000", False)):
        path = table(tmp_path, "Frame", f"Increment 1: Step Time = {time}")
        assert ("maybe-perturbation" in codes(path)) == is_doubted


@pytest.mark.parametrize(
    "name", ["windows.frd", "reset.dat", "comsol_times.vtu", "baseoffset.xdmf", "hyperslab3.xdmf"]
)
def test_solvers_files_of_a_bar_in_tension(more, name):
    """80 mm^3 at 100 MPa. CalculiX's nodal stress is 99.996 MPa."""
    assert risk(more / name) == approx(80 * 0.5**10, rel=5e-4)


def test_solvers_files_of_other_parts(more):
    assert result(more / "layers.frd").source["extent"]["volume"] == approx(40)
    # Beam theory, for 100 MPa at the faces. CalculiX's nodal stress is 99.996 MPa.
    assert risk(more / "layers.frd") == approx(40 * 0.5**10 / 22, rel=1e-3)
    assert risk(more / "comsol_axi.txt", axisymmetric=True) == approx(800 * np.pi * 0.5**10)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("perturb.frd", "perturbation step"),
        ("cfreq.frd", "only modes"),
        ("comsol_eigen.txt", "is a mode"),
        ("abq_harmonic.rpt", "harmonic amplitude"),
    ],
)
def test_solvers_files_with_steps_that_are_not_loads(more, name, cause):
    assert cause in refused(more / name)


@pytest.mark.slow
def test_ansys_files_that_hold_part_of_a_model(more):
    pytest.importorskip("ansys.mapdl.reader", reason="the ansys extra is not installed")
    assert "389 of its 1,309 nodes" in refused(more / "distributed_piece.rst")
    assert "--symmetry 18" in said(more / "cyclic.rst")
