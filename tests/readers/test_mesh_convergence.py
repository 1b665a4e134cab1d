"""The interpolated stress is integrated to convergence. Every expected value is a closed form."""

from math import factorial

import numpy as np
import pytest
from mesh_support import CUBE, NAMED, bricks, reference_cell, stresses, write_vtu
from reading_support import result, risk
from relative import approx

import srlife_ceramics as sc
from srlife_ceramics.analysis import convergence
from srlife_ceramics.core.settings import Settings
from srlife_ceramics.readers import open_source

RISING = stresses(xx=lambda p: 200 * p[:, 0])
#: The integral of x**m over each reference cell.
MOMENTS = {
    "Hexahedron": lambda m: 1 / (m + 1),
    "Wedge": lambda m: 1 / ((m + 1) * (m + 2)),
    "Tetra": lambda m: factorial(m) / factorial(m + 3),
    "Pyramid": lambda m: 1 / ((m + 1) * (m + 3)),
    "Quad": lambda m: 2 * np.pi / (m + 2),
    "Triangle": lambda m: 2 * np.pi / ((m + 2) * (m + 3)),
}


def material(modulus):
    return sc.Material.constant(modulus, 200, poisson=0.25, c_bar=0.82, fatigue_n=10, fatigue_b=1)


def codes(found):
    return [warning.code for warning in found.warnings]


def bent(tmp_path):
    """A unit cube of one quadratic element, with xx from -200 to 200 MPa along y."""
    field = stresses(xx=lambda p: 400 * p[:, 1] - 200)
    return write_vtu(tmp_path / "b.vtu", [reference_cell("QuadraticHexahedron")], point_data=field)


@pytest.mark.parametrize("modulus", [10, 20, 60])
@pytest.mark.parametrize("degree", ["", "Quadratic"])
@pytest.mark.parametrize("shape", MOMENTS)
def test_every_shape(tmp_path, shape, degree, modulus):
    kind, nodes = reference_cell(degree + shape)
    if shape == "Pyramid":
        corners = CUBE[:5]
        pairs = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (1, 4), (2, 4), (3, 4)]
        nodes = np.vstack([corners, corners[pairs].mean(axis=1)])[: len(nodes)]
    path = write_vtu(tmp_path / "c.vtu", [(kind, nodes)], point_data=RISING)
    found = risk(path, material=material(modulus), axisymmetric=shape in ("Quad", "Triangle"))
    assert found == approx(MOMENTS[shape](modulus), rel=1e-3)


@pytest.mark.parametrize("modulus", [10, 20, 100])
def test_bending_in_the_volume_and_on_the_faces(tmp_path, modulus):
    """The surface is the tensile face and half of two sides. The ends have no stress in plane."""
    found = result(bent(tmp_path), material=material(modulus), flaws="both", symmetry=1)
    field, volume = found["PIA"].worst.field, 0.5 / (modulus + 1)
    assert field.surface_risk == approx([1 + 2 * volume], rel=1e-4)
    assert field.risk - field.surface_risk == approx([volume], rel=1e-3)
    assert np.abs(field.principal_stress).max() < 1e-9
    assert found.source["extent"]["elements"] == 1


@pytest.mark.parametrize("flaws", ["volume", "surface"])
def test_a_quadratic_mesh_is_checked_against_its_corners(tmp_path, flaws):
    """With x**2 in place of x, the integral of the tenth power is 1/21 in place of 1/11."""
    assert not result(bent(tmp_path), flaws=flaws).warnings
    field = stresses(xx=lambda p: 200 * p[:, 0] ** 2)
    path = write_vtu(tmp_path / "q.vtu", [reference_cell("QuadraticHexahedron")], point_data=field)
    found = result(path, flaws=flaws)
    assert codes(found) == ["coarse-mesh"] and "-48%" in found.warnings[0]


def test_a_solvers_27_points_are_checked_against_a_linear_fit(tmp_path):
    line = np.polynomial.legendre.leggauss(3)[0]
    for curvature, expected in ((0, []), (60, ["coarse-mesh"])):
        data = {
            f"{name}_{i + 1}": (200 + 20 * x - curvature * x**2) * (name == "stress_xx")
            for i, x in enumerate(np.tile(line, 9))
            for name in NAMED
        }
        found = codes(result(write_vtu(tmp_path / "p.vtu", [(12, CUBE)], data)))
        assert [code for code in found if code == "coarse-mesh"] == expected


def test_the_mesh_check_of_element_means_converges(tmp_path):
    found = result(bent(tmp_path), sampling="mean", material=material(20))
    assert found["PIA"].mesh_check.points_risk == approx(1 / 42, rel=1e-3)


def test_a_peak_that_the_first_points_miss_is_found(tmp_path):
    """Beside a uniform cell, one whose stress is tensile only beyond its last Gauss point."""
    field = stresses(xx=lambda p: np.where(p[:, 0] > 1.5, 3000 * (p[:, 0] - 2.9), 200))
    path = write_vtu(
        tmp_path / "p.vtu", [(12, CUBE), (12, np.add(CUBE, [2, 0, 0]))], point_data=field
    )
    found = result(path, symmetry=2)["PIA"].worst.field
    assert found.risk == approx([2, 2 * 0.1 * 1.5**10 / 11], rel=2e-3)
    assert found.principal_stress[:, 0] == approx([200, 0], abs=1e-9)


def test_service_and_proof_tests_converge(tmp_path):
    """Long service makes the risk go as the stress to the power m N / (N - 2), which is 25 here."""
    path, given = bent(tmp_path), {"material": material(20), "load_factor": 0.1}
    uniform = write_vtu(tmp_path / "u.vtu", [(12, CUBE)], point_data=stresses(xx=200))
    at_peak = risk(uniform, service_time=1e4, **given)
    assert risk(path, service_time=1e4, **given) == approx(at_peak / 52, rel=1e-3)

    # A proof at 0.9 of the load on the tensile face, falling to nothing at mid-depth as y**2.
    field = stresses(xx=lambda p: 180 * (2 * p[:, 1] - 1) * p[:, 1])
    proof = write_vtu(tmp_path / "p.vtu", [reference_cell("QuadraticHexahedron")], point_data=field)
    u = np.polynomial.Polynomial([0, 1])
    removed = ((0.9 * u * (u + 1) / 2) ** 10).integ()(1) / 2
    assert risk(path, proof=proof) == approx(1 / 22 - removed, rel=1e-3)


def test_any_rows_may_be_read(tmp_path):
    path = write_vtu(tmp_path / "r.vtu", bricks((2, 2, 1)), point_data=RISING)
    model = convergence.Model.build("PIA", material(40), Settings(sampling="points"))
    (history,), _ = convergence.converged([open_source(path).parts[0].history], [model])
    field, rows = history.stress[0], history.volumes.size
    assert rows > 4
    for start in range(rows):
        for stop in range(start + 1, rows + 1):
            assert field[:, start:stop] == approx(field[:, :][:, start:stop], rel=1e-12)


def test_an_integral_that_is_cut_short_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setattr(convergence, "_HIGHEST_ORDER", 4)
    assert "integration-not-converged" in codes(result(bent(tmp_path), material=material(30)))


def test_a_changing_mesh_converges(tmp_path):
    paths = []
    for count in (1, 2):
        cells = bricks((count, 1, 1))
        field = stresses(xx=lambda p, count=count: 100 * count * p[:, 0])
        paths.append(write_vtu(tmp_path / f"{count}.vtu", cells, point_data=field))
    blocks = "".join(f'<DataSet timestep="{i}" file="{p.name}"/>' for i, p in enumerate(paths))
    series = tmp_path / "s.pvd"
    series.write_text(f'<VTKFile type="Collection"><Collection>{blocks}</Collection></VTKFile>')
    worst = result(series, material=material(20))["PIA"].worst
    assert worst.risk_history == approx([0.5**20 / 21, 1 / 21], rel=1e-3)
    assert worst.field.risk.shape == (3,)


@pytest.mark.parametrize("count", [2, 3])
def test_the_error_of_a_solvers_points_is_estimated(tmp_path, count):
    line, weights = np.polynomial.legendre.leggauss(count)
    data = {
        f"{name}_{i + 1}": 200 * y * (name == "stress_xx")
        for i, y in enumerate(np.tile(np.repeat(line, count), count))
        for name in NAMED
    }
    found = result(write_vtu(tmp_path / "p.vtu", [(12, CUBE)], data))
    at_points = weights @ np.maximum(line, 0) ** 10 / 2
    assert found["PIA"].risk == approx(at_points)
    (warning,) = (each for each in found.warnings if each.code == "too-few-integration-points")
    assert f"about {1 / 22 / at_points:.3g} times" in warning


@pytest.mark.parametrize("modulus", [5, 12, 40])
def test_a_specimen_converges_at_any_modulus(tmp_path, modulus):
    specimen = sc.read_specimen(bent(tmp_path), load=100)
    assert specimen.stress_per_load == approx(2)
    stress, sizes = map(np.array, dict(specimen.spectra)["volume"])
    assert stress**modulus @ sizes == approx(0.5 / (modulus + 1), rel=1e-3)


@pytest.mark.parametrize("modulus", [10, 20, 50])
def test_one_element_through_a_shell(shared, modulus):
    """Beam theory, for 40 mm^3 in tension or 20. CalculiX's stresses are within 0.002% of it."""
    for name, volume in (("bend1.vtu", 40), ("shell.frd", 20)):
        found = result(shared / "finite_elements/more" / name, material=material(modulus))
        assert found["PIA"].risk == approx(volume * 0.5**modulus / (modulus + 1), rel=1e-3)
        assert not found.warnings
