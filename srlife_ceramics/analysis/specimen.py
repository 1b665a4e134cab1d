"""A test specimen whose stress field is a finite-element result."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core import plausible
from ..core.errors import CodedWarning, InputError, check_choice, check_number
from ..core.settings import FLAWS, ReadOptions, Settings
from ..core.stress import tensors
from ..core.stress.history import StressHistory
from ..core.types import Array
from ..fitting import Specimen
from ..fitting.spectrum import Spectrum
from ..materials import Material
from ..readers import SourceLike, open_source
from ..readers.mesh import refined
from .convergence import converged, unconverged_warning
from .model import Model
from .sampling import Diagnostics, Sampler
from .solver_points import solver_point_warning

_TILE = 1 << 18
#: The modulus is yet to be fitted, so a mesh is integrated to convergence at each of these.
_MODULI = (5, 20, 60)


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
    """Describe a test specimen by a finite-element result, for `fit_file` and `fit_growth`.

    The most highly stressed step is used, and its stresses are taken to be proportional to the
    load. They give the specimen's effective volume or area at any Weibull modulus m. For a uniaxial
    stress, that is the integral of (stress / nominal stress)^m over the part in tension.

    Args:
        source: A finite-element file, or a `StressHistory`.
        load: The load on the whole specimen in that step, in N. It is needed to fit a table of
            breaking loads.
        stress: The nominal stress that a table of strengths would give for that step, in MPa. The
            default is the largest principal stress.
        flaws: "volume", "surface" or "both".
        symmetry: The number of copies of the model that make the whole specimen.
        criterion: The failure criterion by which the effective size is found.
        poisson: Poisson's ratio, if the criterion needs it.
        c_bar: Shetty's shear sensitivity, if the criterion needs it.
        read_options: The names, units and blocks of the file.

    Returns:
        The specimen. Its `warnings` say what may be wrong with the model.

    Raises:
        InputError: If the source has several parts, or nothing in it is in tension.

    Examples:
        A bar of 120 mm^3 has a stress of 100 MPa under a pull of 1200 N.

        >>> from srlife_ceramics import StressHistory, read_specimen
        >>> bar = StressHistory.from_arrays([[100, 0, 0, 0, 0, 0]], volumes=120)
        >>> round(read_specimen(bar, load=1200).stress_per_load, 4)
        0.0833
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
        peaks = [_peak(_principal(history, model, step)) for step in range(history.times.size)]
        step = int(np.argmax(peaks))
        peak = max(peaks[step], _peak_on_boundaries(history, model, step))
        if peak <= 0:
            raise InputError(
                f"{opened.name}: nothing in it is in tension. Check that it was solved."
            )
        models = [Model.build("PIA", Material.constant(m, peak), settings) for m in _MODULI]
        (finer,), error = converged([history], models, slice(step, step + 1))
        fields = _principal(finer, model, step)
        peak = max(peak, _peak(fields))
        rough = solver_point_warning(history, models[1], step) * (sampling == "points")
        volume, is_coarse = symmetry * history.volume, history.points_per_element == 1
    nominal = peak if stress is None else check_number(stress, "The model's stress", above=0)

    spectra = []
    for kind, (principal, sizes) in fields.items():
        spectrum = Spectrum.of(principal / nominal, sizes * symmetry, made.rule(kind)[1])
        spectra.append((kind, (tuple(spectrum.stresses.tolist()), tuple(spectrum.sizes.tolist()))))
    warnings: list[CodedWarning | None] = [
        *unconverged_warning(opened.name, error),
        *rough,
        plausible.VOLUME.unit_warning(f"{opened.name}: the whole volume is", volume),
    ]
    if load or stress:  # Otherwise the stresses' unit cancels.
        warnings.append(
            plausible.STRESS.unit_warning(f"{opened.name}: the largest stress is", peak)
        )
    if stress is None and load is None:
        text = (
            f"The strengths are taken as the largest principal stress in {opened.name}, which is "
            f"{peak:.5g} MPa as solved. If they come from a formula, give its value for that load "
            "with --model-stress."
        )
        warnings.append(CodedWarning("strength-is-model-peak", text))
    if is_coarse:
        text = (
            f"{opened.name} has one stress per element, so its mesh must be fine. Export nodal "
            "stresses, or check that a finer mesh gives the same fit."
        )
        warnings.append(CodedWarning("one-stress-per-element", text))
    return replace(
        made,
        file=Path(opened.name).name,
        stress_per_load=load and nominal / check_number(load, "The model's load", above=0),
        spectra=tuple(spectra),
        warnings=(*opened.warnings, *filter(None, warnings)),
    )


def _principal(history: StressHistory, model: Model, step: int) -> dict[str, tuple[Array, Array]]:
    """Return, by kind of flaw, the (3 or 2, point) principal stresses and the points' sizes."""
    sampler = Sampler(history, model, growth=False, diagnostics=Diagnostics())
    tiles = [samples for samples, _ in sampler.tiles(slice(step, step + 1), _TILE)]
    return {
        kind: (
            np.hstack([tensors.principal(s.stress[:, 0]) for s in tiles if s.kind == kind]),
            np.hstack([s.sizes for s in tiles if s.kind == kind]),
        )
        for kind in sampler.model.kernels
    }


def _peak_on_boundaries(history: StressHistory, model: Model, step: int) -> float:
    """Return the largest stress on the cells' corners, edges and faces, which Gauss points miss."""
    peak, interpolation = 0.0, refined.interpolation_of(history)
    for kind, region in interpolation.regions.items() if interpolation else ():
        if kind in model.kernels:
            orders, steps = region.first_orders() | 1, slice(step, step + 1)
            trial, _ = refined.trial(history, kind, orders, range(region.dimension), steps)
            alone = replace(model, kernels={kind: model.kernels[kind]})
            peak = max(peak, _peak(_principal(trial, alone, 0)))
    return peak


def _peak(fields: dict[str, tuple[Array, Array]]) -> float:
    return max(float(principal.max()) for principal, _ in fields.values())
