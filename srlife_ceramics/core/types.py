"""Type names shared across the package."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: One value for all points, or one per point.
Values: TypeAlias = float | Array
PathLike: TypeAlias = str | os.PathLike[str]
#: Wraps an iterable of known length to show how far it has come, as srlife's `decorator` does.
Progress: TypeAlias = Callable[[Iterable[Any], int], Iterable[Any]]


class SrlifeReceiver(Protocol):
    """srlife's `Receiver`, which is read through its attributes."""

    @property
    def panels(self) -> Mapping[str, Any]: ...


class SrlifeCeramic(Protocol):
    """Any object with the methods of srlife's `CeramicMaterial`."""

    def c_bar(self, temperature: Any, /) -> Any: ...
