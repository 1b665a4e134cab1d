"""The fit of several sizes or fixtures, each beside what the others predict for it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.types import Array
from . import weibull
from .estimate import Fit, SeriesFit, checked, fit
from .joint import Batch, Estimate, JointLikelihood
from .specimens import Specimen, labels
from .weibull import FEWEST_FAILURES

_DRAWS = 4000


def fit_series(
    values: Array,
    failed: Array,
    specimens: Sequence[Specimen] | None,
    flaws: str,
    confidence: float,
    seed: int,
) -> Fit:
    """Fit all the strengths (MPa) together, scaled to the first one's specimen.

    `specimens` has one for each strength, or is None if they are all alike.
    """
    if specimens is None:
        return fit(values, failed, confidence=confidence, seed=seed)
    checked(values, failed)
    kinds, each = list(dict.fromkeys(specimens)), np.array(specimens)
    batches = [Batch.of(kind, values[each == kind], failed[each == kind]) for kind in kinds]
    if len(kinds) == 1:
        found = fit(values, failed, confidence=confidence, seed=seed)
        law = Estimate(found.modulus, found.characteristic_strength)
        return replace(found, series=(SeriesFit(kinds[0].kind, batches[0], law, law, None),))

    joint, rng = JointLikelihood(batches, flaws), np.random.default_rng(seed)
    m, strength, _ = joint.estimate_for(kinds[0])
    scaled = [
        specimen.predict(value, kinds[0], m, flaws)
        for specimen, value in zip(specimens, values, strict=True)
    ]
    draws = joint.draw_parameters(_DRAWS, rng)
    m_bounds, strength_bounds = weibull.bounds(draws, confidence)
    series = tuple(
        SeriesFit(
            label,
            batch,
            joint.estimate_for(batch.specimen),
            _estimate(batch, [batch], flaws),
            _estimate(batch, [other for other in batches if other is not batch], flaws),
        )
        for label, batch in zip(labels(kinds), batches, strict=True)
    )
    alone = JointLikelihood([each.batch for each in series if each.alone], flaws)
    return replace(
        fit(np.array(scaled), failed, confidence=confidence, seed=seed),
        modulus=m,
        characteristic_strength=strength,
        unbiased_modulus=float(1 / np.mean(1 / draws[0])),
        modulus_bounds=m_bounds,
        strength_bounds=strength_bounds,
        three_parameter=None,
        series=series,
        scaling_p_value=alone.scaling_p_value(rng) if len(alone.batches) > 1 else None,
    )


def _estimate(batch: Batch, evidence: Sequence[Batch], flaws: str) -> Estimate | None:
    """Return what the fit of `evidence` gives for the specimen of `batch`, if there is a fit."""
    failures = np.concatenate([each.strengths[each.failed] for each in evidence])
    if failures.size < FEWEST_FAILURES or not np.ptp(failures):
        return None
    return JointLikelihood(evidence, flaws).estimate_for(batch.specimen)
