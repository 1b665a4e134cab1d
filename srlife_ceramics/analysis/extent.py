"""What a run read, in a few figures that show up a wrong unit or column at a glance."""

from typing import Any, NamedTuple

from ..core.stress.geometry import TubeGeometry
from ..core.stress.history import StressHistory
from .sampling import Diagnostics


class PartExtent(NamedTuple):
    elements: int
    steps: int
    volume: float
    tube: TubeGeometry | None
    variables: str
    points_are_recovered: bool

    @classmethod
    def of(cls, history: StressHistory) -> "PartExtent":
        tube = history.geometry if isinstance(history.geometry, TubeGeometry) else None
        return cls(
            (history.by_element or history).volumes.size,
            history.times.size,
            history.volume,
            tube,
            history.variables,
            history.points_are_recovered,
        )


def extent(parts: list[PartExtent], diagnostics: dict[str, list[Diagnostics]]) -> dict[str, Any]:
    met = [each for several in diagnostics.values() for each in several]
    temperatures = [value for each in met for value in each.temperatures or ()]
    tubes = [part.tube for part in parts if part.tube]
    return {
        "elements": sum(part.elements for part in parts),
        "steps": max(part.steps for part in parts),
        "volume": sum(part.volume for part in parts),
        "largest_stress": float(max(each.stress for each in met)),
        "temperatures": [min(temperatures), max(temperatures)] if temperatures else None,
        "dimensions": sorted({f"{tube.dimension}D" for tube in tubes}),
        "slice_heights": sorted({tube.plane for tube in tubes if tube.plane is not None}),
        "variables": parts[0].variables,
    }
