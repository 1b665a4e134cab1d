"""The real CalculiX, from deck to risk."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from reading_support import codes, refused, result, risk, said, saved
from relative import approx
from scipy.integrate import quad

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")

QUAD = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
HEX = [(*p, z) for corners in (QUAD[:4], QUAD[4:]) for z in (0, 2) for p in corners]
HEX += [(*p, 1) for p in QUAD[:4]]
TET = [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2)]
TET += [(1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1)]
TRIANGLE = [(0, 0), (2, 0), (0, 2), (1, 0), (1, 1), (0, 1)]
WEDGE = [(*p, z) for corners in (TRIANGLE[:3], TRIANGLE[3:]) for z in (0, 2) for p in corners]
WEDGE += [(*p, 1) for p in TRIANGLE[:3]]
OUTPUT = "*NODE FILE\nNT\n*EL FILE\nS\n*EL PRINT,ELSET=ALL\nS,EVOL\n"
E = 4e5


def solve(folder, kind, cells, steps, output=OUTPUT):
    """`cells` are lists of positions. Each of the `steps` is a function of {position: node}."""
    nodes = {p: i for i, p in enumerate(dict.fromkeys(p for cell in cells for p in cell), 1)}
    deck = "*NODE,NSET=EVERY\n" + "".join(
        f"{i},{','.join(map(str, p))}\n" for p, i in nodes.items()
    )
    deck += f"*ELEMENT,TYPE={kind},ELSET=ALL\n"
    for number, cell in enumerate(cells, 1):
        words = [str(number), *(str(nodes[p]) for p in cell)]
        deck += ",\n".join(",".join(words[i : i + 16]) for i in range(0, len(words), 16)) + "\n"
    deck += (
        f"*MATERIAL,NAME=C\n*ELASTIC\n{E},0\n*DENSITY\n3e-9\n*SOLID SECTION,ELSET=ALL,MATERIAL=C\n"
    )
    deck += "*INITIAL CONDITIONS,TYPE=TEMPERATURE\nEVERY,1073.15\n"
    deck += "".join(f"*STEP\n{step(nodes)}{output}*END STEP\n" for step in steps)
    saved(folder / "job.inp", deck)
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
    (folder / "job.inp").rename(folder / "kept.inp")
    return folder / "job.frd", folder / "job.dat"


def stretched(stress):
    def step(nodes):
        moves = (f"{i},1,1,{p[0] * stress / E:.9f}\n{i},2,3,0\n" for p, i in nodes.items())
        return "*STATIC\n*TEMPERATURE\nEVERY,1073.15\n*BOUNDARY\n" + "".join(moves)

    return step


def pressed(nodes):
    held = "".join(f"{i},2,2\n" for p, i in nodes.items() if p[1] == 0)
    return f"*STATIC\n*BOUNDARY\n{held}*DLOAD\n1,P4,40\n"


def lame(r):
    """The risk per mm^3 in a tube of radii 8 and 10 mm under 40 MPa."""
    return (40 * 64 / 36 * (1 + 100 / r**2) / 200) ** 10


RING = [[(8 + (2 * i + x) / 16, y) for x, y in QUAD] for i in range(16)]
RING_RISK = quad(lambda r: 4 * np.pi * r * lame(r), 8, 10)[0]


@pytest.mark.parametrize(
    ("kind", "cell", "volume"),
    [
        *[("C3D8", HEX[:8], 8), ("C3D20", HEX, 8), ("C3D20R", HEX, 8), ("C3D10", TET, 4 / 3)],
        *[("C3D4", TET[:4], 4 / 3), ("C3D6", WEDGE[:6], 4), ("C3D15", WEDGE, 4)],
    ],
)
def test_every_step_of_every_solid(tmp_path, kind, cell, volume):
    """Analytic. CalculiX extrapolates to the nodes with four-digit weights, giving 200.028."""
    frd, dat = solve(tmp_path, kind, [cell], [stretched(200), stretched(100)])
    for path, tolerance in ((frd, 2e-3), (dat, 1e-6)):
        found = result(path)["PIA"].worst.risk_history
        assert found == approx([volume, volume * 0.5**10], rel=tolerance)
    assert risk(frd, material="SiC") == approx(volume * (200 / 467) ** 10.7, rel=2e-3)


@pytest.mark.parametrize(
    "output",
    [OUTPUT, OUTPUT.replace("NODE FILE", "NODE FILE,OUTPUT=3D"), "*ELEMENT OUTPUT\nS\n"],
    ids=["section", "wedge", "binary"],
)
def test_an_axisymmetric_tube(tmp_path, output):
    """Analytic: Lame. CalculiX's nodal stresses are good to about 0.05%, which m multiplies."""
    frd, dat = solve(tmp_path, "CAX8", RING, [pressed], output)
    assert risk(frd) == approx(RING_RISK, rel=6e-3)
    walls = 4 * np.pi * (8 * lame(8) + 10 * lame(10))
    assert risk(frd, flaws="surface") == approx(walls + RING_RISK, rel=6e-3)
    if "PRINT" in output:
        assert [risk(dat), risk(dat, symmetry=180)] == approx([RING_RISK] * 2, rel=2e-3)
        assert "symmetry-counts-wedges" in codes(dat, symmetry=180) - codes(dat, symmetry=179)
    assert ("symmetry-counts-wedges" in codes(frd, symmetry=180)) == ("3D" in output)


def test_one_point_rings_are_known_by_their_deck(tmp_path):
    frd, dat = solve(tmp_path, "CAX4R", [cell[:4] for cell in RING], [pressed])
    assert "1/180" in said(dat)
    assert risk(dat, axisymmetric=True) == approx(RING_RISK, rel=0.01)
    deck = (tmp_path / "kept.inp").rename(tmp_path / "job.inp")
    assert risk(dat) == approx(RING_RISK, rel=0.01)
    assert risk(frd) == approx(RING_RISK, rel=0.02)
    assert str(deck) in result(dat).inputs


def test_plane_models_modes_and_cut_files(tmp_path):
    frd, _ = solve(tmp_path, "CPS8", RING, [lambda nodes: pressed(nodes) + "*BOUNDARY\n2,1,1\n"])
    assert "unless it is axisymmetric" in refused(frd)

    def vibrating(nodes):
        return "*FREQUENCY\n2\n*BOUNDARY,OP=NEW\n" + "".join(f"{i},1,3\n" for i in range(1, 5))

    frd, dat = solve(tmp_path, "C3D20", [HEX], [stretched(200), vibrating])
    assert risk(frd) == approx(8, rel=2e-3)
    assert "modes were left out" in said(frd)
    assert "modes" in refused(dat)
    assert "truncated" in refused(saved(frd, frd.read_bytes()[:-300]))


def run(folder, deck):
    saved(folder / "job.inp", deck)
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
    return folder / "job.frd", folder / "job.dat"


def bar(*steps):
    """A cube of 8 mm^3. Each step is the rest of its *STEP line and its procedure, and a pull."""
    nodes = "".join(f"{i},{x},{y},{z}\n" for i, (x, y, z) in enumerate(HEX[:8], 1))
    return (
        f"*NODE\n{nodes}*ELEMENT,TYPE=C3D8,ELSET=ALL\n1,1,2,3,4,5,6,7,8\n*MATERIAL,NAME=C\n"
        f"*ELASTIC\n{E},0\n*DENSITY\n3e-9\n*SOLID SECTION,ELSET=ALL,MATERIAL=C\n"
        "*BOUNDARY\n1,1,3\n4,1,3\n5,1,3\n8,1,3\n"
    ) + "".join(
        f"*STEP{start}\n"
        + (f"*DLOAD\n1,P4,{-pull}\n" if pull else "")
        + "*EL FILE\nS\n*EL PRINT,ELSET=ALL\nS,EVOL\n*END STEP\n"
        for start, pull in steps
    )


@pytest.mark.parametrize("output", ["*EL FILE", "*ELEMENT OUTPUT"], ids=["text", "binary"])
def test_every_layer_of_a_composite_shell(tmp_path, output):
    """Analytic: a plate of 2 x 2 x 1 mm under a uniform 200 MPa."""
    nodes = "".join(f"{i},{x},{y},0\n" for i, (x, y) in enumerate(QUAD, 1))
    deck = (
        f"*NODE\n{nodes}*ELEMENT,TYPE=S8R,ELSET=ALL\n1,1,2,3,4,5,6,7,8\n"
        f"*MATERIAL,NAME=C\n*ELASTIC\n{E},0\n"
        "*SHELL SECTION,ELSET=ALL,COMPOSITE\n0.1,,C\n0.8,,C\n0.1,,C\n"
        "*BOUNDARY\n1,1,6\n4,1,6\n8,1,6\n*STEP\n*STATIC\n*BOUNDARY\n"
        + "".join(f"{i},1,1,{400 / E}\n" for i in (2, 3, 6))
        + f"{output}\nS\n*END STEP\n"
    )
    frd, _ = run(tmp_path, deck)
    assert result(frd).source["extent"]["volume"] == approx(4)
    assert risk(frd) == approx(4, rel=2e-3)
    assert "layer-materials" not in codes(frd)
    metal = "*MATERIAL,NAME=M\n*ELASTIC\n2e5,0\n*SHELL"
    run(tmp_path, deck.replace("*SHELL", metal).replace("0.8,,C", "0.8,,M"))
    assert "layer-materials" in codes(frd)


def test_a_perturbation_step_on_a_preload_is_refused(tmp_path):
    deck = bar(("\n*STATIC", 100), (", perturbation\n*STATIC", 50))
    for path in run(tmp_path, deck):
        assert "step 2 of" in refused(path)
    saved(tmp_path / "all.inp", deck)
    saved(tmp_path / "job.inp", "*Include, input=all.inp\n")
    assert "perturbation step" in refused(tmp_path / "job.frd")
    (tmp_path / "job.inp").unlink()
    for name in ("job.frd", "job.dat"):
        assert "maybe-perturbation" in codes(tmp_path / name)


def test_a_perturbation_step_with_no_preload_is_a_load(tmp_path):
    """Analytic."""
    for path in run(tmp_path, bar((",PERTURBATION\n*STATIC", 200))):
        assert risk(path) == approx(8, rel=2e-3)


def test_complex_modes_are_left_out(tmp_path):
    """Analytic. CalculiX writes a complex mode as it does a real one, but as a step of type 3."""
    frd, _ = run(tmp_path, bar(("\n*STATIC", 200), (",PERTURBATION\n*FREQUENCY\n2", 0)))
    text, count = re.subn(r"2( +\d+)MODAL", r"3\1     ", frd.read_text())
    assert count
    assert risk(saved(frd, text)) == approx(8, rel=2e-3)
    assert "modes-left-out" in codes(frd)


def test_time_that_starts_again(tmp_path):
    """Analytic."""
    for path in run(tmp_path, bar(("\n*STATIC", 200), ("\n*STATIC,TIME RESET", 100))):
        found = result(path)
        assert found["PIA"].worst.risk_history == approx([8, 8 * 0.5**10], rel=2e-3)
        assert found.parts["job"].times == approx([1, 2])
        assert "time-restarts" in codes(path)


@pytest.mark.parametrize("mark", [".", ","])
@pytest.mark.parametrize("digits", [2, 3])
def test_an_frd_as_windows_writes_it(tmp_path, digits, mark):
    """Invariant: the same numbers, printed by another C library."""
    frd, _ = run(tmp_path, bar(("\n*STATIC", 200)))
    expected, text = risk(frd), frd.read_text()
    if digits == 3:
        text = re.sub(r" ?(\d\.\d{5}E[-+])", r"\g<1>0", text)
    assert risk(saved(frd, text.replace(".", mark).replace("\n", "\r\n"))) == approx(expected)


def test_an_frd_with_fewer_elements_than_it_states(tmp_path):
    frd, _ = run(tmp_path, bar(("\n*STATIC", 200)))
    assert "damaged" in refused(saved(frd, re.sub(r"(    3C +)1", r"\g<1>2", frd.read_text())))


def test_a_dat_with_stresses_for_some_of_its_elements(tmp_path):
    _, dat = run(tmp_path, bar(("\n*STATIC", 200)))
    assert "part-of-model" not in codes(dat)
    assert "1 of the 2 elements" in said(saved(dat, dat.read_text() + "         2  8.0E+00\n"))


def test_a_step_with_a_damaged_title_is_not_skipped(tmp_path):
    _, dat = run(tmp_path, bar(("\n*STATIC", 200), ("\n*STATIC", 100)))
    assert "damaged" in refused(saved(dat, dat.read_text().replace(" stresses", "?stresses", 1)))


def test_elements_with_one_integration_point(tmp_path):
    deck = bar(("\n*STATIC", 200))
    assert not codes(run(tmp_path, deck)[0])
    frd, _ = run(tmp_path, deck.replace("C3D8", "c3d8r"))
    assert "C3D8R elements have one integration point" in said(frd)


@pytest.mark.parametrize(("section", "warns"), [("PIPE\n5,1", True), ("RECT\n5,5", False)])
def test_a_hollow_beam(tmp_path, section, warns):
    frd, _ = run(
        tmp_path,
        "*NODE\n1,0,0,0\n2,10,0,0\n3,20,0,0\n*ELEMENT,TYPE=B32R,ELSET=ALL\n1,1,2,3\n"
        f"*MATERIAL,NAME=C\n*ELASTIC\n{E},0\n*BEAM SECTION,ELSET=ALL,MATERIAL=C,SECTION={section}\n"
        "0,1,0\n*BOUNDARY\n1,1,6\n*STEP\n*STATIC\n*BOUNDARY\n3,1,1,0.01\n*EL FILE\nS\n*END STEP\n",
    )
    assert ("beam-as-solid" in codes(frd)) == warns


def test_stresses_in_local_axes(tmp_path):
    turned = "*ORIENTATION,NAME=O1\n0,0,1,1,0,0\n*SOLID SECTION,ORIENTATION=O1,"
    deck = bar(("\n*STATIC", 200)).replace("*SOLID SECTION,", turned)
    frd, dat = run(tmp_path, deck)
    assert not codes(frd) and not codes(dat)
    assert "proof-in-local-axes" in codes(dat, proof=dat)
    swapped = deck.replace("*EL FILE", "*EL FILE, GLOBAL=NO").replace("PRINT", "PRINT,GLOBAL=YES")
    run(tmp_path, swapped)
    assert "local-axes" in codes(frd)
    assert "proof-in-local-axes" not in codes(dat, proof=dat)
