"""The keys of a design file, and the checks on their values."""

from __future__ import annotations

import codecs
import difflib
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..core.errors import InputError, check_number
from ..core.files import check_input
from ..core.settings.declare import Check, Setting, check_count, number
from ..core.settings.solving import ENDS, SUPPORTS, check_clips, check_wind
from .shapes import SHAPES

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT = 1
MOST_TUBES = 20_000
#: Values by "table.key".
Keys = dict[str, Any]
_REQUIRED = object()


def _share(value: Any, what: str) -> float:
    if not 0 <= (share := check_number(value, what)) <= 1:
        raise InputError(f"{what} is {value}; give a share from 0 to 1.")
    return share


def _absorptance(value: Any, what: str) -> float:
    return check_number(_share(value, what), what, above=0)


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{what} is {value!r}; give a name in quotes.")
    return value


def _several(check: Check) -> Check:
    """Return the check of one value or a list of them, which gives a list."""

    def check_all(value: Any, what: str) -> list[Any]:
        if value == []:
            raise InputError(f"{what} is empty; give at least one value.")
        return [check(each, what) for each in (value if isinstance(value, list) else [value])]

    return check_all


def _manifold(value: Any, what: str) -> float:
    if isinstance(value, str):
        return {"rigid": float("inf"), "free": 0.0}[
            Setting(choices=("rigid", "free")).checked(value, what)
        ]
    return check_number(value, f'{what}, if it is not "rigid" or "free",', at_least=0)


def _paths(value: Any, what: str) -> list[list[int]]:
    if not (isinstance(value, list) and value and all(isinstance(each, list) for each in value)):
        raise InputError(f"{what} is {value!r}; list each path's panels, as in [[1, 2], [4, 3]].")
    return [_several(check_count)(each, what) for each in value]


_POSITIVE = number(above=0)
#: The keys of a design. docs/design-files.md says what each means.
KEYS: dict[str, Setting] = {
    "receiver.shape": Setting(choices=SHAPES, default="cylinder"),
    "receiver.width": Setting(check=_POSITIVE, unit="mm"),
    "receiver.diameter": Setting(check=_POSITIVE, unit="mm"),
    "receiver.height": Setting(check=_POSITIVE, unit="mm", default=_REQUIRED),
    "receiver.panels": Setting(check=check_count, default=_REQUIRED),
    "receiver.tubes_per_panel": Setting(check=check_count, default=_REQUIRED),
    "receiver.manifold": Setting(check=_manifold, unit="N/mm", default=float("inf")),
    "tube.material": Setting(check=_text, default="SiC"),
    "tube.thermal": Setting(check=_text),
    "tube.elastic": Setting(check=_text),
    "tube.outer_diameter": Setting(check=_POSITIVE, unit="mm", default=_REQUIRED),
    "tube.wall": Setting(check=_POSITIVE, unit="mm", default=_REQUIRED),
    "tube.support": Setting(choices=SUPPORTS, default="straight"),
    "tube.clips": Setting(check=check_clips, unit="mm"),
    "tube.wind_pressure": Setting(check=check_wind, unit="MPa"),
    "tube.ends": Setting(choices=ENDS, default="open"),
    "surface.absorptance": Setting(check=_absorptance, default=1.0),
    "surface.emissivity": Setting(check=_share, default=0.0),
    "surface.convection": Setting(check=number(at_least=0), unit="W/(mm^2 K)", default=0.0),
    "surface.ambient": Setting(check=_POSITIVE, unit="K", default=300.0),
    "fluid.name": Setting(check=_text, default="32MgCl2-68KCl"),
    "fluid.pressure": Setting(check=number(at_least=0), unit="MPa"),
    "fluid.outlet_pressure": Setting(check=number(at_least=0), unit="MPa"),
    "fluid.pass_loss": Setting(check=number(at_least=0), default=1.5),
    "fluid.fouling": Setting(check=number(at_least=0), unit="mm^2 K/W", default=0.0),
    "fluid.inlet_at": Setting(choices=("bottom", "top"), default="bottom"),
    "fluid.inlet": Setting(check=_POSITIVE, unit="K", default=_REQUIRED),
    "fluid.outlet": Setting(check=_POSITIVE, unit="K"),
    "fluid.mass_flow": Setting(check=_several(_POSITIVE), unit="kg/s"),
    "fluid.min_flow": Setting(check=_several(number(at_least=0)), unit="kg/s"),
    "fluid.paths": Setting(check=_paths, default=_REQUIRED),
    "flux.file": Setting(check=_several(_text), default=_REQUIRED),
    "flux.times": Setting(check=_several(number()), unit="hour"),
    "flux.days": Setting(check=_several(_POSITIVE), unit="day"),
    "flux.scale": Setting(check=_POSITIVE, default=1.0),
    "flux.unit": Setting(check=_text),
    "flux.rows": Setting(choices=("azimuth", "height")),
    "flux.first_azimuth": Setting(check=number(), unit="degree"),
    "flux.azimuths": Setting(choices=("clockwise", "anticlockwise")),
    "flux.heights": Setting(choices=("bottom-up", "top-down")),
    "flux.map_height": Setting(check=_POSITIVE, unit="mm"),
    "flux.sheet": Setting(check=_text),
    "flux.encoding": Setting(check=_text),
    "flux.decimal": Setting(choices=(".", ",")),
}
#: The keys that an option overrules, each with that option's keyword.
OPTIONS = {
    "tube.material": "material",
    "tube.thermal": "thermal",
    "tube.elastic": "elastic",
    "tube.support": "support",
    "tube.clips": "clips",
    "tube.wind_pressure": "wind_pressure",
    "tube.ends": "ends",
    "fluid.name": "fluid",
}


def read_keys(path: Path) -> Keys:
    """Return the values of a design file as they stand in it, unchecked."""
    content = check_input(path).read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeError:
        text = content.decode("cp1252", errors="replace")
    try:
        tables = tomllib.loads("\n".join(text.rstrip("\0\x1a").splitlines()))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not valid TOML ({error}). Write numbers with a decimal point, text "
            'and values with a unit in straight quotes, as in "8.5 m", and paths with forward '
            "slashes."
        ) from error
    if (version := tables.pop("format", None)) != FORMAT:
        if isinstance(version, int) and version > FORMAT:
            raise InputError(
                f"{path}: design format {version} is newer than this release reads. Upgrade "
                "srlife-ceramics."
            )
        raise InputError(f"{path}: the line `format = {FORMAT}` is missing. Put it at the top.")
    keys: Keys = {}
    for table, entries in tables.items():
        if isinstance(entries, dict):
            keys |= {f"{table}.{key}": value for key, value in entries.items()}
        else:
            keys[table] = entries
    return keys


def check_key(place: object, key: str) -> None:
    """Refuse a key that a design does not have, and name the nearest that it has."""
    if key not in KEYS:
        by_name = [known for known in KEYS if known.endswith("." + key.rpartition(".")[2])]
        nearest = by_name or difflib.get_close_matches(key, KEYS, n=1, cutoff=0)
        raise InputError(f"{place}: {key} is not a key of a design. Did you mean {nearest[0]}?")


def checked(path: Path, given: Mapping[str, Any]) -> Keys:
    """Return every key, checked and in our units, with its default where it is not given."""
    for key in given:
        check_key(path, key)
    keys = {}
    for key, setting in KEYS.items():
        if key not in given and setting.default is _REQUIRED:
            table, name = key.split(".")
            raise InputError(f"{path}: {key} is missing. Add `{name} = ...` under [{table}].")
        if key == "tube.clips" and isinstance(given.get(key), str):
            raise InputError(
                f"{path}: {key} is {given[key]!r}. Give the number of clips, or a list of their "
                'heights, as in ["2.5 m"].'
            )
        keys[key] = (
            setting.checked(given[key], f"{path}: {key}") if key in given else setting.default
        )
    return keys


def parse_value(text: str) -> Any:
    """Return a value that was typed on the command line: as in TOML, but text needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        try:
            return float(text)
        except ValueError:
            return text.strip()
