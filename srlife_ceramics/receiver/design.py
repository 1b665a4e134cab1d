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
from ..thermoelastic.boundary import Data, Pattern, Wall
from ..thermoelastic.conduction import Losses
from ..thermoelastic.days import REPEAT, Days
from ..thermoelastic.flow import DARK
from ..thermoelastic.receiver import Bank, FlowPath, Panel, Receiver
from .flux_files import check_peak, read_flux
from .flux_map import FluxMap
from .schema import MOST_TUBES, Keys, checked, read_keys

#: Tubes times steps times the map's heights.
MOST_SECTIONS = 50_000_000
_MESH = (4, 36, 22)
#: Hours. Maps farther apart than this are steady states.
_LONGEST_TRANSIENT = 0.25
_SECONDS = 3600
#: The share of the flux that falls on each angle of a tube.
_HALF_COSINE = np.maximum(np.cos(np.arange(720) * np.pi / 360), 0)[None]


@dataclass(frozen=True, eq=False)
class Design:
    path: Path
    keys: Keys
    #: As read, before `flux.scale`.
    flux: FluxMap
    files: list[Path]
    notes: list[CodedWarning]

    @property
    def choices(self) -> dict[str, Any]:
        return _choices(self.path, self.keys)

    @property
    def azimuths(self) -> Array:
        """Of each tube, as (panel, tube)."""
        shape = self.keys["receiver.panels"], self.keys["receiver.tubes_per_panel"]
        return 360 * (np.arange(math.prod(shape)).reshape(shape) + 0.5) / math.prod(shape)

    @property
    def coverage(self) -> float:
        """The share of the cylinder that the tubes hide."""
        return (
            self.azimuths.size
            * self.keys["tube.outer_diameter"]
            / (np.pi * self.keys["receiver.diameter"])
        )

    def absorbed(self) -> Array:
        """(time,) in W, by all the tubes and before any losses."""
        keys, heights = self.keys, self.flux.heights
        places = np.concatenate(
            [[0], heights.clip(0, keys["receiver.height"]), [keys["receiver.height"]]]
        )
        flux = sum(self.flux.towards(panel).sum(axis=0) for panel in self.azimuths)
        flux = np.pad(flux, ((0, 0), (1, 1)), mode="edge")
        width = keys["tube.outer_diameter"] * keys["flux.scale"] * keys["surface.absorptance"]
        return width * (flux[:, 1:] + flux[:, :-1]) @ np.diff(places) / 2

    def scaled(self, factor: float) -> Design:
        return replace(self, keys=self.keys | {"flux.scale": self.keys["flux.scale"] * factor})

    def receiver(self) -> Receiver:
        count = self.keys["receiver.tubes_per_panel"]
        groups = [np.array([i]) for i in range(count)]
        return self._receiver(self.flux, groups, _MESH, all_rise=False)

    def for_srlife(
        self, per_panel: int | str, mesh: tuple[int, ...] | None
    ) -> tuple[Receiver, list[CodedWarning]]:
        """As srlife can hold it, and the warnings.

        A tube that stands for its neighbours takes their mean flux, so that the fluid's heat stays
        right. srlife's fluid rises in every panel, so a falling panel is turned upside down. And
        srlife solves all steps but the first, so a lone map is given twice.
        """
        count, flux = self.keys["receiver.tubes_per_panel"], self.flux
        kept = count if per_panel == "all" else min(int(per_panel), count)
        if flux.times.size == 1:
            flux = replace(flux, times=flux.times + np.array([0, 1]), flux=flux.flux[[0, 0]])
        groups = np.array_split(np.arange(count), kept)
        note = CodedWarning(
            "tubes-left-out",
            f"{self.path}: {kept} of each panel's {count} tubes stand for all, at their mean flux, "
            f"so the worst tube is understated. `assess` on the design itself takes every tube.",
        )
        return self._receiver(flux, groups, mesh or _MESH, all_rise=True), [note] * (kept < count)

    def _receiver(
        self, flux: FluxMap, groups: list[Array], mesh: tuple[int, ...], all_rise: bool
    ) -> Receiver:
        keys, height = self.keys, self.keys["receiver.height"]
        nr, nt, nz = map(int, mesh)
        geometry = TubeGeometry(
            keys["tube.outer_diameter"] / 2, keys["tube.wall"], height, nr, nt, nz, 3
        )
        paths = self._paths()
        legs = (leg for path in paths for leg in zip(path.panels, path.rises, strict=True))
        falling = {name for name, rises in legs if all_rise and not rises}
        factor = keys["flux.scale"] * keys["surface.absorptance"]
        is_lit = factor * flux.flux.max(axis=(1, 2)) > DARK
        days = Days.of(flux.times, is_lit, keys["flux.days"], self.path)
        if days and days.lone:
            times = np.union1d(flux.times, np.add(days.lone, REPEAT))
            flux = replace(
                flux, times=times, flux=flux.flux[flux.times.searchsorted(times, "right") - 1]
            )
        losses = Losses(
            *(keys[f"surface.{key}"] for key in ("emissivity", "convection", "ambient"))
        )
        # With no light and no flow the receiver is shut, and stays at the inlet's temperature.
        always_flows = all(path.flow.values.all() for path in paths)
        is_open = always_flows | (factor * flux.flux.max(axis=(1, 2)) > DARK)
        outer = Wall()
        if losses.emissivity or losses.convection:
            outer = Wall(losses=losses, exposed=Data.in_time(flux.times, 1.0 * is_open))
        pressure = Data.constant(keys["fluid.pressure"] or keys["fluid.outlet_pressure"] or 0)

        panels = {}
        for number, azimuths in enumerate(self.azimuths, 1):
            each = factor * flux.towards(azimuths)
            sizes = Data(
                flux.times, flux.heights, np.array([[each[g].mean(axis=0) for g in groups]])
            )
            if str(number) in falling:
                sizes = Data(flux.times, height - flux.heights[::-1], sizes.values[..., ::-1])
            bank = Bank(
                tuple(f"{number}/{group[(group.size - 1) // 2] + 1}" for group in groups),
                tuple(group.size for group in groups),
                geometry,
                Wall(),
                replace(outer, flux=Pattern(sizes, _HALF_COSINE)),
                pressure,
                keys["fluid.inlet"],
                is_upside_down=str(number) in falling,
            )
            panels[str(number)] = Panel((bank,), keys["receiver.manifold"])
        if all_rise:
            paths = tuple(replace(path, rises=(True,) * len(path.panels)) for path in paths)
        receiver = Receiver(
            str(self.path), flux.times, panels, 0.0, paths, _LONGEST_TRANSIENT, True, days
        )
        receiver.check_paths("fluid.paths")
        return receiver

    def _paths(self) -> tuple[FlowPath, ...]:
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
                tuple(i % 2 == (keys["fluid.inlet_at"] == "top") for i in range(len(route))),
                Data.constant(keys["fluid.inlet"]),
                Data.constant(_SECONDS * flows[i % len(flows)]),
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
    """`changes` replace the file's values, by "table.key"."""
    keys = _keys(path, changes, parsed)
    _check_fluid(path, keys)
    _check_sizes(path, keys)
    files = [path.parent / name for name in keys["flux.file"]]
    flux, notes = read_flux(path, files, keys)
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
        notes.append(CodedWarning("days-not-a-year", text))
    return Design(path, keys, flux, files, notes)


def read_choices(
    path: Path, changes: Mapping[str, Any] | None = None, parsed: Keys | None = None
) -> dict[str, Any]:
    """The material, the fluid and the supports, without reading the flux."""
    return _choices(path, _keys(path, changes, parsed))


def _keys(path: Path, changes: Mapping[str, Any] | None, parsed: Keys | None) -> Keys:
    given, changes = dict(read_keys(path) if parsed is None else parsed), dict(changes or {})
    # A flow and an outlet exclude each other, so a change of one stands in for the file's other.
    if "fluid.mass_flow" in changes:
        given = {k: v for k, v in given.items() if k not in ("fluid.outlet", "fluid.min_flow")}
    elif "fluid.outlet" in changes:
        given.pop("fluid.mass_flow", None)
    if changes.keys() & (pressures := {"fluid.pressure", "fluid.outlet_pressure"}):
        given = {key: value for key, value in given.items() if key not in pressures}
    return checked(path, given | changes)


def _choices(path: Path, keys: Keys) -> dict[str, Any]:
    def located(name: str | None) -> str | None:
        return str(path.parent / name) if name and ".xml" in name.lower() else name

    named = {role: located(keys[f"tube.{role}"]) for role in ("material", "thermal", "elastic")}
    supports = {
        role: keys[f"tube.{role}"] for role in ("support", "clips", "wind_pressure", "ends")
    }
    return named | supports | {"fluid": located(keys["fluid.name"])}


def _check_fluid(path: Path, keys: Keys) -> None:
    inlet, outlet = keys["fluid.inlet"], keys["fluid.outlet"]
    if (outlet is None) == (keys["fluid.mass_flow"] is None):
        raise InputError(f"{path}: give one of fluid.outlet and fluid.mass_flow, and not both.")
    if (keys["fluid.pressure"] is None) == (keys["fluid.outlet_pressure"] is None):
        raise InputError(
            f"{path}: give one of fluid.outlet_pressure and fluid.pressure, and not both."
        )
    if 0 < keys["fluid.fouling"] < 0.05:
        raise InputError(
            f"{path}: fluid.fouling is {keys['fluid.fouling']:g}, which looks like m^2 K/W. Give "
            "it in mm^2 K/W, which is a million times as much."
        )
    if outlet is None and keys["fluid.min_flow"] is not None:
        raise InputError(f"{path}: fluid.min_flow is a floor for fluid.outlet. Leave it out.")
    if outlet is not None and outlet <= inlet:
        raise InputError(f"{path}: fluid.outlet is {outlet:g} K. Make it hotter than the inlet.")
    limits = dict.fromkeys(("fluid.inlet", "fluid.outlet"), plausible.TEMPERATURE)
    if keys["surface.emissivity"] or keys["surface.convection"]:
        limits["surface.ambient"] = plausible.TEMPERATURE
    limits |= dict.fromkeys(("fluid.pressure", "fluid.outlet_pressure"), plausible.PRESSURE)
    limits["surface.convection"] = plausible.CONVECTION
    for key, usual in limits.items():
        if keys[key] and (
            doubt := usual.doubt(f"{key} is", keys[key], f"Give it in {usual.unit}.")
        ):
            raise InputError(f"{path}: {doubt}")


def _check_sizes(path: Path, keys: Keys) -> None:
    outer, wall, diameter = (
        keys["tube.outer_diameter"],
        keys["tube.wall"],
        keys["receiver.diameter"],
    )
    count = keys["receiver.panels"] * keys["receiver.tubes_per_panel"]
    if doubt := plausible.RADIUS.doubt("the tube's radius is", outer / 2, "Give every size in mm."):
        raise InputError(f"{path}: {doubt}")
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
    if count > 1 and (least := outer / math.sin(math.pi / count)) > diameter * (1 + 1e-9):
        raise InputError(
            f"{path}: {count} tubes of {outer:g} mm do not fit round a receiver.diameter of "
            f"{diameter:g} mm. Make it {math.ceil(least)} mm or more, or use fewer tubes."
        )
