"""Few steps in service: the trapezoid rule's warning, and stress that is linear between steps."""

import independent
import numpy as np
import pytest
from relative import approx
from support import PLAIN, SCALE, M, point_risks, run_json, save, tube, turned

import srlife_ceramics as sc

PULL = turned([100, 0, 0])
RAMP, TRIANGLE = np.array([0 * PULL, PULL]), np.array([0 * PULL, PULL, 0 * PULL])


def resolved(values, count=400):
    """With `count` even steps in each gap."""
    values = np.asarray(values, dtype=float)
    places = np.linspace(0, len(values) - 1, count * (len(values) - 1) + 1)
    columns = [np.interp(places, range(len(values)), c) for c in values.reshape(len(values), -1).T]
    return np.transpose(columns).reshape(-1, *values.shape[1:])


def assess(tensors, **options):
    return sc.assess(sc.StressHistory.from_arrays(tensors[:, None], 1e4), PLAIN, **options)


@pytest.mark.parametrize("n", [5, 30, 120])
@pytest.mark.parametrize(
    ("stress", "times", "loaded"),
    [(RAMP, [2, 9], 1), (TRIANGLE, [0, 1, 10], 1), ([-3 * PULL, PULL], [0, 1], 1 / 4)],
)
def test_ramps_and_triangles(stress, times, loaded, n):
    """Analytic: on the way from 0 to s, the mean of the n-th power is s**n / (n + 1)."""
    growth = 1e4 * 100**2 / 320 * loaded / (n + 1)
    found = point_risks(
        stress,
        sc.load_material(PLAIN, fatigue_n=n),
        times=times,
        service_time=1e4,
        time_rule="linear",
        criteria="PIA",
    )
    assert found["PIA"] == approx((100 / SCALE) ** M * (1 + growth) ** (M / (n - 2)), rel=1e-4)


@pytest.mark.parametrize("name", ["PIA", "WNTSA", "SMM_PSF"])
def test_a_stress_that_turns_between_steps(name):
    """Independent."""
    stress = [
        turned(p, seed) for seed, p in enumerate([[150, 30, -60], [170, 90, 0], [90, 0, -99]])
    ]
    times = [0, 1, 5]
    found = point_risks(stress, times=times, service_time=1e4, time_rule="linear", criteria=name)
    expected = independent.service_density(
        name, resolved(stress), resolved(times), 1e4, M, SCALE, 30, 320, order=24
    )
    assert found[name] == approx(expected, rel=2e-3)


def test_the_temperature_is_linear_too():
    options = {"material": "SiC:cares", "service_time": 1e4, "criteria": "PIA"}
    stress, heat = [0.9 * PULL, PULL], [1500, 700]
    found = point_risks(stress, temperature=heat, time_rule="linear", **options)
    expected = point_risks(resolved(stress), temperature=resolved(heat), **options)
    assert found == approx(expected, rel=2e-3)


def test_the_warning_gives_the_size_of_the_error():
    """Analytic: the trapezoid rule gives 1/2 for a mean that is 1/31."""
    coarse, linear = (
        assess(TRIANGLE, target_reliability=0.99, service_time=1e5, time_rule=rule)
        for rule in ("trapezoid", "linear")
    )
    for name, found in linear.criteria.items():
        assert found.design["tube"].life / coarse[name].design["tube"].life == approx(
            15.5, rel=1e-3
        )
    (note,) = coarse.warnings
    assert f"risk would be about {15.5 ** (-M / 28):.2g} times" in note
    assert "life would be about 15 times" in note or "life would be about 16 times" in note
    assert linear.warnings == ()


def test_no_warning_where_it_does_not_matter():
    assert assess(resolved(TRIANGLE, 30), target_reliability=0.99, service_time=1e5).warnings == ()
    assert assess(TRIANGLE, service_time=1e-4).warnings == ()
    assert assess(TRIANGLE).warnings == ()
    assert sc.assess(sc.demo_receiver(), criteria="PIA", service_time=1e5).warnings == ()


def test_the_flag(tmp_path):
    path = save(tmp_path / "r.h5", {("0", "0"): tube(loads=(0, 1, 0))})
    flags = ("assess", path, "--service-time", 1e5, "--criteria", "PIA")
    coarse, linear = run_json(*flags), run_json(*flags, "--time-rule", "linear")
    ratio = linear["criteria"]["PIA"]["risk"] / coarse["criteria"]["PIA"]["risk"]
    assert ratio == approx(15.5 ** (-M / 28), rel=1e-3)
    assert "--time-rule linear" in coarse["warnings"][0]
