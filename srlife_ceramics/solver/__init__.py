"""From boundary conditions to stresses: the input and output around `thermoelastic`."""

from typing import TYPE_CHECKING

from ..core.lazy import lazy

if TYPE_CHECKING:
    from ..materials.solver_xml import NeedsSrlife
    from .run import solve, solve_in_place

__all__ = ["NeedsSrlife", "solve", "solve_in_place"]
__getattr__ = lazy(__name__, {"library": ["NeedsSrlife"], "run": ["solve", "solve_in_place"]})
