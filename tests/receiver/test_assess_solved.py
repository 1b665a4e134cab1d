"""`assess --solve`: converged risks, every option, and what it says of bad input."""

import json
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest
import unsolved as u
from relative import approx
from scipy.integrate import quad
from support import PLAIN, SCALE, M, refusal, risks, run, run_json
from unsolved import H, R, T

import srlife_ceramics as sc
from srlife_ceramics.thermoelastic.tube import SolvedTube
from srlife_ceramics.validation.receiver import RANKING

BORE = R - T


@pytest.fixture
def lit(tmp_path):
    tubes = {
        ("0", n): u.tube(u.fluid(), u.sunlit([q / 2, q, q / 2]), 2)
        for n, q in (("a", 0.9), ("b", 1))
    }
    return u.save(tmp_path / "lit.h5", tubes, manifold="rigid")


@pytest.mark.parametrize(
    "name", ["reference_2d_panel0", "reference_unsolved", "reference_flow_path_unsolved"]
)
def test_converged_references(shared, name):
    """Independent: a separately written solver."""
    found = run_json("assess", shared / f"receivers/{name}.h5", "--solve")
    # The paper's flow path needs a drop of 2.4 MPa, and its tubes are given 2.
    assert found["warning_codes"] == ["drop-exceeds-pressure"] * ("flow_path" in name)
    for tube, expected in json.loads(
        (shared / f"receivers/converged/{name}.json").read_text()
    ).items():
        for criterion, risk in expected["volume"].items():
            assert found["criteria"][criterion]["tubes"][tube]["risk"] == approx(risk, rel=0.01)
        ours = found["criteria"]["PIA"]["tubes"][tube]
        assert (ours["max_temperature"], ours["time"]) == approx(
            (expected["max_temperature"], expected["time"]), abs=0.5
        )


def test_the_papers_own_receiver(shared):
    """Published: a hottest wall of about 800 C, salt that leaves near 720 C, and the ranking."""
    found = sc.assess(shared / "receivers/reference_flow_path_unsolved.h5", solve=True)
    (path,) = found.solved.paths.values()
    assert max(found.solved.max_temperature.values()) - 273.15 == approx(800, abs=5)
    assert max(path.outlet_temperature) - 273.15 == approx(720, abs=10)
    assert sorted(found.criteria, key=lambda name: found[name].worst.risk) == RANKING


@pytest.mark.parametrize(
    ("support", "open_", "closed"),
    [("straight", 0.00229, 0.0234), ("guided", 0.00104, 0.0121), ("free", 0.000062, 0.00089)],
)
def test_supports_and_ends_of_the_reference_tube(shared, support, open_, closed):
    """Independent, given to two or three digits. The free tube reads 1.5% under, on any grid."""
    path = shared / "receivers/reference_unsolved.h5"
    for ends, expected in (("open", open_), ("closed", closed)):
        found = run_json(
            "assess", path, "--solve", "--support", support, "--ends", ends, "--criteria", "PIA"
        )
        assert found["criteria"]["PIA"]["tubes"]["0/0"]["risk"] == approx(
            expected, rel=0.02 if support == "free" else 0.005
        )
        assert (found["settings"]["support"], found["settings"]["ends"]) == (support, ends)


def test_volume_surface_service_and_proof_of_a_pressurised_tube(tmp_path):
    """Analytic, from Lame's stresses."""
    path = u.save(tmp_path / "r.h5", u.tube(u.fluid(), u.flux(0), 15))

    def hoop(r):
        return 15 * BORE**2 / (R**2 - BORE**2) * (1 + R**2 / r**2)

    def volume(density):
        return quad(lambda r: 2 * np.pi * r * H * density(hoop(r)), BORE, R)[0]

    def found(**options):
        return sc.assess(path, PLAIN, solve=True, criteria="PIA", **options)["PIA"]

    instant = volume(lambda s: (s / SCALE) ** M)
    assert found().risk == approx(instant, rel=1e-6)
    assert found(flaws="surface").risk == approx(
        sum(2 * np.pi * r * H * (hoop(r) / SCALE) ** M for r in (BORE, R))
    )
    grown = volume(lambda s: (s / SCALE) ** M * (1 + 100 * s**2 / 320) ** (M / 28))
    assert found(service_time=100).risk == approx(grown, rel=1e-4)
    assert found(proof_pressure=12).risk == approx(instant * (1 - 0.8**M), rel=1e-4)
    gentler = u.save(tmp_path / "proof.h5", u.tube(u.fluid(), u.flux(0), 12))
    assert found(proof=gentler).risk == approx(instant * (1 - 0.8**M), rel=1e-4)
    limit = found(target_reliability=0.9).design["tube"]
    assert limit.load_factor == approx((-np.log(0.9) / instant) ** (1 / M), rel=1e-5)


def test_open_ends_say_what_closed_ones_give(lit):
    open_, closed = (sc.assess(lit, solve=True, ends=ends) for ends in ("open", "closed"))
    assert open_.solved.closed_ends_risk["PIA"] == approx(
        closed["PIA"].tubes[open_["PIA"].worst_tube].risk
    )
    assert "With closed ends" in " ".join(run("assess", lit, "--solve").stdout.split())


def test_workers_and_outputs(lit, tmp_path):
    alone = sc.assess(lit, solve=True)
    with ThreadPoolExecutor(2) as pool:
        assert risks(sc.assess(lit, solve=True, executor=pool)) == risks(alone)
    outputs = [tmp_path / name for name in ("r.csv", "r.h5", "vtk", "r.html")]
    flags = [
        x
        for pair in zip(("--csv", "--output", "--vtk", "--report"), outputs, strict=True)
        for x in pair
    ]
    found = run_json("assess", lit, "--solve", "--jobs", 2, *flags)
    assert found["criteria"]["PIA"]["risk"] == approx(alone["PIA"].risk, rel=1e-12)
    assert "max_temperature,support,ends" in outputs[0].read_text()
    again = sc.load_result(outputs[1])
    assert again.to_dict()["criteria"] == found["criteria"]
    assert again.parts["0/a"].geometry.volumes().sum() == approx(u.AREA * H)


def test_vtk_shows_the_whole_tube(lit, tmp_path):
    xml = pytest.importorskip("vtkmodules.vtkIOXML", reason="VTK is not installed")
    result, reader = sc.assess(lit, solve=True, criteria="PIA"), xml.vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(sc.write_vtk(result, tmp_path / "vtk")[0]))
    reader.Update()
    grid = reader.GetOutput()
    assert grid.GetBounds() == approx((-R, R, -R, R, 0, H), abs=1e-6)
    risk = np.array(memoryview(grid.GetCellData().GetArray("risk_PIA")))
    assert (risk.size, risk.sum()) == approx(
        (grid.GetNumberOfCells(), result["PIA"].tubes["0/a"].risk)
    )


def test_slices_and_the_peak(tmp_path):
    light = np.roll(u.HALF_COSINE, 18)[:, None] * [0.1, 0.9, 0.4, 0.2, 0.1]
    path = u.save(tmp_path / "r.h5", u.tube(u.fluid(), u.flux(light), h=4000))
    middle, peak, given = (
        sc.assess(path, solve=True, dimension="2D", height=h) for h in (None, "peak", 1000)
    )
    assert "44% of its peak flux" in middle.warnings[0] and peak.warnings == ()
    assert peak["PIA"].risk == given["PIA"].risk > 100 * middle["PIA"].risk
    ray, aimed = (
        sc.assess(path, solve=True, dimension="1D", **how)
        for how in ({"height": "peak"}, {"height": 1000, "angle": 90})
    )
    assert ray["PIA"].risk == approx(aimed["PIA"].risk) and "not a design value" in ray.warnings[0]


def test_the_material_and_the_fluid_are_heard(lit, tmp_path):
    base = sc.assess(lit, solve=True)
    stress = base.source["extent"]["largest_stress"]
    cares = sc.assess(lit, "SiC:cares", solve=True)
    assert cares.solved.choices["elastic"] == "SiC:cares"
    assert cares.source["extent"]["largest_stress"] < 0.7 * stress
    poorer = sc.assess(lit, solve=True, fluid=u.constants(tmp_path, film=0.005)["fluid"])
    assert poorer.solved.max_temperature["0/b"] > base.solved.max_temperature["0/b"] + 80
    assert "those of SiC" in sc.assess(lit, PLAIN, solve=True).warnings[0]


@pytest.mark.parametrize(
    ("tube", "layout", "expected"),
    [
        (u.tube(u.fluid(), u.sunlit(), h=200), {}, "5 diameters long"),
        (u.tube(u.fluid(), u.sunlit(), t=8), {}, "40% of its radius"),
        (u.tube(u.fluid(), u.sunlit([0.5] * 10 + [0.1] * 11)), {}, "within one diameter"),
        (u.tube(u.fluid(), None, 2), {}, "no outer condition"),
        (u.tube(u.fluid(), u.sunlit(0.001), 2), {}, "kW/mm^2"),
        (u.tube(u.fluid(500), u.sunlit(), T0=900), {}, "too long to see that shock"),
        (u.tube(None, u.sunlit(0.02), 5), {"paths": [("0", 500, 800)]}, "laminar at 0 h"),
        (
            u.tube(u.held(800), u.sunlit(), 2),
            {"paths": [("0", 9000, 800)]},
            "replaces the inner condition",
        ),
    ],
)
def test_warnings(tmp_path, tube, layout, expected):
    (warning,) = sc.assess(u.save(tmp_path / "r.h5", tube, **layout), solve=True).warnings
    assert expected in warning


@pytest.mark.parametrize(
    ("tube", "layout", "expected"),
    [
        (u.tube(), {}, "tube 0/0, time 0 h: it has no thermal boundary condition"),
        (
            u.tube(None, u.sunlit([[0], [0.5]])),
            {},
            "tube 0/0, time 1 h: it takes up heat that has nowhere",
        ),
        (u.tube(u.filmed(film=0), u.sunlit()), {}, "nowhere to go"),
        (
            u.tube(None, u.sunlit()),
            {"paths": [("0", [9000, 0], 800)]},
            "tube 0/0, time 1 h: there is heat but no flow",
        ),
        (u.tube(u.fluid(), u.sunlit([[0], [9]])), {}, "tube 0/0, time 1 h: the wall reaches"),
        (u.tube(u.fluid(), u.sunlit(), times=(0, 2)), {}, "no data for time 2 h"),
        (u.tube(u.fluid(-5), u.sunlit()), {}, "temperatures in kelvin"),
        (u.tube(u.fluid(), u.sunlit(np.nan)), {}, "outer_bc: data is nan"),
        (
            u.tube(None, u.sunlit()),
            {"paths": [("00", 9000, 800)]},
            "panel 0 is in more than one path",
        ),
        (u.tube(u.fluid()), {"manifold": "welded"}, "panel 0: the stiffness"),
    ],
)
def test_refusals_write_nothing(tmp_path, tube, layout, expected):
    path = u.save(tmp_path / "r.h5", tube, **layout)
    assert expected in refusal("assess", path, "--solve")
    outcome = run("solve", path, "-o", tmp_path / "out.h5")
    assert outcome.exit_code == 2 and expected in outcome.stderr
    assert list(tmp_path.iterdir()) == [path]


def test_an_iteration_that_does_not_converge(lit, monkeypatch):
    """Both times fail alike, and the first is named."""
    monkeypatch.setattr("srlife_ceramics.thermoelastic.conduction.MOST_ITERATIONS", 1)
    assert "tube 0/a, time 0 h: the wall's temperature does not converge" in refusal(
        "assess", lit, "--solve"
    )


def test_a_night_with_no_flow_is_ordinary(tmp_path):
    tube = u.tube(None, u.sunlit([[0], [0.5]]), 2)
    found = run_json(
        "assess", u.save(tmp_path / "r.h5", tube, paths=[("0", [0, 9000], 800)]), "--solve"
    )
    assert found["warnings"] == [] and found["outlet_temperature"]["0.0"] == approx([800])
    assert found["mass_flow_kg_s"] == {"0.0": [0], "1.0": [2.5]}


def test_tubes_with_times_of_their_own(tmp_path):
    tubes = {
        ("0", str(end)): u.tube(u.fluid(800, (0, end)), u.sunlit(0.8, (0, end)), times=(0, end))
        for end in (1, 2)
    }
    first, second = sc.assess(u.save(tmp_path / "r.h5", tubes), solve=True)["PIA"].tubes.values()
    assert first.risk == approx(second.risk)
    assert "has other times" in refusal(
        "assess", u.save(tmp_path / "r.h5", tubes, manifold="rigid"), "--solve"
    )


def test_solver_options_need_a_solve_and_an_unsolved_file_offers_one(lit):
    assert "--solve" in refusal("assess", lit)
    assert "needs --solve" in refusal("assess", sc.demo_receiver(), "--ends", "closed")
    with h5py.File(lit, "a") as file:
        file["panels/0/tubes/a/outer_bc"].attrs["h"] = 5.0
    assert "its h is 5" in refusal("assess", lit, "--solve")


@pytest.mark.parametrize("options", [{}, {"service_time": 100, "flaws": "both"}])
@pytest.mark.parametrize("kept", [0, 4 * 10**5, 10**8])
@pytest.mark.parametrize("hours", [1, 1e-3])
def test_a_long_tube_is_sampled_a_few_steps_at_a_time(tmp_path, monkeypatch, options, kept, hours):
    """Its sections are solved again, compressed or kept whole. Short steps make a transient."""
    times = hours * np.arange(7.0)
    light = np.outer([0.3, 0.5, 0.9, 0.7, 1, 0.2, 0.4], [0.4, 0.8, 0.5])
    path = u.save(
        tmp_path / "r.h5", u.tube(u.fluid(800, times), u.sunlit(light, times), times, times)
    )
    whole = sc.assess(path, solve=True, criteria="PIA", **options)["PIA"].worst
    counts, sample = [], SolvedTube.sample

    def counted(tube, on_walls=False):
        counts.append(tube.setup.timeline.times.size)
        return sample(tube, on_walls)

    monkeypatch.setattr(SolvedTube, "sample", counted)
    for name, value in (
        ("receiver.parts._AT_ONCE", 1000),
        ("analysis.part.INSTANT_TILE", 9000),
        ("analysis.cycles.TILE", 2000),
        ("thermoelastic.banks._KEPT_VALUES", kept),
    ):
        monkeypatch.setattr(f"srlife_ceramics.{name}", value)
    pieces = sc.assess(path, solve=True, criteria="PIA", **options)["PIA"].worst
    assert set(counts) == {1}
    # Compression may move a stress by 0.003 MPa and 0.004%, and so a risk by about 0.1%.
    allowed = 1e-3 if hours < 1 and kept < 10**8 else 1e-4
    assert pieces.risk_history == approx(whole.risk_history, rel=allowed)
    assert pieces.field.risk == approx(whole.field.risk, rel=allowed, abs=1e-9 * whole.risk)


def test_a_path_shows_the_hottest_of_a_panels_walls(tmp_path):
    tubes = {("0", str(q)): u.tube(None, u.sunlit(q), 2) for q in (0.2, 0.6)}
    path = u.save(tmp_path / "r.h5", tubes, paths=[("0", 18000, 800)])
    solved = sc.assess(path, solve=True, criteria="PIA").solved
    assert np.max(solved.paths["0"].wall_temperature) == approx(
        solved.max_temperature["0/0.6"], abs=0.1
    )


def test_flow_that_is_laminar_at_one_time_and_too_fast_at_another_gets_both_warnings(tmp_path):
    path = u.save(
        tmp_path / "r.h5", u.tube(None, u.sunlit(0.02), 5), paths=[("0", [500, 9e6], 800)]
    )
    codes = [warning.code for warning in sc.assess(path, solve=True, criteria="PIA").warnings]
    assert {"film-out-of-range", "laminar-flow", "fluid-too-fast"} <= set(codes)


@pytest.mark.filterwarnings("ignore::srlife_ceramics.core.errors.AssessmentWarning")
@pytest.mark.parametrize("has_codes", [True, False])
def test_a_record_with_or_without_codes_warns_of_a_1d_tube_once(lit, tmp_path, has_codes):
    record = sc.solve(lit, tmp_path / "out.h5", dimension="1D")
    assert "one-dimensional-tube" in record["warning_codes"]
    if not has_codes:
        del record["warning_codes"]
        with h5py.File(tmp_path / "out.h5", "a") as file:
            file.attrs["srlife_ceramics"] = json.dumps(record)
    warnings = sc.assess(tmp_path / "out.h5", criteria="PIA").warnings
    assert sum("not a design value" in warning for warning in warnings) == 1
