"""`register(solvers=True)`: which solver runs, and that it solves what the script asked for."""

import warnings

import numpy as np
import pytest
from relative import approx

import srlife_ceramics as sc

TIMES = np.array([0, 1.0, 2.0])


@pytest.fixture
def solvers(srlife):
    sc.register(solvers=True)
    yield srlife
    sc.unregister()


def manager(
    srlife, dimension=1, flows=False, material=("SiC", "base", "elastic_model", "base"), times=TIMES
):
    """One tube that starts at the salt's temperature, which srlife therefore solves well."""
    parts, library = srlife.receiver, srlife.library
    receiver, panel = parts.Receiver(2.0, 1, "disconnect"), parts.Panel("disconnect")
    tube = parts.Tube(10.0, 1.0, 2000.0, 9, 24, 3, T0=820.0, multiplier=5)
    tube.set_times(times)
    around = np.maximum(np.cos(np.arange(24) * np.pi / 12), 0)
    flux = np.einsum("t,a,z->taz", [0, 0.5, 0.5], around, np.ones(3))
    tube.set_bc(parts.HeatFluxBC(10.0, 2000.0, 24, 3, times, flux), "outer")
    tube.set_bc(parts.ConvectiveBC(9.0, 2000.0, 3, times, np.full((3, 3), 820.0)), "inner")
    tube.set_pressure_bc(parts.PressureBC(times, np.array([0, 2.0, 2.0])))
    if dimension < 3:
        tube.make_1D(1000.0, 0.0) if dimension == 1 else tube.make_2D(1000.0)
    panel.add_tube(tube)
    receiver.add_panel(panel)
    receiver.add_flowpath(["0"], times, np.full(3, 2e4), np.full(3, 820.0))
    thermal, deformation, damage = library.load_material(*material)
    heat, fluid = srlife.thermal.FiniteDifferenceImplicitThermalSolver(), None
    if flows:
        heat = srlife.thermal.ThermohydraulicsThermalSolver()
        fluid = library.load_thermal_fluid("32MgCl2-68KCl", "base")
    return srlife.managers.SolutionManager(
        receiver,
        heat,
        thermal,
        fluid or library.load_fluid("salt_SiC" if material[0] == "SiC" else "salt", "base"),
        srlife.structural.PythonTubeSolver(atol=1e-6, miter=50),
        deformation,
        damage,
        srlife.system.SpringSystemSolver(),
        sc.PIAModel(),
    )


def handovers(*steps):
    """Take the steps, and give the notes that srlife's own solver was used."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for step in steps:
            step()
    return [str(each.message) for each in caught if "srlife's own solver" in str(each.message)]


def solve(made):
    return handovers(made.solve_heat_transfer, made.solve_structural)


def hoop(made):
    """The 1D tube's mean, at the last step."""
    return next(made.tubes).quadrature_results["stress_yy"][-1].mean()


def test_beside_srlifes_own_solvers(srlife):
    """Independent. The flow path is passed over, as srlife's finite differences do."""
    before, theirs, ours = (
        srlife.managers.SolutionManager.solve_structural,
        *[manager(srlife, 2) for _ in "ab"],
    )
    sc.register()
    expected = theirs.solve_reliability_volume(10.0)["overall_reliability_volume_flaw"]
    sc.register(solvers=True)
    sc.register(solvers=True)
    sc.register()
    found = ours.solve_reliability_volume(10.0)["overall_reliability_volume_flaw"]
    sc.unregister()
    assert srlife.managers.SolutionManager.solve_structural is before
    assert ours.receiver.srlife_ceramics["engine"] == "builtin"
    assert not hasattr(theirs.receiver, "srlife_ceramics")

    mine, own = next(ours.tubes), next(theirs.tubes)
    for group in ("results", "quadrature_results"):
        shapes = [{k: v.shape for k, v in getattr(tube, group).items()} for tube in (mine, own)]
        assert shapes[0] == shapes[1]
    assert mine.results["temperature"][-1] == approx(own.results["temperature"][-1], abs=1)
    axial = [tube.quadrature_results["stress_zz"][-1].mean(axis=1) for tube in (mine, own)]
    assert axial[0] == approx(axial[1], abs=0.02 * np.abs(axial[1]).max())
    # Risk goes as the stress to the power 10.7, and faster in service.
    assert np.log(found) == approx(np.log(expected), rel=0.06)


def test_a_flow_path(solvers, tmp_path):
    """Analytic: the salt carries away the heat that falls on five tubes."""
    made = manager(solvers, 3, flows=True)
    assert solve(made) == []
    salt = next(made.tubes).axial_results["fluid_temperature"][-1]
    heat = 5 * 0.5 * 20 * 2000 * np.pi / 24 / np.tan(np.pi / 24)
    assert 2e4 * made.fluid_material.cp(salt.mean()) * (salt[-1] - 820) == approx(heat, rel=2e-3)
    made.receiver.write_vtk(str(tmp_path / "out"))


def test_a_change_between_the_two_solves_is_heard(solvers):
    """Analytic: the mean hoop stress is p r / t."""
    made = manager(solvers)
    tube = next(made.tubes)
    assert solve(made) == [] and hoop(made) == approx(18, rel=1e-2)
    stress = tube.quadrature_results["stress_yy"]
    made.solve_structural()
    assert tube.quadrature_results["stress_yy"] is stress

    tube.pressure_bc = solvers.receiver.PressureBC(TIMES, np.array([0, 4.0, 4.0]))
    assert handovers(made.solve_structural) == [] and hoop(made) == approx(36, rel=1e-2)

    tube.results["temperature"][:] = 820
    (note,) = handovers(made.solve_structural)
    assert "temperatures are not the built-in solver's" in note
    assert np.abs(tube.quadrature_results["stress_zz"]).max() < 2
    assert not hasattr(made.receiver, "srlife_ceramics")


@pytest.mark.parametrize("flows", [False, True])
def test_steady_is_honoured(solvers, flows):
    """The flux comes on within 40 ms, which the wall cannot follow."""
    rises = []
    for steady in (False, True):
        made = manager(solvers, flows=flows, times=np.array([0, 1e-5, 2]))
        made.thermal_solver.steady, made.thermal_solver.solid_params = steady, {"steady": steady}
        assert solve(made) == []
        rises.append(next(made.tubes).results["temperature"][1:, -1] - 820)
    assert rises[0][0] < 0.5 * rises[0][1] and rises[1][0] == approx(rises[1][1])


@pytest.mark.parametrize("flows", [False, True])
def test_the_cycle_reset_is_accepted(solvers, flows):
    """Invariant: as in srlife's ceramic example, but the reset changes no steady step."""
    plain, reset = (manager(solvers, 2, flows) for _ in "ab")
    reset.add_heuristic(solvers.managers.CycleResetHeuristic())
    assert solve(reset) == [] and reset.receiver.srlife_ceramics["engine"] == "builtin"
    found, expected = (
        np.log(each.solve_reliability_volume(100.0)["overall_reliability_volume_flaw"])
        for each in (reset, plain)
    )
    assert found == approx(expected) and found < 0


@pytest.mark.parametrize(("middle", "period", "count"), [(1e-5, 1e-5, 1), (1e-5, 2, 0), (1, 1, 0)])
def test_a_reset_in_the_middle_of_a_transient_is_warned_of(solvers, middle, period, count):
    made = manager(solvers, times=np.array([0, middle, 2.0]))
    made.receiver.period = period
    made.add_heuristic(solvers.managers.CycleResetHeuristic())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        made.solve_heat_transfer()
    assert [getattr(w.message, "code", "") for w in caught].count(
        "cycle-reset-not-applied"
    ) == count


def own_solver(srlife, made):
    class Hotter(srlife.thermal.FiniteDifferenceImplicitThermalSolver):
        def solve(self, *args, **kwargs):
            return super().solve(*args, **kwargs) + 1

    made.thermal_solver = Hotter()


def own_heuristic(srlife, made):
    class Twice(srlife.managers.CycleResetHeuristic):
        def args_for_tube_thermal_solver(self, receiver, tube):
            given = super().args_for_tube_thermal_solver(receiver, tube)
            return {"resetters": 2 * given["resetters"]}

    made.add_heuristic(Twice())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (own_solver, "Hotter has its own solve()"),
        (lambda _, m: setattr(m.system_solver, "make_network", print), "make_network"),
        (lambda _, m: setattr(m.structural_solver, "qorder", 2), "qorder"),
        (own_heuristic, "the heuristic Twice"),
        (lambda _, m: setattr(m, "deformation_material", None), "no deformation material"),
        (lambda _, m: setattr(next(m.tubes).outer_bc, "flux", lambda *_: 0.1), "its own values"),
    ],
)
def test_what_would_be_passed_over_goes_to_srlife(solvers, change, cause):
    made = manager(solvers)
    change(solvers, made)
    (note,) = handovers(made.solve_heat_transfer)
    tube = next(made.tubes)
    assert cause in note and "temperature" in tube.results and not tube.quadrature_results


def test_an_inelastic_material_goes_to_srlife_with_one_note(solvers):
    made = manager(solvers, material=("316H", "base", "base", "base"))
    next(made.tubes).outer_bc.data *= 0.1
    (note,) = solve(made)
    assert "elastic" in note and hoop(made) == approx(18, rel=0.05)
