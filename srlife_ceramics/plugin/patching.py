"""Replacing srlife's classes in memory, and warning of any that a script has already taken."""

import inspect
import sys
from collections.abc import Callable
from functools import partial, wraps
from types import ModuleType

from ..core.errors import CodedWarning
from .base import CeramicModel
from .models import BASE_CLASSES, model_classes
from .overrides import defining_module
from .script_warnings import is_library, warn_in_script, warn_once

#: What undoes each change that has been made to srlife, in the order of the changes.
undoings: list[Callable[[], None]] = []

_LATE = (
    "so it is srlife's own model, whose results can be far wrong. Call srlife_ceramics.register() "
    "above every import from srlife, or use `srlife-ceramics run SCRIPT.py`."
)


def patch(owner: object, name: str, value: object) -> None:
    """Set an attribute of a class or a module, until `unregister` is called."""
    was = getattr(owner, name) if name in ("__bases__", "__qualname__") else vars(owner).get(name)
    setattr(owner, name, value)
    undoings.append(
        partial(delattr, owner, name) if was is None else partial(setattr, owner, name, was)
    )


def replace_classes(damage: ModuleType) -> None:
    """Replace srlife's ceramic classes, each with a subclass of itself.

    A class that the user has put in `srlife.damage` stays, and so does a method that the user has
    patched onto srlife's.
    """
    for name, ours in ({cls.__name__: cls for cls in BASE_CLASSES} | model_classes()).items():
        theirs = getattr(damage, name, None)
        if theirs is None:
            patch(damage, name, ours)
        elif theirs.__module__ == damage.__name__:
            patch(damage, name, ours)
            _inherit(damage, ours, theirs)


def _inherit(damage: ModuleType, ours: type, theirs: type) -> None:
    """Make our class a subclass of srlife's, and carry over the user's patches."""
    patch(ours, "__bases__", (*ours.__bases__, theirs))
    # srlife's pools pickle a class by its name, so its own must still be found under some name.
    patch(ours, "_srlifes", theirs)
    patch(theirs, "__qualname__", f"{theirs.__name__}._srlifes")
    for key, value in list(vars(theirs).items()):
        if callable(value) and defining_module(value) != damage.__name__:
            patch(ours, key, value)
        elif key.startswith("determine_reliability"):
            patch(theirs, key, _with_warning(value))


def warn_if_late(damage: ModuleType) -> None:
    """Warn of srlife's own classes, subclasses and models that the program already holds."""
    root = damage.WeibullFailureModel
    if issubclass(root, CeramicModel):
        return
    frames = (info.frame for info in inspect.stack(context=0))
    spaces = [frame.f_locals for frame in frames if not is_library(frame.f_globals)]
    modules = (module for module in list(sys.modules.values()) if type(module) is ModuleType)
    spaces += [vars(module) for module in modules if not is_library(vars(module))]
    values = [value for space in spaces for value in list(space.values())]
    values += [v for v in vars(damage).values() if getattr(v, "__module__", "") != damage.__name__]
    classes = (value if issubclass(type(value), type) else type(value) for value in values)
    if held := sorted({cls.__name__ for cls in classes if root in cls.__mro__}):
        text = f"register() came too late for {', '.join(held)}: each was taken earlier, {_LATE}"
        warn_in_script(CodedWarning("registered-too-late", text))


def _with_warning(method: Callable[..., object]) -> Callable[..., object]:
    """Wrap a method of srlife's, to warn of a model that `warn_if_late` could not find."""

    @wraps(method)
    def determine(self: object, *args: object, **kwargs: object) -> object:
        text = f"This {type(self).__name__} dates from before register(), {_LATE}"
        warn_once([CodedWarning("registered-too-late", text)], self)
        return method(self, *args, **kwargs)

    return determine
