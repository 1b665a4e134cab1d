"""A fitted material between its test temperatures."""

import numpy as np
import pytest
from fitting_support import BAR, bar_volume, bent_bar, exact_bars, pia
from relative import approx
from support import ROOT, refusal

import srlife_ceramics as sc
from srlife_ceramics.fitting import Campaign

#: Written by the first release, from the same bars as `material`.
STORED = ROOT / "tests/stored/material_format_1_two_temperatures.xml"


def material(hot=400):
    strengths = np.r_[exact_bars(6, 400), exact_bars(15, hot)]
    return Campaign.of(strengths, temperatures=np.repeat([300, 1300], 30), specimen=BAR).material()


@pytest.mark.parametrize("temperature", [300, 337, 800, 1111, 1300])
def test_the_bar_keeps_its_strength(temperature):
    """Analytic: at its characteristic strength, a bar has a risk of 1."""
    share = (temperature - 300) / 1000
    strength = 400 - 100 * share
    made = material(hot=300)
    assert pia(bent_bar([strength], temperature=temperature), made).risk == approx(1, rel=3e-4)
    half = pia(bent_bar([strength / 2], temperature=temperature), made).risk
    assert half == approx(0.5 ** (6 + 9 * share), rel=3e-4)


def test_a_file_of_format_1_is_mended_from_its_specimens(tmp_path):
    assert pia(bent_bar([400], temperature=800), STORED).risk == approx(1, rel=3e-4)
    damaged = tmp_path / "damaged.xml"
    damaged.write_text(STORED.read_text().replace(' depth="3"', ""))
    assert "<specimen> is damaged" in refusal("demo", "--material", damaged)


def test_srlife_reads_the_same(srlife, tmp_path):
    sc.write_material(material(), tmp_path / "m.xml")
    theirs = srlife.materials.CeramicMaterial.load(str(tmp_path / "m.xml"), "base")
    heat = np.linspace(300, 1300, 77)
    m = theirs.modulus_vol(heat)
    assert bar_volume(m) * (400 / theirs.strength_vol(heat)) ** m == approx(1, rel=3e-4)
    assert sc.load_material(tmp_path / "m.xml").volume == material().volume
