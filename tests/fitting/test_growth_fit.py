"""N and B from fatigue tests. The tests are simulated flaw by flaw, with N = 30 and B = 20."""

from dataclasses import replace

import numpy as np
import pytest
from fitting_support import (
    BAR,
    BAR_FLAGS,
    bar_volume,
    bars,
    bent_bar,
    exact_bars,
    fatigued,
    pia,
    write_table,
)
from matplotlib.figure import Figure
from relative import approx
from scipy import optimize, stats
from support import refusal, run, run_json

import srlife_ceramics as sc
from srlife_ceramics.fitting import Campaign, GrowthCampaign, fit_growth
from srlife_ceramics.report.plots.evidence import growth

SCALE = 400 * bar_volume(10) ** 0.1
INERT = sc.Material.constant(10, SCALE)
RATES = np.repeat([1e-5, 1e-4, 1e-3, 1e-2], 15)
STRENGTHS = fatigued(np.random.default_rng(0), rates=RATES)
HELD = np.repeat([240, 270, 300], 20)
HOURS = fatigued(np.random.default_rng(1), stresses=HELD)


@pytest.fixture(scope="module")
def inert(tmp_path_factory):
    path = tmp_path_factory.mktemp("inert") / "inert.xml"
    sc.write_material(Campaign.of(exact_bars(10, 400), specimen=BAR).material(), path)
    return path


def ramps(folder, heading="Stress rate (MPa/s)", factor=1):
    return write_table(folder / "t.csv", f"{heading},Strength (MPa)", RATES * factor, STRENGTHS)


def test_the_round_trip_on_ramps(tmp_path):
    """Independent: the share of the simulated bars that had broken by a stress."""
    rates = np.repeat([1e-5, 1e-3, 1e-1], 400)
    strengths = fatigued(np.random.default_rng(2), rates=rates)
    campaign = GrowthCampaign.of(strengths, INERT, BAR, rates=rates)
    sc.write_material(campaign.material(), tmp_path / "m.xml")
    found = campaign.fit
    assert found.n_bounds[0] < 30 < found.n_bounds[1] and found.b_bounds[0] < 20 < found.b_bounds[1]
    assert found.fatigue_n == approx(30, rel=0.06)
    for rate in (1e-5, 1e-3, 1e-1):
        peak = np.median(strengths[rates == rate])
        hours, share = peak / rate / 3600, np.linspace(0, 1, 400)
        ramp = bent_bar(peak * share, hours * share)
        assessed = pia(ramp, tmp_path / "m.xml", service_time=hours)
        assert assessed.failure_probability == approx(0.5, abs=0.05)
        assert found.tests.risk(BAR, [peak], np.array([hours])) == approx(assessed.risk, rel=1e-3)


def test_the_round_trip_at_constant_stress():
    """Independent, with run-outs at 100 hours, and with bars that break on loading."""
    held = np.repeat([250, 290, 330], 400)
    hours = fatigued(np.random.default_rng(3), stresses=held)
    loaded = hours > 0
    campaign = GrowthCampaign.of(
        held[loaded], INERT, BAR, hours=np.minimum(hours[loaded], 100), failed=hours[loaded] < 100
    )
    assert campaign.fit.fatigue_n == approx(30, rel=0.06)
    for stress in (250, 290, 330):
        found = pia(bent_bar([stress]), campaign.material(), service_time=10)
        assert found.failure_probability == approx(np.mean(hours[held == stress] < 10), abs=0.05)


@pytest.mark.parametrize("is_ramp", [True, False])
def test_the_maximum_and_its_bounds_in_tension(is_ramp):
    """Independent: a rod's closed-form law, differentiated and maximised numerically."""
    rod, material = sc.Specimen("tension", width=1, depth=1, span=1), sc.Material.constant(10, 400)
    stress, hours = (STRENGTHS, STRENGTHS / RATES / 3600) if is_ramp else (HELD, HOURS + 1e-3)
    failed = np.arange(60) % 7 > 0

    def risk(longer, n, log_b):
        s, tau = (stress * longer, hours / (n + 1)) if is_ramp else (stress, hours)
        return (s / 400) ** 10 * (1 + s * s * tau * longer / np.exp(log_b)) ** (10 / (n - 2))

    def cost(x):
        slope = risk(1.0001, *x) - risk(0.9999, *x)
        return risk(1, *x).sum() - np.log(slope[failed]).sum()

    best = optimize.minimize(cost, [30, 3], method="Nelder-Mead", options={"xatol": 1e-6})
    pace = {"rates": RATES} if is_ramp else {"hours": hours}
    found = GrowthCampaign.of(stress, material, rod, failed=failed, confidence=0.8, **pace).fit
    assert (found.fatigue_n, np.log(found.fatigue_b)) == approx(best.x, abs=2e-3)
    # At each bound the profile likelihood has fallen by half the square of a normal quantile.
    for n in found.n_bounds:
        fall = optimize.minimize_scalar(lambda b, n=n: cost([n, b]), (0, 3)).fun - best.fun
        assert np.sqrt(2 * fall) == approx(stats.norm.ppf(0.9), rel=0.15)


def test_the_inert_bars_widen_the_bounds_as_refitting_does():
    """Independent: fit again with the inert strength 1% up, and m 3% up."""
    tests = GrowthCampaign.of(STRENGTHS, INERT, BAR, rates=RATES).fit.tests

    def drawn(m, scale):
        n, b = tests.draw(np.full(20_000, m), np.full(20_000, scale), np.random.default_rng(0))
        return np.array([np.median(n), np.median(np.log(b)), np.std(1 / (n - 2))])

    for m, scale in ((10, 1.01 * SCALE), (10.3, BAR.scale(400, 10.3))):
        n, b = replace(tests, modulus=m, scale=scale).best
        moved = drawn(m, scale) - drawn(10, SCALE)
        assert moved[:2] == approx(
            [n - tests.best[0], np.log(b / tests.best[1])], rel=0.1, abs=0.01
        )
    assert drawn(20, BAR.scale(400, 20))[2] == approx(drawn(10, SCALE)[2] / 2, rel=0.02)
    few = Campaign.of(exact_bars(10, 400, 6), specimen=BAR).material()
    exact, loose = (GrowthCampaign.of(STRENGTHS, m, BAR, rates=RATES) for m in (INERT, few))
    assert np.ptp(np.log(loose.fit.b_bounds)) > 1.3 * np.ptp(np.log(exact.fit.b_bounds))
    assert "as exact" in " ".join(exact.warnings) and "as exact" not in " ".join(loose.warnings)


def test_the_standards_regression(tmp_path, inert):
    """Independent: the line of ASTM C1368. Analytic: B from far off the plateau."""
    found = run_json("fit-growth", ramps(tmp_path), "--material", inert, *BAR_FLAGS)
    line, ours = stats.linregress(np.log10(RATES), np.log10(STRENGTHS)), found["regression"]
    n = 1 / line.slope - 1
    assert (ours["fatigue_n"], ours["log10_d"]) == approx((n, line.intercept))
    assert ours["standard_error"] == approx(line.stderr * (n + 1) ** 2)
    typical = SCALE * (np.exp(-np.euler_gamma) / bar_volume(10 * n / (n - 2))) ** 0.1
    b = (10**line.intercept) ** (n + 1) / (n + 1) / typical ** (n - 2) / 3600
    assert ours["fatigue_b"] == approx(b, rel=1e-6)
    assert (found["loading"], found["n"]) == ("ramp", 60)


def test_times_with_run_outs(tmp_path, inert):
    broke = HOURS < 1000
    columns = HELD * 1.2, 60 * np.minimum(HOURS, 1000), np.where(broke, "F", "S")
    path = write_table(tmp_path / "t.csv", "Load (N),Time to failure,Status", *columns)
    flags = "fit-growth", path, "--material", inert, *BAR_FLAGS
    assert "--time-unit" in refusal(*flags)
    found, kept = run_json(*flags, "--time-unit", "min"), HOURS > 0
    hours = np.minimum(HOURS, 1000)[kept]
    direct = GrowthCampaign.of(HELD[kept], INERT, BAR, hours=hours, failed=broke[kept]).fit
    assert (found["fatigue_n"], found["fatigue_b"]) == approx(
        (direct.fatigue_n, direct.fatigue_b), 1e-4
    )
    assert "broke on loading" in found["warnings"][0]
    line = stats.linregress(np.log10(HELD[kept & broke]), np.log10(3600 * HOURS[kept & broke]))
    n, ours = -line.slope, found["regression"]
    assert (ours["fatigue_n"], ours["log10_d"]) == approx((n, line.intercept))
    typical = SCALE * (np.exp(-np.euler_gamma) / bar_volume(10 * n / (n - 2))) ** 0.1
    assert ours["fatigue_b"] == approx(10**line.intercept / 3600 / typical ** (n - 2), rel=1e-6)


@pytest.mark.parametrize(
    ("heading", "factor", "options"),
    [
        ("Stress rate [MPa/min]", 60, {}),
        ("rate_MPa_s", 1, {}),
        ("Stressing rate (GPa s-1)", 1e-3, {}),
        ("Loading rate (N/s)", 1.2, {}),
        ("Rate", 1, {}),
        ("v", 3600, {"rate_column": "v", "rate_unit": "MPa/h"}),
    ],
)
def test_rates_in_any_unit(tmp_path, heading, factor, options):
    """Analytic."""
    found = fit_growth(ramps(tmp_path, heading, factor), INERT, specimen=BAR, **options).fit
    assert found.tests.runs[0].hours == approx(STRENGTHS / RATES / 3600)


@pytest.mark.parametrize(
    ("head", "columns", "cause"),
    [
        ("Rate (MPa/s),Strength", (RATES, STRENGTHS[::-1]), "do not fall with a slower rate"),
        ("Rate (MPa/s),Strength", (RATES, bars(1, 60, strength=350)), "do not fall"),
        ("Rate (MPa/s),Strength", (np.linspace(1, 1.2, 60), STRENGTHS), "one stress rate"),
        ("Rate (MPa/s),Strength", (RATES, 2 * STRENGTHS), "follow from the inert material"),
        ("Rate (MPa/s),Strength", (RATES - 1e-5, STRENGTHS), "line 2, column 1 (Rate (MPa/s)): 0"),
        ("Speed (mm/min),Strength", (RATES, STRENGTHS), "not a rate of stress or load"),
        ("Speed,Strength", (RATES, STRENGTHS), "Give --rate-unit"),
        ("Bar,Strength,Lot", (range(60), STRENGTHS, "A"), "no column holds stress rates"),
        ("Time (h),Stress", (HOURS + 1, 250), "one stress"),
        ("Time (h),Stress", (HOURS + 1e-3, HELD[::-1]), "do not fall with a higher stress"),
        ("Time (h),Stress,Failed", (HOURS + 1, HELD, 1 * (np.arange(60) < 4)), "4 failures"),
    ],
)
def test_tests_that_give_no_n(tmp_path, inert, head, columns, cause):
    path = write_table(tmp_path / "t.csv", head, *columns)
    assert cause in refusal("fit-growth", path, "--material", inert, *BAR_FLAGS)


def test_doubtful_tests():
    def warnings(strengths, material=INERT, **pace):
        campaign = GrowthCampaign.of(strengths, material, BAR, temperatures=300, **pace)
        assert set(campaign.warnings) <= set(campaign.material().caveats)
        return " ".join(campaign.warnings[1:])

    assert warnings(STRENGTHS, rates=RATES) == ""
    fast = np.repeat([1e-5, 1e-3, 100, 1e4], 15)
    assert "From 100 MPa/s up" in warnings(
        fatigued(np.random.default_rng(0), rates=fast), rates=fast
    )
    assert "scatter as" in warnings(STRENGTHS, sc.Material.constant(22, 440), rates=RATES)
    assert "taken as held constant" in warnings(STRENGTHS, hours=STRENGTHS / RATES / 3600)
    few = 260 * (RATES[::6] / 1e-3) ** (1 / 40) * np.tile([1.06, 0.94], 5)
    assert "poorly known" in warnings(few, rates=RATES[::6])


def test_several_temperatures_reach_srlife(srlife, tmp_path, inert):
    """Analytic: ln B is linear between them."""
    hot = fatigued(np.random.default_rng(5), rates=RATES, n=15, b=0.5)
    columns = np.tile(RATES, 2), np.r_[STRENGTHS, hot], np.repeat([25, 1025], 60), ["a", "b"] * 60
    path = write_table(tmp_path / "t.csv", "Rate (MPa/s),Strength,Temp (C),Lot", *columns)
    flags = "fit-growth", path, "--material", inert, *BAR_FLAGS
    found = run_json(*flags, "-o", tmp_path / "m.xml", "--plot", tmp_path / "p.svg")
    (n0, b0), (n1, b1) = ((g["fatigue_n"], g["fatigue_b"]) for g in found["groups"])
    assert (n0, n1) == approx((30, 15), rel=0.25) and found["fatigue_n"] == n0
    theirs = srlife.materials.CeramicMaterial.load(str(tmp_path / "m.xml"), "base")
    assert theirs.fatigue_Nv(548.15) == approx(0.75 * n0 + 0.25 * n1)
    assert theirs.fatigue_Bv(548.15) == approx(b0**0.75 * b1**0.25, rel=2e-3)
    assert theirs.strength_vol(548.15) == approx(SCALE)
    assert "Lot (a, b)" in " ".join(sc.load_material(tmp_path / "m.xml").caveats)
    assert "1298.15 K" in run(*flags).stdout
    assert "input" in refusal(*flags, "-o", inert)


def test_the_inert_material_must_cover_the_tests(tmp_path):
    path = ramps(tmp_path)
    assert "Give the tests' --temperature" in refusal(
        "fit-growth", path, "--material", "SiC", *BAR_FLAGS
    )
    flags = "fit-growth", path, "--material", "SiAl-CE9F"
    assert "ends at 403.15 K" in refusal(*flags, *BAR_FLAGS, "--temperature", 900)
    assert "no surface-flaw" in refusal(*flags, *BAR_FLAGS, "--flaws", "surface")
    assert "Give --specimen" in refusal(*flags)


def test_origins_choose_the_flaws_and_censor_the_rest(tmp_path):
    origins = ["S", "S", "V"] * 20
    path = write_table(
        tmp_path / "t.csv", "Rate (MPa/s),Strength,Origin", RATES, STRENGTHS, origins
    )
    campaign = fit_growth(path, sc.Material.constant(10, 650), specimen=BAR)
    material = campaign.material()
    assert (campaign.fit.failures, material.surface.can_grow, material.volume.can_grow) == (
        40,
        True,
        False,
    )


def test_the_plot_has_the_median():
    campaign = GrowthCampaign.of(STRENGTHS, INERT, BAR, rates=RATES)
    points, _, median, inert = growth(campaign, Figure().subplots()).lines[:4]
    assert points.get_xydata() == approx(np.c_[RATES, STRENGTHS])
    rate, peak = median.get_xydata()[20]
    hours, share = peak / rate / 3600, np.linspace(0, 1, 400)
    found = pia(bent_bar(peak * share, hours * share), campaign.material(), service_time=hours)
    assert found.failure_probability == approx(0.5, rel=1e-3)
    assert inert.get_ydata()[0] == approx(400 * np.log(2) ** 0.1)


def test_held_loads_as_laboratories_write_them(tmp_path, inert):
    """Each refusal names the cure, which then gives the fit of a plain table."""
    path, kept = tmp_path / "t.csv", HOURS > 0
    flags = "fit-growth", path, "--material", inert, *BAR_FLAGS
    hours, marks = np.minimum(HOURS, 1000)[kept], np.where(HOURS < 1000, "", "run-out")[kept]
    write_table(path, "Stress (MPa),Time (h),Notes", HELD[kept], hours, marks)
    expected = run_json(*flags)["fatigue_n"]
    written = np.where(hours < 1000, hours.astype(str), ">1000")
    write_table(path, "Stress (MPa),Time (h)", HELD[kept], written)
    assert '"run-out" in a Notes column' in refusal(*flags)
    write_table(
        path, "Stress (MPa),Time (h),Notes,Rate (MPa/s)", HELD[kept], hours, marks, 0 * hours + 9
    )
    assert "give --time-column" in refusal(*flags)
    assert run_json(*flags, "--time-column", 2)["fatigue_n"] == approx(expected)
