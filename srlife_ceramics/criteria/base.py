"""What a failure criterion is."""

from typing import ClassVar, NamedTuple

import numpy as np

from .._types import Array
from ..materials import Material


class Kernel(NamedTuple):
    """The effective stress on a crack plane: a*sn + sqrt((b*sn)**2 + (c*tau)**2)."""

    a: float
    b: float
    c: float

    @property
    def needs_tension(self) -> bool:
        """Whether only the planes that are pulled open carry any risk."""
        return self.a == self.b and self.c == 0

    def effective(self, normal: Array, shear_squared: Array) -> Array:
        if self.needs_tension:
            return 2 * self.a * np.maximum(normal, 0)
        return self.a * normal + np.sqrt(self.b**2 * normal * normal + self.c**2 * shear_squared)

    def peak(self, largest: Array, smallest: Array, corners: int = 6) -> Array:
        """An upper bound on the effective stress over all planes.

        The effective stress is convex in (sn, tau), so over a polygon drawn round the outer Mohr
        circle it is largest at a corner.
        """
        centre = (largest + smallest) / 2
        radius = (largest - smallest) / (2 * np.cos(np.pi / (2 * corners)))
        bound = np.zeros_like(centre)
        for angle in (np.arange(corners) + 0.5) * np.pi / corners:
            corner = self.effective(centre + radius * np.cos(angle), (radius * np.sin(angle)) ** 2)
            np.maximum(bound, corner, out=bound)
        return bound


class Criterion:
    """A multiaxial failure criterion. Subclass it and pass the class to `register_criterion`."""

    #: The name on the command line and in results.
    name: ClassVar[str]
    #: The kinds of flaw that it has a form for.
    flaws: ClassVar[tuple[str, ...]] = ("volume",)
    #: The material constants that `coefficients` reads: "poisson", "c_bar".
    needs: ClassVar[tuple[str, ...]] = ()
    #: Its class name in `srlife.damage`; by default, the name followed by "Model".
    srlife_name: ClassVar[str] = ""

    def coefficients(self, poisson: float, c_bar: float) -> tuple[float, float, float]:
        """(a, b, c) of the effective stress a*sn + sqrt((b*sn)**2 + (c*tau)**2).

        They must have 0 <= a <= b, a + b = 1 and c >= 0.
        """
        raise NotImplementedError

    def kernel(self, material: Material) -> Kernel | None:
        """The effective stress for this material; None if principal stresses act on their own."""
        poisson, c_bar = (np.nan if x is None else x for x in (material.poisson, material.c_bar))
        return Kernel(*map(float, self.coefficients(poisson, c_bar)))
