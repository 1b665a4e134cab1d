"""Criteria that define their own effective stress."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import independent
import numpy as np
import pytest
from relative import approx
from support import PLAIN, SCALE, WALL_AREA, M, point_risks, risks, rough_tube, save, tube, turned

import srlife_ceramics as sc
from srlife_ceramics.criteria import known_criteria

pytestmark = pytest.mark.usefixtures("scratch_registry")
#: Each function, with the error allowed at an instant and in service.
FUNCTIONS = {
    "smooth": (lambda sn, tau: (sn + (sn**4 + 3 * tau**4) ** 0.25) / 2, 1e-4, 2e-3),
    "cone": (lambda sn, tau: sn + 0.4 * tau, 1e-3, 5e-3),
    "ridge": (lambda sn, tau: np.maximum(sn, 1.6 * tau), 1e-3, 5e-3),
    "calming_shear": (lambda sn, tau: 1.1 * sn - 0.1 * tau, 1e-3, 5e-3),
    "jump": (lambda sn, tau: np.where(sn > 0, np.hypot(sn, tau), 0), 2e-2, 2e-2),
}
STATES = [[200, 0, 0], [200, 200, 0], [200, 60, -150], [90, 80, 70], [80, -100, -300]]


def register(function):
    @sc.register_criterion
    class Own(sc.Criterion):
        name, flaws = "OWN", ("volume", "surface")

        def effective_stress(self, normal, shear, poisson, c_bar):
            return function(normal, shear)


@pytest.mark.parametrize("key", FUNCTIONS)
@pytest.mark.slow
def test_any_homogeneous_function(key):
    """Independent."""
    function, at_once, in_service = FUNCTIONS[key]
    register(function)
    cycle = np.array([turned(state, seed) for seed, state in enumerate(STATES)])
    for stress in cycle:
        found = point_risks(stress, criteria="OWN", cutoff=False)["OWN"]
        expected = independent.density(function, stress, M, SCALE, n=400)
        assert found == approx(expected, rel=at_once)
    times = np.arange(5.0)
    found = point_risks(cycle, criteria="OWN", cutoff=False, service_time=1e4)["OWN"]
    expected = independent.service_density(
        function, cycle, times, 1e4, M, SCALE, 30, 320, order=200
    )
    assert found == approx(expected, rel=in_service)


@pytest.mark.parametrize("key", ["smooth", "cone"])
def test_the_invariants_hold(key, tmp_path):
    """Analytic."""
    register(FUNCTIONS[key][0])
    upright = point_risks(np.diag([200, 60, -150]), criteria="OWN")["OWN"]
    moved = point_risks(turned([200, 60, -150]), criteria="OWN", volume=3, load_factor=2)["OWN"]
    assert moved == approx(3 * 2**M * upright, rel=1e-7)
    options = {"criteria": "OWN", "shear_sensitive": True}
    three_parameter = sc.load_material(PLAIN, threshold=160)
    found = point_risks(turned([200, 0, 0]), three_parameter, **options)["OWN"]
    assert found == approx((40 / SCALE) ** M, rel=1e-3)
    walls = sc.assess(
        save(tmp_path / "r.h5", {("0", "0"): tube()}), PLAIN, flaws="surface", **options
    )
    assert walls["OWN"].risk == approx(WALL_AREA * (100 / SCALE) ** M, rel=1e-3)


@pytest.mark.parametrize("options", [{"cutoff": False}, {"service_time": 100}])
def test_a_built_in_criterion_written_out_for_single_numbers(options):
    @sc.register_criterion
    class Again(sc.Criterion):
        name, needs = "AGAIN", ("poisson", "c_bar")

        def effective_stress(self, normal, shear, poisson, c_bar):
            return (normal + math.hypot(normal, 4 * shear / (c_bar * (2 - poisson)))) / 2

    for state in [*STATES[:-1], [-10, -100, -300] if "cutoff" in options else [9, 0, 0]]:
        found = point_risks(turned(state), criteria="AGAIN,SMM_PSF", **options)
        assert found["AGAIN"] == approx(found["SMM_PSF"], rel=2e-4)


def test_built_in_criteria_give_their_effective_stress():
    """Independent."""
    normal, shear = np.array([[3.0, -2, 0]]), np.array([[1.0], [4]])
    for name in {*independent.VOLUME, *independent.SURFACE} - {"PIA"}:
        found = known_criteria()[name].effective_stress(normal, shear, 0.16, 1.5)
        assert found == approx(np.broadcast_to(independent.effective(name, normal, shear), (2, 3)))


def test_workers_need_not_know_the_class(tmp_path):
    register(FUNCTIONS["smooth"][0])
    path = save(tmp_path / "r.h5", {("0", str(i)): rough_tube(i) for i in range(2)})
    options = {"criteria": "OWN", "service_time": 10}
    expected = risks(sc.assess(path, **options))
    assert risks(sc.assess(path, jobs=2, **options)) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert risks(sc.assess(path, executor=pool, **options)) == expected


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda sn, tau: sn + tau - 0.01, "not homogeneous"),
        (lambda sn, tau: sn**2 + tau**2, "not homogeneous"),
        (lambda sn, tau: np.minimum(sn, 600), "not homogeneous"),
        (lambda sn, tau: np.sqrt(sn * tau), "is nan at a normal stress of"),
        (lambda sn, tau: -np.abs(sn), "never positive"),
        (lambda sn, tau: 1.0, "one real number for each"),
    ],
)
def test_other_functions_are_refused(function, words):
    register(function)
    with pytest.raises(sc.InputError, match=f"OWN.*{words}"):
        point_risks(np.eye(3), criteria="OWN")


def test_a_class_with_neither_method_is_refused():
    sc.register_criterion(type("Empty", (sc.Criterion,), {"name": "EMPTY"}))
    with pytest.raises(sc.InputError, match="must define effective_stress or coefficients"):
        point_risks(np.eye(3), criteria="EMPTY")
