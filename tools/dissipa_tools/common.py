"""What every module needs: array types, errors, progress and safe output files."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
PathLike = str | os.PathLike[str]
T = TypeVar("T")

ALL = "all"
"""The name of the group that holds every species."""

MOST_BINS = 100_000


class InputError(Exception):
    """A file or an option that cannot be used. The message is meant for the user."""


class AnalysisWarning(UserWarning):
    """A reason to distrust a result."""


def warn(message: str) -> None:
    warnings.warn(message, AnalysisWarning, stacklevel=3)


@contextmanager
def noting(notes: list[str], folder: Path) -> Iterator[None]:
    """Adds the warnings of a block to `notes`, less the run's name, and also passes them on."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AnalysisWarning)
            yield
    finally:
        for warning in caught:
            if warning.category is AnalysisWarning:
                notes.append(str(warning.message).removeprefix(f"{folder}: "))
            warnings.warn(warning.message, stacklevel=3)


def listed(names: Sequence[str], most: int = 20) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def progress(items: Sequence[T], description: str) -> Iterator[T]:
    """Iterates with a bar on a terminal, and silently elsewhere."""
    yield from tqdm(items, desc=description, disable=None, leave=False, delay=0.5)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a name to write to. The file takes the place of `path` only once it is whole."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
