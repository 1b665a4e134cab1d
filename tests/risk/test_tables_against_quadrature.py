"""The fast path against plain quadrature of a far higher order."""

import independent
import numpy as np
import pytest
from relative import approx
from support import point_risks, turned

import srlife_ceramics as sc
from srlife_ceramics.criteria import Kernel, select
from srlife_ceramics.materials import Flaws, Table
from srlife_ceramics.risk import interpolated, quadrature
from srlife_ceramics.risk.moduli import across_moduli


def kernels(c_bar):
    chosen, _ = select(
        independent.VOLUME[1:], ["volume"], sc.Material.constant(10, 1, poisson=0.25, c_bar=c_bar)
    )
    return tuple(entry["volume"] for entry in chosen.values())


def states(count=200):
    """Within the cutoff, beyond it, and with barely any tension; dense near the edges."""
    rng = np.random.default_rng(1)
    largest = np.r_[
        np.ones(count), rng.uniform(-1, 1 / 3, count // 2), 10 ** rng.uniform(-5, -1, count // 4)
    ]
    smallest = np.r_[1 - 4 * rng.beta(0.6, 0.8, count), -np.ones(largest.size - count)]
    return np.stack(
        [largest, smallest + rng.beta(0.4, 0.4, largest.size) * (largest - smallest), smallest]
    )


@pytest.mark.parametrize(
    ("m", "c_bar"),
    [
        (2, 1.5),
        (3, 0.8),
        (5, 0.8),
        (7, 2),
        (10.7, 1.5),
        (16, 0.8),
        (28.53, 0.82),
        (40, 1.5),
        (100, 0.8),
    ],
)
@pytest.mark.slow
def test_tables(m, c_bar):
    expected = quadrature.log_mean(kernels(c_bar), states(), m, order=90)
    assert interpolated.log_mean(kernels(c_bar), states(), m) == approx(
        expected, rel=0, abs=1e-4 if 5 <= m <= 40 else 1e-3
    )


def test_a_modulus_for_each_point():
    principal = states()
    moduli = np.linspace(5, 15, principal.shape[1])
    found = across_moduli(
        lambda m, at: interpolated.log_mean(kernels(1.5), principal[:, at], m), moduli, 7
    )
    assert found == approx(
        quadrature.log_mean(kernels(1.5), principal, moduli, order=90), rel=0, abs=1e-4
    )


def test_unusual_kernels_keep_the_accuracy():
    unusual = (Kernel(0.5, 0.5, 0.15), Kernel(0.3, 0.7, 0.4), Kernel(0, 1, 0), Kernel(0.5, 0.5, 3))
    principal = states()[:, :200]
    assert interpolated.log_mean(unusual, principal, 9.0) == approx(
        quadrature.log_mean(unusual, principal, 9.0, order=90), rel=0, abs=1e-4
    )


@pytest.mark.parametrize("shear_sensitive", [False, True])
def test_each_instant_has_its_own_material_values(shear_sensitive):
    grid = (300.0, 1300.0)
    varying = sc.Material(
        "v", Flaws(Table((8, 12), grid), Table((400, 600), grid)), None, 0.16, 1.5
    )
    halfway = sc.Material.constant(10, 500, poisson=0.16, c_bar=1.5)
    stress = turned([150, 20, -70])
    found = point_risks(
        [0 * stress, stress], varying, temperature=[300, 800], shear_sensitive=shear_sensitive
    )
    assert found == approx(
        point_risks(stress, halfway, shear_sensitive=shear_sensitive, quadrature=True),
        rel=1e-4,
    )
