"""Counts what a rank sends and holds on oversubscribed ranks, and projects scaling from it.

Usage: python -m benchmarks.scaling [--dissipa PROGRAM] [--ranks 8 27 64]. It prints Markdown.
"""

import argparse
import json
import math
import shlex
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .programs import ROOT, Dissipa
from .systems import System

BRICK = 9
"""The side of each rank's part of the box. At 8 cutoffs or less, migration has more partners."""
LONGEST_MOVE = 8
DENSITY = 3
STEPS = (4, 12)
OVERSUBSCRIBED = [
    "OMPI_MCA_rmaps_base_oversubscribe=1",
    "OMPI_MCA_mpi_yield_when_idle=1",
    "OMPI_MCA_hwloc_base_binding_policy=none",
    "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy=none",
]


@dataclass(frozen=True)
class Counts:
    """Each is the largest of any rank."""

    ranks: int
    a_step: dict[str, float]
    the_rest: dict[str, float]
    """Of set-up and output: two checkpoints, a sample and a frame."""
    peaks: dict[str, float]
    same_hash: bool
    """As one rank gives."""


def count(program: Path, launcher: Sequence[str], ranks: int, scratch: Path) -> Counts:
    system = System(DENSITY * BRICK**3 * ranks, DENSITY, dt=0.02)
    counter = program.parent / "tests/libmpi_counter.so"
    records = []
    for steps in STEPS:
        folder = Path(tempfile.mkdtemp(dir=scratch))
        preload = ["env", f"LD_PRELOAD={counter}", f"COUNTER_FOLDER={folder}"]
        counted = Dissipa(program, ["env", *OVERSUBSCRIBED, *launcher, "-n", str(ranks), *preload])
        keys = {"run.dt": system.dt, "run.time": steps * system.dt, "output.trajectory-every": 1}
        found = counted.run_in(folder, system.new_input(), keys).summary["state_hash"]
        records.append([json.loads((folder / f"{k}.json").read_text()) for k in range(ranks)])
    expected = Dissipa(program).run(scratch, system.new_input(), keys).summary["state_hash"]

    a_step, the_rest = {}, {}
    for name in records[0][0]["sums"]:
        short, long = ([rank["sums"][name] for rank in run] for run in records)
        slopes = [(b - a) / (STEPS[1] - STEPS[0]) for a, b in zip(short, long, strict=True)]
        a_step[name] = max(slopes)
        the_rest[name] = max(a - STEPS[0] * slope for a, slope in zip(short, slopes, strict=True))
    peaks = {name: max(r["peaks"][name] for r in records[1]) for name in records[1][0]["peaks"]}
    return Counts(ranks, a_step, the_rest, peaks, found == expected)


def count_table(counts: Sequence[Counts]) -> Iterator[list[str]]:
    yield ["The most of any rank", *(f"{c.ranks} ranks" for c in counts)]
    yield ["The hash of one rank", *("same" if c.same_hash else "DIFFERS" for c in counts)]
    for part, label in (("a_step", "A step: "), ("the_rest", "Set-up and output: "), ("peaks", "")):
        columns = [getattr(c, part) for c in counts]
        for name in columns[0]:
            yield [label + name, *(f"{round(column[name]):,}" for column in columns)]


def ghosts(side: float) -> float:
    return DENSITY * ((side + 2) ** 3 - side**3)


@dataclass(frozen=True)
class Model:
    """The seconds of a DPD-DE step on a cubic brick, with no message hidden behind work."""

    messages: float
    """On a brick whose migration partners are its 26 neighbours."""
    bytes_a_ghost: float
    particle_step: float
    message: float = 1e-6
    bandwidth: float = 2e8
    ghost_cost: float = 0.3
    """Of copying and sorting a ghost, over a particle-step."""
    allreduce_stage: float = 5e-6
    allreduces: float = 0.05

    def seconds(self, particles: float, ranks: int) -> float:
        owned = particles / ranks
        side = math.pow(owned / DENSITY, 1 / 3)
        # Both ranks compute a pair that crosses a face; its mean extent along an axis is 3/8.
        work = owned * (1 + 3 * (3 / 8) / side) + self.ghost_cost * ghosts(side)
        partners = min(ranks, (2 * math.floor(LONGEST_MOVE / side) + 3) ** 3) - 1
        network = (self.messages + partners - 26) * self.message
        network += self.bytes_a_ghost * ghosts(side) / self.bandwidth
        collectives = self.allreduces * self.allreduce_stage * math.log2(ranks)
        return work * self.particle_step + network + collectives


def model_table(model: Model) -> Iterator[list[str]]:
    yield ["Model, not measured", "Particles", "Ranks", "ms a step", "Efficiency"]
    weak = [("Weak", each * ranks, ranks) for each in (10**4, 10**6) for ranks in (100, 10_000)]
    strong = [("Strong", total, ranks) for total in (10**6, 10**8) for ranks in (100, 1000, 10_000)]
    for kind, particles, ranks in (*weak, *strong):
        seconds = model.seconds(particles, ranks)
        efficiency = particles / ranks * model.particle_step / seconds
        size = f"10^{round(math.log10(particles))}"
        yield [kind, size, f"{ranks:,}", f"{seconds * 1e3:,.2f}", f"{efficiency:.2f}"]


def print_table(rows: Iterator[list[str]]) -> None:
    head = next(rows)
    for row in (head, ["---"] * len(head), *rows):
        print("|", " | ".join(row), "|")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dissipa", type=Path, default=ROOT / "build/dissipa")
    parser.add_argument("--launcher", default="mpiexec")
    parser.add_argument("--ranks", type=int, nargs="+", default=[8, 27, 64], help="cubes")
    parser.add_argument("--particle-step", type=float, default=130, help="its cost in ns")
    options = parser.parse_args()
    program, launcher = options.dissipa.absolute(), shlex.split(options.launcher)
    with tempfile.TemporaryDirectory() as scratch:
        counts = [count(program, launcher, ranks, Path(scratch)) for ranks in options.ranks]
    print_table(count_table(counts))
    step = counts[-1].a_step
    model = Model(step["messages"], step["bytes sent"] / ghosts(BRICK), options.particle_step / 1e9)
    print_table(model_table(model))
    print(model)


if __name__ == "__main__":
    main()
