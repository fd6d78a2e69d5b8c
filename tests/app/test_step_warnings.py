"""The warnings that a step is too long, and the advice that they give."""

import re

import pytest

from launch import ROOT

PAPER = (ROOT / "inputs" / "paper.ini").read_text()
MELT = (ROOT / "inputs" / "stiff-melt.ini").read_text()


def warnings_of(case, overrides):
    return case.execute(overrides, command="check", status=0).stderr


@pytest.mark.parametrize(
    ("text", "overrides", "key", "remedy"),
    [
        (PAPER, {"pair.gamma": 40.5, "run.dt": 0.03}, "pair.gamma", "shardlow"),
        (PAPER, {"system.mass": 0.1}, "pair.gamma", "shardlow"),
        (MELT, {"run.dt": 0.03}, "bond.k", "aboba"),
        (MELT, {"run.dt": 0.06, "run.integrator": "aboba"}, "bond.k", "blow up"),
        (MELT, {"angle.k": 500}, "angle.k", "aboba"),
        (PAPER, {"run.integrator": "gjf", "trap.k": 2000}, "trap.k", "blow up"),
        (PAPER, {"pair.a": 0, "system.mass": 0.2}, "pair.gamma", "shardlow"),
    ],
    ids=["friction", "light", "bond", "unstable", "angle", "trap", "soft"],
)
def test_a_long_step_draws_a_warning_whose_advice_draws_none(
    make_case, text, overrides, key, remedy
):
    case = make_case(text)
    warning = warnings_of(case, overrides)
    assert warning.startswith(f"warning: {key} ")
    assert remedy in warning
    safe = re.search(r"run\.dt = (\S+) or less", warning)[1]
    assert warnings_of(case, overrides | {"run.dt": safe}) == ""
    if scheme := re.search(r"run\.integrator = ([\w-]+)", warning):
        assert warnings_of(case, overrides | {"run.integrator": scheme[1]}) == ""


@pytest.mark.parametrize(
    "overrides",
    [{"run.dt": 0.1}, {"pair.gamma": 40.5, "run.dt": 0.05, "run.integrator": "shardlow"}],
)
def test_a_sound_step_draws_no_warning(make_case, overrides):
    assert warnings_of(make_case(PAPER), overrides) == ""


def test_run_warns_once_and_goes_on(make_case):
    overrides = {"pair.gamma": 40.5, "run.dt": 0.026, "run.equilibrate": 0, "run.time": 0.26}
    result = make_case(PAPER).execute(overrides, ranks=2, status=0)
    assert result.stderr.count("warning: pair.gamma") == 1
