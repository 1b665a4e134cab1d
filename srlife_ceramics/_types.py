"""Type names shared across the package."""

import os
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: One value for all points, or one per point.
Values: TypeAlias = float | Array
PathLike: TypeAlias = str | os.PathLike[str]
#: Wraps an iterable of known length to show how far it has come, as srlife's `decorator` does.
Progress: TypeAlias = Callable[[Iterable[Any], int], Iterable[Any]]
