"""A test campaign: fits by flaw origin and temperature, and the material that they make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import UNCODED, CodedWarning, InputError, check_choice, warnings_to_json
from ..core.settings import FLAW_KINDS
from ..materials import Material
from ..materials.model import constant_table
from .checks import assign_origins, fit_warnings, for_each, material_warnings, unit_warnings
from .estimate import Fit
from .material import tabulate
from .population import Population, fit_population
from .sheet import ColumnUse
from .specimens import Specimen
from .weibull import SIGNIFICANT


@dataclass(frozen=True)
class Campaign:
    """The Weibull fits of a set of strength tests, by kind of flaw, temperature and group.

    `fit_file` makes one from a table, and `Campaign.of` makes one from arrays.

    Attributes:
        name: The name of the table, for messages.
        populations: The fits for "volume" and "surface" flaws. The kind asked for comes first.
        specimen: The specimen, or the first of several. It is None if none was described.
        warnings: What to know before using the fits.
        caveats: The warnings and assumptions that a material made from the fits keeps.
        groups: Each group's own campaign, by its label.
        groups_p_value: Below 0.05 if the groups differ by more than temperature and size explain.
        columns: How each column was read, if the strengths came from a table.
    """

    name: str
    populations: dict[str, Population]
    specimen: Specimen | None
    warnings: tuple[CodedWarning, ...]
    caveats: tuple[CodedWarning, ...]
    groups: dict[str, Campaign] = field(default_factory=dict)
    groups_p_value: float | None = None
    columns: tuple[ColumnUse, ...] = ()

    @classmethod
    def of(
        cls,
        strengths: ArrayLike,
        *,
        origins: ArrayLike | None = None,
        temperatures: ArrayLike | None = None,
        specimen: Specimen | Sequence[Specimen] | None = None,
        groups: Sequence[str] | None = None,
        flaws: str | None = None,
        unknown: str = "censor",
        confidence: float = 0.9,
        seed: int = 0,
        name: str = "strengths",
    ) -> Campaign:
        """Fit each kind of flaw, with the other specimens censored, at each temperature and pooled.

        Args:
            strengths: The peak stresses in MPa, with shape (specimen,).
            origins: "volume", "surface", "unknown" or "survived" for each specimen. Without them,
                all count as `flaws`. A survivor is always censored.
            temperatures: In K, one for all or one for each specimen.
            specimen: One for all, or one for each strength. Several sizes share one likelihood.
            groups: A label for each specimen. Each group is then also fitted on its own.
            flaws: The kind of flaw to report first. By default it is the commoner origin.
            unknown: "censor" censors an unknown origin in both fits. "nearest" gives it the origin
                of the nearest strength.
            confidence: The level of the two-sided bounds.
            seed: The seed of the simulations behind the bounds and the p-values.
            name: What messages and the material call these tests.

        Returns:
            The campaign. Read its `warnings`, which are not printed.

        Raises:
            InputError: If the first kind of flaw cannot be fitted at every temperature.

        Examples:
            >>> bar = Specimen("four-point", width=4, depth=3, span=40, inner_span=20)
            >>> campaign = Campaign.of([312, 345, 361, 378, 390, 402, 415, 433], specimen=bar)
            >>> round(campaign.fit.modulus)
            12
            >>> campaign.material(poisson=0.16).poisson
            0.16
        """
        check_choice(flaws or "volume", "The kind of flaws", FLAW_KINDS)
        check_choice(unknown, "The treatment of unknown origins", ("censor", "nearest"))
        values = np.asarray(strengths, dtype=float)
        kelvin = (
            None if temperatures is None else for_each(temperatures, values, "temperature", float)
        )
        if kelvin is not None and not (np.isfinite(kelvin) & (kelvin > 0)).all():
            raise InputError(f"{name}: every test temperature must be above 0 K. Check their unit.")
        shapes = for_each(specimen, values, "specimen")
        peers = list(zip(shapes.flat, for_each(kelvin, values, "temperature").flat, strict=True))
        labels, caveats = assign_origins(values, origins, peers, flaws or "volume", unknown)
        first = flaws or max(FLAW_KINDS, key=lambda kind: np.sum(labels == kind))
        several = list(shapes) if len(set(shapes.flat)) > 1 else None
        populations = {}
        for kind in dict.fromkeys([first, *(kind for kind in FLAW_KINDS if kind in labels)]):
            try:
                populations[kind] = fit_population(
                    values, labels == kind, kelvin, several, kind, confidence, seed
                )
            except InputError as error:
                where = name if origins is None else f"{name}, {kind} flaws"
                if kind == first:
                    raise InputError(f"{where}: {error}") from error
                caveats.append(
                    CodedWarning("flaws-not-fitted", f"The {kind} flaws were not fitted. {error}")
                )
        warnings = unit_warnings(name, values, kelvin, list(shapes))
        for kind, population in populations.items():
            warnings += fit_warnings(kind if origins is not None else "", population)
        pooling = [
            CodedWarning(
                "temperatures-differ",
                f"The {kind if origins is not None else 'strength'} fits differ with "
                f"temperature (p = {population.pooling_p_value:.2g}): do not pool them.",
            )
            for kind, population in populations.items()
            if population.may_pool is False
        ]
        shown = caveats if origins is not None else []
        whole = cls(
            name, populations, shapes[0], (*shown, *warnings, *pooling), (*caveats, *warnings)
        )
        if groups is None:
            return whole
        tags, alone, warnings = for_each(groups, values, "group", str), {}, []
        for tag in dict.fromkeys(tags.tolist()):
            here = tags == tag
            try:
                alone[tag] = cls.of(
                    values[here],
                    origins=None if origins is None else labels[here],
                    temperatures=None if kelvin is None else kelvin[here],
                    specimen=list(shapes[here]),
                    flaws=first,
                    confidence=confidence,
                    seed=seed,
                    name=f"group {tag}",
                )
            except InputError as error:
                warnings.append(CodedWarning("group-not-fitted", f"Not fitted on its own: {error}"))
        p_value = populations[first].p_value(tags, seed)
        if p_value is not None and p_value < SIGNIFICANT:
            warnings.append(
                CodedWarning(
                    "groups-differ",
                    f"The groups {', '.join(np.unique(tags)[:12])} differ (p = {p_value:.2g}), so "
                    "one fit does not describe them all. Choose one with --where COLUMN=VALUE.",
                )
            )
        return replace(whole.warned(warnings), groups=alone, groups_p_value=p_value)

    def warned(self, notes: Sequence[str]) -> Campaign:
        """Return a copy with more warnings, which a material made from it also keeps."""
        warnings = [CodedWarning(getattr(text, "code", UNCODED), text) for text in notes]
        return replace(
            self,
            warnings=(*warnings, *self.warnings),
            caveats=(*material_warnings(warnings), *self.caveats),
        )

    @property
    def fit(self) -> Fit:
        """The fit of the first kind of flaw, over all temperatures."""
        return next(iter(self.populations.values())).pooled

    def specimen_of(self, found: Fit) -> Specimen | None:
        """Return the specimen to which the strengths of one of the fits refer."""
        return found.series[0].batch.specimen if found.series else self.specimen

    def material(
        self,
        *,
        pool: bool = False,
        unbiased: bool = False,
        three_parameter: bool = False,
        poisson: float | None = None,
        c_bar: float | None = None,
        fatigue_n: float | None = None,
        fatigue_b: float | None = None,
    ) -> Material:
        """Return the material that these fits describe, with a row for each test temperature.

        What was neither measured nor given here stays absent.

        Args:
            pool: Use one fit for all temperatures, and accept groups that differ.
            unbiased: Use the bias-corrected modulus.
            three_parameter: Fit a threshold stress too.
            poisson: Poisson's ratio.
            c_bar: Shetty's constant.
            fatigue_n: The crack-growth exponent N, for the first kind of flaw.
            fatigue_b: The crack-growth constant B in MPa^2 h, which must come with N.

        Returns:
            A material for `assess` and `write_material`. It keeps the specimens, for bounds.

        Raises:
            InputError: If no specimen was described, the groups differ and `pool` is False, or
                the arguments contradict each other or the specimen.
        """
        if self.specimen is None:
            raise InputError(
                "A material needs the specimen's size. Give --specimen and its dimensions, or "
                "--effective-volume or --effective-area."
            )
        if (fatigue_n is None) != (fatigue_b is None):
            raise InputError(
                "Give both crack-growth values, --fatigue-n and --fatigue-b, or neither."
            )
        if unbiased and three_parameter:
            raise InputError("The bias correction is for two parameters. Leave out --unbiased.")
        if (self.groups_p_value or 1) < SIGNIFICANT and not pool:
            raise InputError(
                f"{self.name}: its groups differ (p = {self.groups_p_value:.2g}), so they are not "
                "one material. Choose one with --where COLUMN=VALUE, or give --pool."
            )
        caveats, flaws = list(self.caveats), {}
        for kind, population in self.populations.items():
            flaws[kind], warnings = tabulate(
                kind, population, self.specimen, pool, unbiased, three_parameter
            )
            caveats += warnings
            if pool and population.may_pool is False:
                caveats.append(
                    CodedWarning(
                        "temperatures-pooled",
                        f"The {kind}-flaw fits were pooled though they differ with temperature (p "
                        f"= {population.pooling_p_value:.2g}).",
                    )
                )
        first = next(iter(self.populations))
        flaws[first] = replace(
            flaws[first], fatigue_n=constant_table(fatigue_n), fatigue_b=constant_table(fatigue_b)
        )
        if not self.populations[first].groups:
            caveats.append(
                CodedWarning(
                    "no-test-temperature",
                    "The test temperature was not given, so the fit is applied at every "
                    "temperature.",
                )
            )
        how = ", bias-corrected," * unbiased + ", with a threshold," * three_parameter
        shapes = [each.batch.specimen for each in self.fit.series] or [self.specimen]
        return Material(
            self.name,
            flaws.get("volume"),
            flaws.get("surface"),
            _constant("poisson", poisson, shapes),
            _constant("c_bar", c_bar, shapes),
            f"Maximum-likelihood fit{how} of {self.fit.n} specimens in {self.name}.",
            tuple(caveats),
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `fit --json` prints."""
        return {
            "format": 1,
            **self._fit_dict(next(iter(self.populations)), self.fit),
            "flaws": next(iter(self.populations)),
            "specimen": self.specimen and dict(self.specimen.pairs()),
            "populations": {
                kind: {
                    **self._fit_dict(kind, population.pooled),
                    "pooling_p_value": population.pooling_p_value,
                    "may_pool": population.may_pool,
                    "groups": [
                        {"temperature": t, **self._fit_dict(kind, f)}
                        for t, f in population.groups.items()
                    ],
                }
                for kind, population in self.populations.items()
            },
            "groups": {label: group.to_dict() for label, group in self.groups.items()},
            "groups_p_value": self.groups_p_value,
            "columns": [use._asdict() for use in self.columns],
            **warnings_to_json(self.warnings),
        }

    def _fit_dict(self, kind: str, found: Fit) -> dict[str, Any]:
        if (specimen := self.specimen_of(found)) is None:
            return found.to_dict()
        return found.to_dict() | {
            "effective_size": specimen.effective_size(found.modulus, kind),
            "scale": specimen.scale(found.characteristic_strength, found.modulus, kind),
        }


def _constant(name: str, given: float | None, specimens: Sequence[Specimen]) -> float | None:
    """Return the material's constant, which must equal any that an effective size used."""
    values = {given, *(getattr(specimen, name) for specimen in specimens)} - {None}
    if len(values) > 1:
        raise InputError(f"The specimen and the material differ in {name}. Give both one value.")
    return next(iter(values), None)
