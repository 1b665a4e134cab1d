"""The failure criteria and their registry."""

from .base import Criterion, Kernel
from .registry import known_criteria, register_criterion
from .selection import select

__all__ = ["Criterion", "Kernel", "known_criteria", "register_criterion", "select"]
