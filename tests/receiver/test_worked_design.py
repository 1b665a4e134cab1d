"""The design that ships as one that can be built keeps the claims that the manual makes for it."""

import pytest
from relative import approx

import srlife_ceramics as sc
from srlife_ceramics.receiver.template import TONOPAH_SODIUM


@pytest.mark.slow
def test_every_tube_lasts_thirty_years_within_a_plants_limits():
    """The bounds are the design's requirements. The last three figures are the manual's."""
    result = sc.assess(TONOPAH_SODIUM, criteria="MTS_PSF", service_years=30)
    found, solved = result.to_dict(), result.solved
    assert not result.warnings
    assert len(solved.max_bow) == 18 * 71
    assert (found["settings"]["support"], found["settings"]["ends"]) == ("clipped", "closed")
    assert found["max_speed_m_s"] < 5
    assert max(max(paths) for paths in found["inlet_pressure"].values()) < 1
    assert max(solved.max_bow.values()) < 5
    assert found["outlet_temperature"]["12.0"] == approx([993.15] * 9, abs=0.1)
    assert 1 - result["MTS_PSF"].reliability == approx(0.00243, rel=0.02)
    assert found["net_power"]["12.0"] == approx(91.9e6, rel=0.002)
    assert found["pump_power"]["12.0"] == approx(63.4e3, rel=0.01)
