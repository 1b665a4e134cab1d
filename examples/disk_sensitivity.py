"""What moves the CARES disk's risks and their ranking: the figures of docs/validation.md."""

from srlife_ceramics import assess, load_material
from srlife_ceramics.validation.disk import ALUMINA, disk_history

plate = disk_history([1.724])
cases = {
    "as published": assess(plate, ALUMINA),
    "C = 1.5": assess(plate, load_material(ALUMINA, c_bar=1.5)),
    "uniaxial kbar": assess(plate, ALUMINA, normalisation="uniaxial"),
    "no cutoff": assess(plate, ALUMINA, cutoff=False),
    "30 layers": assess(disk_history([1.724], layers=30), ALUMINA),
}
for label, result in cases.items():
    ranked = sorted(result.criteria.items(), key=lambda item: item[1].risk)
    print(f"{label:16}", " < ".join(f"{name} {found.risk:.4g}" for name, found in ranked))
