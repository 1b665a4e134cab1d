"""The failure criteria as damage models for srlife, and `register`, which installs them there."""

from ..receiver.srlife_repairs import (
    accept_plain_nz,
    import_srlife,
    mend_thresholds,
    send_paged_results,
)
from . import manager_methods
from .patching import patch, replace_classes, undoings, warn_if_late


def register(*, solvers: bool = False) -> None:
    """Replace the ceramic models in `srlife.damage` with those of this package.

    Call it before importing anything from srlife. It also repairs, in memory, the faults that stop
    srlife from importing and solving. No installed file changes, and srlife's metallic models are
    left alone. A second call only adds the criteria that have been registered since the first.

    Args:
        solvers: If true, srlife's `SolutionManager` also uses the built-in solver for elastic
            tubes. Where that solver does not apply, srlife's own runs, and a warning says why.

    Raises:
        InputError: If srlife is not installed.

    Warns:
        AssessmentWarning: If the program already holds one of srlife's own ceramic classes or
            models, which this call cannot replace.

    Examples:
        This example needs srlife.

        >>> import srlife_ceramics
        >>> srlife_ceramics.register()  # doctest: +SKIP
        >>> from srlife import damage  # doctest: +SKIP
        >>> damage.PIAModel is srlife_ceramics.PIAModel  # doctest: +SKIP
        True
    """
    damage, manager = import_srlife("damage"), import_srlife("managers").SolutionManager
    warn_if_late(damage)
    if not undoings:
        undoings.extend([accept_plain_nz(), mend_thresholds(), send_paged_results()])
    for method in (manager_methods.solve_reliability, manager_methods.calculate_reliability):
        if not hasattr(manager, method.__name__):
            patch(manager, method.__name__, method)
    replace_classes(damage)
    if solvers:
        from .solving import replace_solves

        replace_solves(manager)


def unregister() -> None:
    """Give srlife back its own models and solvers, and undo the repairs of `register`.

    scikit-fem stays imported. The call does nothing if `register` has not been called.
    """
    while undoings:
        undoings.pop()()
