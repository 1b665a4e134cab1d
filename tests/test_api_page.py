"""The functions that are made from their settings show real arguments, wherever they are read."""

import inspect
import pydoc
import re
import subprocess
import sys

import pytest
from support import ROOT

import srlife_ceramics as sc

NAMES = ["assess", "sweep", "solve", "fit_file", "fit_growth"]


def arguments(name):
    found = list(inspect.signature(getattr(sc, name)).parameters)
    assert len(found) > 5
    return found


@pytest.mark.parametrize("name", NAMES)
def test_help_describes_every_argument(name):
    text = pydoc.render_doc(getattr(sc, name), renderer=pydoc.plaintext).partition("Args:")[2]
    assert all(f" {argument}: " in text for argument in arguments(name))


@pytest.mark.slow
def test_the_built_page_shows_every_argument(tmp_path):
    pytest.importorskip("mkdocstrings", reason="the dev extra is not installed")
    build = [sys.executable, "-m", "mkdocs", "build", "--quiet", "--no-strict", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    page = (tmp_path / "api" / "index.html").read_text("utf-8")
    for name in NAMES:
        section = page.partition(f'id="srlife_ceramics.{name}"')[2].partition("<h3")[0]
        signature, _, table = re.sub(r"<[^>]+>", "", section).partition("Parameters:")
        assert "(request)" not in signature and "{arguments}" not in table
        for argument in arguments(name):
            assert argument in signature and argument in table, (name, argument)
