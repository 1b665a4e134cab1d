"""One plot as an image file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._types import PathLike
from ..errors import check_choice
from ..files import atomic, check_outputs


def check_figure_path(path: PathLike | None) -> None:
    check_outputs([path])
    if path is not None:
        check_choice(Path(path).suffix.lower(), f"{path}: the ending", (".png", ".svg", ".pdf"))


def save_figure(draw: Callable[[Any], object], path: PathLike) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    draw(figure.subplots())
    with atomic(path) as scratch:
        figure.savefig(scratch, format=Path(path).suffix[1:].lower(), dpi=150)
