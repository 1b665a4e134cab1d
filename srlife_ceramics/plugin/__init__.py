"""Our criteria as srlife damage models."""

from ..receiver.srlife_repairs import (
    accept_plain_nz,
    import_srlife,
    mend_thresholds,
    send_paged_results,
)
from . import manager_methods
from .patching import Undo, replace_classes, set_attribute, warn_if_late

_undo: list[Undo] = []


def register(*, solvers: bool = False) -> None:
    """Put our ceramic models into `srlife.damage`, and let srlife import and solve.

    Call it before importing from srlife. srlife's metallic models are left alone. Calling it again
    only adds any criteria registered since.

    Args:
        solvers: Let `SolutionManager` solve elastic tubes with the built-in solver, too.
    """
    damage, manager = import_srlife("damage"), import_srlife("managers").SolutionManager
    warn_if_late(damage)
    if not _undo:
        _undo.extend([accept_plain_nz(), mend_thresholds(), send_paged_results()])
    for method in (manager_methods.solve_reliability, manager_methods.calculate_reliability):
        if not hasattr(manager, method.__name__):
            _undo.append(set_attribute(manager, method.__name__, method))
    _undo.extend(replace_classes(damage))
    if solvers:
        from .solving import replace_solves

        _undo.extend(replace_solves(manager))


def unregister() -> None:
    """Undo `register`. scikit-fem stays imported."""
    while _undo:
        _undo.pop()()
