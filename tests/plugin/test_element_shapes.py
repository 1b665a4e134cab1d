"""The element-level methods take srlife's shapes, and give closed forms."""

import numpy as np
import pytest
from plugin_support import Ceramic, grown
from relative import approx
from scipy.special import hyp2f1

import srlife_ceramics as sc

VOLUME, SURFACE = (10, 500, 30, 320), (8, 650, 22, 150)
PULL = np.array([100.0, 0, 0, 0, 0, 0])


def spinning_disk():
    """Analytic (Timoshenko and Goodier): radial and hoop stress in six rings of a bored disk."""
    edges = np.linspace(6, 42, 7)
    r, nu, load = (edges[1:] + edges[:-1]) / 2, 0.2, 0.2
    both, cross = 6**2 + 42**2, (6 * 42 / r) ** 2
    radial = load * (3 + nu) / 8 * (both - cross - r**2)
    hoop = load * (3 + nu) / 8 * (both + cross - (1 + 3 * nu) / (3 + nu) * r**2)
    c, s = np.cos(0.4), np.sin(0.4)
    mandel = np.outer(radial, [c * c, s * s, 0, 0, 0, 2**0.5 * c * s])
    mandel += np.outer(hoop, [s * s, c * c, 0, 0, 0, -(2**0.5) * c * s])
    normals = np.tile([[0.0, 0, 1], [0, 0, -1], [0, 0, 0]], (6, 1, 1))
    normals[0, 2], normals[-1, 2] = (-c, -s, 0), (c, s, 0)
    areas = np.column_stack([np.pi * np.diff(edges**2)] * 2 + [np.zeros(6)])
    areas[[0, -1], 2] = 2 * np.pi * edges[[0, -1]] * 3.8
    return radial, hoop, mandel, normals, areas


@pytest.mark.parametrize("layout", ["by face", "listed", "by element"])
@pytest.mark.parametrize(("name", "hours"), [("PIA", 20), ("WNTSA", 0)])
def test_a_spinning_disk_with_three_free_faces(name, hours, layout):
    radial, hoop, mandel, normals, areas = spinning_disk()
    rim = grown(hoop, *SURFACE, hours) * normals[:, 2].any(axis=1)
    flat = grown(hoop, *SURFACE, hours) + grown(radial, *SURFACE, hours)
    if name == "WNTSA":
        # The mean of (hoop cos^2 + radial sin^2)^m, over that of (hoop cos^2)^m.
        flat = grown(hoop, *SURFACE, 0) * hyp2f1(-8, 0.5, 1, 1 - radial / hoop)
        flat /= hyp2f1(-8, 0.5, 1, 1)
    given = {"by face": areas, "listed": areas[areas > 0], "by element": areas[:, 0]}[layout]
    found = getattr(sc, f"{name}Model")().calculate_surface_flaw_element_log_reliability(
        [0, 1], mandel[None], [True] * 6, normals, np.full((1, 6), 900), given, Ceramic(), hours
    )
    rim_areas = areas[:, 0 if layout == "by element" else 2]
    assert -found == approx(2 * areas[:, 0] * flat + rim_areas * rim, rel=2e-4)


@pytest.mark.parametrize(
    ("times", "stress", "heat", "volumes"),
    [
        (2, (1, 4), (1, 4), (4,)),
        (3, (3, 4), (1, 4), ()),
        (3, (3, 4), (3, 1), (1,)),
        (3, (3, 4), (3,), (4,)),
        (3, (3, 4), (5, 4), (1, 4)),
        (3, (3, 1), (3, 4), (2, 4)),
        (3, (3, 1), (3, 1), (4,)),
        (2, (5, 4), (5, 4), (4,)),
        (3, (3,), (3,), ()),
    ],
)
def test_every_shape_that_srlife_takes(srlife, times, stress, heat, volumes):
    """The shape is srlife's. The value is analytic, for a load that is held."""
    material = srlife.library.load_damage("SiC", "base")
    arguments = (
        np.linspace(0, 1, times),
        np.ones((*stress, 1)) * PULL,
        np.full(heat, 1073.15),
        np.full(volumes, 3.0),
        material,
        np.array(10.0),
    )
    theirs, ours = (
        module.PIAModel(
            srlife.solverparams.ParameterSet(), cares_cutoff=False
        ).calculate_volume_flaw_element_log_reliability(*arguments)
        for module in (srlife.damage, sc)
    )
    assert ours.shape == theirs.shape
    assert -ours == approx(3 * grown(100, 10.7, 467, 30, 320, 10))


def test_one_temperature_for_each_time_or_for_each_element():
    material = Ceramic(strength_vol=lambda T: T / 2)
    method = sc.PIAModel().calculate_volume_flaw_element_log_reliability
    heat, risk = np.array([800, 1000]), (100 / np.array([400, 500])) ** 10
    assert -method([0, 0], np.tile(PULL, (2, 3, 1)), heat, 1, material, 0)[:, 0] == approx(risk)
    with pytest.warns(sc.AssessmentWarning, match="one for each element"):
        found = method([0, 0], np.tile(PULL, (2, 2, 1)), heat, 1, material, 0)
    assert -found[0] == approx(risk)


def test_times_of_zero_leave_the_service_time_unused_and_say_so():
    with pytest.warns(sc.AssessmentWarning, match="service time of 5.0 h is not used"):
        found = sc.WNTSAModel().calculate_volume_flaw_element_log_reliability(
            np.zeros(2), np.outer([1, 2], PULL)[:, None], 900, [1], Ceramic(), 5
        )
    assert -found == approx(grown(np.array([[100], [200]]), *VOLUME, 0), rel=2e-4)


@pytest.mark.parametrize(
    ("surface", "normals", "heat", "areas", "expected"),
    [
        ([2, 0], [0, 0, 5], [[800, 1, 1000]], [7, 9], [7 / 500**8, 9 / 400**8]),
        ([1, 0, 1], np.eye(3)[[1, 0]], [[800, 1000]], 7, [7 / 400**8, 0]),
        ([False, False, True], np.eye(3), [[1, 1, 1000]], [1, 2, 3], [3 / 500**8]),
        ([False] * 3, np.eye(3), 900, [], []),
    ],
)
def test_ways_to_name_the_surface(surface, normals, heat, areas, expected):
    material, stress = Ceramic(strength_surf=lambda T: T / 2), np.tile(PULL, (1, 3, 1))
    found = sc.PIAModel().calculate_surface_flaw_element_log_reliability(
        [0, 1], stress, surface, normals, heat, areas, material, 0
    )
    assert -found / 100**8 == approx(expected, rel=1e-9, abs=1e-40)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"normals": np.zeros((3, 2, 3))}, "normal is zero"),
        ({"normals": np.ones((3, 2))}, "normals of shape"),
        ({"surface": [True, True]}, "3 surface flags"),
        ({"surface_areas": [1, -1, 1]}, "not negative"),
        ({"surface_areas": [1, 1]}, "one area for each of the 3"),
        ({"time": [0, 1, 2], "mandel_stress": np.ones((2, 3, 6))}, "do not fit together"),
        ({"mandel_stress": np.ones((1, 3, 5))}, "Mandel vectors"),
        ({"temperatures": [[900, 900, np.nan]]}, "nan at step 0 .*element 2"),
    ],
)
def test_bad_arguments(change, cause):
    arguments = {"time": [0, 1], "mandel_stress": np.ones((1, 3, 6)), "surface": [True] * 3}
    arguments |= {"normals": np.ones((3, 2, 3)), "temperatures": 900, "surface_areas": 1}
    with pytest.raises(sc.InputError, match=cause):
        sc.PIAModel().calculate_surface_flaw_element_log_reliability(
            **arguments | change, material=Ceramic(), tot_time=1
        )
