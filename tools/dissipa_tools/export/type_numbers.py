"""The numbers by which LAMMPS's files know species and the types of bonds and angles."""

import re
from collections.abc import Sequence

import numpy as np

from ..common import Integers
from ..forces import TermType
from ..model import Species

_LARGEST = 4096
"""A data file has a line for each pair of numbers up to the largest, used or not."""


def type_numbers(types: Sequence[Species | TermType]) -> Integers:
    """Types that came from a data file are named by its numbers, and keep them."""
    given = [int(t.name) for t in types if re.fullmatch("[1-9][0-9]{0,8}", t.name)]
    if len(given) == len(types) and given == sorted(set(given)) and given[-1] <= _LARGEST:
        return np.array(given, np.int64)
    return np.arange(1, len(types) + 1)


def stand_ins(numbers: Integers) -> list[tuple[int, int]]:
    """Every number up to the last, with its type. LAMMPS wants values for the unused numbers too,
    so each borrows those of the next type."""
    every = np.arange(1, numbers[-1] + 1)
    return list(zip(every.tolist(), np.searchsorted(numbers, every).tolist(), strict=True))
