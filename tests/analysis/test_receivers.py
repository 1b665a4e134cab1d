"""Tubes: geometry, sampling, surface flaws, sums and temperature ranges."""

import math

import h5py
import independent
import numpy as np
import pytest
from relative import approx
from support import (
    HEIGHT,
    PLAIN,
    RADIUS,
    RING_VOLUME,
    SCALE,
    WALL,
    WALL_AREA,
    M,
    live,
    risks,
    rough_tube,
    save,
    tube,
)

import srlife_ceramics as sc
from srlife_ceramics.analysis import cycles, part
from srlife_ceramics.core.stress.geometry import TubeGeometry

UNIT = (100 / SCALE) ** M


@pytest.fixture
def assess(tmp_path):
    def run(one, material=PLAIN, **options):
        return sc.assess(save(tmp_path / "r.h5", {("0", "0"): one}), material, **options)

    return run


@pytest.mark.parametrize("sampling", ["mean", "points"])
@pytest.mark.parametrize("nr", [2, 4])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_uniform_axial_stress(assess, dimension, nr, sampling):
    """Analytic: an octagonal wall in 2D and 3D, and arc areas."""
    volume = RING_VOLUME * (1 if dimension == 1 else math.sin(math.pi / 4) / (math.pi / 4))
    for flaws, size in (("volume", volume), ("surface", WALL_AREA), ("both", volume + WALL_AREA)):
        result = assess(tube(dimension, nr), flaws=flaws, sampling=sampling, shear_sensitive=True)
        for found in result.criteria.values():
            assert found.risk == approx(size * UNIT, rel=1e-5)
            assert found.worst.time == 5
            assert found.worst.field.risk.sum() == approx(found.risk, rel=1e-12)
            if (on_walls := found.worst.field.surface_risk) is None:
                assert flaws == "volume"
            else:
                assert on_walls.sum() == approx(WALL_AREA * UNIT, rel=1e-5)
    default = risks(assess(tube(dimension, nr), flaws="surface", sampling=sampling))
    assert [default["PIA"], default["WNTSA"]] == approx([WALL_AREA * UNIT] * 2, rel=1e-8)


@pytest.mark.parametrize("service_time", [None, 0])
def test_surface_flaws_feel_the_stress_in_the_wall(assess, service_time):
    """Independent. Radial stress and radial shear must not count."""
    angle = np.tile((np.arange(8) + 0.5) * np.pi / 4, 2)
    axes = np.zeros((16, 3, 3))
    axes[:, 0, 0], axes[:, 1, 0], axes[:, 0, 1], axes[:, 1, 1], axes[:, 2, 2] = (
        np.cos(angle),
        np.sin(angle),
        -np.sin(angle),
        np.cos(angle),
        1,
    )
    local = np.array([[-900, 300, 200], [300, 120, 40], [200, 40, -60.0]])
    matrix = axes @ local @ axes.swapaxes(1, 2)
    stress = {a + b: matrix[:, "xyz".index(a), "xyz".index(b), None] for a in "xyz" for b in "xyz"}
    found = risks(assess(tube(**stress), flaws="surface", service_time=service_time))
    expected = {
        name: WALL_AREA * independent.density(name, local[1:, 1:], M, SCALE)
        for name in independent.SURFACE
    }
    assert found == approx(expected, rel=1e-5)


def test_both_kinds_share_one_worst_instant(assess):
    """Radial tension peaks first and loads only the volume; axial tension peaks later."""
    one = tube(
        1,
        times=(0, 1),
        loads=(1, 1),
        xx=np.reshape([120, 0], (2, 1, 1)),
        zz=np.reshape([0, 100], (2, 1, 1)),
    )
    assert assess(one, flaws="both")["PIA"].risk == approx(RING_VOLUME * UNIT * 1.2**M)


def test_a_volume_criterion_pairs_with_a_surface_one(assess):
    parts = (
        assess(tube(), criteria="MTS_PSF")["MTS_PSF"].risk
        + assess(tube(), flaws="surface")["SMM_SCC"].risk
    )
    assert risks(assess(tube(), flaws="both", criteria="mts_psf+smm_scc")) == approx(
        {"MTS_PSF+SMM_SCC": parts}
    )


def linear_wall(nr):
    """Hoop stress rising from 0 to 100 MPa through a 1D wall."""
    share = (np.arange(nr - 1)[:, None] + 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)) / (nr - 1)
    return tube(1, nr, yy=100 * share)


@pytest.mark.parametrize(("sampling", "rate"), [("mean", 2), ("points", 4)])
def test_convergence_rates(assess, sampling, rate):
    """Analytic."""
    exact = UNIT * 2 * np.pi * HEIGHT * WALL * ((RADIUS - WALL) / (M + 1) + WALL / (M + 2))
    coarse, fine = (
        assess(linear_wall(nr), sampling=sampling)["PIA"].risk / exact - 1 for nr in (21, 41)
    )
    assert math.log2(coarse / fine) == approx(rate, abs=0.05)


def test_points_sampling_reaches_the_wall_and_the_mesh_check_warns(assess):
    """Analytic."""
    with pytest.warns(sc.AssessmentWarning, match="mesh may be too coarse"):
        found = assess(linear_wall(3), flaws="surface", sampling="points")["PIA"]
    assert found.risk == approx(2 * np.pi * RADIUS * HEIGHT * UNIT)
    assert found.mesh_check.difference == approx(0.75**-M - 1, rel=1e-4)
    assert "coarse" not in "".join(assess(linear_wall(41)).warnings)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_geometry_is_srlifes(srlife, dimension):
    theirs = next(live(srlife, {("0", "0"): tube(dimension, 4, 24, 3)}).tubes)
    ours = TubeGeometry(RADIUS, WALL, HEIGHT, 4, 24, 3, dimension)
    assert ours.volumes() == approx(theirs.element_volumes())
    deformation = srlife.library.load_deformation("SiC", "elastic_model")
    basis = srlife.structural.PythonTubeSolver().init_state(theirs, deformation).sbasis
    points = basis.global_coordinates().value
    radius = np.linalg.norm(points[:2], axis=0)
    weights = basis.dx * (radius if dimension == 1 else 1)
    assert ours.point_shares() == approx(weights / weights.sum(axis=1, keepdims=True))

    def read(steps, elements, mean):
        return radius.mean(axis=-1)[None, None, elements, None]

    walls = ours.walls().points
    at_wall = walls.values(read, slice(None), np.arange(walls.areas.size))
    assert at_wall.reshape(2, -1) / [[RADIUS - WALL], [RADIUS]] == approx(1, abs=0.006)
    if dimension == 3:
        assert ours.mesh().centres() == approx(points.mean(axis=-1).T)


def test_mixed_tubes_in_unequal_panels_add_up(tmp_path):
    tubes = {
        ("10", "é 1"): tube(1, multiplier=3),
        ("9", "a"): tube(2, zz=120, multiplier=16),
        ("9", "b/c"): tube(3, times=(2,), loads=(1,)),
    }
    path = save(tmp_path / "r.h5", tubes)
    with h5py.File(path, "a") as file:
        del file["panels/9/tubes/b/c"].attrs["multiplier"]
    result = sc.assess(path, PLAIN)
    found = result["PIA"]
    assert list(found.tubes) == ["9/a", "9/b/c", "10/é 1"]
    a, b, c = (each.risk for each in found.tubes.values())
    assert (found.worst_tube, found.min_tube_reliability) == ("9/a", math.exp(-a))
    assert result.panel_risks("PIA") == approx({"9": 16 * a + b, "10": 3 * c})
    assert found.reliability == approx(math.exp(-16 * a - b - 3 * c))
    doubled = sc.assess(path, PLAIN, symmetry=2)["PIA"]
    assert (doubled.risk, doubled.worst.risk) == approx((2 * found.risk, a))


def test_a_live_receiver_equals_its_file(srlife, tmp_path):
    receiver = live(
        srlife, {("a", "0"): rough_tube(dimension=3), ("b", "0"): rough_tube(dimension=1)}
    )
    with h5py.File(tmp_path / "r.h5", "w") as file:
        receiver.save(file)
    assert risks(sc.assess(receiver)) == risks(sc.assess(tmp_path / "r.h5"))


@pytest.mark.parametrize("options", [{}, {"sampling": "points"}, {"service_time": 100}])
def test_tile_size_changes_nothing(assess, monkeypatch, options):
    one = rough_tube(dimension=3, nr=5)
    whole = assess(one, "SiC", flaws="both", **options)
    monkeypatch.setattr(part, "INSTANT_TILE", 100)
    monkeypatch.setattr(cycles, "TILE", 40)
    for name, found in assess(one, "SiC", flaws="both", **options).criteria.items():
        assert found.worst.field.risk == approx(
            whole[name].worst.field.risk,
            rel=1e-12,
            abs=1e-5 * found.risk * ("service_time" in options),
        )
        assert found.worst.risk_history == approx(whole[name].worst.risk_history, rel=1e-12)


def test_memory_does_not_grow_with_the_steps(tmp_path):
    import tracemalloc

    def peak(steps):
        path = save(
            tmp_path / "r.h5",
            {("0", "0"): tube(3, 6, 20, 11, times=range(steps), loads=np.ones(steps), xx=9, zz=50)},
        )
        tracemalloc.start()
        sc.assess(path, criteria="PIA")
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(64)  # The first run also loads or compiles code.
    assert peak(256) < 1.2 * peak(64)


def test_a_cold_start_is_held_with_one_warning(tmp_path):
    path = save(tmp_path / "r.h5", {("0", name): tube(1, temperature=293.15) for name in "abc"})
    with pytest.warns(sc.AssessmentWarning, match=r"293\.15 K") as caught:
        result = sc.assess(path)
    assert len(caught) == len(result.warnings) == 2  # The other is of the 1D tube.
    assert result["PIA"].worst.risk == approx(RING_VOLUME * (100 / 507) ** M)


def test_heat_beyond_a_needed_table_is_refused(assess):
    hot = tube(1, temperature=np.reshape([300, 1800, 300], (3, 1, 1)))
    with pytest.raises(sc.InputError, match=r"tube 0/0.*1800\.00 K at time 5.*--hold-temperature"):
        assess(hot, "SiC")
    held = assess(hot, "SiC", hold_temperature=True)
    assert held["PIA"].risk == approx(RING_VOLUME * (100 / 471) ** M)
    assert "reaches 1800.00 K" in held.warnings[-1] and "last values are held" in held.warnings[-1]

    beyond_growth_data = tube(1, temperature=1473.15)
    assert assess(beyond_growth_data, "SiC")["PIA"].risk == approx(RING_VOLUME * (100 / 570) ** M)
    with pytest.raises(sc.InputError, match=r"fatigue_. table of SiC ends at 1366\.15"):
        assess(beyond_growth_data, "SiC", service_time=1)


def test_the_risk_of_each_element_can_be_kept_for_every_step():
    """Invariant: the elements add up to each step's risk, and the worst step is the field."""
    options = {"criteria": "PIA", "flaws": "both"}
    worst = sc.assess(sc.demo_receiver(), fields="steps", **options)["PIA"].worst
    by_step = worst.field.risk_by_step
    assert by_step.sum(axis=1) == approx(worst.risk_history)
    assert by_step[worst.risk_history.argmax()] == approx(worst.field.risk)
    assert sc.assess(sc.demo_receiver(), **options)["PIA"].worst.field.risk_by_step is None
