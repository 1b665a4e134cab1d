"""A test campaign: fits by flaw origin and temperature, and the material that they make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import CodedWarning, InputError, check_choice, warnings_to_json
from ..materials import Material
from ..materials.model import constant_table
from ..settings import FLAW_KINDS
from .checks import assign_origins, fit_warnings, for_each, material_warnings, unit_warnings
from .estimate import Fit
from .material import tabulate
from .population import Population, fit_population
from .sheet import ColumnUse
from .specimens import Specimen
from .weibull import SIGNIFICANT


@dataclass(frozen=True)
class Campaign:
    """What `fit_file` returns. Build one from arrays with `Campaign.of`."""

    name: str
    #: By kind of flaw, the one asked for first.
    populations: dict[str, Population]
    #: With several sizes or fixtures, the first.
    specimen: Specimen | None
    warnings: tuple[CodedWarning, ...]
    #: The warnings and assumptions that a material made from this carries with it.
    caveats: tuple[CodedWarning, ...]
    #: By label, each group fitted on its own.
    groups: dict[str, Campaign] = field(default_factory=dict)
    #: Small if the groups differ by more than their temperatures and sizes explain.
    groups_p_value: float | None = None
    #: How each column that was used was taken, if the strengths came from a table.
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
        """Fit each kind of flaw with the others censored, at each temperature (K) and pooled.

        `origins` are "volume", "surface", "unknown" or "survived"; without them all count as
        `flaws`. An unknown origin is censored in both fits, or with unknown="nearest" takes that
        of the nearest strength. A survivor is always censored. With a specimen for each strength,
        all sizes share one likelihood. With a label for each, every group is also fitted alone.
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
        for kind in sorted(FLAW_KINDS, key=lambda kind: kind != first):
            if kind != first and kind not in labels:
                continue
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
        pooling = []
        for kind, population in populations.items():
            warnings += fit_warnings(kind if origins is not None else "", population)
            if population.may_pool is False:
                pooling.append(
                    CodedWarning(
                        "temperatures-differ",
                        f"The {kind if origins is not None else 'strength'} fits differ with "
                        f"temperature (p = {population.pooling_p_value:.2g}): do not pool them.",
                    )
                )
        shown = caveats if origins is not None else []
        whole = cls(
            name, populations, shapes[0], (*shown, *warnings, *pooling), (*caveats, *warnings)
        )
        if groups is None:
            return whole
        fit = partial(cls.of, flaws=first, confidence=confidence, seed=seed)
        tags, alone, warnings = for_each(groups, values, "group", str), {}, []
        for tag in dict.fromkeys(tags.tolist()):
            here = tags == tag
            try:
                alone[tag] = fit(
                    values[here],
                    origins=None if origins is None else labels[here],
                    temperatures=None if kelvin is None else kelvin[here],
                    specimen=list(shapes[here]),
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
                    "the fit of them all together is of no one population.",
                )
            )
        return replace(whole.warned(warnings), groups=alone, groups_p_value=p_value)

    def warned(self, warnings: Sequence[CodedWarning]) -> Campaign:
        """The same with more warnings, which a material made from it repeats."""
        return replace(
            self,
            warnings=(*warnings, *self.warnings),
            caveats=(*material_warnings(warnings), *self.caveats),
        )

    @property
    def fit(self) -> Fit:
        """The first kind of flaw, over all temperatures."""
        return next(iter(self.populations.values())).pooled

    def specimen_of(self, found: Fit) -> Specimen | None:
        """The specimen whose strength one of the fits gives."""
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
        """The material, with a row for each temperature unless `pool`. Nothing else is filled in.

        `unbiased` uses the bias-corrected modulus, and `three_parameter` fits a threshold too. N
        and B go to the first kind of flaw. Groups that differ make a material only with `pool`.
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
        growth = constant_table(fatigue_n), constant_table(fatigue_b)
        for kind, population in self.populations.items():
            made, warnings = tabulate(
                kind, population, self.specimen, pool, unbiased, three_parameter
            )
            flaws[kind] = replace(made, fatigue_n=growth[0], fatigue_b=growth[1])
            caveats += warnings
            growth = None, None
            if pool and population.may_pool is False:
                caveats.append(
                    CodedWarning(
                        "temperatures-pooled",
                        f"The {kind}-flaw fits were pooled though they differ with temperature (p "
                        f"= {population.pooling_p_value:.2g}).",
                    )
                )
        if not next(iter(self.populations.values())).groups:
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
        """The object that `fit --json` prints."""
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
    """A constant that went into an effective size must be the material's too."""
    values = {given, *(getattr(specimen, name) for specimen in specimens)} - {None}
    if len(values) > 1:
        raise InputError(f"The specimen and the material differ in {name}. Give both one value.")
    return next(iter(values), None)
