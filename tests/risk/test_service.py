"""Crack growth, and the design answers built on it."""

import math
from dataclasses import replace

import independent
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from relative import approx
from scipy.spatial.transform import Rotation
from support import (
    PLAIN,
    SCALE,
    WALL_AREA,
    M,
    point_risks,
    rough_tube,
    run_json,
    save,
    tube,
    turned,
)

import srlife_ceramics as sc
from srlife_ceramics.materials import Flaws, Table

TIMES = np.array([0, 1, 4, 7, 10.0])
CYCLE = np.array(
    [
        turned(p, seed)
        for seed, p in enumerate(
            [[20, 0, 0], [150, 30, -60], [170, 90, 10], [160, 0, -200], [20, 0, 0]]
        )
    ]
)
GRID = (600.0, 1200.0)
VARYING = sc.Material(
    "varying",
    Flaws(
        Table((12, 8.5), GRID),
        Table((480, 560), GRID),
        None,
        Table((56, 22), GRID),
        Table((1300, 400), GRID),
    ),
    None,
    0.16,
    1.5,
)


@pytest.mark.parametrize("hours", [0, 0.01, 1e5])
def test_static_fatigue(hours, tmp_path):
    """Analytic, in the volume and on the walls."""
    expected = (100 / SCALE) ** M * (1 + hours * 100**2 / 320) ** (M / 28)
    for stress, times in ((turned([100, 0, 0]), None), ([turned([100, 0, 0])] * 3, [5, 6, 9])):
        assert point_risks(stress, times=times, service_time=hours)["PIA"] == approx(
            expected, rel=1e-10
        )
    walls = sc.assess(
        save(tmp_path / "r.h5", {("0", "0"): tube(loads=(1, 1, 1))}),
        PLAIN,
        flaws="surface",
        service_time=hours,
    )
    assert walls["PIA"].risk == approx(WALL_AREA * expected, rel=1e-10)


def test_static_fatigue_on_planes():
    """Analytic: once growth dominates, the stress acts with the power m N / (N - 2)."""
    power = M * 30 / 28
    expected = (2 * M + 1) / (2 * power + 1) * (100 / SCALE) ** M * (1e9 * 100**2 / 320) ** (M / 28)
    assert point_risks(turned([100, 0, 0]), service_time=1e9)["WNTSA"] == approx(expected, rel=1e-4)


@pytest.mark.parametrize(("hours", "threshold"), [(0, 0), (30, 0), (1e5, 0), (0, 120), (1e3, 120)])
def test_a_general_cycle(hours, threshold):
    """Independent."""
    material = sc.load_material(PLAIN, threshold=threshold)
    for name, risk in point_risks(CYCLE, material, times=TIMES, service_time=hours).items():
        expected = independent.service_density(
            name, CYCLE, TIMES, hours, M, SCALE, 30, 320, threshold, order=300 if threshold else 64
        )
        assert risk == approx(expected, rel=2e-3), name


def test_a_cut_off_instant_grows_no_crack():
    crushing = np.array([turned([100, 0, 0]), turned([200, 0, -900])])
    found = point_risks(crushing, times=[0, 1], service_time=1e3, criteria="SMM_PSF")
    assert found == point_risks(
        crushing * [[[1]], [[0]]], times=[0, 1], service_time=1e3, criteria="SMM_PSF"
    )


def test_a_rotating_stress_is_riskier_on_planes():
    turns = Rotation.from_euler("z", np.linspace(0, np.pi, 13)[:, None]).as_matrix()
    fixed = np.diag([100.0, 0, 0])
    for hours in (0, 1e4):
        still = point_risks([fixed] * 13, service_time=hours)
        moving = point_risks(turns @ fixed @ turns.swapaxes(1, 2), service_time=hours)
        assert moving.pop("PIA") == approx(still["PIA"], rel=1e-9)
        assert all(risk > 1.3 * still[name] for name, risk in moving.items())


@pytest.mark.parametrize("name", ["PIA", "WNTSA", "SMM_PSF"])
@pytest.mark.parametrize("heat", [[600, 600, 900, 1200, 700], [1200, 1000, 600, 800, 1200]])
def test_changing_m_and_n_match_stepping_through_the_cycles(name, heat):
    """Independent."""
    flaws = VARYING.volume
    values = [
        np.interp(heat, GRID, t.values)
        for t in (flaws.modulus, flaws.scale, flaws.fatigue_n, flaws.fatigue_b)
    ]
    expected = independent.stepped_density(name, CYCLE, TIMES, 1500, *values)
    found = point_risks(
        CYCLE, VARYING, times=TIMES, temperature=heat, service_time=15_000, criteria=name
    )
    assert found[name] == approx(expected, rel=1e-2)


def test_an_exponent_near_two_still_ends():
    steep = sc.Material("s", replace(PLAIN.volume, fatigue_n=Table((2.5, 60), GRID)))
    found = point_risks(
        CYCLE,
        steep,
        times=TIMES,
        temperature=[600, 700, 900, 1200, 600],
        service_time=1e15,
        criteria="PIA",
    )
    assert 1e10 < found["PIA"] < math.inf


def test_several_days_equal_one():
    days = np.concatenate([CYCLE, CYCLE[1:], CYCLE[1:]])
    times = np.r_[TIMES, TIMES[1:] + 10, TIMES[1:] + 20]
    assert point_risks(days, times=times, service_time=1e4) == approx(
        point_risks(CYCLE, times=TIMES, service_time=1e4), rel=1e-10
    )


@given(
    st.integers(0, 1000),
    st.sampled_from([PLAIN, VARYING, "SiC:cares", sc.load_material(PLAIN, threshold=50)]),
)
def test_risk_starts_at_the_worst_instant_and_never_falls(seed, material):
    rng = np.random.default_rng(seed)
    history = sc.StressHistory.from_arrays(
        rng.normal(20, 50, (4, 3, 6)), 1.0, temperature=rng.uniform(*GRID, (4, 3))
    )
    result = sc.assess(
        history, material, criteria="PIA,WNTSA,SMM_PSF", curve_hours=[0, 1e-6, 1e-2, 1, 1e3, 1e7]
    )
    for found in result.criteria.values():
        assert found.curve.risk[0] >= found.risk * (1 - 1e-3)
        assert (np.diff(found.curve.risk) >= 0).all()


@pytest.fixture(scope="module")
def receiver(tmp_path_factory):
    tubes = {("0", str(i)): rough_tube(i, size=60, multiplier=4) for i in range(2)}
    return save(tmp_path_factory.mktemp("service") / "r.h5", tubes)


@pytest.mark.parametrize("material", ["SiC", "SiC:cares"])
def test_the_curve_equals_separate_runs(receiver, material):
    hours = [1e5, 0, 30]
    curves = sc.assess(receiver, material, curve_hours=hours)
    for i, each in enumerate(hours):
        for name, found in sc.assess(receiver, material, service_time=each).criteria.items():
            curve = curves[name].curve
            assert (curve.risk[i], curve.worst_tube_risk[i]) == approx(
                (found.risk, found.worst.risk), rel=1e-5
            )


@pytest.mark.parametrize(
    ("material", "options"),
    [
        ("SiC", {}),
        ("SiC", {"service_time": 1e4, "load_factor": 0.8, "flaws": "both"}),
        ("SiC:cares", {"load_factor": 0.87}),
        (VARYING, {"service_time": 50, "load_factor": 0.7}),
        (sc.load_material(PLAIN, threshold=150), {}),
    ],
)
def test_the_limits_fed_back_give_the_target(receiver, material, options):
    result = sc.assess(receiver, material, criteria="PIA,SMM_GF", target_reliability=0.9, **options)
    for name, found in result.criteria.items():
        for scope, limit in found.design.items():
            assert limit.life_status == "reached"
            for change in ({"load_factor": limit.load_factor}, {"service_time": limit.life}):
                again = sc.assess(receiver, material, criteria=name, **options | change)[name]
                reliability = again.min_tube_reliability if scope == "tube" else again.reliability
                assert 0.9 <= reliability == approx(0.9, abs=1e-6)


def test_never_and_already_below_are_answers(tmp_path):
    def limit(stress, *flags):
        path = save(tmp_path / "r.h5", {("0", "0"): tube(zz=stress)})
        return run_json("assess", path, "--criteria", "PIA", "--target-reliability", 0.999, *flags)[
            "criteria"
        ]["PIA"]["design"]["tube"]

    unlimited = {"load_factor": None, "life": None, "life_years": None, "life_status": "never"}
    assert limit(-100) == unlimited
    assert limit(5)["life_status"] == "never"
    assert limit(300)["life_status"] == "already below"
    assert limit(100, "--modulus", 10, "--scale", 500)["life_status"] == "no crack-growth data"
