"""Which format a run is written in, and the stored files of each format."""

import json
import shutil
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest

from run_files import FRAMES, assert_same_results, read_outputs, read_results

HERE = Path(__file__).parent
NEW_STYLES = (HERE / "format2/input.ini").read_text()


def formats(folder):
    found = set()
    for path in folder.glob("*.h5*"):
        with h5py.File(path) as file:
            found.add(int(file.attrs["dissipa_format"]))
    return found


def stored_case(make_case, name):
    case = make_case((HERE / name / "input.ini").read_text())
    shutil.copytree(HERE / name, case.dir)
    return case


def edit_record(folder, edit):
    """Changes a checkpoint as another program would, with the right checksums."""
    with h5py.File(folder / "checkpoint.h5", "r+") as file:
        record = json.loads(file["state/record"][()])
        edit(file, record)
        text = json.dumps(record).encode()
        del file["state/record"]
        file["state/record"] = np.bytes_(text)
        file.attrs["record_checksum"] = zlib.crc32(text)


# Each hash is what the program that wrote the files reached from them.
@pytest.mark.parametrize(
    ("name", "version", "state_hash"),
    [
        ("format1_sheared", 1, "d028d9710a8bf394"),
        ("format1_walls", 1, "5bb5559c17d51220"),
        ("format2", 2, "878116c104644142"),
    ],
)
def test_stored_runs_go_on_as_they_would_have(make_case, name, version, state_hash):
    case = stored_case(make_case, name)
    before = read_outputs(case.dir)
    summary = case.run({"run.time": 0.8})
    assert (summary["state_hash"], summary["samples"]) == (state_hash, 9)
    assert formats(case.dir) == {version}
    after = read_outputs(case.dir)
    assert list(after[f"{FRAMES}/position/step"]) == [0, 10, 20, 30, 40]
    for dataset, values in before.items():
        found = after[dataset][: len(values)] if values.ndim else after[dataset]
        np.testing.assert_array_equal(found, values, err_msg=dataset)


def test_a_new_run_that_fits_format_1_stores_what_release_1_0_did(make_case):
    """1.0 refuses a checkpoint with a fixed key that it does not know."""

    def described(folder):
        with h5py.File(folder / "checkpoint.h5") as file:
            keys = json.loads(file["state/record"][()])["keys"]
            fixed = {key["name"]: key["value"] for key in keys if not key["may_change_on_resume"]}
            return fixed, file["parameters/model"][()], file["state/particles"].dtype

    for name in ("format1", "format1_walls"):
        case = make_case((HERE / name / "input.ini").read_text())
        case.run()
        assert formats(case.dir) == {1}
        assert described(case.dir) == described(HERE / name)


@pytest.mark.parametrize("integrator", ["dpd-de", "groot-warren"])
def test_new_styles_resume_on_other_ranks_with_the_same_bits(make_case, integrator):
    whole, broken = make_case(NEW_STYLES), make_case(NEW_STYLES)
    whole.run({"run.integrator": integrator, "run.time": 1})
    for time, ranks in [(0.3, 2), (0.7, 1), (1, 2)]:
        broken.run({"run.integrator": integrator, "run.time": time}, ranks)
    assert formats(broken.dir) == {2}
    assert_same_results(broken.dir, read_results(whole.dir))


def test_a_new_run_inherits_new_styles_from_a_checkpoint(make_case):
    first = make_case(NEW_STYLES)
    last = first.run()["observables"]
    second = make_case(f"[system]\nstart = {first.dir}/checkpoint.h5\n[run]\ndt = 0.02\ntime = 0\n")
    found = second.run()["observables"]
    for name in ("pair_energy", "bond_energy", "angle_energy"):
        assert found[name]["last"] == pytest.approx(last[name]["last"], rel=1e-6)


def test_an_unknown_style_or_field_is_refused_by_name(make_case):
    def other_style(file, record):
        text = file["parameters/model"][()].replace(b"fene", b"quartic")
        del file["parameters/model"]
        file["parameters/model"] = np.bytes_(text)
        record["checksums"]["/parameters/model"] = zlib.crc32(text)

    def other_field(_, record):
        record["checksums"]["/state/fields/spin"] = 0

    for name, edit, words in [
        ("format1_sheared", other_style, "bond style 'quartic'"),
        ("format2", other_style, "bond style 'quartic'"),
        ("format2", other_field, "particle field 'spin'"),
    ]:
        case = stored_case(make_case, name)
        edit_record(case.dir, edit)
        message = case.refusal({"run.time": 0.8})
        assert words in message
        assert "checkpoint.h5" in message


def test_a_damaged_field_is_noticed(make_case):
    case = stored_case(make_case, "format2")
    with h5py.File(case.dir / "checkpoint.h5", "r+") as file:
        field = file["state/fields/carried"]
        field[:2] = field[:2][::-1]
    assert "/state/fields/carried" in case.refusal({"run.time": 0.8}, status=1)
