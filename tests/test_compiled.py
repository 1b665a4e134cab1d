"""The compiled logarithm and exponential, and the cache of compiled code."""

import numpy as np
import pytest
from relative import approx

from srlife_ceramics.compiled import compiled, exp, log


@compiled
def _both(values):
    return [log(x) for x in values], [exp(log(x)) for x in values]


@pytest.mark.parametrize(("kind", "decades"), [(np.float32, 36), (np.float64, 300)])
def test_log_and_exp_keep_their_precision(kind, decades):
    """Independent: NumPy's, in double precision."""
    values = np.r_[np.logspace(-decades, decades, 1001), np.linspace(0.5, 2, 1000)].astype(kind)
    logs, again = map(np.array, _both(values))
    exact, rounding = np.log(values.astype(float)), float(np.finfo(kind).eps)
    assert logs == approx(exact, rel=8 * rounding)
    assert (np.abs(again / values - 1) < 50 * rounding * (1 + np.abs(exact))).all()
