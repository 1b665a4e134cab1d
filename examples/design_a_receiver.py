"""Change the paper's receiver, a step at a time, into receivers/tonopah_sodium.toml.

Each step is a quick look at 30 years of service, with two tubes standing for each panel. The script
also draws the paper's receiver, as receiver.png in the current folder.
"""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt

import srlife_ceramics
from srlife_ceramics import plots

PAPERS = Path(__file__).parents[1] / "receivers/tonopah.toml"
STEPS = {
    "The paper's, with closed ends": {"tube.ends": "closed"},
    "Clips, wind, losses, fouling, real pressure": {
        "tube.support": "clipped",
        "tube.clips": 4,
        "tube.wind_pressure": 3e-4,
        "surface.absorptance": 0.94,
        "surface.emissivity": 0.88,
        "surface.convection": 2e-5,
        "fluid.fouling": 88,
        "fluid.outlet_pressure": 0.1,
        "fluid.min_flow": 20,
    },
    "Sodium, which fouls less": {"fluid.name": "sodium", "fluid.fouling": 9},
    "Nine paths of two panels": {
        "fluid.paths": [[north, (north + 8) % 18 + 1] for north in (1, 2, 3, 4, 5, 15, 16, 17, 18)]
    },
    "71 tubes of 20 x 1.5 mm in a panel": {
        "receiver.tubes_per_panel": 71,
        "tube.outer_diameter": 20,
        "tube.wall": 1.5,
    },
    "Flexible joints to the manifolds": {"receiver.manifold": 500},
}

result = srlife_ceramics.assess(PAPERS, criteria="MTS_PSF")
figure, (above, below) = plt.subplots(2, figsize=(9, 4.6), layout="constrained")
plots.flux_map(result, ax=above)
plots.around(result, ax=below)
figure.savefig("receiver.png", dpi=110)

print(f"{'':44}{'Breaks':>8}{'m/s':>6}{'MPa':>6}{'MW':>6}  Warnings")
keys = {}
for label, changes in STEPS.items():
    keys |= {key: [value] for key, value in changes.items()}  # A sweep of one point
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The table names them.
        (point,) = srlife_ceramics.sweep(
            PAPERS, keys, criteria="MTS_PSF", service_years=30, tubes_per_panel=2
        ).points
    found = point.criteria["MTS_PSF"]
    codes = [warning.code for warning in point.warnings if warning.code != "tubes-left-out"]
    print(
        f"{label:44}{found['expected_failures']:8.3g}{point.maxima['speed']:6.1f}"
        f"{point.maxima['inlet_pressure']:6.2f}{point.net_power / 1e6:6.1f}  {', '.join(codes)}"
    )
print(f"The whole receiver's reliability over 30 years is now {found['reliability']:.4f}.")
