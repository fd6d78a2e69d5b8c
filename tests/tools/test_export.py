"""Every export is read back by the programs that it is meant for."""

import json
from types import SimpleNamespace

import gsd.hoomd
import h5py
import numpy as np
import pytest

from lammps_runs import report, reported, run_lammps
from synthetic import chain_links, ideal_chains, spoil_images, write_trajectory

BOX = (5, 6, 7)
BOND_TYPES = [
    {"name": "soft", "style": "harmonic", "k": 4.0, "r0": 0.3, "r_max": 0.0},
    {"name": "finite", "style": "fene", "k": 10.0, "r0": 0.0, "r_max": 2.5},
]
ANGLE_TYPES = [
    {"name": "straight", "style": "cosine", "k": 20.0, "theta0": np.pi},
    {"name": "bent", "style": "harmonic", "k": 6.0, "theta0": 2.0},
]


@pytest.fixture(params=[0, 13.3], ids=["at rest", "sheared"])
def melt(request, tmp_path):
    rng = np.random.default_rng(1)
    melt = SimpleNamespace(
        folder=tmp_path / "a run",
        whole=ideal_chains(rng, 3, 20, 5, 0.7, BOX),
        velocity=rng.normal(size=(3, 100, 3)),
        species=np.arange(100) % 2,
        label=np.arange(100) * 3 + 7,
        molecule=np.arange(100) // 5 + 1,
        bonds=chain_links(20, 5),
        angles=chain_links(20, 5, beads=3),
        edges=np.array([[5, 0, 0], [0, 6, 0], [request.param and -1.7, 0, 7]]),
    )
    write_trajectory(
        melt.folder,
        melt.whole,
        BOX,
        tilt=request.param,
        flow={"periodic_poiseuille": 0, "shear_rate": request.param / 100},
        pairs=[{"a": a, "gamma": 4.5, "cutoff": 1.0} for a in (25.0, 40.0, 40.0, 30.0)],
        masses=[1.0, 2.5],
        exclude=1,
        bond_types=BOND_TYPES,
        angle_types=ANGLE_TYPES,
        extra={"label": melt.label, "molecule": melt.molecule},
        **{name: getattr(melt, name) for name in ("velocity", "species", "bonds", "angles")},
    )
    return melt


def assert_same_sites(found, expected, edges):
    cells = (found - expected) @ np.linalg.inv(edges)
    assert cells == pytest.approx(np.rint(cells), abs=1e-5)


def test_gsd_reads_its_export(melt, tools):
    tools("export", melt.folder)
    with gsd.hoomd.open(melt.folder / "trajectory.gsd") as file:
        frames = list(file)
    assert [frame.configuration.step for frame in frames] == [0, 20, 40]
    for frame, whole, velocity in zip(frames, melt.whole, melt.velocity, strict=True):
        particles = frame.particles
        assert frame.configuration.box == pytest.approx([*BOX, 0, melt.edges[2, 0] / 7, 0])
        assert np.abs(particles.position @ np.linalg.inv(melt.edges)).max() <= 0.5
        unwrapped = particles.position + (particles.image + 0.5) @ melt.edges
        assert unwrapped == pytest.approx(whole, abs=1e-5)
        assert particles.velocity == pytest.approx(velocity)
        assert particles.mass == pytest.approx(1 + 1.5 * melt.species)
        assert (particles.types, frame.bonds.types) == (["A", "B"], ["soft", "finite"])
        assert np.array_equal(frame.bonds.group, melt.bonds)
        assert np.array_equal(frame.angles.group, melt.angles)


@pytest.mark.parametrize("suffix", ["gsd", "lammpstrj", "xyz", "data"])
def test_ovito_reads_each_export(melt, tools, suffix):
    ovito_io = pytest.importorskip("ovito.io", exc_type=ImportError)
    path = melt.folder / f"out.{suffix}"
    tools("export", melt.folder, "-o", path)
    pipeline = ovito_io.import_file(path)
    assert pipeline.num_frames == (1 if suffix == "data" else 3)
    data = pipeline.compute(pipeline.num_frames - 1)
    particles, origin = data.particles, data.cell[:, 3]
    assert pytest.approx(melt.edges, abs=1e-6) == data.cell[:, :3].T
    assert_same_sites(particles.positions[...] - origin, melt.whole[-1], melt.edges)
    assert particles.velocities[...] == pytest.approx(melt.velocity[-1])
    types = particles.particle_types
    assert np.array_equal(types[...] - types[0], melt.species)
    if suffix != "lammpstrj":
        assert [kind.name for kind in types.types] == ["A", "B"]
    if suffix != "gsd":
        assert np.array_equal(particles.identifiers, melt.label)
    if suffix in ("gsd", "data"):
        assert np.array_equal(particles.bonds.topology, melt.bonds)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("topology", ["topology", "data"])
def test_mdanalysis_reads_a_topology_with_a_dump(melt, tools, topology):
    mda = pytest.importorskip("MDAnalysis")
    path = melt.folder / {"topology": "topology.gsd", "data": "configuration.data"}[topology]
    tools("export", melt.folder, "--format", topology)
    tools("export", melt.folder, "-o", melt.folder / "out.lammpsdump")
    universe = mda.Universe(path, melt.folder / "out.lammpsdump")
    assert np.array_equal(universe.bonds.indices, melt.bonds)
    assert (len(universe.angles), len(universe.atoms.fragments)) == (60, 20)
    assert universe.atoms.masses == pytest.approx(1 + 1.5 * melt.species)
    for step, whole in zip(universe.trajectory, melt.whole, strict=True):
        assert step.triclinic_dimensions == pytest.approx(melt.edges, abs=1e-5)
        assert_same_sites(step.positions, whole, melt.edges)


def plain_energies(melt):
    r = melt.whole[-1]
    length = np.linalg.norm(r[melt.bonds[:, 0]] - r[melt.bonds[:, 1]], axis=1)
    bond = np.sum(2 * (length[::2] - 0.3) ** 2)
    bond -= np.sum(5 * 2.5**2 * np.log(1 - (length[1::2] / 2.5) ** 2))
    a, b = (r[melt.angles[:, end]] - r[melt.angles[:, 1]] for end in (0, 2))
    theta = np.arctan2(np.linalg.norm(np.cross(a, b), axis=1), (a * b).sum(axis=1))
    angle = np.sum(20 * (1 + np.cos(theta[::2]))) + np.sum(3 * (theta[1::2] - 2) ** 2)
    cells = (r[:, None] - r) @ np.linalg.inv(melt.edges)
    overlap = (1 - np.linalg.norm((cells - np.rint(cells)) @ melt.edges, axis=2)).clip(min=0)
    overlap[tuple(melt.bonds.T)] = 0
    repulsion = np.array([[25, 40], [40, 30]])[melt.species][:, melt.species]
    return np.triu(repulsion / 2 * overlap**2, 1).sum(), bond, angle


def test_lammps_gets_the_energies_of_the_model_from_the_data_file(melt, tools):
    spoil_images(np.random.default_rng(2), melt.folder)
    tools("export", melt.folder, "--format", "data")
    output = run_lammps(melt.folder / "configuration.data", *report("evdwl", "ebond", "eangle"))
    assert reported(output)[0] == pytest.approx(plain_energies(melt), rel=1e-5)


def test_frames_can_be_chosen(melt, tools):
    for options, steps in [
        (["--every", 2], [0, 40]),
        (["--frame", 1], [20]),
        (["--frame", -1], [40]),
        (["--start", 1], [20, 40]),
    ]:
        tools("export", melt.folder, "--force", *options)
        with gsd.hoomd.open(melt.folder / "trajectory.gsd") as file:
            assert [frame.configuration.step for frame in file] == steps
    assert "frames 0 to 2" in tools("export", melt.folder, "-f", "xyz", "--frame", 3, status=2).err


def test_nothing_is_overwritten(melt, tools):
    mine, own = melt.folder / "mine.xyz", melt.folder / "trajectory.h5md"
    mine.write_text("precious")
    before = own.read_bytes()
    assert "--force" in tools("export", melt.folder, "-o", mine, status=2).err
    assert (
        "own files" in tools("export", melt.folder, "-o", own, "-f", "xyz", "--force", status=2).err
    )
    assert (mine.read_text(), own.read_bytes()) == ("precious", before)


def test_the_type_numbers_of_a_data_file_are_kept(melt, tools):
    with h5py.File(melt.folder / "trajectory.h5md", "r+") as file:
        model = json.loads(file["parameters/model"][()])
        for table, names in (("species", "25"), ("bond_types", "34"), ("angle_types", "21")):
            for entry, name in zip(model[table], names, strict=True):
                entry["name"] = name
        del file["parameters/model"]
        file["parameters/model"] = np.bytes_(json.dumps(model))
    tools("export", melt.folder, "--format", "dump", "--frame", -1)
    dumped = np.loadtxt(melt.folder / "trajectory.lammpstrj", skiprows=9)
    assert np.array_equal(dumped[:, 2], 2 + 3 * melt.species)

    tools("export", melt.folder, "--format", "data")
    path = melt.folder / "configuration.data"
    assert "4 bond types" in path.read_text()
    more = ["group fifth type 5", *report("evdwl", "ebond", "eangle", "mass(fifth)")]
    expected = [*plain_energies(melt), 50 * 2.5]
    assert reported(run_lammps(path, *more))[0] == pytest.approx(expected, rel=1e-5)
