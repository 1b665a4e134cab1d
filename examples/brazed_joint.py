"""O'Neil's brazed rod in torsion, beside its measured torques.

The residual stresses are not published. Those below are invented to show the toughening at work,
so the curves are not a prediction of the tests.
"""

import matplotlib.pyplot as plt
import numpy as np

from srlife_ceramics import assess
from srlife_ceramics.validation.studies import BrazedRod
from srlife_ceramics.validation.studies.rod import SILICON_NITRIDE

MEASURED = np.sort([61, 97, 53, 30, 60, 49, 64, 90, 45])  # N m: table 1, at 25 C
CRITERIA = {"SMM_PSF": (False, "#0072B2"), "CSE_GF": (True, "#D55E00")}  # shear-sensitive?, colour


def residual(r: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Axial tension and shear on the interface, in a thin skin just inside the cup's mouth."""
    skin = np.exp((r - 6.35) / 0.05 + np.minimum(z, 0)) * (z < 0)
    return np.outer(skin, [0, 0, 450, 0, 570, 0])


torques = np.linspace(0, 240, 121)
figure, axes = plt.subplots(1, 2, figsize=(11, 4.2), sharey=True, layout="constrained")
for ax, title, rod in zip(
    axes,
    ("No residual stress", "An invented residual stress"),
    (BrazedRod(), BrazedRod(residual_stress=residual)),
    strict=True,
):
    for name, (shear_sensitive, colour) in CRITERIA.items():
        for toughened in (False, True):
            history = rod.history(torques, toughened)
            result = assess(
                history, SILICON_NITRIDE, criteria=name, shear_sensitive=shear_sensitive
            )
            probability = -np.expm1(-result[name].worst.risk_history)
            label = f"{name}, toughened" if toughened else name
            ax.plot(torques, probability, "--" if toughened else "-", color=colour, label=label)
            print(f"{title}, {label}: median torque {np.interp(0.5, probability, torques):.0f} N m")
    ax.plot(MEASURED, (np.arange(9) + 0.5) / 9, "ko", label="measured")
    ax.set(title=title, xlabel="Torque (N m)")
axes[0].set_ylabel("Failure probability (-)")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
figure.savefig("brazed_joint.png", dpi=110)
