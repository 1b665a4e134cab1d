"""Telling formats by their content, adding one, and the limits of size."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from mesh_support import CUBE, NAMED, write_exodus, write_vtu
from reading_support import refused, result, risk, said, saved
from relative import approx

from srlife_ceramics.readers import formats, limits
from srlife_ceramics.readers.formats import table
from srlife_ceramics.readers.tables import grid

TABLE = "sxx,syy,szz,sxy,sxz,syz,volume\n200,0,0,0,0,0,1\n"
ADDED = """
import numpy as np
from srlife_ceramics.readers import Format, Mesh, MeshResults

def read(path, options):
    mesh = Mesh.of(np.eye(4, 3, -1), [(10, np.array([[0, 1, 2, 3]]))])
    stress = {f"stress:{i}": lambda i=i: np.array([[200.0 * (i == 0)]]) for i in range(9)}
    return [MeshResults(path, mesh, by_element=stress)]

FORMAT = Format("mine", lambda sample: sample.head.startswith(b"MINE"), read)
"""


def test_the_ending_does_not_count(tmp_path):
    """Analytic."""
    cube = {"a": ("HEX8", CUBE)}
    paths = [
        write_vtu(tmp_path / "a.csv", [(12, CUBE)], NAMED),
        write_exodus(tmp_path / "b.vtu", cube),
        write_exodus(tmp_path / "c.h5", cube, "NETCDF4"),
    ]
    assert [risk(path) for path in paths] == approx([1 + 0.3**10] * 3)
    assert risk(saved(tmp_path / "table", TABLE)) == approx(1)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("job.odb", b"\x00\x01\x02" * 99, "Abaqus output database, which is not read. In Abaqus"),
        ("job.bin", b"\x04\0\0\0\x03\0\0\0\x04\0\0\0NASTRAN FORT TAPE ID CODE", "Nastran OP2"),
        ("job.dat", b"*HEADING\n*NODE\n1, 0, 0, 0\n", "input deck"),
        ("mesh.txt", b"$MeshFormat\n4.1 0 8\n", "gmsh"),
        ("picture.png", b"\x89PNG\r\n\x1a\n\0\0\0\r", "no format that is read"),
        ("cut.xdmf", b"<Xdmf><Domain>", "XML is damaged"),
        (
            "cut.vtk",
            b"# vtk DataFile Version 2.0\nx\nASCII\nDATASET UNSTRUCTURED_GRID\n",
            "complete",
        ),
    ],
)
def test_what_is_not_read_is_named(tmp_path, name, content, words):
    assert words in refused(saved(tmp_path / name, content))


def test_a_legacy_structured_grid(tmp_path):
    """Analytic."""
    text = "# vtk DataFile Version 3.0\nx\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 2 2\n"
    text += "SPACING 1 2 3\nORIGIN 0 0 0\nCELL_DATA 2\nTENSORS stress float\n"
    text += "200 0 0 0 0 0 0 0 0\n" * 2
    assert risk(saved(tmp_path / "a.vtk", text)) == approx(12)
    assert "complete" in refused(saved(tmp_path / "a.vtk", text[:-10]))


def test_a_damaged_binary_grid_is_refused(tmp_path):
    """VTK's complaint quotes the bytes that it met, which are not text."""
    head = b"# vtk DataFile Version 3.0\nx\nBINARY\nDATASET UNSTRUCTURED_GRID\n"
    assert "complete" in refused(saved(tmp_path / "a.vtk", head + b"\xf0\xff\n"))


def test_a_format_from_another_package(tmp_path, monkeypatch):
    saved(tmp_path / "my_format.py", ADDED)
    info = tmp_path / "my_format-1.dist-info"
    info.mkdir()
    saved(info / "METADATA", "Name: my-format\nVersion: 1\n")
    saved(
        info / "entry_points.txt", f"[{formats.ENTRY_POINTS}]\na = my_format:FORMAT\nb = gone:X\n"
    )
    path = saved(tmp_path / "part.mine", b"MINE\0")
    assert "no format" in refused(path)
    monkeypatch.syspath_prepend(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(formats, "_installed", formats._installed.__wrapped__)
        assert risk(path) == approx(1 / 6)
        assert "b could not be loaded" in refused(saved(tmp_path / "other", b"OTHER\0"))
    monkeypatch.setattr(formats, "_registered", {})
    formats.register_format(__import__("my_format").FORMAT)
    assert risk(path) == approx(1 / 6)


@pytest.mark.slow
def test_an_ansys_result(tmp_path):
    """Independent: the library's own grid and corner stresses, written as VTU. It is 1 x 1 x 5."""
    reader = pytest.importorskip("ansys.mapdl.reader", reason="the ansys extra is not installed")
    from ansys.mapdl.reader.examples import rstfile

    found = result(rstfile, stress_unit="Pa", length_unit="mm", sampling="mean")
    assert found.source["extent"]["volume"] == approx(5)
    assert "modal" in " ".join(found.warnings)
    modes = reader.read_binary(rstfile)
    modes.grid.point_data["Nodal stresses 3"] = modes.nodal_stress(3)[1]
    modes.grid.save(tmp_path / "mode.vtu")
    expected = risk(tmp_path / "mode.vtu", stress_unit="Pa", sampling="mean")
    assert found["PIA"].worst.risk_history[3] == approx(expected)
    cut = saved(tmp_path / "cut.rst", Path(rstfile).read_bytes()[:3000])
    assert "could not read" in refused(cut)


def test_limits_of_size(tmp_path, monkeypatch):
    text = '<VTKFile type="UnstructuredGrid"><Piece NumberOfPoints="8" NumberOfCells="99000000">'
    assert "over the limit" in refused(saved(tmp_path / "huge.vtu", text))
    path = write_exodus(tmp_path / "a.e", {"a": ("HEX8", CUBE)}, loads=np.ones(5))
    assert not said(path)
    monkeypatch.setattr(limits, "MAX_VALUES", 39)
    assert "5 steps of 8 nodes are over the limit" in refused(path)
    monkeypatch.setattr(grid, "_MAX_BYTES", 10)
    assert "cell by cell" in refused(saved(tmp_path / "t.csv", TABLE))
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    assert "for this format" in refused(tmp_path / "t.csv")


def test_an_added_format_may_warn_in_plain_strings(tmp_path, monkeypatch):
    def read(path, options):
        return [replace(each, warnings=["Take care."]) for each in table.read(path, options)]

    added = formats.Format("mine", lambda sample: True, read, has_mesh=False)
    monkeypatch.setattr(formats, "_registered", {"mine": added})
    warnings = result(saved(tmp_path / "t.csv", TABLE)).warnings
    assert ("uncoded", "Take care.") in [(warning.code, warning) for warning in warnings]
