"""From parts, criteria and a material to a result."""

from .assessment import assess

__all__ = ["assess"]
