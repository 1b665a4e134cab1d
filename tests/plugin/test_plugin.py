"""Our models inside real srlife."""

import pickle
import subprocess
import sys

import h5py
import numpy as np
import pytest
from relative import approx
from support import PLAIN, ROOT, SCALE, M, live, refusal, rough_tube, run, run_json, tube

import srlife_ceramics as sc
from srlife_ceramics.plugin.models import model_classes

TIMES = np.array([0, 1.0, 2.0])


def unsolved(srlife, dimension, flow_path=False, nt=12):
    parts = srlife.receiver
    receiver, panel = parts.Receiver(2.0, 1, "disconnect"), parts.Panel("disconnect")
    made = parts.Tube(10.0, 1.0, 500.0, 3, nt, 2, T0=820.0, multiplier=5)
    made.set_times(TIMES)
    flux = np.einsum(
        "t,a,z->taz",
        [0, 0.9, 0.5],
        np.maximum(np.cos(np.arange(nt) * 2 * np.pi / nt), 0),
        np.ones(2),
    )
    made.set_bc(parts.HeatFluxBC(10.0, 500.0, nt, 2, TIMES, flux), "outer")
    made.set_bc(parts.ConvectiveBC(9.0, 500.0, 2, TIMES, np.full((3, 2), 820.0)), "inner")
    made.set_pressure_bc(parts.PressureBC(TIMES, np.array([0, 2.0, 2.0])))
    if dimension == 2:
        made.make_2D(250.0)
    panel.add_tube(made)
    receiver.add_panel(panel)
    if flow_path:
        receiver.add_flowpath(["0"], TIMES, np.full(3, 2e4), np.full(3, 820.0))
    return receiver


def saved(receiver, path):
    with h5py.File(path, "w") as file:
        receiver.save(file)
    return path


@pytest.mark.parametrize(
    ("call", "suffix", "flaws", "flow_path"),
    [
        ("volume", "volume_flaw", "volume", True),
        ("surface", "surface_flaw", "surface", False),
        ("combined", "combined", "both", False),
    ],
)
@pytest.mark.slow
def test_through_the_solution_manager(
    registered, tmp_path, monkeypatch, call, suffix, flaws, flow_path
):
    srlife, pset = registered, registered.solverparams.ParameterSet()
    pset["page_results"] = call == "surface"
    monkeypatch.chdir(tmp_path)
    receiver = unsolved(srlife, 3 if flow_path else 2, flow_path)
    assert type(next(receiver.tubes).nz) is int
    conduction, deformation, damage = srlife.library.load_material(
        "SiC", "base", "elastic_model", "base"
    )
    if flow_path:
        heat, fluid = (
            srlife.thermal.ThermohydraulicsThermalSolver(),
            srlife.library.load_thermal_fluid("32MgCl2-68KCl", "base"),
        )
    else:
        heat, fluid = (
            srlife.thermal.FiniteDifferenceImplicitThermalSolver(),
            srlife.library.load_fluid("salt_SiC", "base"),
        )
    model = srlife.damage.SMMModelGriffithFlaw(srlife.solverparams.ParameterSet())
    manager = srlife.managers.SolutionManager(
        receiver,
        heat,
        conduction,
        fluid,
        srlife.structural.PythonTubeSolver(atol=1e-6, miter=50),
        deformation,
        damage,
        srlife.system.SpringSystemSolver(),
        model,
        pset,
    )
    found = getattr(manager, f"solve_reliability_{call}")(1000.0)

    again = sc.assess(
        saved(receiver, tmp_path / "r.h5"), flaws=flaws, service_time=1000, criteria="SMM_GF"
    )["SMM_GF"]
    assert again.risk > 1e-6
    assert {key: np.shape(value) for key, value in found.items()} == {
        f"tube_reliability_{suffix}": (1,),
        f"panel_reliability_{suffix}": (1,),
        f"overall_reliability_{suffix}": (),
    }
    assert [-np.log(value).item() for value in found.values()] == approx(
        [again.worst.risk, again.risk, again.risk], rel=1e-9
    )
    field = next(receiver.tubes).quadrature_results["log_reliability"]
    assert field.mean(axis=2).sum(axis=1) == approx([-again.worst.risk] * 3)
    receiver.write_vtk(str(tmp_path / "out"))
    assert b"log_reliability" in (tmp_path / "out_0_0-1.vtu").read_bytes()


@pytest.mark.parametrize(
    ("flags", "flow_path", "shape"),
    [(("--dimension", "1d"), False, (3, 2, 2)), (("--dimension", "2D"), True, (3, 24, 4))],
)
def test_solve(srlife, tmp_path, flags, flow_path, shape):
    source = saved(unsolved(srlife, 3, flow_path), tmp_path / "in.h5")
    before = source.read_bytes()
    outcome = run("solve", source, "-o", tmp_path / "out.h5", "--multiplier", 7, *flags)
    assert outcome.exit_code == 0 and "fork" not in outcome.stderr
    assert source.read_bytes() == before
    with h5py.File(tmp_path / "out.h5") as file:
        solved = file["panels/0/tubes/0"]
        assert ("fluid_temperature" in solved["axial_results"]) == flow_path
        xx, yy = (solved[f"quadrature_results/stress_{c}"][:] for c in ("xx", "yy"))
    assert xx.shape == shape
    # Analytic: the wall's mean hoop stress is p r / t = 18 MPa, and its radial stress -p / 2.
    assert (xx + yy)[1].mean() == approx(17, abs=1.5)
    assert (
        run_json("assess", tmp_path / "out.h5")["criteria"]["PIA"]["tubes"]["0/0"]["multiplier"]
        == 7
    )


def test_solve_refuses_and_warns(srlife, tmp_path):
    source, out = saved(unsolved(srlife, 2, nt=6), tmp_path / "in.h5"), tmp_path / "out.h5"
    assert "input of the run" in refusal("solve", source, "-o", source)
    assert "outside a tube" in refusal(
        "solve", source, "-o", out, "--dimension", "1D", "--height", 900
    )
    assert "'Unobtainium'" in refusal(
        "solve", source, "-o", out, "--dimension", "1D", "--material", "Unobtainium"
    )
    assert not out.exists()
    assert (
        "Use nt of at least 10"
        in run("solve", source, "-o", out, "--engine", "srlife", "--fluid", "Unobtainium").stderr
    )


@pytest.mark.slow
def test_the_reference_receiver_script(srlife, tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "receivers/build_reference.py", tmp_path / "r.h5", "--flow-path"],
        check=True,
    )
    receiver = srlife.receiver.Receiver.load(str(tmp_path / "r.h5"))
    assert max(each.outer_bc.data.max() for each in receiver.tubes) == approx(1.0)
    assert [panel.ntubes_actual for panel in receiver.panels.values()] == [32] * 9
    assert len(receiver.flowpaths) == 1


def test_a_registered_criterion_reaches_srlife(scratch_registry, registered):
    sc.register_criterion(
        type("Own", (sc.Criterion,), {"name": "OWN", "coefficients": lambda *_: (0, 1, 1)})
    )
    sc.register()
    assert registered.damage.OWNModel.criterion == "OWN"


def test_without_srlife_register_says_how_to_install_it():
    code = (
        "import sys; sys.modules['srlife'] = None; import srlife_ceramics; "
        "srlife_ceramics.register()"
    )
    assert (
        'pip install ".[srlife]"'
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )


def test_options_threads_decorator_and_paging(srlife, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    receiver = live(
        srlife, {(panel, name): rough_tube(ord(name)) for panel, name in ("aa", "ab", "bc")}
    )
    receiver.set_paging(True)
    for each in receiver.tubes:
        for key, values in list(each.quadrature_results.items()):
            each.add_quadrature_results(key, values)
        assert isinstance(each.quadrature_results["stress_xx"], np.memmap)
    pset = srlife.solverparams.ParameterSet()
    pset["shear_sensitive"] = True
    model = pickle.loads(
        pickle.dumps(
            sc.MTSModelGriffithFlaw(pset, cares_cutoff=False, page=True, surface="SMM_SCC")
        )
    )
    totals = []
    found = model.determine_reliability_combined(
        receiver, "SiC", 10, nthreads=2, decorator=lambda x, n: totals.append(n) or x
    )
    (expected,) = sc.assess(
        receiver,
        criteria="MTS_GF+SMM_SCC",
        flaws="both",
        service_time=10,
        shear_sensitive=True,
        cutoff=False,
    ).criteria.values()
    assert totals == [3]
    assert found["tube_reliability_combined"].tolist() == [
        each.reliability for each in expected.tubes.values()
    ]
    with pytest.raises(sc.InputError, match='surface="SMM_SCC"'):
        sc.MTSModelGriffithFlaw(pset).determine_reliability_combined(receiver, "SiC", 10)


def test_the_older_interfaces(srlife):
    receiver, model = live(srlife, {("0", "0"): rough_tube()}), sc.WNTSAModel({})
    for arguments, hours in (((50,), 50), ((), None)):
        found = model.determine_reliability(receiver, PLAIN, *arguments)
        expected = sc.assess(receiver, PLAIN, service_time=hours)["WNTSA"]
        assert (found["tube_reliability"][0], found["overall_reliability"]) == approx(
            [expected.reliability] * 2, rel=1e-12
        )
    by_step = next(receiver.tubes).quadrature_results["log_reliability"].mean(axis=2).sum(axis=1)
    assert -by_step == approx(expected.worst.risk_history)


def test_element_methods_take_mandel_vectors():
    """Analytic: 100 MPa along the diagonal of x and y."""
    mandel = np.tile([50, 50, 0, 0, 0, 50 * 2**0.5], (2, 3, 1))
    heat, volumes, model, unit = (
        np.full((2, 3), 900.0),
        np.array([1.0, 2, 3]),
        sc.PIAModel({}),
        (100 / SCALE) ** M,
    )
    grown = unit * (1 + 10 * 100**2 / 320) ** (M / 28)
    assert model.calculate_volume_flaw_element_log_reliability(
        [0, 1], mandel, heat, volumes, PLAIN, 10
    ) == approx(-grown * volumes)
    assert model.calculate_element_log_reliability(
        [0, 1], mandel, heat, volumes, PLAIN, 10
    ) == approx(-grown * volumes)
    by_instant = np.tile(-unit * volumes, (2, 1))
    assert model.calculate_element_log_reliability(mandel, heat, volumes, PLAIN) == approx(
        by_instant
    )
    assert model.calculate_volume_flaw_element_log_reliability(
        [0, 0], mandel, heat, volumes, PLAIN, 0
    ) == approx(by_instant)
    normals = np.array([[0, 0, 2], [0, 0, 0], [1, 1, 0]])
    on_walls = model.calculate_surface_flaw_element_log_reliability(
        [0, 1], mandel, [True, False, True], normals, heat, [4, 5], PLAIN, 10
    )
    assert on_walls == approx([-4 * grown, 0], rel=1e-10, abs=1e-30)


def their_risk(srlife, name, receiver, grid=None):
    pset = srlife.solverparams.ParameterSet()
    pset.update(grid or {})
    model, material = (
        getattr(srlife.damage, name)(pset, cares_cutoff=False),
        srlife.library.load_damage("SiC", "base"),
    )
    return -model.tube_volume_flaw_log_reliability(next(receiver.tubes), material, receiver, 100.0)[
        0
    ].min()


@pytest.mark.parametrize(
    "name", [name for name in model_classes() if "Notch" not in name and "Semi" not in name]
)
def test_beside_srlife_where_it_is_right(srlife, name):
    """Independent: no shear, one temperature and no cutoff."""
    receiver = live(
        srlife, {("0", "0"): tube(1, xx=30, yy=np.array([[60], [110]]), zz=140, temperature=900)}
    )
    model = getattr(sc, name)({}, cares_cutoff=False)
    model.determine_reliability_volume_flaw(
        receiver, srlife.library.load_damage("SiC", "base"), 100.0
    )
    ours = model.result[model.criterion].risk
    if name == "PIAModel":
        assert their_risk(srlife, name, receiver) == approx(ours, rel=1e-9)
        return
    coarse, default, fine = (
        abs(their_risk(srlife, name, receiver, {"nalpha": n, "nbeta": n}) / ours - 1)
        for n in (31, 121, 481)
    )
    assert default < 0.06
    assert fine < 0.3 * default < 0.09 * coarse or fine < 1e-4
