"""Runs that blew up, are unfinished or have no error, in a study's tables, fits and figures."""

import json
import math

import numpy as np
import pytest

import dissipa_tools as dt
from dissipa_tools.formatting import write_rows
from dissipa_tools.study.figures import study_figures
from dissipa_tools.study.paper import paper_figures, split_fluids
from dissipa_tools.study.status import status_text
from dissipa_tools.study.table import read_table
from synthetic import write_observables, write_trajectory
from test_study import made_up_rows

STOPPED = {"finished": False, "step": 6, "total_steps": 100}
BLOWN = STOPPED | {"blew_up": {"step": 7, "message": "too fast"}}


def marks(axes):
    """The x of the points that are joined, and of those with each mark."""
    found = {}
    for line in axes.lines:
        joined = line.get_linestyle() != "None" and line.get_marker() != "None"
        if meaning := "joined" if joined else line.get_gid():
            found.setdefault(meaning, []).extend(line.get_xdata())
    return found | {"?": [text.xy[0] for text in axes.texts]}


@pytest.fixture
def folders(tmp_path):
    rng, finished = np.random.default_rng(1), {"finished": True}
    runs = [(0.01, 400, finished), (0.02, 400, STOPPED), (0.03, 1, finished)]
    runs += [(0.04, 400, finished), (0.05, 0, STOPPED), (0.2, 400, BLOWN)]
    for step, samples, summary in runs:
        series = {"potential_energy": rng.normal(900 if summary is BLOWN else 5, 1, samples)}
        write_observables(tmp_path / str(step), series, keys={"run.dt": step})
        (tmp_path / f"{step}/summary.json").write_text(json.dumps(summary | {"observables": {}}))
    return sorted(tmp_path.iterdir())


def test_the_table_and_the_figure_tell_sound_runs_from_the_others(tmp_path, folders, tools):
    assert "0.2 blew up at step 7" in tools("study", "collect", tmp_path).err
    rows = read_table(tmp_path / "table.csv")
    states = ["finished", "unfinished", "finished", "finished", "unfinished", "blew up"]
    assert [row["state"] for row in rows] == states
    assert [bool(row["potential_energy"]) for row in rows] == [True] * 4 + [False] * 2

    axes = dict(study_figures(rows))["potential_energy"].axes[0]
    assert marks(axes) == {
        "joined": [0.01, 0.04],
        "unfinished": [0.02],
        "finished": [0.03],
        "?": [0.03],
        "blew up": [0.2],
    }
    labels = [text.get_text() for text in axes.get_legend().get_texts()]
    assert labels == ["unfinished", "error unknown", "blew up"]
    assert axes.get_xlim()[1] > 0.2 and 1 < axes.get_ylim()[0] < axes.get_ylim()[1] < 9


def test_the_status_names_the_runs_that_blew_up(folders):
    (folders[0] / "summary.json").write_text("{")
    lines = [" ".join(line.split()) for line in status_text(folders).splitlines()]
    assert lines[:3] == ["0.01 unfinished", "0.02 unfinished at step 6 of 100", "0.03 finished"]
    assert lines[5:8] == ["0.2 blew up at step 7", "", "2 finished, 3 unfinished, 1 blew up."]
    assert lines[8].startswith("Lower run.dt")


def test_a_doubted_result_keeps_its_warning(tmp_path, tools):
    rng = np.random.default_rng(1)
    flights = np.arange(40)[:, None, None] * rng.normal(size=(1, 500, 3))
    write_observables(tmp_path / "run", {"potential_energy": rng.normal(size=400)})
    write_trajectory(tmp_path / "run", flights)
    tools("study", "collect", tmp_path)
    rows = read_table(tmp_path / "table.csv")
    assert "t^2" in rows[0]["diffusion_note"]
    figures = dict(study_figures(rows))
    assert "1 of 1 runs" in figures["diffusion"].texts[0].get_text()
    assert not figures["potential_energy"].texts


def paper_text(tools, folder, rows):
    with (folder / "table.csv").open("w") as file:
        write_rows([*made_up_rows(np.random.default_rng())[0], "finished", "state"], rows, file)
    return tools("study", "paper", folder / "table.csv").out


def test_the_papers_claims_are_those_of_the_finished_runs_alone(tmp_path, tools):
    rows = [row | {"finished": "yes"} for row in made_up_rows(np.random.default_rng(2))]
    wrong = {"finished": "no", "potential_energy": "9", "diffusion": "9", "length": "1e9"}
    bad = [rows[1] | wrong, rows[12] | wrong | {"state": "blew up", "length": ""}]
    sound = [row for i, row in enumerate(rows) if i not in (1, 12)]
    alone = paper_text(tools, tmp_path, sound)
    mixed = paper_text(tools, tmp_path, [rows[4] | wrong, *bad, *sound])
    assert mixed.split("\n\n")[1:3] == alone.strip().split("\n\n")[1:3]
    assert "| DPD-VV | 0.04 | - (blew up) | - | - | - | - | - |" in mixed
    assert "- DPD-DE at dt = 0.02, density 4, a = 25: unfinished" in mixed

    with pytest.warns(dt.AnalysisWarning, match="left out"):
        (fluid,) = split_fluids([*bad, *sound])
    found = marks(dict(paper_figures(fluid, 0.05))["paper-diffusion"].axes[0])
    assert (found["unfinished"], found["blew up"]) == ([0.02], [0.04])
    assert found["joined"] == [0.01, 0.03, 0.04, 0.05, 0.01, 0.02, 0.03, 0.05]


def test_the_half_step_gets_a_panel_if_the_runs_measured_it():
    rows = [row | {"finished": "yes"} for row in made_up_rows(np.random.default_rng(2))]
    half = {"half_step_temperature": "1.25", "half_step_temperature_error": "0.01"}
    plain, both = (
        dict(paper_figures(split_fluids([row | more for row in rows])[0], 0.05))[
            "paper-temperature"
        ]
        for more in ({}, half)
    )
    assert len(plain.axes) == 1
    assert set(both.axes[1].lines[0].get_ydata()) == {1.25}


def test_a_study_with_no_finished_run_makes_no_claim(tmp_path, tools):
    rows = [row | {"finished": "no"} for row in made_up_rows(np.random.default_rng(2))]
    claims = paper_text(tools, tmp_path, rows).split("\n\n")[2].splitlines()[2:]
    assert len(claims) == 7 and all(line.endswith("| - |") for line in claims)


def test_an_unknown_error_makes_that_of_its_bias_unknown():
    rows = made_up_rows(np.random.default_rng(2))
    rows[4]["potential_energy_error"] = ""
    (fluid,) = split_fluids(rows)
    bias = fluid.bias("potential_energy", 4)
    assert bias.mean == pytest.approx(4 * 0.05**2, abs=1e-4) and math.isnan(bias.error)
    assert math.isnan(fluid.gain(4, 13).mean)
    assert fluid.bias("potential_energy", 3).error == pytest.approx(math.hypot(2e-5, 1e-4))
