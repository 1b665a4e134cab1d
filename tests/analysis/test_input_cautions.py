"""Input that would give too safe a number is named in a warning, or refused."""

import numpy as np
import pytest
from relative import approx
from support import HEIGHT, PLAIN, RADIUS, SCALE, WALL, M, refusal, run, run_json, save, tube

import srlife_ceramics as sc


def saved(tmp_path, attributes=(), **options):
    made = tube(**options)
    made[0].update(attributes)
    return save(tmp_path / "tube.h5", {("0", "0"): made})


def test_a_1d_tube_is_no_design_value(tmp_path):
    path, page = saved(tmp_path, dimension=1), tmp_path / "report.html"
    (warning,) = run_json("assess", path, "--report", page)["warnings"]
    assert "not a design value" in warning and "--solve" in warning
    assert "not a design value" in page.read_text(encoding="utf-8")


def test_a_slice_is_placed_and_stands_for_the_height(tmp_path):
    path = saved(tmp_path, {"plane": 35.0})
    shown = " ".join(run("assess", path).stdout.split())
    assert "at a height of 35 mm, stands for the whole height" in shown
    assert run_json("assess", path)["source"]["extent"]["slice_heights"] == [35]


@pytest.mark.parametrize(
    ("attributes", "stress", "expected"),
    [
        ({"r": 0.02, "t": 0.002, "h": 0.1}, 100, "metres"),
        ({"r": 0.83, "t": 0.04, "h": 413}, 100, "inches"),
        ({"h": 10.5}, 100, "less than its diameter"),
        ({}, 0.1, "GPa"),
        ({}, 14_500, "psi"),
    ],
)
def test_unit_slips_in_a_receiver(tmp_path, attributes, stress, expected):
    (warning,) = sc.assess(saved(tmp_path, attributes, zz=stress)).warnings
    assert expected in warning


def test_unit_slips_in_arrays():
    history = sc.StressHistory.from_arrays([0.1, 0, 0, 0, 0, 0], 1e-6)
    volume, stress = sc.assess(history, PLAIN).warnings
    assert "m^3" in volume and "GPa" in stress


@pytest.mark.parametrize("kelvin", [0, -20])
def test_absolute_zero_is_refused_whatever_the_material(tmp_path, kelvin):
    path = saved(tmp_path, temperature=np.reshape([300, kelvin, 300], (3, 1, 1)))
    message = refusal("assess", path, "--modulus", 10, "--scale", 500)
    assert "tube 0/0, step 1" in message and "absolute zero" in message


def test_wall_stress_ignores_the_slope_within_an_element(tmp_path):
    """Analytic. Element means lie on a line from 60 to 100 MPa; each element's slope is false."""
    means = np.array([65, 75, 85, 95])[:, None]
    path = saved(tmp_path, dimension=1, nr=5, zz=means + np.array([-9, 9]))
    found = sc.assess(path, PLAIN, criteria="PIA", flaws="surface", sampling="points")
    inner, outer = (2 * np.pi * r * HEIGHT for r in (RADIUS - WALL, RADIUS))
    assert found["PIA"].risk == approx(inner * (60 / SCALE) ** M + outer * (100 / SCALE) ** M)


def test_the_mesh_warning_does_not_advise_what_is_on(tmp_path):
    path = saved(tmp_path, zz=100 + np.array([-30, 30, -30, 30]))
    assert "--sampling points" in sc.assess(path).warnings[0]
    (warning,) = sc.assess(path, sampling="points").warnings
    assert "too coarse" in warning and "--sampling" not in warning


def test_the_largest_stress_may_be_a_compression():
    found = sc.assess(sc.StressHistory.from_arrays([[50, 0, -2e7, 0, 0, 0]], 1), PLAIN)
    assert found.source["extent"]["largest_stress"] == 2e7 and "looks like Pa" in found.warnings[0]
