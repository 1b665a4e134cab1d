"""From a table, with a row for each element or integration point, to a stress history."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from ...core.stress.history import StressHistory
from ...core.types import Array
from .. import choices, limits, modes, stress_names, variables
from ..results import Purpose, Reading, TableResults
from .arrangement import arrange, find_steps
from .roles import ColumnRoles
from .volumes import find_volumes


def read_rows(
    results: TableResults, options: ReadOptions, purpose: Purpose, *, by_label: bool = False
) -> Reading:
    """Turn a table of stresses into a stress history in MPa, mm^3, K and hours.

    Args:
        results: The table, with what its format knows of its steps and columns.
        options: The user's choices of columns, blocks and units.
        purpose: Whether the surface is needed, and the model's symmetry factor.
        by_label: Whether to sort the elements by label, so that several files line up. Otherwise
            they come in the order of their first rows.

    Returns:
        The history, of shape (time, element, point), with the warnings from reading it.

    Raises:
        InputError: A column is missing or ambiguous, or a volume might be counted twice.
    """
    place = str(results.path)
    if purpose.surface:
        raise InputError(
            f"{place}: a table has no mesh, and so no surface. Give a file with the mesh, such as "
            "VTU, Exodus or frd, or use --flaws volume."
        )
    roles, steps = ColumnRoles.of(results, options), results.steps
    modes.refuse_columns(place, (n for n in roles.names if n not in roles.options.columns.values()))
    tensor = stress_names.find_tensors(place, {"": roles.names}, roles.options)[""]
    if options.blocks and not results.has_blocks:
        block = roles.column("block")
        names, codes = np.empty((2, 0), int) if block is None else roles.table.labels(block)
        keep = choices.in_chosen_blocks(place, names, options)[codes]
        roles = replace(roles, table=roles.table.take(keep))
        steps = None if steps is None else steps[keep]
    table = roles.table
    limits.check_mesh(place, 1, len(table))
    steps, times, time = find_steps(roles, steps, results.times)
    index = arrange(roles, steps, times, by_label=by_label)
    is_cylindrical = stress_names.is_cylindrical(tensor)
    is_flat = (options.axisymmetric or is_cylindrical) and not results.is_wedge
    sizes = find_volumes(roles, index, results.length_unit, is_flat=is_flat)

    components = [roles.index(name) for copies in tensor.values() for name in copies]
    shared = options.stress_unit or choices.shared_unit(place, [table.unit(i) for i in components])

    def read(name: str) -> Array:
        column = roles.index(name)
        unit = options.stress_unit or table.unit(column) or shared
        return table.numbers(column, "stress", unit)[index.rows]

    stress = stress_names.read_tensor(place, tensor, read)
    temperature = temperature_column = None
    if (uniform := choices.uniform_temperature(place, options)) is not None:
        temperature = np.broadcast_to(uniform, stress[0].shape)
    elif (temperature_column := roles.column("temperature")) is not None:
        temperature = table.numbers(temperature_column, "temperature", options.temperature_unit)[
            index.rows
        ]

    used = {"volume": sizes.column, "temperature": temperature_column, "time": time}
    listing = variables.describe(
        tensor,
        **{role: table.headings[i] or str(i + 1) for role, i in used.items() if i is not None},
    )
    volumes = sizes.of_points.sum(axis=1)
    copies = purpose.missing_wedges() if results.is_wedge else 1
    history = StressHistory(
        name=results.path.stem,
        times=np.zeros(1) if times is None else times,
        stress=tuple(stress),
        temperature=temperature,
        volumes=copies * volumes,
        point_shares=sizes.of_points / volumes[:, None] if index.counts.max() > 1 else None,
        mean_by_volume=True,
        variables=listing + f"; a wedge taken {copies} times" * (copies > 1),
        place=place,
    )
    is_ring = options.axisymmetric or (is_cylindrical and len(tensor) == 4)
    warnings = [
        *table.warnings,
        *results.warnings,
        *choices.unit_warnings(place, shared, options.length_unit or table.unit(sizes.column)),
        *stress_names.stress_warnings(place, tensor, roles.options, stress[2] if is_ring else None),
        *sizes.warnings,
        *purpose.wedge_warnings(place) * results.is_wedge,
    ]
    if is_flat and not is_cylindrical and {"yz", "xz"} <= tensor.keys():
        warnings.append(
            CodedWarning(
                "no-effect",
                f"{place}: --axisymmetric has no effect on this table's volumes. Check that each "
                "is the volume of a whole ring.",
            )
        )
    return Reading(results.path, times, history, sizes.samplings, warnings, index.labels)
