"""One input gives one trajectory, whatever runs it."""

import pytest

from run_files import MELT

FLUID = """
[system]
box = 5 5 5
particles = 500
[pair]
a = 25
gamma = 4.5
[run]
dt = 0.05
time = 2
[output]
observables-every = 0.25
"""
SHEARED_MELT = MELT + "[flow]\nshear-rate = 0.3\n"
CHANNEL = FLUID + "[walls]\naxis = z\nupper-velocity = 1\n[flow]\nacceleration = 0.1 0 0\n"
INPUTS = {"fluid": FLUID, "melt": MELT, "sheared-melt": SHEARED_MELT, "channel": CHANNEL}
INTEGRATORS = ["dpd-de", "dpd-vv", "groot-warren", "shardlow", "pnhl", "aboba", "gjf", "baoab"]


def results(summary):
    return {key: summary.get(key) for key in ("step", "state_hash", "observables", "profiles")}


def check_ranks(run, text, rank_counts, overrides=None):
    expected = results(run(text, overrides))
    for ranks in rank_counts:
        summary = run(text, overrides, ranks=ranks)
        assert summary["ranks"] == ranks
        assert results(summary) == expected, f"on {ranks} ranks"


@pytest.mark.parametrize(
    ("name", "rank_counts"),
    [("fluid", [2, 3, 4, 8]), ("melt", [3, 8]), ("sheared-melt", [2, 8]), ("channel", [2, 8])],
)
def test_any_number_of_ranks_gives_the_same_results(run, name, rank_counts):
    check_ranks(run, INPUTS[name], rank_counts)


@pytest.mark.slow
@pytest.mark.parametrize("integrator", INTEGRATORS)
def test_every_integrator_gives_the_same_results_on_up_to_eight_ranks(run, integrator):
    check_ranks(run, MELT, range(2, 9), {"run.integrator": integrator})


@pytest.mark.parametrize("unit", ["avx512", "avx2", "portable"])
def test_every_vector_unit_gives_the_same_results(run, make_case, unit):
    case = make_case(SHEARED_MELT)
    result = case.execute({"run.vectors": unit})
    if result.returncode == 2 and "this build or CPU lacks" in result.stderr:
        pytest.skip(f"this build or CPU lacks {unit}")
    assert result.returncode == 0, result.stderr
    assert results(case.summary()) == results(run(SHEARED_MELT))


def test_a_melt_resumed_on_another_grid_of_ranks_gives_the_same_results(run, make_case):
    case = make_case(MELT)
    case.run({"run.time": 0.4, "run.ranks": "3 1 1"}, ranks=3)
    assert results(case.run({"run.ranks": "1 2 1"}, ranks=2)) == results(run(MELT))


def test_the_hash_follows_the_seed_and_not_the_measuring(run):
    summary = run(FLUID)
    often = {"output.observables-every": 0.05, "output.profile-bins": 5}
    assert run(FLUID, often)["state_hash"] == summary["state_hash"]
    assert run(FLUID, {"system.seed": 2})["state_hash"] != summary["state_hash"]
    for axis in "xyz":
        assert summary["observables"][f"momentum_{axis}"]["std"] == 0
