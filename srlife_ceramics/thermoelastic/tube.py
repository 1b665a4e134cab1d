"""One solved tube, which gives its temperature and stress wherever they are wanted."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.types import Array
from .compression import KeptSections, compress
from .grids import SolverSetup, TubeGrids
from .receiver import Bank
from .tabulation import SectionTable, section_inputs
from .timeline import Timeline, time_constant

#: After this many time constants, a wall's earlier state has no effect.
_MEMORY = 15


@dataclass(frozen=True, eq=False)
class SolvedTube:
    """A tube whose loads are known.

    Attributes:
        setup: What it shares with the other tubes.
        panel: The name of its panel.
        bank: This tube alone, with its fluid, and as a slice if it is 1D or 2D.
        grids: Its grids.
        loads: By time, the axial force at its head in N, and then the beam's redundant moments Mx
            and My in N mm.
        closed_loads: The same if its ends were closed.
        hottest: The highest wall temperature at each time, in K.
        coldest: The lowest wall temperature at each time, in K.
        is_closed: Whether the pressure pulls on its ends.
        max_bow: Its largest distance from the line between its ends, in mm.
        max_clip_force: The largest force on any of its clips, in N.
        max_compression: The manifold's largest push, in N.
        buckling_load: The Euler load of its longest span in N. It is infinite for a straight tube.
        sections: Its sections, tabulated or stored. With None, they are solved again on use.
    """

    setup: SolverSetup
    panel: str
    bank: Bank
    grids: TubeGrids
    loads: Array
    closed_loads: Array
    hottest: Array
    coldest: Array
    is_closed: bool
    max_bow: float
    max_clip_force: float
    max_compression: float
    buckling_load: float
    sections: SectionTable | KeptSections | None = None

    @property
    def name(self) -> str:
        """The tube's name, as PANEL/TUBE."""
        return self.bank.names[0]

    def loads_at(self, heights: Array) -> Array:
        """Return the axial force in N and the moments in N mm, as (time, 3, height)."""
        beam, times = self.grids.beam, self.setup.timeline.times
        loads = np.zeros((times.size, 3, heights.size))
        loads[:, 0] = self.loads[:, :1]
        if self.is_closed and self.bank.pressure.heights.size > 1:
            loads[:, 0] += self.bank.thrust(times, heights)[1][0]
        if beam.redundants:
            loads[:, 1:] = self.loads[:, 1:].reshape(times.size, 2, -1) @ beam.moment_shapes(
                heights
            )
        if beam.wind:
            loads[:, 1] += beam.wind_moment(heights)
        return loads

    def sample(self, on_walls: bool = False) -> list[Array]:
        """Return the radial, hoop, axial and shear stress and the temperature, as (time, point)."""
        times, heights = self.setup.timeline.times, self.grids.samples.point_heights
        rows = np.r_[3:12, self.grids.rows(on_walls)]  # The compliance, and then the fields.
        if isinstance(self.sections, SectionTable):
            columns = self.sections(section_inputs(self.bank, times, heights), rows)
        elif self.sections:
            columns = self.sections.outputs(rows)
        else:
            runs = self.setup.columns(self.bank, self.grids, heights)
            columns = np.concatenate([run[:, rows] for _, run in runs])
        compliance = columns[:, :9].reshape(times.size, 3, 3, -1)
        fields = columns[:, 9:].reshape(times.size, 6, -1, heights.size)
        temperature, youngs, radial, hoop, shear, axial = fields.swapaxes(0, 1)
        strain = np.einsum("tijz,tjz->tiz", compliance, self.loads_at(heights).astype(axial.dtype))
        axial += youngs * (self.grids.strain_shapes[on_walls].astype(axial.dtype) @ strain)
        return [x.reshape(times.size, -1) for x in (radial, hoop, axial, shear, temperature)]

    def with_sections(self) -> SolvedTube:
        """Return the same tube, ready to be sampled `during` any steps even of a transient."""
        if self.sections or not self.setup.timeline.is_transient:
            return self
        runs = self.setup.columns(self.bank, self.grids, self.grids.samples.point_heights)
        return replace(self, sections=compress((run for _, run in runs), self.grids.tolerance))

    def during(self, steps: slice) -> SolvedTube:
        """Return the tube at some of its steps, which must be steady unless it has `sections`."""
        setup = replace(self.setup, timeline=Timeline.steady(self.setup.timeline.times[steps]))
        sections = self.sections and self.sections.during(steps)
        return replace(self, setup=setup, loads=self.loads[steps], sections=sections)

    def with_closed_ends(self) -> SolvedTube:
        """Return the same tube under the loads of closed ends."""
        return replace(self, loads=self.closed_loads, is_closed=True)

    def refined(self, factor: float, step: int) -> SolvedTube:
        """Return the tube up to `step` under the same loads, on finer grids and with no table.

        It starts from the last steady step, or from 15 of the wall's time constants before.
        """
        whole = self.setup.timeline
        times, first = whole.times[: step + 1], np.flatnonzero(~whole.follows[: step + 1])[-1]
        if first < step:
            memory = _MEMORY * time_constant(self.bank, self.setup.solid, times[first:]).max()
            first = max(first, times.searchsorted(times[-1] - memory) - 1)
        starts_uniform = whole.starts_uniform and not first
        timeline = Timeline(times[first:], times[first:] > times[first], starts_uniform)
        setup = replace(self.setup, timeline=timeline, refinement=self.setup.refinement * factor)
        loads = self.loads[first : step + 1]
        return replace(self, setup=setup, grids=setup.grids(self.bank), loads=loads, sections=None)
