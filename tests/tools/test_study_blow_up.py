"""After a blow-up, a lower run.dt works in the same study and loses nothing."""

import subprocess
import sys

import pytest

from dissipa_tools.study.table import read_table
from test_study_grammar import PROGRAM, needs_program

pytestmark = needs_program

# A lone bond is unstable from dt = 2 / sqrt(2 k), which is 0.7 for k = 4 and 0.022 for k = 4000.
DIMERS = """
[system]
box = 3 3 3
[molecule.dimer]
count = 40
chain = A2
[pair]
a = 25
gamma = 4.5
[bond]
k = 4000
r0 = 0.5
[run]
dt = {}
time = 2
[output]
observables-every = 0.2
"""


def stored(folder, pattern):
    return {path.name: path.read_bytes() for path in folder.glob(f"{pattern}/*.h5")}


def states(folder):
    return [(row["run.dt"], row["state"]) for row in read_table(folder / "table.csv")]


@pytest.fixture
def study(tmp_path, tools):
    def run(step, *options, status=0):
        (tmp_path / "dimers.ini").write_text(DIMERS.format(step))
        line = ["study", "run", tmp_path / "dimers.ini", "--dir", tmp_path / "study"]
        line += ["--dissipa", PROGRAM, "--observable=potential_energy"]
        return tools(*line, *options, status=status).err

    return run


def test_lowering_the_step_in_the_sweep(tmp_path, study, tools):
    folder = tmp_path / "study"
    printed = study(1, "--sweep=run.dt=0.005,0.05", status=1)
    assert "1 of 2 runs blew up:\n  run.dt=0.05\nLower run.dt" in printed
    assert states(folder) == [("0.005", "finished"), ("0.05", "blew up")]
    before = stored(folder, "run.dt=0.05")

    assert "blew up" not in study(1, "--sweep=run.dt=0.005,0.004")
    assert states(folder) == [("0.005", "finished"), ("0.004", "finished")]
    assert before and stored(folder, "run.dt=0.05") == before
    assert "run.dt=0.05   blew up at step" in tools("study", "status", folder).out


def test_lowering_the_step_in_the_input(tmp_path, study):
    folder, sweep = tmp_path / "study", "--sweep=bond.k=4,4000"
    study(0.05, sweep, status=1)
    sound, blown = stored(folder, "bond.k=4"), stored(folder, "bond.k=4000")

    assert "would first move" in study(0.005, sweep, "--dry-run")
    hold = (
        "import fcntl, sys; f = open(sys.argv[1], 'a'); fcntl.lockf(f, fcntl.LOCK_EX); input('>')"
    )
    line = [sys.executable, "-c", hold, folder / "bond.k=4/.lock"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as job:
        job.stdout.read(1)
        assert "still running" in study(0.005, sweep, status=2)
        job.communicate(b"\n")
    assert not (folder / "superseded-1").exists()

    assert "moved 1 sound run" in study(0.005, sweep)
    assert states(folder) == [("0.005", "finished")] * 2
    assert states(folder / "superseded-1") == [("0.05", "finished"), ("0.05", "blew up")]
    assert sound and stored(folder, "superseded-1/bond.k=4") == sound
    assert blown and stored(folder, "bond.k=4000/blown-up-1") == blown

    assert "pair.a was 25 and is now 30 (--set)" in study(0.005, sweep, "--set=pair.a=30", status=2)
    assert not (folder / "superseded-2").exists()


def test_the_run_that_blew_up_may_be_corrected_before_the_others(tmp_path, study):
    study(0.05, "--sweep=bond.k=4,4000", status=1)
    study(0.005, "--sweep=bond.k=4000")
    study(0.005, "--sweep=bond.k=4,4000")
    assert states(tmp_path / "study") == [("0.005", "finished")] * 2
