"""A study as a job array, under the one-node Slurm that the job scripts' tests start."""

import sys
from pathlib import Path

import pytest

from dissipa_tools.study.table import read_table
from test_study_blow_up import states, stored, study  # noqa: F401

sys.path.append(str(Path(__file__).parents[1] / "app"))

from launch import ROOT
from test_slurm import slurm  # noqa: F401

pytestmark = pytest.mark.slow


def test_an_array_gives_the_table_of_a_local_study(slurm, tmp_path, tools, monkeypatch):  # noqa: F811
    for name, value in slurm.env.items():
        monkeypatch.setenv(name, value)
    line = ["study", "run", ROOT / "inputs/paper.ini", "--sweep=run.dt=0.05,0.1"]
    line += ["--set=run.time=12", "--set=run.equilibrate=6", "--observable=potential_energy"]
    folder = tmp_path / """it's a "study" $HOME; *"""
    script = ROOT / "cluster/run.sbatch"
    tools(*line, "--dir", folder, "--slurm", "--job-script", script, "--sbatch=--ntasks=2")
    slurm.wait_for_empty_queue()
    tools("study", "collect", folder)
    tools(*line, "--dir", tmp_path / "local")

    array, local = (read_table(path / "table.csv") for path in (folder, tmp_path / "local"))
    assert [(row["run.dt"], row["finished"]) for row in array] == [("0.05", "yes"), ("0.1", "yes")]
    assert [row["potential_energy"] for row in array] == [row["potential_energy"] for row in local]


def test_a_lower_step_mends_an_array_that_blew_up(slurm, tmp_path, tools, study, monkeypatch):  # noqa: F811
    for name, value in slurm.env.items():
        monkeypatch.setenv(name, value)
    folder = tmp_path / "study"
    options = ["--sweep=bond.k=4,4000", "--slurm", "--job-script", ROOT / "cluster/run.sbatch"]
    study(0.05, *options)
    slurm.wait_for_empty_queue()
    assert "bond.k=4000  blew up" in tools("study", "status", folder).out
    sound, blown = stored(folder, "bond.k=4"), stored(folder, "bond.k=4000")

    study(0.005, *options)
    slurm.wait_for_empty_queue()
    tools("study", "collect", folder)
    assert states(folder) == [("0.005", "finished")] * 2
    assert sound and stored(folder, "superseded-1/bond.k=4") == sound
    assert blown and stored(folder, "bond.k=4000/blown-up-1") == blown
