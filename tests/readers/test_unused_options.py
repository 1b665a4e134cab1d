"""A reading option is used, or else named in a warning."""

import pytest
from mesh_support import CUBE, NAMED, write_exodus, write_vtu
from reading_support import codes, result, saved

TABLE = "sxx,syy,szz,sxy,sxz,syz,volume,heat\n200,0,0,0,0,0,1,300\n"


@pytest.fixture
def files(tmp_path):
    numbered = {f"stress:{i}": 200 * (i == 0) for i in range(6)}
    return {
        "csv": saved(tmp_path / "a.csv", TABLE),
        "vtu": write_vtu(tmp_path / "a.vtu", [(12, CUBE)], NAMED | {"b": 1}),
        "numbered": write_vtu(tmp_path / "n.vtu", [(12, CUBE)], numbered),
        "exodus": write_exodus(tmp_path / "a.e", {"a": ("HEX8", CUBE)}),
    }


@pytest.mark.parametrize(
    ("kind", "options", "flag"),
    [
        ("csv", {"sheet": "A"}, "--sheet"),
        ("vtu", {"encoding": "cp1251"}, "--encoding"),
        ("exodus", {"decimal": ","}, "--decimal"),
        ("csv", {"component_order": "Voigt"}, "--component-order"),
        ("vtu", {"component_order": "Voigt"}, "--component-order"),
        ("csv", {"temperature_unit": "C"}, "--temperature-unit"),
        ("csv", {"axisymmetric": True}, "--axisymmetric"),
        ("csv", {"columns": {"temperature": "heat"}, "temperature": 400}, "--columns temperature="),
        ("vtu", {"columns": {"volume": "b"}}, "--columns volume="),
        ("vtu", {"columns": {"block": "b"}}, "--columns block="),
        ("exodus", {"columns": {"block": "b"}, "blocks": "a"}, "--columns block="),
        ("vtu", {"symmetry_planes": "x=0"}, "--symmetry-planes"),
        ("vtu", {"side_sets": "inner"}, "--side-sets"),
    ],
)
def test_an_option_with_no_effect_is_named(files, kind, options, flag):
    (warning,) = (w for w in result(files[kind], **options).warnings if w.code == "no-effect")
    assert f"{flag} has no effect" in warning


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("csv", {"encoding": "cp1251", "decimal": "."}),
        ("csv", {"columns": {"temperature": "heat", "volume": "volume"}, "temperature_unit": "C"}),
        ("numbered", {"component_order": "Voigt"}),
        ("vtu", {"columns": {"block": "b"}, "blocks": 1}),
        ("vtu", {"symmetry_planes": "x=0", "symmetry": 2, "flaws": "surface"}),
    ],
)
def test_an_option_that_is_used_is_not_named(files, kind, options):
    assert "no-effect" not in codes(files[kind], **options)


@pytest.mark.parametrize("hoop", [0, 50])
def test_an_axisymmetric_model_with_no_hoop_stress(tmp_path, hoop):
    data = {"sxx": 200, "syy": 0, "szz": hoop, "sxy": 0}
    mesh = write_vtu(tmp_path / "a.vtu", [(9, CUBE[:4])], data)
    table = saved(tmp_path / "a.csv", f"sxx,syy,szz,sxy,volume\n200,0,{hoop},0,1\n")
    for path in (mesh, table):
        assert ("no-hoop-stress" in codes(path, axisymmetric=True)) == (hoop == 0)
