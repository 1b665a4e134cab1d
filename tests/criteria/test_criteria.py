"""Invariants and closed forms, for every criterion in the registry."""

import math
import os
import subprocess
import sys

import independent
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from relative import approx
from support import PLAIN, SCALE, M, point_risks, turned

import srlife_ceramics as sc
from srlife_ceramics.core.stress import tensors
from srlife_ceramics.criteria import known_criteria
from srlife_ceramics.risk.normalisation import log_kbar

VOLUME = [name for name, criterion in known_criteria().items() if "volume" in criterion.flaws]
principals = st.tuples(*[st.integers(-400, 400)] * 3)
seeds = st.integers(0, 1000)


def material(m, **constants):
    return sc.Material.constant(m, SCALE, **{"poisson": 0.16, "c_bar": 1.5} | constants)


@given(principals, seeds, st.booleans())
def test_rotation_changes_nothing(principal, seed, cutoff):
    upright = point_risks(np.diag(principal), cutoff=cutoff)
    assert list(upright) == VOLUME
    assert point_risks(turned(principal, seed), cutoff=cutoff) == approx(
        upright, rel=1e-7, abs=1e-60
    )


@given(principals, seeds, st.floats(0.1, 10), st.floats(1e-3, 1e3))
def test_risk_goes_as_volume_and_load_to_the_m(principal, seed, load, volume):
    stress = turned(principal, seed)
    expected = {name: risk * volume * load**M for name, risk in point_risks(stress).items()}
    assert point_risks(stress, volume=volume, load_factor=load) == approx(expected, rel=1e-7)


@given(principals, seeds)
def test_every_state_matches_the_independent_integral(principal, seed):
    stress = turned(principal, seed)
    for name, risk in point_risks(stress, cutoff=False, criteria=independent.VOLUME).items():
        expected = independent.density(name, stress, M, SCALE, n=200)
        assert risk == approx(expected, rel=1e-4, abs=1e-22), name


@pytest.mark.parametrize("m", [3, 10.7, 21.2])
def test_closed_forms(m):
    """Analytic."""
    unit = (100 / SCALE) ** m
    uniaxial = point_risks(turned([100, 0, 0]), material(m))
    assert uniaxial["PIA"] / unit == approx(1, rel=1e-12)
    assert uniaxial["WNTSA"] / unit == approx(1, rel=1e-5)
    assert uniaxial["CSE_GF"] / unit == approx((2 * m + 1) / (m + 1), rel=2e-5)
    for risk in point_risks(turned([100, 0, 0]), material(m), shear_sensitive=True).values():
        assert risk / unit == approx(1, rel=2e-5)

    def mean_sine(power):
        return math.sqrt(math.pi) / 2 * math.gamma(power / 2 + 1) / math.gamma(power / 2 + 1.5)

    equibiaxial = point_risks(turned([100, 100, 0]), material(m))
    assert equibiaxial["PIA"] / unit == approx(2, rel=1e-12)
    assert equibiaxial["WNTSA"] / unit == approx((2 * m + 1) * mean_sine(2 * m), rel=1e-5)
    assert equibiaxial["CSE_GF"] / unit == approx((2 * m + 1) * mean_sine(m), rel=1e-5)

    for name, risk in point_risks(100 * np.eye(3), material(m)).items():
        assert risk / unit == approx(3 if name == "PIA" else 2 * m + 1, rel=1e-9)


@pytest.mark.parametrize("name", independent.VOLUME[1:])
def test_uniaxial_and_equibiaxial_reduce_to_one_integral(name):
    """Analytic: with symmetry about an axis, the mean is over the cosine to it."""
    from scipy.integrate import quad

    for principal, normal in (([1, 0, 0], lambda z: z * z), ([1, 1, 0], lambda z: 1 - z * z)):
        mean = quad(
            lambda z, sn=normal: independent.effective(name, sn(z), z * math.sqrt(1 - z * z)) ** M,
            0,
            1,
        )[0]
        risk = point_risks(turned(SCALE * np.array(principal)), criteria=name)[name]
        assert risk == approx((2 * M + 1) * mean, rel=1e-5)


def test_published_normalisations():
    """Published: O'Neil et al. give 43.4, and 22.2 for shear-sensitive CSE_GF."""
    kernel = (known_criteria()["CSE_GF"].kernel(PLAIN),)
    assert np.exp(log_kbar(kernel, 3, 21.2, False)).item() == approx(43.4)
    assert np.exp(log_kbar(kernel, 3, 21.2, True)).item() == approx(22.2)


def test_the_result_says_what_the_default_normalisation_does():
    """Independent."""
    history = sc.StressHistory.from_arrays([1, 0, 0, 0, 0, 0], 1)
    result = sc.assess(history, PLAIN)
    assert result["MTS_GF"].uniaxial_ratio["volume"] == approx(1.33, abs=0.005)
    assert result["SMM_PSF"].uniaxial_ratio["volume"] == approx(1.89, abs=0.005)
    alumina = sc.assess(history, material(28.53, poisson=0.25, c_bar=0.82), criteria="SMM_PSF")
    assert alumina["SMM_PSF"].uniaxial_ratio["volume"] == approx(101, abs=0.5)


@pytest.mark.parametrize(
    "options", [{}, {"cutoff": False}, {"service_time": 1e5}, {"service_time": 10, "cutoff": False}]
)
def test_no_stress_no_risk(options):
    with pytest.warns(sc.AssessmentWarning, match="Every stress is zero"):
        assert set(point_risks(np.zeros((3, 3)), **options).values()) == {0}


def test_the_cutoff_spares_pia_and_its_own_boundary():
    beyond = point_risks(turned([100, 0, -301]))
    assert beyond.pop("PIA") == approx(0.2**M, rel=1e-12)
    assert set(beyond.values()) == {0}
    for seed in range(5):
        assert min(point_risks(turned([100, 0, -300], seed)).values()) > 0
        assert set(point_risks(turned([0, 0, -300], seed)).values()) == {0}


def test_modulus_100_neither_overflows_nor_loses_digits():
    """Analytic."""
    for stress in (400.0, 5.0, 5e4):
        found = point_risks(np.diag([stress, 0, 0]), material(100), shear_sensitive=True)
        assert list(found.values()) == approx([(stress / SCALE) ** 100] * len(found), rel=1e-5)
    with pytest.warns(sc.AssessmentWarning, match="looks like Pa"):
        huge = point_risks(np.diag([4e8, 0, 0]), material(100))
    assert all(1e200 < risk < math.inf for risk in huge.values())


def test_a_tiny_failure_probability_keeps_its_digits():
    history = sc.StressHistory.from_arrays([SCALE, 0, 0, 0, 0, 0], 1e-15)
    assert sc.assess(history, PLAIN)["PIA"].failure_probability == approx(1e-15, rel=1e-12)


@pytest.mark.parametrize("threshold", [60, 150, 190])
def test_threshold(threshold):
    """Independent."""
    stress = turned([200, 80, -50])
    for name, risk in point_risks(
        stress, material(4, threshold=threshold), criteria=independent.VOLUME
    ).items():
        assert risk == approx(
            independent.density(name, stress, 4, SCALE, threshold, n=400), rel=1e-3
        )
    assert set(point_risks(stress, material(4, threshold=260)).values()) == {0}


@pytest.mark.parametrize("hours", [None, 0])
@pytest.mark.parametrize("c_bar", [0.82, 1.5])
@pytest.mark.parametrize("threshold", [50, 160, 198])
def test_a_threshold_keeps_the_uniaxial_law(threshold, c_bar, hours):
    """Analytic."""
    ceramic = material(M, threshold=threshold, c_bar=c_bar)
    found = point_risks(turned([200, 0, 0]), ceramic, shear_sensitive=True, service_time=hours)
    law = ((200 - threshold) / SCALE) ** M
    assert list(found.values()) == approx([law] * 8, rel=2e-5 if hours is None else 1e-3)


@given(st.floats(-16, 0), st.sampled_from([0, 1, -2]), seeds)
def test_principal_stresses_stay_accurate_near_repeated_roots(exponent, pair, seed):
    values = np.sort([pair, pair + 10**exponent, 0.5])[::-1] * 100
    found = tensors.principal(tensors.from_matrix(turned(values, seed))[:, None])
    assert found[:, 0] == approx(values, abs=2e-8)


class Stiff(sc.Criterion):
    name = "STIFF"

    def coefficients(self, poisson, c_bar):
        return 0.5, 0.5, 1 / 1.1


def test_a_new_criterion_takes_one_class(scratch_registry):
    sc.register_criterion(Stiff)
    stress = turned([200, 50, -90])
    expected = independent.density("SMM_GF", stress, M, SCALE, c=1.1)
    assert point_risks(stress)["STIFF"] == approx(expected, rel=1e-4)


def test_bad_criteria_are_refused(scratch_registry):
    with pytest.raises(sc.InputError, match="named PIA exists"):
        sc.register_criterion(type("Clash", (Stiff,), {"name": "pia"}))
    sc.register_criterion(
        type("Odd", (Stiff,), {"name": "ODD", "coefficients": lambda *_: (1, 1, 1)})
    )
    with pytest.raises(sc.InputError, match=r"a \+ b = 1"):
        point_risks(np.eye(3))


def test_an_entry_point_reaches_the_command_and_the_plugin(tmp_path):
    (tmp_path / "extra_criteria.py").write_text(
        "import srlife_ceramics\n"
        "class Mine(srlife_ceramics.Criterion):\n"
        "    name = 'MINE'\n"
        "    def coefficients(self, poisson, c_bar): return 0.5, 0.5, 0.5\n"
    )
    info = tmp_path / "extra_criteria-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: extra-criteria\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[srlife_ceramics.criteria]\nmine = extra_criteria:Mine\nbroken = nowhere:Nothing\n"
    )
    code = (
        "import srlife_ceramics.cli as c, srlife_ceramics as s; c.main(['demo'], "
        "standalone_mode=False); print(s.MINEModel.criterion)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    rows = {
        line.split()[0]: line.split()[1:] for line in done.stdout.splitlines()[:-1] if line.strip()
    }
    assert rows["MINE"] == rows["MTS_GF"]
    assert done.stdout.endswith("MINE\n")
    assert "broken (nowhere:Nothing) is left out" in done.stderr
