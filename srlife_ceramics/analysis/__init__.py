"""From parts, criteria and a material to a result."""

from typing import TYPE_CHECKING

from ..core.lazy import lazy

if TYPE_CHECKING:
    from .assessment import assess
    from .sweeps import sweep

__all__ = ["assess", "sweep"]
__getattr__ = lazy(__name__, {"assessment": ["assess"], "sweeps": ["sweep"]})
