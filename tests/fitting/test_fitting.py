"""From strengths to a material."""

from dataclasses import replace

import numpy as np
import pytest
from fitting_support import BAR, BAR_FLAGS, bar_volume, bars, exact_bars, write_table
from relative import approx
from scipy import stats
from support import refusal, run, run_json

import srlife_ceramics as sc
from srlife_ceramics.fitting import Campaign, weibull


def test_the_estimators_match_scipy():
    """Independent."""
    values, failed = bars(n=40), np.arange(40) % 3 > 0
    m, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(values, ~failed), floc=0)
    found = sc.fit(values, failed)
    assert (found.modulus, found.characteristic_strength) == approx((m, scale), rel=1e-4)

    shifted = 200 + bars(n=300, m=3, strength=150)
    m, threshold, scale = stats.weibull_min.fit(shifted, 3, loc=190, scale=150)
    assert sc.fit(shifted).three_parameter == approx((m, scale, threshold), rel=1e-3)

    whole = sc.fit(values)
    known = {"c": whole.modulus, "loc": 0, "scale": whole.characteristic_strength}
    test = stats.goodness_of_fit(stats.weibull_min, values, known_params=known, n_mc_samples=9)
    assert whole.anderson_darling == approx(test.statistic)


def test_regression_recovers_points_on_a_line():
    """Analytic."""
    exact = 400 * (-np.log1p(-(np.arange(20) + 0.5) / 20)) ** (1 / 8)
    assert sc.fit(exact).regression[:2] == approx((8, 400))


@pytest.mark.parametrize(("n", "factor"), [(10, 0.859), (30, 0.955)])
def test_the_bias_factor(n, factor):
    """Published: Thoman, Bain and Antle's factors, which ASTM C1239 tabulates."""
    found = sc.fit(bars(n=n))
    assert found.unbiased_modulus / found.modulus == approx(factor, abs=0.006)


def test_bounds_cover_the_truth_nine_times_in_ten():
    """By simulation, for the modulus and for a part 1,000 times a bar's size at half its stress."""
    rng, failed = np.random.default_rng(3), np.ones(30, dtype=bool)
    standard = weibull.maximum_likelihood(weibull.simulate(failed, 4000, rng), failed)

    def log_risk(m, strength):
        return np.log(36_000) + m * np.log(200 / BAR.scale(strength, m))

    hits = np.zeros(2)
    for _ in range(1000):
        m, strength = weibull.invert(
            weibull.maximum_likelihood(400 * rng.weibull(10, 30), failed), standard
        )
        low, high = np.quantile([m, log_risk(m, strength)], [0.05, 0.95], axis=1)
        hits += (low < [10, log_risk(10, 400)]) & (high > [10, log_risk(10, 400)])
    assert hits / 1000 == approx([0.9, 0.9], abs=0.03)


def test_the_bounds_are_the_published_ones():
    """Published: Thoman, Bain and Antle's 5% and 95% points for n = 30, as in ASTM C1239."""
    found = sc.fit(bars())
    assert found.modulus / np.array(found.modulus_bounds) == approx([1.334, 0.820], abs=0.012)
    pivots = found.modulus * np.log(found.characteristic_strength / np.array(found.strength_bounds))
    assert pivots == approx([0.334, -0.338], abs=0.015)


def test_the_level_and_the_seed_reach_the_bounds(tmp_path):
    """Independent: the estimator's errors over plain samples."""
    path = write_table(tmp_path / "a.csv", "Strength", bars())
    samples = np.random.default_rng(8).weibull(1, (20_000, 30))
    errors = np.quantile(weibull.maximum_likelihood(samples, samples[0] > 0)[0], [0.8, 0.2])
    found = run_json("fit", path, "--confidence", 0.6)
    assert found["modulus_bounds"] == approx(found["modulus"] / errors, rel=0.01)
    assert run_json("fit", path, "--confidence", 0.6) == found
    other = run_json("fit", path, "--confidence", 0.6, "--seed", 1)
    assert other["modulus_bounds"] != found["modulus_bounds"]


def test_ranks_are_adjusted_for_censored_specimens():
    """Analytic: after a suspension, each rank rises by (n + 1 - last rank) / (1 + those left)."""
    found = sc.fit([310, 320, 330, 340, 350, 360, 370, 380], [1, 0, 1, 1, 0, 0, 1, 1])
    ranks = np.array([1, 15 / 7, 23 / 7, 109 / 21, 149 / 21])
    strengths, probabilities = found.plotting_positions()
    assert strengths.tolist() == [310, 330, 340, 370, 380]
    assert probabilities == approx((ranks - 0.5) / 8)
    line = stats.linregress(np.log(strengths), np.log(-np.log(1 - (ranks - 0.5) / 8)))
    assert found.regression[:2] == approx((line.slope, np.exp(-line.intercept / line.slope)))


def test_the_goodness_of_fit_matches_scipy():
    """Independent: the same test of the strengths' logarithms, by SciPy's own simulation."""
    values = bars(6, n=40) + bars(7, n=40, m=2, strength=60)
    test = stats.goodness_of_fit(stats.gumbel_l, np.log(values), n_mc_samples=999, random_state=0)
    found = sc.fit(values)
    assert found.anderson_darling == approx(test.statistic, rel=1e-4)
    assert found.p_value == approx(test.pvalue, abs=0.03)


def test_competing_populations_are_recovered():
    inside, outside = bars(1, 1500, 8, 420), bars(2, 1500, 16, 400)
    campaign = Campaign.of(
        np.minimum(inside, outside), origins=np.where(inside < outside, "volume", "surface")
    )
    for kind, truth in (("volume", (8, 420)), ("surface", (16, 400))):
        found = campaign.populations[kind].pooled
        assert found.modulus == approx(truth[0], rel=0.06)
        assert found.characteristic_strength == approx(truth[1], rel=0.01)


@pytest.mark.parametrize("censored", [False, True])
def test_p_values_and_censored_bounds_are_calibrated(censored):
    """By simulation: a true Weibull sample is rejected at 10% about one time in ten."""
    rng, rejected, covered = np.random.default_rng(5), 0, 0
    for _ in range(400):
        own, other = 400 * rng.weibull(10, 30), (420 * rng.weibull(15, 30) if censored else np.inf)
        values, failed = weibull.in_order(np.minimum(own, other), own < other)
        samples = weibull.simulate(failed, 399, rng)
        found, standard = (
            weibull.maximum_likelihood(values, failed),
            weibull.maximum_likelihood(samples, failed),
        )
        rejected += (
            np.mean(
                weibull.anderson_darling(samples, failed, *standard)
                >= weibull.anderson_darling(values, failed, *found)
            )
            < 0.1
        )
        covered += 0.05 < np.mean(weibull.invert(found, standard)[0] < 10) < 0.95
    assert (rejected / 400, covered / 400) == approx((0.1, 0.9), abs=0.04)


def test_a_poor_fit_and_an_outlier_are_flagged_and_kept():
    assert sc.fit(np.r_[bars(1, 20, 30, 300), bars(2, 20, 30, 500)]).p_value < 0.01
    assert sc.fit(bars()).outliers == ()
    for odd in (90, 900):
        found = sc.fit([*bars(), odd])
        assert (found.outliers, found.n) == ((30,), 31)


def test_mauduits_bars():
    """Published: 282 to 283 MPa in four-point bending, and about 28 more in three-point."""
    mean = BAR.mean_strength(302, 29.4)
    three = sc.Specimen("three-point", width=4, depth=3, span=40)
    assert 282 <= mean <= 283
    assert BAR.predict(mean, three, 29.4) - mean == approx(28, abs=0.5)
    assert three.mean_strength(302, 29.4) == approx(BAR.predict(mean, three, 29.4))


def test_loads_become_strengths_with_each_bars_own_size(tmp_path):
    """Analytic."""
    widths = np.linspace(3.9, 4.1, 30)
    rows = [f"{s * 2 * b * 9 / (3 * 20) / 1000},{b}" for s, b in zip(bars(), widths, strict=True)]
    (tmp_path / "loads.csv").write_text("Load (kN),Width (mm)\n" + "\n".join(rows))
    campaign = sc.fit_file(tmp_path / "loads.csv", specimen=replace(BAR, width=None))
    assert campaign.fit.strengths == approx(bars())
    assert campaign.specimen.width == approx(4)


def campaign_file(path, strengths=(400, 400, 400), origins=None):
    lines = ["Strength (MPa),Temperature (°C)" + (",Origin" if origins else "")]
    for seed, (celsius, strength) in enumerate(zip((20, 600, 1000), strengths, strict=True)):
        lines += [
            f"{s},{celsius}" + (f",{origins[i % len(origins)]}" if origins else "")
            for i, s in enumerate(bars(seed, strength=strength))
        ]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def test_pooling(tmp_path):
    same = run_json("fit", campaign_file(tmp_path / "a.csv"))["populations"]["volume"]
    assert same["may_pool"] and [g["temperature"] for g in same["groups"]] == [
        293.15,
        873.15,
        1273.15,
    ]
    different = sc.fit_file(campaign_file(tmp_path / "b.csv", (400, 400, 330)), specimen=BAR)
    assert different.populations["volume"].may_pool is False
    assert "pooled though they differ" in different.material(pool=True).caveats[-1]


def test_unknown_origins(tmp_path):
    path = campaign_file(tmp_path / "a.csv", origins=["Volume", "S", "?"])
    assert [p.pooled.failures for p in sc.fit_file(path).populations.values()] == [30, 30]
    assert "optimistic" in sc.fit_file(path).warnings[0]
    assert (
        sum(p.pooled.failures for p in sc.fit_file(path, unknown="nearest").populations.values())
        == 90
    )
    assert "'pore' is not understood" in refusal("fit", campaign_file(path, origins=["V", "pore"]))


def test_the_material_fills_nothing_in(tmp_path):
    path, xml = campaign_file(tmp_path / "a.csv"), tmp_path / "m.xml"
    assert "needs the specimen's size" in refusal("fit", path, "-o", xml)
    outcome = run("fit", path, *BAR_FLAGS, "-o", xml, "--plot", tmp_path / "w.svg")
    assert "Not measured, and written as nan: surface flaws; crack growth" in outcome.stderr
    assert "Strength (MPa)" in (tmp_path / "w.svg").read_text()
    material, first = sc.load_material(xml), sc.fit(bars())
    assert (material.surface, material.c_bar, material.poisson, material.volume.can_grow) == (
        None,
        None,
        None,
        False,
    )
    assert material.volume == sc.fit_file(path, specimen=BAR).material().volume
    assert material.volume.scale.values[0] == approx(
        BAR.scale(first.characteristic_strength, first.modulus)
    )
    assert "no crack-growth data" in refusal("demo", "--material", xml, "--service-time", 1)
    xml.write_text(xml.read_text().replace(repr(material.volume.scale.values[0]), "900"))
    assert "no longer the fit" in refusal("demo", "--material", xml, "--confidence", 0.9)


@pytest.mark.parametrize("origins", [None, ["volume", "surface"]])
def test_srlife_loads_the_material(srlife, tmp_path, origins):
    ours = sc.fit_file(campaign_file(tmp_path / "a.csv", origins=origins), specimen=BAR).material(
        poisson=0.2
    )
    sc.write_material(ours, tmp_path / "m.xml")
    theirs = srlife.materials.CeramicMaterial.load(str(tmp_path / "m.xml"), "base")
    assert theirs.strength_vol(700.0) == approx(ours.volume.scale.at(700.0))
    assert (sc.load_material(theirs).surface is None) == (origins is None)
    with pytest.raises(ValueError, match="interpolation range"):
        theirs.Nv(700.0)


def test_the_nearest_origin_is_that_of_the_nearest_like_test():
    strengths = [300, 310, 320, 330, 340, 400, 410, 420, 430, 440, 345, 395]
    origins = ["volume"] * 5 + ["surface"] * 5 + ["unknown"] * 2
    hot = [394, 380, 370, 360, 350, 346, 310, 305, 302, 301]
    campaign = Campaign.of(
        strengths + hot,
        origins=origins + origins[:10],
        temperatures=[300] * 12 + [900] * 10,
        unknown="nearest",
    )
    assert campaign.populations["volume"].pooled.failed[10:12].tolist() == [True, False]
    assert campaign.populations["surface"].pooled.failed[10:12].tolist() == [False, True]


@pytest.mark.parametrize(("flags", "factor"), [((), 1), (("--unbiased",), 0.955)])
def test_the_material_has_the_modulus_asked_for(tmp_path, flags, factor):
    """Published: the bias factor for 30 bars, and the bar's effective volume."""
    path = write_table(tmp_path / "a.csv", "Strength", exact_bars(10, 400))
    constants = "--poisson", 0.2, "--c-bar", 1.1, "--fatigue-n", 25, "--fatigue-b", 70
    run("fit", path, *BAR_FLAGS, *flags, *constants, "--temperature", 900, "-o", tmp_path / "m.xml")
    material = sc.load_material(tmp_path / "m.xml")
    m, scale, _, n, b = material.volume.at(None, growth=True)
    assert m == approx(10 * factor, abs=0.05)
    assert scale == approx(400 * bar_volume(m) ** (1 / m))
    assert (material.poisson, material.c_bar, n, b) == (0.2, 1.1, 25, 70)
    assert material.volume.scale.temperatures == (895, 905)


def test_each_kind_of_flaw_has_its_own_size_and_pooling_one_fit(tmp_path):
    """Independent: SciPy's censored fit. Published: the bar's effective area, from ASTM C1683."""
    path = campaign_file(tmp_path / "a.csv", origins=["V", "S", "S"])
    campaign = sc.fit_file(path, specimen=BAR)
    censored = stats.CensoredData.right_censored(campaign.fit.strengths, np.arange(90) % 3 == 0)
    m, _, strength = stats.weibull_min.fit(censored, floc=0)
    material = campaign.material(pool=True, fatigue_n=20, fatigue_b=5)
    area = 40 * (3 + 4 * (m + 1)) * (m + 2) / (2 * (m + 1) ** 2)
    assert material.surface.at(None)[:2] == approx((m, strength * area ** (1 / m)), rel=1e-4)
    assert material.surface.scale.temperatures == (293.15, 1273.15)
    assert (material.surface.can_grow, material.volume.can_grow) == (True, False)
    found = campaign.to_dict()
    assert (found["flaws"], found["effective_size"]) == ("surface", approx(area, rel=1e-4))
    assert found["scale"] == approx(material.surface.scale.values[0])
    assert run_json("fit", path, "--flaws", "volume")["failures"] == 30


def test_the_pooling_test_tends_to_chi_square():
    """Independent: SciPy's likelihoods, for groups large enough for Wilks's theorem."""
    groups = bars(1, 150), bars(2, 150, strength=409)

    def best(values):
        return stats.weibull_min.logpdf(values, *stats.weibull_min.fit(values, floc=0)).sum()

    expected = stats.chi2.sf(2 * (sum(map(best, groups)) - best(np.hstack(groups))), 2)
    campaign = Campaign.of(np.hstack(groups), temperatures=np.repeat([300, 900], 150))
    assert 0.05 < expected < 0.9
    assert campaign.populations["volume"].pooling_p_value == approx(expected, abs=0.03)
