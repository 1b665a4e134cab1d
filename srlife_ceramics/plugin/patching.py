"""Replacing srlife's classes in memory, and warning of any that a script has already taken."""

import inspect
import sys
from collections.abc import Callable, Iterator
from functools import partial, wraps
from types import FunctionType, ModuleType

from ..core.errors import CodedWarning
from .base import CeramicModel
from .models import BASE_CLASSES, model_classes
from .script_warnings import is_library, warn_in_script, warn_once

Undo = Callable[[], None]

_LATE = (
    "so it is srlife's own model, whose results can be far wrong. Call srlife_ceramics.register() "
    "above every import from srlife, or use `srlife-ceramics run SCRIPT.py`."
)


def set_attribute(owner: object, name: str, value: object) -> Undo:
    """Set an attribute, and return a function that undoes it."""
    present = vars(owner).get(name)
    setattr(owner, name, value)
    if present is None:
        return partial(delattr, owner, name)
    return partial(setattr, owner, name, present)


def replace_classes(damage: ModuleType) -> Iterator[Undo]:
    """Replace srlife's ceramic classes, and yield a function that undoes each step.

    Each new class also becomes a subclass of the one that it replaces. A class that the user has
    put in `srlife.damage` stays, and so does a method that the user has patched onto srlife's.
    """
    for name, ours in ({cls.__name__: cls for cls in BASE_CLASSES} | model_classes()).items():
        theirs = getattr(damage, name, None)
        if theirs is None:
            yield set_attribute(damage, name, ours)
        elif theirs.__module__ == damage.__name__:
            yield set_attribute(damage, name, ours)
            yield from _inherit(damage, ours, theirs)


def _inherit(damage: ModuleType, ours: type, theirs: type) -> Iterator[Undo]:
    """Make our class a subclass of srlife's, and carry over the user's patches."""
    bases = ours.__bases__
    ours.__bases__ = (*bases, theirs)
    yield partial(setattr, ours, "__bases__", bases)
    # srlife's pools pickle a class by its name, so its own must still be found under some name.
    yield set_attribute(ours, "_srlifes", theirs)
    theirs.__qualname__ = f"{theirs.__name__}._srlifes"
    yield partial(setattr, theirs, "__qualname__", theirs.__name__)
    for key, value in list(vars(theirs).items()):
        if _is_patch(damage, value):
            yield set_attribute(ours, key, value)
        elif key.startswith("determine_reliability"):
            yield set_attribute(theirs, key, _with_warning(value))


def warn_if_late(damage: ModuleType) -> None:
    """Warn of srlife's own classes, subclasses and models that the program already holds."""
    root = damage.WeibullFailureModel
    if issubclass(root, CeramicModel):
        return
    frames = (info.frame for info in inspect.stack(context=0))
    spaces = [frame.f_locals for frame in frames if not is_library(frame.f_globals)]
    modules = (module for module in list(sys.modules.values()) if type(module) is ModuleType)
    spaces += [vars(module) for module in modules if not is_library(vars(module))]
    classes = (
        value if issubclass(type(value), type) else type(value)
        for space in [*spaces, {k: v for k, v in vars(damage).items() if _is_users(damage, v)}]
        for value in list(space.values())
    )
    if held := sorted({cls.__name__ for cls in classes if root in cls.__mro__}):
        text = f"register() came too late for {', '.join(held)}: each was taken earlier, {_LATE}"
        warn_in_script(CodedWarning("registered-too-late", text))


def _is_users(damage: ModuleType, value: object) -> bool:
    return getattr(value, "__module__", None) != damage.__name__


def _is_patch(damage: ModuleType, value: object) -> bool:
    is_srlifes = isinstance(value, FunctionType) and value.__globals__ is vars(damage)
    return callable(value) and not is_srlifes


def _with_warning(method: Callable[..., object]) -> Callable[..., object]:
    """Wrap a method of srlife's, to warn of a model that `warn_if_late` could not find."""

    @wraps(method)
    def determine(self: object, *args: object, **kwargs: object) -> object:
        text = f"This {type(self).__name__} dates from before register(), {_LATE}"
        warn_once([CodedWarning("registered-too-late", text)], self)
        return method(self, *args, **kwargs)

    return determine
