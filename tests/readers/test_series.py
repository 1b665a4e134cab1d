"""Results spread over several files. All values are analytic."""

import pickle

import numpy as np
import pytest
from mesh_support import CUBE, bricks, stresses, write_exodus, write_vtu
from reading_support import FLAGS, refused, result, risk, said, saved
from relative import approx
from support import run

import srlife_ceramics as sc
from srlife_ceramics import plots

#: Of the Exodus files' stress, per mm^3.
DENSITY = 1 + 0.3**10
HEAD = "sxx,syy,szz,sxy,sxz,syz,volume"


def history(source, **given):
    return result(source, **given)["PIA"].worst.risk_history


def pvd(path, entries):
    lines = "".join(f'<DataSet timestep="{t}" part="{p}" file="{f}"/>' for t, p, f in entries)
    return saved(path, f'<VTKFile type="Collection"><Collection>{lines}</Collection></VTKFile>')


def test_a_moose_run_that_changes_mesh(tmp_path):
    first = write_exodus(tmp_path / "out.e", {"a": ("HEX8", CUBE)}, loads=(0, 1))
    finer = {str(i): ("HEX8", nodes) for i, (_, nodes) in enumerate(bricks((2, 1, 1)))}
    second = write_exodus(tmp_path / "out.e-s002", finer, loads=(2, 1), start=2)
    for source in (first, [second, first]):
        assert history(source) == approx(DENSITY * np.array([0, 1, 2**10, 1]))
    assert risk(first, sampling="points", material="SiC") == approx(risk(second, material="SiC"))
    assert risk(first, flaws="surface") == approx(risk(second, flaws="surface"))
    assert risk(first, flaws="surface", sampling="points") == approx(risk(second, flaws="surface"))
    assert "the mesh changes with time" in refused(first, service_time=10)
    assert "Give out.e to read all" in said(second)
    assert "input of the run" in run("assess", first, *FLAGS, "--csv", second).stderr
    assert second.read_bytes().startswith(b"CDF")

    sc.save_result(result(first), tmp_path / "r.h5")
    found = sc.load_result(tmp_path / "r.h5")
    assert found.source["extent"]["volume"] == approx(1)
    assert len(plots.part_field(found).collections[0].get_paths()) == 2
    assert 'NumberOfCells="2"' in sc.write_vtk(found, tmp_path / "vtk")[0].read_text()

    write_exodus(tmp_path / "out.e-s003", finer)
    assert "left from an earlier run" in refused(first)
    second.unlink()
    assert "number 2 is missing" in refused(first)


def test_a_continuation_on_the_same_mesh_has_a_service_life(tmp_path):
    cube = {"a": ("HEX8", CUBE)}
    whole = write_exodus(tmp_path / "whole.e", cube, loads=(0, 1, 0.5))
    write_exodus(tmp_path / "out.e-s002", cube, loads=(0.5,), start=2)
    split = write_exodus(tmp_path / "out.e", cube, loads=(0, 1))
    assert risk(split, service_time=1e3) == approx(risk(whole, service_time=1e3))
    assert "parallel run" in refused(whole.rename(tmp_path / "whole.e.4.0"))


def test_lists_of_vtk_files(tmp_path):
    paths = [
        write_vtu(tmp_path / f"{i}.vtu", [(12, CUBE + shift)], None, stresses(xx=xx))
        for i, (shift, xx) in enumerate([(0, 100), (0, 200), (1, 100), (1, 400)])
    ]
    assert history(paths[:2]) == approx([0.5**10, 1])
    assert "evenly spaced steps" in said(paths[:2])
    assert "assess separate parts singly" in refused(paths[1:3])
    entries = [(5, 0, "1.vtu"), (5, 1, "3.vtu"), (2, 0, "0.vtu"), (2, 1, "2.vtu")]
    found = result(pvd(tmp_path / "run.pvd", entries))
    assert (found["PIA"].worst.risk_history, found["PIA"].worst.time) == (approx([2**-9, 1025]), 5)
    assert {str(path) for path in [*paths, tmp_path / "run.pvd"]} <= set(found.inputs)
    assert "which is missing" in refused(pvd(tmp_path / "run.pvd", [(0, 0, "gone.vtu")]))
    assert "own part numbers" in refused(
        pvd(tmp_path / "run.pvd", [(0, 0, "0.vtu"), (0, 0, "1.vtu")])
    )


def test_lists_of_tables(tmp_path):
    def table(name, time, rows):
        body = "".join(f"{time},{label},{xx},0,0,0,0,0,{v}\n" for label, xx, v in rows)
        return saved(tmp_path / name, f"time,element,{HEAD}\n{body}")

    late = table("a.csv", 9, [(2, 0, 3), (1, 200, 1)])
    early = table("b.csv", 4, [(1, 0, 1), (2, 200, 3)])
    assert history([late, early]) == approx([3, 1])
    assert risk([late, early], service_time=0) == approx(4)
    assert history([late, early, table("c.csv", 10, [(7, 200, 2)])]) == approx([3, 1, 2])
    assert "no later" in refused([late, early, table("c.csv", 9, [(7, 200, 2)])])
    assert "has no time" in refused([late, saved(tmp_path / "d.csv", f"{HEAD}\n1,0,0,0,0,0,1")])
    assert "Assess it alone" in refused([late, sc.demo_receiver()])


@pytest.mark.parametrize("form", ["HDF", "XML"])
def test_xdmf_series_with_mixed_cells(tmp_path, monkeypatch, form):
    meshio = pytest.importorskip("meshio", reason="the test extra is not installed")
    monkeypatch.chdir(tmp_path)
    points = np.vstack([CUBE, CUBE[[0, 1, 3, 4]] + 2])
    with meshio.xdmf.TimeSeriesWriter("run.xdmf", data_format=form) as writer:
        writer.write_points_cells(points, [("hexahedron", [range(8)]), ("tetra", [range(8, 12)])])
        for time, xx in ((0.5, 100), (3.0, 200)):
            writer.write_data(time, point_data={"stress": np.tile(np.eye(9)[0] * xx, (12, 1))})
    found = result(tmp_path / "run.xdmf")
    assert found["PIA"].worst.risk_history == approx([7 / 6 * 0.5**10, 7 / 6])
    assert found["PIA"].worst.time == 3
    assert (str(tmp_path / "run.h5") in found.inputs) == (form == "HDF")


def test_xdmf_with_a_series_for_each_variable(tmp_path):
    """The layout of DOLFINx."""

    def item(values):
        size = " ".join(map(str, np.shape(values)))
        return f'<DataItem Dimensions="{size}">{" ".join(map(str, np.ravel(values)))}</DataItem>'

    def series(name, centre, steps):
        include = """<xi:include xpointer="xpointer(/Xdmf/Domain/Grid[@GridType='Uniform'][1])"/>"""
        grids = "".join(
            f'<Grid>{include}<Time Value="{time}"/><Attribute Name="{name}" Center="{centre}">'
            f"{item(values)}</Attribute></Grid>"
            for time, values in enumerate(steps)
        )
        return f'<Grid GridType="Collection" CollectionType="Temporal">{grids}</Grid>'

    path = saved(
        tmp_path / "f.xdmf",
        '<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []><Xdmf xmlns:xi="https://www.w3.org/2001/XInclude">'
        f'<Domain><Grid><Topology TopologyType="Hexahedron">{item([range(8)])}</Topology>'
        f"<Geometry>{item(CUBE)}</Geometry></Grid>"
        + series("sigma", "Cell", [200 * np.eye(1, 9)] * 2)
        + series("T", "Node", [[298.15] * 8, [1073.15] * 8])
        + "</Domain></Xdmf>",
    )
    assert history(path, material="SiC") == approx((200 / np.array([507, 467])) ** 10.7)


def test_parallel_pieces_are_read_protected_and_joined(tmp_path):
    for i in (0, 1):
        cell = CUBE + np.array([i, 0, 0])
        write_vtu(tmp_path / f"p{i}.vtu", [(12, cell)], None, stresses(xx=200, yy=200, zz=200))
    arrays = "".join(f'<PDataArray type="Float64" Name="{name}"/>' for name in stresses())
    path = saved(
        tmp_path / "p.pvtu",
        f'<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid><PPointData>{arrays}</PPointData>'
        '<PPoints><PDataArray type="Float64" NumberOfComponents="3"/></PPoints>'
        '<Piece Source="p0.vtu"/><Piece Source="p1.vtu"/></PUnstructuredGrid></VTKFile>',
    )
    found = result(path, flaws="surface")
    assert found["PIA"].risk == approx(2 * 10)
    assert str(tmp_path / "p1.vtu") in found.inputs
    blocks = '<Block><DataSet file="p0.vtu"/></Block><DataSet file="p1.vtu"/>'
    path = saved(tmp_path / "p.vtm", f'<VTKFile type="vtkMultiBlockDataSet">{blocks}</VTKFile>')
    assert risk(path) == approx(3 * 2)


def test_a_mesh_can_be_sent_to_a_worker(tmp_path):
    from srlife_ceramics.readers import open_source

    source = open_source(write_exodus(tmp_path / "a.e", {"a": ("HEX8", CUBE)}), surface=True)
    assert risk(pickle.loads(pickle.dumps(source)), flaws="both") == risk(source, flaws="both")
