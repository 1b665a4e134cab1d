"""The one data object between the readers and the risk code: a part's stress over time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, check_number
from ..plausible import check_kelvin
from ..types import Array
from . import tensors
from .geometry import Mesh, TubeGeometry, Walls

FIELD_NAMES = (*(f"stress_{name}" for name in tensors.COMPONENTS), "temperature")
MAX_ELEMENTS = 10_000_000
MAX_STEPS = 100_000
MAX_VALUES = 2_000_000_000
#: No stress or temperature is this large; solvers and NetCDF use such values for "missing".
_LARGEST = 1e30


class Field(Protocol):
    """Values by (time, element, point), which may stay on disk until they are sliced."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, key: tuple[slice, slice], /) -> Any: ...


@dataclass(frozen=True, eq=False)
class StressHistory:
    """One tube's or part's stress and temperature at each time.

    The readers make these from files, and the values may stay on disk until they are needed. To
    assess arrays of your own, use `StressHistory.from_arrays`.

    Attributes:
        name: The part's name in results.
        times: The times in hours, with shape (time,).
        stress: The components xx, yy, zz, yz, xz and xy in MPa, each (time, element, point).
        temperature: In K, with shape (time, element, point). None if it is not known.
        volumes: The elements' volumes in mm^3, with shape (element,).
        multiplier: How many real tubes this one stands for.

    Examples:
        A bar of 1,000 mm^3 under 100 MPa has the risk V (stress / scale)^m.

        >>> from srlife_ceramics import StressHistory, assess, load_material
        >>> bar = StressHistory.from_arrays([[100, 0, 0, 0, 0, 0]], volumes=1000)
        >>> material = load_material(modulus=10, scale=400)
        >>> risk = assess(bar, material, criteria="PIA")["PIA"].risk
        >>> round(risk / (1000 * (100 / 400) ** 10), 4)
        1.0
    """

    name: str
    times: Array
    #: xx, yy, zz, yz, xz, xy
    stress: tuple[Field, ...]
    temperature: Field | None
    #: (element,) in mm^3
    volumes: Array
    #: (element, point): each point's share of its element's volume; None where that is unknown
    point_shares: Array | None = None
    #: Whether an element's mean weighs its points by those shares. srlife's tubes do not.
    mean_by_volume: bool = False
    walls: Walls | None = None
    geometry: TubeGeometry | Mesh | None = None
    multiplier: float = 1
    #: What messages call this part.
    place: str = "stress history"
    #: Which of a finite-element file's variables were read.
    variables: str = ""
    #: By field name, the element means as (time, element, 1), where they are known already.
    means: Mapping[str, Field] | None = None
    #: Whether the file has element means alone, and the points' slopes come from the neighbours.
    points_are_recovered: bool = False
    #: (element,) Where the mesh changes with time, which of the meshes each element is in. They
    #: stand side by side, each unloaded outside its own steps.
    stages: Array | None = None
    #: For a mesh, what `readers.mesh.refined` needs to find the stress at other points.
    interpolation: Any = None
    #: An element that needs many points fills several rows, which count as elements above. Then
    #: `owners` (row,) gives each row's element, and `by_element` has one row for each element.
    owners: Array | None = None
    by_element: StressHistory | None = None
    #: (steps - 1,) The relative weight in service of each gap between steps. None means the gaps'
    #: hours. A gap between two days of a design has the weight 0.
    gap_weights: Array | None = None

    def __post_init__(self) -> None:
        check_size(self.place, self.stress[0].shape)
        check_number(self.multiplier, f"{self.place}: the multiplier", above=0)
        if self.times.ndim != 1 or not self.times.size or not np.isfinite(self.times).all():
            raise InputError(f"{self.place}: the times must be a list of finite numbers.")
        if (back := np.flatnonzero(np.diff(self.times) < 0)).size:
            raise InputError(
                f"{self.place}: time runs backwards at step {back[0] + 1}. Put the steps in order."
            )
        if (bad := np.flatnonzero(~((self.volumes > 0) & (self.volumes < _LARGEST)))).size:
            raise InputError(
                f"{self.place}: element {bad[0]} has volume {self.volumes[bad[0]]:g}. "
                "Every volume must be positive and finite."
            )
        expected = (self.times.size, self.volumes.size, *self.stress[0].shape[-1:])
        for name, field in self.fields.items():
            if field.shape != expected or len(expected) != 3 or 0 in expected:
                raise InputError(
                    f"{self.place}: {name} has shape {field.shape}, but the times and the mesh "
                    f"call for (steps, elements, points) = {expected}. Solve or export it again."
                )

    @classmethod
    def from_arrays(
        cls,
        stress: ArrayLike,
        volumes: ArrayLike,
        *,
        temperature: ArrayLike | None = None,
        times: ArrayLike | None = None,
        name: str = "part",
    ) -> StressHistory:
        """Build a history from one stress for each element.

        Args:
            stress: In MPa, with shape (element, 6) or (time, element, 6). The components are the
                tensor's own xx, yy, zz, yz, xz and xy. Matrices (3, 3) may stand in place of the 6.
            volumes: In mm^3: one for all the elements, or one for each.
            temperature: In K, of any shape that broadcasts to (time, element). It is needed if the
                material's strength depends on temperature.
            times: In hours, with shape (time,). The default is 0, 1, 2 and so on.
            name: The part's name in results and messages.

        Returns:
            The history, which `assess` takes as its input.

        Raises:
            InputError: If the shapes do not agree, or a matrix is not symmetric.
        """
        values = _floats(name, "stress", stress)
        if values.shape[-2:] == (3, 3):
            if np.abs(values - values.swapaxes(-1, -2)).max() > 1e-6 * np.abs(values).max():
                raise InputError(f"{name}: the stress matrices must be symmetric.")
            values = np.moveaxis(tensors.from_matrix(values), 0, -1)
        if values.shape[-1:] != (6,) or values.ndim > 3:
            raise InputError(
                f"{name}: stress has shape {values.shape}; give (element, 6) or (time, element, 6)."
            )
        values = np.array(values, ndmin=3)

        def spread(what: str, given: ArrayLike, shape: tuple[int, ...]) -> Array:
            array = _floats(name, what, given)
            try:
                return np.broadcast_to(array, shape)
            except ValueError as error:
                raise InputError(
                    f"{name}: {what} has shape {np.shape(given)}, but the stress calls for {shape}."
                ) from error

        steps, elements, _ = values.shape
        return cls(
            name=name,
            times=np.asarray(np.arange(steps) if times is None else times, dtype=float),
            stress=tuple(values[..., i, None] for i in range(6)),
            temperature=None
            if temperature is None
            else spread("temperature", temperature, (steps, elements))[..., None],
            volumes=spread("volumes", volumes, (elements,)),
            place=name,
        )

    @property
    def fields(self) -> dict[str, Field]:
        named = zip(FIELD_NAMES, (*self.stress, self.temperature), strict=True)
        return {name: field for name, field in named if field is not None}

    @property
    def points_per_element(self) -> int:
        return self.stress[0].shape[2]

    @property
    def volume(self) -> float:
        return float(self.volumes.sum(where=True if self.stages is None else self.stages == 0))

    @property
    def service_gaps(self) -> Array:
        """The hours of service that each gap between two steps stands for."""
        return np.diff(self.times) if self.gap_weights is None else self.gap_weights

    def require_fixed_mesh(self) -> None:
        """Refuse a mesh that changes with time, on which no flaw can be followed."""
        if self.stages is not None:
            raise InputError(
                f"{self.place}: the mesh changes with time, so a flaw cannot be followed through "
                "service or a proof test. Assess the worst instant, or map all steps onto one mesh."
            )

    def read(self, steps: slice, elements: slice, *, mean: bool) -> Array:
        """Checked values by (field, time, element, point); with `mean`, one point per element."""
        if mean and self.by_element is not None and self.owners is not None:
            owners = self.owners[elements]
            means = self.by_element.read(steps, slice(owners[0], owners[-1] + 1), mean=True)
            return means[:, :, owners - owners[0]]
        fields = self.fields
        step_numbers = range(self.times.size)[steps]
        element_numbers = range(self.volumes.size)[elements]
        if mean and self.means:
            fields.update(self.means)
        width = 1 if mean else self.points_per_element
        out = np.empty((len(fields), len(step_numbers), len(element_numbers), width))
        for target, (name, field) in zip(out, fields.items(), strict=True):
            try:
                raw = np.asarray(field[steps, elements], dtype=float)
            except OSError as error:
                raise InputError(
                    f"{self.place}: {name} cannot be read ({error}). "
                    "The file is damaged: copy or solve it again."
                ) from error
            if (points := raw.shape[2]) == width:
                target[...] = raw
            elif self.mean_by_volume and self.point_shares is not None:
                np.einsum("teq,eq->te", raw, self.point_shares[elements], out=target[..., 0])
            else:
                with np.errstate(invalid="ignore", over="ignore"):
                    np.dot(raw.reshape(-1, points), np.full(points, 1 / points), target.ravel())
            if not -_LARGEST < target.min() <= target.max() < _LARGEST:
                step, element, point = np.argwhere(~(np.abs(raw) < _LARGEST))[0]
                raise InputError(
                    f"{self.place}: {name} is {raw[step, element, point]:g} at step "
                    f"{step_numbers[step]} (time {self.times[steps][step]:g}), element "
                    f"{element_numbers[element]}. The solve probably failed there: mend it and "
                    "solve again."
                )
            if name == "temperature" and raw.min() <= 0:
                step = step_numbers[raw.min(axis=(1, 2)).argmin()]
                flags = ", or --temperature-unit C or F, or one --temperature for all"
                cure = f"Give temperatures in kelvin{flags * bool(self.variables)}."
                check_kelvin(f"{self.place}, step {step}", raw.min(), cure)
        return out


def _floats(place: str, what: str, given: Any) -> Array:
    """Masked values become NaN, and so are refused."""
    try:
        return (
            np.ma.filled(given.astype(float), np.nan)
            if hasattr(given, "mask") and isinstance(given, np.ndarray)
            else np.asarray(given, dtype=float)
        )
    except (ValueError, TypeError) as error:
        raise InputError(f"{place}: {what} must be an array of numbers.") from error


def check_size(place: str, shape: tuple[int, ...]) -> None:
    """Refuse a field of (steps, elements, points) that is beyond the size limits."""
    steps, elements, points = (*shape, 1, 1, 1)[:3]
    if steps > MAX_STEPS or elements > MAX_ELEMENTS or steps * elements * points > MAX_VALUES:
        raise InputError(
            f"{place}: a size of {' x '.join(map(str, shape))} is over the limit of {MAX_STEPS:,} "
            f"steps, {MAX_ELEMENTS:,} elements and {MAX_VALUES:,} values in a field. "
            "Split the part or keep fewer steps."
        )
