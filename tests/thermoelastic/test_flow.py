"""The pressure along a flow path, fouling, the fluids, and the limits that a flow must keep."""

import json
import sys

import designed as d
import fluids
import h5py
import numpy as np
import pytest
import unsolved as u
from CoolProp.CoolProp import PropsSI
from relative import approx
from scipy.optimize import brentq

import srlife_ceramics as sc
from srlife_ceramics.materials.fluids import ATMOSPHERE, Coolant
from srlife_ceramics.materials.properties import Table
from srlife_ceramics.report import load_result, save_result
from srlife_ceramics.thermoelastic.warnings import LIMIT_CODES

#: In SI units: the small design's bore and length, and a liquid with constant properties.
BORE, LENGTH, GRAVITY = 0.0392, d.HEIGHT / 1000, 9.80665
AREA, DENSITY, VISCOSITY = np.pi * BORE**2 / 4, 1600, 0.003
BASE = {"receiver.tubes_per_panel": 1, "fluid.pressure": None, "fluid.outlet_pressure": 0.5}
AIR = {"fluid.name": "air", "fluid.outlet": 1000, "flux.scale": 0.1}


def design(folder, changes):
    return d.design(folder, BASE | changes)


def assessed(folder, changes):
    return sc.assess(design(folder, changes), criteria="PIA", mesh_check=False)


def liquid(folder):
    values = {"cp": 0.3, "rho": DENSITY * 1e-9, "mu": VISCOSITY * 3.6, "k": 5e-4}
    tags = "".join(f"<{name}_poly>{x}</{name}_poly>" for name, x in values.items())
    path = folder / "liquid.xml"
    path.write_text(f'<models><base type="PolynomialThermalFluidMaterial">{tags}</base></models>')
    return str(path)


def fixed(flow):
    return {"fluid.outlet": None, "fluid.mass_flow": flow}


def petukhov(reynolds):
    return (0.79 * np.log(reynolds) - 1.64) ** -2


def coolant(folder, name):
    return u.solution(design(folder, {"fluid.name": name})).coolant


@pytest.mark.parametrize(("reynolds", "error"), [(500, 1e-12), (1e4, 0.025), (1e6, 0.01)])
def test_the_friction_factor(reynolds, error):
    """Independent: the fluids package, which solves Colebrook's equation for a smooth tube."""
    found = Coolant(*[Table((1,))] * 4).friction(np.array(reynolds))
    assert found == approx(fluids.friction_factor(reynolds), rel=error)


@pytest.mark.parametrize(("inlet_at", "climb", "loss"), [("bottom", 1, 1.5), ("top", -1, 4)])
def test_the_pressure_along_a_path(tmp_path, inlet_at, climb, loss):
    """Closed form: Darcy and Weisbach's friction, the static head and the loss of each pass."""
    changes = {"fluid.name": liquid(tmp_path), "fluid.paths": [[1, 2, 3], [4]], **fixed(6)}
    changes |= {"fluid.inlet_at": inlet_at, "fluid.pass_loss": loss}
    speed = 6 / (DENSITY * AREA)
    head, static = DENSITY * speed**2 / 2e6, climb * DENSITY * GRAVITY * LENGTH / 1e6
    friction = petukhov(DENSITY * speed * BORE / VISCOSITY) * LENGTH / BORE * head
    drops = np.array([3, 1]) * (friction + loss * head) + static

    solved = assessed(tmp_path, changes).solved
    assert solved.max_speed_m_s == approx(speed, rel=1e-9)
    assert solved.inlet_pressure["12.0"] == approx(0.5 + drops, rel=1e-9)
    assert solved.pump_power["12.0"] == approx(6 / DENSITY * drops.sum() * 1e6, rel=1e-9)
    last = u.solution(design(tmp_path, changes)).tubes[3].bank.pressure.values[0, 0, ::climb]
    assert last[[0, -1]] == approx([0.5 + friction + static, 0.5], rel=1e-9)


def test_a_uniform_pressure_has_the_same_drop(tmp_path):
    falling = assessed(tmp_path, {}).solved
    uniform = assessed(tmp_path, {"fluid.outlet_pressure": None, "fluid.pressure": 2}).solved
    assert uniform.pressure_drop["8.0"] == approx(falling.pressure_drop["8.0"], rel=1e-9)
    assert uniform.inlet_pressure["8.0"] == approx(
        np.add(2, falling.pressure_drop["8.0"]), rel=1e-9
    )


def test_srlifes_panels_all_rise_but_the_head_counts_once(tmp_path):
    """Closed form: the pipes between the panels give back the static head."""
    tubes = {(name, "0"): u.tube(None, u.sunlit(0.1), 0.001) for name in "01"}
    path = u.save(tmp_path / "r.h5", tubes, paths=[("01", 3 * 3600, 800)])
    result = sc.assess(path, solve=True, fluid=liquid(tmp_path), criteria="PIA")
    bore, length = 2 * (u.R - u.T) / 1000, u.H / 1000
    speed = 3 / (DENSITY * np.pi * bore**2 / 4)
    heads = petukhov(DENSITY * speed * bore / VISCOSITY) * length / bore + 1.5
    drop = (heads * DENSITY * speed**2 + DENSITY * GRAVITY * length) / 1e6
    assert [*result.solved.pressure_drop.values()][-1] == approx([drop], rel=1e-9)
    assert [*result.solved.efficiency.values()][-1] == approx(1, rel=1e-6)
    assert "drop-exceeds-pressure" in [warning.code for warning in result.warnings]


def test_a_gas_expands_and_accelerates(tmp_path):
    """Closed form: isothermal flow, p1^2 - p2^2 = G^2 R T (f L / D + 2 ln(p1 / p2))."""
    d.write_rows(tmp_path / "flux.csv", d.long_rows(of=lambda *_: 6))
    changes = {"fluid.name": "helium", "fluid.outlet_pressure": 0.2, "fluid.pass_loss": 0}
    changes |= {"surface.absorptance": 1e-3, "fluid.paths": [[1, 2, 3, 4]], **fixed(0.1)}
    outlet, mass_flux = 1e6 * (0.2 + ATMOSPHERE), 0.1 / AREA
    density, viscosity = (PropsSI(key, "T", 820, "P", outlet, "helium") for key in "DV")
    heads = petukhov(mass_flux * BORE / viscosity) * 4 * LENGTH / BORE

    def residual(p):
        loss = mass_flux**2 * outlet / density * (heads + 2 * np.log(p / outlet))
        return p**2 - outlet**2 - loss

    expected = brentq(residual, outlet, 10 * outlet) - outlet
    found = assessed(tmp_path, changes).solved.pressure_drop["12.0"]
    assert found == approx([expected / 1e6], rel=0.003)


def test_a_real_gas_takes_up_the_net_power(tmp_path):
    """Independent: CoolProp's enthalpies at the two ends, and the design's own absorbed power."""
    changes = {"fluid.name": "CO2", "fluid.outlet_pressure": 20, "surface.absorptance": 0.9}
    solved = assessed(tmp_path, changes | {"fluid.inlet": 500, "fluid.outlet": 550}).solved
    leaving = PropsSI("H", "T", 550, "P", 1e6 * (20 + ATMOSPHERE), "CO2")
    power = sum(
        path.mass_flow[1] * (leaving - PropsSI("H", "T", 500, "P", 1e6 * (p + ATMOSPHERE), "CO2"))
        for path, p in zip(solved.paths.values(), solved.inlet_pressure["12.0"], strict=True)
    )
    assert solved.net_power["12.0"] == approx(power, rel=1e-3)
    assert solved.net_power["12.0"] == approx(solved.light["absorbed_power"][1], rel=1e-5)
    assert solved.efficiency["12.0"] == approx(0.9 * 4 * 42.2 / (400 * np.pi), rel=1e-5)


def test_a_transient_keeps_each_steps_pressure(tmp_path):
    """Invariant: the pressure that the tubes are stressed by is the one that is reported."""
    d.write_rows(
        tmp_path / "flux.csv", d.long_rows((12, 12.001), lambda t, *_: 300 + 2e5 * (t - 12))
    )
    found = u.solution(
        design(tmp_path, {"fluid.pass_loss": 0, "fluid.paths": [[1], [2], [3], [4]]})
    )
    stream = found.streams["1"]
    assert found.setup.timeline.is_transient and stream.drop[-1] > 1.1 * stream.drop[0]
    assert found.receiver.banks[0].pressure.values[0, :, 0] == approx(
        stream.inlet_pressure, rel=1e-9
    )


def test_a_night_does_not_change_the_losses_of_the_day(tmp_path):
    """Invariant. The receiver is shut at night, and there are enough tubes for a table to pay."""
    changes = {"receiver.tubes_per_panel": 6, "surface.emissivity": 0.9, "flux.scale": 0.5}
    changes |= {"fluid.name": "helium", "fluid.outlet": 900, "fluid.outlet_pressure": 10}
    flows = []
    for times in ((8, 12), (4, 8, 12)):
        rows = d.long_rows(times, lambda t, *place: d.flux(t, *place) * (t > 4))
        d.write_rows(tmp_path / "flux.csv", rows)
        flows.append(u.solution(design(tmp_path, changes)).streams["1"].flow)
    assert flows[1] == approx([0, *flows[0]], rel=1e-4)


def test_fouling_is_in_series_with_the_film(tmp_path):
    clean, fouled = (
        u.solution(design(tmp_path, {"fluid.fouling": x})).tubes[0].bank.inner.film.values
        for x in (0, 88)
    )
    assert 1 / fouled == approx(1 / clean + 88, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "theirs", "kelvins", "error"),
    [("sodium", "LiqNa", (450, 800, 1100), 0.01), ("solar-salt", "NaK", (580, 700, 860), 0.005)],
)
def test_the_built_in_fluids(tmp_path, name, theirs, kelvins, error):
    """Independent: CoolProp."""
    ours = coolant(tmp_path, name)
    to_si = {"C": 3600, "D": 1e9, "V": 1 / 3.6, "L": 1e3}
    curves = ours.heat_capacity, ours.density, ours.viscosity, ours.conductivity
    for (key, factor), curve in zip(to_si.items(), curves, strict=True):
        expected = PropsSI(key, "T", kelvins, "P", 1e6, f"INCOMP::{theirs}")
        assert factor * curve(np.array(kelvins)) == approx(expected, rel=error)


def test_sodium_boils_where_it_should(tmp_path):
    """Published: Fink and Leibowitz give 1154.7 K at one atmosphere."""
    boiling = coolant(tmp_path, "sodium").vapour_pressure.inverse(ATMOSPHERE)
    assert boiling == approx(1154.7, abs=0.2)


SOLAR_SALT = {"fluid.name": "solar-salt", "fluid.inlet": 700, "fluid.outlet": 720}
WATER = {"fluid.name": "water", "fluid.inlet": 350, "fluid.outlet": 400}


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({}, None, ""),
        (SOLAR_SALT, None, ""),
        (AIR, None, ""),
        ({"fluid.outlet_pressure": None, "fluid.pressure": 0.05}, "drop-exceeds-pressure", "0.05"),
        (fixed(25), "fluid-too-fast", "receiver.tubes_per_panel"),
        (AIR | fixed(0.6) | {"fluid.outlet_pressure": 0.8}, "fluid-too-fast", "100 m/s"),
        (AIR | fixed(0.3) | {"fluid.outlet_pressure": 0.1}, "gas-near-choking", "outlet_pressure"),
        (SOLAR_SALT | {"fluid.inlet": 500}, "fluid-freezes", "fluid.inlet"),
        (SOLAR_SALT | {"fluid.inlet": 860, "fluid.outlet": 880}, "fluid-decomposes", "above 873 K"),
        (SOLAR_SALT | {"fluid.outlet": 800}, "fluid-decomposes", "film at the wall"),
        (WATER, "fluid-boils", "boiling point of 43"),
        ({"fluid.name": "sodium", "fluid.outlet": 1400}, "fluid-boils", "fluid.outlet_pressure"),
        (
            {"fluid.outlet_pressure": 0, "fluid.outlet": 860, "receiver.height": 9000},
            "fluid-boils",
            "absolute pressure is -",
        ),
    ],
)
def test_a_flow_that_could_not_be_run(tmp_path, changes, code, words):
    if "receiver.height" in changes:
        rows = [(t, a, 1.5 * z, flux / 4) for t, a, z, flux in d.long_rows()]
        d.write_rows(tmp_path / "flux.csv", rows)
    options = {"criteria": "PIA", "mesh_check": False, "hold_temperature": True}
    warnings = sc.assess(design(tmp_path, changes), **options).warnings
    limits = {each.code: each for each in warnings if each.code in LIMIT_CODES}
    assert words in limits[code] if code else not limits


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (AIR | {"fluid.outlet_pressure": 0, "flux.scale": 0.3}, "chokes.*fluid.outlet_pressure"),
        ({"fluid.pressure": 2}, "one of fluid.outlet_pressure and fluid.pressure"),
        ({"fluid.outlet_pressure": None}, "one of fluid.outlet_pressure and fluid.pressure"),
        ({"fluid.outlet_pressure": 2e5}, "fluid.outlet_pressure is 2e.05"),
        ({"fluid.fouling": 8.8e-5}, "fluid.fouling.*looks like"),
        (
            SOLAR_SALT | fixed(0.3) | {"fluid.inlet": 290},
            "table ends.*cause.*would freeze at 511 K. Raise fluid.inlet, which is in kelvin",
        ),
        ({"fluid.name": "sodum"}, "sodum.*sodium, solar-salt"),
    ],
)
def test_refusals(tmp_path, changes, words):
    with pytest.raises(sc.InputError, match=words):
        assessed(tmp_path, changes)


def test_only_coolprops_fluids_need_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp.CoolProp", None)
    assert assessed(tmp_path, {"fluid.name": "sodium"}).solved.choices["fluid"] == "sodium"
    with pytest.raises(sc.InputError, match=r"\[coolprop\]"):
        assessed(tmp_path, AIR)


def test_a_result_keeps_its_figures_and_opens_without_them(tmp_path):
    names = "max_speed_m_s", "inlet_pressure", "net_power", "pump_power", "efficiency"
    save_result(result := assessed(tmp_path, {}), path := tmp_path / "result.h5")
    stored = load_result(path).to_dict()
    assert all(stored[name] == getattr(result.solved, name) for name in names)
    with h5py.File(path, "r+") as file:
        run = json.loads(file.pop("run")[()])
        run["solved"] = {key: x for key, x in run["solved"].items() if key not in names}
        file["run"] = json.dumps(run)
    assert not load_result(path).to_dict().keys() & set(names)


@pytest.mark.parametrize(("name", "error"), [("clipped_salt", 0.015), ("clipped_sodium", 0.04)])
def test_receivers_with_clips_and_their_own_pressure(shared, name, error):
    """Independent: a separately written solver, which takes sodium from CoolProp."""
    path = shared / f"designs/{name}.toml"
    found = sc.assess(path, criteria="PIA,MTS_PSF,SMM_PSF").to_dict()
    expected = json.loads(path.with_suffix(".json").read_text())
    assert found["max_speed_m_s"] == approx(expected["max_speed_m_s"], rel=0.002)
    for time, pressures in expected["inlet_pressure"].items():
        assert found["inlet_pressure"][time] == approx(pressures, rel=0.01)
    for criterion, ours in found["criteria"].items():
        for tube, theirs in expected["tubes"].items():
            assert ours["tubes"][tube]["risk"] == approx(theirs["volume"][criterion], rel=error)


def test_a_pressure_that_ramps_up_from_zero_is_no_cause_for_warning(tmp_path):
    tube = u.tube(None, u.sunlit(0.02), [0, 20])
    path = u.save(tmp_path / "r.h5", tube, paths=[("0", 9000, 800)])
    warnings = sc.assess(path, solve=True, fluid="sCO2:p20mpa", criteria="PIA").warnings
    assert not LIMIT_CODES & {warning.code for warning in warnings}


def test_there_is_no_efficiency_in_the_dark(tmp_path):
    d.write_rows(tmp_path / "flux.csv", d.long_rows(of=lambda time, *_: 400 * (time > 10)))
    solved = assessed(tmp_path, {}).solved
    assert (solved.efficiency["8.0"], solved.net_power["8.0"]) == (None, 0)
