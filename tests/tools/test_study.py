"""Study files, tables and the paper's claims. test_with_dissipa.py runs real studies."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import dissipa_tools as dt
from dissipa_tools.formatting import write_rows
from dissipa_tools.study.definition import load_study
from dissipa_tools.study.figures import study_figures
from dissipa_tools.study.paper import split_fluids
from dissipa_tools.study.slurm import write_array
from dissipa_tools.study.table import read_table
from synthetic import assert_covers, random_walks, write_observables, write_trajectory

INPUTS = Path(__file__).parents[2] / "inputs"
STEPS = (0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12)


def test_the_shipped_study_is_of_full_length_and_shortens_in_place():
    full = load_study(INPUTS / "paper.study")
    short = load_study(INPUTS / "paper.study", fixed=["run.time=100"])
    assert full.input.samefile(INPUTS / "paper.ini")
    assert {point.settings["run.time"] for point in full.points()} == {"1.44e6"}
    assert {point.settings["run.time"] for point in short.points()} == {"100"}
    assert [point.folder for point in full.points()] == [point.folder for point in short.points()]
    assert {float(point.settings["run.dt"]) for point in full.points()} == set(STEPS)


def test_options_sweep_any_key_of_a_plain_input(tmp_path):
    sweeps = ["system.box=5 5 5, 6 6 6", "pair.A-B.a=1,2,../x"]
    points = load_study(INPUTS / "paper.ini", tmp_path, sweeps).points()
    assert len({point.folder for point in points}) == 6
    assert {point.folder.parent for point in points} == {tmp_path}
    assert points[-1].settings == {"system.box": "6 6 6", "pair.A-B.a": "../x"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[sweep]\ndt = 1, 2", "a.study:4: 'dt' is not of the form section.key"),
        ("[sweep]\nrun.dt = 1,,2", "a.study:4: run.dt has an empty value"),
        ("[sweep]\nrun.dt = 1\nrun.dt = 2", "a.study:5: run.dt is given twice"),
        ("[set]\noutput.dir = x", "a.study:4: the study chooses output.dir"),
        ("[swep]\nrun.dt = 1", "a.study:3: a study has no section"),
        ("folder = x", "a.study:3: .study. has no key 'folder'"),
        ("", "nothing to sweep"),
    ],
)
def test_a_bad_study_file_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "a.study").write_text(f"[study]\ninput = a.ini\n{text}\n")
    with pytest.raises(dt.InputError, match=message):
        load_study(tmp_path / "a.study")


def test_each_array_task_hands_its_words_unchanged_to_the_job_script(tmp_path):
    script = tmp_path / "it's a job"
    script.write_text('#!/bin/bash\n#SBATCH --requeue\nprintf "%s\\0" "$DISSIPA" "$@"\n')
    values = ["$(echo a)", "`echo b`", 'it\'s "c"; echo d', "*"]
    folder = tmp_path / "two\n#SBATCH lines $HOME"
    study = load_study(INPUTS / "paper.ini", folder, ["system.ignore=" + ",".join(values)])
    array = write_array(study, Path("/a $b/dissipa"), script)
    assert array.read_text().splitlines()[1:3] == ["#SBATCH --requeue", "#SBATCH --array=0-3"]
    for task, (value, point) in enumerate(zip(values, study.points(), strict=True)):
        environment = os.environ | {"SLURM_ARRAY_TASK_ID": str(task)}
        words = subprocess.check_output(["bash", array], env=environment, text=True).split("\0")
        overrides = [f"--system.ignore={value}", f"--output.dir={point.folder}"]
        assert words == ["/a $b/dissipa", str(INPUTS / "paper.ini"), *overrides, ""]


def test_any_folders_make_one_table_and_a_bad_one_is_left_out(tmp_path, tools):
    rng = np.random.default_rng(1)
    for i, (scheme, step) in enumerate([("dpd-de", 0.1), ("dpd-de", 0.05), ("dpd-vv", 0.05)]):
        keys = {"run.integrator": scheme, "run.dt": step, "run.time": i, "system.seed": 1}
        keys |= {"run.pair-geometry": "midpoint"} if scheme == "dpd-de" else {}
        folder = tmp_path / f"={i}"
        write_observables(folder, {"potential_energy": rng.normal(i, 1, 401)}, 1.2, keys=keys)
        write_trajectory(folder, random_walks(rng, 20, 500, 10 + i), keys=keys)
        (folder / "summary.json").write_text(json.dumps({"finished": i > 0, "observables": {}}))
    (tmp_path / "bad").mkdir()
    (tmp_path / "bad/observables.h5").write_text("?")
    assert "bad/observables.h5 is not an HDF5 file" in tools("study", "collect", tmp_path).err

    rows = read_table(tmp_path / "table.csv")
    assert [column for column in rows[0] if "." in column] == ["run.integrator", "run.dt"]
    assert [row["finished"] for row in rows] == ["no", "yes", "yes"]
    for i, row in enumerate(rows):
        assert (row["folder"], row["length"], row["density"]) == (f"'={i}", "480", "4")
        for name, exact in (("potential_energy", i), ("diffusion", 10 + i)):
            assert abs(float(row[name]) - exact) < 4.5 * float(row[f"{name}_error"])
    axes = dict(study_figures(rows))["diffusion"].axes[0]
    assert axes.get_xlabel() == "run.dt"
    drawn = [(bars[0].get_gid(), list(bars[0].get_xdata())) for bars in axes.containers]
    assert drawn[:3] == [(None, [0.05]), ("unfinished", [0.1]), (None, [0.05])]


def made_up_rows(rng, a=25, limit=6.9269, steps=STEPS, error=2e-5):
    """DPD-VV has four times the bias of DPD-DE, and is 1.25 times as fast."""
    return [
        {
            "run.integrator": scheme,
            "run.dt": str(step),
            "system.kT": "1",
            "pair.a": str(a),
            "pair.gamma": "4.5",
            "particles": "500",
            "density": "4",
            "length": "144000",
            "particle_steps_per_second": str(speed),
            "potential_energy": str(limit + factor * step**2 + rng.normal(0, error)),
            "potential_energy_error": str(error),
            "diffusion": str(0.26 + factor * step**2 / 4 + rng.normal(0, 1e-3)),
            "diffusion_error": "1e-3",
        }
        for scheme, factor, speed in (("dpd-de", 4, 4e6), ("dpd-vv", 16, 5e6))
        for step in steps
    ]


def test_the_claims_of_a_made_up_table_are_recovered(tmp_path, tools):
    rng = np.random.default_rng(2)
    rows = made_up_rows(rng, a=50, limit=12, steps=(0.02, 0.05)) + made_up_rows(rng)
    paper, other = split_fluids(rows)
    assert paper.is_the_papers and not other.is_the_papers
    assert paper.cost() == 1.25
    _, de, vv = paper.shared_steps()[4]
    for found, exact in [
        (paper.gain(de, vv), 4),
        (paper.matching_step(), 0.1),
        (paper.limit("potential_energy", fitted=True), 6.9269),
        (other.limit("potential_energy"), 12),
    ]:
        assert abs(found.mean - exact) < 4.5 * found.error < 0.05 * exact

    with (tmp_path / "table.csv").open("w") as file:
        write_rows(list(rows[0]), rows, file)
    text = tools("study", "paper", tmp_path / "table.csv").out
    efficiency, digits = re.search(r"155 to 175 \| ([\d.]+)\((\d\d)\)", text).groups()
    error = int(digits) / 10 ** len(efficiency.split(".")[1])
    assert abs(float(efficiency) - 160) < 4.5 * error < 2
    assert "| 4 | 50 | 12.0000" in text and "nan" not in text
    names = {path.stem for path in tmp_path.glob("*.png")}
    assert names == {"paper-energy", "paper-temperature", "paper-diffusion"}


def test_errors_cover_a_gain_whose_limit_is_fitted():
    rng, deviations = np.random.default_rng(3), []
    for _ in range(200):
        (fluid,) = split_fluids(made_up_rows(rng, 50, 12, (0.02, 0.05), error=2e-4))
        gain = fluid.gain(*fluid.shared_steps()[-1][1:])
        deviations.append((gain.mean - 4) / gain.error)
    assert_covers(deviations, np.inf)


@pytest.mark.parametrize("text", [b"", b"a,b\n1,2\n", b"\x89HDF\xff"])
def test_a_foreign_table_is_refused(tmp_path, tools, text):
    (tmp_path / "table.csv").write_bytes(text)
    assert "table.csv is not a" in tools("study", "paper", tmp_path / "table.csv", status=2).err
