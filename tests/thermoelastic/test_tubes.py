"""Whole tubes and receivers against closed forms: walls, supports, manifolds, flow and time."""

import numpy as np
import pytest
import unsolved as u
from relative import approx
from scipy.optimize import brentq
from unsolved import ALPHA, AREA, DIFFUSIVITY, FILM, NU, E, H, K, R, T

import srlife_ceramics as sc
from srlife_ceramics.thermoelastic import banks
from srlife_ceramics.thermoelastic.tabulation import SectionTable

BORE, LOG = R - T, np.log(R / (R - T))


@pytest.fixture
def solve(tmp_path):
    def run(tubes, support=None, ends=None, refine=1, **layout):
        materials = u.constants(tmp_path)
        if layout.get("paths"):
            del materials["fluid"]
        path = u.save(tmp_path / "receiver.h5", tubes, **layout)
        return u.solution(path, support=support, ends=ends, refine=refine, **materials)

    return run


@pytest.mark.parametrize("inward", [True, False])
@pytest.mark.parametrize("source", ["flux", "held", "fluid", "filmed"])
@pytest.mark.parametrize("sink", ["held", "fluid", "filmed"])
def test_every_condition_on_either_wall(solve, source, sink, inward):
    """Analytic: resistances in series."""
    hot, cold = (R, BORE) if inward else (BORE, R)
    films = [(kind != "held") / (FILM * r) for kind, r in ((source, hot), (sink, cold))]
    heat = 0.3 * hot if source == "flux" else 100 / (LOG / K + sum(films))
    walls = getattr(u, sink)(700), getattr(u, source)(0.3 if source == "flux" else 800)
    (tube,) = solve(u.tube(*walls[:: 1 if inward else -1])).tubes
    expected = 700 + heat * np.array([films[1], films[1] + LOG / K])
    assert u.at(tube, [cold, hot])["temperature"][-1, :, 0] == approx(expected, abs=2e-3)
    assert tube.hottest[-1] == approx(expected[1], abs=2e-3)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(("support", "held_share"), [("straight", 1), ("guided", 0.5), ("free", 0)])
def test_supports(solve, support, held_share, side):
    """Analytic. The temperature is linear in x or y, with a slope that grows from 0 to 2 K/mm."""
    wave = np.cos(np.arange(360) * np.pi / 180 - side * np.pi / 2)[:, None] * [0, 2]
    (tube,) = solve(u.tube(u.held(800 + BORE * wave), u.held(800 + R * wave)), support).tubes
    axial = u.at(tube, [R], [side * np.pi / 2], height=H)["axial"][-1].item()
    assert axial == approx(-held_share * E * ALPHA * 2 * R, abs=0.02)


def test_closed_ends_pull_on_the_tube(solve):
    """Analytic."""
    tube = u.tube(u.fluid(), pressure=5)
    open_, closed = (solve(tube, ends=ends).tubes[0] for ends in ("open", "closed"))
    assert u.at(open_, [R])["axial"] == approx(0, abs=1e-6)
    assert u.at(closed, [R])["axial"] == approx(5 * np.pi * BORE**2 / AREA)
    assert open_.closed_loads == approx(closed.loads)


@pytest.mark.parametrize("ends", ["open", "closed"])
@pytest.mark.parametrize("joined", ["disconnect", "rigid", 3e4])
@pytest.mark.parametrize("manifold", ["rigid", 5e4])
def test_manifolds(solve, manifold, joined, ends):
    """Independent: the network's stiffness matrix, with every tube of a multiplier written out."""
    tubes = {("a", "0"): (800, 1, 300), ("a", "1"): (820, 3, 300), ("b", "0"): (900, 2, 350)}
    made = {
        k: u.tube(u.fluid(t), pressure=4, multiplier=n, T0=t0) for k, (t, n, t0) in tubes.items()
    }
    found = solve(made, ends=ends, manifold=manifold, joined=joined).tubes

    copies = [(ord(p) - 97, t - t0) for (p, _), (t, n, t0) in tubes.items() for _ in range(n)]
    thrust, bar = 4 * np.pi * BORE**2, E * AREA / H
    free = np.array([(ALPHA * rise - 2 * NU * thrust / AREA / E) * H for _, rise in copies])
    matrix, load = np.zeros((9, 9)), np.zeros(9)
    springs = {"rigid": 1e12, "disconnect": 1e-3}
    links = [(i, 6 + p, springs.get(manifold, manifold)) for i, (p, _) in enumerate(copies)]
    for a, b, k in [*links, *((6 + p, 8, springs.get(joined, joined)) for p in (0, 1))]:
        matrix[np.ix_([a, b], [a, b])] += [[k, -k], [-k, k]]
    for i, (p, _) in enumerate(copies):
        matrix[i, i] += bar
        load[i] += bar * free[i]
        load[6 + p] += thrust * (ends == "closed")
    forces = bar * (np.linalg.solve(matrix, load)[:6] - free)
    assert [tube.loads[-1, 0] for tube in found] == approx(forces[[0, 1, 4]], rel=1e-4, abs=0.01)


def salt(kelvin):
    """srlife's 32MgCl2-68KCl: enthalpy, heat capacity, viscosity and conductivity."""
    polynomials = [2.90556e-05 / 2, 0.254458, 0], [2.90556e-05, 0.254458]
    polynomials += [6.4224e-08, -0.000139846, 0.087281], [-1e-07, 0.000532015]
    return [np.polyval(each, kelvin) for each in polynomials]


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_flow_path_keeps_its_energy_and_has_gnielinskis_film(solve, dimension):
    """Analytic. Slices heat the fluid as their whole tubes do."""
    peaks = {("a", "0"): ([0.2, 0.8], 3), ("a", "1"): ([0.5, 0.1], 1), ("b", "0"): ([0.9, 0.9], 2)}
    tubes = {
        k: u.tube(None, u.sunlit(q), multiplier=n, dimension=dimension)
        for k, (q, n) in peaks.items()
    }
    found = solve(tubes, paths=[("ab", 8000, 800)])
    power = np.cumsum(
        [n * np.mean(q) * u.HALF_COSINE.mean() * 2 * np.pi * R * H for q, n in peaks.values()]
    )
    middle, outlet = (
        brentq(lambda t, p=p: salt(t)[0] - salt(800)[0] - p / 8000, 800, 999) for p in power[1:]
    )
    assert found.streams["0"].outlet == approx(outlet, abs=1e-3)

    last = found.receiver.banks[-1].inner
    assert last.fluid.values[0, -1, [0, -1]] == approx([middle, outlet], abs=1e-3)
    _, cp, mu, k = salt(outlet)
    reynolds, prandtl = 4 * 4000 / (np.pi * 2 * BORE * mu), cp * mu / k
    f = (0.79 * np.log(reynolds) - 1.64) ** -2
    nusselt = (
        f / 8 * (reynolds - 1000) * prandtl / (1 + 12.7 * (f / 8) ** 0.5 * (prandtl ** (2 / 3) - 1))
    )
    assert last.film.values[0, -1, -1] == approx(nusselt * k / (2 * BORE), rel=1e-4)


def test_a_laminar_fluid_warms_towards_a_held_wall(solve):
    """Independent: the heat exchanger's equation, by quadrature."""
    from scipy.integrate import quad

    def length(kelvin):
        _, cp, _, k = salt(kelvin)
        return 10 * cp * (2 / (4.01 * k) + LOG / K) / (2 * np.pi * (1000 - kelvin))

    found = solve(u.tube(None, u.held(1000)), paths=[("0", 10, 800)])
    expected = brentq(lambda t: quad(length, 800, t)[0] - H, 800, 999.9)
    assert found.streams["0"].outlet == approx(expected, abs=0.05)


@pytest.mark.parametrize(
    "times", [np.linspace(0, 4e-4, 9), np.append(0, np.geomspace(2e-6, 1e-3, 7))]
)
def test_a_wall_suddenly_cooled(solve, times):
    """Analytic: the Biot series of a plane wall, with Bi = 2."""
    tube = u.tube(u.filmed(300, 0.05), times=times, dimension=1, r=2000, T0=1000)
    (found,) = solve(tube).tubes
    roots = np.array(
        [brentq(lambda x: x * np.tan(x) - 2, n * np.pi, (n + 0.4999) * np.pi) for n in range(60)]
    )
    terms = (
        700
        * 4
        * np.sin(roots)
        / (2 * roots + np.sin(2 * roots))
        * np.exp(-np.outer(times, roots**2) * DIFFUSIVITY / T**2)
    )
    face, mean = terms @ np.cos(roots), terms @ (np.sin(roots) / roots)
    stored = np.isin(found.setup.timeline.times, times)
    fields = u.at(found, [1998])
    assert fields["temperature"][stored][1:, 0, 0] == approx(300 + face[1:], abs=1.5)
    stress = E * ALPHA * (mean - face) / (1 - NU)
    assert fields["hoop"][stored][1:, 0, 0] == approx(stress[1:], abs=0.005 * stress.max())


def test_a_shock_between_stored_steps_is_seen(tmp_path):
    """Cold salt arrives within 0.04 s, and the next stored step is an hour later."""
    times = (0, 1, 1.00001, 2)
    tube = u.tube(u.fluid(np.c_[[900, 900, 700, 700]], times), times=times, dimension=1, T0=900)
    path = u.save(tmp_path / "shock.h5", tube)
    coarse, fine = (sc.assess(path, solve=True, criteria="PIA", refine=f) for f in (1, 2))
    assert coarse.solved.choices["transient"]
    assert 1.00001 < coarse["PIA"].worst.time < 1.001
    assert coarse["PIA"].risk == approx(fine["PIA"].risk, rel=0.03)
    assert fine.parts["0/0"].times.size > 1.5 * coarse.parts["0/0"].times.size
    assert "times its converged risk" in sc.solve(path, tmp_path / "out.h5")["warnings"][-2]


def test_a_cloud_over_a_flow_path_gives_back_the_walls_heat(solve):
    """Invariant: after the light goes, the fluid carries off just what the wall had stored."""
    times = (0, 1e-6, 1)
    tube = u.tube(None, u.flux(np.reshape([0.3, 0, 0], (3, 1, 1)), times), times=times, T0=0)
    found = solve(tube, paths=[("0", 8000, 800)])
    stream, radii = found.streams["0"], np.linspace(BORE, R, 41)
    rise = np.mean(
        [
            u.at(found.tubes[0], radii, height=z)["temperature"][0, :, 0] - 800
            for z in (0, H / 2, H / 2, H)
        ],
        axis=0,
    )
    stored = (
        K
        / DIFFUSIVITY
        * H
        * 2
        * np.pi
        * ((rise * radii)[1:] + (rise * radii)[:-1])
        @ np.diff(radii)
        / 2
    )
    power, steps = 8000 * (salt(stream.outlet)[0] - salt(800)[0]), np.diff(stream.times)
    carried = ((power[1:] + power[:-1]) * steps / 2)[:-1].sum()
    assert carried == approx(stored + 0.3 * 2 * np.pi * R * H * 0.5e-6, rel=0.02)


def test_a_peak_of_the_data_between_the_tubes_times_is_solved(solve):
    (tube,) = solve(
        u.tube(u.fluid(), u.flux(np.reshape([0, 0.5, 0], (3, 1, 1)), (0, 0.4, 1)))
    ).tubes
    assert tube.setup.timeline.times.tolist() == [0, 0.4, 1]
    assert tube.hottest[1] == approx(800 + 0.5 * R * (1 / (FILM * BORE) + LOG / K), abs=0.01)


@pytest.mark.parametrize("support", ["straight", "guided"])
@pytest.mark.slow
@pytest.mark.parametrize("room", [0, 10**7])
def test_the_table_of_sections_matches_solving_each(tmp_path, monkeypatch, support, room):
    along = np.array([0.2, 0.6, 1, 0.7, 0.5, 0.3])
    tubes = {
        ("0", str(i)): u.tube(
            u.fluid([750 + 10 * i, 800 + 10 * i]), u.sunlit(along * (1 - i / 40)), 2, h=5000
        )
        for i in range(20)
    }
    path = u.save(tmp_path / "r.h5", tubes, manifold="rigid")
    monkeypatch.setattr(banks, "_KEPT_VALUES", room)
    tabled = u.solution(path, support=support).tubes
    monkeypatch.setattr(banks, "_table", lambda *_: None)
    assert (
        tabled[0].sections.shapes is not None
        if room
        else isinstance(tabled[0].sections, SectionTable)
    )
    for ours, direct in zip(tabled, u.solution(path, support=support).tubes, strict=True):
        assert np.array(ours.sample()) == approx(np.array(direct.sample()), abs=0.1)


def test_the_risk_is_the_same_wherever_the_sun_stands(tmp_path):
    """Invariant. A turned flux has no mirror symmetry about the x axis, and is solved all round."""
    risks = []
    for turn in (0, 7):
        tube = u.tube(u.fluid(), u.flux(np.roll(u.HALF_COSINE, turn)[:, None] * [0.2, 0.9]), 2)
        found = sc.assess(
            u.save(tmp_path / "r.h5", tube), solve=True, support="guided", flaws="both"
        )
        assert found.parts["0/0"].geometry.mirrored == (turn == 0)
        risks.append([found[name].risk for name in ("PIA", "WNTSA")])
    assert risks[1] == approx(risks[0], rel=0.01)
