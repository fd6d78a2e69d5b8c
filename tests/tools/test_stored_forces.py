"""The tools learn a run's forces from its files."""

import json
import shutil
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest

import dissipa_tools as dt
from dissipa_tools.forces import Spring
from synthetic import write_trajectory

STORED = Path(__file__).parents[1] / "app"


def edited(tmp_path, name, edit):
    path = Path(shutil.copy(STORED / name / "trajectory.h5md", tmp_path))
    with h5py.File(path, "r+") as file:
        model = json.loads(file["parameters/model"][()])
        edit(model)
        del file["parameters/model"]
        file["parameters/model"] = np.bytes_(json.dumps(model))
    return tmp_path


def test_both_formats_give_the_coefficients_of_their_inputs():
    old, new = dt.Run(STORED / "format1_sheared").model, dt.Run(STORED / "format2").model
    assert [(b.k, b.r0, b.r_max) for b in old.bond_types] == [(20, 0, 1.15), (20, 0.3, 1.15)]
    assert old.angle_types[0].theta0 == pytest.approx(2 * np.pi / 3)
    morse = next(bond for bond in new.bond_types if bond.style == "morse")
    assert morse.parameters == {"depth": 60, "alpha": 0.6, "r0": 0.5}
    a, b = ([s.name for s in new.species].index(name) for name in "AB")
    assert (new.pair(a, b).a, new.pair(b, a).a, new.pair(b, b).a) == (35, 35, 25)
    assert (new.cutoff, new.max_cutoff, len(new.pairs)) == (1, 1.3, 9)

    length = morse.spring.length_at(36)
    assert 60 * (1 - np.exp(-0.6 * (length - 0.5))) ** 2 == pytest.approx(36)
    assert morse.spring.length_at(61) == Spring(0, 1).length_at(1) == np.inf


@pytest.mark.parametrize("kind", ["bond", "angle"])
def test_a_style_that_format_1_lacks_is_refused_by_name(tmp_path, tools, kind):
    run = edited(tmp_path, "format1_sheared", lambda m: m[f"{kind}_types"][0].update(style="odd"))
    assert f"{kind} style 'odd'" in tools("export", run, "-f", "data", status=2).err


def test_a_style_of_format_2_needs_no_list_in_the_tools(tmp_path, tools):
    form = {"style": "quartic", "coefficients": [1, 2.5]}
    run = edited(tmp_path, "format2", lambda m: m["bond_types"][0].update(style="odd", lammps=form))
    tools("export", run, "-f", "data")
    assert "\n1 quartic 1 2.5\n" in (run / "configuration.data").read_text()


def test_a_style_that_lammps_lacks_stops_only_the_data_file(tmp_path, tools):
    run = edited(tmp_path, "format2", lambda m: m["bond_types"][0].update(style="odd", lammps=None))
    assert "bond style 'odd'" in tools("export", run, "-f", "data", status=2).err
    assert not (run / "configuration.data").exists()
    tools("export", run, "-f", "gsd")


def test_a_pair_law_of_another_program_is_not_passed_off_as_dpd(tmp_path, tools):
    shutil.copy(STORED / "format1/checkpoint.h5", tmp_path)
    assert "warning" not in tools("export", tmp_path, "-f", "data").err
    with h5py.File(tmp_path / "checkpoint.h5", "r+") as file:
        record = json.loads(file["state/record"][()]) | {"engine": "gaussian"}
        del file["state/record"]
        file["state/record"] = np.bytes_(json.dumps(record))
    assert "'gaussian'" in tools("export", tmp_path, "-f", "data", "--force").err


def test_a_thousand_species_take_little_memory(tmp_path, tools):
    count = 1000
    runs = {"lengths": [1, count] * (count - 1) + [1], "a": [10.0, 25.0] * (count - 1) + [10.0]}
    runs |= {"gamma": [4.5] * (2 * count - 1), "cutoff": [1.0] * (2 * count - 1)}
    write_trajectory(
        tmp_path,
        np.random.default_rng(1).uniform(0, 5, (1, count, 3)),
        species=np.arange(count),
        names=[f"s{i}" for i in range(count)],
        format=2,
        pairs=runs,
        pair_terms=[],
        bond_types=[],
        angle_types=[],
    )
    tools("export", tmp_path, "-f", "xyz")  # so that imports are not counted
    tracemalloc.start()
    tools("export", tmp_path, "-f", "data")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * count**2  # half of one pointer for each pair
    text = (tmp_path / "configuration.data").read_text()
    rows = np.loadtxt(text.split("# dpd\n\n")[1].split("\n\n")[0].splitlines())
    assert np.array_equal(rows[:, :2].T - 1, np.triu_indices(count))
    assert np.array_equal(rows[:, 2], np.where(rows[:, 0] == rows[:, 1], 10, 25))
