"""`solve`: the file that it writes, what that file remembers, and real srlife beside it."""

import json

import h5py
import numpy as np
import pytest
import unsolved as u
from relative import approx
from support import refusal, run, run_json
from unsolved import ALPHA, NU, E, H, R

import srlife_ceramics as sc
from srlife_ceramics.analysis.solving.solver import NeedsSrlife, solve_in_place


def fields(path, tube="0/tubes/0"):
    found = {}
    with h5py.File(path) as file:
        for group in ("results", "quadrature_results", "axial_results"):
            found[group] = {k: v[()] for k, v in file[f"panels/{tube}"].get(group, {}).items()}
    return found


@pytest.fixture
def lit(tmp_path):
    return u.save(tmp_path / "lit.h5", u.tube(u.fluid(), u.sunlit([0.5, 0.9, 0.5]), 2, nz=9, nr=9))


@pytest.mark.parametrize("dimension", ["1D", "2D", "3D"])
def test_a_written_file_keeps_the_converged_risk(lit, tmp_path, dimension):
    options = {"dimension": dimension, "support": "guided", "ends": "closed"}
    before, full, small = lit.read_bytes(), tmp_path / "full.h5", tmp_path / "small.h5"
    sc.solve(lit, full, **options)
    sc.solve(lit, small, stress_only=True, jobs=2, **options)
    direct = sc.assess(lit, solve=True, **options)["PIA"].risk
    for path in (full, small):
        assert sc.assess(path, sampling="points")["PIA"].risk == approx(direct, rel=0.02)
    assert sc.assess(small, solve=True)["PIA"].risk == approx(direct)  # It remembers its supports.
    assert len(fields(small)["quadrature_results"]) == 7 and lit.read_bytes() == before
    assert "Guided" in run("assess", full).stdout


def test_the_reference_receiver_written_and_read(shared, tmp_path):
    """Independent: a separately written solver."""
    sc.solve(shared / "receivers/reference_2d_panel0.h5", tmp_path / "out.h5")
    found = sc.assess(tmp_path / "out.h5", sampling="points")
    assert found.warnings == ()
    for tube, expected in json.loads(
        (shared / "receivers/converged/reference_2d_panel0.json").read_text()
    ).items():
        for criterion, risk in expected["volume"].items():
            assert found[criterion].tubes[tube].risk == approx(risk, rel=0.02)
    walls = (
        sc.assess(tmp_path / "out.h5", flaws="surface", sampling="points", solve=s)
        for s in (False, True)
    )
    assert next(walls)["PIA"].risk == approx(next(walls)["PIA"].risk, rel=0.02)


def test_displacements_of_a_tube_that_bows(tmp_path):
    """Analytic: a temperature linear in x bends a free tube into an arc, with no stress."""
    wave = np.cos(np.arange(360) * np.pi / 180)[:, None]
    path = u.save(tmp_path / "r.h5", u.tube(u.held(800 + (R - u.T) * wave), u.held(800 + R * wave)))
    sc.solve(path, tmp_path / "out.h5", support="free", **u.constants(tmp_path))
    moves = fields(tmp_path / "out.h5")["results"]
    assert moves["disp_z"][-1, -1, [0, 18], -1] == approx(
        ALPHA * H * (500 + np.array([R, -R])), rel=1e-4
    )
    assert moves["disp_x"][-1, -1, [0, 18], -1].mean() == approx(-ALPHA * H**2 / 2, rel=1e-3)
    assert moves["disp_y"][-1, -1, 9, 0] == approx(ALPHA * 500 * R, rel=1e-4)


def test_strains_obey_hookes_law(lit, tmp_path):
    sc.solve(lit, tmp_path / "out.h5", dimension="2D", multiplier=7, **u.constants(tmp_path))
    f = fields(tmp_path / "out.h5")["quadrature_results"]
    assert f["thermal_strain_yy"] == approx(ALPHA * (f["temperature"] - 300))
    assert f["strain_xy"] == approx((1 + NU) * f["stress_xy"] / E)
    assert np.ptp(f["strain_zz"][-1]) < 1e-7  # Plane sections stay plane.
    assert sc.assess(tmp_path / "out.h5")["PIA"].worst.multiplier == 7


def test_a_file_remembers_its_material(lit, tmp_path):
    out = tmp_path / "out.h5"
    shown = run("solve", lit, "-o", out, "--material", "SiC:cares", "--dimension", "2D")
    assert "built-in engine" in shown.stdout and "With closed ends" in " ".join(
        shown.stdout.split()
    )
    assert run_json("assess", out)["settings"]["material"] == "SiC:cares"
    assert (
        run_json("assess", out, "--c-bar", 1.2)["settings"]["material"]
        == "SiC:cares with c_bar = 1.2"
    )
    assert "no variant 'nope'" in refusal("solve", lit, "-o", out, "--material", "SiC:nope")
    assert "--engine srlife" in refusal("solve", lit, "-o", out, "--cycle-reset")


def test_steel_is_not_assessed_as_a_ceramic_in_silence(srlife, lit, tmp_path):
    out = tmp_path / "out.h5"
    sc.solve(lit, out, material="316H", dimension="2D")
    assert "316H, which has no Weibull data" in refusal("assess", out)
    assert "solved for 316H" in sc.assess(out, "SiC").warnings[0]
    with h5py.File(out, "a") as file:  # As srlife's own script would have saved it.
        del file.attrs["srlife_ceramics"]
    assert "is not SiC's" in sc.assess(out).warnings[0]


def small(tmp_path, times=(0, 1, 2), **layout):
    inner = u.fluid(np.c_[[300, 800, 800]], times)
    return u.save(
        tmp_path / "r.h5",
        u.tube(inner, u.sunlit(np.c_[[0, 0.3, 0.3]], times), [0, 2, 2], times, 1, nr=4),
        **layout,
    )


def test_srlifes_engine_its_long_first_step_and_its_reset(srlife, tmp_path):
    path, out = small(tmp_path), tmp_path / "out.h5"
    assert sc.solve(path, out, engine="srlife")["engine"] == "srlife"
    assert fields(out)["results"]["temperature"][-1].min() > 800
    assert any("trapezoid" in note and "--solve" in note for note in sc.assess(out).warnings)
    sc.solve(path, out, engine="srlife", cycle_reset=True, stress_only=True)
    assert fields(out)["quadrature_results"]["temperature"][-1] == approx(300)
    sc.solve(path, out)
    assert not any("trapezoid" in note for note in sc.assess(out).warnings)
    assert "built-in engine" in refusal(
        "solve", path, "-o", out, "--engine", "srlife", "--ends", "closed"
    )


def test_an_inelastic_material_goes_to_srlife(srlife, tmp_path):
    arguments = (
        "solve",
        small(tmp_path),
        "-o",
        tmp_path / "out.h5",
        "--material",
        "316H:base:elastic_creep",
    )
    assert "not isotropic and elastic" in refusal(*arguments, "--engine", "builtin")
    outcome = run(*arguments)
    assert "So srlife's engine is used" in outcome.stderr and "srlife's engine;" in outcome.stdout


@pytest.mark.slow
def test_beside_srlife_with_a_slow_warm_up(srlife, tmp_path):
    """Independent: srlife's finite elements, on two slices that springs join."""
    times = np.arange(8.0)
    salt, light = np.c_[np.minimum(650 + 30 * times, 770)], np.c_[np.minimum(times / 5, 1)]
    tubes = {
        (panel, "0"): u.tube(
            u.fluid(salt, times),
            u.sunlit(peak * light, times),
            2 * light[:, 0],
            times,
            2,
            t=1,
            nr=5,
            nt=120,
            T0=650,
        )
        for panel, peak in (("0", 0.8), ("1", 0.3))
    }
    path = u.save(tmp_path / "r.h5", tubes, manifold=5e4, joined=8e4)
    for engine in ("builtin", "srlife"):
        sc.solve(path, tmp_path / f"{engine}.h5", engine=engine)
    for tube in ("0/tubes/0", "1/tubes/0"):
        ours, theirs = (fields(tmp_path / f"{engine}.h5", tube) for engine in ("builtin", "srlife"))
        for group, named in theirs.items():
            assert {k: v.shape for k, v in ours[group].items()} == {
                k: v.shape for k, v in named.items()
            }
        mine, their = (each["quadrature_results"] for each in (ours, theirs))
        assert mine["temperature"][-1] == approx(their["temperature"][-1], abs=1)
        for name in ("stress_xx", "stress_yy", "stress_zz", "stress_xy"):
            allowed = 0.012 * np.abs(their["stress_zz"]).max()
            assert mine[name][-1].mean(axis=1) == approx(their[name][-1].mean(axis=1), abs=allowed)
        # srlife pins other nodes, and its elements lock in bending. That leaves the mean radius.
        assert outward(ours).mean(axis=1) == approx(outward(theirs).mean(axis=1), rel=0.01)


def outward(saved):
    move = saved["results"]["disp_x"][-1] + 1j * saved["results"]["disp_y"][-1]
    return (move * np.exp(-2j * np.pi * np.arange(move.shape[1]) / move.shape[1])).real


def test_a_gradient_through_the_wall_makes_it_oval(tmp_path):
    """Analytic: a thin ring with the curvature k cos(2 theta) moves out by r**2 k / 3."""
    swing, wall = 10 * np.cos(np.arange(72) * np.pi / 18)[:, None], 0.2
    tube = u.tube(u.held(800 - swing), u.held(800 + swing), dimension=2, t=wall, T0=800)
    sc.solve(u.save(tmp_path / "r.h5", tube), tmp_path / "out.h5", **u.constants(tmp_path))
    expected = (R - wall / 2) ** 2 * (1 + NU) * ALPHA * 20 / wall / 3
    assert outward(fields(tmp_path / "out.h5"))[2, [0, 9]] == approx(
        [expected, -expected], rel=0.01
    )


def test_srlife_loads_and_draws_a_3d_flow_path(srlife, tmp_path):
    light = np.roll(u.HALF_COSINE, 5)[:, None] * [0.2, 0.8]
    path = u.save(
        tmp_path / "r.h5",
        u.tube(None, u.flux(light), 2, nr=3, nt=48, nz=3),
        paths=[("0", 9000, 800)],
    )
    sc.solve(path, tmp_path / "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        receiver = srlife.receiver.Receiver.load(file)
    receiver.write_vtk(str(tmp_path / "drawn"))
    (tube,) = receiver.tubes
    assert tube.quadrature_results["ghost_temperature"].shape == (2, 5, 50, 5)
    speed = 9000 / (np.pi * 18**2 * (2.0544788e-06 - 5.52e-10 * 800))
    assert [
        tube.axial_results[k][-1, 0] for k in ("fluid_temperature", "fluid_velocity")
    ] == approx([800, speed])
    # srlife's own shape functions put the nodes' temperatures on our points.
    state = srlife.structural.PythonTubeSolver().init_state(
        tube, srlife.library.load_deformation("SiC", "elastic_model")
    )
    between = state.sbasis.interpolate(tube.results["temperature"][-1].ravel()).value
    assert tube.quadrature_results["temperature"][-1] == approx(between, abs=1.5)


def test_live_objects(srlife, lit, tmp_path):
    library = srlife.library
    with h5py.File(lit) as file:
        receiver = srlife.receiver.Receiver.load(file)
    stored = sc.assess(lit, solve=True)["PIA"].risk
    assert sc.assess(receiver, solve=True)["PIA"].risk == approx(stored)
    thermal, elastic, _ = library.load_material("SiC", "base", "elastic_model", "base")
    fluid = library.load_fluid("salt_SiC", "base")
    objects = {"thermal": thermal, "elastic": elastic.get_neml_model(), "fluid": fluid}
    assert sc.assess(receiver, solve=True, **objects)["PIA"].risk == approx(stored, rel=1e-3)
    solve_in_place(receiver, thermal, elastic, fluid)
    assert sc.assess(receiver, sampling="points")["PIA"].risk == approx(stored, rel=0.02)

    class Shaded(srlife.receiver.HeatFluxBC):
        def flux(self, t, theta, z):
            return 0.0

    next(receiver.tubes).outer_bc.__class__ = Shaded
    with pytest.raises(NeedsSrlife, match="Shaded computes its own values"):
        solve_in_place(receiver, thermal, elastic, fluid)


@pytest.mark.parametrize("fluid", ["32MgCl2-68KCl:base", "sCO2:p15mpa", "sCO2:p25mpa"])
def test_built_in_fluids_are_srlifes(srlife, fluid):
    from srlife_ceramics.materials.solver_materials import load_substances

    theirs = srlife.library.load_thermal_fluid(*fluid.split(":"))
    kelvin = np.array([701.0, 950.0])
    expected = np.array(
        theirs.film_coefficient(kelvin, 9000 / (np.pi * 400 * theirs.rho(kelvin)), 20.0)
    )
    for given in (fluid, theirs):
        assert load_substances("SiC", "SiC", given, True).fluid.film(kelvin, 9000, 20) == approx(
            expected, rel=1e-4
        )
