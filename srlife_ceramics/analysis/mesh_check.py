"""Whether the mesh is fine enough for one stress per element."""

from collections import defaultdict
from functools import partial

from .._types import Array
from ..history import StressHistory
from ..result import CriterionResult, MeshCheck
from .model import Model
from .part import risk_only
from .runner import Runner
from .sampling import Extremes


def check_mesh(
    runner: Runner, model: Model, found: dict[str, CriterionResult]
) -> dict[str, MeshCheck]:
    """Assess each criterion's worst tube by the other sampling, where it has points to sample."""
    by_tube = defaultdict(list)
    for name, result in found.items():
        by_tube[result.worst_tube].append(name)
    is_mean = model.settings.sampling == "mean"
    other = model.narrowed(
        sampling="points" if is_mean else "mean", service_time=None, hold_temperature=True
    )
    parts = [part for part in runner.source.parts if part.name in by_tube]
    work = [
        (part, partial(_other_risk, model=other.narrowed(by_tube[part.name]))) for part in parts
    ]
    checks = {}
    for part, risks in zip(parts, runner.run(work), strict=True):
        if risks is None:
            continue
        for name, risk in zip(by_tube[part.name], risks.tolist(), strict=True):
            own = float(found[name].worst.risk_history.max())
            checks[name] = MeshCheck(part.name, *((own, risk) if is_mean else (risk, own)))
    return checks


def _other_risk(history: StressHistory, _: Extremes, model: Model) -> Array | None:
    return None if history.point_shares is None else risk_only(history, model, Extremes())
