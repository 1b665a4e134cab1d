"""The files in `stored` stand for what users have kept. They are never made again."""

from relative import approx
from support import ROOT

import srlife_ceramics as sc

STORED = ROOT / "tests/stored"


def test_format_1_files_still_open():
    loaded = sc.load_result(STORED / "result_format_1.h5")
    again = sc.assess(
        STORED / "receiver.h5",
        STORED / "material_format_1.xml",
        criteria=list(loaded.criteria),
        **vars(loaded.settings),
    )
    for name, found in loaded.criteria.items():
        assert found.risk == approx(again[name].risk, rel=1e-3)
        assert vars(found.bounds) == approx(vars(again[name].bounds), rel=0.2)
        assert vars(found.design["tube"]) == approx(vars(again[name].design["tube"]), rel=1e-2)
        assert found.curve.hours.tolist() == [1, 10]
        assert found.worst.field.risk.sum() == approx(found.worst.risk)


def test_a_design_and_its_result_of_format_2(tmp_path):
    loaded = sc.load_result(STORED / "result_format_2.h5")
    settings = vars(loaded.settings) | {"criteria": "PIA", "dimension": "1D"}
    again = sc.assess(STORED / "design_format_1.toml", **settings)
    old, new = loaded["PIA"], again["PIA"]
    for key in ("risk", "proof_risk", "unproved_risk", "guaranteed_life"):
        assert getattr(old, key) == approx(getattr(new, key), rel=0.01)
    assert old.proof_curve.risk == approx(new.proof_curve.risk, rel=0.01)
    assert old.proof_design == new.proof_design and old.curve.hours.tolist() == [1, 10]
    assert (
        0
        < old.worst.field.surface_risk.sum()
        <= old.worst.field.risk.sum()
        == approx(old.worst.risk)
    )
    assert loaded.solved.design.items() <= again.solved.design.items()
    assert loaded.solved.paths["1"].mass_flow == approx(
        again.solved.paths["1"].mass_flow, rel=0.002
    )
    # The stored flux came from a proof that grew with the flux, and was too high.
    assert loaded.solved.allowable["PIA"].scale == approx(2.2824, rel=1e-4)
    assert again.solved.allowable["PIA"].scale < 2
    sc.write_report(loaded, tmp_path / "r.html")
    assert "The receiver unrolled" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_solved_file_of_format_1_keeps_its_record():
    found = sc.assess(STORED / "solved_format_1.h5", sampling="points")
    record = found.source["solved_with"]
    assert (found.material["name"], record["support"], record["ends"]) == (
        "SiC:cares",
        "guided",
        "closed",
    )
    assert found["PIA"].risk == approx(
        sc.assess(STORED / "design_format_1.toml")["PIA"].risk, rel=0.02
    )
