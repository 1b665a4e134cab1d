"""The examples and the code in the docs run, and the docs' links lead somewhere."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from support import ROOT, run

import srlife_ceramics as sc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = {
    "add_to_receiver_run": "after 1,000 h: 0.994",
    "bars_to_proof": "prove each tube at 1.50",
    "brazed_joint": "SMM_PSF: median torque 132 N m",
    "clamped_plate": "-95.9 K",
    "compare_criteria": "SMM_PSF",
    "design_a_receiver": "over 30 years is now 0.997",
    "disk_sensitivity": "SMM_GF 15.01 < CSE_GF 15.86",
    "notched_quench": "0.25 mm: median load 125.6 N",
    "own_criterion": "FRICTION",
}
#: Run by .ci/run, by the test of the examples, or by hand.
RUN_ELSEWHERE = ("python3 -m venv", "python examples/", "python benchmarks/")


@pytest.fixture
def workspace(tmp_path, monkeypatch, scratch_registry):
    for folder in ("examples", "receivers"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(sc.demo_receiver(), tmp_path / "solved.h5")
    monkeypatch.chdir(tmp_path)
    yield
    sc.unregister()
    pyplot.close("all")


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem
)
def test_examples(path, workspace, request, capsys, monkeypatch):
    if "register()" in path.read_text(encoding="utf-8"):
        request.getfixturevalue("srlife")
    monkeypatch.setattr(sys, "argv", [str(path)])
    runpy.run_path(str(path), run_name="__main__")
    printed = capsys.readouterr().out
    assert EXAMPLES[path.stem] in printed
    if path.stem == "design_a_receiver":
        page = (ROOT / "docs/tutorials/design-a-receiver.md").read_text("utf-8")
        assert_shown(re.search(r"\| Step \|.*?\n\n", page, re.DOTALL)[0], printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [h.lower().replace(" ", "-").replace("'", "") for h in headings]


def test_the_api_page_has_every_public_name():
    listed = re.findall(
        r"^::: srlife_ceramics\.(\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.MULTILINE
    )
    assert {name for name in sc.__all__ if "Model" not in name} <= set(listed)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_the_code_runs_and_prints_what_is_shown(page, workspace, request, capsys):
    namespace, printed = {}, None
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        if any(words in code for words in ("register(", "--engine srlife", "build_ref", " run ")):
            request.getfixturevalue("srlife")
        if language == "python":
            exec(code, namespace)
        elif language == "text" and printed is not None:
            assert_shown(code, printed)
        printed = commands(code) + capsys.readouterr().out if language == "sh" else None


def commands(code):
    printed = ""
    for line in code.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "srlife-ceramics":
            outcome = run(*arguments)
            assert outcome.exit_code == 0, outcome.output
            printed += outcome.output
        elif not line.startswith(RUN_ELSEWHERE):
            assert program == "python"
            subprocess.run([sys.executable, *arguments], check=True)
    return printed


def assert_shown(shown, printed):
    """Each number on the page was printed, give or take a digit, unless it is a rounding error."""
    ours, theirs = (
        np.array(re.findall(r"(?<![\w.])\d+\.?\d*(?:e[+-]\d+)?", text), dtype=float)
        for text in (shown, printed)
    )
    assert [x for x in ours if x > 1e-6 and not np.isclose(theirs, x, 2e-3, 0).any()] == []
