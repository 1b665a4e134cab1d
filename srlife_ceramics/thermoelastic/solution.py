"""A whole receiver, in three stages: the fluid, the sections, and the loads between tubes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.stress.integration import gauss
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Array, Progress
from ..materials.fluids import Coolant
from ..materials.properties import Solid
from .axial import Bars, share_forces
from .boundary import Profile, Wall
from .compression import Compressor, KeptSections
from .conduction import Sides, steady_potential
from .flow import Stream, follow_stream, steady_stream
from .receiver import Bank, Receiver
from .sampling import knots_of
from .supports import Supports
from .tabulation import SectionTable, section_inputs, tabulate_banks
from .timeline import Timeline, biot, corners, plan
from .tube import SolvedTube, SolverSetup, TubeGrids, solve_columns, thrusts

#: Sections that are solved one by one are kept up to this many values, and beyond it solved again.
#: A bank that has more than a tenth of them is compressed.
_KEPT_VALUES = 15_000_000
#: At most this many values are taken from a table at once.
_TABLE_VALUES = 400_000
#: One tube may have this many sample points times steps.
MOST_VALUES = 200_000_000
#: The share of the Euler load beyond which a linear beam understates the bending by a third.
_NEAR_BUCKLING = 0.25


@dataclass(frozen=True, eq=False)
class Solution:
    """A solved receiver.

    Attributes:
        receiver: The receiver, with each flow path's fluid as its tubes' inner condition.
        setup: What all its tubes share.
        coolant: The fluid of the flow paths, if there are any.
        streams: The solved flow of each path, by the path's name.
        tubes: Every tube, panel by panel.
        profiles: By a bank's names, the highest wall temperature in K among its tubes.
    """

    receiver: Receiver
    setup: SolverSetup
    coolant: Coolant | None
    streams: dict[str, Stream]
    tubes: list[SolvedTube]
    profiles: dict[tuple[str, ...], Profile]


def solve_receiver(
    receiver: Receiver,
    solid: Solid,
    coolant: Coolant | None = None,
    *,
    supports: Supports,
    ends: str = "open",
    modulus: float = 10.0,
    refinement: float = 1,
    samples: Mapping[str, SampledTube] | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Solve a receiver for the temperature and the stress in every tube.

    Args:
        receiver: The tubes, their boundary conditions and their flow paths.
        solid: The thermal and elastic properties of the tubes.
        coolant: The fluid of the flow paths.
        supports: How the tubes are held sideways, and the wind.
        ends: "closed" if the pressure pulls on the tubes, and otherwise "open".
        modulus: The Weibull modulus that the sample points are chosen for.
        refinement: How many times finer than usual the grids and the time steps are.
        samples: By a tube's name, sample points to use in place of the solver's own.
        progress: Wraps the loop over the banks, as `progress(iterable, total)`.

    Raises:
        InputError: The heat has nowhere to go, the clips do not fit, or the problem is too large.
    """
    knots, given, streams = corners(receiver), receiver, {}
    if coolant is not None:
        streams = {p.name: steady_stream(given, p, solid, coolant, knots) for p in given.paths}
    receiver = _with_fluid(given, streams, knots)
    timeline = plan(receiver, solid, knots, refinement)
    if timeline.is_transient:
        streams = {name: follow_stream(each, solid, timeline) for name, each in streams.items()}
        receiver = _with_fluid(given, streams, knots)

    bare = replace(receiver, panels={}, paths=())
    setup = SolverSetup(
        bare,
        solid,
        timeline,
        supports,
        modulus,
        refinement,
        max(biot(bank, solid) for bank in receiver.banks),
    )
    banks = [bank.sliced() for bank in receiver.banks]
    found = _solve_banks(setup, banks, samples or {})
    solved = list(found if progress is None else progress(found, len(banks)))
    loads = {kind: _loads(receiver, solved, kind) for kind in {ends, "closed"}}
    panels = [name for name, panel in receiver.panels.items() for _ in panel.banks]
    tubes = [
        SolvedTube(
            setup,
            panel,
            each.bank.tube(i),
            each.grids,
            own.loads[i],
            closed.loads[i],
            each.hottest[i],
            each.coldest[i],
            ends == "closed",
            float(own.bow[i]),
            float(own.clip_force[i]),
            float(own.compression[i]),
            float(each.buckling_load[i]),
            each.sections_of(i),
        )
        for panel, each, own, closed in zip(
            panels, solved, loads[ends], loads["closed"], strict=True
        )
        for i in range(len(each.bank.names))
    ]
    profiles = {each.bank.names: each.profile for each in solved}
    return Solution(receiver, setup, coolant, streams, tubes, profiles)


def support_warnings(solution: Solution) -> list[CodedWarning]:
    """Return warnings of clips or wind that are not used, and of the tube nearest to buckling."""
    found = solution.setup.supports.unused(solution.receiver)
    tube = max(solution.tubes, key=lambda tube: tube.max_compression / tube.buckling_load)
    if (share := tube.max_compression / tube.buckling_load) > _NEAR_BUCKLING:
        span = np.diff(tube.grids.beam.supports).max()
        text = (
            f"{solution.receiver.place}: the manifold pushes on tube {tube.name} with "
            f"{tube.max_compression:,.0f} N, which is {share:.0%} of the {tube.buckling_load:,.0f} "
            f"N that buckle its longest span of {span:,.0f} mm. The bow and the bending stress "
            f"are understated above {_NEAR_BUCKLING:.0%}. Add clips (tube.support and tube.clips), "
            "or make the manifold more flexible (receiver.manifold)."
        )
        found.append(CodedWarning("near-buckling", text))
    return found


def _with_fluid(receiver: Receiver, streams: dict[str, Stream], times: Array) -> Receiver:
    """Return the receiver with the fluid of its flow paths in its tubes."""
    wet = {leg.bank.names: leg.bank for stream in streams.values() for leg in stream.legs}
    banks = (_with_heat_sink(receiver, wet.get(bank.names, bank), times) for bank in receiver.banks)
    return receiver.with_banks(banks)


def _with_heat_sink(receiver: Receiver, bank: Bank, times: Array) -> Bank:
    """Refuse heat that has nowhere to go. A tube with no heat and no cooling keeps its T0."""
    if any(wall.temperature or wall.losses for wall in bank.walls):
        return bank
    heights = bank.knots
    is_shut = sum(wall.film_at(times, heights) for wall in bank.walls) <= np.zeros(1)
    if not is_shut.any():
        return bank
    is_lit = bank.inner.is_lit(times, heights) | bank.outer.is_lit(times, heights)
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
    held = Wall(fluid=Profile.constant(bank.start_temperature), film=Profile.constant(1.0))
    return replace(bank, inner=held)


class _SolvedBank(NamedTuple):
    """A bank whose sections are solved, but not yet its loads. Arrays start with (tube, time)."""

    bank: Bank
    grids: TubeGrids
    sections: SectionTable | KeptSections | None
    #: For each load case of `_load_cases`: the elongation, the redundant moments and the sway.
    elongation: Array
    moments: Array
    sway: Array
    #: The pressure's force on a closed head.
    thrust: Array
    #: (tube,)
    buckling_load: Array
    hottest: Array
    coldest: Array
    profile: Profile

    def sections_of(self, tube: int) -> SectionTable | KeptSections | None:
        """Return one tube's share of the stored sections, or the table that all tubes use."""
        if not isinstance(self.sections, KeptSections):
            return self.sections
        count = self.grids.samples.shape[2]
        return self.sections.sections(slice(tube * count, (tube + 1) * count))


def _solve_banks(
    setup: SolverSetup, banks: list[Bank], samples: Mapping[str, SampledTube]
) -> Iterator[_SolvedBank]:
    """Solve the sections of each bank in turn, from one table if a table can serve them all."""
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
        np.append(
            grid.samples.point_heights,
            knots_of(bank, grid.beam) if bank.geometry.dimension == 3 else [],
        )
        for bank, grid in zip(banks, grids, strict=True)
    ]
    table = _table(setup, banks, grids, heights)
    for bank, grid, z in zip(banks, grids, heights, strict=True):
        solved = _solve_bank(setup, bank, grid, z, table, room)
        if isinstance(solved.sections, KeptSections):
            room -= solved.sections.sizes.size
        yield solved


def _solve_bank(
    setup: SolverSetup,
    bank: Bank,
    grid: TubeGrids,
    heights: Array,
    table: SectionTable | None,
    room: int,
) -> _SolvedBank:
    """Solve a bank a few steps at a time, and keep its sections if they fit in `room` values."""
    times, parts, done = setup.timeline.times, [], 0
    sections: SectionTable | KeptSections | None

    def add_run(run: Array) -> None:
        nonlocal done
        steps, done = slice(done, done + len(run)), done + len(run)
        columns = run.reshape(*run.shape[:2], len(bank.names), heights.size)
        walls = columns[:, 12 : grid.summary.stop]
        highest, strains = walls.max(axis=1), columns[:, :12].transpose(2, 0, 1, 3)
        cases = _load_cases(bank, grid, times[steps], heights, strains)
        temperatures = highest.max(2).T, walls.min((1, 3)).T, highest.max(1)[None]
        parts.append((*cases, *temperatures))

    if table is None:
        sections = _solve_sections(setup, bank, grid, heights, room, add_run)
    else:
        sections = _look_up_sections(setup, bank, grid, heights, room, add_run, table)
    elongation, moments, sway, thrust, flexibility, hottest, coldest, by_height = (
        np.concatenate(x, axis=1, dtype=float) for x in zip(*parts, strict=True)
    )
    elongation[..., 0] -= setup.solid.strain(bank.start_temperature or 0) * bank.geometry.height
    with np.errstate(divide="ignore"):
        euler = (np.pi / np.diff(grid.beam.supports).max()) ** 2 / flexibility.max(axis=1)
    order = np.argsort(heights)
    profile = Profile(times, heights[order], by_height[..., order])
    return _SolvedBank(
        bank, grid, sections, elongation, moments, sway, thrust, euler, hottest, coldest, profile
    )


def _load_cases(
    bank: Bank, grid: TubeGrids, times: Array, heights: Array, sections: Array
) -> tuple[Array, ...]:
    """Return the tubes' answer to three loads, which are later added in the right proportions.

    The loads are: the heat, the pressure on the bore and the wind; the change along the tube of
    the pressure's force on a closed end; and an axial force of 1 N. `sections` holds the strain
    and the compliance, as (tube, time, 12, height). The answer is the elongation, the redundant
    moments and the sway in each case, then the thrust at the head and the mean of 1 / EI.
    """
    beam, lengths = grid.beam, np.diff(grid.samples.edge_heights)
    knots = knots_of(bank, beam)
    if bank.geometry.dimension < 3:  # A slice stands for every section of the beam.
        heights, lengths = gauss(knots, 3)
        heights = np.append(heights, knots)
    each = sections.shape[:2]
    sections = np.broadcast_to(sections.astype(float), (*each, 12, heights.size))
    compliance = sections[:, :, 3:].reshape(*each, 3, 3, -1)
    thrust, change = thrusts(bank, times, heights)
    pulled, bent = compliance[:, :, :, 0], compliance[:, :, :, 1]
    heated = sections[:, :, :3] + bent * beam.wind_moment(heights)
    strain = np.stack([heated, pulled * change[:, :, None], pulled], axis=2)
    elongation = strain[:, :, :, 0, : lengths.size] @ lengths
    moments, sway = np.zeros((*each, 3, 2, beam.redundants)), np.zeros((*each, 3, 2))
    if beam.support != "straight":
        axes = 1 if grid.ring.mirrored else 2
        moments[:, :, :, :axes], further, sway[..., :axes] = beam.bend(
            heights,
            knots,
            strain[:, :, :, 1 : 1 + axes],
            compliance[:, :, : 1 + axes, 1 : 1 + axes],
        )
        elongation += further
    flexibility = np.abs(bent[:, :, 1, : lengths.size] @ lengths) / beam.height
    return elongation, moments, sway, np.broadcast_to(thrust, each), flexibility


def _solve_sections(
    setup: SolverSetup,
    bank: Bank,
    grid: TubeGrids,
    heights: Array,
    room: int,
    add_run: Callable[[Array], None],
) -> KeptSections | None:
    """Solve every section, and give `add_run` each run of steps."""
    size = _section_count(setup, bank, grid) * grid.rows(on_walls=True).start
    whole, is_small = [], size <= min(room, _KEPT_VALUES / 10)
    compressor = Compressor(grid.tolerance) if room and not is_small else None
    for run in solve_columns(setup, bank, grid, heights):
        add_run(run)
        if is_small:
            whole.append(_at_samples(run, bank, grid))
        elif compressor:
            compressor.add(_at_samples(run, bank, grid))
            compressor = compressor if compressor.size <= room else None
    if is_small:
        return KeptSections(None, np.concatenate(whole))
    return compressor.kept() if compressor else None


def _look_up_sections(
    setup: SolverSetup,
    bank: Bank,
    grid: TubeGrids,
    heights: Array,
    room: int,
    add_run: Callable[[Array], None],
    table: SectionTable,
) -> SectionTable | KeptSections:
    """Take every section from a table. If it has one series, keep the components that fit."""
    times, (series, *others) = setup.timeline.times, table.series
    keeps = not others and _section_count(setup, bank, grid) * len(series.terms) <= room
    count = max(_TABLE_VALUES // (len(bank.names) * heights.size * grid.summary.stop), 1)
    kept = []
    for steps in (slice(i, i + count) for i in range(0, times.size, count)):
        inputs = section_inputs(bank, times[steps], heights)
        if keeps:
            components = series.components(inputs)
            add_run(series.outputs[grid.summary] @ components)
            kept.append(_at_samples(components, bank, grid))
        else:
            add_run(table.during(steps)(inputs, grid.summary))
    return KeptSections(series.outputs, np.concatenate(kept)) if keeps else table


def _section_count(setup: SolverSetup, bank: Bank, grid: TubeGrids) -> int:
    return setup.timeline.times.size * len(bank.names) * grid.samples.shape[2]


def _at_samples(run: Array, bank: Bank, grid: TubeGrids) -> Array:
    """Return a run of (time, any, section) without the heights at which no sample lies."""
    by_tube = run.reshape(*run.shape[:2], len(bank.names), -1)
    return by_tube[..., : grid.samples.shape[2]].reshape(*run.shape[:2], -1)


def _table(
    setup: SolverSetup, banks: list[Bank], grids: list[TubeGrids], heights: list[Array]
) -> SectionTable | None:
    """Return a table of all the banks' sections, or None if they differ in too many ways."""
    timeline: Timeline = setup.timeline
    times, grid = timeline.times, grids[0]
    is_alike = len({(g.ring, g.samples.shape[:2], g.samples.mirrored) for g in grids}) == 1
    if timeline.is_transient or not is_alike:
        return None

    def columns(sides: Sides, pressure: Array) -> Array:
        potential = steady_potential(grid.ring, setup.solid, sides)
        return grid.columns(setup.stressed(grid.ring, potential, pressure))

    return tabulate_banks(banks, heights, times, grid.ring, columns, grid.tolerance)


class _Loads(NamedTuple):
    """A bank's `SolvedTube.loads`, and the largest values over time. Each starts with (tube,)."""

    loads: Array
    bow: Array
    clip_force: Array
    compression: Array


def _loads(receiver: Receiver, solved: list[_SolvedBank], ends: str) -> list[_Loads]:
    """Share the axial forces through the manifolds, and add up each bank's load cases."""
    closed = float(ends == "closed")
    bars = [
        Bars(
            each.elongation @ [1, closed, 0],
            each.elongation[..., 2],
            np.array(each.bank.multipliers)[:, None],
            closed * each.thrust,
        )
        for each in solved
    ]
    remaining, panels = iter(bars), []
    for panel in receiver.panels.values():
        members = [next(remaining) for _ in panel.banks]
        panels.append((panel.stiffness, Bars(*map(np.concatenate, zip(*members, strict=True)))))
    forces = np.concatenate(share_forces(panels, receiver.stiffness))
    by_bank = np.split(forces, np.cumsum([len(each.elongation) for each in bars])[:-1])
    found = []
    for each, force in zip(solved, by_bank, strict=True):
        factors = np.stack(np.broadcast_arrays(1.0, closed, force), axis=-1)
        moments = np.einsum("ntc,ntcij->ntij", factors, each.moments)
        bow = np.linalg.norm(np.einsum("ntc,ntci->nti", factors, each.sway), axis=-1)
        beam = each.grids.beam
        on_clips = beam.clip_forces(moments[..., : len(beam.clips)]).max(axis=(1, 2), initial=0)
        push = (closed * each.thrust - force).max(axis=1, initial=0)
        loads = np.dstack([force, moments.reshape(*force.shape, -1)])
        found.append(_Loads(loads, bow.max(axis=1), on_clips, push))
    return found
