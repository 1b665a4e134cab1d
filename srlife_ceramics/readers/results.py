"""What the reader of a format returns, and the stress history that is made of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..core.errors import CodedWarning
from ..core.stress.geometry import Mesh
from ..core.stress.history import StressHistory
from ..core.types import Array
from .tables import DataTable

#: CalculiX solves an axisymmetric model as one of this many wedges.
WEDGES = 180
#: Reads one variable, as (time, element) or (time, node).
Variable: TypeAlias = Callable[[], Array]


class SideSet(NamedTuple):
    """A named group of element faces in an Exodus file."""

    #: Its name and its number.
    labels: set[str]
    cells: Array
    #: Exodus's side numbers, less 1.
    sides: Array


@dataclass(frozen=True, eq=False)
class MeshResults:
    """One mesh and its variables, in the file's own names and units.

    The reader of a `Format` returns a list of these. A variable's name may state a unit, as in
    "stress_xx (Pa)". The components of an array are named "NAME:0" or "NAME:XX".

    Attributes:
        path: The file that was read.
        mesh: The nodes and cells.
        times: The time of each step, with shape (time,). None for one step with no stated time.
        by_element: For each variable's name, a function that reads it with shape (time, element).
        by_node: For each variable's name, a function that reads it with shape (time, node).
        side_sets: The named groups of faces that `--side-sets` chooses from.
        length_unit: The unit of the coordinates, such as "m", if the file states one.
        notes: Warnings for the user.
        inputs: Any other files that were read, which no output may then overwrite.
        continues: Whether the file is known to carry on from the one before it.
    """

    path: Path
    mesh: Mesh
    times: Array | None = None
    by_element: Mapping[str, Variable] = field(default_factory=dict)
    by_node: Mapping[str, Variable] = field(default_factory=dict)
    side_sets: Sequence[SideSet] = ()
    length_unit: str | None = None
    notes: Sequence[CodedWarning] = ()
    inputs: Sequence[Path] = ()
    continues: bool = False

    @property
    def steps(self) -> int:
        """The number of time steps."""
        return 1 if self.times is None else self.times.size

    def only(self, keep: Array) -> MeshResults:
        """Return the results of the cells for which `keep`, with shape (element,), is true."""
        if keep.all():
            return self
        by_element = {name: partial(_columns, read, keep) for name, read in self.by_element.items()}
        return replace(self, mesh=self.mesh.only(keep), by_element=by_element)


@dataclass(frozen=True, eq=False)
class TableResults:
    """Stresses with no mesh: a row for each element or integration point."""

    path: Path
    table: DataTable
    #: (row,) each row's step, and (step,) their times. None to look for a column of times.
    steps: Array | None = None
    times: Array | None = None
    #: What the format knows of its columns, as in `ReadOptions.columns`.
    roles: Mapping[str, str] = field(default_factory=dict)
    #: The unit of its coordinates.
    length_unit: str | None = None
    #: Whether its volumes are those of one of CalculiX's wedges.
    is_wedge: bool = False
    #: Whether the format has kept the chosen blocks alone already.
    has_blocks: bool = False
    warnings: Sequence[CodedWarning] = ()
    inputs: Sequence[Path] = ()


Results: TypeAlias = MeshResults | TableResults


class Purpose(NamedTuple):
    """The settings of an assessment that affect how a file is read."""

    surface: bool = False
    symmetry: float = 1

    def missing_wedges(self) -> int:
        """Return how many times to count CalculiX's wedge, unless the symmetry does so."""
        return 1 if self.symmetry >= WEDGES else WEDGES

    def wedge_warnings(self, place: str) -> list[CodedWarning]:
        """Warn if the symmetry was taken as a count of CalculiX's wedges, and not of rings."""
        text = (
            f"{place}: --symmetry {self.symmetry:g} was taken to count CalculiX's wedges, of which "
            f"{WEDGES} make one ring. For that many whole rings, give {self.symmetry * WEDGES:.0f}."
        )
        return [CodedWarning("symmetry-counts-wedges", text)] * (self.symmetry >= WEDGES)


@dataclass(frozen=True, eq=False)
class Reading:
    """The stress history on one mesh or in one table, with its warnings."""

    path: Path
    #: None if the file states none.
    times: Array | None
    history: StressHistory
    #: The default first.
    samplings: Sequence[str]
    warnings: Sequence[CodedWarning]
    #: A table's labels for its rows, by which another file's are known to be the same.
    labels: Sequence[Array] = ()


def constant(values: Array) -> Variable:
    """Wrap values that are already in memory as a variable. One step may be a plain list."""
    return partial(np.atleast_2d, values)


def _columns(read: Variable, keep: Array) -> Array:
    values = read()
    return values[:, keep] if values.shape[1:] == keep.shape else values


def combined(
    pieces: Sequence[MeshResults], read: Callable[[Sequence[MeshResults], str, str], Array]
) -> MeshResults:
    """Return the first piece with the variables of all, each from `read(pieces, field, name)`."""
    found: dict[str, Any] = {}
    for where in ("by_element", "by_node"):
        names = (name for piece in pieces for name in getattr(piece, where))
        found[where] = {name: partial(read, pieces, where, name) for name in names}
    return replace(pieces[0], **found)
