"""A test specimen whose stress field is a finite-element result."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from .._types import Array, SourceLike
from ..errors import InputError, check_choice, check_number, plausible
from ..fitting import Specimen
from ..fitting.spectrum import Spectrum
from ..materials import Material
from ..readers import open_source
from ..settings import FLAWS, ReadOptions, Settings
from ..stress import tensors
from .model import Model
from .sampling import Extremes, Sampler

_TILE = 1 << 18


def read_specimen(
    source: SourceLike,
    *,
    load: float | None = None,
    stress: float | None = None,
    flaws: str = "volume",
    symmetry: float = 1,
    criterion: str = "PIA",
    poisson: float | None = None,
    c_bar: float | None = None,
    read_options: ReadOptions | None = None,
) -> Specimen:
    """A specimen for `fit_file` and `fit_growth`, from its most loaded step.

    Its stresses are taken to be proportional to the load.

    Args:
        source: A finite-element file, or a `StressHistory`.
        load: The load on the whole specimen in that step (N). Needed to fit loads.
        stress: What a table of strengths would say of that step (MPa). By default, the largest
            principal stress in it.
        flaws: "volume", "surface" or "both".
        symmetry: The whole specimen is this many copies of the model.
        criterion: Behind the effective size, with `poisson` and `c_bar` if it needs them.
        read_options: Names, units and blocks of the file.
    """
    check_choice(flaws, "The kind of flaws", FLAWS)
    made = Specimen("finite-element", criterion=criterion, poisson=poisson, c_bar=c_bar)
    opened = open_source(source, read_options, surface=flaws != "volume", symmetry=symmetry)
    if len(opened.parts) > 1:
        raise InputError(f"{opened.name}: it has {len(opened.parts)} parts. Give one specimen.")
    sampling = "points" if "points" in opened.samplings else opened.samplings[0]
    settings = Settings(flaws=flaws, sampling=sampling, symmetry=symmetry)
    model = Model.build("PIA", Material.constant(10, 1000), settings)
    with opened.parts[0].open() as history:
        sampler = Sampler(history, model, growth=False, extremes=Extremes())
        steps = (_principal(sampler, step) for step in range(history.times.size))
        fields = max(steps, key=_peak)
        volume, is_coarse = symmetry * history.volume, history.points_per_element == 1
    if (peak := _peak(fields)) <= 0:
        raise InputError(f"{opened.name}: nothing in it is in tension. Check that it was solved.")
    nominal = peak if stress is None else check_number(stress, "The model's stress", above=0)

    spectra = []
    for kind, (principal, sizes) in fields.items():
        spectrum = Spectrum.of(principal / nominal, sizes * symmetry, made.rule(kind)[1])
        spectra.append((kind, (tuple(spectrum.stresses.tolist()), tuple(spectrum.sizes.tolist()))))
    notes: list[str | None] = [
        plausible.VOLUME.doubt(f"{opened.name}: the whole volume is", volume)
    ]
    if load or stress:  # Otherwise the stresses' unit cancels.
        notes.append(plausible.STRESS.doubt(f"{opened.name}: the largest stress is", peak))
    if stress is None and load is None:
        notes.append(
            f"The strengths are taken as the largest principal stress in {opened.name}, which is "
            f"{peak:.5g} MPa as solved. If they come from a formula, give its value for that load "
            "with --model-stress."
        )
    if is_coarse:
        notes.append(f"{opened.name} has one stress per element, so its mesh must be fine.")
    return replace(
        made,
        file=Path(opened.name).name,
        stress_per_load=load and nominal / check_number(load, "The model's load", above=0),
        spectra=tuple(spectra),
        warnings=(*opened.warnings, *filter(None, notes)),
    )


def _principal(sampler: Sampler, step: int) -> dict[str, tuple[Array, Array]]:
    """By kind of flaw, principal stresses (3 or 2, point) and the points' sizes."""
    tiles = [samples for samples, _ in sampler.tiles(slice(step, step + 1), _TILE)]
    return {
        kind: (
            np.hstack([tensors.principal(s.stress[:, 0]) for s in tiles if s.kind == kind]),
            np.hstack([s.sizes for s in tiles if s.kind == kind]),
        )
        for kind in sampler.model.kernels
    }


def _peak(fields: dict[str, tuple[Array, Array]]) -> float:
    return max(float(principal.max()) for principal, _ in fields.values())
