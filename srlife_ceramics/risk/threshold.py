"""The three-parameter Weibull law on crack planes.

A point's two-parameter risk is multiplied by (1 - su / sp)**m, where sp is the uniaxial tension
whose worst plane is loaded as hard as the point's. Uniaxial tension then follows the fitted law,
((s - su) / s0)**m. Subtracting su on each plane would not: the planes near the worst lose too much.
"""

import numpy as np

from ..core.types import Array
from ..materials import Local

#: `log_law` at the threshold. It is far below the logarithm of any risk that a double can hold.
AT_THRESHOLD = -2e5
_TINY = 1e-300


def log_law(stress: Array, local: Local) -> Array:
    """Return ln ((stress - su) / s0)**m, the fitted law in uniaxial tension.

    Below su the value stands for no risk, but still rises with the stress, to guide a search.
    """
    excess = (stress - local.threshold) / local.scale
    log = local.modulus * np.log(np.maximum(excess, _TINY))
    return np.where(excess > 0, log, AT_THRESHOLD * (1 - excess))


def stress_at_law(law: Array, local: Local) -> Array:
    """Return the stress in MPa at which `log_law` has the value `law`."""
    above = np.exp(np.minimum(law / local.modulus, 300))
    excess = np.where(law > AT_THRESHOLD, above, 1 - law / AT_THRESHOLD)
    return local.threshold + local.scale * excess


def log_threshold_factor(law: Array, local: Local) -> Array:
    """Return ln (1 - su / sp)**m, for the stress sp at which `log_law` has the value `law`."""
    threshold = np.log(np.maximum(local.threshold / local.scale, _TINY))
    return -local.modulus * np.logaddexp(0, threshold - law / local.modulus)
