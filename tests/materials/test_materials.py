from pathlib import Path

import numpy as np
import pytest
from relative import approx
from support import ROOT, refusal, run, run_json

import srlife_ceramics as sc


def table(tag, values="500 400"):
    return f"<{tag}><temperatures>300 1300</temperatures><values>{values}</values></{tag}>"


FORM_200 = table("strength") + table("modulus", "10 12") + "<c_bar>1.2</c_bar><nu>0.2</nu>"
FORM_201 = FORM_200 + table("fatigue_Nv", "30 20") + table("fatigue_Bv")


def write(folder, body=FORM_200, root='type="ceramic"', head=""):
    path = folder / "material.xml"
    path.write_text(f'{head}<models {root}><only type="StandardModel">{body}</only></models>')
    return path


def test_the_older_forms(tmp_path):
    first = sc.load_material(write(tmp_path))
    assert first.volume.at(np.array(800.0))[:2] == (11, 450)
    assert (first.poisson, first.c_bar, first.surface, first.volume.can_grow) == (
        0.2,
        1.2,
        None,
        False,
    )
    second = sc.load_material(f"{write(tmp_path, FORM_201)}:only")
    assert second.volume.at(np.array(800.0), growth=True)[3:] == (25, 450)


@pytest.mark.parametrize("variant", ["base", "cares"])
def test_built_in_sic_is_srlifes_in_every_guise(srlife, variant, tmp_path):
    ours = sc.load_material(f"SiC:{variant}")
    sc.write_material(ours, tmp_path / "ours.xml")
    reloaded = srlife.materials.CeramicMaterial.load(str(tmp_path / "ours.xml"), "base")
    # srlife 2.0.2 cannot load its own "cares" variant.
    theirs = srlife.library.load_damage("SiC", variant) if variant == "base" else reloaded
    theirs.save(str(tmp_path / "saved.xml"), "x")
    heat = np.linspace(298.15, 1366.15, 50)
    for source in (
        theirs,
        reloaded,
        tmp_path / "saved.xml",
        tmp_path / "ours.xml",
        f"{srlife.library.LIBRARY_DIR}/damage/SiC.xml:{variant}",
    ):
        other = sc.load_material(source)
        assert (other.poisson, other.c_bar, other.caveats) == (ours.poisson, ours.c_bar, ())
        for kind, flaws in ours.populations.items():
            for found, expected in zip(
                other.populations[kind].at(heat, True), flaws.at(heat, True), strict=True
            ):
                assert found == approx(expected)


def test_srlifes_metals_are_refused(srlife):
    assert "metallic" in refusal(
        "demo", "--material", Path(srlife.library.LIBRARY_DIR, "damage/316H.xml")
    )
    with pytest.raises(sc.InputError, match="metallic"):
        sc.load_material(srlife.library.load_damage("316H", "base"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"root": 'type="metallic"'}, "metallic"),
        ({"root": 'format="99"'}, "Upgrade"),
        ({"head": '<!DOCTYPE m [<!ENTITY a "1">]>'}, "entities"),
        ({"body": "<strength>"}, "line 1"),
        ({"body": table("strength")}, "<modulus_vol> is missing"),
        ({"body": FORM_200.replace("10 12", "10,5 12")}, "'10,5' is not a number"),
        ({"body": FORM_200.replace("10 12", "10")}, "1 values for 2 temperatures"),
        ({"body": FORM_200.replace("10 12", "10 -1")}, "modulus m is -1"),
        ({"body": FORM_200.replace("10 12", "10 nan")}, "modulus m is nan"),
        ({"body": FORM_200.replace("300 1300", "1300 300")}, "must rise"),
        ({"body": FORM_200 + table("modulus")}, "appears twice"),
    ],
)
def test_bad_files(tmp_path, options, cause):
    message = refusal("demo", "--material", write(tmp_path, **options))
    assert "material.xml" in message and cause in message


def test_a_misspelt_tag_is_reported(tmp_path):
    outcome = run(
        "demo", "--criteria", "PIA", "--material", write(tmp_path, FORM_200 + table("treshold_vol"))
    )
    assert "<treshold_vol> is unknown" in outcome.stderr


def test_command_line_values_inherit_nothing_from_sic():
    found = run_json("demo", "--modulus", 10.7, "--scale", 500)
    assert list(found["criteria"]) == ["PIA", "WNTSA", "MTS_GF", "CSE_GF"]
    assert any("Shetty's constant" in warning for warning in found["warnings"])


def test_one_value_can_be_replaced():
    changed = sc.load_material("SiC", c_bar=0.9)
    assert (changed.c_bar, changed.volume) == (0.9, sc.load_material().volume)
    assert changed.name == "SiC with c_bar = 0.9"


def test_sic_says_that_its_surface_values_were_not_measured(tmp_path):
    sc.write_material(sc.load_material(), tmp_path / "copy.xml")
    for name in ("SiC", "SiC:cares", tmp_path / "copy.xml"):
        material = sc.load_material(name)
        assert (material.caveats, material.cautions(["volume"], ["PIA"])) == ((), [])
        (note,) = material.cautions(["volume", "surface"], ["PIA"])
        assert "no measured surface data" in note


def test_surface_values_that_repeat_the_volume_ones_are_doubted(tmp_path):
    volume = table("strength_vol") + table("modulus_vol", "10 12") + table("modulus_surf", "10 12")
    same = sc.load_material(write(tmp_path, volume + table("strength_surf")))
    assert "repeat its volume" in same.cautions(["surface"], ["PIA"])[0]
    other = sc.load_material(write(tmp_path, volume + table("strength_surf", "600 500")))
    assert other.cautions(["surface"], ["PIA"]) == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("300 1300", "25 1200", "like Celsius"),
        ("500 400", "7e4 6e4", "psi"),
        ("500 400", ".5 .4", "GPa"),
    ],
)
def test_slips_of_units_are_doubted(tmp_path, old, new, words):
    assert sc.load_material(write(tmp_path)).cautions(["volume"], ["PIA"]) == []
    (note,) = sc.load_material(write(tmp_path, FORM_200.replace(old, new))).cautions(
        ["volume"], ["PIA"]
    )
    assert words in note


@pytest.mark.parametrize("start", ["0", "-50"])
def test_a_table_from_absolute_zero_is_refused(tmp_path, start):
    path = write(tmp_path, FORM_200.replace("300 1300", f"{start} 1300"))
    assert "absolute zero" in refusal("demo", "--material", path)


def test_a_stored_file_of_format_2_opens_whole(tmp_path):
    """The file stands for what users have stored, and is never made again."""
    stored = ROOT / "tests/stored/material_format_2.xml"
    material = sc.load_material(stored)
    flaws = material.volume
    assert [dict(s.specimen)["kind"] for s in flaws.samples] == ["ring-on-ring", "finite-element"]
    assert (flaws.growth_samples[0].loading, len(flaws.growth_samples[0].hours)) == ("ramp", 15)
    assert "by way of PIA" in material.cautions(["volume"], ["WNTSA"])[-1]
    # Bounds are refused unless the tables are still the fit of the specimens.
    flags = "--criteria", "PIA", "--service-time", 1, "--confidence", 0.9
    assert run_json("demo", "--material", stored, *flags)["criteria"]["PIA"]["bounds"]
    sc.write_material(material, tmp_path / "again.xml")
    again = sc.load_material(tmp_path / "again.xml")
    assert (again.volume, again.caveats, again.source) == (flaws, material.caveats, material.source)
