"""Every run says whose thermal and elastic properties made its stresses."""

import designed as d
import h5py
import pytest
import unsolved as u
from support import PLAIN

import srlife_ceramics as sc
from srlife_ceramics.materials import write_material

pytestmark = pytest.mark.filterwarnings("ignore::srlife_ceramics.core.errors.AssessmentWarning")


@pytest.fixture
def fitted(tmp_path):
    write_material(PLAIN, tmp_path / "SiC_fit.xml")
    return str(tmp_path / "SiC_fit.xml")


@pytest.fixture
def lit(tmp_path):
    return u.save(tmp_path / "lit.h5", u.tube(u.fluid(), u.sunlit(), 2, dimension=2))


def about_solids(result):
    return [w for w in result.warnings if "those of" in w or "solved for" in w]


@pytest.mark.parametrize(
    ("keys", "material", "elastic", "said"),
    [
        ({"tube.material": "SiC:cares"}, None, "SiC:cares", None),
        ({"tube.material": "SiC:cares"}, "SiC", "SiC", None),
        ({"tube.material": "SiC:cares"}, "fitted", "SiC:cares", "SiC (thermal) and SiC:cares (el"),
        ({}, "fitted", "SiC", "takes those of SiC."),
        ({}, "SiC:cares", "SiC:cares", None),
        ({"tube.elastic": "SiC:cares"}, "sic:base", "SiC:cares", None),
        ({"tube.elastic": "SiC"}, "SiC:cares", "SiC", "those of SiC, although"),
    ],
)
def test_a_design(tmp_path, fitted, keys, material, elastic, said):
    material = fitted if material == "fitted" else material
    found = sc.assess(d.design(tmp_path, keys), material, criteria="PIA", mesh_check=False)
    assert found.solved.choices["elastic"] == elastic
    assert [said in w for w in about_solids(found)] == [True] * bool(said)


@pytest.mark.parametrize("solved", [None, "SiC", "SiC:cares", "fitted"])
def test_a_file_that_is_assessed_as_another_material(lit, tmp_path, fitted, solved):
    out, names = tmp_path / "out.h5", {"fitted": fitted}
    sc.solve(lit, out, material=names.get(solved, solved))
    for assessed in ("SiC", "SiC:cares", "fitted"):
        found = sc.assess(out, names.get(assessed, assessed), criteria="PIA")
        # The fitted material was solved with SiC's properties.
        is_same = assessed == (solved or "SiC") or (solved, assessed) == ("fitted", "SiC")
        assert any("but are assessed as" in w for w in found.warnings) != is_same


def test_a_proof_that_was_solved_for_another_material(lit, tmp_path):
    sc.solve(lit, tmp_path / "use.h5")
    sc.solve(lit, tmp_path / "proof.h5", material="SiC:cares")
    found = sc.assess(tmp_path / "use.h5", proof=tmp_path / "proof.h5", criteria="PIA")
    assert "proof.h5: The stresses were solved for SiC:cares" in about_solids(found)[0]


@pytest.mark.parametrize("solved", ["SiC", "SiC:cares"])
def test_a_file_with_no_record_is_known_by_its_thermal_strain(lit, tmp_path, solved):
    sc.solve(lit, out := tmp_path / "out.h5", material=solved)
    with h5py.File(out, "a") as file:
        del file.attrs["srlife_ceramics"]
    for assessed in ("SiC", "SiC:cares"):
        assert len(about_solids(sc.assess(out, assessed, criteria="PIA"))) == (assessed != solved)
