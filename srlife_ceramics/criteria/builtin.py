"""The eight volume-flaw criteria of Chaugule et al., and CARES's three for surface flaws alone.

In the effective stresses, sn is the normal stress and tau the shear stress on the crack's plane,
nu is Poisson's ratio and C is Shetty's constant. The report quotes the first line of each class's
docstring.
"""

from math import sqrt

from ..materials import Material
from .base import Criterion
from .kernels import IndependentAction

_BOTH, _SURFACE = ("volume", "surface"), ("surface",)
_Coefficients = tuple[float, float, float]


class PIA(Criterion):
    """Principle of independent action."""

    name, flaws = "PIA", _BOTH

    def kernel(self, material: Material) -> IndependentAction:
        """Return the kernel in which each tensile principal stress acts on its own."""
        return IndependentAction()


class WNTSA(Criterion):
    """Weibull's normal tensile stress averaging."""

    name, flaws = "WNTSA", _BOTH

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `max(sn, 0)`."""
        return 0.5, 0.5, 0.0


class MTSGriffithFlaw(Criterion):
    """Maximum tensile stress, Griffith flaw."""

    name, srlife_name = "MTS_GF", "MTSModelGriffithFlaw"

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `(sn + sqrt(sn^2 + tau^2)) / 2`."""
        return 0.5, 0.5, 0.5


class MTSPennyShapedFlaw(Criterion):
    """Maximum tensile stress, penny-shaped flaw."""

    name, srlife_name, needs = "MTS_PSF", "MTSModelPennyShapedFlaw", ("poisson",)

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `(sn + sqrt(sn^2 + (2 tau / (2 - nu))^2)) / 2`."""
        return 0.5, 0.5, 1 / (2 - poisson)


class CSEGriffithFlaw(Criterion):
    """Coplanar strain energy release rate, Griffith flaw."""

    name, srlife_name, flaws = "CSE_GF", "CSEModelGriffithFlaw", _BOTH

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `sqrt(sn^2 + tau^2)`."""
        return 0.0, 1.0, 1.0


class CSEPennyShapedFlaw(Criterion):
    """Coplanar strain energy release rate, penny-shaped flaw."""

    name, srlife_name, needs = "CSE_PSF", "CSEModelPennyShapedFlaw", ("poisson",)

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `sqrt(sn^2 + (2 tau / (2 - nu))^2)`."""
        return 0.0, 1.0, 2 / (2 - poisson)


class CSEGriffithNotch(Criterion):
    """Coplanar strain energy release rate, Griffith notch."""

    name, srlife_name, flaws, needs = "CSE_GN", "CSEModelGriffithNotch", _SURFACE, ("poisson",)

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `sqrt(sn^2 + 0.7951 tau^2 / (1 - nu))`."""
        return 0.0, 1.0, sqrt(0.7951 / (1 - poisson))


class SMMGriffithFlaw(Criterion):
    """Shetty's mixed mode, Griffith flaw."""

    name, srlife_name, flaws, needs = "SMM_GF", "SMMModelGriffithFlaw", _BOTH, ("c_bar",)

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `(sn + sqrt(sn^2 + (2 tau / C)^2)) / 2`."""
        return 0.5, 0.5, 1 / c_bar


class SMMPennyShapedFlaw(Criterion):
    """Shetty's mixed mode, penny-shaped flaw."""

    name, srlife_name, needs = "SMM_PSF", "SMMModelPennyShapedFlaw", ("poisson", "c_bar")

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `(sn + sqrt(sn^2 + (4 tau / (C (2 - nu)))^2)) / 2`."""
        return 0.5, 0.5, 2 / (c_bar * (2 - poisson))


class SMMGriffithNotch(Criterion):
    """Shetty's mixed mode, Griffith notch."""

    name, srlife_name, flaws, needs = "SMM_GN", "SMMModelGriffithNotch", _SURFACE, ("c_bar",)

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `(sn + sqrt(sn^2 + 3.1803 (tau / C)^2)) / 2`."""
        return 0.5, 0.5, sqrt(3.1803) / (2 * c_bar)


class SMMSemiCircularCrack(Criterion):
    """Shetty's mixed mode, semicircular crack."""

    name, srlife_name, flaws, needs = "SMM_SCC", "SMMModelSemiCircularCrack", _SURFACE, ("c_bar",)

    def coefficients(self, poisson: float, c_bar: float) -> _Coefficients:
        """Return the coefficients of `(sn + sqrt(sn^2 + 3.301 (tau / C)^2)) / 2`."""
        return 0.5, 0.5, sqrt(3.301) / (2 * c_bar)


BUILT_IN: tuple[type[Criterion], ...] = (
    PIA,
    WNTSA,
    MTSGriffithFlaw,
    MTSPennyShapedFlaw,
    CSEGriffithFlaw,
    CSEPennyShapedFlaw,
    CSEGriffithNotch,
    SMMGriffithFlaw,
    SMMPennyShapedFlaw,
    SMMGriffithNotch,
    SMMSemiCircularCrack,
)
