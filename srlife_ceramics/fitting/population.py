"""The fits of one kind of flaw at several test temperatures, and whether they may be pooled."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from . import weibull
from .estimate import Fit
from .series import fit_series
from .specimens import Specimen
from .weibull import FEWEST_FAILURES, SIGNIFICANT


@dataclass(frozen=True)
class Population:
    """The fits for one kind of flaw.

    Attributes:
        pooled: The fit of all temperatures together.
        groups: The fit at each test temperature (K). It is empty if none was given.
        pooling_p_value: The p-value of the hypothesis that strength does not depend on
            temperature, or None if there are fewer than two temperatures.
        risks: Each specimen's risk at its strength, by the fit at its own temperature. If nothing
            else bears on strength, these all come from one distribution.
    """

    pooled: Fit
    groups: dict[float, Fit]
    pooling_p_value: float | None
    risks: Array = field(default_factory=lambda: np.empty(0), compare=False, repr=False)

    @property
    def may_pool(self) -> bool | None:
        """Whether one fit suits all temperatures, or None if there are fewer than two."""
        return None if self.pooling_p_value is None else self.pooling_p_value >= SIGNIFICANT

    def p_value(self, labels: Array, seed: int) -> float | None:
        """Return the p-value that labelled groups differ only by their temperatures and sizes."""
        return _pooling_p_value(self.risks, self.pooled.failed, labels, seed)


def fit_population(
    values: Array,
    failed: Array,
    kelvin: Array | None,
    specimens: Sequence[Specimen] | None,
    flaws: str,
    confidence: float,
    seed: int,
) -> Population:
    """Fit the strengths (MPa) at each test temperature, and all together.

    `specimens` has one for each strength, or is None if they are all alike.
    """
    pooled = fit_series(values, failed, specimens, flaws, confidence, seed)
    groups, risks = {}, _risks(pooled)
    for temperature in [] if kelvin is None else np.unique(kelvin).tolist():
        here = kelvin == temperature
        if failed[here].sum() < FEWEST_FAILURES:
            raise InputError(
                f"At {temperature:g} K there are {failed[here].sum()} failures, and a fit needs "
                f"{FEWEST_FAILURES}. Write nominal test temperatures, or give one --temperature "
                "for all."
            )
        own = specimens and [specimens[i] for i in np.flatnonzero(here)]
        groups[temperature] = (
            pooled
            if here.all()
            else fit_series(values[here], failed[here], own, flaws, confidence, seed)
        )
        risks[here] = _risks(groups[temperature])
    p_value = None if kelvin is None else _pooling_p_value(pooled.strengths, failed, kelvin, seed)
    return Population(pooled, groups, p_value, risks)


def _risks(found: Fit) -> Array:
    return np.maximum((found.strengths / found.characteristic_strength) ** found.modulus, 1e-150)


def _pooling_p_value(values: Array, failed: Array, labels: Array, seed: int) -> float | None:
    """Return the p-value that the labelled groups share one Weibull distribution.

    The likelihood ratio is ranked among simulated ones, since the chi-square approximation
    rejects too often for small samples.
    """
    chosen = (labels == label for label in np.unique(labels))
    groups = [
        weibull.in_order(values[here], failed[here])
        for here in chosen
        if np.unique(values[here & failed]).size > 1
    ]
    if len(groups) < 2:
        return None
    samples, patterns = zip(*groups, strict=True)

    def ratio(strengths: Sequence[Array]) -> Array:
        together = weibull.best_log_likelihood(np.hstack(strengths), np.hstack(patterns))
        return sum(map(weibull.best_log_likelihood, strengths, patterns)) - together

    rng = np.random.default_rng(seed)
    simulated = ratio([weibull.simulate(pattern, 1999, rng) for pattern in patterns])
    return weibull.rank(ratio(samples), simulated)
