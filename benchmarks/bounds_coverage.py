"""How often 90% bounds from 30 bars hold the truth, through `fit` and `assess` as users run them.

python benchmarks/bounds_coverage.py
"""

import warnings

import numpy as np

from srlife_ceramics import Material, Specimen, StressHistory, assess
from srlife_ceramics.fitting import Campaign

TRIALS, MODULUS, STRENGTH = 2000, 10.0, 400.0
BAR = Specimen("four-point", width=4, depth=3, span=40, inner_span=20)
#: A million cubic millimetres in biaxial tension of up to 100 MPa.
PART = StressHistory.from_arrays(np.outer(np.linspace(1, 100, 50), [1, 0.5, 0, 0, 0, 0]), 2e4)

warnings.simplefilter("ignore")
truth = assess(PART, Material.constant(MODULUS, BAR.scale(STRENGTH, MODULUS)))["PIA"].risk
rng = np.random.default_rng(0)
hits = np.zeros(3)
for seed in range(TRIALS):
    campaign = Campaign.of(STRENGTH * rng.weibull(MODULUS, 30), specimen=BAR, seed=seed)
    bounds = assess(PART, campaign.material(), criteria="PIA", confidence=0.9, seed=seed)[
        "PIA"
    ].bounds
    spans = (
        campaign.fit.modulus_bounds,
        campaign.fit.strength_bounds,
        (bounds.low_risk, bounds.high_risk),
    )
    hits += [
        low <= true <= high
        for (low, high), true in zip(spans, (MODULUS, STRENGTH, truth), strict=True)
    ]
for name, count in zip(
    ("modulus", "characteristic strength", "the part's risk"), hits, strict=True
):
    print(f"{name}: {count / TRIALS:.1%} of {TRIALS} trials")
