"""Every setting, declared once. Keywords, flags, help and the JSON's `settings` follow from it."""

from .assessment import (
    FLAW_KINDS,
    FLAWS,
    HORIZON,
    SAMPLINGS,
    Settings,
    check_confidence,
    check_hours,
)
from .reading import ReadOptions
from .running import Running

__all__ = [
    "FLAWS",
    "FLAW_KINDS",
    "HORIZON",
    "SAMPLINGS",
    "ReadOptions",
    "Running",
    "Settings",
    "check_confidence",
    "check_hours",
]
