"""The compiled logarithm and exponential, and the cache of compiled code."""

import os
import subprocess
import sys

import numpy as np
import pytest
from relative import approx

from srlife_ceramics.core.compiled import compiled, exp, log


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


@pytest.mark.slow
@pytest.mark.parametrize("can_write", [True, False])
def test_the_first_run_says_that_it_compiles(tmp_path, can_write):
    """With no folder to keep the code in, as in a read-only install, every run is a first one."""
    code = "import numpy\nfrom srlife_ceramics.risk.instant import densities\n"
    code += "print(densities(numpy.zeros(1)))"
    if not can_write:  # Permissions do not stop root, so Numba's own check of them is made to fail.
        refuse = "def refuse(self): raise PermissionError\n"
        refuse += "caching._CacheLocator.ensure_cache_path = refuse"
        code = f"from numba.core import caching\n{refuse}\n{code}"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", code], env=environment, capture_output=True, text=True
        )
        for _ in range(2)
    )
    assert first.stdout == second.stdout == "[1.]\n"
    assert first.stderr.count("Compiling") == 1
    assert second.stderr == "" if can_write else "NUMBA_CACHE_DIR" in second.stderr
