"""Material objects are read through their methods."""

import numpy as np
import pytest
from plugin_support import Ceramic
from relative import approx
from support import point_risks

import srlife_ceramics as sc

HEAT = np.linspace(300, 1350, 37)
METHODS = {
    "modulus_vol": ("volume", "modulus"),
    "strength_vol": ("volume", "scale"),
    "threshold_vol": ("volume", "threshold"),
    "fatigue_Nv": ("volume", "fatigue_n"),
    "fatigue_Bv": ("volume", "fatigue_b"),
    "modulus_surf": ("surface", "modulus"),
    "strength_surf": ("surface", "scale"),
    "threshold_surf": ("surface", "threshold"),
    "fatigue_Ns": ("surface", "fatigue_n"),
    "fatigue_Bs": ("surface", "fatigue_b"),
}


@pytest.mark.parametrize("name", METHODS)
def test_each_method_of_a_subclass_is_followed(srlife, name):
    material = srlife.library.load_damage("SiC", "base")

    def changed(self, T):
        return getattr(super(own, self), name)(T) + 5 + 3 * np.sin(T / 90)

    material.__class__ = own = type("Own", (type(material),), {name: changed})
    read = sc.load_material(material)
    for method, (kind, parameter) in METHODS.items():
        table = getattr(read.populations[kind], parameter)
        assert table.at(HEAT) == approx(getattr(material, method)(HEAT), rel=2e-5)
        assert table.temperatures[0] == 298.15
        assert table.temperatures[-1] == (1366.15 if "fatigue" in method else 1773.15)


def test_constants_and_tables_set_on_an_instance(srlife):
    material = srlife.library.load_damage("SiC", "base")
    material.c_bar, material.nu, material.Bv = (lambda T: 0.82), (lambda T: 0.3), (lambda T: T / 2)
    read = sc.load_material(material)
    assert (read.c_bar, read.poisson) == (0.82, 0.3)
    assert read.volume.fatigue_b.at(HEAT) == approx(HEAT / 2)


@pytest.mark.parametrize(
    "strength",
    [
        pytest.param(lambda T: 700 - 0.25 * T, id="negative when very hot"),
        pytest.param(lambda T: 475.0 if T > 800 else 600.0, id="one temperature at a time"),
        pytest.param(lambda T: np.where(T < 1500, 475, np.nan), id="NaN when hot"),
    ],
)
def test_any_class_with_the_interface(strength):
    """Analytic: 100 MPa uniaxial at 900 K, where each of these is 475."""
    found = point_risks(np.diag([100, 0, 0]), Ceramic(strength_vol=strength), temperature=900)
    assert [found["PIA"], found["WNTSA"]] == approx([(100 / 475) ** 10] * 2, rel=2e-4)


def test_a_formula_is_not_followed_where_it_makes_no_sense():
    with pytest.raises(sc.InputError, match=r"ends at 2799\.15 K"):
        point_risks(np.eye(3), Ceramic(strength_vol=lambda T: 700 - T / 4), temperature=2900)
    with pytest.raises(sc.InputError, match=r"modulus m is 0\.5"):
        sc.load_material(Ceramic(modulus_vol=lambda T: 0.5))


def test_a_method_that_fails_is_named():
    with pytest.raises(sc.InputError, match=r"Ceramic: threshold_vol\(\) fails \(.*'oops'"):
        sc.load_material(Ceramic(threshold_vol=lambda T: T.oops))


def test_assess_refuses_a_constant_that_varies_only_where_it_is_needed():
    material = Ceramic(c_bar=lambda T: 0.8 + T / 2000)
    assert point_risks(np.eye(3) * 100, material, temperature=900, criteria="MTS_PSF")["MTS_PSF"]
    with pytest.raises(sc.InputError, match="no single c_bar"):
        point_risks(np.eye(3), material, temperature=900, criteria="SMM_GF")


def test_register_mends_the_thresholds(registered):
    theirs = sc.load_material(registered.library.load_material("SiC", "base", "cares", "cares")[2])
    for kind, flaws in sc.load_material("SiC:cares").populations.items():
        for name, table in flaws.tables().items():
            assert theirs.populations[kind].tables()[name].at(HEAT) == approx(table.at(HEAT))

    cold, wide = [300, 900], [300, 1500]
    pair = [30, 30]
    made = registered.materials.StandardCeramicMaterial(
        cold, [0, 60], [0, 6], *(wide, pair, pair) * 2, 1.5, 0.2, *(wide, pair, pair) * 2
    )
    assert (made.threshold_vol(600), made.threshold_surf(600)) == approx((30, 3))
    sc.unregister()
    with pytest.raises(ValueError, match="equal in length"):
        registered.library.load_damage("SiC", "cares")
