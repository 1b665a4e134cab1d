"""The sections of each bank: solved or looked up, summed up for the loads, and kept if they fit."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping

import numpy as np

from ..core.errors import InputError
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Array
from .boundary import Profile
from .compression import KeptSections, compress
from .conduction import Sides, steady_potential
from .grids import SolverSetup
from .loads import LoadCases
from .receiver import Bank
from .sampling import knots_of
from .tabulation import SectionTable, runs_of, section_inputs, tabulate_banks
from .tube import SolvedTube

#: Sections are kept up to this many values, and beyond it found again on use. A bank that is solved
#: section by section is compressed if it has more than a tenth of them.
_KEPT_VALUES = 15_000_000
#: At most this many values are taken from a table at once.
_TABLE_VALUES = 400_000
#: One tube may have this many sample points times steps.
MOST_VALUES = 200_000_000


class SolvedBank:
    """A bank and its sections, which `solve` or `look_up` finds a few steps at a time.

    Attributes:
        setup: What it shares with the other banks.
        bank: Its tubes, as slices if they are 1D or 2D.
        grids: Its grids.
        heights: The heights of its sections in mm: those of the samples, and then the knots.
        cases: Its load cases.
        hottest: The highest wall temperature in K, as (tube, time).
        coldest: The lowest, likewise.
        profile: The highest wall temperature among its tubes, in time and height.
        sections: Its sections at the samples' heights, as `SolvedTube` holds them.
    """

    def __init__(self, setup: SolverSetup, bank: Bank, samples: SampledTube | None):
        self.setup, self.bank, self.grids = setup, bank, setup.grids(bank, samples)
        times, samples = setup.timeline.times, self.grids.samples
        if (values := times.size * np.prod(samples.shape)) > MOST_VALUES:
            raise InputError(
                f"{setup.receiver.place}, tube {bank.names[0]}: {times.size:,} steps make "
                f"{values:,} samples, over the limit of {MOST_VALUES:,}. Keep fewer times, or "
                "solve slices."
            )
        # The hottest point is on a corner of the data, where no sample lies.
        knots = knots_of(bank, self.grids.beam) if bank.geometry.dimension == 3 else np.empty(0)
        self.heights = np.append(samples.point_heights, knots)
        self.cases = LoadCases(bank, self.grids, times, self.heights)
        self.hottest, self.coldest = np.empty((2, len(bank.names), times.size))
        by_height = np.empty((1, times.size, self.heights.size))
        self.profile = Profile(times, np.sort(self.heights), by_height)
        self._count = self.hottest.size * samples.shape[2]  # The sections that could be kept.
        self.sections: SectionTable | KeptSections | None = None

    def solve(self, room: int) -> None:
        """Solve every section, and keep them if they fit in `room` values."""
        columns = self.setup.columns(self.bank, self.grids, self.heights)
        runs = (self._take(steps, KeptSections(None, run)) for steps, run in columns)
        if self._count * self.grids.rows(on_walls=False).stop <= min(room, _KEPT_VALUES / 10):
            self.sections = KeptSections(None, np.concatenate(list(runs)))
        elif room:
            self.sections = compress(runs, self.grids.tolerance, room)
        deque(runs, maxlen=0)  # The steps that do not fit are still needed for the loads.

    def look_up(self, table: SectionTable, room: int) -> None:
        """Take every section from a table. If it has one series, keep the components that fit."""
        times, summary, series = self.setup.timeline.times, self.grids.summary, table.series[0]
        keeps = len(table.series) == 1 and self._count * len(series.terms) <= room
        per_step = len(self.bank.names) * self.heights.size * summary.stop
        kept = []
        for steps in runs_of(times.size, _TABLE_VALUES // per_step):
            inputs = section_inputs(self.bank, times[steps], self.heights)
            if keeps:
                run = KeptSections(series.outputs, series.components(inputs))
                kept.append(self._take(steps, run))
            else:
                self._take(steps, KeptSections(None, table.during(steps)(inputs, summary)))
        self.sections = KeptSections(series.outputs, np.concatenate(kept)) if keeps else table

    def tubes(self, panel: str, is_closed: bool) -> Iterator[SolvedTube]:
        """Yield its tubes, once the manifolds have shared out the forces."""
        beam, cases, sections = self.grids.beam, self.cases, self.sections
        loads, moments, bow = cases.combined(is_closed)
        closed_loads = loads if is_closed else cases.combined(True)[0]
        on_clips = beam.clip_forces(moments[..., : len(beam.clips)]).max(axis=(1, 2), initial=0)
        push = (is_closed * cases.thrust - loads[..., 0]).max(axis=1, initial=0)
        with np.errstate(divide="ignore"):
            euler = (np.pi / np.diff(beam.supports).max()) ** 2 / cases.flexibility.max(axis=1)
        heights = self.grids.samples.shape[2]
        for i in range(len(self.bank.names)):
            yield SolvedTube(
                self.setup,
                panel,
                self.bank.tube(i),
                self.grids,
                loads[i],
                closed_loads[i],
                self.hottest[i],
                self.coldest[i],
                is_closed,
                float(bow[i]),
                float(on_clips[i]),
                float(push[i]),
                float(euler[i]),
                sections.tube(i, heights) if isinstance(sections, KeptSections) else sections,
            )

    def _take(self, steps: Array | slice, run: KeptSections) -> Array:
        """Record a run's temperatures and load cases, and return its sizes at the samples."""
        shape = len(run.sizes), -1, len(self.bank.names), self.heights.size
        columns = run.outputs(self.grids.summary).reshape(shape).transpose(2, 0, 1, 3)
        highest = columns[:, :, 12:].max(axis=2)
        self.hottest[:, steps] = highest.max(axis=2)
        self.coldest[:, steps] = columns[:, :, 12:].min(axis=2).min(axis=2)
        self.profile.values[0, steps] = highest.max(axis=0)[:, self.heights.argsort()]
        strain, compliance = np.split(columns[:, :, :12].astype(float), [3], axis=2)
        strain[:, :, 0] -= self.setup.solid.strain(self.bank.start_temperature or 0)
        self.cases.add(steps, strain, compliance.reshape(*strain.shape[:3], 3, -1))
        at_samples = run.sizes.reshape(shape)[..., : self.grids.samples.shape[2]]
        return at_samples.reshape(*run.sizes.shape[:2], -1)


def solve_banks(
    setup: SolverSetup, banks: list[Bank], samples: Mapping[str, SampledTube]
) -> Iterator[SolvedBank]:
    """Find the sections of each bank in turn, from one table if a table can serve them all."""
    solved = [SolvedBank(setup, bank.sliced(), samples.get(bank.names[0])) for bank in banks]
    table, room = _table(setup, solved), _KEPT_VALUES
    for each in solved:
        if table:
            each.look_up(table, room)
        else:
            each.solve(room)
        if isinstance(each.sections, KeptSections):
            room -= each.sections.sizes.size
        yield each


def _table(setup: SolverSetup, solved: list[SolvedBank]) -> SectionTable | None:
    """Return a table of all the banks' sections, or None if they differ in too many ways."""
    grids, timeline = solved[0].grids, setup.timeline
    kinds = {(s.grids.ring, s.grids.samples.shape[:2], s.grids.samples.mirrored) for s in solved}
    if timeline.is_transient or len(kinds) > 1:
        return None

    def columns(sides: Sides, pressure: Array) -> Array:
        potential = steady_potential(grids.ring, setup.solid, sides)
        return grids.columns(setup.stressed(grids.ring, potential, pressure))

    sections = [(each.bank, each.heights) for each in solved]
    return tabulate_banks(sections, timeline.times, grids.ring, columns, grids.tolerance)
