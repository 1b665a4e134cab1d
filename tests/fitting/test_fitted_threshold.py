"""The three-parameter fit as a material. All strengths are simulated."""

import numpy as np
import pytest
from fitting_support import BAR, BAR_FLAGS, bars, bent_bar, pia, write_table
from relative import approx
from scipy import optimize, stats
from support import refusal, run

import srlife_ceramics as sc
from srlife_ceramics.fitting import Campaign

SHIFTED = 200 + bars(n=60, m=3, strength=150)


def bar_risk(peak, m, scale, threshold):
    """Analytic: only the part over the threshold counts, in depth and along the outer spans."""
    share = np.maximum(1 - threshold / peak, 0) / (m + 1)
    return 6 * share * (20 + 20 * share) * (np.maximum(peak - threshold, 0) / scale) ** m


def test_in_tension_the_material_has_the_strengths_own_law(tmp_path):
    """Independent: SciPy."""
    m, threshold, strength = stats.weibull_min.fit(SHIFTED, 3, loc=190, scale=150)
    path, xml = write_table(tmp_path / "t.csv", "Strength", SHIFTED), tmp_path / "m.xml"
    rod = "--specimen", "tension", "--width", 4, "--depth", 3, "--span", 10
    outcome = run("fit", path, *rod, "--three-parameter", "-o", xml)
    expected = m, strength * 120 ** (1 / m), threshold
    assert sc.load_material(xml).volume.at(None)[:3] == approx(expected, rel=1e-4)
    assert f"threshold {threshold:.4g} MPa" in outcome.stdout and "riskless" in outcome.stderr
    assert "has a threshold" in refusal("demo", "--material", xml, "--confidence", 0.9)
    assert "--unbiased" in refusal("fit", path, *rod, "--three-parameter", "--unbiased", "-o", xml)


def test_in_bending_the_fit_goes_through_the_stress_field():
    """Independent."""

    def cost(x):
        slope = (bar_risk(SHIFTED + 1e-3, *x) - bar_risk(SHIFTED - 1e-3, *x)) / 2e-3
        return np.sum(bar_risk(SHIFTED, *x) - np.log(slope + 1e-300))

    options = {"xatol": 1e-4, "fatol": 1e-9, "maxfev": 4000}
    expected = optimize.minimize(cost, [2, 700, 190], method="Nelder-Mead", options=options).x
    material = Campaign.of(SHIFTED, specimen=BAR).material(three_parameter=True)
    assert material.volume.at(None)[:3] == approx(expected, rel=5e-3)
    assert pia(bent_bar([350]), material).risk == approx(bar_risk(350, *expected), rel=5e-3)
    assert pia(bent_bar([350]), material).risk == approx(1, rel=0.25)


def test_between_temperatures_the_bar_keeps_its_strength(srlife, tmp_path):
    strengths, heat = np.r_[SHIFTED, 100 + bars(1, 60, 6, 200)], np.repeat([300, 1300], 60)
    made = Campaign.of(strengths, temperatures=heat, specimen=BAR).material(three_parameter=True)
    sc.write_material(made, tmp_path / "m.xml")
    theirs = srlife.materials.CeramicMaterial.load(str(tmp_path / "m.xml"), "base")

    def strength(t):
        values = theirs.modulus_vol(t), theirs.strength_vol(t), theirs.threshold_vol(t)
        return optimize.brentq(lambda peak: bar_risk(peak, *values) - 1, 1, 1000)

    assert strength(550) == approx(0.75 * strength(300) + 0.25 * strength(1300), rel=2e-4)


@pytest.mark.parametrize(
    ("strengths", "words"),
    [(600 - bars(m=1.5, strength=60), "threshold is 0"), (bars(4, m=6) + 60, "as well with none")],
)
def test_a_threshold_that_the_bars_do_not_call_for(strengths, words):
    assert words in " ".join(
        Campaign.of(strengths, specimen=BAR).material(three_parameter=True).caveats
    )


def test_no_maximum_is_refused(tmp_path):
    path = write_table(tmp_path / "t.csv", "Strength", 300 + bars(m=0.7, strength=30))
    flags = "--three-parameter", "-o", tmp_path / "m.xml"
    assert "no maximum" in refusal("fit", path, "--effective-volume", 10, *flags)
    assert "Give --output" in refusal("fit", path, *BAR_FLAGS, "--three-parameter")
