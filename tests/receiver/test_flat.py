"""Flat receivers, against interpolation by hand and against a cylinder with the same tubes."""

import designed as d
import numpy as np
import pytest
from relative import approx
from support import refusal, run

import srlife_ceramics as sc
from srlife_ceramics import plots
from srlife_ceramics.receiver import read_design

FLAT = {"receiver.shape": "flat", "receiver.diameter": None, "receiver.width": 4000}
HEADING = "position_mm,height_mm,flux_kW_m2"
PROFILE = {500: 300, 1500: 700, 2500: 500, 3500: 100}


def flat(folder, changes=None, profile=PROFILE, heading=HEADING):
    rows = [(x, z, flux) for x, flux in profile.items() for z in d.HEIGHTS]
    d.write_rows(folder / "flux.csv", rows, heading)
    return d.design(folder, FLAT | (changes or {}))


def test_a_flat_wall_is_held_at_its_edges_and_its_tubes_are_those_of_a_cylinder(tmp_path):
    found = sc.assess(flat(tmp_path), criteria="PIA")
    by_hand = [300, 400, 600, 650, 550, 400, 200, 100]
    rows = [(22.5 + 45 * i, z, flux) for i, flux in enumerate(by_hand) for z in d.HEIGHTS]
    d.write_rows(tmp_path / "flux.csv", rows, "azimuth_deg,height_mm,flux_kW_m2")
    cylinder = sc.assess(d.design(tmp_path), criteria="PIA")
    for name, tube in cylinder["PIA"].tubes.items():
        assert found["PIA"].tubes[name].risk == approx(tube.risk, rel=1e-4)
    assert found.solved.light["coverage"] == approx(8 * 42.2 / 4000)
    assert plots.flux_map(found).get_xlim() == (0, 4000)
    dots = plots.around(found).collections[0].get_offsets()
    assert dots[:, 0].tolist() == approx(np.arange(250, 4000, 500))


def test_the_report_speaks_of_the_wall(tmp_path):
    run("assess", flat(tmp_path), "--criteria", "PIA", "--report", tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "1500 mm from the left edge" in text and "from north" not in text


def test_the_first_column_of_solarpilots_export_is_on_the_left(tmp_path):
    rows = [["Flux (kW/m2)"], ["", "Receiver horizontal position[m]"]]
    rows.append(["Receiver vertical position [m]", 2, 1, 0, -1])
    rows += [[z + 0.5, *(z + flux for flux in PROFILE.values())] for z in range(5, -1, -1)]
    d.write_rows(tmp_path / "flux.csv", rows, "")
    found = read_design(d.design(tmp_path, FLAT)).flux
    assert found.positions == approx(list(PROFILE))
    assert found.flux[0] == approx(np.add.outer(list(PROFILE.values()), range(6)) / 1e3)
    assert "4000 mm wide" in refusal("assess", d.design(tmp_path, FLAT | {"receiver.width": 5000}))
    assert 'shape = "flat"' in refusal("assess", d.design(tmp_path))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (({"receiver.diameter": 400},), "given with receiver.diameter"),
        (({"receiver.width": None},), "receiver.width is missing"),
        (({"receiver.width": 300},), "do not fit"),
        (({"receiver.width": 3000},), "from 500 to 3500 mm"),
        (({}, {-1000: 300, 0: 500, 1000: 300}), "from the left edge"),
        (({}, PROFILE, "azimuth_deg,height_mm,flux_kW_m2"), "map of a cylinder"),
        (({key: d.KEYS.get(key) for key in FLAT},), "map of a flat receiver"),
    ],
)
def test_bad_flat_receivers(tmp_path, arguments, expected):
    assert expected in refusal("assess", flat(tmp_path, *arguments))


def test_a_map_that_stops_short_of_an_edge_is_warned_of(tmp_path):
    warnings = read_design(flat(tmp_path, {"receiver.width": 6000})).notes
    assert [warning.code for warning in warnings] == ["flux-map-narrow"]
