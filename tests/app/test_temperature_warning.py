"""A run at rest warns when its temperature is far from kT, and only then."""

import itertools

import pytest

FLUID = """
[system]
box = 5 5 5
density = 3
[pair]
a = 25
gamma = 4.5
[run]
dt = 0.02
time = 40
"""
HOT = {"run.integrator": "dpd-vv", "run.dt": 0.1, "run.time": 100}


def temperature_warnings(result):
    return [line for line in result.stderr.splitlines() if "where system.kT is" in line]


def test_the_log_the_summary_and_info_all_warn(make_case):
    case = make_case(FLUID)
    early, last = temperature_warnings(case.execute(HOT, ranks=2, status=0))
    summary = case.summary()
    assert summary["observables"]["kinetic_temperature"]["mean"] > 1.1
    assert early.startswith("warning: by step ")
    assert [last] == [f"warning: {text}" for text in summary["warnings"]]
    assert summary["warnings"][0] in case.call(["info", "out"]).stdout

    resumed = make_case(FLUID)
    resumed.run(HOT | {"run.time": 99})
    assert resumed.run(HOT)["warnings"] == summary["warnings"]


def test_a_soft_fluid_that_heats_in_bursts(run):
    summary = run(FLUID, {"pair.a": 5, "pair.gamma": 49, "run.equilibrate": 4, "run.time": 100})
    assert summary["observables"]["kinetic_temperature"]["mean"] > 1.08
    assert "lower run.dt" in summary["warnings"][0]
    assert "half_step_temperature" in summary["warnings"][0]


def test_the_half_step_shows_heat_that_the_whole_step_hides(run):
    summary = run(FLUID, {"run.dt": 0.12, "run.time": 120})
    assert summary["observables"]["kinetic_temperature"]["mean"] < 1.07
    assert "half_step_temperature" in summary["warnings"][0]


def test_pnhl_cannot_heat_a_lattice_at_rest(make_case):
    case = make_case(FLUID.replace("box = 5 5 5\ndensity = 3", "start = lattice.data"))
    sites = list(enumerate(itertools.product([0, 0.75, 1.5, 2.25], repeat=3), 1))
    (case.folder / "lattice.data").write_text(
        "A lattice\n\n64 atoms\n1 atom types\n"
        + "".join(f"0 3 {axis}lo {axis}hi\n" for axis in "xyz")
        + "\nAtoms # atomic\n\n"
        + "".join(f"{i} 1 {x} {y} {z}\n" for i, (x, y, z) in sites)
        + "\nVelocities\n\n"
        + "".join(f"{i} 0 0 0\n" for i, _ in sites)
    )
    assert "at rest" in case.run({"run.integrator": "pnhl", "run.time": 2})["warnings"][0]
    case.dir = case.folder / "next"
    assert "warnings" not in case.run()


@pytest.mark.parametrize(
    "overrides",
    [
        {"run.dt": 0.1, "run.time": 300},
        {"run.integrator": "groot-warren", "run.dt": 0.06, "run.time": 300},
        {"run.integrator": "baoab", "pair.a": 5, "pair.gamma": 49, "run.time": 100},
        {"pair.a": 200, "run.time": 25, "output.observables-every": 0.02},
        {"pair.gamma": 0.05},
        {"pair.gamma": 0},
        {"system.kT": 0.01, "run.dt": 0.04},
        {"run.time": 0},
        {"system.box": "3 3 3", "system.density": 2 / 27, "run.time": 2000, "run.dt": 0.1},
        {"system.box": "2.1 2.1 2.1", "run.time": 300},
        {"flow.shear-rate": 3, "run.dt": 0.01, "run.time": 25},
    ],
    ids=[
        "long-step",
        "groot-warren",
        "soft",
        "hard",
        "slow",
        "no-friction",
        "cold",
        "no-time",
        "two",
        "tiny",
        "sheared",
    ],
)
def test_no_false_alarm(make_case, overrides):
    case = make_case(FLUID)
    assert temperature_warnings(case.execute(overrides, status=0)) == []
    assert "warnings" not in case.summary()
