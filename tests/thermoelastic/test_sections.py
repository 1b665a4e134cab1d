"""One section against closed forms and published values."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from relative import approx
from scipy.integrate import quad, solve_bvp
from scipy.optimize import brentq

from srlife_ceramics.materials.properties import Solid, Table, constant_table
from srlife_ceramics.materials.solver_materials import load_substances
from srlife_ceramics.thermoelastic import conduction
from srlife_ceramics.thermoelastic.annulus import Annulus
from srlife_ceramics.thermoelastic.boundary import Pattern
from srlife_ceramics.thermoelastic.conduction import Exchange, Losses
from srlife_ceramics.thermoelastic.elasticity import displacements, solve_sections
from srlife_ceramics.thermoelastic.transient import Stepper

SIC = load_substances("SiC", "SiC", None, flows=False).solid
ONE = np.ones(1)


def solid(k=0.05, youngs=400e3, alpha=5e-6, nu=0.2):
    return Solid(*map(constant_table, (k, 5e4, youngs, alpha)), nu)


def half_cosine(ring):
    shape = np.maximum(np.cos(np.arange(720) * np.pi / 360), 0)
    return Pattern.of(ONE, ONE, shape[None, :, None]).on(ring)


def temperature(ring, material, *sides):
    return material.potential.inverse(
        ring.to_angles(conduction.steady_potential(ring, material, sides))
    )


def holms(nodes):
    ring = Annulus(4, 12, 4, True, nodes)
    r, angle = ring.radii, ring.angles[:, None]
    field = 277.78 * np.log(r / 4) / np.log(3) + 555.56 * 12 * (r * r - 16) * np.cos(angle) / (
        128 * r
    )
    steel = solid(youngs=17.5e6, alpha=14.4e-6, nu=0.3)
    return solve_sections(ring, steel, 1000 + field[..., None], 0 * ONE, True).hoop[0, [0, -1], 0]


def test_holms_thick_cylinder_and_its_convergence():
    """Published: Holms, NACA 1952, in psi. The error falls geometrically with the nodes."""
    assert holms(12) == approx([126_988, -53_012], rel=3e-5)
    errors = [np.abs(holms(n) - holms(16)).max() for n in (4, 6, 8)]
    assert errors[0] > 10 * errors[1] > 100 * errors[2]


@pytest.mark.parametrize(
    ("film", "hoop", "axial"), [(9613, -101.0, -389.5), (43_403, -110.3, -251.9)]
)
def test_logies_steel_tube(film, hoop, axial):
    """Published: nashTubeStress's values for Logie, Pye and Coventry 2018. A closed form is 0.3%
    larger.
    """
    ring, steel = Annulus(30.098 / 2, 33.4 / 2, 32, True, 8), solid(0.02, 165e3, 18.5e-6, 0.31)
    inner = Exchange(fluid=723.15 * ONE, film=film * 1e-6 * ONE)
    outer = Exchange(0.968 * 0.85 * half_cosine(ring), losses=Losses(0.87, 30e-6, 293.15, True))
    found = solve_sections(ring, steel, temperature(ring, steel, inner, outer), 0 * ONE, True)
    assert [found.hoop[0, -1, 0] / hoop, found.axial[0, -1, 0] / axial] == approx(
        [1.003] * 2, abs=0.003
    )


def test_lame():
    """Analytic."""
    ring = Annulus(10, 20, 2, True, 10)
    found = solve_sections(ring, SIC, np.full((3, 10, 1), 900.0), 30 * ONE, True)
    assert found.hoop[0, :, 0] == approx(10 * (1 + 400 / ring.radii**2))
    assert found.radial[0, :, 0] == approx(10 * (1 - 400 / ring.radii**2), abs=1e-6)
    assert found.axial == approx(0, abs=1e-6)


def test_a_stiffness_and_an_expansion_that_vary():
    """Independent: the displacement equation of a long cylinder, by collocation."""
    soft = replace(
        SIC, youngs_modulus=Table.from_rows(np.array([300, 1300]), np.array([400e3, 200e3]))
    )
    ring, nu = Annulus(10, 14, 2, True, 16), SIC.poisson

    def kelvin(r):
        return 600 + 100 * (r - 10)

    def stresses(r, u, radial):
        youngs = soft.youngs_modulus(kelvin(r))
        swell = (1 + nu) * (soft.strain(kelvin(r)) - soft.strain(800))
        hoop = (youngs * (u / r - swell) / (1 + nu) + nu * radial) / (1 - nu)
        return hoop, swell + (1 + nu) * ((1 - nu) * radial - nu * hoop) / youngs

    def slopes(r, y):
        hoop, strain = stresses(r, y[0] / 1e4, y[1])
        return [1e4 * strain, (hoop - y[1]) / r]

    r = np.linspace(10, 14, 200)
    exact = solve_bvp(slopes, lambda a, b: [a[1] + 20, b[1]], r, np.zeros((2, 200)), tol=1e-4).sol(
        ring.radii
    )
    field = np.broadcast_to(kelvin(ring.radii)[:, None], (3, 16, 1))
    found = solve_sections(ring, soft, field, 20 * ONE, True)
    assert found.hoop[0, :, 0] == approx(
        stresses(ring.radii, exact[0] / 1e4, exact[1])[0], abs=0.15
    )


def test_conduction_with_a_conductivity_that_varies():
    """Analytic: the integral of k across the wall is the heat per radian times ln(b / a)."""
    ring = Annulus(15, 20, 2, True, 8)
    inner, outer = Exchange(fluid=400 * ONE, film=0.02 * ONE), Exchange(np.full((3, 1), 3.0))
    bore = 400 + 3 * 20 / 15 / 0.02
    skin = brentq(
        lambda t: quad(SIC.conductivity, bore, t, limit=200, epsabs=1e-5)[0] - 60 * np.log(20 / 15),
        bore,
        2000,
    )
    assert temperature(ring, SIC, inner, outer)[0, [0, -1], 0] == approx([bore, skin], abs=0.01)


@given(st.integers(0, 99))
def test_energy_and_force_balance_and_turning(seed):
    """Invariants, for a rough flux with no symmetry and losses all round."""
    rng, ring = np.random.default_rng(seed), Annulus(18, 20, 16, False, 9)
    light = 0.4 + ring.waves(ring.angles)[:, [1, 2, 3, 16, 17]] @ rng.uniform(-0.1, 0.1, (5, 1))
    inner, losses = Exchange(fluid=800 * ONE, film=0.005 * ONE), Losses(0.9, 2e-5, 300, True)
    field, turned = (
        temperature(ring, SIC, inner, Exchange(q, losses=losses))
        for q in (light, np.roll(light, 5, 0))
    )
    lost = conduction.lost_flux(losses, ring.angles, field[:, -1])[0]
    assert 20 * (light - lost).mean() == approx(18 * 0.005 * (field[:, 0].mean() - 800), rel=1e-4)

    found, other = (solve_sections(ring, SIC, f, 2 * ONE, False) for f in (field, turned))
    areas = ring.node_weights * ring.radii**2
    for lever in (
        1,
        np.outer(np.cos(ring.angles), ring.radii),
        np.outer(np.sin(ring.angles), ring.radii),
    ):
        assert ((found.axial[..., 0] * lever) @ areas).mean() == approx(0, abs=1e-6)
    # Across a diameter, the hoop stress holds the pressure.
    pull = found.hoop[..., 0] @ (ring.node_weights * ring.radii)
    assert pull + np.roll(pull, 16) == approx(2 * 2 * 18, rel=1e-6)
    for name in ("radial", "hoop", "shear", "axial"):
        assert getattr(other, name) == approx(np.roll(getattr(found, name), 5, 0), abs=1e-3)


def test_displacements_give_back_their_strains():
    """Analytic: u = r^2 cos 3t + r, and v = r^3 sin 3t."""
    ring = Annulus(2, 3, 6, False, 14)
    r, t = ring.radii[:, None], ring.angles[:, None, None]
    u, v = r**2 * np.cos(3 * t) + r, r**3 * np.sin(3 * t)
    strains = (
        2 * r * np.cos(3 * t) + 1,
        (u + 3 * r**3 * np.cos(3 * t)) / r,
        (2 * r**2 - 3 * r) * np.sin(3 * t),
    )
    assert np.array(displacements(ring, *strains)) == approx(np.array([u, v]), abs=1e-7)


def test_time_steps_converge_at_second_order():
    """Analytic: a lumped wall decays as exp(-t / tau)."""
    ring, lumped = Annulus(1000, 1001, 2, True, 6), Solid(*map(constant_table, (50, 5e7, 1, 1)), 0)
    sides, tau = (Exchange(fluid=300 * ONE, film=0.001 * ONE), Exchange()), 1.0005e-3

    def error(count):
        start = np.zeros((2, 6, 1))
        start[0] = lumped.potential(1300)
        stepper = Stepper(ring, lumped, start)
        for _ in range(count):
            stepper.begin(tau / count)
            stepper.solve(sides)
        return lumped.potential.inverse(stepper.potential[0, 0, 0]) - 300 - 1000 / np.e

    assert error(10) / error(20) == approx(4, rel=0.15)
