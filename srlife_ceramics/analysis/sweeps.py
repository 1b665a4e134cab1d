"""`sweep`: a design assessed at every point of a grid of its keys."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import asdict, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..core.errors import CodedWarning, InputError, issue_warnings
from ..core.settings import Settings
from ..core.settings.declare import called_like, part_of
from ..core.settings.quantities import in_unit
from ..core.settings.solving import Solving
from ..receiver.inputs import Input, open_input
from ..receiver.schema import KEYS, OPTIONS, check_key
from ..thermoelastic.warnings import first_of_each_code
from .assessment import run_request
from .request import Request, SweepRequest
from .result import Sweep, SweepPoint
from .runner import choose_workers

MOST_POINTS = 10_000
_MOST_WARNINGS = 3


@called_like(SweepRequest)
def sweep(request: SweepRequest) -> Sweep:
    """Assess a design at every combination of the given values of its keys.

    A point that cannot be solved is marked with its reason, and the sweep goes on.

    Args:
        {arguments}

    Returns:
        The `points` of the grid, each with its `values`, risks, temperatures and warnings. The last
        key varies fastest. `best()` gives the point with the most net power that meets the target
        and the limits.

    Raises:
        InputError: If a key is not one of a design's, or no point at all can be solved.

    Examples:
        >>> from srlife_ceramics import sweep
        >>> from srlife_ceramics.receiver.template import TONOPAH
        >>> vary = {"tube.wall": [1, 2], "receiver.tubes_per_panel": [1]}
        >>> found = sweep(TONOPAH, vary, criteria="PIA", hold_temperature=True)
        >>> [point.values["tube.wall"] for point in found.points]
        [1, 2]
    """
    design = open_input(request.source)
    path, grid = design.origin, _grid(design, request)
    settings = part_of(request, Settings)
    shared = {**vars(settings), **vars(part_of(request, Solving)), "target_reliability": None}
    each = Request(path, request.material, criteria=request.criteria, fields="none", **shared)
    limits = dict(request.limits or {})
    calls = [
        partial(_point, replace(each, source=design.with_changes(values)), values, limits)
        for values in grid
    ]
    with choose_workers(
        len(calls), True, request.jobs, request.executor, request.scheduler
    ) as workers:
        answers = workers(calls)
        found = list(answers if request.progress is None else request.progress(answers, len(calls)))
    points = [point for point, _ in found]
    if not (solved := [facts for _, facts in found if facts]):
        raise InputError(f"No point can be solved. At {points[0].label}: {points[0].error}")
    _warn(points)
    inputs = sorted(
        {str(path.resolve()), *(file for facts in solved for file in facts["inputs"] if file)}
    )
    is_quick = any(each.code == "tubes-left-out" for point in points for each in point.warnings)
    chosen = {
        "material": solved[0]["material"],
        **asdict(settings),
        "sampling": "points",
        "limits": limits,
        "tubes_per_panel": int(request.tubes_per_panel or 0) if is_quick else None,
    }
    return Sweep(
        str(path), points, solved[0]["recommended"], chosen, request.target_scope or "tube", inputs
    )


def _grid(design: Input, request: SweepRequest) -> list[dict[str, Any]]:
    if design.keys is None:
        raise InputError(f"{design.name}: only a design file, ending in .toml, can be swept.")
    if request.confidence is not None:
        raise InputError("A sweep gives no confidence bounds. Assess one design for those.")
    for key in design.keys:
        check_key(design.origin, key)
    axes = {}
    for key, values in request.vary.items():
        check_key("--vary", key)
        if getattr(request, OPTIONS.get(key, ""), None) is not None:
            flag = OPTIONS[key].replace("_", "-")
            raise InputError(f"{key} is varied, so --{flag} cannot be given. Drop one.")
        axes[key] = [
            x.tolist() if isinstance(x, np.ndarray | np.generic) else x
            for x in ([values] if isinstance(values, str) else values)
        ]
        if (unit := KEYS[key].unit) and key != "tube.clips":  # A number of clips is no height.
            axes[key] = in_unit(axes[key], unit, f"--vary {key}")
        if any(isinstance(x, float) and not math.isfinite(x) for x in axes[key]):
            raise InputError(f"--vary {key}: give finite values.")
    if not 0 < (count := math.prod(map(len, axes.values())) * bool(axes)) <= MOST_POINTS:
        raise InputError(
            f"The sweep has {count:,} points. Give from 1 to {MOST_POINTS:,}, as with --vary "
            "tube.wall=1,1.5."
        )
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _point(
    request: Request, values: dict[str, Any], limits: dict[str, Any]
) -> tuple[SweepPoint, dict[str, Any]]:
    try:
        result = run_request(request)
    except InputError as error:
        return SweepPoint(values, str(error)), {}
    facts = {"material": result.material["name"], "recommended": result.recommended}
    return SweepPoint.of(values, result, limits), facts | {"inputs": result.inputs}


def _warn(points: list[SweepPoint]) -> None:
    """Give each kind of warning once, at its first point. The result keeps them all."""
    # By code, the first such warning at each point that has one.
    kinds: dict[str, list[tuple[str, CodedWarning]]] = defaultdict(list)
    for point in points:
        failure = CodedWarning("point-not-solved", f"not solved. {point.error}")
        for warning in first_of_each_code([failure] if point.error else point.warnings):
            kinds[warning.code].append((point.label, warning))
    warnings = [
        warning.prefixed(f"At {label} and {len(others)} more: " if others else f"At {label}: ")
        for (label, warning), *others in kinds.values()
    ]
    if len(warnings) > _MOST_WARNINGS + 1:
        text = (
            f"{len(warnings) - _MOST_WARNINGS} more kinds of warning are in the JSON and the CSV."
        )
        warnings[_MOST_WARNINGS:] = [CodedWarning("more-warnings", text)]
    issue_warnings(warnings, stacklevel=4)
