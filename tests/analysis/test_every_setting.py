"""Each setting by each method, against values that fail if it is ignored."""

import math

import independent
import numpy as np
import pytest
from relative import approx
from support import (
    PLAIN,
    RING_VOLUME,
    SCALE,
    WALL_AREA,
    M,
    point_risks,
    run_json,
    save,
    tube,
    turned,
)
from two_populations import SURFACE, VOLUME, two_populations

import srlife_ceramics as sc
from srlife_ceramics.materials import Flaws, Table
from srlife_ceramics.risk import instant, interpolated, service
from srlife_ceramics.risk.model import plane_densities

PULL = turned([100, 0, 0])
GRID = (600.0, 1200.0)
METHODS = [{}, {"service_time": 0}, {"service_time": 1e3}]


def expected(name, tensors, hours, values=VOLUME, times=(0, 1, 3), **options):
    """Independent: the risk density by either method."""
    m, scale, n, b = values
    if hours is None:
        return max(independent.density(name, each, m, scale, **options) for each in tensors)
    return independent.service_density(
        name, tensors, np.array(times), hours, m, scale, n, b, **options
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shear_sensitive", [False, True])
def test_each_kind_of_flaw_has_its_own_values(tmp_path, method, shear_sensitive):
    """Independent, on enough points to be worked in single precision."""
    loads = np.array([0.2, 1, 0.9])
    one = tube(1, 41, times=(0, 1, 3), loads=loads, yy=-40, zz=80, yz=25, multiplier=3)
    options = {
        "flaws": "both",
        "shear_sensitive": shear_sensitive,
        "load_factor": 1.5,
        "symmetry": 2,
    }
    result = sc.assess(
        save(tmp_path / "r.h5", {("0", "0"): one}), two_populations(), **options | method
    )
    stress = 1.5 * loads[:, None, None] * np.array([[0, 0, 0], [0, -40, 25], [0, 25, 80]])
    for name, found in result.criteria.items():
        parts = {}
        for kind, size, values, tensors in (
            ("volume", RING_VOLUME, VOLUME, stress),
            ("surface", WALL_AREA, SURFACE, stress[:, 1:, 1:]),
        ):
            pull = np.diag([1.0, 0, 0][: len(tensors[0])])
            ratio = independent.density(name, pull, values[0], 1)
            assert found.uniaxial_ratio[kind] == approx(ratio, rel=1e-4)
            parts[kind] = size * expected(name, tensors, method.get("service_time"), values)
            parts[kind] /= ratio if shear_sensitive else 1
        assert found.risk == approx(6 * sum(parts.values()), rel=2e-3), name
        assert found.worst.field.surface_risk.sum() == approx(parts["surface"], rel=2e-3)
        assert (found.worst.time, found.worst.risk_history[2] > 0) == (1, True)
        assert found.worst.field.principal_stress[0] == approx(np.linalg.eigvalsh(stress[1])[::-1])


@pytest.mark.parametrize("method", [*METHODS, {"proof_factor": 1e-3}])
def test_the_cutoff(method):
    """Independent."""
    cycle = np.array([0.5, 1, 0.8])[:, None, None] * turned([60, -50, -250])
    options = {"times": (0, 1, 3), "criteria": "PIA,CSE_GF,SMM_PSF", **method}
    cut, whole = point_risks(cycle, **options), point_risks(cycle, cutoff=False, **options)
    for name, risk in whole.items():
        assert risk == approx(expected(name, cycle, method.get("service_time")), rel=2e-3)
        assert cut[name] == (risk if name == "PIA" else 0)


@pytest.mark.parametrize("hours", [0, 10])
@pytest.mark.parametrize("stresses", [(200, 110), (200, 160), (240, 110), (140, 45)])
def test_each_instant_meets_its_own_threshold(stresses, hours):
    """Analytic: cold with a threshold of 180 MPa, then hot with one of 50."""
    flaws = Flaws(Table((4,)), Table((SCALE,)), Table((180, 50), GRID), Table((30,)), Table((320,)))
    stress, top = np.array(stresses, dtype=float), stresses[0]
    growth = (1 + hours * np.mean((stress / top) ** 30) * top**2 / 320) ** (1 / 28)
    law = (np.maximum(stress * growth - [180, 50], 0).max() / SCALE) ** 4
    found = point_risks(
        stress[:, None, None] * PULL / 100,
        sc.Material("t", flaws),
        temperature=GRID,
        service_time=hours,
        criteria="PIA,WNTSA",
    )
    assert found["PIA"] == approx(law, rel=1e-9)
    # The planes beside the worst grow less than it does.
    shape = independent.service_density(
        "WNTSA",
        np.multiply.outer(stress / 100, PULL),
        np.arange(2),
        hours,
        4,
        top * growth,
        30,
        320,
    )
    assert found["WNTSA"] == approx(law * shape, rel=2e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_threshold_on_the_walls_and_with_a_peak_off_the_axis(tmp_path, method):
    """Independent: at C = 0.82 an inclined plane is the worst in uniaxial tension."""
    material = sc.load_material(two_populations((70, 55)), c_bar=0.82)
    one = tube(1, times=(0, 1, 3), loads=(0, 1, 1), yy=-30, zz=90)
    path = save(tmp_path / "r.h5", {("0", "0"): one})
    stress = np.multiply.outer([0, 1, 1], np.diag([0, -30, 90.0]))
    for flaws, size, values, tensors, threshold in (
        ("volume", RING_VOLUME, VOLUME, turned_all(stress), 70),
        ("surface", WALL_AREA, SURFACE, stress[:, 1:, 1:], 55),
    ):
        found = sc.assess(path, material, flaws=flaws, criteria="SMM_GF", **method)["SMM_GF"]
        hours = method.get("service_time")
        fine = {"n" if hours is None else "order": 300}
        density = expected(
            "SMM_GF", tensors[hours is None :], hours, values, threshold=threshold, c=0.82, **fine
        )
        assert found.risk == approx(size * density, rel=2e-3)


def turned_all(tensors):
    return np.array([turned(np.diag(each)) for each in tensors])


def test_quadrature_uses_no_table(monkeypatch):
    """Independent."""
    monkeypatch.setattr(interpolated, "log_mean", None)
    stress = turned([200, 50, -90])
    found = point_risks(stress, quadrature=True, criteria="SMM_PSF")["SMM_PSF"]
    assert found == approx(independent.density("SMM_PSF", stress, M, SCALE), rel=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_a_modulus_that_changes_over_the_cycle(method):
    """Analytic: only the hot instant is loaded, and it has half of the time."""
    flaws = Flaws(
        *(Table(values, GRID) for values in ((6, 14), (900, 400), (0, 0), (50, 20), (9, 200)))
    )
    options = {"temperature": GRID, "shear_sensitive": True, "criteria": "PIA,CSE_GF", **method}
    found = point_risks([0 * PULL, PULL], sc.Material("v", flaws), **options)
    hours = method.get("service_time", 0)
    assert found["PIA"] == approx(0.25**14 * (1 + hours * 100**2 / 400) ** (14 / 18), rel=1e-6)
    density = expected("CSE_GF", np.array([0 * PULL, PULL]), hours, (14, 400, 20, 200), (0, 1))
    assert found["CSE_GF"] == approx(density * 15 / 29, rel=1e-3)


def test_the_receiver_and_the_worst_tube_have_their_own_limits(tmp_path):
    """Analytic."""
    one = {"dimension": 1, "loads": (1, 1, 1)}
    tubes = {("0", "0"): tube(zz=90, multiplier=7, **one), ("0", "1"): tube(multiplier=2, **one)}
    options = {"criteria": "PIA", "target_reliability": 0.99, "load_factor": 0.9, "curve_hours": 0}
    found = sc.assess(save(tmp_path / "r.h5", tubes), PLAIN, **options)["PIA"]
    risk, target = RING_VOLUME * (90 / SCALE) ** M, -math.log(0.99)
    count = 2 + 7 * 0.9**M
    assert [*found.curve.worst_tube_risk, *found.curve.risk] == approx([risk, count * risk])
    assert found.design["tube"].load_factor == approx(0.9 * (target / risk) ** (1 / M))
    assert found.design["receiver"].load_factor == approx(0.9 * (target / risk / count) ** (1 / M))
    assert found.design["tube"].life == approx(320 / 90**2 * ((target / risk) ** (28 / M) - 1))


def test_copies_of_a_part_add_up():
    """Analytic."""
    assert point_risks(PULL, volume=5, symmetry=4)["PIA"] == approx(20 * 0.2**M, rel=1e-12)


@pytest.mark.parametrize("name", ["PIA", "MTS_GF"])
def test_densities_from_given_effective_stresses(name):
    """Independent."""
    cycle, times = np.array([turned([150, 120, -60], 1), turned([170, 90, 10], 2)]), np.arange(2.0)
    se, weights = independent.on_planes(name, cycle)
    found = plane_densities(
        se.T[..., None],
        sc.load_material(PLAIN, threshold=100).volume.at(None, growth=True),
        math.log(independent.kbar(name, M)),
        service.cycle_shares(np.diff(times)),
        np.array([50.0]),
        None if name == "PIA" else 1.0,
    )
    density = independent.service_density(name, cycle, times, 50, M, SCALE, 30, 320, 100)
    assert found[0, :, 0] @ weights == approx(density, rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_points_in_later_blocks_keep_their_own_values(monkeypatch, method):
    """Analytic."""
    monkeypatch.setattr(instant, "POINTS_PER_BLOCK", 3)
    flaws = Flaws(Table((M,)), Table((400, 600), GRID), None, Table((30,)), Table((320,)))
    stress, heat = np.linspace(90, 110, 8), np.linspace(1200, 600, 8)
    tensors = np.multiply.outer(stress / 100, PULL)
    part = sc.StressHistory.from_arrays(tensors, np.arange(1, 9), temperature=heat)
    found = sc.assess(part, sc.Material("v", flaws), criteria="PIA", **method)["PIA"].worst.field
    growth = (1 + method.get("service_time", 0) * stress**2 / 320) ** (M / 28)
    risk = np.arange(1, 9) * (stress / (200 + heat / 3)) ** M * growth
    assert found.risk == approx(risk, rel=1e-9)
    assert found.temperature == approx(heat)


def test_steps_at_one_time_make_no_cycle():
    with pytest.raises(sc.InputError, match="same time"):
        point_risks([PULL, PULL], times=[1, 1], service_time=5)


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"seed": 3}, "--seed"),
        ({"time_rule": "linear"}, "--time-rule"),
        ({"shear_sensitive": True, "criteria": "PIA"}, "--shear-sensitive"),
        ({"cutoff": False, "criteria": "PIA"}, "--no-cutoff"),
        ({"quadrature": True, "service_time": 1}, "--quadrature"),
    ],
)
def test_a_setting_with_no_effect_is_named(options, flag):
    (warning,) = sc.assess(sc.StressHistory.from_arrays(PULL[None], 1), PLAIN, **options).warnings
    assert (warning.code, warning.split()[0]) == ("no-effect", flag)


def test_growth_constants_with_no_time_to_act_are_named():
    flags = "demo", "--criteria", "PIA", "--fatigue-n", 20
    assert run_json(*flags)["warning_codes"] == ["no-effect"]
    assert run_json(*flags, "--service-time", 1)["warning_codes"] == []


def test_the_uniaxial_normalisation_gives_the_weibull_law():
    """Analytic."""
    found = point_risks(PULL, criteria="CSE_GF", normalisation="uniaxial")["CSE_GF"]
    assert found == approx(0.2**M, rel=1e-4)
    assert point_risks(PULL, criteria="CSE_GF", normalisation="paper")["CSE_GF"] > 1.5 * found
    assert run_json("demo", "--normalisation", "uniaxial")["settings"]["shear_sensitive"] is True
    with pytest.raises(sc.InputError, match="Leave one out"):
        point_risks(PULL, normalisation="paper", shear_sensitive=True)
