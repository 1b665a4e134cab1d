"""Tables by integration point, and solvers' listings. All values are analytic."""

import numpy as np
import pytest
from reading_support import refused, result, risk, said, saved
from relative import approx

HEAD = "S11,S22,S33,S12,S13,S23"


def by_point(tmp_path, volume="EVOL", labels="Element,IntPt", size=8):
    """Two elements of eight points, of which the first four carry 200 MPa."""
    rows = [
        f"{f'{e},' * ('Element' in labels)}{p},{200 * (p <= 4)},0,0,0,0,0,{size * e}\n"
        for e in (1, 2)
        for p in range(1, 9)
    ]
    return saved(tmp_path / "t.csv", f"{labels},{HEAD},{volume}\n" + "".join(rows))


@pytest.mark.parametrize("labels", ["Element,IntPt", "IntPt", "Element,Gauss Point"])
@pytest.mark.parametrize("volume", ["EVOL", "Volume", "Size"])
def test_an_elements_volume_is_not_counted_for_each_point(tmp_path, labels, volume):
    path = by_point(tmp_path, volume, labels)
    assert f"element_volume={volume}" in refused(path, columns={"volume": volume})
    assert risk(path, columns={"element_volume": volume}) == approx(12)
    assert risk(path, columns={"point_volume": volume}) == approx(96)


def test_points_with_their_own_volumes(tmp_path):
    path = by_point(tmp_path, "IVOL", size=1)
    found = result(path)
    assert (found["PIA"].risk, found.settings.sampling) == (approx(12), "points")
    assert risk(path, sampling="mean") == approx(24 * 0.5**10)
    given = {"volume": "EVOL", "point": "IntPt"}
    assert "count twice" in refused(by_point(tmp_path), columns=given)
    assert "each point's own" in said(by_point(tmp_path, "V"), columns=given | {"volume": "V"})


def test_element_rows_cannot_be_checked_or_sampled(tmp_path):
    path = saved(tmp_path / "t.csv", f"{HEAD},Volume\n" + "200,0,0,0,0,0,1\n" * 3)
    found = result(path, sampling="points")
    assert found.settings.sampling == "mean"
    assert "cannot be checked" in " ".join(found.warnings)


def test_rows_for_nodes(tmp_path):
    def table(head, rows):
        body = "".join(f"{row},200,0,0,0,0,0,1\n" for row in rows)
        return saved(tmp_path / "t.csv", f"{head},{HEAD},Volume\n{body}")

    def grid(count, step):
        return [",".join(map(str, np.multiply(i, step))) for i in np.ndindex(count, count, count)]

    assert "its rows are nodes" in refused(table("Node", range(5)))
    assert risk(table("Node", range(5)), columns={"point_volume": "Volume"}) == approx(5)
    assert "fill the space" in refused(table("x,y,z", grid(9, 0.5)))
    assert "share a position" in refused(table("x,y,z", grid(3, 5) * 2))
    inside = np.random.default_rng(0).uniform(-1, 11, (300, 3))
    assert "outer faces" in refused(
        table("x,y,z", [",".join(map(str, p)) for p in inside.clip(0, 10)])
    )
    assert risk(table("x,y,z", [",".join(map(str, p)) for p in inside])) == approx(300)
    assert risk(table("x,y,z", grid(2, 1))) == approx(8)


def abaqus_table(where, part, top, under, rows):
    lines = [
        "".join(f"{cell:>16}" for cell in row) for row in (top, under, ["-" * 16] * len(top), *rows)
    ]
    return (
        f"Field Output reported at {where} for part: {part}\n\n"
        + "\n".join(lines)
        + ("\n\n  Minimum   1.   2.\n      At Element   1   1\n\n")
    )


def test_an_abaqus_report_with_steps_parts_and_separate_volumes(tmp_path):
    names, text = ["Element", "Int", "S.Max. Principal", *(f"S.{s}" for s in HEAD.split(","))], ""
    for step, time, xx in (
        ("Heat", "500.0E-03", 100),
        ("Heat", "2.000", 0),
        ("Load", "1.000", 200),
    ):
        text += f"{'*' * 80}\nField Output Report, written today\n\nSource 1\n---------\n\n"
        text += (
            f"   Step: {step}\n   Frame: Increment      {int(float(time))}: Step Time = {time}\n\n"
        )
        for part, volume in (("A-1", "3."), ("B-1", "500.E-03")):
            rows = [[1, p, 9, xx, 0, 0, 0, 0, 0] for p in range(1, 5)]
            text += abaqus_table("integration points", part, names, ["Label", "Pt", "@Loc 1"], rows)
            text += abaqus_table(
                "whole element", part, ["Element Label", "EVOL"], ["", "@Loc 1"], [[1, volume]]
            )
    path = saved(tmp_path / "abaqus.rpt", text)
    (part,) = (found := result(path)).parts.values()
    assert part.times == approx([0.5, 2, 3])
    assert found["PIA"].worst.risk_history == approx([3.5 * 0.5**10, 0, 3.5])
    assert risk(path, blocks="B-1") == approx(0.5)
    assert "is a mode" in refused(saved(path, text.replace("Increment", "Mode")))
    assert "cut short" in refused(saved(path, text[: text.rindex("200 ")]))


def test_an_abaqus_report_on_a_narrow_page(tmp_path):
    lines = [
        "Field Output Report",
        "Field Output reported at integration points for region: P-1.Region_1",
        *("  Element   Int     IVOL    S.S11    S.S22", "    Label    Pt   @Loc 1", "-" * 42),
        *("    S.S33    S.S12    S.S13    S.S23", "   @Loc 1", "-" * 36),
        *("        7     1       2.     200.       0.", "      -5.       0.       0.       0."),
        *("        7     2       3.       0.       0.", "     200.       0.       0.       0."),
    ]
    assert risk(saved(tmp_path / "a.rpt", "\r".join(lines)), blocks="P-1") == approx(5)


def test_an_abaqus_csv_with_steps_and_parts(tmp_path):
    frames = [
        ("Z", 9, "1.000", 100),
        ("Z", 10, "2.000", 200),
        ("A", 0, "0.000", 200),
        ("A", 1, "1.000", 0),
    ]
    rows = [
        f"job.odb,{step},Increment {n}: Step Time = {time},{part},1,1,{part}x,2,{xx},0,0,0,0,0\n"
        for step, n, time, xx in frames
        for part in "PQ"
    ]
    head = "ODB Name,Step,Frame,Part Instance Name,Element Label,IntPt,Material Name,IVOL"
    found = result(saved(tmp_path / "a.csv", f"{head},{HEAD}\n" + "".join(rows)))
    assert found.parts["a"].times == approx([1, 2, 2, 3])
    assert found["PIA"].worst.risk_history == approx([2**-8, 4, 4, 0])
    assert "materials (Px, Qx)" in " ".join(found.warnings)


def test_ansys_pages_of_rows_columns_and_steps(tmp_path):
    def page(names, rows):
        status = "    STAT" + "     CURRENT" * len(names.split())
        body = "".join(f"{e:8d}" + "".join(f"{x:12.5E}" for x in row) + "\n" for e, row in rows)
        banner = " 00000000  VERSION=LINUX x64  10:00:00  JAN 05, 2026 CP=  0.5"
        title = " ***** POST1 ELEMENT TABLE LISTING *****"
        return f"1\n{banner}\n{title}\n\n{status}\n    ELEM {names}\n{body}\n"

    text = ""
    for xx in (100, 200):
        text += "".join(page("VOLU SX SY", [(e, (e, xx, -50))]) for e in (1, 2))
        text += page("SZ SXY SYZ SXZ", [(2, (-1, 0, 0, 0)), (1, (-1, 0, 0, 0))])
        text += " MINIMUM VALUES\n ELEM  1  1  1  1\n VALUE  0.0  0.0  0.0  0.0\n"
    path = saved(tmp_path / "PRETAB.lis", text)
    assert result(path)["PIA"].worst.risk_history == approx([3 * 0.5**10, 3])
    assert "cut short" not in said(path)
    assert "cut short" in said(saved(path, text[: text.rindex(" MINIMUM")]))
    assert "ETABLE,REFL" in said(saved(path, text.replace("CURRENT\n", "PREVIOUS\n")))


@pytest.mark.parametrize("gap", [",", " ", "     "])
def test_comsol_with_a_set_of_columns_for_each_time(tmp_path, gap):
    names = [
        "meshvol (m^3)",
        "T (degC)",
        *(f"solid.s{c} (N/m^2)" for c in ("x", "y", "z", "xy", "xz", "yz")),
    ]
    head = ["X", "Y", "Z", *(f"{name} @ t={t}, p=3" for t in (0, 7.5) for name in names)]
    row = [0, 0, 0, *(x for xx in (1e8, 2e8) for x in (2e-9, 800, xx, 0, 0, 0, 0, 0))]
    text = (
        f"% Model: a.mph\n% Version: COMSOL 6.1\n% Nodes: 2\n% Length unit: m\n% {gap.join(head)}\n"
    )
    found = result(saved(tmp_path / "c.txt", text + gap.join(map(str, row))), material="SiC")["PIA"]
    assert (found.risk, found.worst.time) == (approx(2 * (200 / 467) ** 10.7), 7.5)
    assert "1 of its 2 rows" in said(tmp_path / "c.txt")
