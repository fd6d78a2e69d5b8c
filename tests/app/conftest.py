"""Fixtures that run the real program.

    def test_energy(run):
        summary = run(FLUID, {"run.dt": 0.02}, ranks=2)

`run` gives each call a new folder. `make_case` keeps one, for resuming and for reading its files:

    case = make_case(FLUID)
    case.run({"run.time": 1})
    message = case.refusal({"run.dt": 0.1})

$DISSIPA names the program (build/dissipa) and $MPIEXEC the launcher (mpiexec).
"""

import itertools
import json
import os
import signal
import subprocess
import tempfile

import pytest

from launch import LAUNCHER, OPEN_MPI, PROGRAM

MPI_FOLDER = tempfile.TemporaryDirectory(prefix="mpi-", ignore_cleanup_errors=True)


def reject_constant(name):
    raise AssertionError(f"summary.json holds {name}")


class Case:
    """An input file in a folder of its own, which is also the program's working directory.

    Overrides are a dict, or a list of `--key=value`. The output goes to `dir` unless they say
    otherwise.
    """

    def __init__(self, folder, text):
        folder.mkdir(parents=True)
        self.folder = folder
        self.input = folder / "input.ini"
        self.input.write_bytes(text if isinstance(text, bytes) else text.encode())
        self.dir = folder / "out"
        self.program = PROGRAM
        self.started = []

    def arguments(self, command, overrides=None):
        if isinstance(overrides, dict):
            overrides = [f"--{key}={value}" for key, value in overrides.items()]
        words = list(overrides or [])
        if not any(word.startswith("--output.dir=") for word in words):
            words.append(f"--output.dir={self.dir.name}")
        return [command, self.input.name, *words]

    def spawn(self, arguments, ranks=1, env=None):
        """Starts the program with these arguments. `env` is for its ranks, not the launcher."""
        line = [str(self.program), *map(str, arguments)]
        if env:
            line = ["env", *(f"{name}={value}" for name, value in env.items()), *line]
        if ranks > 1:
            line = [*LAUNCHER, "-n", str(ranks), *line]
        process = subprocess.Popen(
            line,
            cwd=self.folder,
            # Lone Open MPI processes otherwise share a folder, and remove it under one another.
            env=OPEN_MPI | dict(os.environ) | {"OMPI_MCA_orte_tmpdir_base": MPI_FOLDER.name},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
        )
        self.started.append(process)
        return process

    def call(self, arguments, ranks=1, env=None, timeout=300):
        """Runs the program to its end, and returns the CompletedProcess."""
        process = self.spawn(arguments, ranks, env)
        out, errors = process.communicate(timeout=timeout)
        return subprocess.CompletedProcess(process.args, process.returncode, out, errors)

    def execute(self, overrides=None, ranks=1, command="run", status=None, **options):
        """Runs a command on the input; checks the exit status if one is given."""
        result = self.call(self.arguments(command, overrides), ranks, **options)
        assert status in (None, result.returncode), (
            f"exit status {result.returncode}\n{result.stdout}{result.stderr}"
        )
        return result

    def run(self, overrides=None, ranks=1, status=0, **options):
        """Returns the parsed summary."""
        self.execute(overrides, ranks, status=status, **options)
        return self.summary()

    def refusal(self, overrides=None, ranks=1, command="run", status=2, **options):
        """Expects one error message, and returns it."""
        errors = self.execute(overrides, ranks, command, status, **options).stderr
        assert sum(line.startswith("error: ") for line in errors.splitlines()) == 1, errors
        return errors

    def summary(self):
        return json.loads((self.dir / "summary.json").read_text(), parse_constant=reject_constant)

    def end_processes(self):
        for process in self.started:
            for number in (signal.SIGTERM, signal.SIGKILL):
                if process.poll() is None:
                    process.send_signal(number)
                try:
                    process.wait(timeout=5)
                except subprocess.TimeoutExpired:
                    continue
            process.stdout.close()
            process.stderr.close()


@pytest.fixture
def make_case(tmp_path):
    """make_case(input text or bytes) -> Case"""
    cases = []
    numbers = itertools.count()

    def make(text, name=None):
        cases.append(Case(tmp_path / (name or f"case{next(numbers)}"), text))
        return cases[-1]

    yield make
    for case in cases:
        case.end_processes()


@pytest.fixture
def run(make_case):
    """run(input text, overrides=None, ranks=1) -> the parsed summary of a new run"""
    return lambda text, *arguments, **options: make_case(text).run(*arguments, **options)
