"""A whole receiver, in three stages: the fluid, the sections, and the loads between tubes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Array, Progress
from ..materials.fluids import Coolant
from ..materials.properties import Solid
from .axial import Bars, end_loads, share_forces
from .boundary import Data, Wall
from .compression import Compressor, KeptSections
from .flow import DARK, Stream, follow_stream, steady_stream
from .heat import Family, steady
from .receiver import Bank, Receiver
from .tabulation import SectionTable, tabulate
from .timeline import Timeline, biot, corners, plan
from .tube import Grids, Setup, SolvedTube, solve_columns

#: Sections that are solved one by one are kept up to this many values, and beyond it solved again.
#: A bank that has more than a tenth of them is compressed.
_KEPT_VALUES = 15_000_000
#: How many values are taken from a table at once.
_TABLE_VALUES = 400_000
#: Sample points times steps in one tube.
MOST_VALUES = 200_000_000


@dataclass(frozen=True, eq=False)
class Solution:
    #: With each flow path's fluid as its tubes' inner condition.
    receiver: Receiver
    setup: Setup
    coolant: Coolant | None
    streams: dict[str, Stream]
    tubes: list[SolvedTube]
    #: By a bank's names, the hottest wall among its tubes.
    profiles: dict[tuple[str, ...], Data]


def solve_receiver(
    receiver: Receiver,
    solid: Solid,
    coolant: Coolant | None = None,
    *,
    support: str = "straight",
    ends: str = "open",
    modulus: float = 10.0,
    refinement: float = 1,
    samples: Mapping[str, SampledTube] | None = None,
    progress: Progress | None = None,
) -> Solution:
    """`modulus` is the Weibull modulus that the tubes' sample points must serve, unless they are
    given in `samples`, by tube.
    """
    knots, given, streams = corners(receiver), receiver, {}
    if coolant is not None:
        streams = {p.name: steady_stream(given, p, solid, coolant, knots) for p in given.paths}
    receiver = _wetted(given, streams, knots)
    timeline = plan(receiver, solid, knots, refinement)
    if coolant is not None and timeline.is_transient:
        for path in given.paths:
            streams[path.name] = follow_stream(
                given, path, solid, coolant, timeline, streams[path.name]
            )
        receiver = _wetted(given, streams, knots)

    bare = replace(receiver, panels={}, paths=())
    setup = Setup(
        bare,
        solid,
        timeline,
        support,
        modulus,
        refinement,
        max(biot(bank, solid) for bank in receiver.banks),
    )
    banks = [bank.sliced() for bank in receiver.banks]
    found = _summaries(setup, banks, samples or {})
    summaries = list(found if progress is None else progress(found, len(banks)))
    loads = {kind: _loads(receiver, setup, summaries, kind) for kind in {ends, "closed"}}
    panels = [name for name, panel in receiver.panels.items() for _ in panel.banks]
    tubes = [
        SolvedTube(
            setup,
            panel,
            each.bank.tube(i),
            each.grids,
            own[i],
            closed[i],
            each.hottest[i],
            each.coldest[i],
            each.known_of(i),
        )
        for panel, each, own, closed in zip(
            panels, summaries, loads[ends], loads["closed"], strict=True
        )
        for i in range(len(each.bank.names))
    ]
    profiles = {each.bank.names: each.profile for each in summaries}
    return Solution(receiver, setup, coolant, streams, tubes, profiles)


def _wetted(receiver: Receiver, streams: dict[str, Stream], times: Array) -> Receiver:
    wet = {bank.names: bank for stream in streams.values() for bank in stream.banks}
    banks = (_with_a_sink(receiver, wet.get(bank.names, bank), times) for bank in receiver.banks)
    return receiver.with_banks(banks)


def _with_a_sink(receiver: Receiver, bank: Bank, times: Array) -> Bank:
    """Refuse heat that has nowhere to go. A tube with neither keeps its temperature."""
    if any(wall.temperature or wall.losses for wall in bank.walls):
        return bank
    heights = bank.knots
    is_shut = sum(wall.film_at(times, heights) for wall in bank.walls) <= np.zeros(1)
    if not is_shut.any():
        return bank
    is_lit = np.zeros((1, times.size, 1), dtype=bool)
    for flux in filter(None, (wall.flux for wall in bank.walls)):
        is_lit = is_lit | (np.abs(flux.sizes.at(times, heights)).max(axis=0) > DARK)
    if (is_lit & is_shut).any():
        tube, step, _ = np.argwhere(is_lit & is_shut)[0]
        raise receiver.refusal(
            bank.names[tube],
            times[step],
            "it takes up heat that has nowhere to go. Give a wall a convective or "
            "fixed-temperature condition, or put its panel in a flow path.",
        )
    if any(wall.fluid for wall in bank.walls) or not bank.start_temperature:
        raise receiver.refusal(
            bank.names[0],
            times[np.argwhere(is_shut)[0, 1]],
            "nothing sets its temperature. Give a wall a fluid with a film coefficient above 0.",
        )
    held = Wall(fluid=Data.constant(bank.start_temperature), film=Data.constant(1.0))
    return replace(bank, inner=held)


class _Summary(NamedTuple):
    """A bank as its supports and its manifold feel it. Arrays start with (tube, time)."""

    bank: Bank
    grids: Grids
    known: SectionTable | KeptSections | None
    #: Summed along the tube.
    strain: Array
    compliance: Array
    hottest: Array
    coldest: Array
    profile: Data

    def known_of(self, tube: int) -> SectionTable | KeptSections | None:
        if not isinstance(self.known, KeptSections):
            return self.known
        count = self.grids.samples.shape[2]
        return self.known.sections(slice(tube * count, (tube + 1) * count))


def _summaries(
    setup: Setup, banks: list[Bank], samples: Mapping[str, SampledTube]
) -> Iterator[_Summary]:
    times, room = setup.timeline.times, _KEPT_VALUES
    grids = [setup.grids(bank, samples.get(bank.names[0])) for bank in banks]
    for bank, grid in zip(banks, grids, strict=True):
        if (values := times.size * np.prod(grid.samples.shape)) > MOST_VALUES:
            raise InputError(
                f"{setup.receiver.place}, tube {bank.names[0]}: {times.size:,} steps make "
                f"{values:,} samples, over the limit of {MOST_VALUES:,}. Keep fewer times, or "
                "solve slices."
            )
    # The hottest point is on a corner of the data, where no sample lies.
    heights = [
        np.append(grid.samples.point_heights, bank.knots if bank.geometry.dimension == 3 else [])
        for bank, grid in zip(banks, grids, strict=True)
    ]
    table = _table(setup, banks, grids, heights)
    for bank, grid, z in zip(banks, grids, heights, strict=True):
        summary = _summary(setup, bank, grid, z, table, room)
        if isinstance(summary.known, KeptSections):
            room -= summary.known.sizes.size
        yield summary


def _summary(
    setup: Setup, bank: Bank, grid: Grids, heights: Array, table: SectionTable | None, room: int
) -> _Summary:
    """A few steps at a time, keeping the sections only while they fit in `room` values."""
    times, lengths = setup.timeline.times, np.diff(grid.samples.edge_heights)
    parts = []
    known: SectionTable | KeptSections | None

    def note(run: Array) -> None:
        columns = run.reshape(*run.shape[:2], len(bank.names), heights.size)
        walls = columns[:, 12 : grid.summary.stop]
        highest, sums = walls.max(axis=1), columns[:, :12, :, : lengths.size] @ lengths
        parts.append((sums, highest.max(2), walls.min((1, 3)), highest.max(1)))

    if table is None:
        known = _solved(setup, bank, grid, heights, room, note)
    else:
        known = _looked_up(setup, bank, grid, heights, room, note, table)
    sums, hottest, coldest, by_height = (
        np.concatenate(x, dtype=float) for x in zip(*parts, strict=True)
    )
    sums, order = sums.transpose(2, 0, 1), np.argsort(heights)
    sums[..., 0] -= setup.solid.strain(bank.start_temperature or 0) * bank.geometry.height
    return _Summary(
        bank,
        grid,
        known,
        sums[..., :3],
        sums[..., 3:].reshape(*sums.shape[:2], 3, 3),
        hottest.T,
        coldest.T,
        Data(times, heights[order], by_height[None][..., order]),
    )


def _solved(
    setup: Setup, bank: Bank, grid: Grids, heights: Array, room: int, note: Callable[[Array], None]
) -> KeptSections | None:
    """Solve every section, and give `note` each run of steps."""
    size = _sections(setup, bank, grid) * grid.rows(on_walls=True).start
    whole, is_small = [], size <= min(room, _KEPT_VALUES / 10)
    compressor = Compressor(grid.tolerance) if room and not is_small else None
    for run in solve_columns(setup, bank, grid, heights):
        note(run)
        if is_small:
            whole.append(_at_samples(run, bank, grid))
        elif compressor:
            compressor.add(_at_samples(run, bank, grid))
            compressor = compressor if compressor.size <= room else None
    if is_small:
        return KeptSections(None, np.concatenate(whole))
    return compressor.kept() if compressor else None


def _looked_up(
    setup: Setup,
    bank: Bank,
    grid: Grids,
    heights: Array,
    room: int,
    note: Callable[[Array], None],
    table: SectionTable,
) -> SectionTable | KeptSections:
    """As `_solved`, from a table. The components of a lone series are kept, if there is room."""
    times, (series, *others) = setup.timeline.times, table.series
    keeps = not others and _sections(setup, bank, grid) * len(series.terms) <= room
    count = max(_TABLE_VALUES // (len(bank.names) * heights.size * grid.summary.stop), 1)
    kept = []
    for steps in (slice(i, i + count) for i in range(0, times.size, count)):
        inputs = Family.inputs(bank, times[steps], heights)
        if keeps:
            components = series.components(inputs)
            note(series.outputs[grid.summary] @ components)
            kept.append(_at_samples(components, bank, grid))
        else:
            note(table.during(steps)(inputs, grid.summary))
    return KeptSections(series.outputs, np.concatenate(kept)) if keeps else table


def _sections(setup: Setup, bank: Bank, grid: Grids) -> int:
    return setup.timeline.times.size * len(bank.names) * grid.samples.shape[2]


def _at_samples(run: Array, bank: Bank, grid: Grids) -> Array:
    """A run of (time, any, section), without the heights at which no sample lies."""
    by_tube = run.reshape(*run.shape[:2], len(bank.names), -1)
    return by_tube[..., : grid.samples.shape[2]].reshape(*run.shape[:2], -1)


def _table(
    setup: Setup, banks: list[Bank], grids: list[Grids], heights: list[Array]
) -> SectionTable | None:
    timeline: Timeline = setup.timeline
    times, grid = timeline.times, grids[0]
    is_alike = len({(g.ring, g.samples.shape[:2], g.samples.mirrored) for g in grids}) == 1
    if timeline.is_transient or not is_alike or not (family := Family.of(banks, times)):
        return None

    def solve(step: int, inputs: Array) -> Array:
        potential = steady(grid.ring, setup.solid, family.exchanges(grid.ring, times[step], inputs))
        pressure = banks[0].pressure.over(times[[step]])
        return grid.columns(setup.stressed(grid.ring, potential, pressure))

    inputs = (family.inputs(bank, times, z) for bank, z in zip(banks, heights, strict=True))
    table = tabulate(solve, inputs, grid.tolerance, family.states(times))
    return table and table.in_single_precision()


def _loads(receiver: Receiver, setup: Setup, summaries: list[_Summary], ends: str) -> list[Array]:
    """For each bank, the axial force and the moments as (tube, time, 3)."""
    lines, bars = [], []
    for bank, _, _, strain, compliance, *_ in summaries:
        unloaded, rise = end_loads(strain, compliance, setup.support == "guided")
        lines.append((unloaded, rise))
        thrust = bank.pressure.over(setup.timeline.times) * np.pi * bank.radii[0] ** 2
        bars.append(
            Bars(
                strain[..., 0] + (compliance[..., 0, :] * unloaded).sum(axis=-1),
                (compliance[..., 0, :] * rise).sum(axis=-1),
                np.array(bank.multipliers)[:, None],
                np.broadcast_to(thrust * (ends == "closed"), strain.shape[:2]),
            )
        )
    remaining, panels = iter(bars), []
    for panel in receiver.panels.values():
        members = [next(remaining) for _ in panel.banks]
        panels.append((panel.stiffness, Bars(*map(np.concatenate, zip(*members, strict=True)))))
    forces = np.concatenate(share_forces(panels, receiver.stiffness))
    by_bank = np.split(forces, np.cumsum([len(each.elongation) for each in bars])[:-1])
    return [
        unloaded + rise * force[..., None]
        for (unloaded, rise), force in zip(lines, by_bank, strict=True)
    ]
