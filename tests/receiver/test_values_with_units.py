"""Values with units in a design, against the definitions of those units."""

import subprocess
import sys

import designed as d
import pytest
from relative import approx
from support import refusal

from srlife_ceramics.receiver import read_design


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("receiver.diameter", "8.5 m", 8500),
        ("receiver.manifold", "2 MN/m", 2000),
        ("tube.wall", "0.05in", 1.27),
        ("fluid.inlet", "550 degC", 823.15),
        ("fluid.inlet", "550 °C", 823.15),
        ("fluid.inlet", "550 C", 823.15),
        ("fluid.inlet", "1022 degF", 823.15),
        ("fluid.pressure", "20 bar", 2),
        ("fluid.pressure", "2e6 Pa", 2),
        ("fluid.fouling", "8.8e-5 m^2*K/W", 88),
        ("fluid.fouling", "8.8e-5 m² K/W", 88),
        ("surface.convection", "20 W/(m^2*degC)", 2e-5),
        ("surface.convection", "20 W/m2/K", 2e-5),
        ("fluid.min_flow", ["36 t/h", 4], [10, 4]),
        ("tube.clips", ["2 m", 4000], [2000, 4000]),
    ],
)
def test_a_value_is_converted(tmp_path, key, text, value):
    assert read_design(d.design(tmp_path, {key: text})).keys[key] == approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("tube.wall", "2 bar", "cannot be converted to mm"),
        ("tube.wall", "1,5 mm", "decimal point"),
        ("tube.wall", "2 smidgens", "cannot be converted to mm"),
        ("tube.wall", "-2 mm", "above 0"),
        ("tube.wall", "15", "finite number"),
        ("tube.clips", "2 mm", "list of their heights"),
        ("fluid.inlet", "820 delta_degC", "temperature difference"),
    ],
)
def test_a_wrong_unit_is_refused(tmp_path, key, text, expected):
    message = refusal("assess", d.design(tmp_path, {key: text}))
    assert key in message and expected in message


def test_bare_numbers_do_not_load_pint(tmp_path):
    code = (
        "import sys, pathlib; from srlife_ceramics.receiver import read_design; "
        "read_design(pathlib.Path(sys.argv[1])); assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, d.design(tmp_path)], check=True)
