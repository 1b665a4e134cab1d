"""The compiled kernels against the plain NumPy statement of the model."""

from dataclasses import replace

import numpy as np
import pytest
from relative import approx

from srlife_ceramics.core.stress import tensors
from srlife_ceramics.criteria import IndependentAction, Kernel
from srlife_ceramics.materials import Local
from srlife_ceramics.risk import instant, model
from srlife_ceramics.risk.loading import Cycle, Loads
from srlife_ceramics.risk.service import service_density

KERNELS = IndependentAction(), Kernel(0.5, 0.5, 0), Kernel(0.5, 0.5, 0.54), Kernel(0, 1, 1.1)
HOURS = np.array([0, 1e-3, 1e5, 1e15])
RANGES = (6, 14), (300, 600), (20, 90), (15, 60), (100, 2000)


def loads(seed, varying, threshold=False, components=6, points=150):
    """Random stresses, of which many are cut off. `varying` names the values that change.

    With "whole" among them, N is a whole number.
    """
    rng = np.random.default_rng(seed)
    values = [
        rng.uniform(*ends, (5, points)) if name in varying else rng.uniform(*ends)
        for name, ends in zip(Local._fields, RANGES, strict=True)
    ]
    if "whole" in varying:
        values[3] = round(values[3])
    local = Local(*values)._replace(**{} if threshold else {"threshold": 0.0})
    return Loads.of(rng.normal(0, 70, (components, 5, points)), local, rng.dirichlet(np.ones(5)))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(
    ("varying", "threshold", "components", "points"),
    [
        ((), False, 6, 401),
        (("scale", "fatigue_b"), False, 3, 97),
        (("scale", "fatigue_b", "whole"), False, 6, 800),
        (("whole",), False, 3, 7),
        (("fatigue_n",), False, 6, 3),
        (Local._fields, True, 6, 150),
    ],
)
def test_levels_and_times(kernel, varying, threshold, components, points):
    cycle = Cycle(
        kernel, given := loads(points, varying, threshold, components, points), instant.Rules()
    )
    planes = cycle.planes()
    arguments = cycle.effective(planes), given.local, cycle.log_kbar, given.shares
    expected = model.flaw_levels(*arguments, HOURS, kernel.uniaxial_peak)
    found = cycle.levels(planes, HOURS, instants=True)
    matters = expected.start > np.maximum(expected.start.max(axis=0) - 12, -100)
    assert matters.any()
    # Where k varies, the kernel sizes its steps by the instants that count, and NumPy by them all.
    step_error = 2e-3 if "fatigue_n" in varying else 0
    assert np.abs(found.start - expected.start)[matters].max() < 1e-4
    assert np.abs(found.grown - expected.grown)[:, matters].max() < 1e-4 + step_error
    if threshold:
        above = (expected.law > -30) & matters
        assert np.median(np.abs(found.law - expected.law)[above]) < 1e-4
        assert np.abs(np.exp(found.law[above] - expected.law[above]) - 1).max() < 0.01
    else:
        assert (found.instant == expected.instant)[matters].mean() > 0.999
    rise = np.random.default_rng(0).uniform(0.1, 4, expected.start.shape)
    times = model.hours_to_rise(*arguments, rise)
    assert np.abs(cycle.hours_to_rise(planes, rise) / times - 1)[matters].max() < 1e-3 + step_error


@pytest.mark.parametrize("varying", [(), ("whole",), ("modulus", "scale", "fatigue_n")])
def test_criteria_that_share_their_planes(varying):
    given, rules = loads(1, varying), instant.Rules(shear_sensitive=True)
    for kernel, found in zip(KERNELS, service_density(KERNELS, given, HOURS, rules), strict=True):
        cycle = Cycle(kernel, given, rules)
        planes = cycle.planes()
        densities = model.plane_densities(
            cycle.effective(planes), given.local, cycle.log_kbar, given.shares, HOURS
        )
        expected = densities.sum(axis=1) if planes is None else planes.weights @ densities
        assert found == approx(expected, rel=2e-3 if "fatigue_n" in varying else 1e-4)


@pytest.mark.parametrize("exponent", [3, 64, 127, 128, 200])
def test_a_whole_exponent_agrees_with_one_beside_it(exponent):
    """Invariant. A whole N is raised by squaring, if it is small enough, and any other by exp."""
    given = loads(2, ("scale",))
    whole, beside = (
        service_density(
            KERNELS, replace(given, local=given.local._replace(fatigue_n=n)), HOURS, instant.Rules()
        )
        for n in (exponent, exponent + 1e-9)
    )
    assert whole == approx(beside, rel=2e-4)


@pytest.mark.parametrize("cutoff", [True, False])
@pytest.mark.parametrize("varying", [("scale",), ("scale", "threshold")])
def test_one_instant_is_the_same_by_numpy_and_compiled(monkeypatch, cutoff, varying):
    given, found = loads(2, varying, len(varying) > 1), []
    stress = given.stress[:, 0] * np.array([1, 1, 1, 0, 0, 1])[:, None]
    for least in (1, 10_000):
        monkeypatch.setattr(instant, "WORTH_COMPILING", least)
        principal = instant.principal_stresses(stress)
        found.append(
            instant.density(KERNELS, principal, given.local.take(0), instant.Rules(cutoff=cutoff))
        )
    assert found[0] == approx(found[1], rel=1e-9, abs=1e-200)


@pytest.mark.parametrize("mask", [[1] * 6, [1, 1, 1, 0, 0, 1], [1] * 3])
def test_principal_directions(mask):
    """Invariant: the normal stress along each is its principal stress."""
    stress = np.random.default_rng(3).normal(size=(len(mask), 50)) * np.array(mask)[:, None]
    directions = tensors.principal_directions(stress)
    normal = np.einsum("dpc,cp->dp", tensors.resolver(directions, directions), stress)
    assert normal == approx(tensors.principal(stress), abs=1e-9)
