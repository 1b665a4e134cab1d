"""What the plugin needs of srlife's objects, which it knows only by their attributes."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from ..core.types import Array

#: An object with srlife's ceramic interface, a `Material`, a name or a file.
Ceramic: TypeAlias = Any
#: srlife's `SolutionManager`, with whatever solvers and materials a script has given it.
Manager: TypeAlias = Any
#: srlife's keys, with an array for tubes and for panels, and a number overall.
Reliabilities: TypeAlias = dict[str, Array]
#: ln(reliability) by time, and by (time, element, 2): srlife stores each element's value twice.
TubeLogs: TypeAlias = tuple[Array, Array]


class Tube(Protocol):
    def add_quadrature_results(self, name: str, data: Array) -> None: ...


class Panel(Protocol):
    @property
    def tubes(self) -> Mapping[str, Tube]: ...


class Receiver(Protocol):
    @property
    def panels(self) -> Mapping[str, Panel]: ...

    @property
    def tubes(self) -> Iterable[Tube]: ...
