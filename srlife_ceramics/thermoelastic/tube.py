"""One solved tube, which gives its temperature and stress wherever they are wanted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.errors import InputError
from ..core.stress.geometry import Walls
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Array
from ..materials.properties import Solid
from .annulus import Annulus
from .beam import Beam
from .compression import Compressor, KeptSections
from .elasticity import Sections, bending_shapes, solve_sections
from .heat import potentials
from .receiver import Bank, Receiver
from .sampling import sample_tube
from .supports import Supports
from .tabulation import SectionTable, section_inputs
from .timeline import Timeline, time_constant

#: After this many time constants, a wall's earlier state has no effect.
_MEMORY = 15


@dataclass(frozen=True, eq=False)
class SolverSetup:
    """What all the tubes of one solve share.

    Attributes:
        receiver: The receiver without its panels, so that a tube is small to send to a worker.
        solid: The thermal and elastic properties of the tubes.
        timeline: The time steps.
        supports: How the tubes are held.
        modulus: The Weibull modulus that the sample points are chosen for.
        refinement: How many times finer than usual the grids are.
        biot: The largest Biot number of any wall.
    """

    receiver: Receiver
    solid: Solid
    timeline: Timeline
    supports: Supports
    modulus: float
    refinement: float = 1
    biot: float = 0

    def grids(self, bank: Bank, samples: SampledTube | None = None) -> TubeGrids:
        """Choose a bank's grids. Given `samples` are kept, if they fit its tubes."""
        is_transient = self.timeline.is_transient
        beam = self.supports.beam(self.receiver.place, bank)
        ring = bank.ring(is_transient, self.refinement, self.modulus, beam.support == "free")
        if samples is None:
            samples = sample_tube(
                bank,
                ring,
                self.modulus,
                self.refinement,
                transient=is_transient,
                beam=beam,
                biot=self.biot,
            )
        elif (samples.mirrored and not ring.mirrored) or any(
            getattr(samples, size) != getattr(bank.geometry, size)
            for size in ("outer_radius", "thickness", "height", "dimension")
        ):
            raise InputError(
                f"{self.receiver.place}, tube {bank.names[0]}: its size or its symmetry is not "
                "that of the tube in service. Solve both to files on one mesh, and assess those."
            )
        # The modulus magnifies an error in the tension, which is smaller in a tube that bows.
        tolerance_factor = (
            min((11 if beam.support == "straight" else 8) / self.modulus, 1) / self.refinement
        )
        return TubeGrids(ring, samples, beam, tolerance_factor)

    def sections(
        self, bank: Bank, ring: Annulus, heights: Array, wanted: Array | None = None
    ) -> Iterator[tuple[Array, Sections]]:
        """Yield runs of the `wanted` steps, with their sections in the order time, tube, height."""
        runs = potentials(self.receiver, bank, ring, self.solid, self.timeline, heights)
        for run, potential in runs:
            steps = np.arange(run.start, run.stop)
            if wanted is not None:
                potential = potential[..., np.repeat(wanted[run], len(bank.names) * heights.size)]
                steps = steps[wanted[run]]
            if steps.size:
                pressure = bank.pressure.at(self.timeline.times[steps], heights).swapaxes(0, 1)
                pressure = np.broadcast_to(pressure, (steps.size, len(bank.names), heights.size))
                yield steps, self.stressed(ring, potential, pressure.ravel())

    def stressed(self, ring: Annulus, potential: Array, pressure: Array) -> Sections:
        """Solve sections for their stress, from Kirchhoff's potential and the pressure in MPa."""
        temperature = self.solid.potential.inverse(ring.to_angles(potential))
        is_straight = self.supports.kind == "straight"
        return solve_sections(ring, self.solid, temperature, pressure, is_straight)


@dataclass(frozen=True, eq=False)
class TubeGrids:
    """The grids of a bank's tubes, and the layout of a solved section as one column of numbers.

    A column holds the strain (3 rows), the compliance (9 rows), the temperatures round both walls,
    and then the fields of `Sections.at`: first at the sample points, and then on the walls.

    Attributes:
        ring: The grid on which a section is solved.
        samples: The points at which the risk is summed.
        beam: The tube's supports.
        tolerance_factor: A factor on the error that is allowed in a stress.
    """

    ring: Annulus
    samples: SampledTube
    beam: Beam
    tolerance_factor: float = 1

    @property
    def summary(self) -> slice:
        """The rows of the strain, the compliance and the walls' temperatures."""
        return slice(0, 12 + 2 * self.ring.angles.size)

    @cached_property
    def volumes(self) -> Array:
        """The volume that each sample point stands for, in mm^3."""
        return self.samples.volumes()

    @cached_property
    def walls(self) -> Walls:
        """The areas that the points on the walls stand for."""
        return self.samples.walls()

    @cached_property
    def moment_shapes(self) -> Array:
        """`Beam.moment_shapes` at the heights of the sample points."""
        return self.beam.moment_shapes(self.samples.point_heights)

    @cached_property
    def strain_shapes(self) -> list[Array]:
        """1, x and y as (point, 3), at a section's sample points and then on its walls."""
        both = self.radii(on_walls=False), self.radii(on_walls=True)
        return [bending_shapes(r, self.samples.point_angles).reshape(3, -1).T for r in both]

    def rows(self, on_walls: bool) -> slice:
        """Return the rows of the fields on the walls, or else at the sample points."""
        layers, around, _ = self.samples.shape
        middle = self.summary.stop + 6 * layers * around
        return slice(middle, None) if on_walls else slice(self.summary.stop, middle)

    def radii(self, on_walls: bool) -> Array:
        """Return the radii of the walls, or else of the sample points."""
        return self.ring.radii[[0, -1]] if on_walls else self.samples.point_radii

    def columns(self, sections: Sections) -> Array:
        """Return the sections' columns, as (output, section)."""
        parts = [sections.strain, sections.compliance, sections.temperature[:, [0, -1]]]
        parts += [
            sections.at(self.radii(walls), self.samples.point_angles) for walls in (False, True)
        ]
        return np.concatenate([part.reshape(-1, part.shape[-1]) for part in parts])

    def tolerance(self, columns: Array) -> Array:
        """Return the error that a table or a compression may make in each output.

        That is 0.05 K, and 0.03 MPa plus 4e-4 of the largest stress, or what would cause as much.
        The corners of the material's tables keep a polynomial from doing much better.
        """
        inside = columns[self.rows(False)].reshape(6, -1)
        stress, youngs = (
            self.tolerance_factor * (4e-4 * np.abs(inside[2:]).max() + 0.03),
            inside[1].max(),
        )
        lever = self.ring.outer_radius ** np.array([0.0, 1, 1])
        stretch = 3e-4 * columns[3].max() * 2 / np.outer(lever, lever).ravel()
        fields = [0.05, 3e-4 * youngs, *[stress] * 4]
        layers, around, _ = self.samples.shape
        points = [np.repeat(fields, count * around) for count in (layers, 2)]
        on_walls = np.full(2 * self.ring.angles.size, 0.05)
        return np.concatenate([stress / youngs / lever, stretch, on_walls, *points])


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
            loads[:, 0] += thrusts(self.bank, times, heights)[1][0]
        if beam.redundants:
            is_sampled = heights is self.grids.samples.point_heights
            shapes = self.grids.moment_shapes if is_sampled else beam.moment_shapes(heights)
            loads[:, 1:] = self.loads[:, 1:].reshape(times.size, 2, -1) @ shapes
        if beam.wind:
            loads[:, 1] += beam.wind_moment(heights)
        return loads

    def sample(self, on_walls: bool = False) -> list[Array]:
        """Return the radial, hoop, axial and shear stress and the temperature, as (time, point)."""
        samples, times = self.grids.samples, self.setup.timeline.times
        rows, heights = self.grids.rows(on_walls), samples.point_heights
        if isinstance(self.sections, SectionTable):
            inputs = section_inputs(self.bank, times, heights)
            compliance, fields = self.sections(inputs, slice(3, 12)), self.sections(inputs, rows)
        else:
            sections = self.sections or KeptSections(
                None, np.concatenate(list(self._solved_again()))
            )
            compliance, fields = sections.outputs(slice(3, 12)), sections.outputs(rows)
        fields = fields.reshape(times.size, 6, -1, heights.size)
        temperature, youngs, radial, hoop, shear, axial = fields.swapaxes(0, 1)
        compliance = compliance.reshape(times.size, 3, 3, -1)
        loads = self.loads_at(heights).astype(fields.dtype)
        strain = np.einsum("tijz,tjz->tiz", compliance, loads)
        further = self.grids.strain_shapes[on_walls].astype(fields.dtype) @ strain
        further *= youngs
        axial = np.add(axial, further, out=further)
        return [x.reshape(times.size, -1) for x in (radial, hoop, axial, shear, temperature)]

    def with_sections(self) -> SolvedTube:
        """Return the same tube, ready to be sampled `during` any steps even of a transient."""
        if self.sections or not self.setup.timeline.is_transient:
            return self
        compressor = Compressor(self.grids.tolerance)
        for run in self._solved_again():
            compressor.add(run)
        return replace(self, sections=compressor.kept())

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
        times, follows = (
            self.setup.timeline.times[: step + 1],
            self.setup.timeline.follows[: step + 1],
        )
        first = np.flatnonzero(~follows)[-1]
        if first < step:
            memory = _MEMORY * time_constant(self.bank, self.setup.solid, times[first:]).max()
            first = max(first, times.searchsorted(times[-1] - memory) - 1)
        starts_uniform = self.setup.timeline.starts_uniform and not first
        timeline = Timeline(times[first:], times[first:] > times[first], starts_uniform)
        setup = replace(self.setup, timeline=timeline, refinement=self.setup.refinement * factor)
        loads = self.loads[first : step + 1]
        return replace(self, setup=setup, grids=setup.grids(self.bank), loads=loads, sections=None)

    def _solved_again(self) -> Iterator[Array]:
        return solve_columns(self.setup, self.bank, self.grids, self.grids.samples.point_heights)


def thrusts(bank: Bank, times: Array, heights: Array) -> tuple[Array, Array]:
    """Return the pressure's force p pi ri^2 on a closed end, in N.

    The first array is its value at the head, as (tube, time). The second is how much larger it is
    at each height, as (tube, time, height).
    """
    pressure = bank.pressure.at(times, np.append(heights, bank.geometry.height))
    force = np.pi * bank.radii[0] ** 2 * pressure
    return force[..., -1], force[..., :-1] - force[..., -1:]


def solve_columns(
    setup: SolverSetup, bank: Bank, grids: TubeGrids, heights: Array
) -> Iterator[Array]:
    """Yield runs of steps as (time, output, section), with sections ordered by tube, height."""
    for steps, sections in setup.sections(bank, grids.ring, heights):
        columns = grids.columns(sections)
        yield columns.reshape(len(columns), steps.size, -1).swapaxes(0, 1)
