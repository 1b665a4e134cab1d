"""From simulated bars and fatigue tests to a receiver's life, and the proof test that it needs.

It takes a minute or two.
"""

from pathlib import Path

import srlife_ceramics as sc

HERE, TARGET, HOURS = Path(__file__).parent, 0.99, 1000
bar = sc.Specimen("four-point", width=4, depth=3, span=40, inner_span=20)

inert = sc.fit_file(HERE / "bars.csv", specimen=bar).material(poisson=0.16)
material = sc.fit_growth(HERE / "fatigue.csv", inert, specimen=bar).material()
sc.write_material(material, "grown.xml")

asked = {"criteria": "MTS_PSF", "target_reliability": TARGET, "fields": "none"}
found = sc.assess(sc.demo_receiver(), material, confidence=0.9, **asked)["MTS_PSF"]
life, bounds = found.design["tube"].life, found.life_bounds
print(f"The worst tube keeps a reliability of {TARGET} for {life:.3g} h,")
print(f"with 90% bounds of {bounds.low_life:.3g} and {bounds.high_life:.3g} h.")

proved = sc.assess(sc.demo_receiver(), material, service_time=HOURS, proof_factor=1.2, **asked)
proof = proved["MTS_PSF"].proof_design["receiver"]
print(
    f"For the whole receiver to keep it for {HOURS:,} h, prove each tube at {proof.level:.3f} times"
)
print(f"its service loads. That breaks {proof.share_lost:.1%} of them.")
