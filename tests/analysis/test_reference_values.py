"""Real solver output against the outside reference values, which are independent."""

import json

import pytest
from relative import approx
from support import refusal, risks, run_json

import srlife_ceramics as sc

PANELS = ["reference_1d_panel0", "reference_2d_panel0"]
ALUMINA = ("--modulus", 28.53, "--scale", 350.864, "--poisson", 0.25, "--c-bar", 0.82)
CASES = {
    "volume": ({}, 2e-4),
    "surface": ({"flaws": "surface"}, 1e-3),
    "volume_service_0h": ({"service_time": 0}, 1e-2),
    "volume_service_100000h": ({"service_time": 1e5}, 1e-2),
}


@pytest.mark.parametrize(
    ("name", "key"),
    [(name, key) for name in PANELS for key in CASES]
    + [
        (name, key)
        for name in ("reference_2d", "reference_3d_tube")
        for key in ("volume", "surface")
    ],
)
def test_receivers(shared, name, key):
    options, tolerance = CASES[key]
    result = sc.assess(shared / f"receivers/{name}.h5", **options)
    reference = json.loads((shared / f"receivers/{name}.json").read_text())
    assert set(result.parts) == set(reference)
    for tube, expected in reference.items():
        found = {criterion: each.tubes[tube].risk for criterion, each in result.criteria.items()}
        assert found == approx(expected[key], rel=tolerance)


def test_the_papers_ranking_of_the_receiver(shared):
    """Published."""
    result = sc.assess(shared / "receivers/reference_2d.h5")
    ranking = ["PIA", "WNTSA", "MTS_GF", "MTS_PSF", "SMM_GF", "SMM_PSF", "CSE_GF", "CSE_PSF"]
    assert sorted(result.criteria, key=lambda name: result[name].worst.risk) == ranking
    assert sorted(result.criteria, key=risks(result).get) == ranking
    (warning,) = result.warnings
    assert "trapezoid rule" in warning


@pytest.mark.parametrize(
    ("name", "low", "high"), [(PANELS[0], 0.07, 0.09), (PANELS[1], 0.015, 0.03)]
)
def test_points_sampling_adds_a_little(shared, name, low, high):
    for criterion, found in sc.assess(shared / f"receivers/{name}.h5").criteria.items():
        assert criterion.startswith("CSE") or low < found.mesh_check.difference < high


@pytest.mark.parametrize(
    ("key", "file", "flags", "tolerance"),
    [
        ("finite_element_3d", "cares_disk/disk_3d_1.724MPa.csv", ("--symmetry", 4), 2e-4),
        (
            "finite_element_3d_shear_sensitive",
            "cares_disk/disk_3d_1.724MPa.csv",
            ("--symmetry", 4, "--shear-sensitive"),
            2e-4,
        ),
        ("exodus_axisymmetric", "exodus/disk_axisymmetric_1.724MPa.e", (), 1e-2),
    ],
)
def test_finite_element_disks(shared, key, file, flags, tolerance):
    found = run_json("assess", shared / file, *ALUMINA, *flags)["criteria"]
    expected = json.loads((shared / "cares_disk/risks.json").read_text())[key]
    assert {name: each["risk"] for name, each in found.items()} == approx(expected, rel=tolerance)


def test_the_thin_plate(shared):
    expected = json.loads((shared / "cares_disk/risks.json").read_text())["thin_plate"]
    found = run_json("validate")["criteria"]
    assert {name: each["risk"] for name, each in found.items()} == approx(expected, rel=1e-3)


def test_a_transient_exodus_file(shared):
    path = shared / "exodus/tube_3d_transient.e"
    assert "absolute zero" in refusal("assess", path)
    result = sc.assess(path, read_options=sc.ReadOptions(temperature_unit="C"))
    (part,) = result.parts.values()
    assert (part.times.size, part.volumes.size) == (13, 1000)
    assert result["PIA"].worst.time == 1


@pytest.mark.parametrize(
    ("file", "flags", "expected"),
    [
        ("3YSZ_Dataset.csv", (), (30, 10.3669, 1061.626)),
        ("3YSZ_Dataset.csv", ("--column", "Strength_MPa"), (30, 10.3669, 1061.626)),
        ("FULLER2.DAT", (), (31, 4.6354, 33.6742)),
        ("JAHANMI2.DAT", ("--column", 5), (480, 10.0676, 682.651)),
    ],
)
def test_strength_files(shared, file, flags, expected):
    found = run_json("fit", shared / "strength" / file, *flags)
    assert (found["n"], found["modulus"], found["characteristic_strength"]) == approx(
        expected, rel=1e-5
    )


def test_many_columns_are_listed(shared):
    assert "5 (Y)" in refusal("fit", shared / "strength/JAHANMI2.DAT")


def test_the_unsolved_receiver_points_to_solve(shared):
    assert "srlife-ceramics solve" in refusal("assess", shared / "receivers/reference_unsolved.h5")
