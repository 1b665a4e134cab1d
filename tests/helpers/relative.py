"""Comparisons by relative error alone."""

import pytest


def approx(expected, rel=None, abs=None):
    """`pytest.approx` without its default `abs` of 1e-12, which would pass any small risk."""
    if abs is None:
        return pytest.approx(expected, rel=1e-6 if rel is None else rel, abs=0)
    return pytest.approx(expected, rel=rel, abs=abs)
