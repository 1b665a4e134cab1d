"""Tables and compressed sections stay within their tolerances, whatever the steps are like."""

import numpy as np

from srlife_ceramics.thermoelastic.compression import compress
from srlife_ceramics.thermoelastic.tabulation import tabulate


def allowed(values):
    return np.full(len(values), 1e-4)


def test_steps_share_a_series_only_where_it_fits_them():
    """The flux spans too much for one series, and the last steps are in another state."""
    inputs = np.random.default_rng(0).uniform(1, 1.1, (16, 4, 800))
    inputs[:, 0] *= 1.3 ** np.arange(16)[:, None]
    state = 1.0 + (np.arange(16) >= 13)

    def solve(step, x):
        return np.array([np.log(x[0]) + state[step], x[1] * x[2] + x[3] / x[1]])

    table = tabulate(solve, [inputs], allowed, state)
    assert 2 < len(table.series) < 16
    assert np.abs(table(inputs) - [solve(*each) for each in enumerate(inputs)]).max() < 1e-4


def test_compression_adds_the_shapes_that_later_steps_need():
    random = np.random.default_rng(0)
    shapes = random.normal(size=(50, 6))
    runs = [shapes[:, :count] @ random.normal(size=(4, count, 5)) for count in (2, 6, 3)]
    kept = compress(runs, allowed, room=12 * 6 * 5)
    assert kept.sizes.shape == (12, 6, 5) and compress(runs, allowed, kept.sizes.size - 1) is None
    assert np.abs(kept.outputs(slice(None)) - np.concatenate(runs)).max() < 1e-5
