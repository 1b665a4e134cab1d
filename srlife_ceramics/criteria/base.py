"""The base class of the failure criteria."""

from typing import ClassVar

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from ..materials import Material
from .kernels import AnyKernel, Kernel, SampledKernel, unit_path

#: Linear interpolation between this many samples misses a smooth function by about 1e-9.
_SAMPLES = 32_769
#: Stresses, in MPa, at which an effective stress must be the same multiple of the load.
_SIZES = (1e-3, 0.7, 30.0, 450.0, 1e5)


class Criterion:
    """A multiaxial failure criterion. Subclass it and pass the class to `register_criterion`.

    Define either `effective_stress` or `coefficients`. A criterion with `coefficients` is several
    times faster when cracks grow in service. See docs/own-criteria.md.

    Attributes:
        name: The name on the command line and in results.
        flaws: The kinds of flaw that it applies to, from "volume" and "surface".
        needs: The material constants that it reads, from "poisson" and "c_bar".
        srlife_name: Its class name in `srlife.damage`. By default that is `name` and "Model".

    Examples:
        >>> class Griffith(Criterion):
        ...     name = "GRIFFITH"
        ...     def coefficients(self, poisson, c_bar):
        ...         return 0.0, 1.0, 1.0
        >>> Griffith().effective_stress(30.0, 40.0, poisson=0.2, c_bar=1.0).round(6).item()
        50.0
    """

    name: ClassVar[str]
    flaws: ClassVar[tuple[str, ...]] = ("volume",)
    needs: ClassVar[tuple[str, ...]] = ()
    srlife_name: ClassVar[str] = ""

    def effective_stress(self, normal: Array, shear: Array, poisson: float, c_bar: float) -> Array:
        """Return the pure tension that would load a crack as severely as these stresses do.

        The function must be homogeneous: twice the stresses give twice the value.

        Args:
            normal: The stress normal to the crack's plane in MPa, positive in tension.
            shear: The magnitude of the shear stress on that plane in MPa, of the same shape.
            poisson: Poisson's ratio. It is NaN if the material has none.
            c_bar: Shetty's constant. It is NaN if the material has none.

        Returns:
            The effective stress in MPa, of the same shape. A negative value counts as 0.
        """
        kernel = Kernel(*self.coefficients(poisson, c_bar))
        normal, shear = np.broadcast_arrays(normal, shear)
        return kernel.effective(np.ravel(normal) * 1.0, np.ravel(shear) ** 2).reshape(normal.shape)

    def coefficients(self, poisson: float, c_bar: float) -> tuple[float, float, float]:
        """Return (a, b, c) of the effective stress `a sn + sqrt((b sn)^2 + (c tau)^2)`.

        Here `sn` is the normal stress and `tau` the shear stress on the crack's plane.

        Args:
            poisson: Poisson's ratio. It is NaN if the material has none.
            c_bar: Shetty's constant. It is NaN if the material has none.

        Returns:
            Three numbers with 0 <= a <= b, a + b = 1 and 0 <= c <= 4.
        """
        raise InputError(f"The criterion {self.name} must define effective_stress or coefficients.")

    def kernel(self, material: Material) -> AnyKernel:
        """Return the criterion as the numbers that the risk is computed from.

        Args:
            material: The material whose constants the criterion reads.

        Raises:
            InputError: If `effective_stress` is not finite, not homogeneous or never positive.
        """
        poisson, c_bar = (np.nan if x is None else x for x in (material.poisson, material.c_bar))
        if type(self).effective_stress is Criterion.effective_stress:
            return Kernel(*map(float, self.coefficients(poisson, c_bar)))
        return SampledKernel(_sampled(self, poisson, c_bar).tobytes())


def _sampled(criterion: Criterion, poisson: float, c_bar: float) -> Array:
    """Check that the effective stress is homogeneous, and return it along `unit_path`."""
    what = f"The effective stress of {criterion.name}"

    def at(size: float, nodes: int) -> Array:
        normal, shear = (size * values for values in unit_path(nodes))
        with np.errstate(all="ignore"):
            try:
                values = criterion.effective_stress(normal.copy(), shear.copy(), poisson, c_bar)
            except (TypeError, ValueError):  # It may be written for one plane at a time.
                one_by_one = np.vectorize(criterion.effective_stress, otypes=[float])
                values = one_by_one(normal, shear, poisson, c_bar)
        if np.shape(values) != normal.shape or np.iscomplexobj(values):
            raise InputError(f"{what} must be one real number for each normal and shear stress.")
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            raise InputError(
                f"{what} is {values[bad[0]]} at a normal stress of {normal[bad[0]]:g} and a shear "
                f"of {shear[bad[0]]:g}. Make it finite, and list the constants it reads in `needs`."
            )
        return np.maximum(values, 0, dtype=float) / size

    unit = at(1.0, 257)
    for size in _SIZES:
        # A node that falls on a jump may land on either side of it, by rounding.
        if np.sort(np.abs(at(size, 257) - unit))[-3] > 1e-6 * unit.max():
            raise InputError(
                f"{what} is not homogeneous: stresses {size:g} times as large do not make it "
                f"{size:g} times as large. Take out any term with a fixed stress in it; a "
                "threshold belongs to the material."
            )
    if not unit[129:].any():
        raise InputError(
            f"{what} is never positive in tension, so nothing would break. "
            "Check its sign: the normal stress is positive in tension."
        )
    return at(1.0, _SAMPLES)
