"""The program runs on old CPUs, and threads change no bit."""

import platform
import re
import shutil
import subprocess

import pytest

from launch import PROGRAM, ROOT

on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="this is about x86 CPUs")

MELT = (ROOT / "inputs/reference.ini").read_text()
SHORT = {"run.equilibrate": 0, "run.time": 1.2, "run.dt": 0.02, "output.observables-every": 0.4}
SCHEMES = ["dpd-de", "dpd-vv", "groot-warren", "shardlow", "pnhl", "aboba", "gjf", "baoab"]


def version():
    return subprocess.check_output([PROGRAM, "--version"], text=True)


@on_x86
def test_wide_instructions_lie_in_their_units_alone():
    listing = subprocess.check_output(["objdump", "-d", "--no-show-raw-insn", PROGRAM], text=True)
    wide = re.compile(r":\t(?:v[a-z0-9]+|k[a-z]+|popcnt|andn|s[ah][lr]x|mulx|rorx|bls[ir]|bzhi)\b")
    widest = re.compile(r"%zmm|%k[0-7]|%[xy]mm(?:1[6-9]|[23]\d)")
    found = set()
    for function in listing.split("\n\n"):
        # A template from outside, made for a unit's types, has the unit in its name too.
        name = function.partition("\n")[0]
        if wide.search(function):
            units = ["6avx512"] if widest.search(function) else ["6avx512", "4avx2"]
            assert any(unit in name for unit in units), name
            found.add(name)
    assert found or "avx" not in version()


@on_x86
@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("qemu-x86_64"), reason="needs the package qemu-user")
@pytest.mark.parametrize("cpu, unit", [("Nehalem", "portable"), ("Haswell", "avx2")])
def test_an_older_cpu_gives_the_same_bits(make_case, cpu, unit):
    here, old = make_case(MELT), make_case(MELT)
    expected = here.run(SHORT)["state_hash"]
    command = ["qemu-x86_64", "-cpu", cpu, PROGRAM, *old.arguments("run", SHORT)]
    assert f"({unit})" in subprocess.check_output(command, cwd=old.folder, text=True, timeout=300)
    assert old.summary()["state_hash"] == expected


@pytest.mark.parametrize(
    "change",
    [
        *({"run.integrator": scheme} for scheme in SCHEMES),
        {"flow.shear-rate": 0.2},
        {"walls.axis": "z"},
    ],
    ids=lambda change: "=".join(map(str, *change.items())),
)
def test_threads_change_no_bit(run, change):
    if "OpenMP" not in version():
        pytest.skip("needs a build with Kokkos's OpenMP back end")

    def result(ranks, threads):
        env = {"OMP_NUM_THREADS": threads, "OMP_WAIT_POLICY": "passive"}
        summary = run(MELT, SHORT | change, ranks=ranks, env=env)
        return summary["state_hash"], summary["observables"]

    expected = result(1, 1)
    for ranks, threads in [(1, 2), (1, 4), (2, 3)]:
        assert result(ranks, threads) == expected, f"{ranks} ranks of {threads} threads"
