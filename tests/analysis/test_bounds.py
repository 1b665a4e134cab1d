"""Confidence bounds against brute force: every resample assessed, on every tube."""

from dataclasses import astuple, replace
from functools import partial

import numpy as np
import pytest
from fitting_support import BAR, BAR_FLAGS, bar_volume, bars, fatigued, write_table
from relative import approx
from support import refusal, rough_tube, run, run_json, save

import srlife_ceramics as sc
from srlife_ceramics.analysis import confidence
from srlife_ceramics.fitting import Campaign, GrowthCampaign
from srlife_ceramics.fitting.joint import Batch, JointLikelihood
from srlife_ceramics.fitting.material import table
from srlife_ceramics.fitting.resample import Resamples
from srlife_ceramics.materials.between import logarithmic_table, scale_table

RATES = np.repeat([1e-5, 1e-3, 1e-1], 10)


def fitted(n, temperatures=(300, 1300), **options):
    strengths = np.hstack([bars(i, n, 10 + 3 * i, 400 - 30 * i) for i in range(len(temperatures))])
    heat = np.repeat(temperatures, n)
    return Campaign.of(strengths, temperatures=heat, specimen=BAR, **options)


def with_growth(material):
    rng = np.random.default_rng(0)
    strengths = np.r_[
        fatigued(rng, rates=RATES), fatigued(rng, rates=RATES, n=20, b=2, m=13, strength=370)
    ]
    heat = np.repeat([300, 1300], RATES.size)
    campaign = GrowthCampaign.of(
        strengths, material, BAR, rates=np.tile(RATES, 2), temperatures=heat
    )
    return campaign.material()


def uniaxial(stresses, volumes, heat, name="part"):
    stress = np.outer(stresses, [1, 0, 0, 0, 0, 0])
    return sc.StressHistory.from_arrays(stress, volumes, temperature=heat, name=name)


@pytest.mark.parametrize("hours", [None, 1000])
@pytest.mark.parametrize("n", [5, 10])
def test_hot_spots_beside_a_large_bulk(monkeypatch, n, hours):
    """Independent: Weibull's law and the growth law for all 4,000 resamples, on 40 parts."""
    monkeypatch.setattr(confidence, "_FIRST_WORK", 0)  # As for a large receiver
    rng, volumes = np.random.default_rng(n), np.geomspace(1e-2, 1e7, 12)
    stresses = np.geomspace(250, 25, 12) * rng.uniform(0.8, 1.1, (40, 12))
    heat = np.clip(rng.uniform(300, 1300, (40, 1)) + rng.normal(0, 150, (40, 12)), 300, 1300)
    parts = [uniaxial(stresses[i], volumes, heat[i], str(i)) for i in range(40)]
    material = fitted(n).material(fatigue_n=30, fatigue_b=320)
    found = sc.assess(parts, material, criteria="PIA", service_time=hours, confidence=0.9, seed=2)

    rng, share = np.random.default_rng(2), (heat - 300) / 1000
    cold, hot = (
        np.array(
            JointLikelihood([Batch.of(BAR, s.strengths, s.failed)], "volume").draw_parameters(
                4000, rng
            )
        )
        for s in material.volume.samples
    )
    cold[0], hot[0] = cold[0].clip(1, 199), hot[0].clip(1, 199)
    m, strength = np.multiply.outer(cold, 1 - share) + np.multiply.outer(hot, share)
    grown = stresses * (1 + stresses**2 * (hours or 0) / 320) ** (1 / 28)
    worst = ((grown / strength) ** m / bar_volume(m) @ volumes).max(axis=1)
    bounds = found["PIA"].bounds
    assert (bounds.low_risk, bounds.high_risk) == approx(
        np.quantile(worst, [0.05, 0.95]), rel=0.005
    )


def tabulated(drawn, number):
    """One resample as tables, made in the same way as those of a fit."""
    m, size = drawn.modulus[number], partial(drawn.specimen.effective_size, flaws=drawn.kind)
    scales = np.ravel(drawn.specimen.scale(drawn.strength[number], m, drawn.kind))
    modulus = table(drawn.rows, m)
    scale = scale_table(modulus, table(drawn.rows, scales), size)
    made = replace(drawn.fitted, modulus=modulus, scale=scale, samples=(), growth_samples=())
    if not drawn.growth:
        return made
    n, log_b = (each[number] for each in drawn.growth)
    b = logarithmic_table(table(drawn.growth_rows, np.exp(log_b)))
    return replace(made, fatigue_n=table(drawn.growth_rows, n), fatigue_b=b)


def every_resample(material, kinds, count, seed, growth=False):
    rng = np.random.default_rng(seed)
    drawn = [Resamples.draw(kind, material.populations[kind], count, rng) for kind in kinds]
    drawn = [each.with_growth(rng) for each in drawn] if growth else drawn
    return [
        replace(material, **{each.kind: tabulated(each, i) for each in drawn}) for i in range(count)
    ]


@pytest.mark.parametrize(
    "options", [{"flaws": "both", "shear_sensitive": True}, {"service_time": 100}]
)
@pytest.mark.slow
def test_tubes_by_several_criteria(tmp_path, monkeypatch, options):
    monkeypatch.setattr(confidence, "RESAMPLES", 41)
    origins = ["volume", "surface"] * 12
    material = fitted(12, origins=origins).material(fatigue_n=30, fatigue_b=320)
    tubes = {("0", str(i)): rough_tube(i, loads=(0, 1, 0.97), nt=4, nr=2) for i in range(2)}
    path = save(tmp_path / "r.h5", tubes)
    options = options | {"criteria": "PIA,CSE_GF", "mesh_check": False}
    found = sc.assess(path, material, confidence=0.8, seed=4, **options)
    kinds = ["volume", "surface"][: 1 + ("flaws" in options)]
    results = [sc.assess(path, each, **options) for each in every_resample(material, kinds, 41, 4)]
    for name, each in found.criteria.items():
        expected = np.quantile([result[name].worst.risk for result in results], [0.1, 0.9])
        assert (each.bounds.low_risk, each.bounds.high_risk) == approx(expected, rel=0.005)


@pytest.mark.parametrize(
    "options",
    [
        {"proof_factor": 1.5, "service_time": 10, "proof_hold": 0.01, "time_rule": "linear"},
        {"proof_pressure": 20},
        {"proof_factor": 1.3, "target_reliability": 0.9},
        {"target_reliability": 0.8},
    ],
    ids=str,
)
@pytest.mark.slow
def test_proofs_and_lives_of_tubes(tmp_path, monkeypatch, options):
    monkeypatch.setattr(confidence, "RESAMPLES", 41)
    material = with_growth(fitted(30).material())
    tubes = {("0", str(i)): rough_tube(i, loads=(0, 1, 0.97), nt=4, nr=2) for i in range(2)}
    path, options = save(tmp_path / "r.h5", tubes), options | {"criteria": "PIA", "fields": "none"}
    found = sc.assess(path, material, confidence=0.8, **options)["PIA"]
    materials = every_resample(material, ["volume"], 41, 0, growth=True)
    target, hours = options.pop("target_reliability", None), np.geomspace(1e-3, 1e4, 300)
    options |= {"mesh_check": False, "curve_hours": hours if target else None}
    results = [sc.assess(path, each, **options)["PIA"] for each in materials]
    risks = np.quantile([result.worst.risk for result in results], [0.1, 0.9])
    assert astuple(found.bounds) == approx(risks, rel=0.005)
    if target:
        lives = [np.interp(-np.log(target), r.curve.worst_tube_risk, hours, 0) for r in results]
        expected = np.quantile(lives, [0.1, 0.9])
        assert astuple(found.life_bounds) == approx(expected, rel=0.005)


@pytest.mark.parametrize("stress", [60, 150, 1e-3])
def test_the_life_has_the_uncertainty_of_n_and_b(tmp_path, stress):
    """Analytic: the life under a constant, even stress, for each resample."""
    sc.write_material(with_growth(fitted(30).material()), tmp_path / "m.xml")
    material, options = sc.load_material(tmp_path / "m.xml"), {"criteria": "PIA", "confidence": 0.9}
    part = uniaxial([stress], 100, 1050)
    result = sc.assess(part, material, target_reliability=0.999, service_time=50, **options)
    rng = np.random.default_rng(0)
    drawn = Resamples.draw("volume", material.volume, 4000, rng).with_growth(rng)
    m, strength, n, log_b = (
        x @ [0.25, 0.75] for x in (drawn.modulus, drawn.strength, *drawn.growth)
    )
    assert np.std(n) > 1
    risk, b = 100 / bar_volume(m) * (stress / strength) ** m, np.exp(log_b)
    ratio = np.minimum(np.log(-np.log(0.999) / risk) * (n - 2) / m, 300)
    lives = np.quantile(np.maximum(b / stress**2 * np.expm1(ratio), 0), [0.05, 0.95])
    risks = np.quantile(risk * (1 + stress**2 * 50 / b) ** (m / (n - 2)), [0.05, 0.95])
    expected = *risks, *np.where(lives > 1e15, np.inf, lives)
    found = astuple(result["PIA"].bounds) + astuple(result["PIA"].life_bounds)
    assert found == approx(expected, rel=0.01)


def test_several_sizes_are_resampled_together():
    """The bounds on a part that is one of the specimens are those of the fit itself."""
    rod = sc.Specimen("tension", width=4, depth=3, span=40)
    strengths = np.r_[bars(1, 15, 10, 280), bars(2, 15)]
    campaign = Campaign.of(strengths, specimen=[rod] * 15 + [BAR] * 15)
    for stress, side in zip(campaign.fit.strength_bounds, ("high_risk", "low_risk"), strict=True):
        found = sc.assess(
            uniaxial([stress], 480, 300), campaign.material(), criteria="PIA", confidence=0.9
        )
        assert getattr(found["PIA"].bounds, side) == approx(1, rel=0.005)


def test_tables_that_are_no_longer_the_fit_are_refused(tmp_path):
    material, xml = with_growth(fitted(30).material()), tmp_path / "m.xml"
    sc.write_material(material, xml)
    xml.write_text(xml.read_text().replace(repr(material.volume.fatigue_n.values[0]), "99"))
    flags = "demo", "--criteria", "PIA", "--confidence", 0.9
    assert "no longer the fit" in refusal(*flags, "--material", xml, "--service-time", 1)
    assert "holds no specimens" in refusal(*flags)


def test_bounds_on_the_command_line(tmp_path):
    path, xml = write_table(tmp_path / "a.csv", "Strength", bars()), tmp_path / "m.xml"
    run("fit", path, *BAR_FLAGS, "--fatigue-n", 30, "--fatigue-b", 320, "-o", xml)
    flags = ("demo", "--material", xml, "--criteria", "PIA", "--confidence", 0.9)
    found = run_json(*flags)["criteria"]["PIA"]
    low, high = found["bounds"]["min_tube_reliability"]
    assert low < found["min_tube_reliability"] < high
    assert run_json(*flags, "--jobs", 2)["criteria"]["PIA"] == found
    assert "90% confidence bounds" in run(*flags).stdout
    assert "take N and B of the volume flaws as exact" in run(*flags, "--service-time", 1).stderr
