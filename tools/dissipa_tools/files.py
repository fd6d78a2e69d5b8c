"""Opens a run's HDF5 files, and turns whatever is wrong with them into a message."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .common import InputError, Integers

FORMAT = 2

# h5py reports damage as any of these, depending on which structure was hit.
_DAMAGE = (OSError, LookupError, RuntimeError, ValueError, TypeError, AttributeError)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise InputError(f"{path}: no permission to read it") from error
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged: {error}") from error


def text_of(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).rstrip("\0")


def kind_of(file: h5py.File) -> str:
    return text_of(file.attrs["dissipa_kind"])


def open_file(path: Path, kind: str | None = None) -> h5py.File:
    """Takes no lock, so it neither waits for a run that is going on nor gets in its way."""
    if not path.is_file():
        raise InputError(f"{path} does not exist")
    with reading(path):
        if not h5py.is_hdf5(path):
            raise InputError(f"{path} is not an HDF5 file")
        file = _open_growing(path)
        try:
            if "dissipa_format" not in file.attrs:
                raise InputError(f"{path} was not written by dissipa")
            if (version := int(file.attrs["dissipa_format"])) > FORMAT:
                raise InputError(f"{path} has format {version}: it needs a newer dissipa-tools")
            if kind not in (None, kind_of(file)):
                raise InputError(f"{path} is a file of kind '{kind_of(file)}', not '{kind}'")
        except BaseException:
            file.close()
            raise
    return file


def _open_growing(path: Path) -> h5py.File:
    """A file that grows just as HDF5 compares its size with its superblock looks cut short."""
    while True:
        before = path.stat().st_mtime_ns
        try:
            return h5py.File(path, "r", locking=False)
        except OSError:
            if path.stat().st_mtime_ns == before:
                raise


def shared_steps(*elements: h5py.Group) -> Integers:
    """The steps of H5MD elements that are sampled together."""
    steps = np.asarray(elements[0]["step"], dtype=np.int64)
    if any(len(element[part]) != len(steps) for element in elements for part in ("time", "value")):
        raise ValueError("its series differ in length")
    if (np.diff(steps) <= 0).any():
        raise ValueError("its steps are out of order")
    return steps
