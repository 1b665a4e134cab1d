"""Weibull and Batdorf reliability of ceramic solar receiver tubes, for srlife.

Importing this package leaves srlife alone and loads almost nothing: each name in `__init__.pyi` is
imported on first use.
"""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from ._moved import MOVED, Finder
from ._version import __version__ as __version__

_MODULES = {
    words[3]: words[1]
    for words in map(str.split, Path(__file__).with_suffix(".pyi").read_text("utf-8").splitlines())
    if words[:1] == ["from"]
}
__all__ = [name for name in _MODULES if not name.startswith("_")]
sys.meta_path.insert(0, Finder())


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(_MODULES[name], __name__), name)
    if f"{__name__}.{name}" in MOVED:
        return import_module(f".{name}", __name__)
    if "Model" in name:  # That of a user's own criterion
        from .plugin.models import model_classes

        if name in (classes := model_classes()):
            return classes[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *globals()})
