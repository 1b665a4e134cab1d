"""Clips, wind, bow and the pressure along a tube, against closed forms and CalculiX."""

import json
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import unsolved as u
from relative import approx
from unsolved import ALPHA, AREA, NU, E, R, T

import srlife_ceramics as sc
from srlife_ceramics.core.settings.solving import Solving
from srlife_ceramics.receiver.problem import Problem
from srlife_ceramics.thermoelastic import banks
from srlife_ceramics.thermoelastic.boundary import Profile

BORE, H, WIND = R - T, 6000.0, 1e-3
INERTIA = np.pi * (R**4 - BORE**4) / 4
LOAD = WIND * 2 * R


@pytest.fixture
def load(tmp_path):
    def run(tubes, manifold="disconnect", **choices):
        path = u.save(tmp_path / "receiver.h5", tubes, manifold=manifold)
        return Problem.load(path, Solving(**choices, **u.constants(tmp_path)), None)

    return run


def solved(problem):
    (solution,), warnings = problem.solve(10.7, False)
    return solution.tubes[0], {warning.code for warning in warnings} - {"insulated-wall"}


def tilted(slopes, turn=0, **more):
    """A tube whose temperature is linear across it, with these slopes in K/mm along it."""
    wave = np.cos(np.arange(360) * np.pi / 180 - turn)[:, None] * slopes
    return u.tube(u.held(800 + BORE * wave), u.held(800 + R * wave), h=H, **more)


@pytest.mark.parametrize(("turn", "dimension"), [(0, 3), (np.pi / 3, 3), (0, 2)])
def test_one_clip_on_an_evenly_curved_tube(load, turn, dimension):
    """Analytic: each half is a propped cantilever of length L with a free curvature k."""
    tube, warnings = solved(load(tilted(2, turn, dimension=dimension), support="clipped", clips=1))
    assert ("slice-misses-moment" in warnings) == (dimension < 3)
    curvature, span = 2 * ALPHA, H / 2
    assert tube.max_bow == approx(curvature * span**2 / 27, rel=0.004)
    assert tube.max_clip_force == approx(3 * E * INERTIA * curvature / span, rel=1e-3)
    axial = u.at(tube, [R], [turn], height=span)["axial"][-1].item()
    assert axial == approx(-1.5 * E * curvature * R, rel=1e-3)


@pytest.mark.parametrize(
    ("support", "clips", "moment", "bow", "force"),
    [
        ("free", None, -1 / 8, 5 / 384, 0),
        ("clipped", 0, -1 / 8, 5 / 384, 0),
        ("guided", None, -1 / 24, 1 / 384, 0),
        ("clipped", 1, 1 / 32, 1 / 184.6 / 16, 5 / 8),
        ("clipped", 2, -1 / 360, 0.006884 / 81, 11 / 30),
    ],
)
def test_wind(load, support, clips, moment, bow, force):
    """Analytic: the tables of beams under an even load. The moment is that at mid-height."""
    problem = load(u.tube(u.fluid(), h=H), support=support, clips=clips, wind_pressure=WIND)
    tube, warnings = solved(problem)
    axial = u.at(tube, [R], height=H / 2)["axial"][-1].item()
    assert axial == approx(moment * LOAD * H**2 * R / INERTIA, rel=1e-3)
    assert tube.max_bow == approx(bow * LOAD * H**4 / (E * INERTIA), rel=0.004)
    assert tube.max_clip_force == approx(force * LOAD * H, rel=1e-3)
    assert not warnings


def test_wind_towards_the_receiver_straightens_a_sunlit_tube(load):
    """Analytic: the tube bows towards its hot side by k H^2 / 8."""
    tube, _ = solved(load(tilted(2), support="free", wind_pressure=WIND / 10))
    expected = 2 * ALPHA * H**2 / 8 - 5 / 384 * LOAD / 10 * H**4 / (E * INERTIA)
    assert tube.max_bow == approx(expected, rel=1e-3)


def test_many_clips_hold_a_tube_straight(load):
    """Analytic."""
    tube, _ = solved(load(tilted([0, 2, 0.5]), support="clipped", clips=40))
    axial = u.at(tube, [R], height=H / 4)["axial"][-1].item()
    assert axial == approx(-E * ALPHA * R, rel=1e-3)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed.")
def test_a_clipped_tube_against_calculix(load, tmp_path):
    """Independent: half of the tube in quadratic bricks, with uneven clips, heat and wind."""
    slopes, clips, around, along = [0.5, 2, 1], [1500.0, 4000.0], 6, 120
    angles, heights = np.linspace(0, np.pi, 2 * around + 1), np.linspace(0, H, 2 * along + 1)
    number = 1 + np.arange(3 * angles.size * heights.size).reshape(3, angles.size, -1)
    r, angle, z = np.meshgrid([BORE, R - T / 2, R], angles, heights, indexing="ij")
    x, y = r * np.cos(angle), r * np.sin(angle)
    is_node = (np.indices(number.shape) % 2).sum(axis=0) < 2
    square, sides = [(0, 0), (2, 0), (2, 2), (0, 2)], [(1, 0), (2, 1), (1, 2), (0, 1)]
    layers = (square, 0), (square, 2), (sides, 0), (sides, 2), (square, 1)
    brick = [(i, j, k) for layer, k in layers for i, j in layer]

    def rows(*columns, where=True):
        picked = (np.broadcast_to(c, x.shape)[is_node & where] for c in columns)
        return [",".join(f"{value:.9g}" for value in row) for row in zip(*picked, strict=True)]

    deck = ["*NODE,NSET=ALL", *rows(number, x, y, z), "*ELEMENT,TYPE=C3D20R,ELSET=TUBE"]
    for count, (a, b) in enumerate(np.ndindex(around, along), 1):
        nodes = [str(number[i, 2 * a + j, 2 * b + k]) for i, j, k in brick]
        deck += [f"{count},{','.join(nodes[:10])},", ",".join(nodes[10:])]
    on_side = (r == R) & np.isclose(angle, np.pi / 2)
    deck += ["*BOUNDARY", *rows(number, 2, 2, where=np.abs(y) < 1e-9)]
    deck += rows(number, 1, 1, where=on_side & np.isin(z, [0, *clips, H]))
    deck += rows(number, 3, 3, where=on_side & (z == 0))
    deck += ["*NSET,NSET=SIDE", *rows(number, where=on_side), "*MATERIAL,NAME=M", "*ELASTIC"]
    deck += [f"{E},{NU}", "*EXPANSION", f"{ALPHA}", "*DENSITY", "1"]
    deck += ["*SOLID SECTION,ELSET=TUBE,MATERIAL=M", "*INITIAL CONDITIONS,TYPE=TEMPERATURE"]
    deck += ["ALL,0", "*STEP", "*STATIC", "*DLOAD", f"TUBE,GRAV,{LOAD / AREA:.8g},-1,0,0"]
    deck += ["*TEMPERATURE", *rows(number, x * np.interp(z, [0, H / 2, H], slopes))]
    deck += ["*NODE PRINT,NSET=SIDE", "U,RF", "*END STEP"]
    (tmp_path / "tube.inp").write_text("\n".join(deck) + "\n")
    subprocess.run(["ccx", "tube"], cwd=tmp_path, check=True, capture_output=True)
    lines = (line.split() for line in (tmp_path / "tube.dat").read_text().splitlines())
    sway, force = np.array([float(line[1]) for line in lines if len(line) == 4]).reshape(2, -1)

    tube, _ = solved(load(tilted(slopes), support="clipped", clips=clips, wind_pressure=WIND))
    assert tube.max_bow == approx(np.abs(sway).max(), rel=0.01)
    # RF includes the node's own load, which is -1/8 of that of each of its four bricks.
    expected = 2 * np.abs(force[np.isin(heights, clips)] - LOAD * H / (4 * around * along))
    assert tube.grids.beam.clip_forces(tube.loads[-1, 1:].reshape(2, -1)) == approx(
        expected, rel=0.01
    )


@pytest.mark.parametrize(("support", "clips"), [("free", None), ("guided", None), ("clipped", 2)])
@pytest.mark.parametrize("share", [0.24, 0.26])
def test_a_push_near_buckling_is_warned_of(load, support, clips, share):
    """Analytic: Euler's load, and two bars between rigid headers. Pressure adds no push."""
    euler = np.pi**2 * E * INERTIA / (H / (1 + (clips or 0))) ** 2
    rise = 2 * share * euler / (E * AREA * ALPHA)
    tubes = {("0", str(i)): u.tube(u.fluid(800 - i * rise), None, 5, h=H) for i in (0, 1)}
    tube, warnings = solved(load(tubes, "rigid", support=support, clips=clips, ends="closed"))
    assert tube.max_compression == approx(share * euler, rel=1e-3)
    assert ("near-buckling" in warnings) == (share > 0.25)
    assert not solved(load(tubes, "rigid"))[1]


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"clips": [1000, 7000]}, "tube.clips .* 7000 mm"),
        ({"clips": [0]}, "tube.clips .* 0 mm"),
        ({"clips": [2, 4]}, "at 0 mm and at 2 mm"),
        ({"clips": 2.5}, "whole number"),
        ({"clips": 3000}, "list of heights"),
        ({}, "no clips are given"),
        ({"clips": 1, "wind_pressure": 500}, "500 MPa"),
    ],
)
def test_bad_clips_and_wind_are_refused(load, choices, words):
    with pytest.raises(sc.InputError, match=words):
        solved(load(u.tube(u.fluid(), h=H), support="clipped", **choices))


def test_clips_and_wind_that_cannot_act_are_warned_of(load):
    _, warnings = solved(load(u.tube(u.fluid(), h=H), clips=2, wind_pressure=WIND))
    assert warnings == {"clips-not-used", "wind-not-used"}


def with_pressures(problem, ends):
    """Give each tube its own pressures at its foot and at its head."""
    (receiver,) = problem.receivers
    banks = (
        replace(bank, pressure=Profile(np.zeros(1), np.array([0, H]), np.array([[pair]]), True))
        for bank, pair in zip(receiver.banks, ends, strict=True)
    )
    return replace(problem, receivers=[receiver.with_banks(banks)])


def test_each_section_has_its_own_pressure(load):
    """Analytic: Lame's stresses, and two bars of one length whose mean pressures differ."""
    tubes = {("0", str(i)): u.tube(u.fluid(), h=H) for i in (0, 1)}
    tube, _ = solved(with_pressures(load(tubes, "rigid", ends="closed"), [(9, 5), (3, 1)]))
    push = (1 - 2 * NU) * (7 - 2) / 2 * np.pi * BORE**2
    assert tube.max_compression == approx(push, rel=1e-4)
    for height, pressure in ((0, 9), (H / 4, 8)):
        found = u.at(tube, [BORE], height=height)
        assert found["radial"] == approx(-pressure, rel=1e-4)
        assert found["axial"] == approx((pressure * np.pi * BORE**2 - push) / AREA, rel=1e-4)


def test_the_table_of_sections_follows_the_pressure(tmp_path, monkeypatch):
    """Invariant, with SiC, whose stiffness changes with temperature."""
    tubes = {
        ("0", str(i)): u.tube(u.fluid([750, 800]), u.sunlit([0.2, 0.9 - i / 20, 0.3]), h=H)
        for i in range(12)
    }
    choices = Solving(support="clipped", clips=3, ends="closed")
    problem = Problem.load(u.save(tmp_path / "r.h5", tubes, manifold="rigid"), choices, None)
    problem = with_pressures(problem, [(20 - i, 12 - i) for i in range(12)])
    tabled, _ = solved(problem)
    monkeypatch.setattr(banks, "_table", lambda *_: None)
    direct, _ = solved(problem)
    assert tabled.sections.shapes is not None and direct.sections.shapes is None
    assert np.array(tabled.sample()) == approx(np.array(direct.sample()), abs=0.1)
    assert tabled.max_bow == approx(direct.max_bow, rel=1e-3)


@pytest.mark.parametrize(("clips", "wind"), [(1, 0), (4, 0), ([700, 3100], WIND), (0, WIND)])
def test_the_risk_of_a_clipped_tube_is_converged(tmp_path, clips, wind):
    path = u.save(tmp_path / "r.h5", u.tube(u.fluid(), u.sunlit([0.5, 0.8, 0.6]), 2, h=H))
    choices = {"support": "clipped", "clips": clips, "wind_pressure": wind, "criteria": "PIA"}
    usual, fine = (sc.assess(path, solve=True, refine=f, **choices) for f in (1, 3))
    assert usual["PIA"].risk == approx(fine["PIA"].risk, rel=0.005)
    entry = usual.to_dict()["criteria"]["PIA"]["tubes"]["0/0"]
    assert entry["max_bow"] == usual.solved.max_bow["0/0"] > 0
    assert (entry["max_clip_force"] > 0) == bool(clips)


def test_the_sample_points_follow_the_sides_of_a_tube_with_losses(design):
    """Invariant: the same solved sections, summed at three times as many points each way."""
    path = design("[surface]\nemissivity = 0.87\nconvection = 3e-5\n[tube]", flux=0.18)
    usual, fine = (solved(Problem.load(path, Solving(refine=f), None))[0] for f in (1, 3))
    fine = replace(usual, grids=replace(usual.grids, samples=fine.grids.samples), sections=None)
    sums = [np.maximum(t.sample()[2][0], 0) ** 10.7 @ t.grids.volumes for t in (usual, fine)]
    assert sums[0] == approx(sums[1], rel=0.005)


@pytest.mark.parametrize(("flux", "error"), [(0.09, 0.013), (0.18, 0.005)])
def test_the_harmonics_follow_the_end_of_the_losses(design, flux, error):
    """Invariant: grids three times as fine give the same risk, within the manual's limits."""
    path = design("[surface]\nemissivity = 0.87\nconvection = 3e-5\n[tube]", flux=flux)
    usual, fine = (sc.assess(path, criteria="PIA", refine=f, mesh_check=False) for f in (1, 3))
    assert usual["PIA"].risk == approx(fine["PIA"].risk, rel=error, abs=0)


@pytest.fixture
def design(tmp_path):
    def write(tube, fluid="pressure = 0.1", flux=0.6):
        rows = [
            f"12,{azimuth},{height},{flux * share}"
            for azimuth in (0, 120, 240)
            for height, share in ((0, 0.4), (3000, 1), (6000, 0.8))
        ]
        head = "time_h,azimuth_deg,height_mm,flux_W_mm2"
        (tmp_path / "flux.csv").write_text("\n".join([head, *rows]))
        (path := tmp_path / "design.toml").write_text(
            "format = 1\n[receiver]\ndiameter = 100\nheight = 6000\npanels = 2\n"
            f"tubes_per_panel = 1\n{tube}\nouter_diameter = 40\nwall = 1.5\n[fluid]\n{fluid}\n"
            'inlet = 850\nmass_flow = 5\npaths = [[1, 2]]\n[flux]\nfile = "flux.csv"\n'
        )
        return path

    return write


def test_a_solved_file_has_the_designs_risks_and_names_what_it_lacks(design, tmp_path):
    """Invariant. The second panel is stored upside down, and its clips must turn with it."""
    path = design(
        '[tube]\nsupport = "clipped"\nclips = [1000, 2500]\nwind_pressure = 5e-4\nends = "closed"',
        "outlet_pressure = 1\nfouling = 50",
    )
    record = sc.solve(path, out := tmp_path / "out.h5", mesh=(4, 36, 25))
    direct, stored = (sc.assess(x, criteria="PIA", sampling="points") for x in (path, out))
    risks = [[tube.risk for tube in each["PIA"].tubes.values()] for each in (direct, stored)]
    assert risks[1] == approx(risks[0], rel=0.02)
    texts = dict(zip(record["warning_codes"], record["warnings"], strict=True))
    assert "supports-not-stored" in texts
    assert all(word in texts["inputs-not-stored"] for word in ("pressure", "fouling", "clips"))

    again = sc.assess(out, solve=True, criteria="PIA")
    assert again.solved.choices["clips"] == [1000, 2500]
    assert again.solved.choices["wind_pressure"] == 5e-4
    assert "inputs-not-stored" in {warning.code for warning in again.warnings}


def test_bows_and_pushes_against_the_reference(shared):
    """Independent: a separately written solver, which looks for the bow at the map's rows alone."""
    tubes = json.loads((shared / "designs/clipped_salt.json").read_text())["tubes"]
    found = sc.assess(shared / "designs/clipped_salt.toml", criteria="PIA").solved
    for name, tube in tubes.items():
        assert found.max_bow[name] == approx(tube["max_bow"], rel=0.03)
        assert found.max_compression[name] == approx(tube["max_compression"], abs=1)
