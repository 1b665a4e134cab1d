"""The command line shows our warnings, and a library's only on request."""

import sys

import numpy as np
import pytest
from click.testing import CliRunner

from srlife_ceramics.cli import main
from srlife_ceramics.core.errors import CodedWarning, issue_warnings
from srlife_ceramics.receiver import template


@pytest.mark.filterwarnings("always::RuntimeWarning")
@pytest.mark.parametrize("options", [[], ["default"]])
def test_a_librarys_warning_needs_pythons_w_option(monkeypatch, options):
    def write_template(folder):
        np.log(np.zeros(1))
        issue_warnings([CodedWarning("ours", "This one is ours.")])
        return folder

    monkeypatch.setattr(template, "write_template", write_template)
    monkeypatch.setattr(sys, "warnoptions", options)
    output = CliRunner().invoke(main, ["new", "folder"]).output
    assert "Warning: This one is ours." in output
    assert ("divide by zero" in output) == bool(options)
