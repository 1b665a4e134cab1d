"""CalculiX's dat: stresses at integration points and element volumes, from *EL PRINT."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from .. import choices
from ..results import WEDGES, TableResults
from . import calculix_deck
from .listings import Page, join_pages, number_runs, parse_rows, read_lines

#: The line above a block of numbers: what they are, their set and their time.
TITLE = r"^ ?(\w[\w ]*?) \(.*\) for set (\S+) and time +(\S+)"
_HEADINGS = {
    "stresses": ["Element", "IntPt", "sxx", "syy", "szz", "sxy", "sxz", "syz"],
    "volume": ["Element", "EVOL"],
}


def read(path: Path, options: ReadOptions) -> list[TableResults]:
    """Read the stresses and volumes of the chosen element sets, at every increment."""
    lines = read_lines(path, options)
    times: list[float] = []
    pages: list[Page] = []
    printed, axes = set[str](), set[str]()
    if any("I G E N" in line or "U C K L" in line or "R E Q U" in line for line in lines):
        raise InputError(
            f"{path}: it has modes of vibration or buckling, or harmonic amplitudes, which are not "
            "loads. Give the frd file, or a run without them."
        )
    for above, run in number_runs(lines):
        title = re.match(TITLE, above[-1]) if above else None
        if title is None and above and "stresses" in above[-1]:
            raise InputError(
                f"{path}, line {run[0] + 1}: the title above these stresses is damaged. Copy "
                "the file again."
            )
        if title is None or (headings := _HEADINGS.get(title[1])) is None:
            continue
        if is_stress := title[1] == "stresses":
            # The name of an *ORIENTATION may follow.
            for i in (i for i in run if len(lines[i]) > 98):
                words = lines[i].split()
                axes.update(words[8:])
                lines[i] = " ".join(words[:8])
            # A set that is printed again at the same time belongs to the next increment.
            if times[-1:] != [float(title[3])] or title[2] in printed:
                times.append(float(title[3]))
                printed.clear()
            printed.add(title[2])
        step = max(len(times) - 1, 0)
        pages.append(
            Page(step, title[2], headings, is_stress, *parse_rows(path, lines, run, len(headings)))
        )
    stressed = list(dict.fromkeys(page.block for page in pages if page.by_point))
    if not stressed or all(page.by_point for page in pages):
        raise InputError(
            f"{path}: it lacks the stresses or the volumes. Ask for S,EVOL under *EL PRINT, or "
            "give the frd file."
        )
    chosen = choices.choose(str(path), "block", [{name} for name in stressed], options.blocks)
    wanted = set(compress(stressed, chosen))
    # Elements are numbered through the whole model, and sets may overlap.
    pages = [p._replace(block="") for p in pages if not p.by_point or p.block in wanted]
    keywords = calculix_deck.read_keywords(path)
    running, warnings = calculix_deck.load_times(path, keywords, times)
    results = join_pages(path, pages, running)
    warnings += [] if options.blocks else results.warnings
    if own := sorted(name for name in axes if not name.startswith("_")):
        text = (
            f"{path}: its stresses are in the axes of *ORIENTATION {own[0]}. Unless the proof and "
            "the service have the same axes, the risk is wrong: add GLOBAL=YES to *EL PRINT."
        )
        warnings.append(CodedWarning("proof-in-local-axes", text))
    if (is_wedge := _shows_wedge([page for page in pages if page.by_point])) is None:
        is_wedge = options.axisymmetric or calculix_deck.is_axisymmetric(keywords)
    if is_wedge is None:
        warnings.append(
            CodedWarning(
                "maybe-axisymmetric",
                f"{path}: if the model is axisymmetric, its volumes are 1/{WEDGES} of the rings'. "
                "Then give --axisymmetric, or keep the input deck beside it.",
            )
        )
    return [
        replace(
            results,
            is_wedge=bool(is_wedge),
            warnings=warnings,
            inputs=calculix_deck.beside(path),
            has_blocks=True,
        )
    ]


def _shows_wedge(pages: list[Page]) -> bool | None:
    """Return whether the stresses are those of an axisymmetric model, or None if that is unclear.

    CalculiX solves such a model as a thin wedge. Its integration points lie at a small angle a from
    the x-y plane, which mixes the radial and hoop stresses so that |sxz| = |sxx - szz| tan(2 a) /
    2. The test is whether a is the angle of a Gauss point.
    """
    _, point, xx, yy, zz, _, xz, yz = np.concatenate([page.values for page in pages]).T
    size = np.abs([xx, yy, zz, xz, yz]).max()
    if point.max() == 1:
        return False if np.abs([xz, yz]).max() > 1e-6 * size else None
    if not (differs := np.abs(xx - zz) > 1e-3 * size).any():
        return False if np.abs(xz).max() > 1e-3 * size else None
    angles = np.arctan(2 * np.abs(xz[differs] / (xx - zz)[differs])) / 2 / (np.pi / WEDGES)
    is_gauss = np.abs(angles[:, None] - [3**-0.5, 0.6**0.5]).min(axis=1) < 0.02
    return bool(is_gauss.mean() > 0.3)
