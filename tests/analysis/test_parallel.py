"""The same numbers on every route, and a clear end when a route fails."""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import refusal, rough_tube, run_json, save, tube

import srlife_ceramics as sc
from srlife_ceramics.analysis import workers


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    tubes = {(str(i % 2), str(i)): rough_tube(i, dimension=1 + i % 3) for i in range(7)}
    return save(tmp_path_factory.mktemp("parallel") / "r.h5", tubes)


@pytest.mark.parametrize(
    "options", [{}, {"service_time": 10, "target_reliability": 0.9, "criteria": "PIA,MTS_GF"}]
)
@pytest.mark.slow
def test_every_route_gives_the_same_numbers(path, options):
    expected = sc.assess(path, **options).to_dict()
    assert sc.assess(path, jobs=3, **options).to_dict() == expected
    for pool in (
        ThreadPoolExecutor(2),
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ):
        with pool:
            assert sc.assess(path, executor=pool, **options).to_dict() == expected


def test_spawned_workers_as_on_macos_and_windows(path, monkeypatch):
    monkeypatch.setattr(workers, "_START_METHOD", "spawn")
    assert sc.assess(path, jobs=2).to_dict() == sc.assess(path).to_dict()


@pytest.mark.slow
def test_a_real_dask_cluster(path, monkeypatch):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert run_json("assess", path, "--scheduler", cluster.scheduler_address) == run_json(
            "assess", path
        )
        monkeypatch.setattr(workers, "_DASK_TIMEOUT", 2)
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        with pytest.raises(sc.ComputationError, match="no result"):
            sc.assess(path, scheduler=cluster.scheduler_address)


def die_halfway_through_the_answer():
    from multiprocessing.connection import Connection

    def send_half(self, message):
        os.write(self.fileno(), len(message).to_bytes(4, "big") + bytes(message[:100]))
        os.kill(os.getpid(), signal.SIGKILL)

    Connection._send_bytes = send_half
    return bytes(100_000)


@pytest.mark.skipif(sys.platform != "linux", reason="needs SIGKILL")
def test_a_worker_that_is_killed_while_it_answers():
    """The pools of concurrent.futures and loky wait for ever here, which is why we have our own."""
    with workers.processes(2) as run, pytest.raises(sc.ComputationError, match="worker died"):
        list(run([die_halfway_through_the_answer]))


@pytest.mark.skipif(sys.platform != "linux", reason="needs forked workers")
def test_workers_of_an_unguarded_script_give_one_compiling_notice(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from srlife_ceramics.analysis import workers\n"
        "from srlife_ceramics.core.compiled import compiled\n"
        "def one(): return 1\n"
        "one.__module__ = 'srlife_ceramics'\n"
        "fast = compiled(one)\n"
        "def task(): return fast()\n"
        "with workers.processes(3) as run: print(list(run([task] * 3)))\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert done.stdout == "[1, 1, 1]\n", done.stderr
    assert done.stderr.count("Compiling") <= 1  # The first worker may find the others' code ready.


def test_bad_input_in_a_worker_is_still_one_message(tmp_path):
    tubes = {("0", str(i)): tube(zz=np.nan if i == 2 else 1) for i in range(5)}
    assert "tube 0/2: stress_zz is nan" in refusal(
        "assess", save(tmp_path / "r.h5", tubes), "--jobs", 2
    )


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers through /proc")
@pytest.mark.parametrize(
    ("victim", "status", "words"),
    [("worker", 1, "A worker died"), ("all", 130, "Interrupted"), ("parent", -9, "")],
)
@pytest.mark.slow
def test_a_run_that_is_stopped(tmp_path, victim, status, words):
    slow = rough_tube(dimension=3, nr=10, nt=36, nz=9)
    path = save(tmp_path / "r.h5", {("0", str(i)): slow for i in range(4)})
    command = [
        sys.executable,
        "-m",
        "srlife_ceramics",
        "assess",
        path,
        "--jobs",
        "2",
        "--service-time",
        "1",
        "--sampling",
        "points",
        "--csv",
        tmp_path / "o.csv",
    ]
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        children = []
        while len(children) < 2 and process.poll() is None:
            time.sleep(0.05)
            children = [
                int(p.parent.name)
                for p in Path("/proc").glob("[0-9]*/stat")
                if parent_of(p) == process.pid
            ]
        time.sleep(0.3)
        if victim == "all":
            os.killpg(process.pid, signal.SIGINT)
        else:
            os.kill(children[0] if victim == "worker" else process.pid, signal.SIGKILL)
        # The pipes close only when the workers have gone too.
        output, errors = process.communicate(timeout=120)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert (process.returncode, output) == (status, "")
    assert words in errors and "Traceback" not in errors
    assert list(tmp_path.iterdir()) == [path]


def parent_of(stat):
    with contextlib.suppress(OSError):
        return int(stat.read_text().rpartition(")")[2].split()[1])
