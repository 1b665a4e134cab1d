"""One kind of flaw at several test temperatures, and whether those may be pooled."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Array
from ..errors import InputError
from . import weibull
from .estimate import FEWEST_FAILURES, Fit, fit


@dataclass(frozen=True)
class Population:
    """The fits for one kind of flaw."""

    pooled: Fit
    #: By test temperature in kelvin; empty if none was given.
    groups: dict[float, Fit]
    #: Of the likelihood-ratio test that all groups share one distribution. None for one group.
    pooling_p_value: float | None

    @property
    def may_pool(self) -> bool | None:
        return None if self.pooling_p_value is None else self.pooling_p_value >= 0.05


def fit_population(
    values: Array, failed: Array, heat: Array | None, confidence: float, seed: int
) -> Population:
    pooled = fit(values, failed, confidence=confidence, seed=seed)
    groups = {}
    for temperature in [] if heat is None else np.unique(heat).tolist():
        here = heat == temperature
        if failed[here].sum() < FEWEST_FAILURES:
            raise InputError(
                f"At {temperature:g} K there are {failed[here].sum()} failures, and a fit needs "
                f"{FEWEST_FAILURES}. Write nominal test temperatures, or give one --temperature "
                "for all."
            )
        groups[temperature] = (
            pooled
            if here.all()
            else fit(values[here], failed[here], confidence=confidence, seed=seed)
        )
    return Population(
        pooled, groups, _pooling_p_value(groups.values(), seed) if len(groups) > 1 else None
    )


def _pooling_p_value(fits: Iterable[Fit], seed: int) -> float:
    """Rank the likelihood ratio among simulated ones: chi-square is too strict for few bars."""
    samples, patterns = zip(*(weibull.in_order(f.strengths, f.failed) for f in fits), strict=True)

    def best(strengths: Array, failed: Array) -> Array:
        return weibull.log_likelihood(
            strengths, failed, *weibull.maximum_likelihood(strengths, failed)
        )

    def ratio(groups: Any) -> Array:
        return sum(map(best, groups, patterns)) - best(np.hstack(groups), np.hstack(patterns))

    rng = np.random.default_rng(seed)
    simulated = ratio([weibull.simulate(pattern, 1999, rng) for pattern in patterns])
    return float((1 + np.sum(simulated >= ratio(samples))) / (1 + simulated.size))
