"""COMSOL's names for its variables, in text and VTU exports alike."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np

from ..._types import Array
from .. import modes

_Value = TypeVar("_Value")
#: The directions in "solid.srz", "solid.sGpphiphi" and "Stress_tensor,_phi-component".
_DIRECTIONS = re.compile(r"(\.s(?:Gp)?|,[_ ])((?:r|phi|z){1,2})(?=$| \(|[-_ ]component)")


def by_step(
    place: str, variables: Iterable[tuple[str, str, _Value]]
) -> tuple[dict[str, list[_Value]], Array | None]:
    """Gather (name, step's label, value) into each name's value at every step, and the times.

    A variable with no label holds at every step. Steps that are not rising times count 0, 1, 2.
    """
    steps: dict[str, dict[str, _Value]] = defaultdict(dict)
    for name, label, value in variables:
        steps[label][name] = value
    common = steps.pop("", {})
    modes.refuse_steps(place, steps)
    found = {name: [value] * max(len(steps), 1) for name, value in common.items()}
    for name in next(iter(steps.values()), {}):
        if all(name in step for step in steps.values()):
            found[name] = [step[name] for step in steps.values()]
    stated = [re.search(r"\b(?:t|Time)=([-+]?\d+\.?\d*([Ee][-+]?\d+)?)", label) for label in steps]
    times = np.array([float(match[1]) for match in stated if match])
    if times.size < len(steps) or (np.diff(times) <= 0).any():
        times = np.arange(len(steps), dtype=float)
    return _with_hoop_stress(found), times if steps else None


def _with_hoop_stress(variables: Mapping[str, _Value]) -> dict[str, _Value]:
    """Rename an axisymmetric model's r, phi and z components as rr, tt and zz."""

    def pair(match: re.Match[str]) -> str:
        return match[1] + (match[2].replace("phi", "t") * 2)[:2]

    if not any((match := _DIRECTIONS.search(name)) and "phi" in match[2] for name in variables):
        return dict(variables)
    return {_DIRECTIONS.sub(pair, name): value for name, value in variables.items()}
