"""A tube's sections, kept as a few shapes and their sizes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.types import Array

#: No kept value is off by more than this share of the error that a table is allowed.
_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class KeptSections:
    """Solved sections, stored as they are or as the coefficients of a few basis vectors."""

    #: (output, shape), or None if the sizes are the outputs themselves
    shapes: Array | None
    #: (time, shape, section)
    sizes: Array

    def during(self, steps: slice) -> KeptSections:
        """Return the sections at some of the steps."""
        return KeptSections(self.shapes, self.sizes[steps])

    def sections(self, which: slice) -> KeptSections:
        """Return some of the sections, at every step."""
        return KeptSections(self.shapes, self.sizes[..., which])

    def outputs(self, rows: slice) -> Array:
        """Return some rows of the sections' columns, as (time, output, section)."""
        return self.sizes[:, rows] if self.shapes is None else self.shapes[rows] @ self.sizes


class Compressor:
    """Builds an orthonormal basis for sections, which grows until each is within its tolerance."""

    def __init__(self, tolerance: Callable[[Array], Array]):
        self._tolerance = tolerance
        self._runs: list[Array] = []
        self._sections = 0
        #: How many values `kept` would hold.
        self.size = 0

    def add(self, run: Array) -> None:
        """Take a run of steps, as (time, output, section)."""
        columns = run.swapaxes(0, 1).reshape(run.shape[1], -1)
        if not self._runs:
            self._allowed = _SHARE * self._tolerance(columns)[:, None]
            self._shapes = np.empty((len(columns), 0))
        columns = columns / self._allowed
        sizes = self._shapes.T @ columns
        while np.abs(missed := columns - self._shapes @ sizes).max() > 1:
            worst = missed[:, np.abs(missed).max(axis=0).argmax()]
            worst = worst - self._shapes @ (worst @ self._shapes)
            self._shapes = np.column_stack([self._shapes, worst / np.linalg.norm(worst)])
            sizes = np.vstack([sizes, self._shapes[:, -1] @ missed])
        self._sections += sizes.shape[1]
        self.size = self._sections * len(sizes)
        self._runs.append(sizes.reshape(-1, len(run), run.shape[2]).swapaxes(0, 1))

    def kept(self) -> KeptSections:
        """Return all the runs that were added."""
        count = self._shapes.shape[1]
        runs = [np.pad(run, ((0, 0), (0, count - run.shape[1]), (0, 0))) for run in self._runs]
        return KeptSections(self._shapes * self._allowed, np.concatenate(runs))
