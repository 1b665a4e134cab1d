"""A whole receiver from a page of TOML and a flux map. See docs/design-files.md."""

from typing import TYPE_CHECKING

from ..core.lazy import lazy

if TYPE_CHECKING:
    from .design import Design, read_choices, read_design

__all__ = ["Design", "read_choices", "read_design"]
__getattr__ = lazy(__name__, {"design": ["Design", "read_choices", "read_design"]})
