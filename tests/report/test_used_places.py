"""Outputs in a folder that has been used, and on a disk that is full."""

import shutil
import subprocess
import sys

import pytest
from support import run, save, tube

import srlife_ceramics as sc


def test_vtk_removes_only_its_own_earlier_tubes(tmp_path):
    folder = tmp_path / "fields"
    three = save(tmp_path / "three.h5", {("0", name): tube() for name in "abc"})
    run("assess", three, "--vtk", folder)
    shutil.copy(folder / "002_0_c.vtu", folder / "002_kept.vtu")
    (folder / "notes.txt").write_text("mine")
    outcome = run("assess", save(tmp_path / "one.h5"), "--vtk", folder)
    assert {path.name for path in folder.iterdir()} == {"000_0_0.vtu", "002_kept.vtu", "notes.txt"}
    assert "002_kept.vtu did not come from this run" in outcome.stderr


@pytest.mark.parametrize("limit", [100, 300_000])
def test_a_full_disk_gives_one_message(tmp_path, limit):
    resource = pytest.importorskip("resource", reason="file-size limits are POSIX's")
    output = tmp_path / "result.h5"
    output.write_text("earlier")
    command = "assess", sc.demo_receiver(), "--json", "--output", output
    outcome = subprocess.run(
        [sys.executable, "-B", "-m", "srlife_ceramics", *command],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    (message,) = [line for line in outcome.stderr.splitlines() if not line.startswith("Warning")]
    assert outcome.returncode == 2 and "result.h5: cannot be written" in message
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
