"""Where options may stand, and what numbers they take."""

import numpy as np
import pytest

from synthetic import model_of, random_walks, write_observables, write_trajectory


@pytest.fixture
def run(tmp_path):
    model = model_of(np.zeros(30, int), (5, 5, 5))
    write_observables(tmp_path / "run", {"pressure": [1.0, 2.0]}, model=model)
    return write_trajectory(tmp_path / "run", random_walks(np.random.default_rng(1), 8, 30, 1))


def test_options_may_stand_anywhere(run, tools):
    expected = tools("analyze", run, "rdf", "density", "--bins", 7, "--json").out
    for words in (
        [run, "--bins", 7, "--json", "rdf", "density"],
        ["--json", run, "rdf", "--bins", 7, "density"],
        ["--json", "--bins", 7, "--", run, "rdf", "density"],
    ):
        assert tools("analyze", *words).out == expected
    tools("plot", run, "-o", run / "g.svg", "rdf")
    assert (run / "g.svg").is_file()
    tools("study", "collect", run, "-o", run.parent / "t.csv", run)
    assert (run.parent / "t.csv").is_file()


NUMBERS = {
    "analyze": ["--start", "--max-lag", "--frames", "--bins", "--r-max", "--k-max"],
    "plot": ["--frame", "--radius"],
    "export": ["--every", "--frame", "--start"],
    "study run": ["--jobs"],
    "study paper": ["--cost", "--max-dt"],
}


@pytest.mark.parametrize("value", ["nan", "inf", "-inf", "1e308", "9" * 30, "two", ""])
def test_an_absurd_number_gets_one_line(tools, value):
    for command, options in NUMBERS.items():
        for option in options:
            error = tools(*command.split(), "nowhere", f"{option}={value}", status=2).err
            assert option in error and error.count("\n") == 1


def test_too_many_bins_are_refused(run, tools):
    assert "from 1 to 100000" in tools("analyze", run, "rdf", "--bins", 2 * 10**9, status=2).err
