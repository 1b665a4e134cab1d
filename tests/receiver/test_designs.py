"""A design file, from its keys to every tube's risk, and to a file that srlife solves."""

import json

import designed as d
import h5py
import numpy as np
import pytest
import unsolved as u
from relative import approx
from support import ROOT, refusal, run, run_json

import srlife_ceramics as sc
from srlife_ceramics.receiver.template import TONOPAH, TONOPAH_SODIUM


def assessed(folder, changes=None, **options):
    options = {"criteria": "PIA", "mesh_check": False} | options
    return sc.assess(d.design(folder, changes), **options)


def tube_risks(result):
    return {name: tube.risk for name, tube in result["PIA"].tubes.items()}


@pytest.mark.parametrize(
    ("name", "criteria"), [("tonopah", "PIA"), ("small_losses", "PIA,MTS_PSF,SMM_PSF")]
)
def test_the_references(shared, name, criteria):
    """Independent: a separately written solver."""
    found = run_json("assess", shared / f"designs/{name}.toml", "--criteria", criteria)
    expected = json.loads((shared / f"designs/{name}.json").read_text())
    # The tubes of the second design can bend, and are pushed with five times their Euler load.
    assert found["warning_codes"] == ["near-buckling"] * (name == "small_losses")
    for time, flows in expected["mass_flow_kg_s"].items():
        assert found["mass_flow_kg_s"][time] == approx(flows, rel=0.002)
    for criterion, ours in found["criteria"].items():
        assert list(ours["tubes"]) == list(expected["tubes"])
        for tube, theirs in expected["tubes"].items():
            assert ours["tubes"][tube]["risk"] == approx(theirs["volume"][criterion], rel=0.015)
            assert ours["tubes"][tube]["max_temperature"] == approx(
                theirs["max_temperature"], abs=1.5
            )
    if name == "tonopah":
        pia = found["criteria"]["PIA"]
        assert (pia["tubes"][pia["worst_tube"]]["time"], round(pia["expected_failures"])) == (7, 14)


def test_an_even_flux_is_the_tube_of_an_srlife_file(tmp_path):
    """The same tube, described by srlife's boundary conditions."""
    d.write_rows(tmp_path / "flux.csv", d.long_rows(of=lambda *_: 500))
    keys = {"receiver.panels": 1, "receiver.tubes_per_panel": 3, "fluid.paths": [[1]]}
    keys |= {
        "fluid.outlet": None,
        "fluid.mass_flow": 12,
        "flux.scale": 1.5,
        "surface.absorptance": 0.8,
    }
    ours = assessed(tmp_path, keys)
    tube = u.tube(None, u.sunlit(0.6), 2, r=21.1, t=1.5, h=d.HEIGHT, multiplier=3)
    path = u.save(tmp_path / "r.h5", tube, "rigid", paths=[("0", 12 * 3600, 820)])
    theirs = sc.assess(path, solve=True, criteria="PIA")
    assert ours["PIA"].risk == approx(theirs["PIA"].risk, rel=0.015)
    assert ours.solved.paths["1"].outlet_temperature == approx(
        theirs.solved.paths["0"].outlet_temperature, abs=0.05
    )


def test_the_flow_carries_the_heat_away(tmp_path):
    """Analytic: a tube takes the flux on its diameter, and the salt holds 1,003 J/(kg K)."""
    heights = np.linspace(0, d.HEIGHT, 601)
    power = 0
    for azimuth in 22.5 + 45 * np.arange(4):
        nodes = [np.interp(azimuth, d.AZIMUTHS, d.flux(12, d.AZIMUTHS, z)) for z in d.HEIGHTS]
        power += 42.2 * np.interp(heights, d.HEIGHTS, nodes).mean() * d.HEIGHT / 1000
    needed = power / (20 * 1003)
    path = assessed(tmp_path).solved.paths["1"]
    assert (path.mass_flow, path.outlet_temperature) == (
        approx([needed * 8 / 12, needed], rel=0.003),
        approx([840, 840]),
    )
    plain = run_json("assess", d.design(tmp_path), "--criteria", "PIA")
    assert plain["coverage"] == approx(8 * 42.2 / (400 * np.pi))
    assert plain["absorbed_power"][1] == approx(
        sum(plain["mass_flow_kg_s"]["12.0"]) * 20 * 1003, rel=1e-3
    )
    floored = assessed(tmp_path, {"fluid.min_flow": [0.9 * needed, 0]}).solved.paths["1"]
    assert floored.mass_flow == approx([0.9 * needed, needed], rel=0.003)
    assert floored.outlet_temperature == approx([820 + 20 * 8 / 12 / 0.9, 840], abs=0.1)


def test_a_mirrored_flux_mirrors_the_receiver(tmp_path):
    before = tube_risks(assessed(tmp_path))
    d.write_rows(tmp_path / "flux.csv", d.long_rows(of=lambda t, a, z: d.flux(t, -a, z)))
    after = tube_risks(assessed(tmp_path))
    assert list(after.values()) == approx(list(before.values())[::-1], rel=1e-3)
    assert max(before, key=before.get) == "1/2"  # At 67.5 degrees, nearest the peak at 75.


@pytest.mark.parametrize(
    ("key", "value", "option"),
    [
        ("tube.support", "guided", "support"),
        ("tube.ends", "closed", "ends"),
        ("tube.material", "SiC:cares", "material"),
        ("tube.elastic", "SiC:cares", "elastic"),
        ("fluid.name", "sCO2:p20mpa", "fluid"),
    ],
)
def test_a_key_is_its_option(tmp_path, key, value, option):
    by_key = tube_risks(assessed(tmp_path, {key: value, "flux.scale": 0.3}))
    assert by_key == approx(tube_risks(assessed(tmp_path, {"flux.scale": 0.3}, **{option: value})))
    assert by_key != approx(tube_risks(assessed(tmp_path, {"flux.scale": 0.3})), rel=0.01)


def test_a_manifold_is_between_free_and_rigid(tmp_path):
    free, slack, spring, stiff, rigid = (
        tube_risks(assessed(tmp_path, {"receiver.manifold": k}))["2/2"]
        for k in ("free", 1e-3, 1e4, 1e12, "rigid")
    )
    assert (slack, stiff) == approx((free, rigid), rel=1e-4)
    assert 1.01 * free < spring < rigid / 1.01  # The cooler tube of a panel is stretched.


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"fluid.inlet": 550, "fluid.outlet": 570}, "would freeze at 700 K"),
        ({"fluid.name": "sCO2:p20mpa", "flux.scale": 0.1}, "those at 20 MPa"),
        ({"fluid.outlet": None, "fluid.mass_flow": 86400}, "Check the flow, the fluid"),
    ],
)
def test_fluids_that_cannot_be(tmp_path, changes, expected):
    assert expected in assessed(tmp_path, changes).warnings[0]


def test_a_cloud_that_clears_as_the_data_end(tmp_path):
    def flux(time, *_):
        return 600 if time else 100

    keys = {"receiver.panels": 1, "receiver.tubes_per_panel": 1, "fluid.paths": [[1]]}
    keys |= {"fluid.outlet": None, "fluid.mass_flow": 8}
    for seconds, is_cut in (((0, 1), True), ((0, 1, 30), False)):
        d.write_rows(tmp_path / "flux.csv", d.long_rows(np.array(seconds) / 3600, flux))
        notes = assessed(tmp_path, keys, dimension="2D").warnings
        assert ["still rising" in note for note in notes] == [True] * is_cut


def test_the_flux_is_shown_as_it_was_read(tmp_path):
    text = " ".join(run("assess", d.design(tmp_path), "--criteria", "PIA", "-v").stdout.split())
    assert "12 azimuths by 6 heights, at 2 times from 8 to 12 h. Its peak of 702 kW/m^2" in text
    assert "at 12 h, 75 degrees from north and 3,500 mm up. The tubes cover 27%" in text


def test_losses_at_night(tmp_path):
    d.write_rows(tmp_path / "flux.csv", d.long_rows(times=(0, 0.4, 12)))
    losses = {"surface.emissivity": 0.9, "surface.convection": 2e-5}
    message = refusal("assess", d.design(tmp_path, losses))
    assert "time 0.4 h" in message and "fluid.min_flow" in message
    path = assessed(tmp_path, losses | {"fluid.min_flow": 5}).solved.paths["1"]
    assert path.mass_flow[:2] == approx([5, 5]) and path.outlet_temperature[0] < 819


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"tube.wal": 1}, "tube.wal is not a key of a design. Did you mean tube.wall?"),
        ({"receiver.support": "free"}, "Did you mean tube.support?"),
        ({"tube.wall": None}, "Add `wall = ...` under [tube]"),
        ({"tube.wall": "thin"}, "tube.wall is 'thin'"),
        ({"tube.wall": 30}, "leaves no bore"),
        ({"tube.outer_diameter": 0.0422}, "looks like metres"),
        ({"receiver.diameter": 100}, "do not fit round a receiver.diameter of 100 mm. Make it 111"),
        ({"receiver.tubes_per_panel": 10_000}, "over the limit of 20,000"),
        ({"fluid.paths": [[1, 2], [4]]}, "panel 3"),
        ({"fluid.paths": [[1, 2, 3], [4, 3]]}, "panel 3"),
        ({"fluid.paths": [[1, 2], [4, 3, 5]]}, "panel 5"),
        ({"fluid.mass_flow": 10}, "not both"),
        ({"fluid.outlet": 800}, "hotter than the inlet"),
        ({"fluid.pressure": 2e6}, "looks like Pa"),
        ({"fluid.min_flow": [1, 2, 3]}, "3 values for 2 paths"),
        ({"surface.convection": 20}, "looks like W/(m^2 K)"),
        ({"flux.times": [1, 2]}, "has times of its own"),
    ],
)
def test_bad_designs(tmp_path, changes, expected):
    message = refusal("assess", d.design(tmp_path, changes))
    assert expected in message and "design.toml" in message


def test_the_format_is_stated(tmp_path):
    text = (path := d.design(tmp_path)).read_text()
    for first, expected in (
        ("", "`format = 1` is missing"),
        ("format = 2", "Upgrade"),
        ("[", "TOML"),
    ):
        path.write_text(text.replace("format = 1", first))
        assert expected in refusal("assess", path)


def test_no_output_replaces_the_flux_map(tmp_path):
    path = d.design(tmp_path)
    assert "is an input" in refusal("assess", path, "--csv", tmp_path / "flux.csv")
    assert "is an input" in run("solve", path, "-o", tmp_path / "flux.csv").stderr


def test_new_writes_both_receivers_and_replaces_nothing(tmp_path):
    folder = tmp_path / "a" / "b c"
    outcome = run("new", folder)
    assert outcome.exit_code == 0
    assert f"assess '{folder / TONOPAH_SODIUM.name}'" in outcome.stderr
    for name in (TONOPAH.name, TONOPAH_SODIUM.name, "tonopah_summer.csv"):
        assert (folder / name).read_bytes() == (ROOT / "receivers" / name).read_bytes()
    assert "may hold your work" in refusal("new", folder)


def test_a_written_receiver_keeps_the_designs_risk(tmp_path):
    path, out = d.design(tmp_path), tmp_path / "out.h5"
    direct = tube_risks(assessed(tmp_path))
    sc.solve(path, out, tubes_per_panel="all", mesh=(6, 36, 13), stress_only=True)
    for options, error in (({"sampling": "points"}, 0.02), ({"solve": True}, 0.01)):
        assert tube_risks(sc.assess(out, criteria="PIA", **options)) == approx(direct, rel=error)


def test_a_few_tubes_say_so_when_solved_again(tmp_path):
    d.write_rows(tmp_path / "flux.csv", d.long_rows([12]))
    sc.solve(d.design(tmp_path), tmp_path / "out.h5", tubes_per_panel=1, mesh=(3, 24, 4))
    found = sc.assess(tmp_path / "out.h5", solve=True, criteria="PIA")
    assert "understated" in found.warnings[0] and found["PIA"].worst.time == 12


@pytest.mark.slow
def test_srlife_solves_a_few_tubes_of_it(srlife, tmp_path):
    """Independent: srlife's own march of the fluid along the path."""
    keys = {"receiver.panels": 2, "receiver.tubes_per_panel": 4, "fluid.paths": [[1, 2]]}
    ours, theirs = tmp_path / "ours.h5", tmp_path / "theirs.h5"
    outcome = run(
        "solve", d.design(tmp_path, keys), "-o", ours, "--tubes-per-panel", 1, "--mesh", "3,24,4"
    )
    assert "the worst tube is understated" in outcome.stderr
    tubes = list(srlife.receiver.Receiver.load(str(ours)).tubes)
    assert [(tube.multiplier, tube.nr, tube.nt, tube.nz) for tube in tubes] == [(4, 3, 24, 4)] * 2
    sc.solve(ours, theirs, engine="srlife")
    with h5py.File(ours) as first, h5py.File(theirs) as second:
        for key in ("axial_results/fluid_temperature", "results/temperature"):
            mine, other = (file[f"panels/2/tubes/2/{key}"][-1] for file in (first, second))
            assert mine.mean() == approx(other.mean(), abs=3)


def test_fields_of_a_design(tmp_path):
    flags = "--criteria", "PIA", "--vtk", tmp_path / "vtk", "--output", tmp_path / "r.h5"
    plain = run_json("assess", d.design(tmp_path), *flags)
    loaded = sc.load_result(tmp_path / "r.h5")
    assert loaded.to_dict() | {"source": plain["source"]} == plain
    assert len(list((tmp_path / "vtk").iterdir())) == 8
    for name, tube in loaded["PIA"].tubes.items():
        assert tube.field.risk.sum() == approx(tube.risk)
        assert loaded.parts[name].volumes.sum() == approx(np.pi * 40.7 * 1.5 * d.HEIGHT)


@pytest.mark.parametrize(
    ("support", "modulus", "changes"),
    [
        ("free", 10, {}),
        ("free", 10, {"surface.emissivity": 0.9}),
        ("guided", 30, {"tube.wall": 5}),
        ("straight", 30, {"fluid.outlet": 825, "fluid.pressure": 0.1}),
    ],
)
def test_the_default_grids_hold_every_tube_to_half_a_percent(tmp_path, support, modulus, changes):
    """Against grids that are twice as fine."""
    d.write_rows(tmp_path / "flux.csv", d.long_rows([12.0]))
    path = d.design(tmp_path, changes | {"receiver.panels": 1, "fluid.paths": [[1]]})
    material = sc.Material.constant(modulus, 500)
    usual, fine = (
        tube_risks(
            sc.assess(path, material, criteria="PIA", support=support, refine=f, mesh_check=False)
        )
        for f in (1, 2)
    )
    assert usual == approx(fine, rel=0.005)


def test_a_quick_look_keeps_the_flow_of_each_tube(tmp_path):
    """Against every tube. The mean flux of six neighbours is within a few percent of theirs."""
    changes = {"receiver.diameter": 1000, "receiver.tubes_per_panel": 18, "fluid.outlet": None}
    path = d.design(tmp_path, changes | {"fluid.mass_flow": 100})
    whole, quick = (sc.assess(path, criteria="PIA", tubes_per_panel=n) for n in (None, 3))
    assert len(quick.parts) == 12 and quick["PIA"].risk == approx(whole["PIA"].risk, rel=0.1)
    assert quick.solved.max_speed_m_s == approx(whole.solved.max_speed_m_s, rel=0.01)
    codes = [{warning.code for warning in each.warnings} for each in (quick, whole)]
    assert codes[0] - codes[1] == {"tubes-left-out"}
