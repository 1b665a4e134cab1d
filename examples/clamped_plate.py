"""Mauduit's charts for a clamped Si-Al plate."""

import warnings

import matplotlib.pyplot as plt
import numpy as np

from srlife_ceramics.validation.studies import ClampedPlate

print("Like the paper, these charts hold the Weibull values below the tested -50 C.")
warnings.filterwarnings("ignore", ".*below the material's table")

KELVIN = 273.15
plate, stiffening = ClampedPlate(), ClampedPlate(youngs_slope=-24.2)
celsius = np.linspace(-150, 50, 41)
first, second = np.meshgrid(celsius + KELVIN, celsius + KELVIN)
figure, axes = plt.subplots(2, 3, figsize=(13, 7.5), layout="constrained")

charts = {
    "log10 failure probability, constant E": np.log10(
        plate.failure_probability(first, second).clip(1e-12)
    ),
    "Peak stress (MPa)": plate.peak_stress(first, second),
    "Effective volume (mm³)": plate.effective_volume(first, second),
    "log10 failure probability, E varies": np.log10(
        stiffening.failure_probability(first, second).clip(1e-12)
    ),
}
for ax, (label, values) in zip(axes.flat, charts.items(), strict=False):
    figure.colorbar(ax.pcolormesh(celsius, celsius, values), ax=ax, label=label)
    ax.set(xlabel="Inner face (°C)", ylabel="Outer face (°C)")

cold = np.linspace(-150, -60, 46)
for label, case, dashes in (
    ("constant E", plate, "-"),
    ("E varies", stiffening, "--"),
    ("four times the volume", ClampedPlate(4 * plate.volume), ":"),
):
    axes[1, 1].semilogy(
        cold, case.failure_probability(cold + KELVIN, cold + KELVIN), dashes, label=label
    )
    print(f"{label}: 1e-6 at a change of {case.critical_change(1e-6):.1f} K")
axes[1, 1].set(xlabel="Uniform temperature (°C)", ylabel="Failure probability (-)")
axes[1, 1].legend()

volumes = np.geomspace(1e2, 1e6, 9)
for probability, dashes in ((1e-2, ":"), (1e-4, "--"), (1e-6, "-")):
    changes = [ClampedPlate(volume).critical_change(probability) for volume in volumes]
    axes[1, 2].semilogx(volumes, changes, dashes, label=f"probability {probability:g}")
axes[1, 2].set(xlabel="Volume (mm³)", ylabel="Critical temperature change (K)")
axes[1, 2].legend(fontsize="small")
figure.savefig("clamped_plate.png", dpi=110)
