"""A receiver as the solver takes it, whether it came from srlife or from a design file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.errors import InputError
from ..core.stress.geometry import TubeGeometry
from ..core.types import Array
from .annulus import Annulus
from .boundary import Profile, Wall
from .conduction import Sides
from .days import Days


@dataclass(frozen=True, eq=False)
class Bank:
    """Tubes of one panel that differ only in the values of their boundary conditions.

    Attributes:
        names: The names of the tubes.
        multipliers: How many real tubes each of them stands for.
        geometry: The size and the mesh that they share.
        inner: The thermal condition on the bore.
        outer: The thermal condition on the outside.
        pressure: The gauge pressure in the bore, in MPa.
        start_temperature: The temperature in K at which there is no thermal strain, and from which
            a fast start begins, if it is given.
        is_upside_down: Whether z = 0 is the top of the real tube, as in a falling panel that is
            written for srlife.
    """

    names: tuple[str, ...]
    multipliers: tuple[float, ...]
    geometry: TubeGeometry
    inner: Wall
    outer: Wall
    pressure: Profile
    start_temperature: float | None = None
    is_upside_down: bool = False

    @property
    def radii(self) -> tuple[float, float]:
        """The inner and the outer radius in mm."""
        return self.geometry.outer_radius - self.geometry.thickness, self.geometry.outer_radius

    @property
    def walls(self) -> tuple[Wall, Wall]:
        """The conditions on the inner and the outer wall."""
        return self.inner, self.outer

    @property
    def data(self) -> list[tuple[str, Profile]]:
        """The `Wall.data` of both walls."""
        return self.inner.data + self.outer.data

    @cached_property
    def knots(self) -> Array:
        """The heights in mm between which the given boundary values are linear."""
        given = [data.heights for _, data in self.data if not data.is_smooth]
        top = self.geometry.height
        shares = np.clip(np.concatenate([[0, top], *given]) / top, 0, 1)
        return np.unique(shares.round(12)) * top

    def ring(
        self,
        transient: bool = False,
        refinement: float = 1,
        modulus: float = 0,
        is_free: bool = False,
    ) -> Annulus:
        """Return a grid for a section, on which the stress is good to about 1e-4 of its range.

        Losses end abruptly at a tube's sides. More harmonics must follow that step for a large
        Weibull `modulus`, and in a tube that `is_free`, whose largest tension lies there.
        """
        patterns = [pattern for wall in self.walls for pattern in wall.patterns]
        is_half_exposed = any(wall.losses and not wall.losses.all_round for wall in self.walls)
        at_step = (128 if is_free else 32) * (1 + (modulus > 15))
        harmonics = max([at_step if is_half_exposed else 2, *(each.harmonics for each in patterns)])
        harmonics = 2 * math.ceil(harmonics * refinement / 2)
        depth = math.log(self.radii[1] / self.radii[0])
        nodes = 4 + math.ceil(1.5 * math.sqrt(harmonics * depth)) + math.ceil(5 * depth)
        nodes = math.ceil(min(nodes + 8 * transient, 32) * refinement)
        return Annulus(*self.radii, harmonics, all(p.is_mirrored for p in patterns), nodes)

    def exchanges(self, ring: Annulus, times: Array, heights: Array) -> Sides:
        """Return the inner and outer conditions of the sections, ordered time, tube, height."""
        inner, outer = (w.exchange(ring, len(self.names), times, heights) for w in self.walls)
        return inner, outer

    def thrust(self, times: Array, heights: Array) -> tuple[Array, Array]:
        """Return the pressure's force p pi ri^2 on a closed end, in N.

        The first array is its value at the head, as (tube, time). The second is how much larger it
        is at each height, as (tube, time, height).
        """
        pressure = self.pressure.at(times, np.append(heights, self.geometry.height))
        force = np.pi * self.radii[0] ** 2 * pressure
        return force[..., -1], force[..., :-1] - force[..., -1:]

    def tube(self, index: int) -> Bank:
        """Return a bank of one of the tubes."""
        return replace(
            self,
            names=(self.names[index],),
            multipliers=(self.multipliers[index],),
            inner=self.inner.tube(index),
            outer=self.outer.tube(index),
            pressure=self.pressure.tube(index),
        )

    def peak(self) -> tuple[float, float]:
        """Return the height and the angle of the highest flux, or else of the hottest wall."""
        patterns = [*self.outer.patterns, *self.inner.patterns]
        if not patterns:
            return self.geometry.height / 2, 0.0
        pattern = next((wall.flux for wall in self.walls[::-1] if wall.flux), patterns[0])
        most, heights = pattern.extremes()[1], pattern.sizes.heights
        # Of equal heights, the one nearest the middle.
        most = most - 1e-12 * np.abs(heights / self.geometry.height - 0.5)
        tube, step, row = np.unravel_index(most.argmax(), most.shape)
        around = pattern.sizes.values[:, tube, step, row] @ pattern.shapes
        return float(heights[row]), float(around.argmax() * 2 * np.pi / around.size)

    def sliced(self) -> Bank:
        """Return the bank as it is stressed: a 1D or 2D tube is like its slice all along."""
        tube = self.geometry
        if tube.dimension == 3:
            return self
        assert tube.plane is not None
        inner, outer = (wall.sliced(tube.plane, tube.angle) for wall in self.walls)
        return replace(self, inner=inner, outer=outer, pressure=self.pressure.sliced(tube.plane))


@dataclass(frozen=True, eq=False)
class Panel:
    """The tubes between one pair of headers."""

    banks: tuple[Bank, ...]
    #: Between each tube and the panel, in N/mm: 0 for no joint, and infinite for a rigid one.
    stiffness: float

    @property
    def share(self) -> float:
        """The share of the panel's flow that goes through each of its tubes."""
        return 1 / sum(sum(bank.multipliers) for bank in self.banks)


@dataclass(frozen=True, eq=False)
class FlowPath:
    """Panels in series, and the fluid that is sent through them.

    Attributes:
        name: The name that messages and results use.
        panels: The names of the panels, in the order of the flow.
        rises: For each panel, whether the fluid enters at z = 0.
        inlet: The inlet temperature in K.
        flow: The flow in kg/h. With an `outlet`, it is the least that may flow.
        outlet: The temperature in K that the flow is chosen to reach.
        outlet_pressure: The pressure in MPa at the outlet, from which the tubes' pressures follow.
            If it is None, each bank keeps the pressure that it was given.
        pass_loss: The velocity heads that are lost ahead of each tube's inlet.
        fouling: The thermal resistance in series with the film, in mm^2 K/W.
        is_design: Whether the path is from a design file, so that messages can name its keys.
    """

    name: str
    panels: tuple[str, ...]
    rises: tuple[bool, ...]
    inlet: Profile
    flow: Profile
    outlet: float | None = None
    outlet_pressure: float | None = None
    pass_loss: float = 1.5
    fouling: float = 0.0
    is_design: bool = False


@dataclass(frozen=True, eq=False)
class Receiver:
    """Panels of tubes, with their boundary conditions, joints and flow paths."""

    #: What messages call it.
    place: str
    times: Array
    panels: dict[str, Panel]
    #: Between each panel and the receiver.
    stiffness: float = 0.0
    paths: tuple[FlowPath, ...] = ()
    #: A step of more hours than this is steady, however slow the wall is.
    longest_transient: float = math.inf
    #: Whether even a fast start is from the steady state of the first time.
    starts_steady: bool = False
    #: Where the times fall into separate days, between which nothing is interpolated.
    days: Days | None = None

    @property
    def banks(self) -> list[Bank]:
        """The banks of every panel, in order."""
        return [bank for panel in self.panels.values() for bank in panel.banks]

    def with_banks(self, banks: Iterator[Bank]) -> Receiver:
        """Return the receiver with other banks, which are given in the order of `banks`."""
        panels = {
            name: replace(panel, banks=tuple(next(banks) for _ in panel.banks))
            for name, panel in self.panels.items()
        }
        return replace(self, panels=panels)

    def check_paths(self, what: str = "the flow paths") -> None:
        """Refuse flow paths that do not go through every panel exactly once."""
        listed = [name for path in self.paths for name in path.panels]
        for name in [*listed, *self.panels] if self.paths else ():
            if name not in self.panels:
                fault = "is in a path, but there is no such panel"
            elif listed.count(name) != 1:
                fault = "is in more than one path" if name in listed else "is in no path"
            else:
                continue
            raise InputError(f"{self.place}: panel {name} {fault}. List each panel once in {what}.")

    def refusal(self, tube: str, time: float, text: str) -> InputError:
        """Return an error whose message names the input, the tube and the time."""
        return InputError(f"{self.place}, tube {tube}, time {time:g} h: {text}")
