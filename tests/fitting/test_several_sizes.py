"""Several sizes or fixtures under one likelihood. All strengths are simulated."""

import numpy as np
import pytest
from fitting_support import BAR, BAR_SIZES, bar_volume, bars, write_table
from matplotlib.figure import Figure
from relative import approx
from scipy import optimize, stats
from support import ROOT, refusal, run, run_json

import srlife_ceramics as sc
from srlife_ceramics import plots
from srlife_ceramics.fitting import Campaign
from srlife_ceramics.fitting.joint import Batch, JointLikelihood

SHORT = sc.Specimen("three-point", width=4, depth=3, span=40)
ROD = sc.Specimen("tension", width=4, depth=3, span=40)
VOLUMES = {BAR: bar_volume, SHORT: lambda m: 240 / (m + 1) ** 2, ROD: lambda m: 480}


def series(seed=0, n=20, shapes=(BAR, SHORT, ROD)):
    """Of a material with m = 10 and s0 = 500."""
    return [bars(seed + i, n, 10, 500 / VOLUMES[s](10) ** 0.1) for i, s in enumerate(shapes)]


def best(strengths, shapes, failed=None):
    """m, s0 and the log-likelihood, by SciPy."""

    def cost(x):
        total = 0
        for values, shape in zip(strengths, shapes, strict=True):
            law = stats.weibull_min(x[0], scale=x[1] / VOLUMES[shape](x[0]) ** (1 / x[0]))
            total -= np.where(
                True if failed is None else failed, law.logpdf(values), law.logsf(values)
            ).sum()
        return total

    found = optimize.minimize(cost, [10, 500], method="Nelder-Mead", options={"xatol": 1e-5})
    return *found.x, -found.fun


def test_the_likelihood_is_one(tmp_path):
    """Independent."""
    strengths, failed = series(), np.arange(20) % 5 > 0
    columns = np.hstack(strengths), np.repeat(["4-pt", "3 point bend", "Tensile"], 20)
    path = write_table(tmp_path / "t.csv", "Strength,Fixture,Failed", *columns, np.tile(failed, 3))
    found = run_json("fit", path, *BAR_SIZES, "-o", tmp_path / "m.xml")
    m, scale, _ = best(strengths, VOLUMES, failed)
    assert (found["modulus"], found["scale"]) == approx((m, scale), rel=1e-5)
    assert sc.load_material(tmp_path / "m.xml").volume.at(None)[:2] == approx((m, scale), rel=1e-5)
    assert found["scaling_p_value"] > 0.05 and "Fixture" not in " ".join(found["warnings"])
    rod = found["series"][2]
    assert rod["together"]["characteristic_strength"] == approx(scale / 480 ** (1 / m), rel=1e-5)
    for key, chosen in (("predicted", slice(2)), ("alone", slice(2, 3))):
        m, scale, _ = best(strengths[chosen], list(VOLUMES)[chosen], failed)
        assert list(rod[key].values())[:2] == approx([m, scale / 480 ** (1 / m)], rel=1e-5)
    assert "to fit all sizes together" in " ".join(run_json("fit", path)["warnings"])


def test_the_test_of_scaling():
    """Independent: Wilks's chi-square, with two degrees of freedom."""
    shapes = BAR, ROD
    strengths = series(5, 100, shapes)
    apart = sum(best([values], [shape])[2] for values, shape in zip(strengths, shapes, strict=True))
    expected = stats.chi2.sf(2 * (apart - best(strengths, shapes)[2]), 2)
    found = Campaign.of(np.hstack(strengths), specimen=[BAR] * 100 + [ROD] * 100).fit
    assert 0.05 < expected < 0.9 and found.scaling_p_value == approx(expected, abs=0.04)

    unscaled = Campaign.of(np.r_[bars(1, 20), bars(2, 20)], specimen=[BAR] * 20 + [ROD] * 20)
    assert "do not scale with size" in " ".join(unscaled.material().caveats)


def test_the_bounds_are_those_of_the_estimator():
    """Independent: the spread of the fits of many true samples."""
    rng, failed = np.random.default_rng(0), np.ones(15, dtype=bool)
    laws = {shape: 500 / VOLUMES[shape](10) ** 0.1 for shape in (BAR, ROD)}
    many = [Batch(shape, law * rng.weibull(10, (4000, 15)), failed) for shape, law in laws.items()]
    moduli, strengths, _ = JointLikelihood(many, "volume").maximum
    row = np.argmin(np.abs(moduli - 10))
    values = np.hstack([batch.strengths[row] for batch in many])
    found = Campaign.of(values, specimen=[BAR] * 15 + [ROD] * 15).fit
    assert found.modulus_bounds == approx(100 / np.quantile(moduli, [0.95, 0.05]), rel=0.015)
    assert found.unbiased_modulus == approx(100 / moduli.mean(), rel=0.005)
    errors = np.quantile(moduli * np.log(strengths / laws[BAR]), [0.95, 0.05])
    pivots = 10 * np.log(found.characteristic_strength / np.array(found.strength_bounds))
    assert pivots == approx(errors, abs=0.03)


def test_sizes_from_columns_and_from_series(tmp_path):
    spans = np.repeat([20, 40], 15)
    columns = bars() * 24 / spans, spans, [3.98, 4.02, 4] * 10, np.repeat(["S", "L: long"], 15)
    path = write_table(tmp_path / "t.csv", "Load (N),Span (mm),Width (mm),Set", *columns)
    found = run_json("fit", path, "--specimen", "three-point", "--depth", 3)
    assert [each["label"] for each in found["series"]] == [
        "three-point, span 20",
        "three-point, span 40",
    ]
    write_table(path, "Load (N),Width (mm),Set", columns[0], *columns[2:])
    first = "--depth", 3, "--series", "s: three-point, span=20"
    named = run_json("fit", path, *first, "--series", "L: long: three-point, span=40")
    assert named["scale"] == approx(found["scale"])
    assert "is not among the series" in refusal("fit", path, *first)
    assert "is not understood" in refusal("fit", path, "--series", "S: three-point, spam=20")
    outcome = run("fit", path, *first, "--series", "L: long: three-point, span=40")
    assert "predict" in outcome.stdout and "Size scaling" in outcome.stdout


def test_sizes_at_different_temperatures_make_one_table():
    """Analytic: a specimen has the same strength at every temperature if the material has."""
    strengths = series(0, 20, (BAR, ROD, SHORT))
    shapes, heat = [BAR] * 20 + [ROD] * 20 + [SHORT] * 20, [300] * 40 + [900] * 20
    flaws = Campaign.of(np.hstack(strengths), specimen=shapes, temperatures=heat).material().volume
    assert flaws.at(np.array(300))[:2] == approx(best(strengths[:2], (BAR, ROD))[:2], rel=1e-5)
    assert flaws.at(np.array(900))[:2] == approx(best(strengths[2:], [SHORT])[:2], rel=1e-5)


@pytest.mark.filterwarnings("error")
def test_the_plot_shows_each_beside_what_the_others_predict():
    found = Campaign.of(np.hstack(series()[:2]), specimen=[BAR] * 20 + [SHORT] * 20).fit
    ax = plots.weibull(found, Figure().subplots())
    dashed = [line.get_xydata() for line in ax.lines if line.get_linestyle() == "--"]
    m, scale, _ = best(series()[1:2], [SHORT])
    x, y = dashed[0].T
    assert y == approx(np.log(bar_volume(m) * (x / scale) ** m), abs=1e-3)
    assert ax.lines[0].get_xdata() == approx(np.sort(series()[0]))


@pytest.mark.parametrize("modulus", [2, 60])
def test_moduli_far_from_the_usual(modulus):
    """Independent."""
    strengths = [
        bars(i, 15, modulus, 500 / VOLUMES[s](modulus) ** (1 / modulus))
        for i, s in enumerate((BAR, ROD))
    ]
    found = Campaign.of(np.hstack(strengths), specimen=[BAR] * 15 + [ROD] * 15)
    assert found.fit.modulus == approx(best(strengths, (BAR, ROD))[0], rel=1e-3)


def test_each_series_needs_its_own_kind():
    by_label = {"4-point": BAR, "3-point": SHORT, "tension": sc.Specimen("from-table", span=40)}
    with pytest.raises(sc.InputError, match="has no kind of specimen"):
        sc.fit_file(ROOT / "examples/fixtures.csv", specimen=by_label)
