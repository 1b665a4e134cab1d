"""A tube's sections, kept as a few shapes and their sizes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..core.types import Array
from .tabulation import Tolerance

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

    def tube(self, index: int, heights: int) -> KeptSections:
        """Return the sections of one tube, where each has this many `heights`."""
        return KeptSections(self.shapes, self.sizes[..., index * heights : (index + 1) * heights])

    def outputs(self, rows: Array | slice) -> Array:
        """Return some rows of the sections' columns, as (time, output, section)."""
        return self.sizes[:, rows] if self.shapes is None else self.shapes[rows] @ self.sizes


def compress(
    runs: Iterable[Array], tolerance: Tolerance, room: float = math.inf
) -> KeptSections | None:
    """Keep sections in an orthonormal basis, which grows until each is within its tolerance.

    Args:
        runs: Runs of steps, each as (time, output, section).
        tolerance: Gives the error that a table may make in each output.
        room: The most values that may be kept.

    Returns:
        The sections, or None as soon as they no longer fit.
    """
    kept: list[Array] = []
    sections = 0
    for run in runs:
        columns = run.swapaxes(0, 1).reshape(run.shape[1], -1)
        if not kept:
            allowed = _SHARE * tolerance(columns)[:, None]
            shapes = np.empty((len(columns), 0))
        columns = columns / allowed
        sizes = shapes.T @ columns
        while np.abs(missed := columns - shapes @ sizes).max() > 1:
            worst = missed[:, np.abs(missed).max(axis=0).argmax()]
            worst = worst - shapes @ (worst @ shapes)
            shapes = np.column_stack([shapes, worst / np.linalg.norm(worst)])
            sizes = np.vstack([sizes, shapes[:, -1] @ missed])
        sections += sizes.shape[1]
        if sections * len(sizes) > room:
            return None
        kept.append(sizes.reshape(-1, len(run), run.shape[2]).swapaxes(0, 1))
    padded = [np.pad(run, ((0, 0), (0, len(sizes) - run.shape[1]), (0, 0))) for run in kept]
    return KeptSections(shapes * allowed, np.concatenate(padded))
