"""Opening other people's HDF5 files without following them anywhere else."""

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from ..core.errors import InputError

#: The `kind` attribute of our own result files.
RESULT_KIND = "srlife-ceramics result"


@contextmanager
def open_hdf5(path: Path) -> Iterator[h5py.File]:
    """Open read-only, and report damage met anywhere inside the block as bad input."""
    try:
        file = h5py.File(path, "r", rdcc_nbytes=8 << 20)
    except OSError as error:
        if "truncated" in str(error):
            cause = "the file is truncated. Copy or save it again"
        elif "lock" in str(error):
            cause = "another program has it open for writing. Close it there first"
        else:
            cause = "this is not a readable HDF5 file. Give the file that was saved by the solver"
        raise InputError(f"{path}: {cause}.") from error
    try:
        with file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        if "h5py" not in traceback.extract_tb(error.__traceback__)[-1].filename:
            raise
        raise InputError(
            f"{path}: the file is damaged ({error}). Copy or save it again."
        ) from error


def child(place: str, group: Any, name: str, kind: type) -> Any:
    """Return the group or dataset `name`, or None. Data held in other files are refused."""
    link = group.get(name, getlink=True)
    if link is None:
        return None
    node = group[name] if isinstance(link, h5py.HardLink) else None
    if node is None or (isinstance(node, h5py.Dataset) and (node.is_virtual or node.external)):
        raise InputError(
            f"{place}: {name} is a link to another file or place, and links are not followed. "
            "Save the data in the file itself."
        )
    if not isinstance(node, kind):
        raise InputError(f"{place}: {name} is not an HDF5 {kind.__name__}. Save the file again.")
    return node


def numbers(place: str, group: Any, name: str) -> Any:
    """Return the numeric dataset `name`, or None."""
    node = child(place, group, name, h5py.Dataset)
    if node is not None and (node.shape is None or node.dtype.kind not in "fiu"):
        raise InputError(f"{place}: {name} does not hold numbers. Save the file again.")
    return node


def natural_order(name: str) -> list[int | str]:
    """Return a sort key that puts "9" before "10"."""
    return [int(run) if i % 2 else run for i, run in enumerate(re.split(r"([0-9]{1,18})", name))]
