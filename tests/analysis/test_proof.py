"""Proof tests, against closed forms, independent integrals and simulated flaws."""

import csv
import math

import independent
import numpy as np
import pytest
from relative import approx
from scipy.optimize import brentq
from support import (
    HEIGHT,
    PLAIN,
    RADIUS,
    RING_VOLUME,
    SCALE,
    WALL,
    WALL_AREA,
    M,
    refusal,
    rough_tube,
    run,
    run_json,
    save,
    tube,
    turned,
)
from two_populations import SURFACE, VOLUME, two_populations

import srlife_ceramics as sc
from srlife_ceramics import plots
from srlife_ceramics.analysis import cycles
from srlife_ceramics.materials import Flaws, Table

PULL = turned([100, 0, 0])
GRID = (300.0, 1300.0)


def history(tensors, volume=1.0, **options):
    return sc.StressHistory.from_arrays(np.reshape(tensors, (-1, 1, 3, 3)), volume, **options)


def receiver(tmp_path, name="r.h5", **options):
    return save(tmp_path / name, {("0", "0"): tube(**options)})


def law(stress, hours, hold, proof, m, scale, n, b, threshold=0):
    """Analytic, in uniaxial tension: the risk density left and lost."""
    growth = hold * proof**n / b
    needed = max(stress ** (n - 2) + hours * stress**n / b, proof ** (n - 2))
    both, lost = (
        (max((power + growth) ** (1 / (n - 2)) - threshold, 0) / scale) ** m
        for power in (needed, proof ** (n - 2))
    )
    return both - lost, lost


@pytest.mark.parametrize("thresholds", [(0, 0), (60, 85)])
@pytest.mark.parametrize("hold", [0, 2])
@pytest.mark.parametrize(("factor", "hours"), [(0.8, None), (1, None), (1.2, 1e4), (1.8, 1e4)])
def test_uniform_tension_in_both_kinds_of_flaw(tmp_path, factor, hours, hold, thresholds):
    """Analytic."""
    options = {"flaws": "both", "service_time": hours, "proof_factor": factor, "proof_hold": hold}
    path = receiver(tmp_path, dimension=1, zz=50.0, loads=(1, 1, 1))
    found = sc.assess(path, two_populations(thresholds), criteria="PIA", load_factor=2, **options)
    inside, on_walls = (
        size * np.array(law(100, hours or 0, hold, 100 * factor, *values, threshold))
        for size, values, threshold in zip(
            (RING_VOLUME, WALL_AREA), (VOLUME, SURFACE), thresholds, strict=True
        )
    )
    worst = found["PIA"].worst
    assert [worst.risk, worst.proof_risk] == approx(inside + on_walls, rel=1e-7)
    assert worst.field.risk.sum() == approx(worst.risk, rel=1e-12)
    assert worst.field.surface_risk.sum() == approx(on_walls[0], rel=1e-7)


@pytest.mark.parametrize("threshold", [0, 70, 90])
def test_a_milder_proof_takes_its_own_risk_off_every_criterion(threshold):
    """Analytic."""
    material = sc.load_material(PLAIN, threshold=threshold)
    result = sc.assess(history([PULL / 2, PULL]), material, proof_factor=0.85, shear_sensitive=True)
    left, lost = law(100, 0, 0, 85, *VOLUME, threshold)
    for found in result.criteria.values():
        expected = [left, lost, left + lost]
        assert [found.risk, found.proof_risk, found.unproved_risk] == approx(expected, 1e-4)
        assert (found.worst.time, found.guaranteed_life) == (1, 0)


@pytest.mark.parametrize("name", ["WNTSA", "CSE_GF", "SMM_PSF"])
@pytest.mark.parametrize(
    ("hours", "hold", "threshold"),
    [(None, 0, 0), (1e3, 0, 0), (1e3, 5, 0), (None, 0, 60), (9, 0, 60)],
)
def test_a_proof_in_other_directions(name, hours, hold, threshold):
    """Independent."""
    service, proof = turned([130, 40, -30], 1), turned([170, 110, 0], 2)
    material = sc.load_material(PLAIN, threshold=threshold)
    options = {"proof": history([proof / 2, proof]), "proof_hold": hold, "service_time": hours}
    found = sc.assess(history(service), material, criteria=name, **options)[name]
    expected = independent.survivors(
        name, service, proof, M, SCALE, hours or 0, hold, threshold=threshold
    )
    assert [found.risk, found.proof_risk] == approx(expected, rel=1e-2)


def test_a_hold_with_a_threshold_on_planes():
    """Independent. The threshold is carried through the hold plane by plane, on the safe side."""
    material = sc.load_material(PLAIN, threshold=60)
    options = {"proof_factor": 1.1, "proof_hold": 0.5, "service_time": 1e3, "criteria": "SMM_PSF"}
    found = sc.assess(history(PULL), material, **options)["SMM_PSF"]
    left, lost = independent.survivors(
        "SMM_PSF", PULL, 1.1 * PULL, M, SCALE, 1e3, 0.5, threshold=60
    )
    assert found.proof_risk == approx(lost, rel=1e-3)
    assert left <= found.risk <= 1.05 * left


@pytest.mark.parametrize(("name", "hold"), [("WNTSA", 0), ("MTS_GF", 0.3)])
def test_simulated_flaws_that_are_proved_and_put_in_service(name, hold):
    """Independent, to four standard errors."""
    service, proof, parts = turned([100, 30, 0], 1), turned([125, 70, 0], 2), 60_000
    material = sc.Material.constant(4, 300, fatigue_n=12, fatigue_b=3000)
    options = {"proof": history(proof, 8), "proof_hold": hold, "service_time": 10}
    found = sc.assess(history(service, 8), material, criteria=name, **options)[name]
    lost, failed = independent.simulate_proof(
        name, service, proof, 8, 4, 300, 10, hold, 12, 3000, parts
    )
    assert 0.1 < failed < 0.9 * -math.expm1(-found.unproved_risk)
    assert found.share_lost == approx(lost, abs=4 * math.sqrt(lost / parts))
    assert found.failure_probability == approx(failed, abs=4 * math.sqrt(failed / parts))


@pytest.mark.parametrize("hours", [None, 0])
def test_independent_action_is_proved_direction_by_direction(hours):
    """Analytic. In the second case any direction is principal in service."""
    for service, left in (([100, 0, 0], 1 - 0.5**M), ([100, 100, 0], 1 - 0.5**M), ([0, 90, 0], 0)):
        options = {"proof": history(turned([50, 300, 0])), "service_time": hours}
        found = sc.assess(history(turned(service)), PLAIN, criteria="PIA", **options)["PIA"]
        assert found.risk == approx(left * 0.2**M, rel=1e-7, abs=1e-40)
        assert found.proof_risk == approx(0.6**M + 0.1**M)


@pytest.mark.parametrize(("dimension", "sampling"), [(1, "points"), (2, "mean"), (3, "points")])
def test_pressure_proves_the_hoop_and_hardly_the_axis(tmp_path, dimension, sampling):
    """Analytic: Lamé's stresses under 15 MPa, against an axial 100 MPa in service."""
    path = receiver(tmp_path, dimension=dimension, nr=9, nt=6, nz=2)
    axial = 15 / ((RADIUS / (RADIUS - WALL)) ** 2 - 1)
    radii = np.linspace(RADIUS - WALL, RADIUS, 2001)
    hoop = axial * (1 + (RADIUS / radii) ** 2)
    options = {"proof_pressure": 15, "sampling": sampling, "criteria": "PIA,WNTSA"}

    result = sc.assess(path, two_populations(), **options)
    found, volume = result["PIA"], result.parts["0/0"].volumes.sum()
    mean = np.average((hoop / SCALE) ** M, weights=radii) + (axial / SCALE) ** M
    assert found.proof_risk == approx(volume * mean, rel=2e-3)
    assert found.risk == approx(volume * (0.2**M - (axial / SCALE) ** M), rel=1e-7)
    assert result["WNTSA"].proof_risk > 20 * result["WNTSA"].unproved_risk
    assert result["WNTSA"].risk > 0.8 * result["WNTSA"].unproved_risk
    assert found.guaranteed_life == 0
    assert len(result.warnings) == (dimension == 1)

    if sampling == "points":
        m, scale = SURFACE[:2]
        walls = sc.assess(path, two_populations(), flaws="surface", **options)
        for name, found in walls.criteria.items():
            expected = np.zeros(2)
            for i in (0, -1):
                proof, service = np.diag([hoop[i], axial]), np.diag([0, 100.0])
                area = 2 * np.pi * radii[i] * HEIGHT
                if name == "PIA":
                    lost = independent.density(name, proof, m, scale)
                    both = (100 / scale) ** m - (axial / scale) ** m, lost
                else:
                    both = independent.survivors(name, service, proof, m, scale)
                expected += area * np.array(both)
            assert [found.risk, found.proof_risk] == approx(expected, rel=3e-3)


def test_a_cold_proof_counts_for_what_it_is_worth_when_hot():
    """Analytic: flaws are ranked by their level, whatever the temperature."""
    material = sc.Material("v", Flaws(Table((12, 8), GRID), Table((400, 600), GRID)))
    proof = history(1.5 * PULL, temperature=300)
    options = {"proof": proof, "criteria": "PIA,WNTSA"}
    for found in sc.assess(
        history(2 * PULL, temperature=1300), material, **options
    ).criteria.values():
        assert found.proof_risk == approx((150 / 400) ** 12, rel=1e-4)
        assert found.risk == approx((200 / 600) ** 8 - (150 / 400) ** 12, rel=1e-4)
        assert found.guaranteed_life is None


@pytest.mark.parametrize("threshold", [0, 80])
@pytest.mark.parametrize("route", ["factor", "file"])
def test_the_guaranteed_life(route, threshold):
    """Analytic: B (F**(N-2) - 1) / se**2 on the worst plane, for half of each cycle."""
    proof = {"proof_factor": 1.3} if route == "factor" else {"proof": history(1.3 * PULL)}
    material = sc.load_material(PLAIN, c_bar=0.82, threshold=threshold)
    names = ["PIA", "WNTSA", "SMM_PSF"]
    result = sc.assess(history([0 * PULL, PULL]), material, criteria=names, **proof)
    for name, found in result.criteria.items():
        peak = 100 * independent.uniaxial_peak(name, c=0.82)
        assert found.guaranteed_life == approx(2 * 320 * (1.3**28 - 1) / peak**2, rel=1e-4)


def test_a_threshold_alone_guarantees_a_life():
    """Analytic: until the weakest flaw has grown."""
    material = sc.load_material(PLAIN, threshold=130)
    for found in sc.assess(history(PULL), material, proof_factor=0.5).criteria.values():
        assert found.guaranteed_life == approx(320 * (1.3**28 - 1) / 100**2, rel=1e-4)


@pytest.mark.parametrize("time_rule", ["trapezoid", "linear"])
def test_the_guarantee_ends_where_risk_begins(time_rule):
    cycle = history(
        [turned([120, 40, 0], 1), turned([110, 0, -90], 2)], temperature=[[800], [1300]]
    )
    options = {"material": "SiC:cares", "proof_factor": 1.4, "time_rule": time_rule}
    for name, found in sc.assess(cycle, criteria="PIA,SMM_GF", **options).criteria.items():
        hours = found.guaranteed_life * np.array([0.98, 1.02 if name == "PIA" else 1.3])
        before, after = sc.assess(cycle, criteria=name, curve_hours=hours, **options)[
            name
        ].curve.risk
        assert before == 0 < after


def test_no_guarantee_beyond_the_growth_data_and_for_ever_with_no_tension():
    hot = sc.assess(history(PULL, temperature=1473), criteria="PIA", proof_factor=1.2)
    assert (hot["PIA"].guaranteed_life, hot.warnings) == (None, ())
    pressed = sc.assess(history(-PULL), PLAIN, criteria="PIA,WNTSA", proof_factor=1.2)
    for found in pressed.to_dict()["criteria"].values():
        assert (found["guaranteed_life"], found["guarantee"]) == (None, "for ever")


@pytest.fixture
def two_tubes(tmp_path):
    one = {"dimension": 1, "loads": (1, 1, 1)}
    tubes = {("0", "0"): tube(zz=150, multiplier=3, **one), ("0", "1"): tube(zz=140, **one)}
    return save(tmp_path / "two.h5", tubes)


@pytest.mark.parametrize("given", [0.1, 1.1, 9])
def test_the_proof_that_meets_a_target(two_tubes, given):
    """Analytic."""
    options = {"criteria": "PIA", "service_time": 100, "target_reliability": 0.999}
    found = sc.assess(two_tubes, PLAIN, proof_factor=given, **options)["PIA"]

    def tubes(factor):
        return RING_VOLUME * np.array([law(s, 100, 0, factor * s, *VOLUME) for s in (150, 140)]).T

    for scope, weights in (("tube", [1, 0]), ("receiver", [3, 1])):
        factor = brentq(lambda f, w=weights: tubes(f)[0] @ w + math.log(0.999), 1, 2)
        limit = found.proof_design[scope]
        assert factor <= limit.level == approx(factor, rel=1e-5)
        assert limit.share_lost == approx(-np.expm1(-tubes(factor)[1]) @ [3, 1] / 4, rel=1e-3)
    left, lost = tubes(given)
    assert [found.risk, found.proof_risk] == approx([left @ [3, 1], lost @ [3, 1]], rel=1e-9)
    assert found.share_lost == approx(-np.expm1(-lost) @ [3, 1] / 4, rel=1e-9)
    curve = found.proof_curve
    assert curve.risk == approx([tubes(level)[0] @ [3, 1] for level in curve.levels], rel=1e-9)
    assert curve.share_lost.min() < 0.002 and curve.share_lost.max() > 0.99


def test_no_proof_will_do_or_none_is_needed(two_tubes):
    def design(target):
        flags = ("--criteria", "PIA", "--proof-pressure", 10, "--target-reliability", target)
        return run_json("assess", two_tubes, *flags)["criteria"]["PIA"]["proof_design"]["tube"]

    assert design(0.999) == {"level": None, "share_lost": None, "status": "none does"}
    assert design(0.5) == {"level": 0, "share_lost": 0, "status": "not needed"}


def test_limits_are_those_of_the_survivors_of_this_proof():
    """Analytic."""
    options = {"criteria": "PIA", "proof_factor": 1.2, "target_reliability": math.exp(-1e-7)}
    limit = sc.assess(history(PULL), PLAIN, **options)["PIA"].design["tube"]
    stress = SCALE * (1e-7 + (120 / SCALE) ** M) ** (1 / M)
    assert limit.load_factor == approx(stress / 100, rel=1e-6)
    assert limit.life == approx(320 * ((stress / 100) ** 28 - 1) / 100**2, rel=1e-5)


def test_a_file_is_matched_tube_by_tube_on_any_route(tmp_path, monkeypatch):
    def saved(name, load, order):
        tubes = {("0", str(i)): rough_tube(i, loads=load * np.array([0, 1, 0.5])) for i in order}
        return save(tmp_path / name, tubes)

    path, proof = saved("r.h5", 1, [0, 1]), saved("p.h5", 1.1, [2, 1, 0])
    options = {"service_time": 50, "criteria": "PIA,SMM_GF", "flaws": "both", "load_factor": 0.9}
    expected = sc.assess(path, proof_factor=1.1 / 0.9, **options)
    monkeypatch.setattr(cycles, "TILE", 20)
    for name, found in sc.assess(path, proof=proof, jobs=2, **options).criteria.items():
        for key in ("risk", "proof_risk", "guaranteed_life"):
            assert getattr(found, key) == approx(getattr(expected[name], key), rel=1e-4), key


def test_the_proof_may_leave_another_step_the_worst():
    """Analytic."""
    steps = history([np.diag([120.0, 0, 0]), np.diag([0, 100.0, 0])], times=[3, 7])
    found = sc.assess(steps, PLAIN, criteria="PIA", proof=history(np.diag([130.0, 0, 0])))["PIA"]
    assert (found.worst.time, found.risk) == (7, approx(0.2**M))
    assert found.worst.field.principal_stress[0, 0] == approx(100)


def test_every_output(two_tubes, tmp_path):
    table, stored = tmp_path / "o.csv", tmp_path / "o.h5"
    flags = ("--proof-factor", 1.2, "--proof-hold", 0.1, "--service-time", 100, "--criteria", "PIA")
    flags = ("assess", two_tubes, *flags, "--target-reliability", 0.999)
    plain = run_json(*flags)["criteria"]["PIA"]
    shown = " ".join(run(*flags, "-v", "--csv", table, "--output", stored).stdout.split())
    result = sc.load_result(stored)
    assert result.to_dict()["criteria"]["PIA"] == plain
    row = next(csv.DictReader(table.read_text().splitlines()))
    for key in ("risk", "proof_risk", "share_lost", "unproved_risk", "guaranteed_life"):
        assert float(row[key]) == plain["tubes"]["0/0"][key]
    assert "The service loads times 1.2, held for 0.1 h" in shown
    assert f"PIA {100 * plain['share_lost']:.3g}%" in shown
    assert f"PIA {math.ceil(plain['proof_design']['tube']['level'] * 1e4) / 1e4:g} " in shown
    line = next(each for each in plots.proof(result).lines if each.get_label() == "PIA")
    assert line.get_xdata()[:: line.get_markevery()] == approx(plain["proof_curve"]["share_lost"])


def test_bad_proofs_are_refused(tmp_path, two_tubes):
    path, other = receiver(tmp_path), receiver(tmp_path, "other.h5", nr=5, nt=4)
    more = save(tmp_path / "more.h5", {("1", name): tube() for name in "ab"})
    for flags, words in (
        (("--proof-factor", 1, "--proof-pressure", 1), "only one of"),
        (("--proof-hold", 1), "needs a proof test"),
        (("--proof-factor", 0), "proof factor is 0"),
        (("--proof", other), "not on the mesh of"),
        (("--proof", more), "has no tube 0/0"),
        (("--proof", tmp_path / "absent.h5"), "absent.h5"),
        (("--proof-factor", 1, "--proof-hold", 1, "--modulus", 9, "--scale", 400), "a hold needs"),
    ):
        assert words in refusal("assess", path, *flags)
    with pytest.raises(sc.InputError, match="is for receiver tubes"):
        sc.assess(history(PULL), PLAIN, proof_pressure=5)
    with pytest.raises(sc.InputError, match="input"):
        sc.write_csv(
            sc.assess(path, criteria="PIA", proof=receiver(tmp_path, "p.h5")), tmp_path / "p.h5"
        )


@pytest.mark.parametrize("threshold", [0, 60])
def test_a_hold_breaks_what_as_long_a_service_would(threshold):
    """With this C the worst plane in plain tension is not the one across it."""
    material = sc.load_material(PLAIN, threshold=threshold, c_bar=0.82)
    options = {"material": material, "criteria": "SMM_PSF"}
    proved = sc.assess(history([PULL]), proof_factor=1.2, proof_hold=5, **options)["SMM_PSF"]
    served = sc.assess(history([1.2 * PULL]), service_time=5, **options)["SMM_PSF"]
    assert proved.proof_risk == approx(served.risk, rel=0.05 if threshold else 1e-3)


def test_pia_in_service_meets_a_proof_at_its_worst_instant():
    """Analytic."""
    service = history([0.2 * PULL, PULL, 0.5 * PULL])
    found = sc.assess(service, PLAIN, criteria="PIA", service_time=0, proof=history(0.9 * PULL))
    assert found["PIA"].risk == approx((100**M - 90**M) / SCALE**M)


def test_pia_between_equal_stresses_takes_the_proofs_own_direction():
    """Analytic: one of two equal stresses is proved in full, and the other not at all."""
    turn = np.array([[0.6, -0.8, 0], [0.8, 0.6, 0], [0, 0, 1]])
    service, proof = np.diag([100.0, 100, 0]), turn @ np.diag([110.0, 0, 0]) @ turn.T
    found = sc.assess(history(service), PLAIN, criteria="PIA", proof=history(proof))
    assert found["PIA"].risk == approx((100 / SCALE) ** M)
