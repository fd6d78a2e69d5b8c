"""The sizes of molecules."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from ..bonds import BondGraph
from ..common import Floats, InputError, Integers, warn
from ..run import Run
from ..trajectory import Trajectory
from .soundness import check_run, has_drifted
from .statistics import BlockMeans, Estimate

DEFAULT_FRAMES = 2000
QUANTITIES = ("radius_of_gyration", "end_to_end_distance", "bond_length")


@dataclass(frozen=True)
class Molecules:
    sizes: dict[str, dict[str, Estimate]]
    """See molecule_sizes()."""
    names: dict[str, str]
    """The input's name for each kind that has one."""
    pooled: list[str]
    """The kinds that pool molecules of several names, each of which is also a kind."""


def molecule_sizes(run: Run, frames: int | None = DEFAULT_FRAMES) -> dict[str, dict[str, Estimate]]:
    """Root mean squares, [quantity][kind of molecule].

    The quantities are radius_of_gyration (weighted by mass), end_to_end_distance (of linear
    chains) and bond_length. A kind is named by its beads, such as "A5 B5". Where molecules
    of several names have the same beads, each also has a kind such as "A5 B5: diblock".
    """
    return measure_molecules(run, frames).sizes


def measure_molecules(run: Run, frames: int | None = DEFAULT_FRAMES) -> Molecules:
    with run.trajectory() as trajectory:
        if len(trajectory.bonds) == 0:
            raise InputError(f"{run.path} has no bonds, and so no molecules")
        graph = BondGraph(len(trajectory.species), trajectory.bonds)
        ends = _chain_ends(graph)
        endless = graph.endless(graph.make_whole(trajectory[0]))
        if len(endless):
            warn(f"{run.path}: left out {len(endless)} molecule(s) bonded to their own image")
        kinds = _kinds(trajectory, graph, ends[:, 0] >= 0, endless)
        if not kinds:
            return Molecules({}, {}, [])
        names, pooled = _split_by_name(kinds, _input_names(run, trajectory, graph))

        indices = trajectory.spread(frames)
        means = BlockMeans(len(indices))
        for frame in trajectory.frames(indices, "molecules"):
            squares = _squares(graph.make_whole(frame).unwrapped, trajectory.mass, graph, ends)
            means.add(np.array([squares[:, members].mean(axis=1) for members in kinds.values()]))

    check_run(run)
    for kind, radii in zip(kinds, means.blocks()[:, :, 0].T, strict=True):
        if has_drifted(radii):
            warn(f"{run.path}: the size of {names.get(kind, kind)} still drifts; try --start")
            break

    sizes: dict[str, dict[str, Estimate]] = {}
    for kind, curve in means.curves(list(kinds)).items():
        for i, name in enumerate(QUANTITIES):
            if np.isfinite(root := float(np.sqrt(curve.mean[i]))):
                error = float(curve.error[i]) / (2 * root) if root else 0.0
                sizes.setdefault(name, {})[kind] = Estimate(root, error)
    return Molecules(sizes, names, pooled)


def _input_names(run: Run, trajectory: Trajectory, graph: BondGraph) -> np.ndarray:
    """For each part of the graph; "" where the input gave none, as after a start from a file.

    The builder numbers molecules from 1, in the order of the resolved input's sections.
    """
    counts = {
        key.removeprefix("molecule.").removesuffix(".count"): int(value)
        for key, value in run.parameters.items()
        if key.startswith("molecule.") and key.endswith(".count") and value.isdecimal()
    }
    number = np.zeros(graph.component.max() + 1, np.int64)
    if trajectory.molecule.max() == sum(counts.values()):
        number[graph.component] = trajectory.molecule
    section = np.searchsorted(np.cumsum([0, *counts.values()]), number)
    return np.asarray(np.array(["", *counts], dtype=object)[section])


def _split_by_name(
    kinds: dict[str, Integers], input_names: np.ndarray
) -> tuple[dict[str, str], list[str]]:
    """Adds kinds where one pools several names. Returns Molecules.names and Molecules.pooled."""
    names, pooled = {}, []
    for kind, members in list(kinds.items()):
        own = list(dict.fromkeys(input_names[members]))
        if len(own) > 1:
            pooled.append(kind)
            for name in own:
                kinds[f"{kind}: {name}"] = members[input_names[members] == name]
                names[f"{kind}: {name}"] = name
        elif own[0]:
            names[kind] = own[0]
    return names, pooled


def _chain_ends(graph: BondGraph) -> Integers:
    """The two end beads of each molecule; -1 for one that is not a linear chain."""
    molecule = graph.component
    degree = np.bincount(graph.bonds.ravel(), minlength=len(molecule))
    linear = (np.bincount(molecule, degree == 1) == 2) & (np.bincount(molecule, degree > 2) == 0)
    beads = np.flatnonzero((degree == 1) & linear[molecule])
    ends = np.full((len(linear), 2), -1)
    ends[linear] = beads[np.argsort(molecule[beads], kind="stable")].reshape(-1, 2)
    return ends


def _kinds(
    trajectory: Trajectory, graph: BondGraph, linear: np.ndarray, left_out: Integers
) -> dict[str, Integers]:
    """Molecules of one composition and one shape."""
    species = trajectory.model.species
    bonds = np.bincount(graph.component[graph.bonds[:, 0]], minlength=len(linear))
    molecules = np.setdiff1d(np.flatnonzero(bonds), left_out)
    beads = np.isin(graph.component, molecules)
    rows = np.searchsorted(molecules, graph.component[beads])
    # Sparse, since there may be thousands of species.
    entries = (np.ones(len(rows), np.int64), (rows, trajectory.species[beads]))
    table = csr_array(entries, shape=(len(molecules), len(species)))
    table.sum_duplicates()
    shape = np.where(linear[molecules], 0, np.where(bonds[molecules] < np.bincount(rows), 1, 2))

    members: dict[tuple[tuple[int, ...], tuple[int, ...], int], list[int]] = {}
    present, counts = table.indices.tolist(), table.data.tolist()
    for molecule, (first, end), form in zip(molecules, pairwise(table.indptr), shape, strict=True):
        signature = (tuple(present[first:end]), tuple(counts[first:end]), form)
        members.setdefault(signature, []).append(molecule)

    kinds = {}
    for (own, numbers, form), found in sorted(members.items()):
        names = (species[i].name for i in own)
        name = " ".join(
            f"{name}{'*' if name[-1].isdigit() else ''}{number}"
            for name, number in zip(names, numbers, strict=True)
        )
        kinds[name + ("", " (branched)", " (cyclic)")[form]] = np.array(found)
    return kinds


def _squares(position: Floats, mass: Floats, graph: BondGraph, ends: Integers) -> Floats:
    """The three quantities, squared, for each molecule."""
    molecule = graph.component
    total = np.bincount(molecule, mass)
    centre = np.column_stack([np.bincount(molecule, mass * x) / total for x in position.T])
    gyration = np.bincount(molecule, mass * ((position - centre[molecule]) ** 2).sum(1)) / total

    def squared_lengths(pairs: Integers) -> Floats:
        return np.asarray(((position[pairs[:, 0]] - position[pairs[:, 1]]) ** 2).sum(axis=1))

    owner = molecule[graph.bonds[:, 0]]
    bonds = np.bincount(owner, minlength=len(total)).clip(min=1)
    bond_length = np.bincount(owner, squared_lengths(graph.bonds), len(total)) / bonds
    end_to_end = np.where(ends[:, 0] >= 0, squared_lengths(ends), np.nan)
    return np.array([gyration, end_to_end, bond_length])
