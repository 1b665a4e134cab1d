"""Crack-growth tests at several temperatures, and the material that they complete."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import CodedWarning, InputError, check_choice, warnings_to_json
from ..core.settings import FLAW_KINDS, check_confidence
from ..core.types import Array
from ..materials import Flaws, Material, MaterialLike, Sample, load_material
from ..materials.between import logarithmic_table
from .checks import for_each, material_warnings, unit_warnings
from .growth_fit import GrowthFit, check_trend
from .material import table, table_rows
from .resample import Resamples, check_fitted, growth_tests
from .sheet import ColumnUse
from .specimens import Specimen

_DRAWS = 4000


@dataclass(frozen=True)
class GrowthCampaign:
    """The fits of a set of crack-growth tests, by temperature.

    `fit_growth` makes one from a table, and `GrowthCampaign.of` makes one from arrays.

    Attributes:
        name: The name of the table, for messages.
        fits: The fit at each test temperature (K), the coldest first. The key is None if no
            temperature was given.
        flaws: The kind of flaw that was fitted, "volume" or "surface".
        warnings: What to know before using the fits.
        inert: The inert material. It holds these tests, but not their N and B.
        columns: How each column was read, if the tests came from a table.
    """

    name: str
    fits: dict[float | None, GrowthFit]
    flaws: str
    warnings: tuple[CodedWarning, ...]
    inert: Material
    columns: tuple[ColumnUse, ...] = ()

    @classmethod
    def of(
        cls,
        stresses: ArrayLike,
        material: MaterialLike,
        specimen: Specimen | Sequence[Specimen],
        *,
        rates: ArrayLike | None = None,
        hours: ArrayLike | None = None,
        failed: ArrayLike = True,
        temperatures: ArrayLike | None = None,
        flaws: str | None = None,
        confidence: float = 0.9,
        seed: int = 0,
        name: str = "tests",
    ) -> GrowthCampaign:
        """Fit the crack-growth constants N and B at each temperature, by maximum likelihood.

        Each array has one value for all the specimens, or one for each.

        Args:
            stresses: The strengths on ramps, or the stresses that were held, in MPa.
            material: The inert material, which gives the strength without crack growth.
            specimen: The specimen, or one for each test.
            rates: The stress rates of ramps in MPa/s. Give either these or `hours`.
            hours: The times for which the stresses were held.
            failed: False where a test was stopped, or another kind of flaw broke the specimen.
            temperatures: The test temperatures in K.
            flaws: "volume" or "surface". By default it is the first kind that the material has.
            confidence: The level of the two-sided bounds.
            seed: The seed of the simulation behind the bounds.
            name: What messages and the material call these tests.

        Returns:
            The campaign. Read its `warnings`, which are not printed.

        Raises:
            InputError: If the tests show no crack growth, or the material cannot give their inert
                strength.

        Examples:
            These strengths rise as rate**(1 / (N + 1)), with N = 20.

            >>> rates = np.repeat([0.001, 0.1, 10], 5)
            >>> strengths = np.tile([250, 280, 295, 310, 330], 3) * rates ** (1 / 21)
            >>> rod = Specimen("tension", diameter=6, span=30)
            >>> inert = Material.constant(12, 1200)
            >>> campaign = GrowthCampaign.of(strengths, inert, rod, rates=rates)
            >>> round(campaign.fit.fatigue_n)
            20
        """
        check_confidence(confidence)
        inert, values = load_material(material), np.array(stresses, dtype=float, ndmin=1)
        kind = flaws or next(iter(inert.populations))
        check_choice(kind, "The kind of flaws", FLAW_KINDS)
        if (rates is None) == (hours is None):
            raise InputError(f"{name}: give the tests' stress rates or their times, but not both.")
        pace = for_each(hours if rates is None else rates, values, "rate or time", float)
        kelvin = (
            None if temperatures is None else for_each(temperatures, values, "temperature", float)
        )
        given = np.r_[values, pace, () if kelvin is None else kelvin]
        if not (np.isfinite(given) & (given > 0)).all():
            raise InputError(f"{name}: every stress, rate, time and temperature must be positive.")
        lasted = pace if rates is None else values / pace / 3600
        broke, shapes = (
            for_each(failed, values, "flag", bool),
            for_each(specimen, values, "specimen"),
        )
        inherited = {shape: shape.inheriting(inert) for shape in shapes}
        shapes = np.array([inherited[shape] for shape in shapes])
        warnings = [
            *unit_warnings(name, values, kelvin, list(shapes)),
            *dict.fromkeys(_check_inert(inert, kind, kelvin)),
        ]

        tested = [] if kelvin is None else np.unique(kelvin).tolist()
        samples: list[Sample] = []
        for temperature, at in zip(tested or [None], table_rows(tested), strict=True):
            now = np.ones(values.shape, bool) if kelvin is None else kelvin == temperature
            for shape in dict.fromkeys(shapes[now]):
                here = now & (shapes == shape)
                sample = shape.sample(kind, at, values[here], broke[here])
                loading = "constant" if rates is None else "ramp"
                samples.append(replace(sample, hours=tuple(lasted[here].tolist()), loading=loading))
        population = replace(inert.populations[kind], growth_samples=tuple(samples))

        rng, fits = np.random.default_rng(seed), {}
        try:
            check_fitted(inert.name, kind, population, growth=False)
            resamples = Resamples.draw(kind, population, _DRAWS, rng)
        except InputError:
            resamples = None
            warnings.append(
                CodedWarning(
                    "inert-taken-as-exact",
                    f"The bounds on N and B take {inert.name} as exact, so they are too narrow. "
                    "Make that material with `fit` to include the scatter of its specimens.",
                )
            )
        for temperature, (_, tests) in zip(
            tested or [None], growth_tests(kind, population), strict=True
        ):
            opening = f"At {temperature:g} K: " if len(tested) > 1 else ""
            drawn = resamples.at(np.array(temperature or 0)) if resamples else tests
            moduli, scales = (np.broadcast_to(x, _DRAWS) for x in (drawn.modulus, drawn.scale))
            try:
                check_trend(tests)
                fits[temperature] = GrowthFit.of(tests, tests.draw(moduli, scales, rng), confidence)
            except InputError as error:
                raise InputError(f"{name}: {opening}{error}") from error
            warnings += [warning.prefixed(opening) for warning in fits[temperature].doubts()]
        warnings += _sizing_warnings(population, kind)
        return cls(name, fits, kind, tuple(warnings), inert.with_flaws(kind, population))

    @property
    def fit(self) -> GrowthFit:
        """The fit at the lowest test temperature."""
        return next(iter(self.fits.values()))

    def material(self) -> Material:
        """Return the inert material with N and B. It keeps the tests, for confidence bounds.

        Between test temperatures, N and ln B are linear.
        """
        rows = table_rows([temperature for temperature in self.fits if temperature])
        fits = self.fits.values()
        flaws = replace(
            self.inert.populations[self.flaws],
            fatigue_n=table(rows, [found.fatigue_n for found in fits]),
            fatigue_b=logarithmic_table(table(rows, [found.fatigue_b for found in fits])),
        )
        source = f"N and B from {sum(found.n for found in fits)} specimens in {self.name}."
        return replace(
            self.inert.with_flaws(self.flaws, flaws),
            source=f"{self.inert.source} {source}".strip(),
            caveats=tuple(dict.fromkeys((*self.inert.caveats, *material_warnings(self.warnings)))),
            path=None,
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `fit-growth --json` prints."""
        groups = [{"temperature": t, **found.to_dict()} for t, found in self.fits.items()]
        return {
            "format": 1,
            **groups[0],
            "loading": "ramp" if self.fit.tests.is_ramp else "constant",
            "flaws": self.flaws,
            "material": self.inert.name,
            "specimen": dict(self.fit.tests.runs[0].specimen.pairs()),
            "groups": groups,
            "columns": [use._asdict() for use in self.columns],
            **warnings_to_json((*self.warnings, *self.inert.caveats)),
        }


def _sizing_warnings(flaws: Flaws, kind: str) -> Iterator[CodedWarning]:
    """Warn of effective sizes that bias B: those that were given, or found by different rules."""
    inert, grown = (
        [Specimen.of_sample(sample, kind) for sample in samples]
        for samples in (flaws.samples, flaws.growth_samples)
    )
    if any(specimen.kind == "given" for specimen in grown):
        yield CodedWarning(
            "size-taken-as-uniform",
            "The effective volume or area was taken as evenly stressed, which biases B. "
            "Describe the specimen with --specimen or --specimen-file to avoid that.",
        )
    for name, flag, what in (
        ("criterion", "--criterion", "criteria"),
        ("poisson", "--poisson", "Poisson's ratios"),
        ("c_bar", "--c-bar", "Shetty's constants"),
    ):
        before, now = (
            {getattr(s, name) for s in each if name == "criterion" or s.needs(name, kind)} - {None}
            for each in (inert, grown)
        )
        if before and now - before:
            yield CodedWarning(
                "sized-differently",
                f"The inert and the crack-growth specimens were sized by different {what}, "
                f"{min(before)} and {min(now - before)}, which biases B. Leave out {flag} to "
                "use the material's.",
            )


def _check_inert(material: Material, kind: str, kelvin: Array | None) -> Iterator[CodedWarning]:
    """Refuse a material that cannot give these tests' inert strength, and yield its warnings."""
    if (flaws := material.populations.get(kind)) is None:
        raise InputError(f"Material {material.name} has no {kind}-flaw parameters. See --flaws.")
    if "threshold" in flaws.tables():
        raise InputError(
            f"Material {material.name} has a threshold. Fit crack growth with one that has none."
        )
    yield from material.warnings([kind], ())
    if len(material.populations) > 1 and material.volume is not material.surface:
        warning = f"Crack growth was fitted for the {kind} flaws alone (see --flaws)."
        if any(other.can_grow for other in material.populations.values() if other is not flaws):
            warning += " A file keeps N and B only at the temperatures where both kinds have them."
        yield CodedWarning("growth-for-one-kind", warning)
    tables = flaws.tables(growth=False).values()
    if kelvin is None:
        if not all(each.is_constant for each in tables):
            raise InputError(
                f"Material {material.name} depends on temperature. Give the tests' --temperature."
            )
        yield CodedWarning(
            "no-test-temperature",
            "No test temperature was given, so N and B apply at every temperature.",
        )
        return
    for grid in {each.temperatures for each in tables} - {()}:
        if kelvin.max() > grid[-1] + 1e-3:
            raise InputError(
                f"Material {material.name} ends at {grid[-1]:g} K, but tests were at "
                f"{kelvin.max():g} K. Fit the inert strength there too, or, if it does not depend "
                "on temperature, fit it with --temperature-column none."
            )
        if kelvin.min() < grid[0] - 1e-3:
            yield CodedWarning(
                "below-material-table",
                f"Tests at {kelvin.min():g} K are below the inert material's table, which "
                f"starts at {grid[0]:g} K. Its first values were held.",
            )
