"""Turning fits into the tables of a material."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.errors import CodedWarning
from ..materials import Flaws, Table
from ..materials.between import refined, scale_table
from ..materials.model import ANY_TEMPERATURE
from .joint import Batch
from .population import Population
from .specimens import Specimen
from .spectrum import Spectrum
from .threshold import ThresholdLaw, excess_size, material_law
from .weibull import SIGNIFICANT

#: For each fit, the temperatures (K) of the table's rows that hold it.
Rows = Sequence[tuple[float, ...]]
#: A fit at one temperature is tabulated this many kelvin to either side, as srlife needs two rows.
_HALF_ROW = 5.0


def table_rows(tested: Sequence[float]) -> list[tuple[float, ...]]:
    """Return the temperatures (K) of each fit's rows. With none tested, one fit holds at all."""
    if len(tested) == 1:
        return [(max(tested[0] - _HALF_ROW, tested[0] / 2), tested[0] + _HALF_ROW)]
    return [(temperature,) for temperature in tested] or [ANY_TEMPERATURE]


def table(rows: Rows, values: Iterable[float]) -> Table:
    """Return a table that has each value at the temperatures of its rows."""
    pairs = [(float(value), t) for at, value in zip(rows, values, strict=True) for t in at]
    return Table(*zip(*pairs, strict=True))


def tabulate(
    kind: str,
    population: Population,
    specimen: Specimen,
    pool: bool,
    unbiased: bool,
    three_parameter: bool,
) -> tuple[Flaws, list[CodedWarning]]:
    """Return the tables of one kind of flaw, and the warnings that go with them.

    Between test temperatures, the characteristic strength of the first fit's specimen is linear.
    """
    tested = list(population.groups)
    rows, fits = table_rows(tested), list(population.groups.values()) or [population.pooled]
    if pool and len(tested) > 1:
        rows, fits = [(tested[0], tested[-1])], [population.pooled]
    batches = [
        [each.batch for each in found.series] or [Batch(specimen, found.strengths, found.failed)]
        for found in fits
    ]
    samples = tuple(
        batch.specimen.sample(kind, at, batch.strengths, batch.failed)
        for at, several in zip(rows, batches, strict=True)
        for batch in several
    )
    first = batches[0][0].specimen
    if three_parameter:
        laws = [material_law(several, kind) for several in batches]
        flaws = _with_threshold(rows, laws, first.spectrum(kind))
        return replace(flaws, samples=samples), _threshold_warnings(kind, laws, first)
    moduli = [found.unbiased_modulus if unbiased else found.modulus for found in fits]
    scales = [
        float(several[0].specimen.scale(found.characteristic_strength, m, kind))
        for several, found, m in zip(batches, fits, moduli, strict=True)
    ]
    modulus, size = table(rows, moduli), partial(first.effective_size, flaws=kind)
    return Flaws(modulus, scale_table(modulus, table(rows, scales), size), samples=samples), []


def _with_threshold(rows: Rows, laws: Sequence[ThresholdLaw], spectrum: Spectrum) -> Flaws:
    """Return tables in which m, the threshold and the specimen's strength are linear."""
    from scipy.optimize import brentq

    def scale_for(strength: float, m: float, threshold: float) -> float:
        return strength * float(excess_size(spectrum, 1.0, m, threshold / strength)) ** (1 / m)

    def strength_of(law: ThresholdLaw) -> float:
        m, scale, threshold, _ = law
        limits = math.log(scale) - 30, math.log(scale) + 30
        return math.exp(brentq(lambda x: scale_for(math.exp(x), m, threshold) - scale, *limits))

    modulus, scale, threshold, _ = (table(rows, values) for values in zip(*laws, strict=True))
    linear = table(rows, list(map(strength_of, laws))), modulus, threshold
    scale = refined(
        scale,
        lambda t: scale_for(*(float(each.at(np.array(t))) for each in linear)),
        max(modulus.values),
    )
    return Flaws(modulus, scale, threshold if any(threshold.values) else None)


def _threshold_warnings(
    kind: str, laws: Sequence[ThresholdLaw], specimen: Specimen
) -> list[CodedWarning]:
    found = [law for law in laws if law.threshold]
    if not found:
        return [
            CodedWarning(
                "no-threshold-found",
                f"The best {kind}-flaw threshold is 0, so the material has none.",
            )
        ]
    # Zero is the edge of the threshold's range, which halves the chi-square tail (Self and Liang).
    p_value = max(math.erfc(np.sqrt(max(law.gain, 0))) / 2 for law in found)
    warning = (
        f"The fitted {kind}-flaw threshold of up to {max(law.threshold for law in found):.4g} MPa "
        "makes every lower stress riskless, which broken specimens cannot show."
    )
    if p_value >= SIGNIFICANT:
        warning += f" They fit about as well with none (p = {p_value:.2g})."
    if specimen.kind == "given":
        warning += " The specimen's effective size was taken as evenly stressed."
    return [CodedWarning("fitted-threshold", warning)]
