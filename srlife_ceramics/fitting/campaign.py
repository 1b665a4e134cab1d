"""A test campaign: fits by flaw origin and temperature, and the material that they make."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array
from ..errors import InputError, check_choice
from ..materials import Material
from ..materials.model import constant_table
from ..settings import FLAW_KINDS
from .estimate import Fit
from .material import tabulate
from .population import Population, fit_population
from .specimens import Specimen


@dataclass(frozen=True)
class Campaign:
    """What `fit_file` returns. Build one from arrays with `Campaign.of`."""

    name: str
    #: By kind of flaw, the one asked for first.
    populations: dict[str, Population]
    specimen: Specimen | None
    warnings: tuple[str, ...]
    #: Assumptions that a material made from this carries with it.
    caveats: tuple[str, ...]

    @classmethod
    def of(
        cls,
        strengths: ArrayLike,
        *,
        origins: ArrayLike | None = None,
        temperatures: ArrayLike | None = None,
        specimen: Specimen | None = None,
        flaws: str | None = None,
        unknown: str = "censor",
        confidence: float = 0.9,
        seed: int = 0,
        name: str = "strengths",
    ) -> Campaign:
        """Fit each kind of flaw with the others censored, at each temperature (K) and pooled.

        `origins` are "volume", "surface", "unknown" or "survived"; without them all count as
        `flaws`. An unknown origin is censored in both fits, or with unknown="nearest" takes that
        of the nearest strength. A survivor is always censored.
        """
        check_choice(flaws or "volume", "The kind of flaws", FLAW_KINDS)
        check_choice(unknown, "The treatment of unknown origins", ("censor", "nearest"))
        values = np.asarray(strengths, dtype=float)
        heat = (
            None
            if temperatures is None
            else np.broadcast_to(np.asarray(temperatures, dtype=float), values.shape)
        )
        if heat is not None and not (np.isfinite(heat) & (heat > 0)).all():
            raise InputError(f"{name}: every test temperature must be above 0 K. Check their unit.")
        labels, caveats = _origins(values, origins, heat, flaws or "volume", unknown)
        first = flaws or max(FLAW_KINDS, key=lambda kind: np.sum(labels == kind))
        populations, notes = {}, []
        for kind in sorted(FLAW_KINDS, key=lambda kind: kind != first):
            if kind != first and kind not in labels:
                continue
            try:
                populations[kind] = fit_population(values, labels == kind, heat, confidence, seed)
            except InputError as error:
                where = name if origins is None else f"{name}, {kind} flaws"
                if kind == first:
                    raise InputError(f"{where}: {error}") from error
                caveats.append(f"The {kind} flaws were not fitted. {error}")
        for kind, population in populations.items():
            notes += _doubts(kind if origins is not None else "", population)
        shown = caveats if origins is not None else []
        return cls(name, populations, specimen, (*shown, *notes), tuple(caveats))

    @property
    def fit(self) -> Fit:
        """The first kind of flaw, over all temperatures."""
        return next(iter(self.populations.values())).pooled

    def material(
        self,
        *,
        pool: bool = False,
        unbiased: bool = False,
        poisson: float | None = None,
        c_bar: float | None = None,
        fatigue_n: float | None = None,
        fatigue_b: float | None = None,
    ) -> Material:
        """The material, with a row for each temperature unless `pool`. Nothing else is filled in.

        `unbiased` uses the bias-corrected modulus. N and B go to the first kind of flaw.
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
        caveats, flaws = list(self.caveats), {}
        growth = constant_table(fatigue_n), constant_table(fatigue_b)
        for kind, population in self.populations.items():
            flaws[kind] = tabulate(kind, population, self.specimen, pool, unbiased, growth)
            growth = None, None
            if pool and population.may_pool is False:
                caveats.append(
                    f"The {kind}-flaw fits were pooled though they differ with temperature (p = "
                    f"{population.pooling_p_value:.2g})."
                )
        if not next(iter(self.populations.values())).groups:
            caveats.append(
                "The test temperature was not given, so the fit is applied at every temperature."
            )
        source = (
            f"Maximum-likelihood fit{', bias-corrected,' * unbiased} of {self.fit.n} specimens in "
            f"{self.name}."
        )
        return Material(
            self.name,
            flaws.get("volume"),
            flaws.get("surface"),
            poisson,
            c_bar,
            source,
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
            "warnings": list(self.warnings),
        }

    def _fit_dict(self, kind: str, found: Fit) -> dict[str, Any]:
        if self.specimen is None:
            return found.to_dict()
        return found.to_dict() | {
            "effective_size": self.specimen.effective_size(found.modulus, kind),
            "scale": self.specimen.scale(found.characteristic_strength, found.modulus, kind),
        }


def _origins(
    values: Array, origins: ArrayLike | None, heat: Array | None, flaws: str, unknown: str
) -> tuple[Array, list[str]]:
    if origins is None:
        return np.full(values.shape, flaws), [
            f"Fracture origins were not recorded; all are taken as {flaws} flaws."
        ]
    labels = np.array(origins, dtype=object)
    if labels.shape != values.shape or not set(labels) <= {*FLAW_KINDS, "unknown", "survived"}:
        raise InputError(
            'Give each strength an origin of "volume", "surface", "unknown" or "survived".'
        )
    lost = labels == "unknown"
    if not lost.any():
        return labels, []
    opening = f"{lost.sum()} of {lost.size} fracture origins are unknown"
    if unknown == "censor":
        return labels, [
            f"{opening} and are censored in both fits, which is optimistic; --unknown nearest "
            "counts them."
        ]
    for i in np.flatnonzero(lost):
        peers = np.flatnonzero(
            np.isin(labels, FLAW_KINDS) & ~lost & (True if heat is None else heat == heat[i])
        )
        if peers.size:
            labels[i] = labels[peers[np.abs(values[peers] - values[i]).argmin()]]
    return labels, [f"{opening} and were given the origin of the nearest strength."]


def _doubts(kind: str, population: Population) -> list[str]:
    notes = []
    fits = (
        {f"At {t:g} K": f for t, f in population.groups.items()}
        if len(population.groups) > 1
        else {"": population.pooled}
    )
    for where, found in fits.items():
        label = ", ".join(filter(None, (where, kind and f"{kind} flaws")))
        opening = f"{label[0].upper()}{label[1:]}: " if label else ""
        if found.p_value < 0.05:
            notes.append(
                f"{opening}The strengths do not look Weibull (p = {found.p_value:.2g}). Look for a "
                "second kind of flaw."
            )
        if found.outliers:
            listing = ", ".join(f"{x:g}" for x in found.strengths[list(found.outliers)][:10])
            notes.append(f"{opening}Possible outliers, kept in the fit: {listing} MPa.")
    if population.may_pool is False:
        notes.append(
            f"The {kind or 'strength'} fits differ with temperature (p = "
            f"{population.pooling_p_value:.2g}): do not pool them."
        )
    return notes
