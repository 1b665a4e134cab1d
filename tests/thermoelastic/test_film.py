"""The film coefficient of each kind of fluid, and the range that each correlation holds in."""

import ht
import numpy as np
import pytest
import unsolved as u
from relative import approx

import srlife_ceramics as sc
from srlife_ceramics.materials.fluids import Coolant
from srlife_ceramics.materials.properties import constant_table


def nusselt(reynolds, prandtl):
    """With a viscosity, a conductivity and a bore of 1."""
    fluid = Coolant(*map(constant_table, (prandtl, 1, 1, 1)))
    return fluid.film(np.array([800.0]), reynolds * np.pi / 4, 0.5).item()


@pytest.mark.parametrize("prandtl", [0.11, 0.7, 5, 100])
@pytest.mark.parametrize("reynolds", [3000, 1e5, 4e6])
def test_an_ordinary_fluid(reynolds, prandtl):
    """Independent: the ht package, with Petukhov's friction factor."""
    friction = (0.79 * np.log(reynolds) - 1.64) ** -2
    assert nusselt(reynolds, prandtl) == approx(
        ht.turbulent_Gnielinski(reynolds, prandtl, friction), rel=1e-12
    )


@pytest.mark.parametrize("prandtl", [0.004, 0.02, 0.09])
@pytest.mark.parametrize("peclet", [200, 3000])
def test_a_liquid_metal(peclet, prandtl):
    """Published: Skupinski's formula, which ht lacks. It lies near Seban and Shimazaki's."""
    found = nusselt(peclet / prandtl, prandtl)
    assert found == approx(4.82 + 0.0185 * peclet**0.827, rel=1e-12)
    assert found == approx(5 + 0.025 * peclet**0.8, rel=0.1)


def test_a_receiver_cooled_by_a_liquid_metal(shared):
    """Independent: a separately written solver."""
    found = sc.assess(shared / "designs/cases/liquid_metal.toml", criteria="PIA")
    assert found["PIA"].worst.risk == approx(1.08e-6, rel=0.01)
    assert max(found.solved.max_temperature.values()) == approx(1075, abs=1)


@pytest.mark.parametrize(
    ("reynolds", "prandtl", "expected"),
    [
        (1e5, 5, None),
        (1e5, 0.005, None),
        (2100, 5, "Reynolds number in tube 0/0 reaches 2.1e+03, but Gnielinski's"),
        (1e5, 0.3, "Prandtl number in tube 0/0 reaches 0.3, but Gnielinski's"),
        (1e5, 0.08, "Prandtl number in tube 0/0 reaches 0.08, but Skupinski's"),
        (1e6, 0.005, "Reynolds number in tube 0/0 reaches 1e+06, but Skupinski's"),
        (8000, 0.005, "Peclet number in tube 0/0 reaches 40, but Skupinski's"),
    ],
)
def test_a_correlation_outside_its_range_is_named(tmp_path, reynolds, prandtl, expected):
    viscosity = 0.01
    values = {"cp": 0.4, "rho": 1e-6, "mu": viscosity, "k": 0.4 * viscosity / prandtl}
    if prandtl < 0.1:
        values["cp"], values["k"] = 0.1, 0.1 * viscosity / prandtl
    tags = "".join(f"<{name}_poly>{x}</{name}_poly>" for name, x in values.items())
    fluid = tmp_path / "fluid.xml"
    fluid.write_text(f'<models><base type="PolynomialThermalFluidMaterial">{tags}</base></models>')
    flow = reynolds * np.pi * (u.R - u.T) * viscosity / 2
    path = u.save(tmp_path / "r.h5", u.tube(None, u.sunlit(0.02), 5), paths=[("0", flow, 800)])
    warnings = sc.assess(path, solve=True, fluid=fluid, criteria="PIA").warnings
    assert [expected in w for w in warnings if w.code == "film-out-of-range"] == [True] * bool(
        expected
    )
