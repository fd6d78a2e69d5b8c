"""`dissipa tune`. Budgets are in steps."""

import re
from pathlib import Path

import pytest

INPUTS = Path(__file__).parents[2] / "inputs"
PAPER = (INPUTS / "paper.ini").read_text()
MELT = (INPUTS / "stiff-melt.ini").read_text()
# Metropolis Monte Carlo of the paper's fluid; the pressure has a kinetic part of (N - 1) kT / V.
EXACT = {"potential_energy": 6.9269, "pressure": 38.314 + 499 / 125}
LITTLE = ["--system.box=4 4 4", "--system.particles=192"]


def tune(case, *options, ranks=1):
    return case.execute(list(options), ranks, "tune", status=0, timeout=3000).stdout


def advice(printed):
    """The closing input lines, as overrides."""
    lines = printed.split("\n[run]\n")[1].splitlines()
    return {f"run.{key}": value for key, value in (line.split(" = ") for line in lines)}


def biases(printed):
    """The part that does not depend on the machine's speed."""
    return printed.split("Bias in per cent")[1].split("ms a step")[0]


def fitted(printed, symbol):
    return map(float, re.search(rf"\b{symbol} = (\S+) \+- ([\d.e-]+)", printed).groups())


def assert_within(summary, limits, tolerance):
    """Fails where the run shows, by three errors, a bias beyond the tolerance."""
    for name, limit in limits.items():
        value = summary["observables"][name]
        assert value["error"] < tolerance * limit / 4, name
        assert abs(value["mean"] - limit) < tolerance * limit + 3 * value["error"], name


def test_the_advice_meets_the_tolerance_and_the_limits_are_monte_carlos(make_case):
    case = make_case(PAPER)
    printed = tune(case, "--tolerance=5%", "--steps", "30000", "--schemes=dpd-de,dpd-vv")
    assert list(case.folder.iterdir()) == [case.input]
    for symbol, exact in (("E", EXACT["potential_energy"]), ("P", 38.314 + 4)):
        value, error = fitted(printed, symbol)
        assert abs(value - exact) < 4 * error < 0.01 * exact

    # T_conf is 5% high at dt = 0.063 for DPD-DE, and at 0.036 for DPD-VV.
    chosen = advice(printed)
    assert chosen["run.integrator"] == "dpd-de"
    assert 0.04 <= float(chosen["run.dt"]) <= 0.063
    summary = case.run(chosen | {"run.time": 200, "output.observables-every": 0.3})
    assert_within(summary, EXACT | {"configurational_temperature": 1}, 0.05)


def test_dynamics_measures_diffusion_and_leaves_out_other_dynamics(make_case):
    printed = tune(make_case(PAPER), "--goal=dynamics", "--tolerance=0.1", "--steps=12000")
    assert "gjf is left out" in printed
    assert "pnhl is left out" in printed
    assert not re.search("gjf|pnhl", biases(printed))
    # The long-time value is 0.265; the hydrodynamic tail adds a few per cent after one interval.
    value, error = fitted(printed, "D")
    assert abs(value - 0.265) < 0.05 * 0.265 + 4 * error < 0.06


@pytest.mark.parametrize("flow", [[], ["--flow.shear-rate=0.2"]])
def test_the_trials_are_the_same_on_any_ranks(make_case, flow):
    options = [*LITTLE, *flow, "--goal=dynamics", "--schemes=aboba", "--tolerance=20%"]
    case = make_case(PAPER)
    one, three = (biases(tune(case, *options, "--steps=5000", ranks=n)) for n in (1, 3))
    assert "Fitted" in one
    assert one == three


def test_steps_that_blow_up_bound_the_advice(make_case):
    printed = tune(
        make_case(MELT), "--goal=energy", "--tolerance=50%", "--schemes=gjf", "--steps=30000"
    )
    assert "blew up" in printed
    # A lone bond of k = 400 is unstable from dt = 2 / sqrt(2 k).
    assert 0.02 < float(advice(printed)["run.dt"]) < 0.0707


def test_sub_steps_are_chosen_for_stiff_bonds_and_kept_clear_of_the_resonance(make_case):
    case = make_case(MELT)
    options = ["--goal=energy", "--tolerance=10%", "--schemes=baoab", "--steps=40000"]
    printed = tune(case, *options, "--run.bond-substeps=unset")
    # The energy alone is within 10% at the resonance, 0.079, too.
    assert re.search(r"^baoab/3 +\S+ +0\.0[67]\d* +0\.07125 ", printed, re.MULTILINE)
    assert re.search(r"^baoab +0\.0\d+ ", biases(printed), re.MULTILINE)
    # Which is the faster depends on the clock.
    chosen = advice(printed)
    assert chosen["run.bond-substeps"] == ("3" if float(chosen["run.dt"]) > 0.055 else "1")


def test_the_temperature_is_that_of_the_half_step(make_case):
    options = ["--goal=kinetic-temperature", "--tolerance=3%", "--schemes=baoab", "--steps=20000"]
    printed = tune(make_case(PAPER), *options)
    assert "at the half step for baoab" in printed
    assert "bond-substeps" not in printed
    # At the whole step it is 3% low from dt = 0.05.
    assert 0.07 <= float(advice(printed)["run.dt"]) <= 0.1


@pytest.mark.parametrize("budget", ["--steps=10", "--steps=2500", "--budget=0.001s"])
def test_a_short_budget_gives_no_advice(make_case, budget):
    printed = tune(make_case(PAPER), budget, "--tolerance=0.1%")
    assert "too short to decide" in printed
    assert "[run]" not in printed
    assert "nan" not in printed.split()


def test_an_ideal_gas_is_tuned_without_a_configurational_temperature(make_case):
    options = [*LITTLE, "--pair.a=0", "--schemes=shardlow", "--tolerance=10%", "--steps=8000"]
    printed = tune(make_case(PAPER), *options)
    assert "T_conf" not in printed
    value, error = fitted(printed, "P")
    assert abs(value - 3) < 4 * error < 0.3


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--tolerance=2"], "--tolerance"),
        (["--tolerance=nan"], "--tolerance"),
        (["--tolerance="], "--tolerance"),
        (["--tolerence=0.1"], "--tolerance"),
        (["--goal=speed"], "structure"),
        (["--budget=60"], "unit"),
        (["--steps=0"], "--steps"),
        (["--steps=5", "--steps=6"], "twice"),
        (["--steps=5", "--budget=1s"], "give one"),
        (["--schemes=verlet"], "dpd-vv"),
        (["--schemes=gjf,aboba", "--goal=dynamics"], "momentum"),
        (["--pair.gamma=0"], "thermostat"),
        (["--system.kT=0"], "system.kT"),
        (["--run.dt=-1"], "run.dt"),
    ],
)
def test_bad_options_are_refused(make_case, options, named):
    assert named in make_case(PAPER).refusal(options, command="tune")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "overrides"),
    [(PAPER, {}), (PAPER, {"pair.gamma": 40.5}), (MELT, {})],
    ids=["paper", "friction", "melt"],
)
def test_a_long_run_at_the_advice_is_within_one_per_cent(make_case, run, text, overrides):
    options = [f"--{key}={value}" for key, value in overrides.items()]
    chosen = advice(tune(make_case(text), *options, "--steps=1e6"))
    limits = EXACT
    if text is MELT:
        fine = run(MELT, {"run.integrator": "dpd-de", "run.dt": 0.004, "run.time": 1000})[
            "observables"
        ]
        limits = {name: fine[name]["mean"] for name in EXACT}
    summary = run(text, overrides | chosen | {"run.time": 6000})
    assert_within(summary, limits | {"configurational_temperature": 1}, 0.01)
