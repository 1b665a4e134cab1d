"""What srlife needs in order to import and to solve. Each fix is applied only where it is needed.

Nothing on disk is changed.
"""

import dataclasses
import functools
import importlib
import inspect
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from ..core.errors import import_extra

_PURPOSE = "srlife (Python 3.10 or 3.11)"


def import_srlife(name: str) -> ModuleType:
    """Import srlife's module `name`, or say how to install what is missing."""
    import_extra("srlife", "srlife", f"Working with {_PURPOSE}")
    _import_scikit_fem()
    _import_thermohydraulics()
    return import_extra(f"srlife.{name}", "srlife", _PURPOSE)


def accept_plain_nz() -> Callable[[], None]:
    """Let the thermohydraulic solver take a tube whose nz is a plain int. Returns the undoing.

    Its boundary condition compares a shape with nz itself, which holds only for a NumPy integer.
    """
    condition = import_srlife("receiver").FilmCoefficientConvectiveBC
    original = condition.__init__
    try:
        condition(1.0, 1.0, 2, np.ones(2), np.ones(2))
    except ValueError:

        @functools.wraps(original)
        def initialise(
            self: Any, radius: float, height: float, nz: int, *args: Any, **kwargs: Any
        ) -> None:
            original(self, radius, height, np.int64(nz), *args, **kwargs)

        condition.__init__ = initialise
    return lambda: setattr(condition, "__init__", original)


def mend_thresholds() -> Callable[[], None]:
    """Put a ceramic's thresholds at their own temperatures. Returns the undoing.

    srlife 2.0.2 puts them at the strength's, and so cannot load its own "cares" variant of SiC.
    """
    ceramic = import_srlife("materials").StandardCeramicMaterial
    original = ceramic.__init__
    signature = inspect.signature(original)

    @functools.wraps(original)
    def initialise(self: Any, *args: Any, **kwargs: Any) -> None:
        from scipy.interpolate import interp1d

        call = signature.bind(self, *args, **kwargs)
        given, own = call.arguments, call.arguments["su_temperatures"]
        mended = {k: given[f"thresholds_{k}"] for k in "vs"}
        mended = {k: values for k, values in mended.items() if np.size(values) == np.size(own) > 1}
        given.update({f"thresholds_{k}": np.zeros(len(given["s_temperatures"])) for k in mended})
        original(*call.args, **call.kwargs)
        for k, values in mended.items():
            setattr(self, f"thresholds_{k}", values)
            setattr(self, f"su_{k}", interp1d(own, values))

    if "su_temperatures" in signature.parameters:
        ceramic.__init__ = initialise
    return lambda: setattr(ceramic, "__init__", original)


def send_paged_results() -> Callable[[], None]:
    """Let a tube whose results are paged go to srlife's process pools. Returns the undoing.

    They pickle with dill, which fails on a memory map, so its values are sent in its place.
    """
    savers = import_extra("dill", "srlife", _PURPOSE).Pickler.dispatch

    def save(pickler: Any, paged: np.memmap) -> None:
        pickler.save_reduce(np.asarray, (np.asarray(paged),), obj=paged)

    savers[np.memmap] = save
    return lambda: savers.pop(np.memmap, None)


def _import_thermohydraulics() -> None:
    """Import the modules in which srlife 2.0.0 asks for jax.config, which jax no longer has."""
    jax = import_extra("jax", "srlife", _PURPOSE)
    for name in ("srlife.thermohydraulics.thermalfluid", "srlife.thermohydraulics.flowpath"):
        try:
            importlib.import_module(name)
        except ModuleNotFoundError as error:
            if error.name != "jax.config":
                raise
            sys.modules["jax.config"] = jax
            try:
                importlib.import_module(name)
            finally:
                del sys.modules["jax.config"]


def _import_scikit_fem() -> None:
    """scikit-fem 3.2.0 gives dataclasses array defaults, which Python refuses from 3.11 on."""
    try:
        import_extra("skfem", "srlife", _PURPOSE)
        return
    except ValueError as error:
        if "mutable default" not in str(error):
            raise
    for name in [name for name in sys.modules if name.partition(".")[0] == "skfem"]:
        del sys.modules[name]
    original = dataclasses.dataclass

    def lenient(cls: Any = None, /, **options: Any) -> Any:
        if cls is None:
            return functools.partial(lenient, **options)
        if cls.__module__.startswith("skfem"):
            for name in vars(cls).get("__annotations__", ()):
                if isinstance(default := vars(cls).get(name), np.ndarray):
                    setattr(cls, name, dataclasses.field(default_factory=default.copy))
        return original(cls, **options)

    dataclasses.dataclass = lenient
    try:
        importlib.import_module("skfem")
    finally:
        dataclasses.dataclass = original
