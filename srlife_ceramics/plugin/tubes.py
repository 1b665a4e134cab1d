"""srlife's tubes and receivers as the plugin sees them, and the fields that a tube is given."""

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
    """Return a receiver of this one tube, under the name that the tube has in `receiver`."""
    places = (
        (panel_name, name)
        for panel_name, panel in getattr(receiver, "panels", {}).items()
        for name, each in panel.tubes.items()
        if each is tube
    )
    panel_name, name = next(places, ("panel", "tube"))
    return SimpleNamespace(panels={panel_name: SimpleNamespace(tubes={name: tube})}, tubes=[tube])


def on_walls(tube: Tube) -> Array:
    """Return a flag for each element, which is true on the inner and outer walls."""
    with open_source(as_receiver(tube)).parts[0].open() as history:
        assert history.walls is not None
        return np.isin(np.arange(history.volumes.size), history.walls.elements)


def on_all_elements(tube: Tube, field: Array) -> Array:
    """Return a field of the wall elements, padded with zeros for the other elements."""
    flags = on_walls(tube)
    if field.shape[1] == flags.size:
        return field
    spread = np.zeros((len(field), flags.size, *field.shape[2:]))
    spread[:, flags] = field
    return spread


def logs(field: Array) -> TubeLogs:
    """Return ln(reliability) by (time, element) in the form of srlife's tube-level methods."""
    return field.sum(axis=1), np.stack([field, field], axis=-1)


def geometry_warnings(tubes: list[Tube]) -> list[CodedWarning]:
    """Return a warning for each method by which a user has changed a tube's volumes or areas."""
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
