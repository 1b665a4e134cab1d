"""The least that any assessment must do: read the seven fields and average their points."""

import sys

import h5py

FIELDS = [*(f"stress_{name}" for name in ("xx", "yy", "zz", "yz", "xz", "xy")), "temperature"]

with h5py.File(sys.argv[1]) as file:
    for panel in file["panels"].values():
        for tube in panel["tubes"].values():
            for name in FIELDS:
                tube["quadrature_results"][name][:].mean(axis=-1)
