"""Warnings about the input itself: slips of units, and tubes that cannot give a design value."""

from collections.abc import Iterator

from ..core import plausible
from ..core.errors import CodedWarning
from ..core.settings import ReadOptions
from ..core.stress.geometry import TubeGeometry
from ..readers import Source
from .extent import PartExtent


def input_cautions(
    source: Source, parts: dict[str, PartExtent], stress: float, options: ReadOptions | None
) -> list[CodedWarning]:
    """`stress` is the largest that the run met."""
    tubes = {name: part.tube for name, part in parts.items() if part.tube is not None}
    notes = list(filter(None, _units(source, parts, tubes, stress, options or ReadOptions())))
    if any(tube.dimension == 1 for tube in tubes.values()):
        notes.append(
            CodedWarning(
                "one-dimensional-tube",
                f"{plausible.ONE_DIMENSION} Give --solve --dimension 3D to solve the whole tube.",
                f"{plausible.ONE_DIMENSION} Solve the tubes in 3D.",
            )
        )
    return notes


def _units(
    source: Source,
    parts: dict[str, PartExtent],
    tubes: dict[str, TubeGeometry],
    stress: float,
    options: ReadOptions,
) -> Iterator[CodedWarning | None]:
    has_flags = source.path is not None and not source.is_receiver
    if tubes:
        yield next(filter(None, (tube.doubt(f"tube {name}") for name, tube in tubes.items())), None)
    elif not options.length_unit:
        volume = sum(part.volume for part in parts.values())
        cure = "If the model is in metres, give --length-unit m." * has_flags
        yield plausible.VOLUME.doubt("The whole volume is", volume, cure)
    if stress > plausible.STRESS.high or (stress and not options.stress_unit):
        cure = f"If so, give --stress-unit {'GPa' if stress < 2 else 'Pa, kPa or psi'}." * has_flags
        yield plausible.STRESS.doubt("The largest stress is", stress, cure)
