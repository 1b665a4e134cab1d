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
