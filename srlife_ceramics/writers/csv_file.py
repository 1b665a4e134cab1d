"""One row for each criterion and tube."""

import csv
import io

from .._types import PathLike
from ..errors import warnings_to_json
from ..files import atomic, check_outputs
from ..result import Result, Sweep
from ..result.sweep import FIGURES

_COLUMNS = ("multiplier", "risk", "reliability", "failure_probability", "time")
_PROOF_COLUMNS = ("proof_risk", "share_lost", "unproved_risk", "guaranteed_life")
_SOLVED_COLUMNS = ("max_temperature", "support", "ends")


def write_csv(result: Result, path: PathLike) -> None:
    check_outputs([path], result.inputs)
    columns = _COLUMNS + (_PROOF_COLUMNS if result.proof else ())
    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(["criterion", "tube", *columns, *(_SOLVED_COLUMNS if result.solved else ())])
    for criterion, found in result.criteria.items():
        for name, tube in found.tubes.items():
            values = [getattr(tube, key) for key in columns]
            if solved := result.solved:
                values += [
                    solved.max_temperature[name],
                    *map(solved.choices.get, _SOLVED_COLUMNS[1:]),
                ]
            rows.writerow([criterion, _as_text(name), *values])
    _save(text.getvalue(), path)


def write_sweep_csv(sweep: Sweep, path: PathLike) -> None:
    """One row for each point and criterion, or one with the reason if a point was not solved."""
    check_outputs([path], sweep.inputs)
    text, shared = io.StringIO(), ("max_temperature", "absorbed_power", "support", "ends", "error")
    rows = csv.writer(text)
    headings = [*sweep.points[0].values, "criterion", *FIGURES, "meets_target", *shared]
    rows.writerow([*headings, "warnings", "warning_codes"])
    for point in sweep.points:
        warnings_and_codes = [" ".join(each) for each in warnings_to_json(point.warnings).values()]
        for name in point.criteria or [""]:
            figures = map(point.criteria.get(name, {}).get, FIGURES)
            cells = [*point.values.values(), name, *figures, sweep.meets(point, name)]
            cells += [*(getattr(point, key) for key in shared), *warnings_and_codes]
            rows.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in cells])
    _save(text.getvalue(), path)


def _save(content: str, path: PathLike) -> None:
    """Excel reads accents correctly only after a byte-order mark."""
    with atomic(path) as scratch:
        scratch.write_bytes(
            content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")
        )


def _as_text(name: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the name as a formula."""
    return f"'{name}" if name.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else name
