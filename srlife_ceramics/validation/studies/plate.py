"""A clamped plate with a linear temperature through its thickness (Mauduit et al., 2016)."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...analysis import assess
from ...core.errors import InputError, check_number
from ...core.stress.history import StressHistory
from ...core.stress.integration import gauss
from ...core.types import Array
from ...materials import Material, load_material


@dataclass(frozen=True)
class ClampedPlate:
    """A plate that is clamped in its plane, with a linear temperature through its thickness.

    The model is that of Mauduit et al. (2016), and the defaults are their 60 x 60 x 3 mm plate of
    Si-Al CE9F.

    Attributes:
        volume: The plate's volume in mm^3. Its shape does not matter.
        material: The Weibull parameters of its volume flaws, and Poisson's ratio.
        youngs_modulus: Young's modulus at the stress-free temperature, in MPa.
        youngs_slope: The change of Young's modulus in MPa/K. The paper measured -24.2.
        expansion: The coefficient of thermal expansion, in 1/K.
        stress_free_temperature: The temperature at which it was clamped, in K.

    Examples:
        >>> round(ClampedPlate().critical_change(1e-6))
        -98
    """

    volume: float = 10_800.0
    material: Material = field(default_factory=lambda: load_material("SiAl-CE9F"))
    youngs_modulus: float = 106_000.0
    youngs_slope: float = 0.0
    expansion: float = 9.9e-6
    stress_free_temperature: float = 293.15

    def __post_init__(self) -> None:
        for name in ("volume", "youngs_modulus", "expansion", "stress_free_temperature"):
            check_number(getattr(self, name), f"The plate's {name}", above=0)
        if self.material.poisson is None or self.material.volume is None:
            raise InputError(
                "The plate's material needs Poisson's ratio, and a Weibull modulus and scale for "
                "volume flaws. Give a material that has them."
            )

    def stress(self, temperature: ArrayLike) -> Array:
        """Return the equibiaxial stress `-E alpha (T - T_0) / (1 - nu)` in MPa, at T in K."""
        change = np.asarray(temperature, dtype=float) - self.stress_free_temperature
        stiffness = self.youngs_modulus + self.youngs_slope * change
        return -stiffness * self.expansion * change / (1 - (self.material.poisson or 0))

    def peak_stress(self, face1: ArrayLike, face2: ArrayLike) -> Array:
        """Return the largest tension in MPa, or 0 if there is none, for face temperatures in K."""
        return np.maximum(self.stress(np.minimum(face1, face2)), 0)

    def risk(self, face1: ArrayLike, face2: ArrayLike, criterion: str = "PIA") -> Array:
        """Return the plate's risk, by Gauss quadrature through the layers that are in tension.

        Args:
            face1: The temperature of one face, in K.
            face2: The temperature of the other face in K, which broadcasts against `face1`.
            criterion: The name of the failure criterion.

        Returns:
            The risk for each pair of temperatures.
        """
        cold, hot = np.minimum(face1, face2), np.maximum(face1, face2)
        if not (cold > 0).all():
            raise InputError("The face temperatures must be in kelvin, above 0.")
        risk = np.zeros(np.shape(cold))
        if not (loaded := cold < self.stress_free_temperature).any():
            return risk
        cold, hot = cold[loaded][:, None], hot[loaded][:, None]
        # Only the layers colder than the stress-free temperature are in tension.
        span = np.minimum(hot, self.stress_free_temperature) - cold
        share = np.divide(span, hot - cold, out=np.ones(span.shape), where=hot > cold)
        depth, weights = gauss([0, 1], 40)
        temperature = cold + span * depth
        stress = np.multiply.outer(self.stress(temperature).ravel(), [1, 1, 0, 0, 0, 0])
        layers = StressHistory.from_arrays(
            stress,
            (self.volume * share * weights).ravel(),
            temperature=temperature.ravel(),
            name="the plate",
        )
        (found,) = assess(layers, self.material, criteria=[criterion]).criteria.values()
        assert found.worst.field is not None
        risk[loaded] = found.worst.field.risk.reshape(temperature.shape).sum(axis=1)
        return risk

    def failure_probability(
        self, face1: ArrayLike, face2: ArrayLike, criterion: str = "PIA"
    ) -> Array:
        """Return `1 - exp(-risk)`. The arguments are those of `risk`."""
        return -np.expm1(-self.risk(face1, face2, criterion))

    def effective_volume(self, face1: ArrayLike, face2: ArrayLike) -> Array:
        """Return the effective volume in mm^3, for face temperatures in K.

        That volume, all at the colder face's temperature, would have the plate's PIA risk.
        """
        risk, cold = self.risk(face1, face2), np.minimum(face1, face2)
        uniform = self.risk(cold, cold)
        return self.volume * np.divide(risk, uniform, out=np.zeros(risk.shape), where=uniform > 0)

    def critical_change(self, probability: float, criterion: str = "PIA") -> float:
        """Return the uniform change of temperature that gives a failure probability.

        Args:
            probability: The failure probability, between 0 and 1.
            criterion: The name of the failure criterion.

        Returns:
            The change from the stress-free temperature in K, which is negative.

        Raises:
            InputError: If even cooling to 0 K gives a lower probability.
        """
        from scipy.optimize import brentq

        target = -math.log1p(-check_number(probability, "The probability", above=0, below=1))

        def excess(change: float) -> float:
            temperature = self.stress_free_temperature + change
            return math.log(float(self.risk(temperature, temperature, criterion)) / target + 1e-300)

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if excess(coldest := 1e-6 - self.stress_free_temperature) < 0:
                raise InputError(
                    f"Even at 0 K this plate's failure probability is below {probability:g}."
                )
            change = brentq(excess, coldest, -1e-9, xtol=1e-10)
        excess(change)  # Warns if the answer itself lies outside the material's table.
        return float(change)
