"""Each answer is held to plain runs of the design, with its flux.scale changed."""

import math

import designed as d
import numpy as np
import pytest
from relative import approx
from support import refusal, run, run_json

import srlife_ceramics as sc
from srlife_ceramics.analysis.request import LIMIT_UNITS
from srlife_ceramics.report.answer import _FLUX_LIMITS
from srlife_ceramics.thermoelastic.warnings import LIMIT_CODES

FIXED_FLOW = {"fluid.outlet": None, "fluid.mass_flow": 25}
#: With a large rise in temperature the flow is slow. It is laminar below a scale of about 0.2.
SLOW = {"fluid.outlet": 900, "fluid.pressure": 0.5}
MANY = {"receiver.diameter": 1000, "receiver.tubes_per_panel": 18}


def plain(folder, changes, scale=1.0, **options):
    path = d.design(folder, changes | {"flux.scale": scale}, "plain.toml")
    return sc.assess(path, **{"criteria": "PIA", "mesh_check": False, "fields": "none"} | options)[
        "PIA"
    ]


@pytest.mark.parametrize(
    ("changes", "scope", "options"),
    [
        (FIXED_FLOW, "tube", {"target_reliability": 0.999}),
        (FIXED_FLOW, "receiver", {"target_reliability": 0.99999, "flaws": "both"}),
        ({}, "tube", {"target_reliability": 0.999, "service_time": 1000}),
        (MANY, "receiver", {"target_reliability": 0.99}),
        (MANY, "tube", {"target_reliability": 0.999}),
    ],
)
def test_the_allowable_flux_just_meets_the_target(tmp_path, changes, scope, options):
    path = d.design(tmp_path, changes | {"flux.scale": 0.9})
    result = sc.assess(path, criteria="PIA", target_scope=scope, **options)
    scale = result.to_dict()["criteria"]["PIA"]["allowable_flux_scale"]
    found = plain(tmp_path, changes, 0.9 * scale, **options | {"target_reliability": None})
    risk = found.worst.risk if scope == "tube" else found.risk
    assert 0.99 < risk / -math.log(options["target_reliability"]) <= 1


@pytest.mark.parametrize("start", [0.08, 0.17, 1])
def test_the_largest_flux_lies_beyond_a_laminar_peak(tmp_path, start):
    strong = sc.Material.constant(10.7, 1000)
    risks = [
        plain(tmp_path, SLOW, x, material=strong).worst.risk for x in (0.08, 0.17, 0.3, 0.5, 1)
    ]
    assert risks[2] < risks[3] < min(risks[0], risks[1], risks[4])
    path, target = d.design(tmp_path, SLOW | {"flux.scale": start}), math.exp(-risks[3])
    found = sc.assess(path, strong, criteria="PIA", target_reliability=target)
    assert start * found.solved.allowable["PIA"].scale == approx(0.5, rel=0.005)


def test_the_best_that_can_be_reached(tmp_path):
    path = d.design(tmp_path, SLOW)
    found = sc.assess(path, criteria="PIA", target_reliability=0.9).solved.allowable["PIA"]
    least = min(plain(tmp_path, SLOW, x).worst.risk for x in np.linspace(0.18, 0.3, 7))
    assert found.scale is None and found.best_risk < 1.1 * least
    assert plain(tmp_path, SLOW, found.best_scale).worst.risk == approx(found.best_risk, rel=0.01)


def test_no_flux_undoes_the_pressure(tmp_path):
    flags = d.design(tmp_path, FIXED_FLOW | {"fluid.pressure": 8}), "--target-reliability", 0.9999
    found = run_json("assess", *flags, "--criteria", "PIA")["criteria"]["PIA"]
    assert found["allowable_flux_scale"] is None and found["allowable_flux"]["best_risk"] > 1e-4
    assert "no flux down to 0.02 times this meets it" in " ".join(
        run("assess", *flags, "--criteria", "PIA").stdout.split()
    )


def test_a_table_may_end_before_the_target_is_reached(tmp_path):
    strong = sc.Material.constant(10, 5000)
    path = d.design(tmp_path, FIXED_FLOW)
    found = sc.assess(path, strong, criteria="PIA", target_reliability=0.9).solved.allowable["PIA"]
    assert found.limit == "temperature"
    plain(tmp_path, FIXED_FLOW, found.scale, material=strong)
    with pytest.raises(sc.InputError, match="table ends"):
        plain(tmp_path, FIXED_FLOW, 1.01 * found.scale, material=strong)


@pytest.mark.slow
def test_the_limits_of_many_tubes(tmp_path):
    limits = plain(tmp_path, MANY, target_reliability=0.9).design
    for scope, limit in limits.items():
        for options in ({"load_factor": limit.load_factor}, {"service_time": limit.life}):
            found = plain(tmp_path, MANY, **options)
            assert (found.worst if scope == "tube" else found).risk == approx(
                -math.log(0.9), rel=0.01
            )


def test_a_scope_needs_a_design_and_a_target(tmp_path):
    assert "--target-reliability" in refusal("assess", d.design(tmp_path), "--target-scope", "tube")


STRONG = {"material": sc.Material.constant(10, 3000), "criteria": "PIA", "mesh_check": False}


def codes(folder, changes, scale):
    path = d.design(folder, changes | {"flux.scale": scale}, "plain.toml")
    return {warning.code for warning in sc.assess(path, **STRONG).warnings}


@pytest.mark.parametrize("start", [1, 2])
def test_the_flux_stops_where_a_plain_run_would_warn(tmp_path, start):
    """At twice the flux, the design itself is too fast."""
    path = d.design(tmp_path, {"flux.scale": start})
    found = sc.assess(path, target_reliability=0.9, **STRONG).solved.allowable["PIA"]
    assert found.limit == "fluid-too-fast"
    assert found.limit not in codes(tmp_path, {}, start * found.scale)
    assert found.limit in codes(tmp_path, {}, 1.006 * start * found.scale)


def test_the_flux_keeps_to_the_users_limits(tmp_path):
    """The speed is in proportion to the flux, and no flux cools a wall below the inlet."""
    options = {"source": d.design(tmp_path), "target_reliability": 0.9, **STRONG}
    result = sc.assess(**options, limits={"speed": 4})
    found = result.solved.allowable["PIA"]
    assert found.limit == "max-speed" and "limit-exceeded" in {w.code for w in result.warnings}
    assert found.scale == approx(4 / result.solved.max_speed_m_s, rel=0.01)
    found = sc.assess(**options, limits={"temperature": 800}).solved.allowable["PIA"]
    assert (found.scale, found.limit) == (None, "max-temperature")


def test_every_limit_can_be_put_in_words():
    assert LIMIT_CODES | {f"max-{name}" for name in LIMIT_UNITS} < set(_FLUX_LIMITS)


def test_a_limit_that_no_flux_cures_is_named(tmp_path):
    path = d.design(tmp_path, FIXED_FLOW | {"fluid.mass_flow": 45})
    result = sc.assess(path, criteria="PIA", target_reliability=0.999)
    assert result.solved.allowable["PIA"].scale > 0.5
    assert "flux-limit-ignored" in {warning.code for warning in result.warnings}


def test_criteria_that_share_their_solves_each_meet_the_target(tmp_path):
    result = sc.assess(d.design(tmp_path, FIXED_FLOW), target_reliability=0.999)
    for name, found in result.solved.allowable.items():
        path = d.design(tmp_path, FIXED_FLOW | {"flux.scale": found.scale}, "plain.toml")
        risk = sc.assess(path, criteria=name, mesh_check=False)[name].worst.risk
        assert 0.99 < risk / -math.log(0.999) <= 1, name
