import numpy as np
import pytest
from relative import approx
from support import turned

import srlife_ceramics as sc
from srlife_ceramics.core.stress import tensors
from srlife_ceramics.readers import open_source
from srlife_ceramics.validation.studies import (
    BluntNotch,
    BrazedRod,
    ClampedPlate,
    CylindricalInterface,
    PlaneInterface,
    directional_risk,
    quench_stress,
    toughen,
    toughening_factor,
)
from srlife_ceramics.validation.studies.notch import FILIPPI
from srlife_ceramics.validation.studies.rod import SILICON_NITRIDE

T0, VOLUME, MODULUS = 293.15, 10_800, 29.4


def uniform(change, youngs=106_000):
    return 2 * VOLUME * (youngs * 9.9e-6 * change / 0.765 / 302) ** MODULUS


@pytest.mark.parametrize(
    ("faces", "slope", "expected"),
    [
        pytest.param((60, -120), 0, uniform(120) / (MODULUS + 1) * 120 / 180, id="equation 9"),
        pytest.param((0, -120), 0, uniform(120) / (MODULUS + 1), id="equation 11"),
        pytest.param(
            (-110, -120),
            0,
            (uniform(120) * 120 - uniform(110) * 110) / (10 * (MODULUS + 1)),
            id="equation 13",
        ),
        pytest.param((-120, -120), 0, uniform(120), id="equation 14"),
        pytest.param((-120, -120), -24.2, uniform(120, 106_000 + 24.2 * 120), id="equation 18"),
        pytest.param((0, 50), 0, 0, id="no tension"),
    ],
)
def test_the_plate_matches_mauduits_equations(faces, slope, expected):
    """Analytic."""
    plate, (first, second) = ClampedPlate(youngs_slope=slope), np.add(faces, T0)
    assert [plate.risk(first, second), plate.risk(second, first)] == approx(
        [expected] * 2, rel=1e-9
    )


def test_mauduits_figures():
    """Published, with the Young's modulus that the first implies."""
    plate = ClampedPlate()
    assert plate.critical_change(1e-6) == approx(-98, abs=0.1)
    assert ClampedPlate(youngs_slope=-24.2).critical_change(1e-6) == approx(-96, abs=0.2)
    assert ClampedPlate(volume=4 * VOLUME).critical_change(1e-6) + 20 == approx(-73, abs=0.6)
    with pytest.warns(sc.AssessmentWarning, match="below the material's table"):
        assert plate.failure_probability(123.15, 123.15) > 0.999
    assert plate.effective_volume([230, T0, 300], [230, 230, 300]) == approx(
        [VOLUME, VOLUME / (MODULUS + 1), 0]
    )
    assert plate.peak_stress(400, T0 - 100) == approx(106_000 * 9.9e-4 / 0.765)


def stresses(history):
    return history.read(slice(None), slice(None), mean=True)[:6, 0, :, 0].T


def test_toughening_at_a_plane():
    """Analytic: equations 12 to 15, with y normal to the interface."""
    history = sc.StressHistory.from_arrays(np.full((2, 6), 100.0), 1)
    found = toughen(
        history,
        PlaneInterface((0, 1, 0), (0, -3, 0)),
        0.1,
        0.5,
        positions=[[7, 1.02, 0], [0, 1.07, 0]],
    )
    normal = 100 / np.exp(0.0837 * 5 + 0.0447 * 0.5 + 0.0711) ** 0.5
    shear = normal * 0.3**0.5
    assert stresses(found) == approx(np.array([[100, normal, 100, shear, 100, shear], [100] * 6]))
    assert (stresses(history) == 100).all()


def test_a_cylinder_acts_as_its_tangent_plane():
    outward = np.array([0.6, 0.8, 0])
    history, at = sc.StressHistory.from_arrays(turned([90, 20, -50]), 1), [4.98 * outward]
    curved = stresses(toughen(history, CylindricalInterface(5), 0.1, 1, positions=at))
    assert curved == approx(
        stresses(toughen(history, PlaneInterface(5 * outward, outward), 0.1, 1, positions=at))
    )
    assert tensors.to_matrix(curved[0])[2, 2] == approx(stresses(history)[0, 2])
    assert curved != approx(stresses(history))


def test_the_toughening_fit_is_never_extrapolated():
    history, plane = (
        sc.StressHistory.from_arrays(np.eye(3), 1),
        PlaneInterface((0, 0, 0), (1, 0, 0)),
    )
    with pytest.raises(sc.InputError, match="closer to the braze"):
        toughen(history, plane, 1, 0.5, positions=[[0.01, 0, 0]])
    with pytest.warns(sc.AssessmentWarning, match="last value"):
        held = toughen(history, plane, 1, 0.5, positions=[[0, 0, 0]], hold=True)
    assert stresses(held)[0, 0] == approx(toughening_factor(10, 0.5) ** -0.5)
    with pytest.raises(sc.InputError, match=r"K is 1\.2"):
        toughen(history, plane, 1, 1.2, positions=[[0.5, 0, 0]])
    with pytest.warns(sc.AssessmentWarning, match="nothing changes"):
        toughen(history, plane, 1, 0.5, positions=[[5, 0, 0]])


def test_the_rod():
    """Analytic for plain torsion, whose shear lies in the interface and so is not toughened."""

    def risk(rod, toughened=False):
        return sc.assess(rod.history(100, toughened), SILICON_NITRIDE, criteria="PIA")["PIA"].risk

    plain, m = BrazedRod(concentration=1), 21.2
    shear, scale = 16e5 / (np.pi * 12.7**3), 369.8 * 1000 ** (3 / m)
    exact = (shear / scale) ** m * 2 * np.pi * 6.35**2 / (m + 2) * (25.4 + 5 / (m + 1))
    assert [risk(plain), risk(plain, True)] == approx([exact] * 2, rel=1e-9)
    pulled = BrazedRod(
        residual_stress=lambda r, z: np.outer((z < 0) * (r / 6.35) ** 8, [600, 0, 0, 0, 0, 0])
    )
    assert risk(pulled, True) < 0.5 * risk(pulled)


@pytest.mark.parametrize("angle", FILIPPI)
def test_the_notch_field(angle):
    """Analytic: the tip's conditions, to the constants' four digits, and equilibrium."""
    notch = BluntNotch(0.25, 1.6, angle)
    assert notch.polar_stress(notch.tip, 0) == approx([1.6, 0, 0], abs=2e-3)
    r, theta, h = 0.4, 0.7, 1e-6
    hoop, radial, shear = notch.polar_stress(r, theta)
    by_r = (notch.polar_stress(r + h, theta) - notch.polar_stress(r - h, theta)) / (2 * h)
    by_theta = (notch.polar_stress(r, theta + h) - notch.polar_stress(r, theta - h)) / (2 * h)
    residuals = [
        by_r[1] + (by_theta[2] + radial - hoop) / r,
        by_r[2] + (by_theta[0] + 2 * shear) / r,
    ]
    assert residuals == approx([0, 0], abs=1e-7)


def test_the_u_notch_is_creagers_field():
    """Independent: Creager and Paris's Cartesian form, on a grid from the notch's edge."""
    rho, m = 0.25, 8.0
    depth, x = np.meshgrid(np.arange(0, 3.2, 0.002) + 0.001, np.arange(0, 1.6, 0.002) + 0.001)
    y = rho / 2 - x**2 / (2 * rho) + depth
    r, t = np.hypot(x, y), np.arctan2(x, y)
    inside = r < 1.5
    r, t = r[inside], t[inside]
    factor, blunt = 160 * np.sqrt(rho / (8 * r)), rho / (2 * r) * np.cos(1.5 * t)
    bend = np.cos(t / 2) * np.sin(t / 2) * np.sin(1.5 * t)
    xx, yy = factor * (np.cos(t / 2) + bend + blunt), factor * (np.cos(t / 2) - bend - blunt)
    history = BluntNotch(rho, 1.6).history(100, width=3, reach=1.5, poisson=0.15)
    for strengths, stress in (
        ((200, 1e9, 1e9), xx),
        ((1e9, 200, 1e9), yy),
        ((1e9, 1e9, 200), 0.15 * (xx + yy)),
    ):
        expected = (np.maximum(stress, 0) / 200) ** m * 2 * 3 * 0.002**2 / 9
        assert directional_risk(history, [m] * 3, strengths, 9) == approx(
            [expected.sum()], rel=5e-3
        )


def test_each_direction_has_its_own_weibull_law():
    """Analytic."""
    history = sc.StressHistory.from_arrays([200, 180, -300, 50, 50, 50], 18)
    expected = 2 * ((200 / 216) ** 18.6 + (180 / 190) ** 26.28)
    assert directional_risk(history, (18.6, 26.28, 18.6), (216, 190, 216), 9) == approx([expected])


def test_the_quenched_slab():
    """Independent: the peak at Biot 5. Analytic: no net force, and a half-space at first."""
    from scipy.special import erfcx

    fourier = np.arange(0, 0.3, 0.0005)
    surface = quench_stress(fourier, 5)
    assert (surface.max(), fourier[surface.argmax()]) == approx((0.478, 0.073), abs=6e-4)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    assert weights @ [quench_stress(0.05, 5, z) for z in nodes] == approx(0, abs=1e-10)
    assert quench_stress(1e-4, 5) == approx(1 - erfcx(0.05) - 5e-4, abs=3e-5)


@pytest.fixture
def cube_from_a_file(tmp_path):
    """A unit cube whose one element has the stresses xx = 100 and yy = 80."""
    from mesh_support import at_centres, bricks, stresses, write_vtu

    cells = bricks((1, 1, 1))
    path = write_vtu(tmp_path / "cube.vtu", cells, at_centres(cells, stresses(xx=100, yy=80)))
    with open_source(path, surface=True).parts[0].open() as history:
        yield history


@pytest.mark.parametrize("sampling", ["mean", "points"])
@pytest.mark.parametrize(("flaws", "size"), [("volume", 1), ("surface", 4)])
def test_toughening_reaches_a_files_means_and_walls(cube_from_a_file, sampling, flaws, size):
    """Analytic. Each of the two stresses lies in four of the cube's faces."""
    toughened = toughen(cube_from_a_file, PlaneInterface((0, 0, 0), (1, 0, 0)), 2, 0.7)
    material = sc.Material.constant(10, 200)
    found = sc.assess(toughened, material, criteria="PIA", flaws=flaws, sampling=sampling)
    across = 100 / toughening_factor(4, 0.7) ** 0.5
    assert found["PIA"].risk == approx(size * ((across / 200) ** 10 + 0.4**10))


def test_directional_risk_of_a_file_takes_each_stress_alone(cube_from_a_file):
    """Analytic."""
    found = directional_risk(cube_from_a_file, [10] * 3, [200, 400, 200], 1)
    assert found == approx([0.5**10 + 0.2**10])
