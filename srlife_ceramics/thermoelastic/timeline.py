"""The times to solve at: every corner of the data, and substeps where the wall cannot keep up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.types import Array
from ..materials.properties import Solid
from .boundary import RELATIVE
from .receiver import Bank, Receiver

#: The wall lags its data by their change in one time constant. Over this, that is followed.
_LAG = 0.01
#: The change of a temperature, in K, that counts as much as the whole flux.
_KELVIN = 200.0
#: In time constants: a first step that starts from the tube's own temperature, and the settling
#: that is followed after the data have calmed.
_FAST_START, _SETTLING = 60, 10
#: In hours. A first step this long starts from a steady state, unless it ends before settling.
_MINUTES = 0.1
#: A substep is this share of the time since the last corner.
_GROWTH = 0.1
#: A corner that turns the data by this much in one time constant gets the shortest substeps.
_SHARP = 0.05


@dataclass(frozen=True, eq=False)
class Timeline:
    """The times at which a receiver is solved.

    Attributes:
        times: The times in hours.
        follows: For each time, whether it is integrated from the one before, and so is not steady.
        starts_uniform: Whether the first state is the tubes' own starting temperature.
    """

    times: Array
    follows: Array
    starts_uniform: bool = False

    @classmethod
    def steady(cls, times: Array) -> Timeline:
        """Return a timeline in which every time is a steady state."""
        return cls(times, np.zeros(times.size, dtype=bool))

    @property
    def is_transient(self) -> bool:
        """Whether any step is integrated in time."""
        return bool(self.follows.any())


def corners(receiver: Receiver) -> Array:
    """Return the stored times, and those between them at which any boundary value has a node."""
    data = [d for bank in receiver.banks for _, d in bank.data]
    data += [bank.pressure for bank in receiver.banks]
    data += [d for path in receiver.paths for d in (path.inlet, path.flow)]
    stored = np.unique(receiver.times)
    others = np.unique(np.concatenate([stored, *(d.times for d in data if d.times.size > 1)]))
    others = others[(stored[0] < others) & (others < stored[-1])]
    # Times that differ by rounding alone are one time.
    after = np.searchsorted(stored, others)
    gap = np.minimum(stored[after] - others, others - stored[after - 1])
    return np.union1d(stored, others[gap > 1e-6 * (stored[after] - stored[after - 1])])


def plan(receiver: Receiver, solid: Solid, knots: Array, refinement: float = 1) -> Timeline:
    """Return the times to solve at, with substeps wherever the wall lags behind its conditions.

    Args:
        receiver: The receiver, with its fluid's steady temperatures and film coefficients.
        solid: The tubes' material.
        knots: The times in hours between which the boundary values are linear.
        refinement: The factor by which the substeps are shortened.
    """
    if knots.size < 2:
        return Timeline.steady(knots)
    gaps = np.diff(knots)
    slowest, rate, bend = np.zeros(gaps.size), np.zeros(gaps.size), np.zeros(knots.size)
    for bank in receiver.banks:
        constants = time_constant(bank, solid, knots)
        constants = np.minimum(constants[1:], constants[:-1])
        slowest = np.maximum(slowest, constants)
        for kind, data in bank.data:
            values = data.at(knots, data.heights).reshape(-1, knots.size, data.heights.size)
            scale = np.abs(values).max() + 1e-9 if kind in RELATIVE else _KELVIN
            slopes = np.diff(values, axis=1) / (scale * gaps[:, None])
            rate = np.maximum(rate, np.abs(slopes).max(axis=(0, 2)) * constants)
            turns = np.diff(slopes, axis=1, prepend=0, append=0)
            bend = np.maximum(bend, np.abs(turns).max(axis=(0, 2)))
    is_fast = (rate > _LAG) & (gaps < receiver.longest_transient)
    are_apart = receiver.days.are_apart(knots) if receiver.days else np.zeros_like(is_fast)
    soon = min(_FAST_START * slowest[0], max(_MINUTES, _SETTLING * slowest[0]))
    may_shock = gaps[0] < soon and not receiver.starts_steady
    starts_uniform = may_shock and any(start_gap(bank, knots[0]) for bank in receiver.banks)
    is_fast[0] |= starts_uniform

    times, follows = [knots[0]], [False]
    until, step = -np.inf, np.inf
    for i, (end, constant) in enumerate(zip(knots[1:], slowest, strict=True)):
        if are_apart[i]:
            until = -np.inf
        elif is_fast[i]:
            until = max(until, end + _SETTLING * constant)
        nearest = min(gaps[max(i - 1, 0)], gaps[i], constant)
        if not follows[-1] or bend[i] * nearest > _LAG / 10:
            # The error goes as the size of the corner times the square of the substep.
            pieces = np.clip(10 * np.sqrt(bend[i] * nearest / _SHARP), 2, 10) if follows[-1] else 10
            step = min(step, nearest / (300 if starts_uniform and i == 0 else pieces) / refinement)
        while times[-1] < min(end, until):
            count = np.ceil((end - times[-1]) / step)
            taken = (end - times[-1]) / count
            times.append(end if count == 1 else times[-1] + taken)
            follows.append(True)
            step = min(step + taken * _GROWTH / refinement, 2 * taken)
        if times[-1] < end:
            times.append(end)
            follows.append(False)
            step = np.inf
    return Timeline(np.array(times), np.array(follows), bool(starts_uniform))


def time_constant(bank: Bank, solid: Solid, times: Array) -> Array:
    """Return the wall's time constant in hours, as (time,).

    It is t (k / h + 0.4 t) / a, for a wall of thickness t, conductivity k and diffusivity a.
    """
    film = bank.inner.film_at(times, bank.knots) + bank.outer.film_at(times, bank.knots)
    hottest = _hottest(bank)
    k, diffusivity = solid.conductivity(hottest), solid.diffusivity(hottest)
    is_held = any(wall.temperature for wall in bank.walls)
    resistance = 0 if is_held else 1 / film.min(axis=(0, 2))
    thickness = bank.geometry.thickness
    return thickness * (k * resistance + 0.4 * thickness) / diffusivity + np.zeros(times.size)


def biot(bank: Bank, solid: Solid) -> float:
    """Return the Biot number h t / k with the best film. It is infinite for a fixed temperature."""
    if any(wall.temperature for wall in bank.walls):
        return np.inf
    film = max((np.max(wall.film.values) for wall in bank.walls if wall.film), default=0)
    return float(film * bank.geometry.thickness / solid.conductivity(_hottest(bank)))


def start_gap(bank: Bank, time: float) -> float:
    """Return how much hotter the tubes start than their surroundings, in K.

    A tube that starts under any flux is not in equilibrium, so its result is never 0.
    """
    if not bank.start_temperature:
        return 0.0
    at = np.array([time]), bank.knots
    around = [wall.fluid.at(*at) for wall in bank.walls if wall.fluid]
    around += [
        np.tensordot(wall.temperature.shapes.T, wall.temperature.sizes.at(*at), 1)
        for wall in bank.walls
        if wall.temperature
    ]
    gaps = np.concatenate([bank.start_temperature - each.ravel() for each in around])
    gap = float(gaps[np.abs(gaps).argmax()])
    is_lit = any(wall.flux.sizes.at(*at).any() for wall in bank.walls if wall.flux)
    return gap if abs(gap) > 0.5 else -0.5 * is_lit


def _hottest(bank: Bank) -> float:
    """Return the highest temperature in K of any fluid, or that any wall is held at."""
    levels = [wall.fluid.values for wall in bank.walls if wall.fluid]
    levels += [wall.temperature.extremes()[1] for wall in bank.walls if wall.temperature]
    return float(max(level.max() for level in levels))
