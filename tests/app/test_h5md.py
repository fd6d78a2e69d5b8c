"""The rules of the H5MD 1.1 specification, applied to the files of real runs."""

from pathlib import Path

import h5py
import numpy as np
import pytest

from run_files import MELT, SMALL


def attribute(owner, name, kinds, shape=()):
    """`kinds` are NumPy's letters; "S" is a string of fixed length."""
    stored = owner.attrs.get_id(name)
    assert (stored.dtype.kind in kinds, stored.shape) == (True, shape), name
    return owner.attrs[name]


def element(item, kinds, *shapes):
    """The values of an element, whether or not it depends on time."""
    values, shape = item, getattr(item, "shape", None)
    if isinstance(item, h5py.Group):
        values, shape = item["value"], item["value"].shape[1:]
        for name, clock_kinds in (("step", "iu"), ("time", "iuf")):
            assert item[name].dtype.kind in clock_kinds
            assert item[name].shape == values.shape[:1]
            assert (np.diff(item[name]) > 0).all()
    assert values.dtype.kind in kinds
    assert shape in shapes
    return values[()]


def check_metadata(file):
    assert list(attribute(file["h5md"], "version", "iu", (2,))) == [1, 1]
    for group, name in (("author", "name"), ("creator", "name"), ("creator", "version")):
        assert attribute(file["h5md"][group], name, "S")
    assert file["h5md"].attrs["version"].dtype == np.int32  # C readers take it for an int


def check_particles(group):
    box, count = group["box"], group["position/value"].shape[1]
    assert attribute(box, "dimension", "iu") == 3
    assert box.attrs["dimension"].dtype == np.int32
    assert set(attribute(box, "boundary", "S", (3,))) <= {b"periodic", b"none"}
    element(box["edges"], "iuf", (3,), (3, 3))
    for name in {"position", "image", "velocity", "force"} & set(group):
        element(group[name], "iuf", (count, 3))
    element(group["mass"], "f", (count,))
    element(group["species"], "iu", (count,))
    for name in ("image", "box/edges"):
        for clock in ("step", "time"):
            assert isinstance(group[name].get(clock, getlink=True), h5py.HardLink)
            assert group[name][clock] == group["position"][clock]  # the same object


def check_tuples(file, name, size):
    tuples = file["connectivity"][name]
    assert h5py.check_ref_dtype(tuples.attrs.get_id("particles_group").dtype) is h5py.Reference
    group = file[attribute(tuples, "particles_group", "O")]
    assert group in list(file["particles"].values())
    assert group.name == "/particles/trajectory"
    rows = element(tuples, "iu", (len(tuples), size))
    assert "id" not in group  # so the entries are rows
    assert 0 <= rows.min() <= rows.max() < group["position/value"].shape[1]
    # With a fill value of 0, every tuple with the first particle would not count.
    assert tuples.id.get_create_plist().fill_value_defined() != h5py.h5d.FILL_VALUE_USER_DEFINED


def check_run(folder, frames, tuples):
    with h5py.File(folder / "observables.h5") as file:
        check_metadata(file)
        assert len(file["observables"]) > 5
        for observable in file["observables"].values():
            element(observable, "f", ())
    with h5py.File(folder / "trajectory.h5md") as file:
        check_metadata(file)
        check_particles(file["particles/trajectory"])
        assert len(file["particles/trajectory/position/value"]) == frames
        for name, size in tuples.items():
            check_tuples(file, name, size)


def test_walls_and_a_file_without_molecules(make_case):
    case = make_case(SMALL)
    case.run({"walls.axis": "z", "output.compression": 3})
    check_run(case.dir, 6, {})


def test_references_follow_appends_and_a_return_to_an_earlier_checkpoint(make_case):
    case, tuples = make_case(MELT), {"bonds": 2, "angles": 3}
    sheared = {"flow.shear-rate": 0.2, "output.checkpoint-every": 0.4}
    case.run(sheared, ranks=2)
    check_run(case.dir, 6, tuples)
    (case.dir / "checkpoint.h5").unlink()
    case.run(sheared | {"run.time": 1.6})
    check_run(case.dir, 9, tuples)


def test_the_check_of_references_notices_a_file_of_release_1_0():
    path = Path(__file__).parent / "format1/trajectory.h5md"
    with h5py.File(path) as file, pytest.raises(KeyError):
        check_tuples(file, "bonds", 2)
