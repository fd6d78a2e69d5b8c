"""Runs LAMMPS ($LAMMPS or lmp) on an exported data file, with just the commands that it prints."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest


def lammps_command(ranks):
    lammps = shutil.which(os.environ.get("LAMMPS", "lmp"))
    if not lammps:
        pytest.skip("needs a LAMMPS with pair style dpd, as $LAMMPS or lmp")
    launcher = Path(lammps).with_name("mpiexec")  # that of its own MPI, where it brings one
    launcher = [launcher if launcher.exists() else "mpiexec", "-n", str(ranks)]
    return [*(launcher if ranks > 1 else []), lammps]


def run_lammps(path, *more, ranks=1):
    """Returns the output. `more` follows the printed commands, and only runs and reports."""
    text = path.read_text()
    before, after = (re.findall(rf"^{mark}   (.*)", text, re.M) for mark in ("#", "##"))
    script = path.with_suffix(".in")
    script.write_text("\n".join([*before, f'read_data "{path.name}"', *after, *more, ""]))
    line = [*lammps_command(ranks), "-log", "none", "-nocite", "-in", script.name]
    result = subprocess.run(line, cwd=path.parent, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    assert not re.search("Inconsistent image flags|[Cc]ommunication cutoff", result.stdout)
    return result.stdout


def report(*expressions, steps=0):
    """Commands that run, and then print these of LAMMPS's expressions for `reported`."""
    values = " ".join(f"$({expression})" for expression in expressions)
    thermo = ["thermo_style custom evdwl ebond eangle ke", "thermo_modify norm no"]
    return [*thermo, f"run {steps}", f'print "reported {values}"']


def reported(output):
    return [list(map(float, line.split())) for line in re.findall(r"^reported (.*)", output, re.M)]
