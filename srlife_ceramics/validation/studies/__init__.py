"""Three published applications of the same theory, as reusable parts. See docs/studies.md."""

from .braze import CylindricalInterface, PlaneInterface, toughen, toughening_factor
from .notch import BluntNotch, directional_risk, quench_stress
from .plate import ClampedPlate
from .rod import BrazedRod

__all__ = [
    "BluntNotch",
    "BrazedRod",
    "ClampedPlate",
    "CylindricalInterface",
    "PlaneInterface",
    "directional_risk",
    "quench_stress",
    "toughen",
    "toughening_factor",
]
