"""Finding and calling the methods that a user has overridden in a subclass, a class or a model."""

import functools
import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import MethodType
from typing import Any, NoReturn, TypeAlias

from ..core.errors import InputError

#: The methods between an element's stress and its risk, by kind of flaw and by their role.
INTERMEDIATE = {
    kind: {
        "tensor": "_full_stress",
        "principal": f"calculate_{kind}_principal_stress",
        "normal": f"calculate_{kind}_flaw_normal_stress",
        "total": f"calculate_{kind}_flaw_total_stress",
        "shear": f"calculate_{kind}_flaw_shear_stress",
        "effective": f"calculate_{kind}_flaw_eq_stress",
        "kbar": f"calculate_{kind}_flaw_kbar",
        "integral": f"calculate_{kind}_flaw_flattened_eq_stress",
        "mean normal": f"calculate_{kind}_flaw_avg_normal_stress",
    }
    for kind in ("volume", "surface")
}
INTERMEDIATE["surface"] |= {
    "projection": "_calculate_surface_flaw_stresses",
    "grown principal": "calculate_surface_time_dep_pstress",
    "grown normal": "calculate_surface_flaw_time_dep_normal_stress",
}
ELEMENT = {kind: f"calculate_{kind}_flaw_element_log_reliability" for kind in INTERMEDIATE}
TUBE = {kind: f"tube_{kind}_flaw_log_reliability" for kind in INTERMEDIATE}
TUBE["both"] = "tube_combined_log_reliability"
#: The names in srlife 2.0.0 and 2.0.1, which have volume flaws only.
OLDER = {
    name: name.replace("_volume_flaw", "").replace("_volume", "")
    for name in (*INTERMEDIATE["volume"].values(), ELEMENT["volume"], TUBE["volume"])
    if "volume" in name
}

#: A `CeramicModel`. Which attributes it needs depends on what the user has overridden.
DamageModel: TypeAlias = Any
Method = Callable[..., Any]


def record_originals(cls: Any) -> None:
    """Remember the methods of one of our classes as they were made."""
    cls._originals = dict(inspect.getmembers(cls, inspect.isfunction))


def overridden(model: object, names: Iterable[str]) -> list[str]:
    """Return those of the names, or of their older forms, that the user has overridden."""
    both = [each for name in names for each in (name, OLDER.get(name)) if each]
    return [name for name in dict.fromkeys(both) if _is_replaced(model, name)]


def replaced_methods(thing: object, module: str, names: Iterable[str] | None = None) -> list[str]:
    """Return the methods of an srlife object, or those of `names`, not defined in `module`."""
    if names is None:
        theirs = (cls for cls in type(thing).__mro__ if cls.__module__ == module)
        names = {key for cls in theirs for key, value in vars(cls).items() if callable(value)}
    return [
        name
        for name in sorted(names)
        if name != "__init__"
        and hasattr(thing, name)
        and defining_module(getattr(thing, name)) != module
    ]


def call(model: object, name: str, *arguments: object) -> Any:
    """Call the model's method of this name, or the override that it has under the older name."""
    name = next(iter(overridden(model, [name])), name)
    if (method := getattr(model, name, None)) is None:
        refuse(model, name, "it is needed, but not defined")
    if not accepts(method, *arguments):
        refuse(model, name, "it does not take srlife 2.0.2's arguments")
    return method(*arguments)


def accepts(method: Method, *arguments: object) -> bool:
    """Return whether the method's signature takes these arguments."""
    try:
        inspect.signature(method, follow_wrapped=False).bind(*arguments)
    except TypeError:
        return False
    return True


def refuse(model: object, name: str, why: str) -> NoReturn:
    """Raise an `InputError` that says why an override cannot be used."""
    raise InputError(
        f"{type(model).__name__}.{name} cannot be used: {why}. Correct the method, or write the "
        "model as a Criterion and pass it to srlife_ceramics.register_criterion."
    )


@contextmanager
def temporary_attributes(model: object, **values: object) -> Iterator[None]:
    """Give the model itself these attributes for a while, since an override may be bound to it."""
    own = vars(model)
    before = {key: own[key] for key in values if key in own}
    own.update(values)
    try:
        yield
    finally:
        for key in values:
            del own[key]
        own.update(before)


def bind_criterion(cls: Any, name: str) -> None:
    """Give a class its own copy of a method, which keeps its criterion when another borrows it."""
    general = getattr(cls, name)

    @functools.wraps(general)
    def method(self: DamageModel, *args: object, **kwargs: object) -> object:
        if self._originals.get(name) is method:
            return general(self, *args, **kwargs)
        with temporary_attributes(self, criterion=cls.criterion):
            return general(self, *args, **kwargs)

    method.__module__, method.__qualname__ = cls.__module__, f"{cls.__name__}.{name}"
    setattr(cls, name, method)


def _is_replaced(model: DamageModel, name: str) -> bool:
    found, ours = getattr(model, name, None), model._originals.get(name)
    if not isinstance(found, MethodType) or found.__self__ is not model:
        return found is not None
    inherited = ours is None and found.__module__ == "srlife.damage"
    return found.__func__ is not ours and (not inherited or hasattr(found, "__wrapped__"))


def defining_module(method: object) -> str | None:
    """Return the module that defines a method. A wrapper's `__module__` would be misleading."""
    if isinstance(method, type):
        return method.__module__
    return getattr(method, "__globals__", {}).get("__name__")
