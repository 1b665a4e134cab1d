"""A solved input, its summary, and the checks that solve its worst tubes again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...core.errors import CodedWarning
from ...core.settings import FLAWS
from ...core.settings.declare import part_of
from ...core.settings.solving import Solving
from ...core.stress.history import StressHistory
from ...core.stress.sampled_tube import SampledTube
from ...core.types import Array, Progress
from ...materials import Material
from ...readers import Source
from ...receiver.parts import SolvedPart
from ...receiver.problem import Problem
from ...receiver.record import library_name
from ...thermoelastic.heating import absorbed_power
from ...thermoelastic.receiver import FlowPath
from ...thermoelastic.solution import Solution
from ...thermoelastic.tube import SolvedTube
from ...thermoelastic.warnings import first_of_each_code
from ..model import Model
from ..part import risk_only, worst_instant
from ..request import Request
from ..result import CriterionResult, PathResult, Solved
from ..runner import Runner
from ..sampling import Diagnostics

#: The worst tube is solved again on grids this much finer, and may change by this much.
_FINER, _GRID_TOLERANCE = 1.5, 0.005
_PROFILE_HEIGHTS, _MOST_PLOTTED = 22, 200


@dataclass(frozen=True, eq=False)
class SolvedInput:
    """A problem with its solutions, and those as a source of stress histories."""

    problem: Problem
    solutions: list[Solution]
    source: Source
    #: The loads of a proof test that was given as a file.
    proof: Problem | None = None

    @classmethod
    def of(
        cls,
        problem: Problem,
        modulus: float,
        hold: bool,
        progress: Progress | None = None,
        samples: dict[str, SampledTube] | None = None,
    ) -> SolvedInput:
        """Solve `problem`, at sample points that suit the Weibull `modulus` or at `samples`."""
        solutions, warnings = problem.solve(modulus, hold, progress, samples)
        parts = [SolvedPart(tube) for solution in solutions for tube in solution.tubes]
        place = problem.receivers[0].place
        source = Source(place, parts, True, problem.path, warnings, ("points",), problem.inputs)
        return cls(problem, solutions, source)

    @cached_property
    def maxima(self) -> dict[str, float]:
        """The highest value of each figure that can be limited. Two of them need a flow path."""
        tubes, streams = self.tubes.values(), self.solutions[0].streams.values()
        found = {
            "inlet_pressure": [stream.inlet_pressure.max() for stream in streams],
            "speed": [stream.speed.max() for stream in streams],
            "bow": [tube.max_bow for tube in tubes],
            "temperature": [tube.hottest.max() for tube in tubes],
        }
        return {key: float(max(values)) for key, values in found.items() if values}

    def at_same_points(self, proof: Problem, hold: bool) -> Source:
        """Solve a proof test, and return its stresses at the sample points of these tubes."""
        samples = {name: tube.grids.samples for name, tube in self.tubes.items()}
        return SolvedInput.of(proof, self.solutions[0].setup.modulus, hold, None, samples).source

    @property
    def tubes(self) -> dict[str, SolvedTube]:
        """Every solved tube, by its name."""
        return {tube.name: tube for solution in self.solutions for tube in solution.tubes}


def solve_inputs(request: Request, material: Material) -> tuple[SolvedInput, Source | None]:
    """Solve the input, and any proof file at the same sample points."""
    asked = part_of(request, Solving)
    name = None if request.material is None else library_name(material)
    # The sample points suit the highest Weibull modulus of the flaws that are assessed.
    chosen = filter(None, map(material.populations.get, FLAWS[request.flaws]))
    modulus = max((max(each.modulus.values) for each in chosen), default=1.0)
    problem = Problem.load(request.source, asked, name)
    solved = SolvedInput.of(problem, modulus, request.hold_temperature, request.progress)
    if request.proof is None:
        return solved, None
    proof = Problem.load(request.proof, asked, name or problem.material or "SiC")
    return replace(solved, proof=proof), solved.at_same_points(proof, request.hold_temperature)


def summarise(
    runner: Runner,
    model: Model,
    found: dict[str, CriterionResult],
    solved: SolvedInput,
    request: Request,
) -> tuple[Solved, list[CodedWarning]]:
    """Return the solver's part of the result, and the warnings about its worst tubes."""
    tubes, problem, first = solved.tubes, solved.problem, solved.solutions[0]
    # What is met on a variant of a tube is no finding about the receiver.
    on_variants = partial(_worst_tube_variants, replace(runner, diagnostics={}), model, found)
    closed, finer = {}, {}
    if problem.choices.ends == "open":
        closed = on_variants(lambda name, _: tubes[name].with_closed_ends(), risk_only)
    if request.mesh_check:
        finer = on_variants(lambda name, step: tubes[name].refined(_FINER, step), _instant)
    errors = {
        name: float(risk / own - 1)
        for name, risk in finer.items()
        if (own := found[name].worst.risk_history.max()) > 1e-30
    }
    stiffnesses = sorted({p.stiffness for each in problem.receivers for p in each.panels.values()})
    choices = problem.describe() | {
        "manifold": " or ".join(
            {0.0: "none", np.inf: "rigid"}.get(k, f"{k:g} N/mm") for k in stiffnesses
        ),
        "transient": any(each.setup.timeline.is_transient for each in solved.solutions),
    }
    times = problem.design.flux.times if problem.design else np.unique(first.receiver.times)
    summary = Solved(
        choices,
        {name: float(tube.hottest.max()) for name, tube in tubes.items()},
        {path.name: _path(first, path, times) for path in first.receiver.paths},
        closed,
        errors,
        **_design_figures(problem),
        maxima=solved.maxima,
        **_flow_figures(problem, first, times),
        max_bow={name: tube.max_bow for name, tube in tubes.items()},
        max_clip_force={name: tube.max_clip_force for name, tube in tubes.items()},
        max_compression={name: tube.max_compression for name, tube in tubes.items()},
    )
    coarse = _grid_warning(errors, request.criteria is not None)
    return summary, coarse + first_of_each_code(_rising_risk_warnings(found, tubes))


def _rising_risk_warnings(
    found: dict[str, CriterionResult], tubes: dict[str, SolvedTube]
) -> Iterator[CodedWarning]:
    """Warn, by each criterion, if the data end before the worst tube's risk has peaked."""
    for result in found.values():
        timeline, risks = tubes[result.worst_tube].setup.timeline, result.worst.risk_history
        if timeline.follows[-1] and risks[-1] > 1.002 * risks[:-1].max():
            yield CodedWarning(
                "risk-still-rising",
                f"The data end at {timeline.times[-1]:g} h in a transient, while the risk of tube "
                f"{result.worst_tube} is still rising. Add later times, so that its peak is seen.",
            )


def _worst_tube_variants(
    runner: Runner,
    model: Model,
    found: dict[str, CriterionResult],
    vary: Callable[[str, int], SolvedTube],
    task: Callable[..., Array],
) -> dict[str, float]:
    """Return each criterion's risk on a variant of its worst tube, `vary(tube, worst_step)`."""
    cases = defaultdict(list)
    for name, result in found.items():
        cases[result.worst_tube, int(result.worst.risk_history.argmax())].append(name)
    work = [
        (SolvedPart(vary(*case)), partial(task, model=model.narrowed(names, hold_temperature=True)))
        for case, names in cases.items()
    ]
    risks: dict[str, float] = {}
    for names, answer in zip(cases.values(), runner.run(work), strict=True):
        risks |= dict(zip(names, answer.tolist(), strict=True))
    return {name: risks[name] for name in found}


def _instant(history: StressHistory, diagnostics: Diagnostics, model: Model) -> Array:
    return worst_instant(history, model, diagnostics, fields=False)[0][:, -1]


def _grid_warning(errors: dict[str, float], were_named: bool) -> list[CodedWarning]:
    """Return a warning if finer grids change the risk by too much.

    CSE's risk lies on the edge of the cutoff, where it converges slowly. Every output says so, and
    it gets a warning only if CSE was asked for by name.
    """
    allowed = {True: 0.1 if were_named else np.inf, False: _GRID_TOLERANCE}
    failed = [
        f"{name} {error:+.1%}"
        for name, error in errors.items()
        if abs(error) > allowed[name.startswith("CSE")]
    ]
    text = f"Finer grids change the worst tube's risk ({', '.join(failed)}). Give --refine 3."
    return [CodedWarning("coarse-solver-grid", text)] * bool(failed)


def _design_figures(problem: Problem) -> dict[str, Any]:
    """Return a design's keys, its flux and the light that it absorbs, as `Solved` holds them."""
    if not (design := problem.design):
        return {}
    keys = {key: "rigid" if x == np.inf else x for key, x in design.keys.items() if x is not None}
    return {
        "design": keys
        | {"tube.support": problem.choices.support, "tube.ends": problem.choices.ends},
        "flux": design.flux_table(),
        "light": {"coverage": design.coverage, "absorbed_power": design.absorbed().tolist()},
    }


def _flow_figures(problem: Problem, solution: Solution, times: Array) -> dict[str, Any]:
    """Return the speed, the pressures, the powers and the efficiency, as `Solved` holds them."""
    if not (streams := solution.streams.values()):
        return {}
    inlet, drop, net, pump = (
        np.transpose([np.interp(times, each.times, getattr(each, name)) for each in streams])
        for name in ("inlet_pressure", "drop", "net_power", "pump_power")
    )
    incident = absorbed_power(solution.receiver.banks, times)
    if design := problem.design:
        incident /= design.coverage * design.keys["surface.absorptance"]
    figures = {
        "inlet_pressure": inlet,
        "pressure_drop": drop,
        "net_power": net.sum(axis=1),
        "pump_power": pump.sum(axis=1),
        "efficiency": np.ma.masked_where(incident <= 1, net.sum(axis=1) / np.maximum(incident, 1)),
    }
    hours = [str(time) for time in times.tolist()]
    by_time = {key: dict(zip(hours, x.tolist(), strict=True)) for key, x in figures.items()}
    return by_time | {"max_speed_m_s": float(max(each.speed.max() for each in streams))}


def _path(solution: Solution, path: FlowPath, times: Array) -> PathResult:
    receiver, stream = solution.receiver, solution.streams[path.name]
    distances, fluids, walls, start = [], [], [], 0.0
    for name, rises in zip(path.panels, path.rises, strict=True):
        banks = receiver.panels[name].banks
        shares = np.linspace(0, 1, _PROFILE_HEIGHTS if times.size <= _MOST_PLOTTED else 2)
        along = shares if rises else shares[::-1]
        fluid = [b.inner.fluid.at(times, along * b.geometry.height) for b in banks if b.inner.fluid]
        weights = np.concatenate([bank.multipliers for bank in banks])
        fluids.append(np.average(np.concatenate(fluid), axis=0, weights=weights))
        hottest = [
            solution.profiles[b.names].at(times, along * b.geometry.height)[0] for b in banks
        ]
        walls.append(np.max(hottest, axis=0))
        distances.append(start + shares * banks[0].geometry.height)
        start = distances[-1][-1]
    return PathResult(
        times.tolist(),
        (np.interp(times, stream.times, stream.flow) / 3600).tolist(),
        np.interp(times, stream.times, stream.outlet).tolist(),
        list(path.panels),
        np.concatenate(distances).tolist(),
        *(np.hstack(each).round(2).tolist() for each in (fluids, walls)),
    )
