"""Checks of a campaign: unknown fracture origins, mistaken units and poor fits."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..core import plausible
from ..core.errors import CodedWarning, InputError
from ..core.settings import FLAW_KINDS
from ..core.types import Array
from .population import Population
from .specimens import Specimen
from .weibull import SIGNIFICANT

#: The code of a warning about one command, which a material does not repeat.
NO_EFFECT = "no-effect"


def no_effect(flag: str, reason: str) -> CodedWarning:
    """Return the warning that a flag changed nothing in this run."""
    return CodedWarning(NO_EFFECT, f"{flag} has no effect, as {reason}.")


def material_warnings(warnings: Iterable[CodedWarning]) -> tuple[CodedWarning, ...]:
    """Return the warnings that a material keeps, which are all but those about unused flags."""
    return tuple(warning for warning in warnings if getattr(warning, "code", None) != NO_EFFECT)


def origins_not_recorded(flaws: str) -> CodedWarning:
    """Return the warning that every fracture is taken to be from one kind of flaw."""
    return CodedWarning(
        "origins-not-recorded",
        f"Fracture origins were not recorded; all are taken as {flaws} flaws.",
    )


def for_each(given: object, strengths: Array, what: str, dtype: type = object) -> Array:
    """Return `given` with one entry for each strength. `what` names it in a refusal."""
    try:
        return np.broadcast_to(np.array(given, dtype=dtype), strengths.shape)
    except ValueError as error:
        raise InputError(f"Give one {what} for all the strengths, or one for each.") from error


def assign_origins(
    values: Array, origins: ArrayLike | None, tests: Sequence[object], flaws: str, unknown: str
) -> tuple[Array, list[CodedWarning]]:
    """Return each specimen's fracture origin, and warnings about those that were not known.

    `tests` identifies each specimen's design and temperature. An unknown origin is copied only
    from a specimen that was tested in the same way, since other strengths are not comparable.
    """
    if origins is None:
        return np.full(values.shape, flaws), [origins_not_recorded(flaws)]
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
            CodedWarning(
                "origins-censored",
                f"{opening}. Those specimens count as unbroken (censored) for both kinds of flaw, "
                "which is optimistic. Give --unknown nearest to count them as failures.",
            )
        ]
    for i in np.flatnonzero(lost):
        alike = np.array([test == tests[i] for test in tests])
        peers = np.flatnonzero(np.isin(labels, FLAW_KINDS) & ~lost & alike)
        if peers.size:
            labels[i] = labels[peers[np.abs(values[peers] - values[i]).argmin()]]
    return labels, [
        CodedWarning(
            "origins-assigned", f"{opening} and were given the origin of the nearest strength."
        )
    ]


def unit_warnings(
    name: str, strengths: Array, kelvin: Array | None, specimens: Sequence[Specimen | None]
) -> list[CodedWarning]:
    """Warn of strengths, temperatures and dimensions that seem to be in another unit."""
    cure = "If so, state the unit: in the heading, or with --unit."
    median = float(np.median(strengths))
    warnings = [plausible.STRENGTH.unit_warning(f"{name}: the median strength is", median, cure)]
    if kelvin is not None:
        warnings.append(
            plausible.TEMPERATURE.unit_warning(f"{name}: a test temperature is", kelvin.min())
        )
    warnings += [warning for each in dict.fromkeys(specimens) if each for warning in each.doubts()]
    return [warning for warning in dict.fromkeys(warnings) if warning]


def fit_warnings(kind: str, population: Population) -> Iterator[CodedWarning]:
    """Warn of a poor fit, unmarked survivors, outliers, or a size effect that is not Weibull's."""
    by_heat = {f"At {t:g} K": found for t, found in population.groups.items()}
    for where, found in by_heat.items() if len(by_heat) > 1 else [("", population.pooled)]:
        label = ", ".join(filter(None, (where, kind and f"{kind} flaws")))
        opening = f"{label[0].upper()}{label[1:]}: " if label else ""
        if found.p_value < SIGNIFICANT:
            yield CodedWarning(
                "not-weibull",
                f"{opening}The strengths do not look Weibull (p = {found.p_value:.2g}). Look "
                "for a second kind of flaw.",
            )
        values, counts = np.unique(found.strengths[found.failed], return_counts=True)
        if counts[-1] >= 3 and counts[-1] > 2 * counts[:-1].max(initial=0):
            yield CodedWarning(
                "unmarked-survivors",
                f"{opening}{counts[-1]} specimens share the highest strength, {values[-1]:g} "
                "MPa, and were taken as broken. If the test stopped there, m is too high: "
                "mark them as survivors (see --survival-column).",
            )
        if found.outliers:
            listing = ", ".join(f"{x:g}" for x in found.strengths[list(found.outliers)][:10])
            yield CodedWarning(
                "outliers", f"{opening}Possible outliers, kept in the fit: {listing} MPa."
            )
        if (found.scaling_p_value or 1) < SIGNIFICANT:
            yield CodedWarning(
                "size-scaling-fails",
                f"{opening}The strengths do not scale with size as one population's would (p = "
                f"{found.scaling_p_value:.2g}), so they cannot be trusted to scale to a part. "
                "Check the kind of flaws, the dimensions and the criterion.",
            )
