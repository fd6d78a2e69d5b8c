"""At kT = 0 the motion is deterministic, and two particles have exact solutions."""

import math

import pytest

from run_files import MELT, SMALL

PAIR_SCHEMES = ["dpd-de", "dpd-vv", "groot-warren", "shardlow", "aboba", "baoab"]
TWO = """
[system]
start = two.data
kT = 0
[pair]
a = 0
gamma = 3
[run]
dt = 0.001
time = 1
"""


def final_speed(make_case, overrides):
    """Of either of two particles that start 0.4 apart, and leave each other at a speed of 2."""
    case = make_case(TWO)
    box = "".join(f"0 9 {axis}lo {axis}hi\n" for axis in "xyz")
    (case.folder / "two.data").write_text(
        f"Two\n\n2 atoms\n1 atom types\n{box}\nAtoms # atomic\n\n1 1 4 4 4\n2 1 4.4 4 4\n\n"
        "Velocities\n\n1 -1 0 0\n2 1 0 0\n"
    )
    return math.sqrt(2 * case.run(overrides)["observables"]["kinetic_energy"]["last"])


@pytest.mark.parametrize("scheme", PAIR_SCHEMES)
def test_pair_friction_takes_a_known_speed_away(make_case, scheme):
    # The relative speed obeys dv/dr = -2 gamma (1 - r)^2. A first-order scheme errs by the loss in
    # one step, 2 gamma (1 - r)^2 v dt = 0.004.
    exact = 2 - 2 * 3 * 0.6**3 / 3
    assert 2 * final_speed(make_case, {"run.integrator": scheme}) == pytest.approx(exact, abs=0.004)


def test_the_friction_of_gjf_decays_exponentially(make_case):
    # The error is (gamma dt)^2 / 12 in the exponent, and the rounding of 1000 impulses.
    assert final_speed(make_case, {"run.integrator": "gjf"}) == pytest.approx(
        math.exp(-3), rel=1e-3
    )


@pytest.mark.parametrize("scheme", [*PAIR_SCHEMES, "gjf"])
def test_a_melt_is_quenched_without_a_warning(make_case, scheme):
    case = make_case(MELT)
    settings = {
        "system.kT": 0,
        "run.integrator": scheme,
        "run.time": 40,
        "bond.r0": 0,
        "angle.k": 0.5,
    }
    assert case.execute(settings | {"output.trajectory-every": 40}, status=0).stderr == ""
    energy = case.summary()["observables"]["kinetic_energy"]
    assert energy["last"] < energy["mean"] / 4


def test_the_heat_of_a_shear_flow_is_no_blow_up(run):
    settings = {"system.kT": 0, "pair.a": 0, "flow.shear-rate": 0.5, "run.time": 20}
    assert run(SMALL, settings)["finished"]


def test_a_step_that_is_too_long_still_is_one(make_case):
    settings = {"system.kT": 0, "bond.k": 2000, "run.dt": 0.1, "run.time": 100}
    assert "blew up" in make_case(MELT).refusal(settings, status=1)


def test_pnhl_is_refused_with_the_reason(make_case):
    assert "system.kT" in make_case(SMALL).refusal({"system.kT": 0, "run.integrator": "pnhl"})
