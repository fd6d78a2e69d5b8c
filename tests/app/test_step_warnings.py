"""The warnings that a step is too long, and the advice that they give."""

import re

import pytest

from launch import ROOT

PAPER = (ROOT / "inputs" / "paper.ini").read_text()
MELT = (ROOT / "inputs" / "stiff-melt.ini").read_text()
PLAIN = {"run.integrator": "dpd-de", "run.dt": 0.01, "run.bond-substeps": "unset"}
BAOAB = {"run.integrator": "baoab"}


def warnings_of(case, overrides):
    return case.execute(overrides, command="check", status=0).stderr


@pytest.mark.parametrize(
    ("text", "overrides", "key", "remedy"),
    [
        (PAPER, {"pair.gamma": 40.5, "run.dt": 0.03}, "pair.gamma", "shardlow"),
        (PAPER, {"system.mass": 0.1}, "pair.gamma", "shardlow"),
        (MELT, PLAIN | {"run.dt": 0.03}, "bond.k", "baoab (or aboba"),
        (MELT, PLAIN | {"run.dt": 0.06, "run.integrator": "aboba"}, "bond.k", "blow up"),
        (MELT, PLAIN | {"angle.k": 500}, "angle.k", "baoab (or aboba"),
        (PAPER, {"run.integrator": "gjf", "trap.k": 2000}, "trap.k", "blow up"),
        (PAPER, {"pair.a": 0, "system.mass": 0.2}, "pair.gamma", "shardlow"),
        (PAPER, BAOAB | {"pair.gamma": 400}, "pair.gamma", "shardlow"),
        (MELT, PLAIN | {"run.dt": 0.06}, "bond.k", "baoab with run.bond-substeps = 3;"),
        (MELT, PLAIN | {"run.dt": 0.1}, "bond.k", "substeps = 3 with run.dt = 0.071;"),
        (MELT, PLAIN | BAOAB | {"run.dt": 0.06}, "bond.k", "or run.bond-substeps = 3;"),
        (MELT, BAOAB | {"run.dt": 0.06, "run.bond-substeps": 2}, "bond.k", "2 sub-steps"),
        (MELT, BAOAB | {"run.dt": 0.08, "run.bond-substeps": 6}, "bond.k", "resonates"),
        (
            MELT,
            BAOAB | {"run.dt": 0.05, "run.bond-substeps": 9, "angle.k": 200},
            "angle.k",
            "resonates",
        ),
    ],
    ids=[
        *["friction", "light", "bond", "unstable", "angle", "trap", "soft", "softened"],
        *["substeps", "substeps-and-step", "no-substeps", "few-substeps", "resonance", "bending"],
    ],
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
    others = re.findall(r"(run\.[\w-]+) = ([\w.-]+)\b(?![\w.]* or less)", warning.split("Use")[1])
    if others:
        assert warnings_of(case, overrides | dict(others)) == ""


def test_the_resonance_is_where_the_warning_says(make_case):
    energies = {}
    for dt in (0.07, 0.08):
        case = make_case(MELT)
        keys = BAOAB | {"run.dt": dt, "run.bond-substeps": 3, "run.time": 200}
        assert ("resonates" in case.execute(keys, status=0).stderr) == (dt == 0.08)
        energies[dt] = case.summary()["observables"]["bond_energy"]["mean"]
    # Without a step it is 0.455, and these runs have an error of 0.003.
    assert energies[0.07] == pytest.approx(0.455, rel=0.04)
    assert energies[0.08] > 1.08 * 0.455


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
