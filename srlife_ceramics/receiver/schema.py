"""The keys of a design file, and the checks on their values."""

from __future__ import annotations

import codecs
import difflib
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..core.errors import InputError, check_choice, check_number
from ..core.files import check_input
from ..core.settings.solving import ENDS, SUPPORTS, check_clips, check_wind

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT = 1
MOST_TUBES = 20_000
#: Values by "table.key".
Keys = dict[str, Any]
_Check = Callable[[Any, str], Any]
_REQUIRED = object()


def _number(**bounds: float) -> _Check:
    return lambda value, what: check_number(value, what, **bounds)


def _count(value: Any, what: str) -> int:
    if (number := check_number(value, what)) < 1 or not number.is_integer():
        raise InputError(f"{what} has {value}; give a whole number, counting from 1.")
    return int(value)


def _share(value: Any, what: str) -> float:
    if not 0 <= (number := check_number(value, what)) <= 1:
        raise InputError(f"{what} is {value}; give a share from 0 to 1.")
    return number


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{what} is {value!r}; give a name in quotes.")
    return value


def _word(*choices: str) -> _Check:
    def check(value: Any, what: str) -> str:
        check_choice(word := _text(value, what).lower(), what, choices)
        return word

    return check


def _several(check: _Check) -> _Check:
    """One value or a list of them, as a list."""

    def check_all(value: Any, what: str) -> list[Any]:
        if value == []:
            raise InputError(f"{what} is empty; give at least one value.")
        return [check(each, what) for each in (value if isinstance(value, list) else [value])]

    return check_all


def _manifold(value: Any, what: str) -> float:
    if isinstance(value, str):
        return {"rigid": float("inf"), "free": 0.0}[_word("rigid", "free")(value, what)]
    return check_number(value, f'{what}, if it is not "rigid" or "free",', at_least=0)


def _paths(value: Any, what: str) -> list[list[int]]:
    if not (isinstance(value, list) and value and all(isinstance(each, list) for each in value)):
        raise InputError(f"{what} is {value!r}; list each path's panels, as in [[1, 2], [4, 3]].")
    return [_several(_count)(each, what) for each in value]


_POSITIVE = _number(above=0)
#: Each key's check, and its default.
KEYS: dict[str, tuple[_Check, Any]] = {
    "receiver.diameter": (_POSITIVE, _REQUIRED),
    "receiver.height": (_POSITIVE, _REQUIRED),
    "receiver.panels": (_count, _REQUIRED),
    "receiver.tubes_per_panel": (_count, _REQUIRED),
    "receiver.manifold": (_manifold, float("inf")),
    "tube.material": (_text, "SiC"),
    "tube.thermal": (_text, None),
    "tube.elastic": (_text, None),
    "tube.outer_diameter": (_POSITIVE, _REQUIRED),
    "tube.wall": (_POSITIVE, _REQUIRED),
    "tube.support": (_word(*SUPPORTS), "straight"),
    "tube.clips": (check_clips, None),
    "tube.wind_pressure": (check_wind, None),
    "tube.ends": (_word(*ENDS), "open"),
    "surface.absorptance": (lambda x, what: _POSITIVE(_share(x, what), what), 1.0),
    "surface.emissivity": (_share, 0.0),
    "surface.convection": (_number(at_least=0), 0.0),
    "surface.ambient": (_POSITIVE, 300.0),
    "fluid.name": (_text, "32MgCl2-68KCl"),
    "fluid.pressure": (_number(at_least=0), None),
    "fluid.outlet_pressure": (_number(at_least=0), None),
    "fluid.pass_loss": (_number(at_least=0), 1.5),
    "fluid.fouling": (_number(at_least=0), 0.0),
    "fluid.inlet_at": (_word("bottom", "top"), "bottom"),
    "fluid.inlet": (_POSITIVE, _REQUIRED),
    "fluid.outlet": (_POSITIVE, None),
    "fluid.mass_flow": (_several(_POSITIVE), None),
    "fluid.min_flow": (_several(_number(at_least=0)), None),
    "fluid.paths": (_paths, _REQUIRED),
    "flux.file": (_several(_text), _REQUIRED),
    "flux.times": (_several(_number()), None),
    "flux.days": (_several(_POSITIVE), None),
    "flux.scale": (_POSITIVE, 1.0),
    "flux.unit": (_text, None),
    "flux.rows": (_word("azimuth", "height"), None),
    "flux.first_azimuth": (_number(), None),
    "flux.azimuths": (_word("clockwise", "anticlockwise"), None),
    "flux.heights": (_word("bottom-up", "top-down"), None),
    "flux.map_height": (_POSITIVE, None),
    "flux.sheet": (_text, None),
    "flux.encoding": (_text, None),
    "flux.decimal": (_word(".", ","), None),
}


def read_keys(path: Path) -> Keys:
    """As they stand in the file."""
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
            f"{path}: this is not valid TOML ({error}). Write numbers with a decimal point and no "
            "unit, text in straight quotes, and paths with forward slashes."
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
    if key not in KEYS:
        by_name = [known for known in KEYS if known.endswith("." + key.rpartition(".")[2])]
        nearest = by_name or difflib.get_close_matches(key, KEYS, n=1, cutoff=0)
        raise InputError(f"{place}: {key} is not a key of a design. Did you mean {nearest[0]}?")


def checked(path: Path, given: Mapping[str, Any]) -> Keys:
    """Every key, with its default where it is not given."""
    for key in given:
        check_key(path, key)
    keys = {}
    for key, (check, default) in KEYS.items():
        if key not in given and default is _REQUIRED:
            table, name = key.split(".")
            raise InputError(f"{path}: {key} is missing. Add `{name} = ...` under [{table}].")
        keys[key] = check(given[key], f"{path}: {key}") if key in given else default
    return keys


def parse_value(text: str) -> Any:
    """A value typed on the command line: as in TOML, but a word needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        try:
            return float(text)
        except ValueError:
            return text.strip()
