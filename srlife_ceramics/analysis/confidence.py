"""Confidence bounds on the worst tube's risk, from the specimens behind a fitted material.

Each resample has its own modulus and scale at each tested temperature. The scale only multiplies
the risk, and the logarithm of the risk is smooth in the modulus. So a tube is assessed at a few
moduli, its risk is gathered at a ladder of temperatures, and every resample is read off that.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from .._types import Array
from ..errors import InputError
from ..fitting.specimens import Specimen
from ..fitting.weibull import draw_parameters, maximum_likelihood
from ..history import StressHistory
from ..materials import Flaws, Table
from ..materials.model import MAX_MODULUS, MIN_MODULUS
from ..result import Bounds
from ..risk.instant import LOG_CEILING
from ..risk.moduli import lobatto
from .model import Model
from .part import instant_densities, risk_only
from .runner import Runner
from .sampling import Extremes

RESAMPLES = 4000
_MODULI = 6
_STEPS_BETWEEN_GROUPS = 24


@dataclass(frozen=True)
class _Resamples:
    """One kind of flaw's resampled parameters, and the assessments that stand in for them all."""

    #: The material's own rows, and (resample, row) values there.
    rows: Array
    modulus: Array
    scale: Array
    #: The moduli assessed at, with one model each, all at the scale `reference`.
    nodes: Array
    models: list[Model]
    reference: float

    @cached_property
    def ladder(self) -> Array:
        steps = [np.linspace(a, b, _STEPS_BETWEEN_GROUPS + 1)[1:] for a, b in pairwise(self.rows)]
        return np.concatenate([self.rows[:1], *steps])

    def risks(self, gathered: Array) -> Array:
        """(criterion, resample) from one step's risks by (node, criterion, rung)."""
        total = np.zeros((gathered.shape[1], RESAMPLES))
        for rung in np.flatnonzero(gathered.any(axis=(0, 1))):
            mix = np.array(
                [np.interp(self.ladder[rung], self.rows, unit) for unit in np.eye(self.rows.size)]
            )
            m, here = self.modulus @ mix, gathered[..., rung]
            weights = np.linalg.solve(self._basis(self.nodes), self._basis(m))
            log = np.tensordot(np.log(here + 1e-300), weights, axes=(0, 0))
            log -= m * np.log(self.scale @ mix / self.reference)
            total += np.exp(np.clip(log, -LOG_CEILING, LOG_CEILING)) * (
                here.min(axis=0)[..., None] > 0
            )
        return total

    def _basis(self, m: Array) -> Array:
        """ln(risk) is m ln(peak stress) plus the logarithm of an effective size."""
        ratio = m / self.nodes[_MODULI // 2]
        return np.stack([ratio, *(np.log(ratio) ** power for power in range(_MODULI - 1))])


def check_possible(model: Model) -> None:
    for kind, flaws in model.populations.items():
        if not flaws.samples or "threshold" in flaws.tables():
            raise InputError(
                f"Material {model.material.name} holds no specimens for its {kind} flaws, which "
                "confidence bounds need. Make it with `srlife-ceramics fit FILE --output FILE.xml`."
            )
        if len(flaws.samples) > 1 and model.settings.service_time is not None:
            raise InputError(
                "Confidence bounds at a service time need one fit for all temperatures. "
                "Make the material with `fit --pool`, or leave the service time out."
            )
        for sample in flaws.samples:
            m, strength = maximum_likelihood(np.array(sample.strengths), np.array(sample.failed))
            stated = [table.at(sample.temperatures[0]) for table in (flaws.modulus, flaws.scale)]
            scale = Specimen.from_pairs(sample.specimen).scale(strength, stated[0], kind)
            if not (0.6 < stated[0] / m < 1.001 and np.isclose(scale, stated[1], rtol=1e-3)):
                raise InputError(
                    f"Material {model.material.name}: its {kind}-flaw tables are no longer the fit "
                    "of its specimens, so those give no bounds for it. Make it again with `fit`."
                )


def confidence_bounds(runner: Runner, model: Model, level: float) -> dict[str, Bounds]:
    rng = np.random.default_rng(int(model.settings.seed))
    resamples = [_resample(model, kind, flaws, rng) for kind, flaws in model.populations.items()]
    worst = np.zeros((len(model.names), RESAMPLES))
    for risks in runner.map(partial(_resampled_risks, resamples=resamples)):
        np.maximum(worst, risks, out=worst)
    low, high = np.quantile(worst, [(1 - level) / 2, (1 + level) / 2], axis=1).tolist()
    return dict(zip(model.names, map(Bounds, low, high), strict=True))


def _resample(model: Model, kind: str, flaws: Flaws, rng: np.random.Generator) -> _Resamples:
    samples = sorted(flaws.samples, key=lambda sample: sample.temperatures)
    moduli, scales = [], []
    for sample in samples:
        m, strength = draw_parameters(
            np.array(sample.strengths), np.array(sample.failed), RESAMPLES, rng
        )
        moduli.append(np.clip(m, MIN_MODULUS, MAX_MODULUS - 1))
        scales.append(Specimen.from_pairs(sample.specimen).scale(strength, moduli[-1], kind))
    modulus, reference = np.column_stack(moduli), max(flaws.scale.values)
    nodes = np.exp(
        lobatto(np.log(modulus.min()), np.log(max(modulus.max(), 1.1 * modulus.min())), _MODULI)
    )
    nodes = np.clip(nodes, MIN_MODULUS, MAX_MODULUS - 0.5)
    models = []
    for node in nodes.tolist():
        uniform = replace(flaws, modulus=Table((node,)), scale=Table((reference,)))
        material = replace(model.material, **{kind: uniform})  # type: ignore[arg-type]
        models.append(replace(model, kernels={kind: model.kernels[kind]}, material=material))
    rows = np.array([sample.temperatures[0] for sample in samples])
    return _Resamples(rows, modulus, np.column_stack(scales), nodes, models, reference)


def _resampled_risks(history: StressHistory, _: Extremes, resamples: list[_Resamples]) -> Array:
    """(criterion, resample): the tube's risk, each resample at its own worst instant."""
    worst = np.zeros(())
    for by_kind in zip(*(_gathered(history, each) for each in resamples), strict=True):
        for step in range(by_kind[0].shape[2]):
            risks = (each.risks(g[:, :, step]) for each, g in zip(resamples, by_kind, strict=True))
            worst = np.maximum(worst, sum(risks))
    return worst


def _gathered(history: StressHistory, resamples: _Resamples) -> Iterator[Array]:
    """For each run of steps, risk by (node, criterion, step, rung). A service life is one step."""
    models, ladder = resamples.models, resamples.ladder
    if models[0].settings.service_time is not None:
        yield np.stack([risk_only(history, model, Extremes()) for model in models])[..., None, None]
        return
    for runs in zip(
        *(instant_densities(history, model, Extremes()) for model in models), strict=True
    ):
        steps = runs[0][0]
        gathered = np.zeros(
            (len(models), len(models[0].names), steps.stop - steps.start, ladder.size)
        )
        for by_rung, (_, tiles) in zip(gathered, runs, strict=True):
            for samples, density in tiles:
                if ladder.size == 1:
                    by_rung[..., 0] += density @ samples.sizes
                    continue
                assert samples.temperature is not None
                place = np.interp(samples.temperature, ladder, np.arange(ladder.size))
                below = np.minimum(place.astype(int), ladder.size - 2)
                slot = below + ladder.size * np.arange(len(place))[:, None]
                for target, risk in zip(by_rung, density * samples.sizes, strict=True):
                    for index, share in ((slot, 1 + below - place), (slot + 1, place - below)):
                        target += np.bincount(
                            index.ravel(), (risk * share).ravel(), target.size
                        ).reshape(target.shape)
        yield gathered
