"""How wide 90% confidence bounds are, against the number of bars that were broken.

    python benchmarks/specimen_count.py

It prints the table of docs/confidence.md. Each campaign is a set of simulated four-point bars of a
ceramic like the built-in SiC. It is fitted, and the demo receiver is assessed with the fit.
"""

import warnings

import numpy as np

from srlife_ceramics import Specimen, assess, demo_receiver
from srlife_ceramics.fitting import Campaign

MODULUS, SCALE, CAMPAIGNS = 10.7, 480.0, 25
BAR = Specimen("four-point", width=4, depth=3, span=40, inner_span=20)

warnings.simplefilter("ignore")
rng, strength = np.random.default_rng(0), SCALE / BAR.effective_size(MODULUS) ** (1 / MODULUS)
print("| Bars | Upper bound over the estimate | Upper bound over the lower | Less stress |")
print("| --- | --- | --- | --- |")
for count in (10, 30, 100, 300, 1000):
    ratios = []
    for seed in range(CAMPAIGNS):
        bars = Campaign.of(strength * rng.weibull(MODULUS, count), specimen=BAR, seed=seed)
        options = {"criteria": "PIA", "confidence": 0.9, "seed": seed, "mesh_check": False}
        found = assess(demo_receiver(), bars.material(), **options)["PIA"]
        high = found.bounds.high_risk
        ratios.append([high / found.worst.risk, high / found.bounds.low_risk])
    above, width = np.median(ratios, axis=0)
    print(
        f"| {count:,} | {above:,.3g} | {width:,.3g} | {1 - above ** (-1 / MODULUS):.0%} |",
        flush=True,
    )
