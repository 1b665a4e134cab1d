"""Each point of a sweep is a plain run of the design with those keys."""

import csv
import json

import designed as d
import numpy as np
import pytest
from relative import approx
from support import refusal, run

import srlife_ceramics as sc
from srlife_ceramics import plots


def test_points_are_plain_runs(tmp_path):
    vary = {"tube.wall": np.array([1, 2]), "tube.support": ["straight", "free"]}
    options = {"criteria": "PIA", "service_time": 100, "ends": "closed"}
    found = sc.sweep(d.design(tmp_path), vary, jobs=2, **options)
    assert [list(point.values.values()) for point in found.points] == [
        [wall, support] for wall in (1, 2) for support in ("straight", "free")
    ]
    for point in found.points:
        alone = sc.assess(d.design(tmp_path, point.values, "one.toml"), **options)["PIA"]
        assert (found.risk(point), point.criteria["PIA"]["risk"]) == approx(
            (alone.worst.risk, alone.risk)
        )


def test_a_point_that_cannot_be_solved_is_marked(tmp_path):
    flags = (
        "sweep",
        d.design(tmp_path),
        "--vary",
        "flux.scale=0.8,1.3,30",
        "--target-reliability",
        0.999,
    )
    outputs = "--csv", tmp_path / "s.csv", "--plot", tmp_path / "s.png"
    outcome = run(*flags, "--criteria", "PIA,MTS_PSF", *outputs)
    rows = [line.split() for line in outcome.stdout.splitlines() if line[1:2].isdigit()]
    assert [row[-1] for row in rows] == ["yes", "no", "solved"] and outcome.exit_code == 0
    assert "worst instant, SiC, straight support, open ends" in outcome.stdout
    assert "At flux.scale = 30: not solved" in outcome.stderr
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")
    table = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    assert [row["criterion"] for row in table] == ["PIA", "MTS_PSF", "PIA", "MTS_PSF", ""]
    assert "absorbed_power,support,ends,error,warnings," in ",".join(table[0])
    points = json.loads(run(*flags, "--criteria", "PIA", "--json").stdout)["points"]
    assert points[0]["criteria"]["PIA"]["risk"] == approx(float(table[0]["risk"]))
    assert points[2]["error"] == table[4]["error"] != ""


def test_open_ends_say_what_closed_ones_give(tmp_path):
    found = sc.sweep(d.design(tmp_path), {"tube.ends": ["open", "closed"], "tube.wall": [2]})
    first, second = (point.criteria["PIA"] for point in found.points)
    assert first["closed_ends_risk"] == approx(second["worst_tube_risk"], rel=0.01)
    assert found.summary()[0][:3] == ["tube.ends", "Min. tube reliability", "With closed ends"]
    assert found.title.endswith("straight support, tube.wall = 2")


def test_the_scope_decides_what_meets_the_target(tmp_path):
    path, vary = d.design(tmp_path), {"fluid.mass_flow": [25]}
    figures = sc.sweep(path, vary, criteria="PIA").points[0].criteria["PIA"]
    target = (figures["reliability"] + figures["min_tube_reliability"]) / 2
    for scope in ("tube", "receiver"):
        found = sc.sweep(path, vary, criteria="PIA", target_reliability=target, target_scope=scope)
        assert found.meets(found.points[0]) == (scope == "tube")
        point, *_, line = plots.sweep(found).lines
        assert (point.get_ydata()[0] < line.get_ydata()[0]) == (scope == "tube")


@pytest.mark.slow
def test_on_a_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    path, vary = d.design(tmp_path), {"tube.wall": [1, 2]}
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", dashboard_address=None
    ) as cluster:
        found = sc.sweep(path, vary, criteria="PIA", scheduler=cluster.scheduler_address)
    assert found.points == sc.sweep(path, vary, criteria="PIA").points


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--vary", "tube.wal=1,2"], "Did you mean tube.wall?"),
        (["--vary", "tube.wall"], "give each key once"),
        (["--vary", "tube.wall=1", "--vary", "tube.wall=2"], "give each key once"),
        (["--vary", "tube.wall=thin,thick"], "No point can be solved"),
        (["--vary", "tube.ends=open,closed", "--ends", "open"], "Drop one"),
        (
            [
                f"--vary={key}={','.join(['1'] * 30)}"
                for key in ("tube.wall", "flux.scale", "fluid.pressure")
            ],
            "27,000 points",
        ),
    ],
)
def test_bad_sweeps(tmp_path, flags, expected):
    assert expected in refusal("sweep", d.design(tmp_path), *flags)


def test_limits_and_the_best_point(tmp_path):
    """The speed is in proportion to the flux, since the outlet is held."""
    path = d.design(tmp_path)
    alone = sc.assess(path, criteria="PIA").solved
    flags = ["sweep", path, "--vary=flux.scale=0.6,0.8,1", "--vary=tube.wall=0.15 cm"]
    flags += ["--criteria=PIA", f"--max=speed={0.9 * 3.6 * alone.max_speed_m_s} km/h"]
    flags += ["--max", "temperature=2000 degC", "--target-reliability", 0.5]
    found = json.loads(run(*flags, "--json", "--csv", tmp_path / "s.csv").stdout)
    assert [point["meets_limits"] for point in found["points"]] == [True, True, False]
    assert found["best"] == {"flux.scale": 0.8, "tube.wall": 1.5}
    assert found["points"][2]["maxima"] == approx(
        {
            "inlet_pressure": max(map(max, alone.inlet_pressure.values())),
            "speed": alone.max_speed_m_s,
            "bow": 0,
            "temperature": max(alone.max_temperature.values()),
        }
    )
    *_, row = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert (row["meets_limits"], float(row["max_speed"])) == ("False", approx(alone.max_speed_m_s))
    swept = sc.sweep(path, {"flux.scale": [1]}, criteria="PIA", limits={"speed": 0.1})
    assert swept.best() is None and swept.conclusion == "No point meets the limits."
    power = plots.sweep_costs(swept).lines[0].get_xdata()[0]
    assert power == approx(max(alone.net_power.values()) / 1e6)


@pytest.mark.parametrize(
    ("limit", "expected"),
    [("sped=4", "choose from"), ("speed", "speed=4.5"), ("speed=4 bar", "converted to m/s")],
)
def test_bad_limits(tmp_path, limit, expected):
    assert expected in refusal("sweep", d.design(tmp_path), "--vary=tube.wall=1", "--max", limit)


def test_a_sweep_shows_what_its_proof_test_breaks(tmp_path):
    path, asked = d.design(tmp_path), {"criteria": "PIA", "target_reliability": 0.99}
    found = sc.sweep(path, {"tube.wall": [1.5, 6]}, proof_pressure=25, **asked)
    plain = sc.assess(path, criteria="PIA", proof_pressure=25)
    thin, thick = found.points
    assert thin.criteria["PIA"]["share_lost"] == approx(plain["PIA"].share_lost)
    assert "proof test" in found.title and "0.99 is for the worst tube" in found.title
    headings, first, _ = found.summary()
    assert first[headings.index("Lost in proof")] == "100.00%"
    codes = [{each.code for each in point.warnings} for point in (thin, thick)]
    assert codes[0] - codes[1] == {"proof-breaks-nearly-all"}
    alone = sc.sweep(path, {"tube.wall": [1.5]}, proof_pressure=25, **asked)
    assert "do not build it" in alone.conclusion and "over 99%" in alone.conclusion


def test_a_flow_that_never_reaches_the_outlet_temperature(tmp_path):
    found = sc.sweep(d.design(tmp_path), {"fluid.min_flow": [1, 45]}, limits={"speed": 99})
    codes = [{each.code for each in point.warnings} for point in found.points]
    assert "outlet-not-reached" in codes[1] - codes[0]
