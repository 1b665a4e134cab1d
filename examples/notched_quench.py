"""Liu's notched ZrB2-SiC-graphite bars, in bending and in a quench."""

import matplotlib.pyplot as plt
import numpy as np

from srlife_ceramics.validation.studies import BluntNotch, directional_risk, quench_stress

CONCENTRATIONS = {0.1: 1.78, 0.25: 1.6, 0.5: 1.51}  # measured Kt by notch radius (mm)
MODULI, REFERENCE_VOLUME, POISSON = (18.6, 26.28, 18.6), 9.0, 0.15
QUENCH = 235e3 * 4.9e-6 * 400  # E alpha dT, in MPa
# Assumed: see docs/studies.md.
STRENGTHS, WIDTH, LIGAMENT, SPAN, HALF_THICKNESS, DIFFUSIVITY = (
    (216.0,) * 3,
    3.0,
    3.0,
    30.0,
    2.0,
    4.0,
)


def risk(notch: BluntNotch, nominal: np.ndarray) -> np.ndarray:
    history = notch.history(nominal, WIDTH, reach=LIGAMENT / 2, poisson=POISSON)
    return directional_risk(history, MODULI, STRENGTHS, REFERENCE_VOLUME)


loads, seconds = np.linspace(80, 160, 81), np.linspace(0, 0.4, 161)
bending = 1.5 * loads * SPAN / (WIDTH * LIGAMENT**2)
thermal = QUENCH * quench_stress(DIFFUSIVITY * seconds / HALF_THICKNESS**2, biot=5)

figure, axes = plt.subplots(1, 3, figsize=(13, 3.9), sharey=True, layout="constrained")
for (radius, concentration), dashes in zip(CONCENTRATIONS.items(), ("-", "--", ":"), strict=True):
    notch, label = BluntNotch(radius, concentration), f"radius {radius} mm"
    in_bending, in_quench = risk(notch, bending), risk(notch, thermal)
    axes[0].plot(loads, np.exp(-in_bending), dashes, label=label)
    axes[1].plot(seconds, np.exp(-in_quench), dashes)
    # The field keeps its shape, so every flaw has its worst moment so far at the same time.
    axes[2].plot(seconds, np.exp(-np.maximum.accumulate(in_quench)), dashes)
    median = np.interp(np.log(2), in_bending, loads)
    print(
        f"{label}: median load {median:.1f} N, survival of the quench "
        f"{np.exp(-in_quench.max()):.2g}"
    )
axes[0].set(title="Three-point bending", xlabel="Load (N)", ylabel="Survival probability (-)")
axes[1].set(title="Quench: each instant on its own", xlabel="Time (s)")
axes[2].set(title="Quench: cumulative", xlabel="Time (s)")
axes[0].legend()
figure.savefig("notched_quench.png", dpi=110)
