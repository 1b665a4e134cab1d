"""One solved tube, which gives its temperature and stress wherever they are wanted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import InputError
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Array
from ..materials.properties import Solid
from .annulus import Annulus
from .beam import Beam
from .compression import Compressor, KeptSections
from .elasticity import Sections, bending_shapes, solve_sections
from .heat import Family, potentials
from .receiver import Bank, Receiver
from .sampling import sample_tube
from .supports import Supports
from .tabulation import SectionTable
from .timeline import Timeline, time_constant

#: A wall forgets its state within this many time constants.
_MEMORY = 15


@dataclass(frozen=True, eq=False)
class SolverSetup:
    """What all the tubes of a solve share."""

    #: Its panels are left out, so that a tube is small to send to a worker.
    receiver: Receiver
    solid: Solid
    timeline: Timeline
    supports: Supports
    #: The Weibull modulus that the sampling is made for.
    modulus: float
    refinement: float = 1
    #: The largest Biot number of any wall.
    biot: float = 0

    def grids(self, bank: Bank, samples: SampledTube | None = None) -> TubeGrids:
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
        """Runs of the `wanted` steps, each with its sections in the order time, tube, height."""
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
        temperature = self.solid.potential.inverse(ring.to_angles(potential))
        is_straight = self.supports.kind == "straight"
        return solve_sections(ring, self.solid, temperature, pressure, is_straight)


@dataclass(frozen=True, eq=False)
class TubeGrids:
    """A section's outputs as one column: its strain and compliance, the temperatures round both
    walls, and then `Sections.at` for the sample points and for the walls.
    """

    ring: Annulus
    samples: SampledTube
    beam: Beam
    #: A factor on the error that is allowed in a stress.
    tolerance_factor: float = 1

    @property
    def summary(self) -> slice:
        return slice(0, 12 + 2 * self.ring.angles.size)

    def rows(self, on_walls: bool) -> slice:
        layers, around, _ = self.samples.shape
        middle = self.summary.stop + 6 * layers * around
        return slice(middle, None) if on_walls else slice(self.summary.stop, middle)

    def radii(self, on_walls: bool) -> Array:
        return self.ring.radii[[0, -1]] if on_walls else self.samples.point_radii

    def columns(self, sections: Sections) -> Array:
        """(output, section)"""
        parts = [sections.strain, sections.compliance, sections.temperature[:, [0, -1]]]
        parts += [
            sections.at(self.radii(walls), self.samples.point_angles) for walls in (False, True)
        ]
        return np.concatenate([part.reshape(-1, part.shape[-1]) for part in parts])

    def tolerance(self, columns: Array) -> Array:
        """(output,): 0.05 K; 0.03 MPa and 4e-4 of the largest stress, or what would cause that.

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
    setup: SolverSetup
    panel: str
    #: This tube alone, with its fluid, and as a slice if it is 1D or 2D.
    bank: Bank
    grids: TubeGrids
    #: By time, the axial force at the head and then the beam's redundant moments Mx and My. The
    #: second array holds the same for closed ends.
    loads: Array
    closed_loads: Array
    #: (time,) in K
    hottest: Array
    coldest: Array
    is_closed: bool
    #: The largest bow in mm, force on a clip in N, and push from the manifold in N.
    max_bow: float
    max_clip_force: float
    max_compression: float
    #: The Euler load of the longest span in N, which is infinite for a tube that is held straight.
    buckling_load: float
    #: Its sections: in a table, or kept, or else solved again on use.
    sections: SectionTable | KeptSections | None = None

    @property
    def name(self) -> str:
        return self.bank.names[0]

    def loads_at(self, heights: Array) -> Array:
        """Return the axial force in N and the moments in N mm, as (time, 3, height)."""
        beam, times = self.grids.beam, self.setup.timeline.times
        loads = np.zeros((times.size, 3, heights.size))
        loads[:, 0] = self.loads[:, :1]
        if self.is_closed and self.bank.pressure.heights.size > 1:
            loads[:, 0] += thrusts(self.bank, times, heights)[1][0]
        if beam.redundants:
            loads[:, 1:] = self.loads[:, 1:].reshape(times.size, 2, -1) @ beam.moment_shapes(
                heights
            )
        if beam.wind:
            loads[:, 1] += beam.wind_moment(heights)
        return loads

    def sample(self, on_walls: bool = False) -> list[Array]:
        """Radial, hoop, axial and shear stress, and temperature, as (time, point)."""
        samples, times = self.grids.samples, self.setup.timeline.times
        rows, heights = self.grids.rows(on_walls), samples.point_heights
        if isinstance(self.sections, SectionTable):
            inputs = Family.inputs(self.bank, times, heights)
            compliance, fields = self.sections.several(inputs, slice(3, 12), rows)
        else:
            sections = self.sections or KeptSections(
                None, np.concatenate(list(self._solved_again()))
            )
            compliance, fields = sections.outputs(slice(3, 12)), sections.outputs(rows)
        fields = fields.reshape(times.size, 6, -1, heights.size)
        temperature, youngs, radial, hoop, shear, axial = fields.swapaxes(0, 1)
        compliance = compliance.reshape(times.size, 3, 3, -1)
        strain = (compliance * self.loads_at(heights)[:, None]).sum(axis=2).astype(fields.dtype)
        if self.grids.beam.support != "straight":
            shapes = bending_shapes(self.grids.radii(on_walls), samples.point_angles)
            axial = axial + youngs * (shapes.reshape(3, -1).T.astype(fields.dtype) @ strain)
        else:
            axial = axial + youngs * strain[:, :1]
        return [x.reshape(times.size, -1) for x in (radial, hoop, axial, shear, temperature)]

    def with_sections(self) -> SolvedTube:
        """The same tube, ready to be sampled `during` any steps even of a transient."""
        if self.sections or not self.setup.timeline.is_transient:
            return self
        compressor = Compressor(self.grids.tolerance)
        for run in self._solved_again():
            compressor.add(run)
        return replace(self, sections=compressor.kept())

    def during(self, steps: slice) -> SolvedTube:
        """At some of its steps. Unless its sections are stored, these must be steady ones."""
        setup = replace(self.setup, timeline=Timeline.steady(self.setup.timeline.times[steps]))
        sections = self.sections and self.sections.during(steps)
        return replace(self, setup=setup, loads=self.loads[steps], sections=sections)

    def with_closed_ends(self) -> SolvedTube:
        return replace(self, loads=self.closed_loads, is_closed=True)

    def refined(self, factor: float, step: int) -> SolvedTube:
        """On finer grids and with no table, under the same loads, and ending at `step`.

        It starts from the last steady step, or from as far back as the wall can remember.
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
    """Runs of steps as (time, output, section), with the sections in the order tube, height."""
    for steps, sections in setup.sections(bank, grids.ring, heights):
        columns = grids.columns(sections)
        yield columns.reshape(len(columns), steps.size, -1).swapaxes(0, 1)
