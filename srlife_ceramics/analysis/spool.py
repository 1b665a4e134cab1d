"""A history that is stored step by step, turned round so that it can be read element by element.

Following flaws through time takes a few elements at every step. Read that way, a file compressed
by step would be unpacked whole for each few. So it is read once, in its own order, into a scratch
file that is laid out the other way.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from itertools import product

import numpy as np

from ..core.errors import ComputationError
from ..core.stress.geometry import Reader
from ..core.stress.history import StressHistory
from ..core.types import Array
from .sampling import spans

#: Values per field in one read of the history.
_READ = 1 << 20
#: Bytes kept in memory before the scratch file goes to disk.
_IN_MEMORY = 64 << 20
#: Reading fewer values than this from each step costs as much as reading this many.
_SHORT_RUN = 8192


@contextmanager
def by_element(history: StressHistory, width: int) -> Iterator[Reader]:
    """Give the quickest way to read every step of each tile in `spans(elements, width)`."""
    chunks = getattr(history.stress[0], "chunks", None)
    is_scattered = chunks[1] > width if chunks else width * history.points_per_element < _SHORT_RUN
    is_stored = not isinstance(history.stress[0], np.ndarray)
    if not (is_stored and is_scattered and history.volumes.size > 2 * width):
        yield history.read
        return
    with ExitStack() as stack:
        spool = cache(partial(_spooled, history, spans(history.volumes.size, width)[0].stop, stack))

        def read(steps: slice, elements: slice, *, mean: bool) -> Array:
            return spool(mean)(elements)[:, steps]

        yield read


def _spooled(
    history: StressHistory, width: int, stack: ExitStack, mean: bool
) -> Callable[[slice], Array]:
    """Copy a history, or its element means, to a scratch file. Return what reads a tile from it.

    The tiles, of `width` elements, lie one after another, each as (step, field, element, point).
    """
    file = stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
    steps, elements, stored = history.stress[0].shape
    shape = steps, len(history.fields), -1, 1 if mean else stored
    element_bytes = 8 * steps * shape[1] * shape[3]
    # Whole chunks at a time, so that each is unpacked about once.
    deep, wide, _ = getattr(history.stress[0], "chunks", None) or (1, 1, 1)
    wide = max(min(wide, 2 * _READ // stored), _READ // (stored * deep))
    wide = min(-(-wide // width) * width, elements)
    fitting = max(_READ // (wide * stored), 1)
    deep = fitting // deep * deep or min(deep, 2 * fitting)
    for step, first in product(range(0, steps, deep), range(0, elements, wide)):
        data = history.read(slice(step, step + deep), slice(first, first + wide), mean=mean)
        try:
            for offset in range(0, data.shape[2], width):
                piece = data[:, :, offset : offset + width].swapaxes(0, 1)
                file.seek((first + offset) * element_bytes + step * piece[0].nbytes)
                file.write(piece.tobytes())
            file.flush()
        except OSError as error:
            raise ComputationError(
                f"{history.place}: its history needs {elements * element_bytes / 1e6:.0f} "
                f"MB of scratch space ({error.strerror}). Set TMPDIR to a folder with room."
            ) from error

    def read(tile: slice) -> Array:
        assert tile.start % width == 0 and tile.stop == min(tile.start + width, elements)
        file.seek(tile.start * element_bytes)
        data = np.frombuffer(file.read((tile.stop - tile.start) * element_bytes))
        return data.reshape(shape).swapaxes(0, 1).copy()

    return read
