"""LAMMPS goes on from the real program's exports, with nothing but the printed commands."""

import re
import shutil

import numpy as np
import pytest

from lammps_runs import report, reported, run_lammps
from test_with_dissipa import PROGRAM, ROOT, run_dissipa, run_melt

pytestmark = pytest.mark.skipif(not PROGRAM.is_file(), reason=f"{PROGRAM} is not built")

STORED = ROOT / "tests/app"
ENERGIES = ("evdwl", "ebond", "eangle", "ke")
SHORT = {"run.equilibrate": 0, "run.time": 1}

# Beads that feel no pair force, so that each moves as the drive alone says.
GAS = """
[system]
box = 4 4 6
[species.light]
count = 30
[species.heavy]
count = 30
mass = 3
[pair]
a = 0
gamma = 0
[run]
dt = 0.01
time = 0
"""


def export(run, tools):
    notes = tools("export", run.path, "--format", "data", "--final").err
    return run.path / "configuration.data", notes


def own_energies(run):
    names = ("pair_energy", "bond_energy", "angle_energy", "kinetic_energy")
    count = run.model.particles
    return [run.summary["observables"].get(name, {"last": 0})["last"] * count for name in names]


def test_long_soft_bonds_are_right_on_one_and_two_ranks_as_the_run_goes_on(tmp_path, tools):
    overrides = {"run.equilibrate": 0, "run.time": 6, "output.trajectory-every": "unset"}
    run = run_dissipa(ROOT / "inputs/lamellae.ini", tmp_path / "run", overrides)
    path, _ = export(run, tools)
    longest = [
        "compute bonds all bond/local dist",
        "compute longest all reduce max c_bonds inputs local",
    ]
    watch = [*longest, "fix longest all vector 1 c_longest"]
    for ranks in (1, 2):
        more = [*report(*ENERGIES), *watch, *report("max(f_longest)", steps=100)]
        energies, (length,) = reported(run_lammps(path, *more, ranks=ranks))
        assert energies == pytest.approx(own_energies(run), rel=1e-5)
        # The default of 1.3 is far too short; a bond to a wrong image would be 5 or more.
        assert 2 < length < float(re.search(r"vel yes cutoff (.*)", path.read_text())[1]) - 0.3


def test_the_cutoff_allows_for_bonds_that_have_yet_to_stretch(tmp_path, tools):
    overrides = {"run.equilibrate": 0, "run.time": 0, "system.kT": 2}
    path, _ = export(run_dissipa(ROOT / "inputs/lamellae.ini", tmp_path / "run", overrides), tools)
    cutoff = float(re.search(r"vel yes cutoff (.*)", path.read_text())[1])
    assert 4 / 2 * (cutoff - 0.3) ** 2 > 30 * 2  # the energy of a bond that long, against kT


@pytest.mark.parametrize(
    "overrides",
    [
        {"pair.exclude": "1-3", "pair.A-B.cutoff": 1.3, "system.kT": 0.5},
        {"pair.exclude": "1-4", "system.kT": 0},
        {"flow.shear-rate": 0.37, "pair.exclude": "1-2"},
        {"walls.axis": "z"},
        {"species.W.frozen": "yes", "species.A.frozen": "yes"},
    ],
    ids=["exclusions", "cold", "sheared", "walls", "frozen"],
)
def test_lammps_finds_the_same_energies(tmp_path, tools, overrides):
    run = run_melt(tmp_path, SHORT | overrides)
    path, notes = export(run, tools)
    found, _ = reported(run_lammps(path, *report(*ENERGIES), *report("step", steps=50)))
    compared = 3 if run.model.shear_rate or run.model.has_walls else 4  # ours leaves out the flow
    assert found[:compared] == pytest.approx(own_energies(run)[:compared], rel=1e-5)
    assert ("walls" in notes) == run.model.has_walls


@pytest.mark.parametrize("ranks", [1, 2])
def test_new_and_mixed_styles_have_the_same_energies(tmp_path, tools, ranks):
    run = run_dissipa(STORED / "format2/input.ini", tmp_path / "run", {})
    (found,) = reported(run_lammps(export(run, tools)[0], *report(*ENERGIES), ranks=ranks))
    assert found == pytest.approx(own_energies(run), rel=1e-5)


def test_the_styles_of_format_1_have_the_same_energies(tmp_path, tools):
    shutil.copytree(STORED / "format1_sheared", tmp_path / "run")
    run = run_dissipa(tmp_path / "run/input.ini", tmp_path / "run", {"run.time": 0.6})
    (found,) = reported(run_lammps(export(run, tools)[0], *report(*ENERGIES[:3])))
    assert found == pytest.approx(own_energies(run)[:3], rel=1e-5)


def lammps_state(path, steps):
    dump = "write_dump all custom state.txt xu yu zu vx vy vz modify sort id format float %.12g"
    run_lammps(path, f"run {steps}", dump)
    return np.hsplit(np.loadtxt(path.with_name("state.txt"), skiprows=9), 2)


@pytest.mark.parametrize(
    "drive",
    [
        {"flow.acceleration": "0.1 0 -0.2", "species.heavy.acceleration": "0 0.3 0"},
        {"flow.periodic-poiseuille": -0.4, "species.heavy.frozen": "yes", "system.kT": 1e-6},
        {"trap.k": 2, "run.integrator": "gjf", "run.friction": 1e-9},
    ],
    ids=["accelerations", "poiseuille and frozen", "trap"],
)
def test_lammps_drives_and_holds_beads_as_dissipa_does(tmp_path, tools, drive):
    (tmp_path / "gas.ini").write_text(GAS)
    path, notes = export(run_dissipa(tmp_path / "gas.ini", tmp_path / "run", drive), tools)
    assert ("thermostat of gjf" in notes) == ("trap.k" in drive)
    position, velocity = lammps_state(path, 100)
    run = run_dissipa(tmp_path / "gas.ini", tmp_path / "run", drive | {"run.time": 1})
    with run.configurations(final=True) as final:
        assert np.abs(final[0].velocity).max() > 0.1
        assert velocity == pytest.approx(final[0].velocity, abs=1e-3)
        assert position == pytest.approx(final[0].unwrapped, abs=1e-3)


def test_lammps_shears_the_box_as_dissipa_does(tmp_path, tools):
    sheared = {"flow.shear-rate": 0.2, "run.equilibrate": 0}
    path, _ = export(run_melt(tmp_path, sheared | {"run.time": 0}), tools)
    ((tilt,),) = reported(run_lammps(path, *report("xz", steps=50)))
    with run_melt(tmp_path, sheared | {"run.time": 1}).configurations(final=True) as final:
        assert tilt == pytest.approx(final[0].edges[2, 0])


@pytest.mark.parametrize("name", ["format1_sheared", "format2"])
def test_a_sheared_or_morse_export_starts_a_run(tmp_path, tools, name):
    shutil.copytree(STORED / name, tmp_path / "run")
    run = run_dissipa(tmp_path / "run/input.ini", tmp_path / "run", {"run.time": 0.6})
    path, _ = export(run, tools)
    (tmp_path / "again.ini").write_text(f"[system]\nstart = {path}\n[run]\ndt = 0.02\ntime = 0\n")
    same = {"flow.shear-rate": 0.3, "pair.exclude": "1-2"} if run.model.shear_rate else {}
    again = run_dissipa(tmp_path / "again.ini", tmp_path / "again", same)
    assert own_energies(again)[:3] == pytest.approx(own_energies(run)[:3], rel=1e-5)
    with run.configurations(True) as first, again.configurations(True) as second:
        # Under shear a bead is stored with the velocity of its image in the box.
        assert second[0].velocity == pytest.approx(first[0].velocity, abs=1e-4)
