"""The report draws what its target is about, and fits a narrow window of a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import designed as d
import numpy as np
import pytest
from matplotlib.figure import Figure
from relative import approx
from support import PLAIN, save, tube

import srlife_ceramics as sc
from srlife_ceramics import plots

#: The report forbids scripts, so a page around it measures it in frames of each width.
FRAMES = """<body>{frames}<script>
onload = () => {{
  const found = [...document.querySelectorAll("iframe")].map(frame => {{
    const page = frame.contentDocument, width = page.documentElement.clientWidth;
    const outside = e => e.getBoundingClientRect().right > width + 1
      || e.getBoundingClientRect().left < 0 || (e.clientWidth && e.scrollWidth > e.clientWidth + 1);
    const cells = [...page.querySelectorAll("td")].filter(e => e.offsetWidth && !outside(e));
    return {{
      overflowing: [...page.querySelectorAll("body, body *")].filter(outside).map(e => e.innerText),
      visible: cells.map(e => e.innerText),
    }};
  }});
  document.body.textContent = JSON.stringify(found);
}};
</script>"""


def measured(report, widths):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("chromium is not on PATH, so the report cannot be laid out")
    page = html.escape(report.read_text("utf-8"))
    frames = "".join(f'<iframe width="{width}" srcdoc="{page}"></iframe>' for width in widths)
    (outer := report.with_name("frames.html")).write_text(FRAMES.format(frames=frames), "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--dump-dom"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags, f"--user-data-dir={report.parent / 'profile'}", outer.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=300)
    return json.loads(html.unescape(re.search("<body>(.*)</body>", done.stdout, re.DOTALL)[1]))


def test_nothing_overflows_and_the_failure_probability_is_visible(tmp_path):
    long = "a_very_long_name_" * 4
    tubes = {(long, long): tube(zz=150, multiplier=32), ("0", "b"): tube(zz=20)}
    options = {"target_reliability": 0.99, "proof_factor": 0.9, "service_time": 1e3}
    result = sc.assess(save(tmp_path / f"{long}.h5", tubes), criteria="PIA,MTS_PSF", **options)
    sc.write_report(result, report := tmp_path / "report.html")
    for found in measured(report, (400, 680, 1400)):
        assert found["overflowing"] == []
        for each in (result["PIA"].worst, *result["MTS_PSF"].tubes.values()):
            assert f"{each.failure_probability:.3e}" in found["visible"]


@pytest.mark.parametrize(("scope", "key"), [("tube", "worst_tube_risk"), ("receiver", "risk")])
def test_the_plots_draw_what_the_target_is_about(tmp_path, scope, key):
    options = {"target_reliability": 0.99, "target_scope": scope, "curve_hours": [1, 1e4]}
    result = sc.assess(d.design(tmp_path), criteria="PIA", **options)
    found, ax = result["PIA"], plots.service(result, Figure().subplots())
    assert ax.lines[0].get_ydata() == approx(-np.expm1(-getattr(found.curve, key)))
    assert scope in ax.get_ylabel()
    dot = plots.criteria(result, Figure().subplots()).lines[-1].get_xdata()
    assert dot == approx([(found.worst if scope == "tube" else found).failure_probability])


@pytest.mark.parametrize("sun", [0, 100])
def test_the_sunlit_side_is_the_hot_one(sun):
    result = sc.assess(sc.demo_receiver(), criteria="PIA")
    geometry, field = result.parts[result["PIA"].worst_tube].geometry, result["PIA"].worst.field
    middles = (geometry.angles[1:] + geometry.angles[:-1]) / 2
    field.temperature.reshape(-1, middles.size)[:] = 900 + 50 * np.cos(middles - np.radians(sun))
    (top,) = plots.part_field(result, ax=Figure().subplots()).child_axes
    assert top.get_xticklabels()[0].get_text() == "sunlit side"
    assert top.get_xticks()[0] == pytest.approx(sun, abs=0.01)


def test_one_criterion_gets_no_chart_of_one_dot(tmp_path):
    for criteria, charts in (("PIA", 0), ("PIA,WNTSA", 1)):
        result = sc.assess(save(tmp_path / "r.h5"), PLAIN, criteria=criteria)
        sc.write_report(result, report := tmp_path / "r.html")
        assert report.read_text("utf-8").count('alt="Failure probability by criterion') == charts
