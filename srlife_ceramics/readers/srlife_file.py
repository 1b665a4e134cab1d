"""A receiver saved by srlife, read with h5py alone and one tube at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

from ..core.errors import InputError
from ..core.stress.history import StressHistory
from .hdf5 import RESULT_KIND, child, natural_order, numbers, open_hdf5
from .source import Source
from .tube import tube_history

_DEEPEST_NAME = 8


@dataclass(frozen=True)
class StoredTube:
    path: Path
    #: The path as the user gave it.
    label: str
    panel: str
    tube: str

    @property
    def name(self) -> str:
        return f"{self.panel}/{self.tube}"

    @property
    def group(self) -> str:
        return tube_group(self.panel, self.tube)

    @contextmanager
    def open(self) -> Iterator[StressHistory]:
        place = f"{self.label}, tube {self.name}"
        with open_hdf5(self.path) as file:
            tube = file[self.group]
            results = child(place, tube, "quadrature_results", h5py.Group)
            datasets: dict[str, Any] = {}

            def find(name: str) -> Any:
                group = tube if name == "times" else results
                datasets[name] = None if group is None else numbers(place, group, name)
                return datasets[name]

            history = tube_history(self.name, place, dict(tube.attrs), find)
            for name, dataset in datasets.items():
                if not dataset.id.get_storage_size():
                    raise InputError(f"{place}: {name} was never written. Save the receiver again.")
            yield history


def tube_group(panel: str, tube: str) -> str:
    return f"panels/{panel}/tubes/{tube}"


def read(path: Path) -> Source:
    return Source(str(path), list_tubes(path), is_receiver=True, path=path)


def list_tubes(path: Path) -> list[StoredTube]:
    place, absolute = str(path), path.resolve()
    with open_hdf5(path) as file:
        panels = child(place, file, "panels", h5py.Group)
        if str(file.attrs.get("kind")) == RESULT_KIND:
            raise InputError(
                f"{path}: this is the result of an assessment. Give the solved receiver, or read "
                "this file with srlife_ceramics.load_result."
            )
        if panels is None:
            raise InputError(
                f"{path}: there is no 'panels' group, so srlife did not save this file. "
                "Give the file written by `Receiver.save`; an Exodus file must end in .e or .exo."
            )
        return [
            StoredTube(absolute, place, panel_name, tube_name)
            for panel_name, panel in _members(place, panels, lambda group: "tubes" in group)
            for tube_name, _ in _members(
                place, child(place, panel, "tubes", h5py.Group), lambda group: "times" in group
            )
        ]


def _members(
    place: str, parent: Any, is_member: Callable[[Any], bool], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Panels or tubes by name. HDF5 stores a name with slashes in it as nested bare groups."""
    if parent is None or prefix.count("/") > _DEEPEST_NAME:
        raise InputError(f"{place}: a panel has no 'tubes' group. Save the receiver again.")
    for name in sorted(parent, key=natural_order):
        group = child(place, parent, name, h5py.Group)
        if is_member(group) or len(group.attrs) or not len(group):
            yield prefix + name, group
        else:
            yield from _members(place, group, is_member, f"{prefix}{name}/")
