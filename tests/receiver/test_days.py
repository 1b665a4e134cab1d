"""Flux maps that belong to separate days, in a design and in the file that is solved from it."""

import json

import designed as d
import h5py
import numpy as np
import pytest
from relative import approx

import srlife_ceramics as sc
from srlife_ceramics.analysis.request import Request
from srlife_ceramics.analysis.stresses import find_stresses
from srlife_ceramics.materials import load_material
from srlife_ceramics.receiver import read_design
from srlife_ceramics.receiver.inputs import open_input
from srlife_ceramics.thermoelastic.days import Days


def design(folder, light):
    """`light` is the share of the noon flux at each time."""
    d.write_rows(
        folder / "flux.csv", d.long_rows(light, lambda t, a, z: light[t] * d.flux(12, a, z))
    )
    return d.design(folder, {"fluid.outlet": None, "fluid.mass_flow": 8})


def history(path, **options):
    stresses = find_stresses(open_input(path), load_material("SiC"), Request(path, **options))
    with stresses.service.parts[0].open() as found:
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


TWELVE_HOURS = {6: 0.5, 12: 1, 18: 0.5}


def test_thirty_years_of_a_twelve_hour_day(tmp_path):
    """30 x 365.25 x 12 h, for a design, a sweep of it and the file that is solved from it."""
    path, out = design(tmp_path, TWELVE_HOURS), tmp_path / "out.h5"
    sc.solve(path, out, tubes_per_panel=1, mesh=(3, 12, 3), stress_only=True)
    for source in (out, path):
        found = sc.assess(source, criteria="PIA", service_years=30)
        assert (found.settings.service_time, found.hours_per_year) == approx((131_490, 4383))
        risk = sc.assess(source, criteria="PIA", service_time=131_490)["PIA"].risk
        assert found["PIA"].risk == approx(risk)
    swept = sc.sweep(path, {"flux.scale": [1]}, criteria="PIA", service_years=30)
    assert swept.points[0].criteria["PIA"]["risk"] == approx(risk) and "30 years" in swept.title
    with h5py.File(out, "a") as file:
        file.attrs["days"] = 2
    options = {"criteria": "PIA", "load_factor": 0.5}
    target = sc.assess(out, service_years=30, **options)["PIA"].min_tube_reliability
    plain = sc.assess(out, target_reliability=target, **options).to_dict()
    limit = plain["criteria"]["PIA"]["design"]["tube"]
    assert plain["hours_per_year"] == approx(6 * 365.25)
    assert limit["life_years"] == approx(30, rel=0.02)


@pytest.mark.parametrize("edge", [1, 0])
def test_days_count_as_often_as_the_design_says(tmp_path, edge):
    """A day of 4 h for a quarter of the year, and one of 8 h for the rest, make 7 h a day."""
    design(tmp_path, {10: edge, 12: 1, 14: edge, 32: edge, 36: 1, 40: edge})
    changes = {"fluid.outlet": None, "fluid.mass_flow": 8, "flux.days": [91.25, 273.75]}
    path = d.design(tmp_path, changes)
    assert history(path)[1] == approx([1, 1, 0, 6, 6])
    found = sc.assess(path, criteria="PIA", service_years=2)
    assert found.settings.service_time == approx(2 * 365.25 * 7)
    assert not {"separate-days", "days-not-a-year"} & {w.code for w in found.warnings}
    notes = read_design(d.design(tmp_path, changes | {"flux.days": [1, 3]})).notes
    assert [note.code for note in notes] == ["days-not-a-year"]
    with pytest.raises(sc.InputError, match="has 3 values"):
        sc.assess(d.design(tmp_path, changes | {"flux.days": [91, 183, 91]}))


def test_years_need_a_day_and_no_hours(tmp_path):
    with pytest.raises(sc.InputError, match="not both"):
        sc.assess(design(tmp_path, TWELVE_HOURS), service_years=1, service_time=1)
    for source in (design(tmp_path, {12: 1}), sc.StressHistory.from_arrays(np.eye(3)[None], 1)):
        with pytest.raises(sc.InputError, match="how long a day is"):
            sc.assess(source, service_years=1)
