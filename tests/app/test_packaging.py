"""What is installed, packaged or cloned works away from the checkout."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from launch import LAUNCHER, OPEN_MPI, PROGRAM, ROOT

pytestmark = pytest.mark.slow

BUILD = PROGRAM.parent


def call(*words, status=0, **options):
    options = {"env": OPEN_MPI | dict(os.environ), "text": True, **options}
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
    assert done.returncode == status, done.stdout
    return done.stdout


def summary_of(program, text, folder, *overrides, launcher=()):
    call(*launcher, program, "run", text, f"--output.dir={folder}", *overrides, cwd=folder.parent)
    return json.loads((folder / "summary.json").read_text())


def assert_runs_the_papers_case(program, inputs, folder):
    found = summary_of(program, inputs / "paper.ini", folder, "--run.time=500")
    energy = found["observables"]["potential_energy"]
    assert energy["mean"] == pytest.approx(6.9365, abs=4.5 * np.hypot(energy["error"], 0.0005))


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    first = tmp_path_factory.mktemp("install") / "first"
    call("cmake", "--install", BUILD, "--prefix", first)
    return first.rename(first.with_name("moved here"))


def test_the_installed_program_passes_the_machine_check(prefix, tmp_path):
    check = [sys.executable, prefix / "bin/dissipa-check-machine", "--particles=2000"]
    output = call(*check, f"--launcher={shlex.join(LAUNCHER)}", cwd=tmp_path)
    assert "all checks passed" in output
    assert not list(tmp_path.iterdir())
    assert (prefix / "share/dissipa/cluster/run.sbatch").is_file()


def build_project(source, prefix):
    build = prefix.parent / f"build-{source.name}"
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_BUILD_TYPE=Release"]
    call("cmake", "-S", source, "-B", build, *options)
    call("cmake", "--build", build)
    return build


def build_example(name, prefix):
    return build_project(prefix / "share/dissipa/examples" / name, prefix)


def test_a_program_steps_a_simulation(prefix):
    program = build_example("simulation", prefix) / "dissipa-dumbbells"
    output = call(program)
    assert call(*LAUNCHER, "-n", "3", program) == output
    time, temperature, bond_energy = np.loadtxt(output.splitlines()).T
    assert time[-1] == 70
    # Equipartition. Samples are independent, with 4,500 and 2,250 quadratic terms in each.
    assert temperature.mean() == pytest.approx(1, abs=4.5 * np.sqrt(2 / 4500 / 20))
    assert bond_energy.mean() == pytest.approx(0.75, rel=4.5 * np.sqrt(2 / 2250 / 20))


def test_a_bond_law_is_added_from_outside(prefix, tmp_path):
    quartic = build_example("bond_law", prefix) / "dissipa-quartic"
    melt = prefix / "share/dissipa/inputs/stiff-melt.ini"
    keys = ["--bond.style=quartic", "--bond.k=20", "--bond.k4=300", "--run.equilibrate=0"]
    keys += ["--run.dt=0.02", "--output.trajectory-every=1", "--output.observables-every=1"]
    one = summary_of(quartic, melt, tmp_path / "one", *keys, "--run.time=2")
    summary_of(quartic, melt, tmp_path / "two", *keys, "--run.time=1")
    launcher = [*LAUNCHER, "-n", "3"]
    two = summary_of(quartic, melt, tmp_path / "two", *keys, "--run.time=2", launcher=launcher)
    assert one["state_hash"] == two["state_hash"]

    with h5py.File(tmp_path / "one/trajectory.h5md") as file:
        position = file["particles/trajectory/position/value"][-1].astype(float)
        first, second = file["connectivity/bonds"][:].T
    apart = position[first] - position[second]
    stretch = np.linalg.norm(apart - 5 * np.rint(apart / 5), axis=1) - 0.7
    energy = np.sum(10 * stretch**2 + 75 * stretch**4) / len(position)
    assert one["observables"]["bond_energy"]["last"] == pytest.approx(energy, rel=1e-5)

    restart = [f"--system.start={tmp_path}/one/checkpoint.h5", "--run.dt=0.02", "--run.time=0"]
    (tmp_path / "empty.ini").write_text("[system]\n")
    assert "quartic" in call(
        prefix / "bin/dissipa", "check", tmp_path / "empty.ini", *restart, status=2
    )


def test_a_program_of_release_1_0_builds_and_runs(prefix):
    installed = prefix / "include/dissipa"
    table = (ROOT / "cmake/released_headers.txt").read_text().splitlines()
    released = [row.split()[0] for row in table if ".hpp " in row]
    assert len(released) == 119
    assert [name for name in released if not (installed / name).is_file()] == []
    source = prefix.parent / "release-1.0"
    shutil.copytree(ROOT / "tests/app/release-1.0", source)
    any_unit = [name for name in released if not name.startswith("parallel/units/")]
    lines = [f'#include "dissipa/{name}"\n' for name in any_unit]
    (source / "every_header.kernels.cpp").write_text("".join(lines))
    assert float(call(build_project(source, prefix) / "old")) == pytest.approx(0.5 * 4 * 1.5**2 / 2)


def test_a_pair_force_is_added_from_outside(prefix, tmp_path):
    hertz = build_example("pair_force", prefix) / "dissipa-hertz"
    paper = prefix / "share/dissipa/inputs/paper.ini"
    short = ["--run.equilibrate=5", "--run.time=0", "--pair.cutoff=1.2"]
    one = summary_of(hertz, paper, tmp_path / "one", *short)
    two = summary_of(hertz, paper, tmp_path / "two", *short, launcher=[*LAUNCHER, "-n", "2"])
    assert one["state_hash"] == two["state_hash"]

    with h5py.File(tmp_path / "one/trajectory.h5md") as file:
        position = file["particles/trajectory/position/value"][-1].astype(float)
    apart = (position[:, None] - position)[np.triu_indices(500, 1)]
    r = np.linalg.norm(apart - 5 * np.rint(apart / 5), axis=1)
    w = (1 - r / 1.2).clip(min=0)
    found = {name: values["last"] for name, values in one["observables"].items()}
    assert found["pair_energy"] == pytest.approx(np.sum(0.4 * 25 * 1.2 * w**2.5) / 500, rel=1e-5)
    assert found["virial_pressure"] == pytest.approx(np.sum(25 * w**1.5 * r) / 375, rel=1e-5)

    resume = ["run", paper, f"--output.dir={tmp_path / 'one'}", *short]
    assert "hertz" in call(prefix / "bin/dissipa", *resume, status=2)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs the package dpkg-dev")
def test_the_debian_package_runs(tmp_path):
    call("cpack", "-B", tmp_path, cwd=BUILD)
    (package,) = tmp_path.glob("dissipa_*.deb")
    assert "libhdf5" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    usr = tmp_path / "root/usr"
    assert_runs_the_papers_case(usr / "bin/dissipa", usr / "share/dissipa/inputs", tmp_path / "run")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_a_build_from_a_git_url_runs(tmp_path):
    source, build, prefix = (tmp_path / name for name in ("source", "build", "prefix"))
    call("git", "clone", ROOT.as_uri(), source)
    # File by file, which finds the missing includes that a unity build hides.
    quick = ["-DCMAKE_CXX_FLAGS_RELEASE=-O0", "-DDISSIPA_VECTOR_UNITS=portable"]
    call("cmake", "-S", source, "-B", build, "-DDISSIPA_TESTS=OFF", *quick)
    call("cmake", "--build", build)
    call("cmake", "--install", build, "--prefix", prefix)
    shutil.rmtree(source)
    shutil.rmtree(build)
    inputs = prefix / "share/dissipa/inputs"
    assert_runs_the_papers_case(prefix / "bin/dissipa", inputs, tmp_path / "run")


@pytest.mark.skipif(not Path("/usr/include/hdf5/serial").is_dir(), reason="needs libhdf5-dev")
def test_a_serial_hdf5_is_refused(tmp_path):
    serial = "-DHDF5_C_COMPILER_EXECUTABLE=/usr/bin/h5cc"
    output = call("cmake", "-S", ROOT, "-B", tmp_path, serial, status=1)
    assert "is serial, and dissipa needs one built with MPI" in " ".join(output.split())
