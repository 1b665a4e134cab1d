"""A history that is stored step by step, turned round so that it can be read element by element.

Following flaws through time takes a few elements at every step. Read that way, a file compressed
by step would be unpacked whole for each few. So it is read once, in its own order, into a scratch
file that is laid out the other way.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from ..core.errors import ComputationError
from ..core.stress.geometry import Reader
from ..core.stress.history import StressHistory
from ..core.types import Array

#: Values per field in one read of the history, and in one column of the scratch file.
_READ, _COLUMN = 1 << 20, 1 << 18
#: Bytes kept in memory before the scratch file goes to disk.
_IN_MEMORY = 64 << 20
#: Reading fewer values than this from each step costs as much as reading this many.
_SHORT_RUN = 8192


@contextmanager
def by_element(history: StressHistory, width: int) -> Iterator[Reader]:
    """Give the quickest way to read all the steps of `width` elements at a time."""
    chunks = getattr(history.stress[0], "chunks", None)
    is_scattered = chunks[1] > width if chunks else width * history.points_per_element < _SHORT_RUN
    is_stored = not isinstance(history.stress[0], np.ndarray)
    if not (is_stored and is_scattered and history.volumes.size > 2 * width):
        yield history.read
        return
    with ExitStack() as stack:
        spools: dict[bool, _Spool] = {}

        def read(steps: slice, elements: slice, *, mean: bool) -> Array:
            if mean not in spools:
                spools[mean] = _Spool(history, mean, stack)
            return spools[mean].read(elements)[:, steps]

        yield read


class _Spool:
    """Columns of elements, each laid out as (step, field, element, point)."""

    def __init__(self, history: StressHistory, mean: bool, stack: ExitStack):
        self.file = stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
        self.steps, self.elements, stored = history.stress[0].shape
        self.fields, self.points = len(history.fields), 1 if mean else stored
        self.width = max(_COLUMN // (self.steps * self.points), 1)
        # Whole chunks at a time, so that each is unpacked about once.
        deep, wide, _ = getattr(history.stress[0], "chunks", None) or (1, 1, 1)
        wide = max(min(wide, 2 * _READ // stored), _READ // (stored * deep))
        wide = min(-(-wide // self.width) * self.width, self.elements)
        fitting = max(_READ // (wide * stored), 1)
        deep = fitting // deep * deep or min(deep, 2 * fitting)
        for step in range(0, self.steps, deep):
            for first in range(0, self.elements, wide):
                data = history.read(slice(step, step + deep), slice(first, first + wide), mean=mean)
                try:
                    self._write(data.swapaxes(0, 1), step, first)
                except OSError as error:
                    raise ComputationError(
                        f"{history.place}: its history needs {self._at(self.elements) / 1e6:.0f} "
                        f"MB of scratch space ({error.strerror}). Set TMPDIR to a folder with room."
                    ) from error

    def read(self, elements: slice) -> Array:
        start, stop, _ = elements.indices(self.elements)
        pieces = []
        for first in range(start // self.width * self.width, stop, self.width):
            self.file.seek(self._at(first))
            size = self._at(min(first + self.width, self.elements)) - self._at(first)
            column = np.frombuffer(self.file.read(size))
            column = column.reshape(self.steps, self.fields, -1, self.points).swapaxes(0, 1)
            pieces.append(column[:, :, max(start - first, 0) : stop - first])
        return np.ascontiguousarray(np.concatenate(pieces, axis=2))

    def _write(self, data: Array, step: int, first: int) -> None:
        for offset in range(0, data.shape[2], self.width):
            piece = data[:, :, offset : offset + self.width]
            self.file.seek(self._at(first + offset) + step * piece[0].nbytes)
            self.file.write(piece.tobytes())
        self.file.flush()

    def _at(self, element: int) -> int:
        """Return where the column that starts with this element lies, in bytes."""
        return 8 * element * self.steps * self.fields * self.points
