"""How a solve is set up: what its tubes share, and the grids on which each bank is solved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.errors import InputError
from ..core.stress.geometry import Walls
from ..core.stress.sampled_tube import SampledTube
from ..core.types import Array
from ..materials.properties import Solid
from .annulus import Annulus
from .beam import Beam
from .boundary import by_section
from .elasticity import Sections, bending_shapes, solve_sections
from .heat import potentials
from .receiver import Bank, Receiver
from .sampling import sample_tube
from .supports import Supports
from .timeline import Timeline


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
                pressure = bank.pressure.at(self.timeline.times[steps], heights)
                yield steps, self.stressed(ring, potential, by_section(pressure, len(bank.names)))

    def columns(
        self, bank: Bank, grids: TubeGrids, heights: Array
    ) -> Iterator[tuple[Array, Array]]:
        """Yield runs of steps, with the columns of their sections as (time, output, section)."""
        for steps, sections in self.sections(bank, grids.ring, heights):
            columns = grids.columns(sections)
            yield steps, columns.reshape(len(columns), steps.size, -1).swapaxes(0, 1)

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
    tolerance_factor: float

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
    def strain_shapes(self) -> list[Array]:
        """1, x and y as (point, 3), at a section's sample points and then on its walls."""
        return [bending_shapes(r, self.samples.point_angles).reshape(3, -1).T for r in self._radii]

    @property
    def _radii(self) -> tuple[Array, Array]:
        return self.samples.point_radii, self.ring.radii[[0, -1]]

    def rows(self, on_walls: bool) -> slice:
        """Return the rows of the fields on the walls, or else at the sample points."""
        first = self.summary.stop + 6 * len(self.strain_shapes[0]) * on_walls
        return slice(first, first + 6 * len(self.strain_shapes[on_walls]))

    def columns(self, sections: Sections) -> Array:
        """Return the sections' columns, as (output, section)."""
        parts = [sections.strain, sections.compliance, sections.temperature[:, [0, -1]]]
        parts += [sections.at(radii, self.samples.point_angles) for radii in self._radii]
        return np.concatenate([part.reshape(-1, part.shape[-1]) for part in parts])

    def tolerance(self, columns: Array) -> Array:
        """Return the error that a table or a compression may make in each output.

        That is 0.05 K, and 0.03 MPa plus 4e-4 of the largest stress, or what would cause as much.
        The corners of the material's tables keep a polynomial from doing much better.
        """
        inside = columns[self.rows(on_walls=False)].reshape(6, -1)
        stress = self.tolerance_factor * (4e-4 * np.abs(inside[2:]).max() + 0.03)
        youngs = inside[1].max()
        lever = self.ring.outer_radius ** np.array([0.0, 1, 1])
        stretch = 3e-4 * columns[3].max() * 2 / np.outer(lever, lever).ravel()
        fields = [0.05, 3e-4 * youngs, *[stress] * 4]
        points = [np.repeat(fields, len(shapes)) for shapes in self.strain_shapes]
        on_walls = np.full(2 * self.ring.angles.size, 0.05)
        return np.concatenate([stress / youngs / lever, stretch, on_walls, *points])
