"""Streams the frames of an H5MD trajectory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from .common import Floats, InputError, Integers, progress
from .files import open_file, reading, shared_steps, text_of
from .forces import TermType
from .model import Model, parse_resolved_input


@dataclass(frozen=True)
class Frame:
    step: int
    time: float
    edges: Floats
    """Rows are the edges of the box. Under shear the third is (tilt, 0, Lz)."""
    position: Floats
    image: Integers
    velocity: Floats | None

    @property
    def unwrapped(self) -> Floats:
        return self.position + self.image @ self.edges

    def in_cell(self) -> "Frame":
        """The same unwrapped positions, wrapped into the least tilted of the equivalent cells."""
        edges, position, image = self.edges.copy(), self.position.copy(), self.image.copy()
        length = edges[0, 0]
        turns = round(edges[2, 0] / length)
        edges[2, 0] -= turns * length
        crossings = np.floor((position[:, 0] - position[:, 2] * edges[2, 0] / edges[2, 2]) / length)
        position[:, 0] -= crossings * length
        image[:, 0] += turns * image[:, 2] + crossings.astype(np.int64)
        return replace(self, edges=edges, position=position, image=image)


@dataclass(frozen=True)
class Terms:
    """The bonded terms of one kind, such as "bond"."""

    kind: str
    beads: Integers
    types: Integers
    """Indices into `table`."""
    table: list[TermType]


class Trajectory:
    """Holds the topology, and reads frames only as they are asked for."""

    KIND = "trajectory"

    def __init__(self, path: Path, model: Model, start: float = 0.0) -> None:
        self.path = path
        self.model = model
        self._file = open_file(path, self.KIND)
        try:
            with reading(path):
                self._read(start)
                self._complete_topology()
        except BaseException:
            self.close()
            raise

    def _read(self, start: float) -> None:
        group = self._file["particles/trajectory"]
        names = ["position", "image", "box/edges", *(["velocity"] if "velocity" in group else [])]
        self._values = {name: group[name]["value"] for name in names}
        steps = shared_steps(*(group[name] for name in names))
        times = np.asarray(group["position/time"], dtype=np.float64)
        self._first = int(np.searchsorted(times, start))
        self.steps, self.times = steps[self._first :], times[self._first :]
        if len(self) == 0:
            after = f" from time {start:g} on" if len(steps) else " yet"
            raise InputError(f"{self.path} has no frames{after}")

        def optional(name: str, *columns: int) -> Integers:
            return np.asarray(self._file.get(name, np.zeros((0, *columns))), dtype=np.int64)

        self.species = np.asarray(group["species"], dtype=np.int64)
        self.molecule = optional("particles/trajectory/molecule")
        self.label = optional("particles/trajectory/label")
        self.bonds = optional("connectivity/bonds", 2)
        self.angles = optional("connectivity/angles", 3)
        self.bond_types = optional("connectivity/bond_types")
        self.angle_types = optional("connectivity/angle_types")

    def _complete_topology(self) -> None:
        count = self.model.particles
        if len(self.molecule) == 0:
            self.molecule = np.zeros(count, np.int64)
        if len(self.label) == 0:
            self.label = np.arange(1, count + 1)
        counts = [s.count for s in self.model.species]
        if np.bincount(self.species, minlength=len(counts)).tolist() != counts or any(
            self._values[name].shape[1:] != (count, 3) for name in ("position", "image")
        ):
            raise ValueError("its particles are not those of the run's model")
        if len(self.bonds) != self.model.bond_count:
            raise ValueError("its bonds are not those of the run's model")
        for terms in self.terms():
            if not 0 <= terms.beads.min() <= terms.beads.max() < count:
                raise ValueError("a bond or an angle names a missing bead")
            if not 0 <= terms.types.min() <= terms.types.max() < len(terms.table):
                raise ValueError("a bond or an angle has a missing type")
        self.mass = np.array([s.mass for s in self.model.species], np.float64)[self.species]

    def terms(self) -> list[Terms]:
        """Of each kind that the system has."""
        kinds = [
            Terms("bond", self.bonds, self.bond_types, self.model.bond_types),
            Terms("angle", self.angles, self.angle_types, self.model.angle_types),
        ]
        return [terms for terms in kinds if len(terms.beads)]

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The resolved input."""
        with reading(self.path):
            return parse_resolved_input(text_of(self._file["parameters/input"][()]))

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> "Trajectory":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Frame]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: int) -> Frame:
        if not -len(self) <= index < len(self):
            raise InputError(f"{self.path} has no frame {index}: they are 0 to {len(self) - 1}")
        index %= len(self)
        with reading(self.path):
            row = {name: value[self._first + index] for name, value in self._values.items()}
            self._check(row["position"], row["box/edges"])
        return Frame(
            step=int(self.steps[index]),
            time=float(self.times[index]),
            edges=row["box/edges"].astype(np.float64),
            position=row["position"].astype(np.float64),
            image=row["image"].astype(np.int64),
            velocity=row["velocity"].astype(np.float64) if "velocity" in row else None,
        )

    def spread(self, at_most: int | None) -> range:
        """Evenly spaced frame numbers that cover the trajectory."""
        return range(0, len(self), -(-len(self) // at_most) if at_most else 1)

    def frames(self, indices: range, description: str) -> Iterator[Frame]:
        return (self[i] for i in progress(indices, description))

    def unwrapped(self, frames: range, particles: slice) -> Floats:
        """Unwrapped positions, [frame][particle][axis], of consecutive frames."""
        rows = slice(self._first + frames.start, self._first + frames.stop)
        with reading(self.path):
            edges = self._values["box/edges"][rows].astype(np.float64)
            position = self._values["position"][rows, particles]
            self._check(position, edges)
            unwrapped: Floats = self._values["image"][rows, particles].astype(np.float64) @ edges
        unwrapped += position
        return unwrapped

    def _check(self, position: Floats, edges: Floats) -> None:
        # A wide margin: this looks for damage, not for rounding.
        if not np.abs(position).max() <= 2 * self.model.box.max():
            raise ValueError("a position is not in the box")
        lengths = np.diagonal(edges, axis1=-2, axis2=-1)
        if not (np.isfinite(edges).all() and np.allclose(lengths, self.model.box)):
            raise ValueError("a frame's box is not that of the run's model")
