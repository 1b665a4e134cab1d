"""One of srlife's tubes on its own, and the fields that it is given."""

from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from ..core.errors import CodedWarning
from ..core.types import Array
from ..readers import open_source
from .overrides import replaced_methods

# The plugin knows srlife's objects only by their attributes, so that it needs no srlife to import.
Tube: TypeAlias = Any
Receiver: TypeAlias = Any
#: An object with srlife's ceramic methods, a `Material`, a name or a file.
Ceramic: TypeAlias = Any
#: srlife's `SolutionManager`, with whatever solvers and materials a script has given it.
Manager: TypeAlias = Any
#: srlife's result keys, with an array for the tubes, an array for the panels and a number overall.
Reliabilities: TypeAlias = dict[str, Array]
#: ln(reliability) by time, and by (time, element, 2): srlife stores each element's value twice.
TubeLogs: TypeAlias = tuple[Array, Array]


def as_receiver(tube: Tube, receiver: Receiver | None = None) -> Receiver:
    """A receiver of this one tube, under the name that it has in `receiver`."""
    places = (
        (panel_name, name)
        for panel_name, panel in getattr(receiver, "panels", {}).items()
        for name, each in panel.tubes.items()
        if each is tube
    )
    panel_name, name = next(places, ("panel", "tube"))
    return SimpleNamespace(panels={panel_name: SimpleNamespace(tubes={name: tube})}, tubes=[tube])


def on_walls(tube: Tube) -> Array:
    """A flag for each element."""
    with open_source(as_receiver(tube)).parts[0].open() as history:
        assert history.walls is not None
        return np.isin(np.arange(history.volumes.size), history.walls.elements)


def on_all_elements(tube: Tube, field: Array) -> Array:
    """A field on the walls' elements, spread over all of them so that it can be drawn."""
    flags = on_walls(tube)
    if field.shape[1] == flags.size:
        return field
    spread = np.zeros((len(field), flags.size, *field.shape[2:]))
    spread[:, flags] = field
    return spread


def logs(field: Array) -> TubeLogs:
    """What srlife's tube-level methods return, from ln(reliability) by (time, element)."""
    return field.sum(axis=1), np.stack([field, field], axis=-1)


def geometry_warnings(tubes: list[Tube]) -> list[CodedWarning]:
    """A warning for each method by which a user has changed a tube's sizes."""
    names = ("element_volumes", "element_surface_areas", "surface_elements")
    return [
        CodedWarning(
            "tube-sizes-not-used",
            f"{type(tube).__name__}.{name} is not used: sizes come from the tube's dimensions. To "
            "give your own, change them in an override of the model's element-level method.",
        )
        for tube in tubes
        for name in replaced_methods(tube, "srlife.receiver", names)
    ]
