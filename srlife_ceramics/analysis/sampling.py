"""A stress history cut into tiles of sample points, each with its own material values."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from ..core.errors import InputError
from ..core.stress import tensors
from ..core.stress.geometry import Reader
from ..core.stress.history import StressHistory
from ..core.types import Array
from ..materials import Flaws, Local
from .model import Model


@dataclass
class Diagnostics:
    """The extreme values that one pass over a part met, from which the warnings are made."""

    stress: float = 0.0
    temperatures: tuple[float, float] | None = None
    #: How far the temperature went below and above a needed table: (temperature, table's end).
    cold: tuple[float, float] | None = None
    hot: tuple[float, float] | None = None
    #: A risk found by the trapezoid rule in time; then that risk times what a stress linear
    #: between the steps would multiply the risk by, and the speed of crack growth.
    linear_rule: Array = field(default_factory=lambda: np.zeros(3))


@dataclass(frozen=True)
class Samples:
    """The points of one tile at which one kind of flaw is assessed."""

    kind: str
    #: (component, instant, point)
    stress: Array
    #: (instant, point)
    temperature: Array | None
    #: (point,) the volume or area that each stands for
    sizes: Array
    #: The element behind each run of `group` points.
    elements: slice | Array
    group: int

    def add_to(self, by_element: Array, by_point: Array) -> None:
        """Add (..., point) values to (..., element) totals."""
        if self.group > 1:
            by_point = by_point.reshape(*by_point.shape[:-1], -1, self.group) @ np.ones(self.group)
        if isinstance(self.elements, slice):
            by_element[..., self.elements] += by_point
        else:
            np.add.at(np.moveaxis(by_element, -1, 0), self.elements, np.moveaxis(by_point, -1, 0))


class Sampler:
    """Reads a part's stresses tile by tile, and looks up the material's values at each point."""

    def __init__(
        self, history: StressHistory, model: Model, *, growth: bool, diagnostics: Diagnostics
    ):
        _keep_memory_on_the_heap()
        self.history, self.model = history, model
        self.growth, self.diagnostics = growth, diagnostics
        self.mean = model.settings.sampling != "points" or history.points_per_element == 1
        if "surface" in model.kernels and history.walls is None:
            raise InputError(
                f"{history.place}: surface flaws need walls, which tables and plain arrays do "
                "not have. Give a mesh, or use --flaws volume."
            )
        if not self.mean and history.point_shares is None:
            text = (
                f"{history.place}: the places of its {history.points_per_element} points per "
                "element are unknown. Solve with srlife's default order, or use"
            )
            raise InputError(f"{text} --sampling mean.", in_script=f'{text} sampling="mean".')

    def tiles(self, steps: slice, values: int) -> Iterator[tuple[Samples, Local]]:
        """Yield the samples of all elements at these steps, reading about `values` at a time."""
        history = self.history
        per_element = len(range(history.times.size)[steps]) * history.points_per_element
        for elements in spans(history.volumes.size, values // per_element):
            yield from self.sample(history.read, steps, elements)

    def sample(
        self, read: Reader, steps: slice, elements: slice
    ) -> Iterator[tuple[Samples, Local]]:
        """Yield these elements' samples and material values, for each kind of flaw."""
        data = read(steps, elements, mean=self.mean)
        if (factor := self.model.settings.load_factor) != 1:
            data[:6] *= factor
        self.diagnostics.stress = max(self.diagnostics.stress, data[:6].max(), -data[:6].min())
        for kind, flaws in self.model.populations.items():
            samples = (
                self._volume(data, elements)
                if kind == "volume"
                else self._surface(data, read, steps, elements)
            )
            if samples.sizes.size:
                self._check_temperature(samples, flaws, steps)
                yield samples, flaws.at(samples.temperature, self.growth)

    def _volume(self, data: Array, elements: slice) -> Samples:
        sizes = self.history.volumes[elements]
        if not self.mean:
            assert self.history.point_shares is not None
            sizes = (sizes[:, None] * self.history.point_shares[elements]).ravel()
        flat = data.reshape(*data.shape[:2], -1)
        temperature = flat[6] if len(flat) > 6 else None
        return Samples("volume", flat[:6], temperature, sizes, elements, data.shape[-1])

    def _surface(self, data: Array, read: Reader, steps: slice, elements: slice) -> Samples:
        walls = self.history.walls
        assert walls is not None
        points = walls.points if self.model.settings.sampling == "points" else None
        where = points or walls
        faces = np.flatnonzero(
            (where.elements >= elements.start) & (where.elements < elements.stop)
        )
        if points is not None and faces.size:
            data = points.values(read, steps, faces)
            data[:6] *= self.model.settings.load_factor
        else:
            data = data[:, :, where.elements[faces] - elements.start].mean(axis=-1)
        first, second = where.tangents[faces, 0], where.tangents[faces, 1]
        pairs = (first, first), (second, second), (first, second)
        project = np.stack([tensors.resolver(*pair) for pair in pairs])
        return Samples(
            "surface",
            np.einsum("pfc,ctf->ptf", project, data[:6]),
            data[6] if len(data) > 6 else None,
            where.areas[faces],
            where.elements[faces],
            1,
        )

    def _check_temperature(self, samples: Samples, flaws: Flaws, steps: slice) -> None:
        place, material = self.history.place, self.model.material.name
        tables = flaws.tables(self.growth)
        if samples.temperature is None:
            if not all(table.is_constant for table in tables.values()):
                raise InputError(
                    f"{place}: there is no temperature, and the material {material} depends on "
                    "it. Export one with every step, or give --temperature KELVIN, --columns "
                    "temperature=NAME, or a material with --modulus and --scale."
                )
            return
        ranges = {name: table.temperatures for name, table in tables.items() if table.temperatures}
        coldest, hottest = float(samples.temperature.min()), float(samples.temperature.max())
        seen = (coldest, hottest, *(self.diagnostics.temperatures or ()))
        self.diagnostics.temperatures = min(seen), max(seen)
        low = max((each[0] for each in ranges.values()), default=-math.inf)
        high, name = min(((each[-1], key) for key, each in ranges.items()), default=(math.inf, ""))
        # Single-precision storage and averaging move a temperature on a table's end by a hair.
        if coldest < low - 1e-3:
            self.diagnostics.cold = min(self.diagnostics.cold or (math.inf, low), (coldest, low))
        if hottest > high + 1e-3:
            self.diagnostics.hot = max(self.diagnostics.hot or (-math.inf, high), (hottest, high))
            if not self.model.settings.hold_temperature:
                time = self.history.times[steps][samples.temperature.max(axis=1).argmax()]
                text = (
                    f"{place}: the temperature reaches {hottest:.2f} K at time {time:g}, but the "
                    f"{samples.kind}-flaw {name} table of {material} ends at {high:g} K. Extend "
                    "the table, or give"
                )
                raise InputError(
                    f"{text} --hold-temperature to keep its last value.",
                    in_script=f"{text} hold_temperature=True to keep its last value.",
                )


@cache
def _keep_memory_on_the_heap() -> None:
    """Freeing one large, untouched block stops glibc from unmapping each temporary array.

    Work arrays for the largest temporaries are no substitute: page faults from the many others
    then still add a sixth to a receiver's time, and two thirds in service where N varies.
    """
    np.empty(30 << 20, dtype=np.uint8)


def spans(count: int, size: int) -> list[slice]:
    """Cut `range(count)` into equal slices that are no longer than `size`."""
    size = math.ceil(count / math.ceil(count / max(size, 1)))
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
