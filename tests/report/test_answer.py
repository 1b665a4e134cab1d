"""What the report and the terminal say in words."""

import html
import math
import re

import designed as d
import pytest
from relative import approx
from support import PLAIN, run, save, tube

import srlife_ceramics as sc
from srlife_ceramics import plots
from srlife_ceramics.report.answer import verdict
from srlife_ceramics.report.wording import chance


def words(path):
    return " ".join(
        html.unescape(re.sub(r"<[^>]*>", " ", path.read_text(encoding="utf-8"))).split()
    )


@pytest.mark.parametrize(
    ("risk", "expected"),
    [
        (0.0, "0%"),
        (2e-9, "2.0e-09"),
        (2e-5, "1 in 50,000"),
        (math.log(2), "50%"),
        (9, "over 99.9%"),
    ],
)
def test_chances(risk, expected):
    assert chance(risk) == expected


def test_the_number_of_tubes_that_break(tmp_path):
    """Analytic: probabilities add, where risks would count a tube more than once."""
    tubes = {("0", "a"): tube(zz=200, multiplier=30), ("0", "b"): tube(zz=150, multiplier=10)}
    result = sc.assess(save(tmp_path / "r.h5", tubes), PLAIN, criteria="PIA")
    first, second = (1 - math.exp(-each.risk) for each in result["PIA"].tubes.values())
    assert result["PIA"].expected_failures == approx(30 * first + 10 * second)
    assert f"The number expected to break is {30 * first + 10 * second:.2g}." in verdict(
        result, "PIA"
    )


def test_a_designs_report(tmp_path):
    path, report = d.design(tmp_path), tmp_path / "r.html"
    flags = "--criteria", "PIA,MTS_PSF", "--service-time", 1000, "--target-reliability", 0.99
    assert run("assess", path, *flags, "--report", report).exit_code == 0
    text = words(report)
    in_order = [
        "The worst tube MISSES the target reliability of 0.99",
        "the flux may be up to",
        "Failure probability against service time",
        "The inlet pressure reaches",
        "Held straight, with open ends. With closed ends",
        "1,000 h, or 250 times the 4 h load cycle",
        "The receiver unrolled",
        "Along each flow path",
        "Flow and risk over the cycle",
        "Where the risk lies in 1/2",
        "42.2 mm across, with a wall of 1.5 mm",
    ]
    places = [text.index(phrase) for phrase in in_order]
    assert places == sorted(places) and "`" not in text and "will break" not in text


def test_the_plots_hold_the_results_values(tmp_path):
    result = sc.assess(d.design(tmp_path), criteria="PIA")
    dots = plots.around(result).collections[0].get_offsets()
    assert dots[:, 0].tolist() == approx([22.5 + 45 * i for i in range(8)])
    assert dots[:, 1].tolist() == approx(
        [t.failure_probability for t in result["PIA"].tubes.values()]
    )
    assert plots.flux_map(result).collections[0].get_array().max() == approx(
        d.flux(12, 75, 3500), rel=0.01
    )
    wall, fluid, *_ = (line.get_ydata() for line in plots.path_temperatures(result).lines)
    assert fluid[[0, -1]] == approx([820, 840], abs=0.01) and (wall > fluid).all()
    assert plots.flows(result).lines[1].get_ydata() == approx(result.solved.paths["2"].mass_flow)
    with pytest.raises(sc.InputError, match="design file"):
        plots.around(sc.assess(save(tmp_path / "r.h5"), PLAIN))


def test_the_load_cycle_leaves_out_the_nights(tmp_path):
    """Analytic: two days of 4 h."""
    d.write_rows(tmp_path / "flux.csv", d.long_rows((8, 12, 32, 36), lambda *_: 300))
    outcome = run("assess", d.design(tmp_path), "--criteria", "PIA", "--service-time", 1000)
    assert "125 times the 8 h load cycle" in outcome.stdout


def test_a_command_in_a_warning_is_set_as_code(tmp_path):
    report = tmp_path / "r.html"
    run(
        "assess",
        d.design(tmp_path),
        "--criteria",
        "PIA",
        "--tubes-per-panel",
        1,
        "--report",
        report,
    )
    assert "<code>assess</code>" in report.read_text(encoding="utf-8")


def test_a_target_that_is_met_only_by_breaking_most_tubes(tmp_path):
    path = save(tmp_path / "r.h5", {("0", "a"): tube(zz=150)})
    for factor, is_said in ((1.01, False), (5, True)):
        found = sc.assess(path, PLAIN, criteria="PIA", proof_factor=factor, target_reliability=0.9)
        assert "MEETS" in (sentence := verdict(found, "PIA")[0])
        assert ("are lost in the proof test" in sentence) == is_said
