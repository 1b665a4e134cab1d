"""A design file, checked as a whole, and the receiver that it describes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core import plausible
from ..core.errors import CodedWarning, InputError
from ..core.stress.geometry import TubeGeometry
from ..core.types import Array
from ..thermoelastic.boundary import DARK, Pattern, Profile, Wall
from ..thermoelastic.conduction import Losses
from ..thermoelastic.days import REPEAT, Days
from ..thermoelastic.receiver import Bank, FlowPath, Panel, Receiver
from .flux_files import check_peak, read_flux
from .flux_map import FluxMap
from .schema import KEYS, MOST_TUBES, OPTIONS, Keys, checked, read_keys
from .shapes import SHAPES, Shape, shape_of

#: Tubes times steps times the map's heights.
MOST_SECTIONS = 50_000_000
#: The nodes of a stored tube through its wall, round it and along it.
MESH = (4, 36, 22)
#: Hours. Maps farther apart than this are steady states.
_LONGEST_TRANSIENT = 0.25
_SECONDS = 3600
#: The share of the flux that falls on each angle of a tube.
_HALF_COSINE = np.maximum(np.cos(np.arange(720) * np.pi / 360), 0)[None]
#: Some keys exclude each other, so a change of one takes these others out of the file.
_DISPLACES = {
    "fluid.mass_flow": ("fluid.outlet", "fluid.min_flow"),
    "fluid.outlet": ("fluid.mass_flow",),
    "fluid.pressure": ("fluid.outlet_pressure",),
    "fluid.outlet_pressure": ("fluid.pressure",),
}
#: A value outside its limits is refused as a slip of units.
_PLAUSIBLE = {
    "fluid.inlet": plausible.TEMPERATURE,
    "fluid.outlet": plausible.TEMPERATURE,
    "surface.ambient": plausible.TEMPERATURE,
    "fluid.pressure": plausible.PRESSURE,
    "fluid.outlet_pressure": plausible.PRESSURE,
    "surface.convection": plausible.CONVECTION,
}


@dataclass(frozen=True, eq=False)
class Design:
    """A receiver as its design file describes it. `read_design` makes it.

    Attributes:
        path: The design file.
        keys: Every key by "table.key", in our units and with its default if it was not given.
        flux: The flux maps as they were read, before `flux.scale` is applied.
        files: The flux files.
        notes: The warnings about the design and its maps.
        solved_per_panel: How many tubes of each panel are solved, or None for all.
    """

    path: Path
    keys: Keys
    flux: FluxMap
    files: list[Path]
    notes: list[CodedWarning]
    solved_per_panel: int | None = None

    @property
    def choices(self) -> dict[str, Any]:
        """The materials, the fluid and the supports that it names."""
        return _choices(self.path, self.keys)

    @property
    def shape(self) -> Shape:
        """The surface on which its tubes stand."""
        return shape_of(self.keys)

    @property
    def positions(self) -> Array:
        """The position of each tube on that surface, shape (panel, tube)."""
        counts = self.keys["receiver.panels"], self.keys["receiver.tubes_per_panel"]
        total = math.prod(counts)
        return self.shape.extent * (np.arange(total).reshape(counts) + 0.5) / total

    #: On a cylinder, the positions are azimuths in degrees.
    azimuths = positions

    @property
    def coverage(self) -> float:
        """The share of the surface that the tubes hide."""
        return self.positions.size * self.keys["tube.outer_diameter"] / self.shape.length

    def flux_table(self) -> dict[str, Any]:
        """Return the scaled maps and their axes as plain lists, which a result keeps."""
        return {
            "times": self.flux.times.tolist(),
            f"{self.shape.axis}s": self.flux.positions.tolist(),
            "heights": self.flux.heights.tolist(),
            "flux": (self.flux.flux * self.keys["flux.scale"]).round(5).tolist(),
        }

    def absorbed(self) -> Array:
        """Return the power in W that all the tubes absorb before any losses, shape (time,)."""
        keys, heights = self.keys, self.flux.heights
        places = np.concatenate(
            [[0], heights.clip(0, keys["receiver.height"]), [keys["receiver.height"]]]
        )
        flux = sum(
            self.flux.towards(panel, self.shape.period).sum(axis=0) for panel in self.positions
        )
        flux = np.pad(flux, ((0, 0), (1, 1)), mode="edge")
        width = keys["tube.outer_diameter"] * keys["flux.scale"] * keys["surface.absorptance"]
        return width * (flux[:, 1:] + flux[:, :-1]) @ np.diff(places) / 2

    def scaled(self, factor: float) -> Design:
        """Return the same design with its flux multiplied by `factor`."""
        return replace(self, keys=self.keys | {"flux.scale": self.keys["flux.scale"] * factor})

    def with_tubes(self, per_panel: int | str | None) -> Design:
        """Return the same design, with only so many tubes of each panel to be solved.

        Each takes the mean flux of the neighbours that it stands for, so that the fluid's heat and
        the flow in each tube stay right.
        """
        count = self.keys["receiver.tubes_per_panel"]
        if per_panel is None or per_panel == "all" or int(per_panel) >= count:
            return self
        # A record with no codes is searched for some of these words: see record.py.
        warning = CodedWarning(
            "tubes-left-out",
            f"{self.path}: this is an estimate. It solves {per_panel} of each panel's {count} "
            "tubes, at mean fluxes, so the worst tube is understated, and may be missed. "
            "`assess` on the design without --tubes-per-panel takes every tube.",
        )
        return replace(self, notes=[warning, *self.notes], solved_per_panel=int(per_panel))

    def receiver(self) -> Receiver:
        """Return the receiver for the built-in solver."""
        return self._receiver(self.flux, MESH, all_rise=False)

    def for_srlife(
        self, per_panel: int | str, mesh: tuple[int, ...] | None
    ) -> tuple[Receiver, list[CodedWarning]]:
        """Return the receiver as srlife can hold it, and any warning that tubes were left out.

        `per_panel` is as in `with_tubes`. srlife's fluid rises in every panel, so a falling panel
        is turned upside down. srlife also solves all steps but the first, so a lone map is given
        twice.
        """
        design, flux = self.with_tubes(per_panel), self.flux
        if flux.times.size == 1:
            flux = replace(flux, times=flux.times + np.array([0, 1]), flux=flux.flux[[0, 0]])
        added = [each for each in design.notes if each not in self.notes]
        return design._receiver(flux, mesh or MESH, all_rise=True), added

    def _receiver(self, flux: FluxMap, mesh: tuple[int, ...], all_rise: bool) -> Receiver:
        count = self.keys["receiver.tubes_per_panel"]
        groups = np.array_split(np.arange(count), self.solved_per_panel or count)
        keys, height = self.keys, self.keys["receiver.height"]
        nr, nt, nz = map(int, mesh)
        geometry = TubeGeometry(
            keys["tube.outer_diameter"] / 2, keys["tube.wall"], height, nr, nt, nz, 3
        )
        # The fluid turns round at each header, so it falls in every other panel.
        first_falling = int(keys["fluid.inlet_at"] == "bottom")
        falling = {number for route in keys["fluid.paths"] for number in route[first_falling::2]}
        paths = self._paths(set() if all_rise else falling)
        factor = keys["flux.scale"] * keys["surface.absorptance"]
        is_lit = factor * flux.flux.max(axis=(1, 2)) > DARK
        days = Days.of(flux.times, is_lit, keys["flux.days"], self.path)
        # The map of a day that has only one is shown twice.
        times = np.union1d(flux.times, np.add(days.lone if days else [], REPEAT))
        shown = flux.times.searchsorted(times, "right") - 1
        losses = Losses(
            *(keys[f"surface.{key}"] for key in ("emissivity", "convection", "ambient"))
        )
        # With no light and no flow the receiver is shut, and stays at the inlet's temperature.
        is_open = is_lit[shown] | all(path.flow.values.all() for path in paths)
        outer = Wall()
        if _has_losses(keys):
            outer = Wall(losses=losses, exposed=Profile.in_time(times, 1.0 * is_open))
        pressure = Profile.constant(keys["fluid.pressure"] or keys["fluid.outlet_pressure"] or 0)

        panels = {}
        for number, positions in enumerate(self.positions, 1):
            each = factor * flux.towards(positions, self.shape.period)
            means = np.array([[each[group].mean(axis=0)[shown] for group in groups]])
            sizes = Profile(times, flux.heights, means)
            is_upside_down = all_rise and number in falling
            if is_upside_down:
                sizes = Profile(times, height - flux.heights[::-1], means[..., ::-1])
            bank = Bank(
                tuple(f"{number}/{group[(group.size - 1) // 2] + 1}" for group in groups),
                tuple(group.size for group in groups),
                geometry,
                Wall(),
                replace(outer, flux=Pattern(sizes, _HALF_COSINE)),
                pressure,
                keys["fluid.inlet"],
                is_upside_down=is_upside_down,
            )
            panels[str(number)] = Panel((bank,), keys["receiver.manifold"])
        receiver = Receiver(
            str(self.path), times, panels, 0.0, paths, _LONGEST_TRANSIENT, True, days
        )
        receiver.check_paths("fluid.paths")
        return receiver

    def _paths(self, falling: set[int]) -> tuple[FlowPath, ...]:
        keys, routes = self.keys, self.keys["fluid.paths"]
        key = "fluid.min_flow" if keys["fluid.mass_flow"] is None else "fluid.mass_flow"
        if len(flows := keys[key] or [0.0]) not in (1, len(routes)):
            raise InputError(
                f"{self.path}: {key} has {len(flows)} values for {len(routes)} paths. Give one for "
                "all, or one for each."
            )
        return tuple(
            FlowPath(
                str(i + 1),
                tuple(map(str, route)),
                tuple(number not in falling for number in route),
                Profile.constant(keys["fluid.inlet"]),
                Profile.constant(_SECONDS * flows[i % len(flows)]),
                keys["fluid.outlet"],
                keys["fluid.outlet_pressure"],
                keys["fluid.pass_loss"],
                keys["fluid.fouling"],
                is_design=True,
            )
            for i, route in enumerate(routes)
        )


def read_design(
    path: Path, changes: Mapping[str, Any] | None = None, parsed: Keys | None = None
) -> Design:
    """Read and check a design file and its flux maps.

    Args:
        path: The design file.
        changes: Values that replace the file's, by "table.key".
        parsed: The file's values, if `read_keys` has read them already.

    Raises:
        InputError: A key is missing, unknown or out of range, or a map does not fit the receiver.
    """
    keys = _keys(path, changes, parsed)
    _check_fluid(path, keys)
    _check_sizes(path, keys)
    files = [path.parent / name for name in keys["flux.file"]]
    flux, warnings = read_flux(path, files, keys)
    check_peak(files[0], flux, keys["flux.scale"])
    tubes = keys["receiver.panels"] * keys["receiver.tubes_per_panel"]
    if (size := tubes * flux.times.size * max(flux.heights.size, 20)) > MOST_SECTIONS:
        raise InputError(
            f"{path}: {tubes:,} tubes at {flux.times.size:,} times make {size:,} sections, over "
            f"the limit of {MOST_SECTIONS:,}. Keep fewer times, or fewer heights in the map."
        )
    if keys["flux.days"] and not 364 <= (total := sum(keys["flux.days"])) <= 366:
        text = (
            f"{path}: flux.days adds up to {total:g} and not to 365. Its values are taken as "
            "shares of a year in which the receiver runs every day."
        )
        warnings.append(CodedWarning("days-not-a-year", text))
    if not _has_losses(keys) and keys["surface.ambient"] != KEYS["surface.ambient"].default:
        text = f"{path}: surface.ambient has no effect without surface.emissivity or convection."
        warnings.append(CodedWarning("no-effect", text))
    return Design(path, keys, flux, files, warnings)


def read_choices(
    path: Path, changes: Mapping[str, Any] | None = None, parsed: Keys | None = None
) -> dict[str, Any]:
    """Return the materials, the fluid and the supports of a design, without reading its flux."""
    return _choices(path, _keys(path, changes, parsed))


def _keys(path: Path, changes: Mapping[str, Any] | None, parsed: Keys | None) -> Keys:
    given, changes = read_keys(path) if parsed is None else parsed, changes or {}
    displaced = {key for changed in changes for key in _DISPLACES.get(changed, ())}
    return checked(path, {key: given[key] for key in given if key not in displaced} | dict(changes))


def _choices(path: Path, keys: Keys) -> dict[str, Any]:
    """Return the values that options may overrule. A material's file is relative to the design."""
    return {
        option: str(path.parent / keys[key]) if ".xml" in str(keys[key]).lower() else keys[key]
        for key, option in OPTIONS.items()
    }


def _has_losses(keys: Keys) -> bool:
    return bool(keys["surface.emissivity"] or keys["surface.convection"])


def _check_fluid(path: Path, keys: Keys) -> None:
    inlet, outlet = keys["fluid.inlet"], keys["fluid.outlet"]
    for one, other in (
        ("fluid.outlet", "fluid.mass_flow"),
        ("fluid.outlet_pressure", "fluid.pressure"),
    ):
        if (keys[one] is None) == (keys[other] is None):
            raise InputError(f"{path}: give one of {one} and {other}, and not both.")
    if 0 < keys["fluid.fouling"] < 0.05:
        raise InputError(
            f"{path}: fluid.fouling is {keys['fluid.fouling']:g}, which looks like m^2 K/W. Give "
            "it in mm^2 K/W, which is a million times as much."
        )
    if outlet is None and keys["fluid.min_flow"] is not None:
        raise InputError(f"{path}: fluid.min_flow is a floor for fluid.outlet. Leave it out.")
    if outlet is not None and outlet <= inlet:
        raise InputError(f"{path}: fluid.outlet is {outlet:g} K. Make it hotter than the inlet.")
    for key, usual in _PLAUSIBLE.items():
        is_used = keys[key] and (_has_losses(keys) or key != "surface.ambient")
        if is_used and (
            slip := usual.unit_warning(f"{key} is", keys[key], f"Give it in {usual.unit}.")
        ):
            raise InputError(f"{path}: {slip}")


def _check_sizes(path: Path, keys: Keys) -> None:
    outer, wall, shape = keys["tube.outer_diameter"], keys["tube.wall"], shape_of(keys)
    others = [each.size_key for each in SHAPES.values() if each.size_key != shape.size_key]
    wrong = ", ".join(key for key in others if keys[key] is not None)
    if wrong or not shape.size:
        raise InputError(
            f"{path}: {shape.size_key} is {'given with ' + wrong if shape.size else 'missing'}. "
            f'With receiver.shape = "{keys["receiver.shape"]}", give it and no '
            f"{' or '.join(others)}."
        )
    count = keys["receiver.panels"] * keys["receiver.tubes_per_panel"]
    if slip := plausible.RADIUS.unit_warning(
        "the tube's radius is", outer / 2, "Give every size in mm."
    ):
        raise InputError(f"{path}: {slip}")
    if keys["receiver.height"] < outer or wall < outer / 400:
        raise InputError(
            f"{path}: receiver.height or tube.wall is too small for mm. Give both in mm."
        )
    if 2 * wall >= outer:
        raise InputError(f"{path}: a tube.wall of {wall:g} mm leaves no bore. Make it thinner.")
    if count > MOST_TUBES:
        raise InputError(
            f"{path}: {count:,} tubes are over the limit of {MOST_TUBES:,}. Give fewer."
        )
    if (least := shape.least_size(count, outer)) > shape.size * (1 + 1e-9):
        raise InputError(
            f"{path}: {count} tubes of {outer:g} mm do not fit {'round' if shape.period else 'in'} "
            f"a {shape.size_key} of {shape.size:g} mm. Make it {math.ceil(least)} mm or more, or "
            "use fewer tubes."
        )
