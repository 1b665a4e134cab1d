"""SIGTERM, sent to a real process at a chosen moment, leaves nothing behind."""

import contextlib
import os
import signal
import subprocess
import sys

import designed as d
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and forked workers")

#: Runs the command, but waits for the signal at the given call of one function.
PAUSING = """
import itertools, os, pkgutil, sys, time
from srlife_ceramics.cli import main

owner, name, call, *arguments = sys.argv[1:]
owner, calls = pkgutil.resolve_name(owner), itertools.count(1)
original = getattr(owner, name)

def pausing(*args, **kwargs):
    if next(calls) == int(call):
        os.write(1, b"paused\\n")
        time.sleep(300)
    return original(*args, **kwargs)

setattr(owner, name, pausing)
main(arguments)
"""
ASSESS = "assess design.toml --criteria PIA --jobs 1"
SWEEP = "sweep design.toml --criteria PIA --vary tube.wall=1,2 --jobs 2"
HDF5_WRITE = "srlife_ceramics.core.files.new_hdf5:_DeferredErrorFile write"
HDF5_CLOSE = "srlife_ceramics.core.files.new_hdf5:_DeferredErrorFile truncate 1"
IN_A_WORKER = "srlife_ceramics.analysis.result:SweepPoint of 1"


@pytest.mark.parametrize(
    ("moment", "command", "send"),
    [
        ("os fsync 1", f"{ASSESS} --csv out.csv", os.kill),
        (f"{HDF5_WRITE} 1", f"{ASSESS} --output out.h5", os.kill),
        (HDF5_CLOSE, f"{ASSESS} --output out.h5", os.kill),
        (f"{HDF5_WRITE} 5", "solve design.toml -o out.h5 --mesh 3,8,3 --jobs 1", os.kill),
        (IN_A_WORKER, SWEEP, os.kill),
        (IN_A_WORKER, SWEEP, getattr(os, "killpg", None)),
    ],
)
def test_a_terminated_command_leaves_no_file_and_no_worker(tmp_path, moment, command, send):
    d.design(tmp_path, {"receiver.tubes_per_panel": 1})
    before = set(tmp_path.iterdir())
    process = subprocess.Popen(
        [sys.executable, "-c", PAUSING, *moment.split(), *command.split()],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        assert "paused\n" in iter(process.stdout.readline, ""), process.stderr.read()
        assert bool(list(tmp_path.glob(".*.part"))) == (moment != IN_A_WORKER)
        send(process.pid, signal.SIGTERM)
        # The pipes close only when the workers have gone too.
        errors = process.communicate(timeout=60)[1]
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 143, errors
    assert "Terminated" in errors and "Traceback" not in errors
    assert set(tmp_path.iterdir()) == before
