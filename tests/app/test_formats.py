"""The files as docs/formats.md specifies them, read and written by other programs."""

import json
import shutil
import zlib
from pathlib import Path

import h5py
import MDAnalysis
import numpy as np
import pytest

from run_files import (
    FRAMES,
    MELT,
    SMALL,
    assert_same_results,
    checkpoint_record,
    read_outputs,
    read_results,
)

FORMAT_1 = Path(__file__).parent / "format1"
PERIOD = 2**36


def particle_hashes(particles, words):
    def scramble(x):
        x = (x + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        return x ^ (x >> np.uint64(32))

    hashes = scramble(np.zeros(len(particles), np.uint64))
    for column in np.frombuffer(particles.tobytes(), np.uint64).reshape(-1, 9).T[:words]:
        hashes = scramble(hashes ^ column)
    return int(scramble(hashes).sum())


def read_particles(folder):
    with h5py.File(folder / "checkpoint.h5") as file:
        return np.sort(file["state/particles"][()], order="id")


def unwrapped(outputs):
    position, image, edges = (
        outputs[f"{FRAMES}/{name}/value"] for name in ("position", "image", "box/edges")
    )
    return position + image @ edges


def test_the_trajectory_is_h5md(make_case):
    case = make_case(MELT)
    summary = case.run({"output.compression": 4}, ranks=2)
    particles = read_particles(case.dir)
    assert summary["state_hash"] == f"{particle_hashes(particles, 7):016x}"
    with h5py.File(case.dir / "trajectory.h5md") as file:
        assert (file.attrs["dissipa_format"], file.attrs["dissipa_kind"]) == (1, b"trajectory")
        assert list(file["h5md"].attrs["version"]) == [1, 1]
        assert file["h5md/creator"].attrs["name"] == b"dissipa"
        assert file["h5md/author"].attrs["name"].dtype.kind == "S"
        group = file["particles/trajectory"]
        assert list(group["box"].attrs["boundary"]) == [b"periodic"] * 3
        for element in ("image", "velocity", "box/edges"):
            assert group[element]["step"] == group["position/step"]  # the same object
            assert group[element]["time"] == group["position/time"]
        assert group["position/value"].compression == "gzip"
        np.testing.assert_array_equal(group["species"], particles["species"])
        species = json.loads(file["parameters/model"][()])["species"]
        mass = np.array([entry["mass"] for entry in species])[particles["species"]]
        np.testing.assert_array_equal(group["mass"], mass)
        unit = checkpoint_record(case.dir / "checkpoint.h5")["global"]["momentum_unit"]
        velocity = particles["momentum"] * unit / mass[:, None]
        np.testing.assert_allclose(group["velocity/value"][-1], velocity, rtol=1e-6)
        bonds, molecule = file["connectivity/bonds"][()], group["molecule"][()]
        assert bonds.shape == (160, 2)
        assert file["connectivity/angles"].shape == (120, 3)
        np.testing.assert_array_equal(molecule[bonds[:, 0]], molecule[bonds[:, 1]])
    exact = particles["position"] / PERIOD * [5, 5, 6]
    np.testing.assert_allclose(unwrapped(read_outputs(case.dir))[-1], exact, atol=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("shear_rate", [0, 0.2])
def test_mdanalysis_gets_the_box_the_times_and_whole_molecules(make_case, shear_rate):
    case = make_case(MELT)
    case.run({"run.time": 20, "flow.shear-rate": shear_rate})
    outputs = read_outputs(case.dir)
    image, bonds = outputs[f"{FRAMES}/image/value"], outputs["trajectory.h5md/connectivity/bonds"]
    assert (image[-1] != 0).any(axis=0).all()
    universe = MDAnalysis.Universe.empty(350)
    universe.load_new(str(case.dir / "trajectory.h5md"), convert_units=False)
    assert len(universe.trajectory) == 101
    for frame in universe.trajectory:
        assert frame.time == pytest.approx(0.2 * frame.frame)
        edges = frame.triclinic_dimensions
        np.testing.assert_allclose(np.diag(edges), [5, 5, 6], atol=1e-4)
        slide = (edges[2, 0] - shear_rate * 6 * frame.time) / 5
        assert slide == pytest.approx(round(slide), abs=1e-4)
        assert ((frame.positions >= 0) & (frame.positions < [5, 5, 6])).all()
        beads = frame.positions + image[frame.frame] @ edges
        assert np.linalg.norm(beads[bonds[:, 0]] - beads[bonds[:, 1]], axis=1).max() < 2.5


def place(case, step, crossings):
    """Rewrites the checkpoint as if the run had come that far."""
    with h5py.File(case.dir / "checkpoint.h5", "r+") as file:
        particles = file["state/particles"][()]
        particles["position"] += np.array(crossings) * PERIOD
        file["state/particles"][...] = particles
        record = json.loads(file["state/record"][()])
        record["global"]["step"] = step
        record["checksums"]["/state/particles"] = particle_hashes(particles, 9)
        text = json.dumps(record).encode()
        del file["state/record"]
        file["state/record"] = np.bytes_(text)
        file.attrs["record_checksum"] = zlib.crc32(text)


def test_a_run_goes_on_from_step_five_billion(make_case):
    far, crossings = 5 * 10**9, [10**5, -(10**5), 10**5]

    def continued(step, crossings, stages):
        case = make_case(SMALL)
        case.run({"run.time": 9.9})
        place(case, step, crossings)
        for steps, ranks in stages:
            summary = case.run({"run.time": (step + steps - 2) / 20}, ranks)
        assert summary["step"] == step + 400
        return case.dir

    folder = continued(far, crossings, [(400, 1)])
    assert_same_results(continued(far, crossings, [(133, 2), (400, 1)]), read_results(folder))
    outputs, at_home = read_outputs(folder), read_outputs(continued(far, 0, [(400, 1)]))
    np.testing.assert_array_equal(outputs[f"{FRAMES}/image/step"][50:], far + np.arange(2, 400, 4))
    for name in outputs:
        if name == f"{FRAMES}/image/value":
            assert (outputs[name][50:] - at_home[name][50:] == crossings).all()
        else:
            np.testing.assert_array_equal(outputs[name], at_home[name], err_msg=name)

    # T_k is 0.97 at this time step; one sample of 150 particles varies by 0.07.
    temperature = "observables.h5/observables/kinetic_temperature/value"
    assert outputs[temperature][100:].mean() == pytest.approx(0.97, abs=0.07)
    wrapped_step = read_outputs(continued(far - 2**32, crossings, [(400, 1)]))
    assert wrapped_step[temperature][-1] != outputs[temperature][-1]


def test_a_checkpoint_from_the_future_is_refused(make_case):
    case = make_case(SMALL)
    case.run()
    with h5py.File(case.dir / "checkpoint.h5", "r+") as file:
        file.attrs["dissipa_format"] = 3
    assert "has format 3" in case.refusal({"run.time": 2})


def test_a_run_of_format_1_is_extended(make_case):
    case = make_case((FORMAT_1 / "input.ini").read_text())
    shutil.copytree(FORMAT_1, case.dir)
    before = read_outputs(case.dir)
    assert case.run()["state_hash"] == f"{particle_hashes(read_particles(FORMAT_1), 7):016x}"
    assert case.run({"run.time": 0.8}, ranks=2)["samples"] == 9
    after = read_outputs(case.dir)
    assert list(after[f"{FRAMES}/position/step"]) == [0, 10, 20, 30, 40]
    for name, values in before.items():
        if values.ndim > 0:
            np.testing.assert_array_equal(after[name][: len(values)], values, err_msg=name)
    assert np.abs(np.diff(unwrapped(after), axis=0)).max() < 2
