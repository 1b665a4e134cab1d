"""Each specimen's stress and effective size, against closed forms and plain integration."""

from dataclasses import replace

import numpy as np
import pytest
from fitting_support import BAR, bar_volume, bars, bent_bar, exact_bars, points, write_table
from relative import approx
from scipy.integrate import quad
from support import refusal, run, run_json

import srlife_ceramics as sc
from srlife_ceramics.analysis.specimen import read_specimen
from srlife_ceramics.fitting import Campaign

M = 7.3
DISC = sc.Specimen(
    "ring-on-ring", diameter=36, depth=2, support_diameter=30, load_diameter=12, poisson=0.2
)
RING = sc.Specimen("c-ring", diameter=40, inner_diameter=32, width=6)
TUBE = sc.Specimen("pressurised-tube", diameter=40, inner_diameter=32, span=100, ends="closed")


def flags(specimen):
    named = (f"--{key.replace('_', '-')}={value}" for key, value in specimen.pairs()[1:])
    return "--specimen", specimen.kind, *named


def history(principal, volumes):
    stress = np.zeros((np.size(volumes), 6))
    stress[:, : len(principal)] = np.reshape(principal, (len(principal), -1)).T
    return sc.StressHistory.from_arrays(stress, np.ravel(volumes))


@pytest.mark.parametrize(
    ("specimen", "stress", "volume", "area"),
    [
        (sc.Specimen("tension", width=4, depth=3, span=30), 1 / 12, 360, 420),
        (sc.Specimen("tension", diameter=6, span=30), 1 / (9 * np.pi), 270 * np.pi, 180 * np.pi),
        (BAR, 30 / 36, bar_volume(M), 40 * (3 + 4 * (M + 1)) * (M + 2) / (2 * (M + 1) ** 2)),
        (
            sc.Specimen("three-point", width=4, depth=3, span=40),
            60 / 36,
            480 / (2 * (M + 1) ** 2),
            40 * (3 + 4 * (M + 1)) / (M + 1) ** 2,
        ),
    ],
)
def test_bars(specimen, stress, volume, area):
    """Published: the stresses of ASTM C1161, and the sizes of ASTM C1683."""
    assert specimen.stress(100) == approx(100 * stress)
    for kind, size in (("volume", volume), ("surface", area)):
        assert specimen.effective_size(M, kind) == approx(size)
        assert specimen.spectrum(kind).size(M) == approx(size, rel=1e-5)


def test_a_given_size(tmp_path):
    """Analytic."""
    path = write_table(tmp_path / "t.csv", "Strength", exact_bars(10, 400))
    assert run_json("fit", path, "--effective-volume", 1024)["scale"] == approx(800)
    found = run_json("fit", path, "--effective-area", 3**10, "--flaws", "surface")
    assert found["scale"] == approx(1200)


def disc_stresses(r, nu=0.2, a=15, b=6, edge=18):
    """Timoshenko's moments for a ring load, times 6 / h^2, with the overhang's edge moment."""
    spread = (1 - nu) * (a * a - b * b) / 2
    if r > a:
        terms = spread * (1 / edge**2 - 1 / r**2), spread * (1 / edge**2 + 1 / r**2)
    else:
        r = max(r, b)
        base = (1 + nu) * np.log(a / r) + spread * (1 / edge**2 - 1 / a**2)
        terms = (
            base + (1 - nu) * b * b / 2 * (1 / r**2 - 1 / a**2),
            base + (1 - nu) * (1 - b * b / 2 * (1 / r**2 + 1 / a**2)),
        )
    return 3 / (2 * np.pi * 4) * np.array(terms)


@pytest.mark.parametrize("m", [2, M, 60])
def test_ring_on_ring(m):
    """Published: the stress of ASTM C1499. Independent: the integral over both faces."""
    peak = 3 / (2 * np.pi * 4) * (0.8 * (900 - 144) / (2 * 36**2) + 1.2 * np.log(30 / 12))
    assert DISC.stress(1) == approx(peak)

    def ring(r):
        return 2 * np.pi * r * np.sum(np.abs(disc_stresses(r) / peak) ** m)

    faces = quad(ring, 0, 18, points=[6, 15], limit=200)[0]
    rim = 2 * np.pi * 18 * (disc_stresses(18)[1] / peak) ** m / (m + 1)
    assert DISC.effective_size(m) == approx(faces / (m + 1), rel=2e-4)
    assert DISC.effective_size(m, "surface") == approx(faces + rim, rel=2e-4)


def test_the_c_ring():
    """Independent: Winkler's curved beam from its moment and its normal force."""
    area, neutral = 24, 4 / np.log(20 / 16)

    def hoop(r):
        return 18 * (r - neutral) / (area * (18 - neutral) * r) - 1 / area

    assert RING.stress(1) == approx(hoop(20))
    around = quad(lambda angle: np.cos(angle) ** M, -np.pi / 2, np.pi / 2)[0]
    side = around * quad(lambda r: r * max(hoop(r) / hoop(20), 0) ** M, 16, 20)[0]
    assert RING.effective_size(M) == approx(6 * side, rel=1e-5)
    assert RING.effective_size(M, "surface") == approx(2 * side + 6 * 20 * around, rel=1e-5)
    assert RING.doubts() == [] and "axial" in replace(RING, width=9).doubts()[0]


def lame(radius, closed):
    mean = 16**2 / (20**2 - 16**2)
    return np.array(
        [mean * (1 + 400 / radius**2), mean * closed + 0 * radius, mean * (1 - 400 / radius**2)]
    )


@pytest.mark.parametrize("ends", ["open", "closed"])
@pytest.mark.parametrize("criterion", ["PIA", "MTS_PSF", "CSE_GF", "SMM_PSF"])
def test_a_tube_gets_its_risk_back_by_each_criterion(ends, criterion):
    """Independent: Lame's field through `assess`, at the characteristic strength."""
    tube = replace(TUBE, ends=ends, criterion=criterion, poisson=0.2, c_bar=0.9)
    radius, widths = points(16, 20)
    field = lame(radius, ends == "closed") * 300 / lame(16, 0)[0]
    assert tube.stress(1) == approx(lame(16, 0)[0])
    material = sc.Material.constant(M, tube.scale(300, M), poisson=0.2, c_bar=0.9)
    part = history(field, 200 * np.pi * radius * widths)
    found = sc.assess(part, material, criteria=criterion, shear_sensitive=True)
    assert found[criterion].risk == approx(1, rel=5e-4)


def test_a_tubes_walls():
    """Analytic: for WNTSA, the mean of the normal stress's power over the angles in the wall."""

    def wall(radius):
        hoop, axial, _ = lame(radius, 1) / lame(16, 1)[0]
        mean = quad(lambda a: (hoop * np.cos(a) ** 2 + axial * np.sin(a) ** 2) ** M, 0, np.pi)[0]
        return (
            200 * np.pi * radius * mean / quad(lambda a: np.abs(np.cos(a)) ** (2 * M), 0, np.pi)[0]
        )

    tube = replace(TUBE, criterion="PIA+WNTSA")
    assert tube.effective_size(M, "surface") == approx(wall(16) + wall(20), rel=1e-5)
    assert tube.effective_size(M) == TUBE.effective_size(M)


@pytest.mark.parametrize(
    ("specimen", "heading", "per_unit"),
    [
        (DISC, "Load (kN)", 1000),
        (RING, "Peak", 1),
        (TUBE, "Burst pressure (bar)", 0.1),
        (TUBE, "p", 1),
    ],
)
def test_loads_work_for_every_kind(tmp_path, specimen, heading, per_unit):
    loads = exact_bars(10, 400) / specimen.stress(per_unit)
    found = run_json(
        "fit", write_table(tmp_path / "t.csv", heading, loads), *flags(specimen), "--loads"
    )
    assert found["characteristic_strength"] == approx(400)
    assert found["effective_size"] == approx(specimen.effective_size(10))


def test_a_walls_thickness_gives_the_bore(tmp_path):
    path = write_table(
        tmp_path / "t.csv", "Pressure (MPa),OD (mm),Wall thickness (mm)", bars() / 5, 40, 4
    )
    campaign = sc.fit_file(path, specimen=sc.Specimen(TUBE.kind, span=100, ends="closed"))
    assert campaign.specimen == TUBE and campaign.fit.strengths == approx(TUBE.stress(bars() / 5))
    assert "pressures, not strengths" in sc.fit_file(path).warnings[0]
    assert "not how a c-ring specimen is loaded" in refusal("fit", path, *flags(RING))
    assert "disagrees with the wall" in refusal(
        "fit", path, *flags(replace(TUBE, inner_diameter=36))
    )


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (flags(replace(DISC, poisson=None)), "Give --poisson"),
        (flags(replace(TUBE, ends=None)), "--ends open or closed"),
        ((*flags(DISC), "--load-diameter", 30), "shorter than the support diameter"),
        ((*flags(TUBE), "--criterion", "SMM_PSF", "--poisson", 0.2), "Shetty's constant"),
        ((*flags(RING), "--criterion", "PIA"), "has no criterion"),
        ((*flags(RING), "--symmetry", 2), "describe a --specimen-file"),
    ],
)
def test_incomplete_specimens(tmp_path, given, cause):
    assert cause in refusal("fit", write_table(tmp_path / "t.csv", "Strength", bars()), *given)


def test_another_criterion_than_the_fits_is_warned_of(tmp_path):
    path, xml = write_table(tmp_path / "t.csv", "Strength", bars()), tmp_path / "m.xml"
    assert (
        "by MTS_PSF"
        in run("fit", path, *flags(replace(DISC, criterion="mts_psf")), "-o", xml).stdout
    )
    material = sc.load_material(xml)
    assert material.poisson == 0.2 and material.cautions(["volume"], ["MTS_PSF"]) == []
    (note,) = material.cautions(["volume"], ["PIA", "MTS_PSF"])
    assert "by way of MTS_PSF, and do not hold for PIA." in note
    assert Campaign.of(bars(), specimen=RING).material().cautions(["volume"], ["CSE_GF"]) == []
    with pytest.raises(sc.InputError, match="differ in poisson"):
        Campaign.of(bars(), specimen=DISC).material(poisson=0.3)


def test_a_finite_element_specimen(tmp_path):
    """Published: the bar's effective volume. The file holds a quarter of it, under 120 N."""
    bar, model, xml = bent_bar([100]), tmp_path / "bar.csv", tmp_path / "m.xml"
    columns = bar.stress[0][0, :, 0] * 1e6, 0, 0, 0, 0, 0, bar.volumes / 4
    write_table(model, "sxx,syy,szz,syz,sxz,sxy,volume", *columns)
    loads = write_table(tmp_path / "t.csv", "Load (N)", 1.2 * exact_bars(10, 400))
    given = "--specimen-file", model, "--symmetry", 4, "--stress-unit", "Pa"
    assert "--model-load" in refusal("fit", loads, *given)
    found = run_json("fit", loads, *given, "--model-load", 120, "-o", xml)
    assert found["scale"] == approx(400 * bar_volume(10) ** 0.1, rel=1e-5)
    kept = sc.Specimen.of_sample(sc.load_material(xml).volume.samples[0], "volume")
    assert kept.effective_size(M) == approx(bar_volume(M), rel=0.03)

    strengths = write_table(tmp_path / "t.csv", "Strength", exact_bars(10, 400))
    found = run_json("fit", strengths, *given, "--model-stress", 100)
    assert found["effective_size"] == approx(bar_volume(10), rel=1e-5)
    assert "--model-stress" in " ".join(run_json("fit", strengths, *given)["warnings"])
    later = read_specimen(bent_bar([-300, 200, 100]), stress=200, criterion="CSE_GF")
    assert later.criterion == "CSE_GF" and later.effective_size(M) == approx(
        bar_volume(M), rel=1e-4
    )


def test_a_solved_bar_has_the_sizes_of_beam_theory(shared):
    """Analytic: CalculiX's quarter of a bar has the risks 686.26 and 5,376 for s0 = 200."""
    options = sc.ReadOptions(symmetry_planes=["x=0", "z=0"])
    path = shared / "finite_elements/bar.frd"
    bar = read_specimen(path, stress=200, flaws="both", symmetry=4, read_options=options)
    assert bar.effective_size(10) == approx(686.26, rel=0.02)
    assert bar.effective_size(10, "surface") == approx(5376, rel=0.02)


def test_the_peak_of_a_solved_bar_is_on_its_surface(shared):
    """Analytic: beam theory's peak is 300 MPa, and the points inside the bar stay 4% below it."""
    options = sc.ReadOptions(symmetry_planes=["x=0", "z=0"])
    path = shared / "finite_elements/bar.frd"
    bar = read_specimen(path, load=1, flaws="both", symmetry=4, read_options=options)
    assert bar.stress(1) == approx(300, rel=0.02)
