"""`srlife-ceramics run`."""

import subprocess
import sys

import pytest
from click.testing import CliRunner
from relative import approx
from support import refusal

import srlife_ceramics as sc
from srlife_ceramics.cli import main

SCRIPT = """
import sys, warnings
from srlife import library, receiver, solverparams
from srlife.damage import PIAModel
from beside import HOURS

if __name__ == "__main__":
    solved = receiver.Receiver.load(sys.argv[1])
    for tube in solved.tubes:
        tube.quadrature_results["temperature"][0] = 290
    for _ in range(2):
        found = PIAModel(solverparams.ParameterSet()).determine_reliability_volume_flaw(
            solved, library.load_damage("SiC", "cares"), HOURS
        )
    warnings.warn("the script's own")
    print(found["overall_reliability_volume_flaw"], *sys.argv[2:])
    sys.exit(7)
"""


@pytest.fixture
def script(srlife, tmp_path):
    """Writes a script, and gives the command's arguments for it."""

    def write(text):
        (path := tmp_path / "my script.py").write_text(text, encoding="utf-8")
        return ["run", str(path)]

    yield write
    sc.unregister()


@pytest.mark.slow
def test_an_unchanged_script(script, tmp_path):
    (tmp_path / "beside.py").write_text("HOURS = 100.0")
    arguments = [*script(SCRIPT), sc.demo_receiver(), "--help", "-x"]
    done = subprocess.run(
        [sys.executable, "-m", "srlife_ceramics", *arguments], capture_output=True, text=True
    )
    assert done.returncode == 7, done.stderr
    value, *rest = done.stdout.split()
    expected = sc.assess(sc.demo_receiver(), "SiC:cares", criteria="PIA", service_time=100)
    assert float(value) == approx(expected["PIA"].reliability) and rest == ["--help", "-x"]
    assert done.stderr.count("Warning: The temperature falls to 290") == 1
    assert "my script.py:15: UserWarning: the script's own" in done.stderr
    assert "too late" not in done.stderr


@pytest.mark.parametrize("text", ["x = 1\n1 / 0", "x = 1\ndef"])
def test_the_scripts_own_error_reads_as_it_would_in_python(script, text):
    outcome = CliRunner().invoke(main, script(text))
    assert outcome.exit_code == 1 and 'my script.py", line 2' in outcome.stderr
    assert "runpy" not in outcome.stderr and "srlife_ceramics" not in outcome.stderr


def test_bad_input_gets_one_message(script, tmp_path):
    assert "Unobtainium" in refusal(
        *script("import srlife_ceramics as s; s.load_material('Unobtainium')")
    )
    assert "cannot be read" in refusal("run", tmp_path / "missing.py")
    assert "not a Python script" in refusal("run", sc.demo_receiver())


@pytest.mark.parametrize(
    ("before", "after", "printed"),
    [
        ([], ["a"], "False a"),
        (["--solvers"], ["a"], "True a"),
        ([], ["a", "--solvers"], "True a"),
        ([], ["--", "--solvers"], "False --solvers"),
    ],
)
def test_the_solvers_flag(script, before, after, printed):
    _, path = script(
        "import sys\nfrom srlife.managers import SolutionManager\n"
        "print(hasattr(SolutionManager.solve_structural, '__wrapped__'), *sys.argv[1:])"
    )
    assert CliRunner().invoke(main, ["run", *before, path, *after]).stdout == f"{printed}\n"
