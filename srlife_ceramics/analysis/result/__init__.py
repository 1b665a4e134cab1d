"""The classes that hold what an assessment or a sweep found."""

from .answers import (
    Bounds,
    DesignLimit,
    LifeBounds,
    MeshCheck,
    ProofCurve,
    ProofLimit,
    ServiceCurve,
)
from .plain import JSON_FORMAT
from .risks import CriterionResult, ElementField, PartInfo, TubeResult, format_reliability
from .solved import AllowableFlux, PathResult, Solved
from .sweep import Sweep, SweepPoint
from .whole import Result

__all__ = [
    "JSON_FORMAT",
    "AllowableFlux",
    "Bounds",
    "CriterionResult",
    "DesignLimit",
    "ElementField",
    "LifeBounds",
    "MeshCheck",
    "PartInfo",
    "PathResult",
    "ProofCurve",
    "ProofLimit",
    "Result",
    "ServiceCurve",
    "Solved",
    "Sweep",
    "SweepPoint",
    "TubeResult",
    "format_reliability",
]
