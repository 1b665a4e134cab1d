"""Every design answer, put back into a plain run, must give its target."""

import math

import designed as d
import numpy as np
import pytest
from relative import approx

import srlife_ceramics as sc
from srlife_ceramics.analysis import assessment
from srlife_ceramics.materials import Flaws, Table

GRID = (290.0, 1400.0)


def random_design(folder, seed):
    """A hot spot, a material whose values may change with temperature, and some options."""
    rng = np.random.default_rng(seed)
    azimuth, height = rng.uniform(0, 360), rng.uniform(1500, 4500)

    def flux(time, a, z):
        distance = (((a - azimuth + 180) % 360 - 180) / 40) ** 2 + ((z - height) / 900) ** 2
        return d.flux(time, a, z) * (0.6 + 0.5 * math.exp(-distance))

    d.write_rows(folder / "flux.csv", d.long_rows(of=flux))
    keys = {
        "fluid.outlet": None,
        "fluid.mass_flow": 25,
        "fluid.pressure": 0.5,
        "receiver.manifold": str(rng.choice(["rigid", "free"])),
        "tube.support": str(rng.choice(["straight", "free"])),
    }

    def table(low, high, varies):
        return (
            Table(tuple(rng.uniform(low, high, 2)), GRID) if varies else Table(((low + high) / 2,))
        )

    threshold = table(20, 60, seed % 2) if seed % 3 == 0 else None
    flaws = Flaws(
        table(9, 14, seed % 2),
        table(420, 520, True),
        threshold,
        table(15, 50, seed % 4),
        table(200, 900, True),
    )
    options = {
        "material": sc.Material("random", flaws, None, 0.16, 1.5),
        "criteria": str(rng.choice(["PIA", "MTS_PSF", "WNTSA"])),
        "service_time": [None, 300.0][rng.integers(2)],
        "mesh_check": False,
        "fields": "none",
    }
    proof = [{}, {"proof_factor": 1.1}, {"proof_pressure": 6.0}][seed % 5 % 3]
    return keys, options, proof


@pytest.mark.parametrize(
    "seed", [1, 3, *(pytest.param(i, marks=pytest.mark.slow) for i in (0, 2, 4, 5, 6, 7, 9))]
)
def test_each_answer_gives_its_target(tmp_path, seed):
    keys, options, proof = random_design(tmp_path, seed)
    path, name, target = d.design(tmp_path, keys), options["criteria"], -math.log(0.999)
    flux_scope = ("tube", "receiver")[seed % 2]
    result = sc.assess(path, target_reliability=0.999, target_scope=flux_scope, **options | proof)

    def risk(scope, source=path, **changes):
        found = sc.assess(source, **options | proof | changes)[name]
        return found.worst.risk if scope == "tube" else found.risk

    for scope, limit in result[name].design.items():
        # The proof that was given stays as it is, whatever the load.
        same_proof = {key: x / limit.load_factor for key, x in proof.items() if "factor" in key}
        assert risk(scope, load_factor=limit.load_factor, **same_proof) == approx(target, rel=1e-3)
        if limit.life_status == "reached":
            assert risk(scope, service_time=limit.life) == approx(target, rel=1e-3)
        else:
            is_met = risk(scope, service_time=min(limit.life, 1e15)) <= target
            assert is_met == (limit.life_status == "never")
    for scope, limit in result[name].proof_design.items():
        if limit.status == "found":
            assert risk(scope, **dict.fromkeys(proof, limit.level)) == approx(target, rel=1e-3)
    scaled = d.design(
        tmp_path, keys | {"flux.scale": result.solved.allowable[name].scale}, "b.toml"
    )
    if factor := proof.get("proof_factor"):
        share = held_proof_risk(scaled, path, factor, options, flux_scope) / target
    else:
        share = risk(flux_scope, scaled) / target
    if (flux := result.solved.allowable[name]).limit is None:
        assert 0.99 < share <= 1
        return
    # A limit came before the target, so a little more flux must bring that limit's warning.
    more = d.design(tmp_path, keys | {"flux.scale": 1.006 * flux.scale}, "c.toml")
    within, beyond = ({w.code for w in sc.assess(x, **options).warnings} for x in (scaled, more))
    assert share <= 1 and flux.limit in beyond - within


@pytest.mark.parametrize("time_rule", ["linear", "trapezoid"])
@pytest.mark.parametrize("load_factor", [1e-12, 0.3, 4])
def test_a_load_that_is_tried_as_a_service_time(time_rule, load_factor):
    """Invariant. Only the modulus is constant here, which is all that this scaling needs."""
    rng = np.random.default_rng(0)
    history = sc.StressHistory.from_arrays(
        rng.normal(30, 40, (4, 20, 6)), 50.0, temperature=rng.uniform(*GRID, (4, 20))
    )
    scale, n, b = (Table(values, GRID) for values in ((500, 400), (45, 15), (900, 200)))
    material = sc.Material("varying", Flaws(Table((11.0,)), scale, None, n, b), None, 0.16, 1.5)
    options = {"criteria": "PIA,MTS_PSF", "service_time": 300, "time_rule": time_rule}
    result = sc.assess(
        history, material, target_reliability=0.999, load_factor=load_factor, **options
    )
    for name in ("PIA", "MTS_PSF"):
        limit = result[name].design["tube"].load_factor
        again = sc.assess(history, material, load_factor=limit, **options)[name]
        assert again.risk == approx(-math.log(0.999), rel=1e-4)


def held_proof_risk(service, proof, factor, options, scope):
    """The risk under `service` after `factor` times the loads of `proof`, by plain options.

    Stresses and strengths that are both divided by the factor give the same risk. B goes as stress
    squared.
    """
    flaws = options["material"].volume

    def over(table, divisor):
        return table and Table(tuple(np.divide(table.values, divisor)), table.temperatures)

    weaker = Flaws(
        flaws.modulus,
        over(flaws.scale, factor),
        over(flaws.threshold, factor),
        flaws.fatigue_n,
        over(flaws.fatigue_b, factor**2),
    )
    material = sc.Material("weaker", weaker, None, 0.16, 1.5)
    changes = {"material": material, "proof": proof, "load_factor": 1 / factor}
    found = sc.assess(service, **options | changes)[options["criteria"]]
    return found.worst.risk if scope == "tube" else found.risk


@pytest.fixture
def cases(shared):
    return shared / "designs/cases"


def test_a_proof_does_not_grow_with_the_flux(cases):
    """Independent: the reference value."""
    result = sc.assess(
        cases / "proof.toml", criteria="PIA", proof_factor=1.1, target_reliability=0.9999
    )
    assert result.solved.allowable["PIA"].scale == approx(1.516, rel=1e-3)


@pytest.mark.slow
def test_a_hot_spot_above_a_threshold(cases):
    """Independent: the reference values."""
    material = sc.load_material("SiC", threshold=120)
    found = sc.assess(cases / "hot_spot.toml", material, criteria="PIA", target_reliability=0.999)
    limit = found["PIA"].design["tube"]
    assert (limit.load_factor, limit.life) == (approx(1.831, rel=1e-3), approx(5.8e5, rel=0.02))


@pytest.mark.slow
def test_the_tube_that_governs_where_n_falls_with_temperature(cases):
    """Independent: the reference value."""
    options = {"criteria": "PIA", "target_reliability": 0.99}
    found = sc.assess(cases / "hot_outlet.toml", cases / "falling_n.xml", **options)
    assert found["PIA"].design["tube"].life == approx(1.84e6, rel=0.02)


@pytest.mark.parametrize("time_rule", ["linear", "trapezoid"])
def test_nothing_is_interpolated_between_days(tmp_path, time_rule):
    """Invariant: the same day three times, months apart, is that day."""
    options = {"criteria": "PIA", "service_time": 1e4, "time_rule": time_rule, "mesh_check": False}
    one = sc.assess(d.design(tmp_path), **options)["PIA"].risk
    rows = [(t + 91 * 24 * day, *rest) for day in range(3) for t, *rest in d.long_rows()]
    d.write_rows(tmp_path / "flux.csv", rows)
    assert sc.assess(d.design(tmp_path), **options)["PIA"].risk == approx(one, rel=2e-3)


def test_days_that_are_months_apart(cases):
    """Independent: half of the reference's 7,711 h, which includes the nights."""
    options = {"criteria": "PIA", "target_reliability": 0.99, "time_rule": "linear"}
    life = sc.assess(cases / "seasons.toml", **options)["PIA"].design["tube"].life
    assert life == approx(7711 / 2, rel=0.02)


def test_one_count_for_the_whole_job(tmp_path):
    calls = []

    def progress(items, total):
        calls.append((total, seen := []))
        for item in items:
            seen.append(item)
            yield item

    options = {"criteria": "PIA", "proof_factor": 1.1, "target_reliability": 0.99}
    sc.assess(d.design(tmp_path), progress=progress, **options)
    ((total, seen),) = calls
    assert seen == list(range(total))


def test_a_solve_is_a_small_share_of_a_job_in_service(tmp_path, monkeypatch):
    """The time left is estimated from the count, so the count must follow the work."""
    seen, after_solve, build = [], [], assessment._build_model

    def progress(items, total):
        for item in items:
            seen.append(item / total)
            yield item

    def note(*arguments):
        after_solve.append(seen[-1])
        return build(*arguments)

    monkeypatch.setattr(assessment, "_build_model", note)
    sc.assess(d.design(tmp_path), criteria="PIA", service_time=1000, progress=progress)
    assert 0.05 < after_solve[0] < 0.2
