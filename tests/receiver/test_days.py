"""Flux maps that belong to separate days, in a design and in the file that is solved from it."""

import json

import designed as d
import h5py
import numpy as np
import pytest
from relative import approx

import srlife_ceramics as sc
from srlife_ceramics.analysis.inputs import open_inputs
from srlife_ceramics.analysis.request import Request
from srlife_ceramics.receiver import read_design
from srlife_ceramics.thermoelastic.days import Days


def design(folder, light):
    """`light` is the share of the noon flux at each time."""
    d.write_rows(
        folder / "flux.csv", d.long_rows(light, lambda t, a, z: light[t] * d.flux(12, a, z))
    )
    return d.design(folder, {"fluid.outlet": None, "fluid.mass_flow": 8})


def history(path, **options):
    with open_inputs(Request(source=path, **options)).source.parts[0].open() as found:
        return found.times, found.gap_weights


@pytest.mark.parametrize(
    ("light", "weights"),
    [
        ({6: 1, 12: 1, 18: 1}, None),
        ({12: 1, 18: 0, 30: 0, 36: 1}, None),
        ({9: 1, 12: 1, 2193: 1, 2195: 1}, [3, 0, 2]),
        ({12: 1, 18: 0, 2190: 0, 2193: 1}, [6, 0, 3]),
        ({0: 0, 9: 1, 12: 1, 24: 0}, [0, 3, 0]),
        ({9: 1, 12: 1, 100: 1, 200: 1, 205: 1}, [3, 0, 4, 0, 5]),
        ({12: 1, 2196: 0.5}, [1, 0, 1]),
    ],
)
def test_the_weight_of_each_gap(tmp_path, light, weights):
    found = history(design(tmp_path, light))[1]
    assert found is None if weights is None else found == approx(weights)


def test_a_cloud_at_the_end_of_a_day_is_not_followed_into_the_next(tmp_path):
    times, weights = history(design(tmp_path, {12: 1, 12.001: 0.2, 100: 1, 101: 1}))
    assert times.size > 4 and not ((times > 12.001) & (times < 100)).any()
    assert weights.sum() == approx(1.001)


@pytest.mark.filterwarnings("ignore::srlife_ceramics.core.errors.AssessmentWarning")
def test_a_solved_file_keeps_the_days_apart(tmp_path):
    path, out = design(tmp_path, {9: 1, 12: 1, 100: 0.5}), tmp_path / "out.h5"
    assert (
        "separate-days" in sc.solve(path, out, mesh=(3, 12, 3), stress_only=True)["warning_codes"]
    )
    sc.solve(out, again := tmp_path / "again.h5", stress_only=True)
    for source, options in ((path, {}), (out, {}), (out, {"solve": True}), (again, {})):
        assert history(source, **options)[1] == approx([3, 0, 3])
    for source in (path, out):
        for hours in (None, 100):
            warnings = sc.assess(source, criteria="PIA", service_time=hours).warnings
            said = [w for w in warnings if "separate days" in w and "held all day" in w]
            assert len(said) == bool(hours)


def test_six_hours_that_rounding_made_longer_are_one_day():
    assert Days.of(np.array([2.3, 8.3]), np.ones(2, dtype=bool)) is None


def test_many_maps_are_read_in_bulk_with_the_same_values_and_messages(tmp_path, monkeypatch):
    rows = d.long_rows(np.arange(200.0), lambda t, a, z: d.flux(6 + t % 7, a, z))
    d.write_rows(tmp_path / "flux.csv", rows)
    monkeypatch.setattr("srlife_ceramics.receiver.flux_map.read_grid", None)
    assert read_design(d.design(tmp_path)).flux.flux.ravel() == approx(
        [row[3] / 1e3 for row in rows]
    )
    rows[7000] = (*rows[7000][:3], -5)
    d.write_rows(tmp_path / "flux.csv", rows)
    with pytest.raises(sc.InputError, match=r"line 7002, column 4 .* negative"):
        read_design(d.design(tmp_path))


@pytest.mark.filterwarnings("ignore::srlife_ceramics.core.errors.AssessmentWarning")
def test_an_older_solved_file_is_not_joined_in_silence(tmp_path):
    path, out = design(tmp_path, {9: 1, 12: 1, 100: 1, 103: 1}), tmp_path / "out.h5"
    record = sc.solve(path, out, tubes_per_panel=1, mesh=(3, 12, 3), stress_only=True)
    record["warnings"] = [w for w in record["warnings"] if w.code != "separate-days"]
    del record["days"], record["warning_codes"]
    with h5py.File(out, "a") as file:
        file.attrs["srlife_ceramics"] = json.dumps(record)
    assert any("88 h apart" in w for w in sc.assess(out, criteria="PIA").warnings)
    assert any("understated" in w for w in sc.assess(out, solve=True, criteria="PIA").warnings)
