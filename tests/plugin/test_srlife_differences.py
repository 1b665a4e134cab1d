"""One test for each row of the table in docs/srlife.md: what srlife does, and what is right."""

import json
import tracemalloc

import numpy as np
import pytest
from relative import approx
from support import RING_VOLUME, WALL_AREA, M, live, tube

import srlife_ceramics as sc

UNIT = (100 / 507) ** M


@pytest.fixture
def both(srlife):
    """Functions that give the first tube's risk by srlife's class and by ours."""

    def pair(receiver, name="PIAModel", flaws="volume", hours=0.0):
        receiver = live(srlife, {("0", "0"): receiver}) if isinstance(receiver, tuple) else receiver

        def risk(module):
            model = getattr(module, name)(srlife.solverparams.ParameterSet())
            found = getattr(model, f"determine_reliability_{flaws}_flaw")(
                receiver, srlife.library.load_damage("SiC", "base"), hours
            )
            return -np.log(found[f"tube_reliability_{flaws}_flaw"][0])

        return (lambda: risk(srlife.damage)), (lambda: risk(sc))

    return pair


def test_shear_is_not_read_as_mandel(both):
    along, diagonal = both(tube(1, xx=100)), both(tube(1, xx=50, yy=50, xy=50))
    assert diagonal[0]() < 0.2 * along[0]()
    assert [along[1](), diagonal[1]()] == approx([RING_VOLUME * UNIT] * 2)


@pytest.mark.parametrize("name", ["PIAModel", "WNTSAModel"])
def test_surface_flaws_under_axial_stress(both, name):
    theirs, ours = both(tube(2), name, "surface")
    assert ours() == approx(WALL_AREA * UNIT, rel=1e-6)
    assert theirs() > 1.2 * ours()


def test_surface_flaws_on_the_reference_tube(both, srlife, shared):
    path = shared / "receivers/reference_2d_panel0.h5"
    theirs, ours = both(srlife.receiver.Receiver.load(str(path)), flaws="surface")
    assert theirs() == approx(1.395, rel=1e-2)
    assert ours() == approx(
        json.loads(path.with_suffix(".json").read_text())["0/0"]["surface"]["PIA"], rel=1e-2
    )


def one_element(srlife, name, method, *arguments, sensitive=False, threshold=0.0):
    """The risk by srlife's class and by ours."""
    pset, material = srlife.solverparams.ParameterSet(), srlife.library.load_damage("SiC", "base")
    pset["shear_sensitive"] = sensitive
    material.threshold_vol = lambda T: threshold + 0 * T
    *before, hours = map(np.array, arguments)
    return [
        -getattr(getattr(module, name)(pset), f"calculate_{method}_flaw_element_log_reliability")(
            *before, material, hours
        ).item()
        for module in (srlife.damage, sc)
    ]


PULLED = [0.0, 1], [[[100.0, 0, 0, 0, 0, 0]]]


def test_one_step_with_two_times_is_held(srlife):
    found = one_element(srlife, "PIAModel", "volume", *PULLED, [[298.15]], [1], 10)
    assert found == approx([UNIT, UNIT * (1 + 10 * 100**2 / 320) ** (M / 28)])


def test_padding_is_no_face(srlife):
    normals = [[[0, 0, 1], [0, 0, 0], [0, 0, 0]]]
    theirs, ours = one_element(
        srlife, "PIAModel", "surface", *PULLED, [True], normals, [[298.15]], [1], 0
    )
    assert (theirs, ours) == approx((2 * UNIT, UNIT))


def test_kbar_for_penny_shaped_flaws(srlife):
    arguments = *PULLED, [[298.15]], [1], 0
    theirs, ours = one_element(
        srlife, "MTSModelPennyShapedFlaw", "volume", *arguments, sensitive=True
    )
    assert ours == approx(UNIT, rel=2e-4) and theirs < 0.8 * ours


def test_a_threshold_keeps_the_fitted_law(srlife):
    arguments = *PULLED, [[298.15]], [1], 0
    theirs, ours = one_element(
        srlife, "CSEModelGriffithFlaw", "volume", *arguments, sensitive=True, threshold=80.0
    )
    assert ours / (20 / 507) ** M == approx(1, rel=1e-3) and theirs < 0.3 * ours


def test_nan_at_the_peak_is_refused(both):
    theirs, ours = both(
        tube(1, zz=np.reshape([100, np.nan, 100], (3, 1, 1))), "MTSModelGriffithFlaw"
    )
    assert theirs() < RING_VOLUME * UNIT
    with pytest.raises(sc.InputError, match="nan at step 1"):
        ours()


def test_the_orientation_integral(both):
    """Analytic, for the equibiaxial stress at the centre of the CARES disk."""
    from scipy.special import beta

    theirs, ours = both(tube(1, xx=100, yy=100), "CSEModelGriffithFlaw")
    exact = RING_VOLUME * UNIT * (2 * M + 1) * beta(0.5, M / 2 + 1) / 2
    assert ours() == approx(exact, rel=1e-4)
    assert theirs() > 1.01 * exact


def test_each_instant_has_its_own_material_values(both):
    theirs, ours = both(tube(1, temperature=np.reshape([298.15, 1073.15, 298.15], (3, 1, 1))))
    assert ours() == approx(RING_VOLUME * (100 / 467) ** M)
    assert theirs() < 0.7 * ours()


def test_no_cutoff_for_pia(both):
    theirs, ours = both(tube(1, yy=100, zz=-400))
    assert (theirs(), ours()) == (0, approx(RING_VOLUME * UNIT))


@pytest.mark.parametrize(
    ("tubes", "days", "flaws", "size"),
    [
        pytest.param(
            {(p, t): tube(1) for p, t in ("aa", "ab", "ba")},
            1,
            "volume",
            RING_VOLUME,
            id="unequal panels",
        ),
        pytest.param(
            {("0", "0"): tube(1, temperature=293.15)}, 1, "volume", RING_VOLUME, id="cold start"
        ),
        pytest.param({("0", "0"): tube(1)}, 1, "surface", WALL_AREA, id="1D surface"),
        pytest.param({("0", "0"): tube(1)}, 2, "volume", RING_VOLUME, id="two days"),
    ],
)
def test_what_stops_srlife_works(both, srlife, tubes, days, flaws, size):
    theirs, ours = both(live(srlife, tubes, days), flaws=flaws)
    with pytest.raises((ValueError, RuntimeError)):
        theirs()
    assert ours() == approx(size * UNIT)


def test_memory(both):
    """srlife holds arrays of 4,212 element-steps by 14,641 orientations, 490 MB each."""
    _, ours = both(
        tube(2, 10, 36, times=range(13), loads=np.linspace(0, 1, 13)),
        "SMMModelPennyShapedFlaw",
        hours=1e5,
    )
    tracemalloc.start()
    ours()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6
