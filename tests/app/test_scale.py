"""What a rank sends and holds does not grow with the number of ranks."""

import pytest

from benchmarks.scaling import count
from launch import LAUNCHER, PROGRAM


@pytest.mark.slow
def test_27_and_64_ranks_do_the_same_each(tmp_path):
    few, many = (count(PROGRAM, LAUNCHER, ranks, tmp_path) for ranks in (27, 64))
    assert few.same_hash and many.same_hash
    assert many.a_step["messages"] == few.a_step["messages"] > 0
    assert many.a_step["blocking collectives"] == 0
    # A part that grew with the ranks would gain 137%. The largest of random counts gains a few.
    assert many.a_step["bytes sent"] < 1.15 * few.a_step["bytes sent"]
    assert many.the_rest["bytes sent"] < 1.15 * few.the_rest["bytes sent"]
    assert many.the_rest["blocking collectives"] <= few.the_rest["blocking collectives"]
    assert many.peaks["Heap gained, KiB"] < 1.15 * few.peaks["Heap gained, KiB"]
    # The relay's partners go as the cube root of the ranks.
    assert many.the_rest["messages"] < (64 / 27) ** (1 / 3) * few.the_rest["messages"]
