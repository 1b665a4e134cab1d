"""The terminal gives the answer first, and fits a screen."""

import math
import re

import designed as d
import pytest
from support import PLAIN_FLAGS, ROOT, run, run_json, save, tube

from srlife_ceramics.report.wording import chance, rounded

TARGET = "--target-reliability", 0.99
CLIPPED = {"tube.support": "clipped", "tube.clips": 3, "tube.ends": "closed"}


def said(*arguments):
    return " ".join(run(*arguments).stdout.split())


def assert_fits(outcome):
    """A warning is one line of a log, which a terminal folds."""
    warnings = [line for line in outcome.stderr.splitlines() if line.startswith("Warning")]
    lines = outcome.stdout.splitlines()
    assert outcome.exit_code == 0 and max(map(len, lines)) <= 100
    assert len(lines) + sum(math.ceil(len(line) / 100) for line in warnings) <= 30, outcome.output
    assert re.match(r"By the \w+ criterion|The [\w ]+ (MEETS|MISSES)", lines[0])
    assert outcome.output.rfind("--verbose shows") < (outcome.output + "Warning:").find("Warning:")


@pytest.mark.parametrize(
    "flags",
    [(), ("--service-years", 30), TARGET, ("--proof-factor", 1.2), (*TARGET, "--service-time", 99)],
)
def test_the_demo_fits_with_all_eight_criteria(flags):
    assert_fits(outcome := run("demo", *flags))
    assert len(re.findall(r"^ [A-Z_]{3,} ", outcome.stdout, re.MULTILINE)) == 8


@pytest.mark.parametrize("flags", [(), TARGET, (*TARGET, "--proof-factor", 1.2)])
def test_a_design_fits(tmp_path, flags):
    assert_fits(run("assess", d.design(tmp_path, {"receiver.tubes_per_panel": 1}), *flags))


def test_a_mesh_fits(shared):
    assert_fits(run("assess", next(shared.rglob("*.vtu")), "--modulus", 10, "--scale", 500))


def test_a_table_of_stresses_fits(tmp_path):
    (path := tmp_path / "t.csv").write_text("xx,yy,zz,yz,xz,xy,volume\n90,0,0,0,0,0,1\n")
    assert_fits(outcome := run("assess", path, *PLAIN_FLAGS, *TARGET))
    assert outcome.stdout.startswith("The part M") and "Components up to 90 MPa" in outcome.stdout


def test_rows_give_way_to_warnings_unless_they_were_asked_for(tmp_path):
    path = save(tmp_path / "r.h5", {("0", "0"): tube(1, temperature=280)})
    flags = "assess", path, *TARGET, "--proof-factor", 1.2, "--seed", 1, "--service-time", 10
    assert_fits(outcome := run(*flags))
    assert "--verbose shows all 8 criteria" in outcome.stdout and "\n MTS_PSF " in outcome.stdout
    assert "\n CSE_PSF " not in outcome.stdout and "\n CSE_PSF " in run(*flags, "-v").stdout
    assert "with the proof test unchanged" in " ".join(outcome.stdout.split())


def test_the_verdict_is_about_the_scope_of_the_target(tmp_path):
    flags = "assess", d.design(tmp_path), "--criteria", "PIA"
    found = run_json(*flags)["criteria"]["PIA"]
    worst = found["tubes"][found["worst_tube"]]["risk"]
    flags += "--target-reliability", math.exp(-math.sqrt(worst * found["risk"]))
    assert re.match(f"The worst tube MEETS .*? is {chance(worst)}", said(*flags))
    whole = said(*flags, "--target-scope", "receiver")
    assert re.match(f"The receiver MISSES .*? is {chance(found['risk'])}", whole)


def test_the_flow_and_the_bending_are_shown(tmp_path):
    flags = "assess", d.design(tmp_path, CLIPPED), "--criteria", "PIA"
    text, plain = said(*flags), run_json(*flags)
    tubes = plain["criteria"]["PIA"]["tubes"].values()
    for words in (
        f"inlet pressure reaches {max(plain['inlet_pressure']['12.0']):.3g} MPa",
        f"speed {plain['max_speed_m_s']:.3g} m/s",
        f"net power peaks at {plain['net_power']['12.0'] / 1e3:.3g} kW",
        f"efficiency of {plain['efficiency']['12.0']:.1%}",
        f"bow by up to {max(each['max_bow'] for each in tubes):.3g} mm",
        f"clip is {max(each['max_clip_force'] for each in tubes):.3g} N",
        "Held by 3 clips, with closed ends.",
    ):
        assert words in text


def test_a_life_is_in_years_too():
    flags = "demo", "--criteria", "PIA", "--target-reliability", 0.5
    limit = run_json(*flags)["criteria"]["PIA"]["design"]["tube"]
    assert f"after {rounded(limit['life'])} h ({rounded(limit['life_years'], 3)} years)" in said(
        *flags
    )


def test_the_normalisation_is_named():
    """Published: the paper's normalisation overstates SMM_PSF 1.89 times for SiC."""
    flags = "demo", "--criteria", "SMM_PSF"
    assert "paper normalisation overstates the risk in simple tension 1.89 times" in said(*flags)
    assert "The uniaxial normalisation" in said(*flags, "--shear-sensitive")


def test_verbose_adds_the_rest():
    assert "Poisson's ratio is 0.16" not in said("demo")
    assert "Poisson's ratio is 0.16" in said("demo", "--verbose")


def test_a_limit_is_rounded_to_the_safe_side():
    assert (rounded(1.23459), rounded(1.23451, 4, math.ceil), rounded(0.3)) == (
        "1.234",
        "1.235",
        "0.3",
    )


def test_other_commands_give_the_answer_first(tmp_path):
    assert said("fit", ROOT / "examples/bars.csv").startswith(
        "The 2 sets of specimens below have Weibull moduli of 10.8"
    )
    assert re.match(r"All \d+ checks passed", said("validate"))
    flags = "-o", tmp_path / "s.h5", "--tubes-per-panel", 1, "--stress-only"
    assert said("solve", d.design(tmp_path), *flags).startswith(
        "The receiver is solved. By the PIA"
    )


def test_closed_ends_that_change_nothing_are_not_contrasted(tmp_path):
    flags = "assess", d.design(tmp_path), "--criteria", "PIA", "--load-factor", 5
    assert "chance of breaking would be over 99.9% too." in said(*flags)
