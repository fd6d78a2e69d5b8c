"""Data files that LAMMPS and our own export write, against the energies of their writers."""

import math
import os
import subprocess
import sys

import pytest

from test_start_files import MELT, RUN, last, trimers

needs_lammps = pytest.mark.skipif(
    "LAMMPS" not in os.environ, reason="LAMMPS names no lmp with pair_style dpd"
)
WRITTEN = "[system]\nstart = written.data\n" + RUN
DPD = "pair_style dpd 1 1 1\npair_coeff * * 25 4.5\n"
DPD_KEYS = {"pair.a": 25, "pair.gamma": 4.5}
LABELS = "labelmap atom 1 W 2 O-x\nlabelmap bond 1 b\nlabelmap angle 1 W-O-W"
BONDED = """
special_bonds lj 1 1 1
read_data trimers.data extra/bond/per/atom 2 {extra}
mass * 1
bond_style morse
bond_coeff * 3 2 0.7
angle_style cosine/squared
angle_coeff * 4 110
"""
MORSE_KEYS = {"bond.style": "morse", "bond.depth": 3, "bond.alpha": 2, "bond.r0": 0.7}
MORSE_KEYS |= {"angle.style": "cosine/squared", "angle.k": 8, "angle.theta0": 110}


def check_energies(make_case, script, options="pair ij", keys=None, ranks=1):
    """LAMMPS runs the script and writes its system, and we must find the same energies."""
    case = make_case(WRITTEN)
    (case.folder / "trimers.data").write_text(trimers())
    script += f"""
    comm_modify vel yes cutoff 3
    thermo_style custom evdwl ebond eangle
    run 0
    print "$(evdwl:%.12g) $(ebond:%.12g) $(eangle:%.12g)" file energies.txt
    write_data written.data {options}
    """
    (case.folder / "in.lammps").write_text(script)
    subprocess.run([os.environ["LAMMPS"], "-in", "in.lammps"], cwd=case.folder, check=True)
    expected = [float(word) for word in (case.folder / "energies.txt").read_text().split()]
    summary = case.run({"run.time": 0} | (keys or {}), ranks=ranks)
    assert any(expected)
    for kind, energy in zip(("pair", "bond", "angle"), expected, strict=True):
        if energy:  # ours are sums of single-precision terms
            assert last(summary, f"{kind}_energy") == pytest.approx(energy, rel=2e-6), kind
    return case


@needs_lammps
@pytest.mark.parametrize(
    ("style", "extra", "more", "options", "keys"),
    [
        ("angle", "", "", "pair ij", {}),
        ("angle", "", "", "nocoeff", DPD_KEYS | MORSE_KEYS),
        ("angle", "", "", "", DPD_KEYS),
        ("angle", "", "change_box all triclinic", "pair ij", {}),
        ("angle", "", "change_box all triclinic xz final -1.3 remap", "pair ij", {}),
        ("angle", "", LABELS, "pair ij types labels", {}),
        ("angle", "", "fix more all property/atom i_flag d2_xy 2 q ghost yes", "pair ij", {}),
        (
            "molecular",
            "extra/atom/types 300 extra/bond/types 5 extra/dihedral/types 2",
            "",
            "",
            DPD_KEYS,
        ),
    ],
)
def test_morse_bonds_and_squared_cosines(make_case, style, extra, more, options, keys):
    script = f"atom_style {style}\n" + BONDED.format(extra=extra) + DPD + more
    check_energies(make_case, script, options, keys)


def fluid(style):
    return f"""
    atom_style {style}
    region box block 0 5 0 5 0 5
    create_box 2 box
    create_atoms 1 random 150 1 box
    create_atoms 2 random 150 2 box
    {"set type * diameter 0.8 density 3" if "sphere" in style else "mass * 1"}
    """


@needs_lammps
@pytest.mark.parametrize(
    "style", ["charge", "full", "dpd", "mdpd", "edpd", "tdpd 2", "sphere", "hybrid bond charge"]
)
def test_atom_styles(make_case, style):
    warm = "set type * dpd/theta 1\n" if style == "dpd" else ""
    case = check_energies(make_case, fluid(style) + warm + DPD)
    if style == "sphere":
        resolved = case.execute({"run.time": 0}, command="check", status=0).stdout
        assert f"{3 * math.pi / 6 * 0.8**3:.12f}"[:10] in resolved


@needs_lammps
def test_the_morse_pair_term_from_a_file_and_from_keys(make_case):
    morse = "pair_style morse 1.5\npair_coeff * * 1 2 0.6\npair_coeff 1 2 3 1.5 0.4 1.2\n"
    check_energies(make_case, fluid("atomic") + morse, keys={"pair.gamma": 1})
    overlay = "pair_style hybrid/overlay dpd 1 1 1 morse 1.5\npair_coeff * * dpd 25 4.5\n"
    overlay += "pair_coeff 1 2 morse 3 1.5 0.4\n"
    keys = {"pair.morse-alpha": 1.5, "pair.morse-r0": 0.4, "pair.morse-cutoff": 1.5}
    keys |= DPD_KEYS | {"pair.1-2.morse-depth": 3}
    check_energies(make_case, fluid("atomic") + overlay, keys=keys)


@needs_lammps
def test_a_turned_box_of_three_vectors(make_case):
    script = """
    lattice custom 1 a1 0.6 0.8 0 a2 -0.8 0.6 0 a3 0.12 0.16 1 basis 0.1 0.1 0.1 triclinic/general
    create_box 1 NULL 0 4 0 5 0 6
    create_atoms 1 random 300 1 NULL
    mass * 1
    """
    check_energies(make_case, script + DPD, "pair ij triclinic/general")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_sheared_export_starts_a_run_with_its_own_streaming(make_case, ranks):
    shear = {"flow.shear-rate": 0.7}
    sheared = make_case(MELT + RUN + "trajectory-every = 0.4\ntrajectory-velocities = yes\n")
    before = sheared.run(shear)
    case = make_case(WRITTEN)
    data = case.folder / "written.data"
    export = [sys.executable, "-m", "dissipa_tools", "export", sheared.dir, "-o", data]
    subprocess.run(export, check=True)
    after = case.run(shear | {"run.time": 0, "pair.exclude": "1-2"}, ranks=ranks)
    # The export holds single precision.
    for name in ("pair_energy", "bond_energy", "angle_energy", "kinetic_temperature"):
        assert last(after, name) == pytest.approx(last(before, name), rel=1e-5)


def test_a_chain_with_a_type_for_each_bead_resumes_and_hands_on_its_pairs(make_case):
    count = 300
    lines = ["Chain", f"{count} atoms", f"{count - 1} bonds", f"{count} atom types", "1 bond types"]
    lines += [*(f"0 5 {axis}lo {axis}hi" for axis in "xyz"), "Pair Coeffs # dpd"]
    lines += [f"{i} {20 + i % 7} 4.5" for i in range(1, count + 1)]
    lines += ["Atoms", *(f"{i} 1 {i} {0.6 * i} {0.07 * i} {i / 60}" for i in range(1, count + 1))]
    lines += ["Bonds", *(f"{i} 1 {i} {i + 1}" for i in range(1, count))]
    text = WRITTEN + "[pair]\ngamma = 4.5\na = 25\n[pair.1-2]\na = 60\n[bond]\nk = 4\n"
    cases = [make_case(text), make_case(text)]
    for case in cases:
        (case.folder / "written.data").write_text("\n".join(lines) + "\n")
    unbroken = cases[0].run({"run.time": 0.8})
    cases[1].run()
    assert cases[1].run({"run.time": 0.8})["state_hash"] == unbroken["state_hash"]
    after = make_case(RUN).run({"system.start": cases[0].dir / "checkpoint.h5", "run.time": 0})
    assert last(after, "pair_energy") == pytest.approx(last(unbroken, "pair_energy"), rel=1e-6)
