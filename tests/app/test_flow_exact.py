"""Shear, walls and the stress, against what must hold up to rounding."""

from fractions import Fraction

import numpy as np
import pytest

from flow_checks import FREE, PAIRWISE, read_frames, read_series, read_state, start_from
from run_files import MELT, assert_same_results, read_results

COMPONENTS = {"xx": (0, 0), "yy": (1, 1), "zz": (2, 2), "xy": (0, 1), "xz": (0, 2), "yz": (1, 2)}


def blob(count, centre, width, seed=1):
    """Positions about a centre, and velocities without total momentum."""
    random = np.random.default_rng(seed)
    velocities = random.normal(size=(count, 3))
    velocities -= np.average(velocities, axis=0, weights=np.arange(count) % 2 + 1)
    return centre + random.uniform(-width / 2, width / 2, (count, 3)), velocities


@pytest.mark.parametrize("walls", [False, True])
@pytest.mark.parametrize("integrator", PAIRWISE)
def test_stress_is_the_change_of_the_first_moment_of_momentum(make_case, integrator, walls):
    """d/dt sum p_a r_b = -stress_ab V for a lone drop, or one on the wall at z = 0."""
    box, dt = np.array([4.0, 4, 16] if walls else [16.0, 16, 16]), 0.02
    case = start_from(make_case, box, *blob(30, [8, 8, 1 if walls else 8], 1.9), chain=True)
    keys = {"run.integrator": integrator, "output.observables-every": dt, "output.profile-bins": 2}
    if walls:
        keys |= {"walls.axis": "z", "walls.lower-velocity": 1.5}
    if integrator == "baoab":
        keys |= {"system.kT": 0}  # its stress leaves out the pairs' noise, whose mean is zero

    def moment_after(time):
        """Schemes that split a force between two steps balance at the end of both halves."""
        last = case.run(keys | {"run.time": time})["observables"]
        r, p, carried = read_state(case.dir, box)
        moment = (p + carried).T @ r
        if integrator in ("dpd-de", "shardlow", "baoab"):
            masses = np.arange(len(p))[:, None] % 2 + 1
            kinetic = thermal_flux(r, p, masses, box) if walls else (p / masses).T @ p
            for name, at in COMPONENTS.items():
                moment[at] += dt / 2 * (last[f"pressure_{name}"]["last"] * box.prod() - kinetic[at])
        return moment

    before = moment_after(dt)
    change = moment_after(26 * dt) - before
    for name in ("xz", "yz", "zz") if walls else COMPONENTS:
        flux = -read_series(case.dir, f"stress_{name}")[2:] * box.prod() * dt
        assert np.abs(flux).sum() > 2
        assert flux.sum() == pytest.approx(change[COMPONENTS[name]], abs=2e-3), name


def thermal_flux(r, p, masses, box):
    """The kinetic part of a driven fluid's pressure tensor, with all beads in the lower slab."""
    assert (r[:, 2] < box[2] / 2).all()
    total = p.sum(axis=0)
    return ((p / masses).T @ p - np.outer(total, total) / masses.sum()) * len(p) / (len(p) - 1)


@pytest.mark.parametrize("integrator", PAIRWISE)
def test_a_molecule_does_not_notice_the_sliding_boundary(make_case, integrator):
    """Unwrapped, it moves as in a box at rest. This takes in every term across the boundary."""
    box, rate = [12, 12, 12], 0.3
    # The order of Shardlow's sweep follows the cells, so only a single pair can be compared.
    count, width, height = (2, 0.5, 11.7) if integrator == "shardlow" else (20, 1.6, 11)
    positions, velocities = blob(count, [11.5, 6, height], width)
    velocities[:, 2] += 12.3 - height
    keys = {"run.integrator": integrator, "pair.gamma": 12}
    sheared = start_from(make_case, box, positions, velocities, chain=True)
    sheared.run(keys | {"flow.shear-rate": rate})
    velocities[:, 0] += rate * (positions[:, 2] - 6)
    plain = start_from(make_case, box, positions, velocities, chain=True)
    plain.run(keys)

    found, expected = read_frames(sheared.dir), read_frames(plain.dir)
    assert (np.ptp(found.image[1:, :, 2], axis=1) == 1).any(), "it never lay across the boundary"
    np.testing.assert_allclose(found.unwrapped, expected.unwrapped, atol=1e-3)
    found.velocity[..., 0] += found.image[..., 2] * rate * box[2]
    np.testing.assert_allclose(found.velocity, expected.velocity, atol=1e-2)


@pytest.mark.parametrize("integrator", [name for name in PAIRWISE if name != "shardlow"])
def test_a_uniform_velocity_changes_no_relative_motion(make_case, integrator):
    positions, velocities = blob(192, 2, 4)
    boost = np.array([3, -2, 1.5])
    keys = {"run.integrator": integrator, "run.time": 0.4, "output.profile-bins": 2}
    cases = [start_from(make_case, [4, 4, 4], positions, velocities + u) for u in (0, boost)]
    still, moving = (case.run(keys | {"output.observables-every": 0.2}) for case in cases)
    frames = [read_frames(case.dir) for case in cases]
    carried_along = frames[0].unwrapped + frames[0].time[:, None, None] * boost
    np.testing.assert_allclose(frames[1].unwrapped, carried_along, atol=1e-4)
    for name in ("kinetic_temperature", "pressure_xz", "stress_xx", "stress_xz"):
        expected = still["observables"][name]["last"]
        assert moving["observables"][name]["last"] == pytest.approx(expected, abs=1e-3), name


@pytest.mark.parametrize("dt", [50, pytest.param(0.5, marks=pytest.mark.slow)])
def test_the_offset_is_exact_after_a_million_time_units(make_case, dt):
    # At this rate the image's momentum is a whole number of units, even of so long a step.
    box, rate = [7.3, 5, 6], 7 / 512
    positions, velocities = blob(4, 2.5, 4)
    velocities *= 0.01
    velocities[:, 2] = [4e-5, -3e-5, 1e-5, -1e-5]
    case = start_from(make_case, box, positions, velocities)
    keys = FREE | {"flow.shear-rate": rate, "run.dt": dt}
    keys |= {"output.trajectory-every": 5e4, "output.observables-every": 5e4}
    case.run(keys | {"run.time": 3.3e5})
    case.run(keys | {"run.time": 1e6})

    frames = read_frames(case.dir)
    assert frames.time[-1] == 1e6
    slid = [float(Fraction(rate) * box[2] * int(t) % Fraction(box[0])) for t in frames.time]
    np.testing.assert_allclose((frames.edges[:, 2, 0] - slid + 1) % box[0], 1, atol=1e-9)
    # Free particles fly straight. Each step's move is rounded to single precision.
    assert frames.image[-1, :, 2].min() < 0 < frames.image[-1, :, 2].max()
    straight = frames.position[0] + frames.time[:, None, None] * frames.velocity[0]
    fastest = np.abs(frames.velocity).max()
    np.testing.assert_allclose(frames.unwrapped, straight, atol=3e-7 * fastest * 1e6)


@pytest.mark.parametrize("new_rate", [0.4, -0.2, 0])
def test_a_new_run_takes_over_a_sheared_checkpoint(make_case, new_rate):
    case = make_case(MELT)
    old = case.run({"flow.shear-rate": 0.4})["observables"]
    keys = {"system.start": "out/checkpoint.h5", "output.dir": "next", "run.time": 0.2}
    case.execute(keys | {"flow.shear-rate": new_rate}, status=0)
    before, after = read_frames(case.dir), read_frames(case.folder / "next")

    np.testing.assert_array_equal(after.unwrapped[0], before.unwrapped[-1])
    for name in ("pair_energy", "bond_energy", "angle_energy"):
        assert read_series(case.folder / "next", name)[0] == pytest.approx(old[name]["last"])
    added = after.velocity[0] - before.velocity[-1]
    np.testing.assert_allclose(
        added[:, 0], (new_rate - 0.4) * (after.position[0, :, 2] - 3), atol=1e-5
    )
    assert after.edges[1, 2, 0] == pytest.approx((2.4 + new_rate * 6 * 0.2 + 2.5) % 5 - 2.5)


def test_beads_can_be_frozen_after_shear(make_case):
    case = make_case(MELT)
    case.run({"flow.shear-rate": 0.4})
    keys = {"system.start": "out/checkpoint.h5", "output.dir": "next", "species.W.frozen": "yes"}
    case.execute(keys | {"output.profile-bins": 2}, status=0)
    assert np.abs(read_series(case.folder / "next", "stress_xz")[1:]).max() < 10


def test_a_free_particle_retraces_its_path_in_the_frame_of_the_wall(make_case):
    positions, velocities = [[2, 2, 0.51], [2, 3, 4.3]], np.array([[1, 0.5, -1], [0.3, -1, 2]])
    case = start_from(make_case, [5, 5, 5], positions, velocities)
    case.run(FREE | {"walls.axis": "z", "walls.lower-velocity": -1, "walls.upper-velocity": 0.7})
    hit = np.array([[0.51], [0.35]])
    reflected = 2 * np.array([[-1, 0, 0], [0.7, 0, 0]]) - velocities
    frames = read_frames(case.dir)
    np.testing.assert_allclose(frames.velocity[-1], reflected, atol=1e-5)
    end = positions + hit * velocities + (1 - hit) * reflected
    np.testing.assert_allclose(frames.unwrapped[-1], end, atol=1e-5)


@pytest.mark.parametrize("integrator", [*PAIRWISE, "gjf"])
def test_neither_beads_nor_bonds_pass_the_walls_of_a_slit(make_case, integrator):
    """Loose bonds span more than half of the slit, and strong gravity presses on one wall."""
    case = make_case(MELT)
    keys = {"run.integrator": integrator, "system.box": "8 7 2.2", "walls.axis": "z", "bond.k": 1}
    summary = case.run(keys | {"flow.acceleration": "0 0 -10", "run.time": 2})
    frames = read_frames(case.dir)
    assert not frames.image[..., 2].any()
    bonds = np.diff(frames.position[-1, :200].reshape(40, 5, 3), axis=1)
    assert np.abs(bonds[..., 2]).max() > 1.1
    bonds[..., :2] -= np.round(bonds[..., :2] / [8, 7]) * [8, 7]
    energy = ((np.linalg.norm(bonds, axis=2) - 0.5) ** 2).sum() / 2 / 350
    assert summary["observables"]["bond_energy"]["last"] == pytest.approx(energy, rel=1e-4)


def test_body_forces_accelerate_each_species_as_asked(make_case):
    case = start_from(make_case, [6, 6, 6], [[1, 1, 1], [1, 1, 1], [1, 1, 4]], np.zeros((3, 3)))
    keys = {"flow.acceleration": "0 0.25 0", "species.2.acceleration": "1e-4 -1 0"}
    case.run(FREE | keys | {"flow.periodic-poiseuille": 0.05})
    expected = [[0.05, 0.25, 0], [0.0501, -0.75, 0], [-0.05, 0.25, 0]]
    np.testing.assert_allclose(read_frames(case.dir).velocity[-1], expected, atol=1e-6)


FLOWS = {
    "shear": {"flow.shear-rate": 0.7},
    "channel": {"walls.axis": "z", "walls.upper-velocity": 1, "flow.acceleration": "0.1 0 0"},
}
OTHER_SCHEMES = [pytest.param(name, marks=pytest.mark.slow) for name in PAIRWISE[1:]]


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("integrator", ["dpd-de", *OTHER_SCHEMES])
def test_same_bits_on_1_2_and_8_ranks_and_across_restarts(make_case, integrator, flow):
    keys = FLOWS[flow] | {"run.integrator": integrator, "run.time": 1.4}
    whole, split, resumed = make_case(MELT), make_case(MELT), make_case(MELT)
    whole.run(keys)
    expected = read_results(whole.dir)
    split.run(keys | {"run.ranks": "2 2 2"}, ranks=8)
    assert_same_results(split.dir, expected)
    resumed.run(keys | {"run.time": 0.66}, ranks=2)
    resumed.run(keys)
    assert_same_results(resumed.dir, expected)
