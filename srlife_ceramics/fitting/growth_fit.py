"""The fit of crack-growth tests at one temperature: N and B, their bounds, and their warnings."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.types import Array
from . import weibull
from .growth import EXPONENTS, GrowthTests
from .weibull import FEWEST_FAILURES, SIGNIFICANT

#: Rates, and stresses, that are within these ratios count as one.
_SAME_RATE, _SAME_STRESS = 2.0, 1.02
#: This many failures within this ratio of the longest time are probably run-outs.
_MANY_TIES, _SAME_TIME = 3, 1.005
#: Below this s**2 tau / B, strength has under 80% of its full slope against rate.
_PLATEAU = 4.0


class Regression(NamedTuple):
    """The standards' straight line through the failures, on logarithmic axes.

    On ramps, strength = D * rate**(1 / (N + 1)), in MPa and MPa/s (ASTM C1368). At constant
    stress, time = D * stress**-N, in seconds and MPa (ASTM C1576).
    """

    fatigue_n: float
    standard_error: float
    log10_d: float
    #: The material's B for this line, in MPa^2 h.
    fatigue_b: float


@dataclass(frozen=True, eq=False)
class GrowthFit:
    """The maximum-likelihood fit of crack-growth tests at one temperature.

    Attributes:
        tests: The tests, and the inert parameters that the fit used.
        fatigue_n: The crack-growth exponent N.
        fatigue_b: The crack-growth constant B of the material (not of the specimen), in MPa^2 h.
        confidence: The level of the two-sided bounds.
        n_bounds: The lower and upper bounds on N.
        b_bounds: The lower and upper bounds on B, in MPa^2 h.
        regression: The standard's straight line, or None if the failures alone give none.
    """

    tests: GrowthTests
    fatigue_n: float
    fatigue_b: float
    confidence: float
    n_bounds: tuple[float, float]
    b_bounds: tuple[float, float]
    regression: Regression | None

    @classmethod
    def of(cls, tests: GrowthTests, draws: tuple[Array, Array], confidence: float) -> GrowthFit:
        """Return the fit of `tests`, with bounds from resampled values of N and B."""
        n_bounds, b_bounds = weibull.bounds(draws, confidence)
        return cls(tests, *tests.best, confidence, n_bounds, b_bounds, _regression(tests))

    @property
    def n(self) -> int:
        """The number of specimens, including the censored ones."""
        return self.tests.failed.size

    @property
    def failures(self) -> int:
        """The number of specimens that are not censored."""
        return int(self.tests.failed.sum())

    def median_stress(self, series: int, pace: Array) -> Array:
        """Return the stress that breaks half of the specimens of one series.

        Args:
            series: The index of the series in `tests.runs`.
            pace: Stress rates in MPa/s for ramps, or else times in hours, with shape (n,).

        Returns:
            The median strength or held stress in MPa, with shape (n,).
        """
        from scipy.optimize import brentq

        tests, specimen = self.tests, self.tests.runs[series].specimen

        def miss(log: float, pace: float) -> float:
            stress = np.exp([log])
            hours = stress / (3600 * pace) if tests.is_ramp else np.array([pace])
            return tests.risk(specimen, stress, hours).item() - math.log(2)

        top = math.log(self.inert_median(series)) + 0.1
        return np.exp([brentq(miss, top - 40, top, args=(each,)) for each in pace])

    def inert_median(self, series: int) -> float:
        """Return the median strength (MPa) of one series' specimens without crack growth."""
        tests, specimen = self.tests, self.tests.runs[series].specimen
        strength = specimen.characteristic_strength(tests.scale, tests.modulus, tests.flaws)
        return strength * math.log(2) ** (1 / tests.modulus)

    def doubts(self) -> list[CodedWarning]:
        """Return warnings of an inert plateau, unmarked run-outs, odd scatter or a vague N."""
        tests, warnings = self.tests, []
        if tests.is_ramp:
            rates = tests.stresses / (3600 * tests.hours)
            growth = tests.stresses**2 * tests.hours / ((self.fatigue_n + 1) * self.fatigue_b)
            levels = _levels(rates, _SAME_RATE)
            flat = [rates[at].min() for at in levels if np.median(growth[at]) < _PLATEAU]
            if flat:
                warnings.append(
                    CodedWarning(
                        "inert-plateau",
                        f"From {min(flat):.3g} MPa/s up, the strengths reach the inert plateau: "
                        "the tests are too fast for cracks to grow much. The fitted N allows for "
                        "that, but the N of the ASTM regression is too high.",
                    )
                )
        else:
            warnings += _hold_warnings(tests)
        risks = np.concatenate([tests.risk(*runs[:3]) for runs in tests.runs])
        # By the model these risks are Weibull with a modulus of 1, known to about 0.8 / sqrt(n).
        ratio = float(weibull.maximum_likelihood(np.maximum(risks, 1e-150), tests.failed)[0])
        if abs(math.log(ratio)) > 0.3 + 2 / math.sqrt(self.failures):
            warnings.append(
                CodedWarning(
                    "scatter-differs",
                    f"The tests scatter as a Weibull modulus of {ratio * tests.modulus:.3g} would, "
                    f"but the inert material has {tests.modulus:.3g}. They may be of other flaws, "
                    "or other specimens, and N and B are then wrong.",
                )
            )
        if self.n_bounds[1] > 2 * self.fatigue_n:
            warnings.append(
                CodedWarning(
                    "exponent-poorly-known",
                    "N is poorly known: from {:.3g} to {:.3g}. Test more specimens, over a wider "
                    "range of times.".format(*self.n_bounds),
                )
            )
        return warnings

    def to_dict(self) -> dict[str, Any]:
        """Return the fit's figures as they stand in the output of `fit-growth --json`."""
        return {
            "fatigue_n": self.fatigue_n,
            "fatigue_b": self.fatigue_b,
            "n": self.n,
            "failures": self.failures,
            "confidence": self.confidence,
            "fatigue_n_bounds": self.n_bounds,
            "fatigue_b_bounds": self.b_bounds,
            "regression": self.regression and self.regression._asdict(),
            "inert": {"modulus": self.tests.modulus, "scale": self.tests.scale},
        }


def check_trend(tests: GrowthTests) -> None:
    """Refuse tests in which a straight-line fit shows no significant crack growth."""
    from scipy.stats import linregress

    if tests.failed.sum() < FEWEST_FAILURES:
        raise InputError(
            f"There are {tests.failed.sum()} failures, and a fit needs {FEWEST_FAILURES}."
        )
    what, other = ("stress rate", "rates") if tests.is_ramp else ("stress", "stresses")
    x, y = tests.log_coordinates()
    if np.ptp(x) < math.log(_SAME_RATE if tests.is_ramp else _SAME_STRESS):
        raise InputError(
            f"All the tests are at one {what}, which cannot give N. Test at several {other}."
            + " If the loads were then held, give --time-column." * tests.is_ramp
        )
    line = linregress(x, y, alternative="greater" if tests.is_ramp else "less")
    if not line.pvalue < SIGNIFICANT:
        trend = "strengths do not fall with a slower rate"
        raise InputError(
            f"The {trend if tests.is_ramp else 'times do not fall with a higher stress'} (p = "
            f"{line.pvalue:.2g}), so the tests show no crack growth to fit. Check the columns, or "
            f"test more specimens over a wider range of {other}."
        )


def _hold_warnings(tests: GrowthTests) -> Iterator[CodedWarning]:
    """Warn of held stresses that look like strengths, and of failures that look like run-outs.

    Those failures share the longest time, among all tests or at one stress.
    """
    levels = _levels(tests.stresses, _SAME_STRESS)
    if len(levels) > max(tests.failed.size / 6, 8):
        yield CodedWarning(
            "stresses-taken-as-held",
            "The stresses were taken as held constant, though few specimens share one. If "
            "they are strengths on a ramp, give the table a column of stress rates.",
        )
    tied = np.zeros(tests.failed.shape, bool)
    for level in (np.arange(tied.size), *levels):
        broke = level[tests.failed[level]]
        last = broke[tests.hours[broke] * _SAME_TIME >= tests.hours[broke].max(initial=0)]
        tied[last] |= last.size >= _MANY_TIES
    if tied.any():
        times = dict.fromkeys(f"{float(f'{hours:.3g}'):g}" for hours in np.sort(tests.hours[tied]))
        yield CodedWarning(
            "unmarked-run-outs",
            f"{tied.sum()} tests share the longest time, {' or '.join(times)} h, and were taken as "
            "failures. If they are run-outs, N and B are wrong: mark them in a column, or give the "
            "time column and that time as it is written, with --survival-column COLUMN=TIME.",
        )


def _regression(tests: GrowthTests) -> Regression | None:
    """Return the standard's straight line, or None if it gives no N within `EXPONENTS`."""
    from scipy.stats import linregress

    x, y = (axis[tests.failed] for axis in tests.log_coordinates())
    if np.ptp(x) < math.log(_SAME_STRESS) or not (line := linregress(x, y)).slope:
        return None
    if tests.is_ramp:
        n, error = 1 / line.slope - 1, line.stderr / line.slope**2
        log_stress, log_time = y.mean(), y.mean() - x.mean() - math.log(abs(n + 1))
    else:
        n, error, log_stress, log_time = -line.slope, line.stderr, x.mean(), y.mean()
    if not EXPONENTS[0] < n < EXPONENTS[1]:
        return None
    # Far from the plateau, growth weights the specimen with the exponent m N / (N - 2), and the
    # mean of ln(risk) at failure is minus Euler's constant.
    m = tests.modulus
    size = tests.runs[0].specimen.effective_size(m * n / (n - 2), tests.flaws)
    inert = math.log(tests.scale) - (math.log(size) + np.euler_gamma) / m
    log_b = n * log_stress + log_time - math.log(3600) - (n - 2) * inert
    return Regression(float(n), float(error), line.intercept / math.log(10), math.exp(log_b))


def _levels(values: Array, ratio: float) -> list[Array]:
    """Return the indices in groups, within each of which the values span at most `ratio`."""
    left, levels = np.argsort(values), []
    while left.size:
        levels.append(left[values[left] <= ratio * values[left[0]]])
        left = left[levels[-1].size :]
    return levels
