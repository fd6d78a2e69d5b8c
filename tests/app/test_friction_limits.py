"""The friction warning, against the temperature that runs show on both sides of it."""

import re

import numpy as np
import pytest

from launch import ROOT
from run_files import FRAMES, read_outputs

FLUID = """
[system]
box = 5 5 5
density = 3
[pair]
a = 25
gamma = 4.5
[run]
dt = 0.02
equilibrate = 4
time = 24
[output]
observables-every = 0.1
"""
DENSE = {"system.box": "3.6 3.6 3.6", "system.density": 8, "pair.a": 10}
LIGHT = {"species.A.count": 335, "species.B.count": 40, "species.B.mass": 0.25}


def warnings_of(case, overrides):
    return case.execute(overrides, command="check", status=0).stderr


def rate_and_limit(case, overrides):
    """For gamma = 1, from the warning that a huge one draws."""
    warning = warnings_of(case, overrides | {"pair.gamma": 1e4})
    product, limit = re.search(r"times dt is (\S+), and \S+ is good to (\S+)\. ", warning).groups()
    return float(product) / 1e4 / 0.02, float(limit)


@pytest.mark.parametrize(
    ("overrides", "warns"),
    [
        ({"pair.gamma": 49}, False),
        ({"pair.gamma": 49, "pair.a": 5}, True),
        ({"pair.gamma": 33, "pair.a": 0}, True),
        ({"pair.gamma": 16, "pair.a": 0, "run.dt": 0.04}, True),
        ({"pair.gamma": 49, "pair.a": 0, "run.integrator": "groot-warren"}, False),
        ({"pair.gamma": 49, "pair.a": 5, "run.integrator": "baoab"}, False),
        ({"pair.gamma": 49, "pair.a": 0, "run.integrator": "baoab"}, True),
        ({"pair.gamma": 49, "system.kT": 5}, True),  # as soft as a = 5
        ({"pair.gamma": 400, "pair.a": 0, "run.integrator": "shardlow"}, False),
    ],
)
def test_a_soft_fluid_bears_less_friction(make_case, overrides, warns):
    assert ("pair.gamma" in warnings_of(make_case(FLUID), overrides)) == warns


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("scheme", "fluid", "beyond"),
    [
        ("dpd-de", {"pair.a": 0}, 1.6),
        ("dpd-de", {"pair.a": 5}, 1.5),
        ("aboba", {"pair.a": 0}, 1.6),
        ("groot-warren", {"pair.a": 0}, 1.6),
        ("dpd-vv", DENSE, 1.6),
        slow("dpd-de", {}, 1.5),
        slow("dpd-de", DENSE, 1.5),
        slow("dpd-de", LIGHT | {"pair.a": 0}, 2.5),
        slow("aboba", DENSE, 1.6),
        slow("groot-warren", DENSE, 1.6),
        slow("groot-warren", {"pair.a": 0, "run.lambda": 0.3}, 2.5),
    ],
)
def test_both_sides_of_the_limit(make_case, scheme, fluid, beyond):
    settings = fluid | {"run.integrator": scheme}
    rate, limit = rate_and_limit(make_case(FLUID), settings)
    gamma = limit / rate / 0.02

    case = make_case(FLUID)
    result = case.execute(settings | {"pair.gamma": 0.99 * gamma}, status=0)
    assert "pair.gamma" not in result.stderr
    # The bias is up to 7%, and the mean of these samples has an error of 0.5%.
    assert case.summary()["observables"]["kinetic_temperature"]["mean"] == pytest.approx(
        1, abs=0.08
    )

    case = make_case(FLUID)
    assert "warning: pair.gamma" in case.execute(settings | {"pair.gamma": beyond * gamma}).stderr
    summary = case.summary()
    assert (
        "blew_up" in summary
        or abs(summary["observables"]["kinetic_temperature"]["mean"] - 1) > 0.08
    )


@pytest.mark.parametrize(
    ("fluid", "good", "bad"), [({"pair.a": 0}, 36, 70), slow({}, 62, 150), slow(DENSE, 33, 80)]
)
def test_both_sides_of_the_limit_of_a_softened_friction(make_case, fluid, good, bad):
    """The rate is not proportional to gamma here."""
    settings = fluid | {"run.integrator": "baoab"}
    case = make_case(FLUID)
    assert case.execute(settings | {"pair.gamma": good}, status=0).stderr == ""
    assert "pair.gamma" in warnings_of(case, settings | {"pair.gamma": 1.05 * good})
    assert case.summary()["observables"]["half_step_temperature"]["mean"] == pytest.approx(
        1, abs=0.05
    )

    case = make_case(FLUID)
    assert "warning: pair.gamma" in case.execute(settings | {"pair.gamma": bad}).stderr
    summary = case.summary()
    assert "blew_up" in summary or summary["observables"]["half_step_temperature"]["mean"] > 1.08


def largest_eigenvalue(positions, length):
    """Of the friction matrix for gamma = m = 1, by power iteration."""
    apart = positions[:, None] - positions[None]
    apart -= length * np.round(apart / length)
    distance = np.linalg.norm(apart, axis=2)
    i, j = np.nonzero((distance < 1) & (distance > 0))
    weighted = apart[i, j] * (1 / distance[i, j] - 1)[:, None]
    v = np.random.default_rng(1).normal(size=positions.shape)
    for _ in range(60):
        v /= np.linalg.norm(v)
        drag = weighted * (weighted * (v[i] - v[j])).sum(axis=1)[:, None]
        v = np.stack([np.bincount(i, drag[:, k], len(v)) for k in range(3)], axis=1)
    return np.linalg.norm(v)


@pytest.mark.parametrize("a", [0, 5, 25])
def test_the_rate_bounds_the_eigenvalues_of_real_configurations(make_case, a):
    case = make_case(FLUID)
    settings = {"pair.a": a, "run.time": 10, "output.trajectory-every": 0.5}
    case.run(settings)
    frames = read_outputs(case.dir)[f"{FRAMES}/position/value"]
    found = [largest_eigenvalue(frame.astype(float), 5) for frame in frames]
    bound = 2 * rate_and_limit(make_case(FLUID), settings)[0]
    # For DPD-DE it is up to 1.44 times the mean, which 21 frames give to 2.5%.
    assert np.mean(found) + 2 * np.std(found) < bound < 1.44 * 1.1 * np.mean(found)


@pytest.mark.parametrize("path", sorted(ROOT.glob("inputs/*.ini")), ids=lambda path: path.name)
def test_no_shipped_input_draws_a_warning(make_case, path):
    assert make_case("").call(["check", path]).stderr == ""
