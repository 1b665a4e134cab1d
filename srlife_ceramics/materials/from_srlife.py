"""Reading srlife's material objects by calling their methods. srlife is not imported.

Each method is a function of temperature, and becomes a table. A ceramic's table follows its method
to one part in a million at every whole kelvin and degree Celsius, and at the object's own rows.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from .model import MAX_MODULUS, MIN_MODULUS, Flaws, Material
from .properties import FORMULA_KELVIN, KELVIN, Table

_TOLERANCE = 1e-6
_WHOLE_DEGREES = np.add.outer(np.arange(200, 3501), [0, 0.15]).ravel().round(2)
#: The first of a parameter's names that the object has gives its value. srlife 2.0.2's come first.
_FLAWS: dict[str, dict[str, tuple[str, ...]]] = {
    "volume": {
        "modulus": ("modulus_vol", "modulus", "m_v", "m"),
        "scale": ("strength_vol", "strength", "s0_v", "s0"),
        "threshold": ("threshold_vol", "su_v"),
        "fatigue_n": ("fatigue_Nv", "Nv"),
        "fatigue_b": ("fatigue_Bv", "Bv"),
    },
    "surface": {
        "modulus": ("modulus_surf", "m_s"),
        "scale": ("strength_surf", "s0_s"),
        "threshold": ("threshold_surf", "su_s"),
        "fatigue_n": ("fatigue_Ns", "Ns"),
        "fatigue_b": ("fatigue_Bs", "Bs"),
    },
}
_CONSTANTS = {"poisson": ("nu", "nu_val"), "c_bar": ("c_bar", "C")}
#: A formula is followed only while it stays between these.
_LIMITS = {
    "modulus": (MIN_MODULUS, MAX_MODULUS),
    "scale": (1e-12, np.inf),
    "threshold": (0.0, np.inf),
    "fatigue_n": (2 + 1e-12, np.inf),
    "fatigue_b": (1e-300, np.inf),
    "poisson": (-1.0, 0.5000001),
    "c_bar": (1e-12, np.inf),
}


def from_srlife(material: object) -> Material:
    """Return the material that an object with srlife's ceramic methods describes.

    A `Material` holds one Poisson's ratio and one Shetty constant, so any that varies is left out.
    """
    by_kind: list[Any] = [_tables(material, parameters) for parameters in _FLAWS.values()]
    volume, surface = (Flaws(**t) if {"modulus", "scale"} <= t.keys() else None for t in by_kind)
    if volume is None and surface is None:
        raise InputError(
            f"Material {type(material).__name__}: it has no Weibull tables, so it is metallic or "
            "not a damage material. Give a ceramic: a name, an XML file or a "
            "StandardCeramicMaterial."
        )
    name, constants = f"srlife {type(material).__name__}", constant_tables(material)
    fixed = {key: table.values[0] for key, table in constants.items() if table.is_constant}
    if varying := [_CONSTANTS[key][0] for key in constants if key not in fixed]:
        name += f" (with no single {' or '.join(varying)} for all temperatures)"
    return Material(
        name,
        volume,
        surface,
        poisson=fixed.get("poisson"),
        c_bar=fixed.get("c_bar"),
        source="an srlife material object",
    )


def constant_tables(material: object) -> dict[str, Table]:
    """Return Poisson's ratio and Shetty's constant against temperature, if the object has them."""
    return _tables(material, _CONSTANTS)


def solver_table(method: Callable[[Array], object], rows: Any = None) -> Table:
    """Return one of the solver's properties, sampled every 2 K and at the object's own `rows`."""
    if rows is None:
        return Table.from_rows(*_evaluate(method, FORMULA_KELVIN, np.empty(0)))
    grid = np.union1d(rows, KELVIN.clip(rows[0], rows[-1]))
    return Table.from_rows(*_evaluate(method, grid, rows))


def is_srlifes(thing: object, method: str) -> bool:
    """Return whether the object's method of this name is defined by srlife, and not by a user."""
    return str(getattr(getattr(thing, method, None), "__module__", "")).startswith("srlife.")


def _tables(material: object, parameters: Mapping[str, Sequence[str]]) -> dict[str, Table]:
    """Return a table of each of these parameters that the object gives."""
    return {
        key: table
        for key, names in parameters.items()
        if (present := [name for name in names if hasattr(material, name)])
        and (table := _tabulate(material, present, *_LIMITS[key]))
    }


def _tabulate(material: object, names: list[str], low: float, high: float) -> Table | None:
    """Return the table of the first method named, or None if it is NaN or not implemented."""
    method = getattr(material, names[0])
    own = [table for name in names if hasattr(table := getattr(material, name), "x")]
    knots = np.maximum(np.concatenate([[], *(table.x for table in own)]), 1.0)
    grid = np.union1d(_WHOLE_DEGREES, knots)
    try:
        span, values = _evaluate(method if callable(method) else lambda _: method, grid, knots)
    except NotImplementedError:
        return None
    except Exception as error:  # The method is the user's, and may raise anything.
        if own and np.isnan(own[0].y).all():  # Our files put a table of NaN out of reach.
            return None
        raise InputError(
            f"Material {type(material).__name__}: {names[0]}() fails ({error}). It must give a "
            "value for each of an array of temperatures in K."
        ) from error
    if np.isnan(values).all():
        return None
    if span.size == grid.size and (values == values[0]).all():
        return Table((float(values[0]),))
    valid = _longest_run((values >= low) & (values < high))
    span, values = span[valid], values[valid]
    kept = _corners(span, values, np.isin(span, knots))
    return Table.from_rows(span[kept], values[kept])


def _evaluate(method: Callable[[Array], object], grid: Array, knots: Array) -> tuple[Array, Array]:
    """Return the part of `grid` that the method accepts, and its values there.

    srlife's tables raise an error beyond their ends, which are found by bisection.
    """

    def at(temperatures: Array) -> Array:
        with np.errstate(all="ignore"):
            values = np.asarray(method(temperatures[None].copy()), dtype=float)
        return np.broadcast_to(values, (1, temperatures.size))[0]

    def takes(index: int) -> bool:
        try:
            at(grid[[index]])
        except Exception:
            return False
        return True

    trials = [*np.searchsorted(grid, knots), *range(0, grid.size, 50)]
    inside = next(filter(takes, trials), trials[0])
    at(grid[[inside]])  # Raises the method's own error if it takes nothing.
    first = bisect_left(range(grid.size), True, hi=inside, key=takes)
    stop = bisect_left(range(grid.size), True, lo=inside, key=lambda index: not takes(index))
    span = grid[first:stop]
    try:
        return span, at(span)
    except (TypeError, ValueError):  # It was written for one temperature at a time.
        return span, np.concatenate([at(each) for each in span[:, None]])


def _longest_run(flags: Array) -> slice:
    """Return the longest run of true flags. With none, return all, so that they are refused."""
    runs = np.ma.clump_masked(np.ma.masked_array(flags, mask=flags))
    return max(runs, key=lambda run: run.stop - run.start, default=slice(None))


def _corners(x: Array, y: Array, kept: Array) -> Array:
    """Add points to `kept` until lines through them follow y (Douglas and Peucker, 1973)."""
    kept[[0, -1]] = True
    while np.isfinite(y).all():
        miss = np.abs(np.interp(x, x[kept], y[kept]) - y)
        miss *= miss > _TOLERANCE * np.abs(y) + 1e-12
        if not miss.any():
            break
        worst = np.maximum.reduceat(miss, np.flatnonzero(kept))[np.cumsum(kept) - 1]
        kept |= (miss == worst) & (miss > 0)
    return kept
