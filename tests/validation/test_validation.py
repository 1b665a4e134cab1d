import numpy as np
from relative import approx
from support import risks, run

import srlife_ceramics as sc
from srlife_ceramics import validation
from srlife_ceramics.validation import disk


def test_the_command_passes_and_plots(tmp_path):
    outcome = run("validate", "--verbose", "--plot", tmp_path / "disk.png")
    assert (outcome.exit_code, outcome.stdout.count(" pass\n"), "FAIL" in outcome.stdout) == (
        0,
        18,
        False,
    )
    assert (tmp_path / "disk.png").read_bytes().startswith(b"\x89PNG")


def test_a_wrong_answer_fails(monkeypatch):
    monkeypatch.setitem(validation.REFERENCE_RISKS, "MTS_GF", 13.1)
    outcome = run("validate")
    assert outcome.exit_code == 1 and "FAIL" in outcome.stdout


def test_a_wrong_surface_risk_fails(monkeypatch):
    monkeypatch.setitem(validation.REFERENCE_SURFACE_RISKS, "SMM_SCC", 373.5)
    found = validation.validate()
    assert [check.passed for check in found.checks].count(False) == 1
    assert found.to_dict()["surface"]["PIA"]["risk"] == approx(82.01181)


def test_the_plate_is_in_equilibrium():
    """Analytic: d(r Mr)/dr - Mt is -p r**2 / 2 inside the ring and 0 outside; the rim is free."""
    r = np.array([5.0, 20, 24, 25])
    (before, _), (after, _), (_, hoop) = (
        disk.face_stresses(r + step, 1) for step in (-1e-4, 1e-4, 0)
    )
    shear = (((r + 1e-4) * after - (r - 1e-4) * before) / 2e-4 - hoop) * disk.THICKNESS**2 / 6
    assert shear == approx(np.where(r < disk.RING_RADIUS, -(r**2) / 2, 0), abs=1e-5)
    assert disk.face_stresses(disk.OUTER_RADIUS, 1)[0] == approx(0, abs=1e-12)


def test_what_the_validation_page_explains():
    def ranked(material=disk.ALUMINA, **options):
        found = risks(sc.assess(disk.disk_history([1.724]), material, **options))
        return sorted(found, key=found.get)

    assert ranked(sc.load_material(disk.ALUMINA, c_bar=1.5))[4:] == [
        "SMM_GF",
        "CSE_GF",
        "SMM_PSF",
        "CSE_PSF",
    ]
    assert ranked(shear_sensitive=True) == [
        "SMM_PSF",
        "PIA",
        "SMM_GF",
        "CSE_PSF",
        "CSE_GF",
        "MTS_PSF",
        "MTS_GF",
        "WNTSA",
    ]
    layered = sc.assess(disk.disk_history([1.724], layers=30), disk.ALUMINA)["PIA"].risk
    midpoint_rule = (disk.MODULUS + 1) * np.mean(((np.arange(15) + 0.5) / 15) ** disk.MODULUS)
    assert layered / validation.REFERENCE_RISKS["PIA"] == approx(midpoint_rule, rel=1e-5)
