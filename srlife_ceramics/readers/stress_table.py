"""A CSV or xlsx table with a row for each element, or for each element at each time."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from .._types import Array
from ..errors import InputError
from ..history import StressHistory
from ..tables import DataTable, units
from . import variables
from .finite_element import choose_blocks, uniform_temperature, unit_warnings
from .source import ReadOptions


def read(path: Path, options: ReadOptions) -> tuple[StressHistory, list[str]]:
    place = str(path)
    variables.check_roles(place, options)
    table = DataTable.read(path, options.sheet, options.encoding, options.decimal)
    names = [name or str(i + 1) for i, name in enumerate(table.names)]
    given = {
        role: name if role == "stress" else names[table.find(name)]
        for role, name in options.columns.items()
    }
    options = replace(options, columns=given)
    stated = {name: table.unit(i) for i, name in enumerate(names)}

    def index(name: str) -> int:
        if names.count(name) > 1:
            raise InputError(f"{place}: two columns are headed {name!r}. Rename or remove one.")
        return names.index(name)

    def column(role: str) -> int | None:
        name = variables.find_variable(place, role, names, options, stated)
        return None if name is None else index(name)

    tensor = variables.find_tensor(place, names, options)
    if options.blocks:
        table = _only_blocks(table, column("block"), options)
    components = [index(name) for copies in tensor.values() for name in copies]
    stress_unit = options.stress_unit or _shared_unit(table, components)
    stress = variables.read_tensor(
        place,
        tensor,
        lambda name: table.numbers(
            index(name), "stress", options.stress_unit or stated[name] or stress_unit
        ),
    )

    if (volume_column := column("volume")) is None:
        raise InputError(
            f"{place}: there is no volume column. Add one (ParaView: the Cell Size filter), or "
            "name it with --columns volume=NAME."
        )
    volumes = table.numbers(
        volume_column, "volume", options.length_unit and f"{options.length_unit}3"
    )
    if (bad := np.flatnonzero(volumes <= 0)).size:
        raise InputError(
            f"{table.place(volume_column, bad[0])}: the volume is {volumes[bad[0]]:g}, as for an "
            "inverted or flat cell. Mend the mesh: every volume must be positive."
        )
    time = column("time")
    if time is not None and "time" not in given:
        time = _time_column(table, [time, *map(index, variables.usual_names("time", names))])
    labels = [column("block"), column("element")]
    # With a row for each integration point, an element's own volume would count several times.
    if "volume" in given or names[volume_column].casefold() == "ivol":
        labels.append(column("point"))
    times, rows = _arrange(table, time, [] if labels[1] is None else labels, volumes)

    temperature: Array | float | None = uniform_temperature(place, options)
    heat = column("temperature") if temperature is None else None
    if heat is not None:
        temperature = table.numbers(heat, "temperature", options.temperature_unit)[rows]
    history = StressHistory.from_arrays(
        np.stack(stress, axis=-1)[rows],
        volumes[rows[0]],
        temperature=temperature,
        times=times,
        name=place,
    )
    used = {"volume": volume_column, "temperature": heat, "time": time}
    listing = variables.describe(
        tensor,
        **{role: table.headings[i] or str(i + 1) for role, i in used.items() if i is not None},
    )
    notes = unit_warnings(place, stress_unit, options.length_unit or table.unit(volume_column))
    return replace(history, name=path.stem, variables=listing), table.notes + notes


def _shared_unit(table: DataTable, components: list[int]) -> str | None:
    """A unit stated on some components only is meant for all of them."""
    stated = [table.unit(i) for i in components]
    first = next(filter(None, stated), None)
    for i, unit in zip(components, stated, strict=True):
        if unit and None in stated and not units.same("stress", unit, first, table.place(i)):
            raise InputError(
                f"{table.path}: the stresses are in {first} and {unit}, and some have no unit. "
                "Put one in each heading."
            )
    return first


def _time_column(table: DataTable, candidates: list[int]) -> int:
    """The first column of times, steps or frames that tells all the instants apart."""
    instants = len(set(zip(*map(table.cells, candidates), strict=True)))
    for column in candidates:
        if len(set(table.cells(column))) == instants:
            return column
    listing = " and ".join(map(table.label, dict.fromkeys(candidates)))
    raise InputError(
        f"{table.path}: only columns {listing} together tell the instants apart. "
        "Add one column of total time, and name it with --columns time=NAME."
    )


def _only_blocks(table: DataTable, column: int | None, options: ReadOptions) -> DataTable:
    cells = [] if column is None else table.cells(column)
    labels = [f"{cell:g}" if isinstance(cell, float) else cell for cell in cells]
    blocks = sorted(set(labels))
    wanted = dict(
        zip(blocks, choose_blocks(str(table.path), [{b} for b in blocks], options), strict=True)
    )
    return replace(
        table, rows=[row for row, label in zip(table.rows, labels, strict=True) if wanted[label]]
    )


def _arrange(
    table: DataTable, time: int | None, labels: list[int | None], volumes: Array
) -> tuple[Array, Array]:
    """The times, and the row for each (time, element). Labels, or else order, match the rows up."""
    stamps = np.zeros(len(table.rows)) if time is None else table.numbers(time, "time")
    times, counts = np.unique(stamps, return_counts=True)
    if (counts != counts[0]).any():
        odd = np.flatnonzero(counts != counts[0])[0]
        raise InputError(
            f"{table.path}: time {times[0]:g} has {counts[0]} rows but time {times[odd]:g} has "
            f"{counts[odd]}. Give every element at every time."
        )
    rows = np.argsort(stamps, kind="stable").reshape(times.size, -1)
    columns = [list(map(str, table.cells(label))) for label in labels if label is not None]
    matched = np.ones(rows.shape, dtype=bool)
    if columns:
        keys = np.array(["\0".join(key) for key in zip(*columns, strict=True)])[rows]
        order = np.argsort(keys, axis=1, kind="stable")
        ranked = keys[0, order[0]]
        if (repeats := np.flatnonzero(ranked[1:] == ranked[:-1])).size:
            first, second = (
                table.rows[i].line for i in rows[0, order[0, repeats[0] + np.arange(2)]]
            )
            raise InputError(
                f"{table.path}: lines {first} and {second} are the same element at the same time, "
                "and would count twice. Name the column that tells them apart: --columns "
                "time=NAME, block=NAME, or point=NAME with each point's own volume=NAME."
            )
        back = np.argsort(order[0])
        rows, keys = (np.take_along_axis(x, order, axis=1)[:, back] for x in (rows, keys))
        matched = keys == keys[0]
    matched &= np.abs(volumes[rows] / volumes[rows[0]] - 1) < 0.02
    if not matched.all():
        step, element = np.argwhere(~matched)[0]
        raise InputError(
            f"{table.path}, line {table.rows[rows[step, element]].line}: its volume or label is "
            f"not that of line {table.rows[rows[0, element]].line}, the same element at the first "
            "time. List the same elements in the same order at every time."
        )
    return times, rows
