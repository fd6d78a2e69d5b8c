"""Density along an axis, and the shape of an interface."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..common import ALL, MOST_BINS, Floats, InputError, listed, warn
from ..run import Run
from .geometry import SLAB, Arrangement, first_wave, plentiful_species
from .groups import Groups, check_size, species_groups
from .soundness import check_run
from .statistics import BlockMeans, Curves, Estimate, standard_error

DEFAULT_FRAMES = 2000
_BINS_PER_CUTOFF = 5
_FIT_NAMES = ("density_inside", "density_outside", "thickness", "width")


@dataclass(frozen=True)
class Interface:
    species: str
    profiles: Curves
    """Densities against the distance from the middle of the slab of `species`."""
    fit: dict[str, Estimate]
    """density_inside, density_outside, thickness and width; see slab(). NaN without a slab."""
    fitted: Floats


def slab(z: Floats, inside: float, outside: float, thickness: float, width: float) -> Floats:
    """Two interfaces, each of the form tanh(z / width)."""
    shape = np.tanh((z + thickness / 2) / width) - np.tanh((z - thickness / 2) / width)
    return np.asarray(outside + (inside - outside) * shape / 2)


def density_profile(
    run: Run, axis: str = "z", bins: int | None = None, frames: int | None = DEFAULT_FRAMES
) -> Curves:
    """Number density by species, in slabs that are fixed in the box."""
    index, groups = "xyz".index(axis), species_groups(run)
    centres, means = _accumulate(run, groups, index, bins, frames, centre_on=None)
    check_run(run)
    if doubt := _doubt_of_profile(run, index):
        warn(f"{run.path}: {doubt}")
    return Curves(axis, centres, means.curves(list(groups.slots)))


def _doubt_of_profile(run: Run, axis: int) -> str | None:
    with run.trajectory() as trajectory:
        arrangement = Arrangement(trajectory)
        for i in plentiful_species(run.model)[::-1]:
            name, letter = run.model.species[i].name, "xyz"[axis]
            if arrangement.wanders(i, axis):
                return f"{name} moves along {letter}, which blurs its profile; try 'interface'"
            if arrangement.is_uneven(i, across=axis):
                return (
                    f"{name} is uneven within the planes normal to {letter}, so its profile is "
                    "not a local density"
                )
    return None


def interface(
    run: Run,
    species: str | None = None,
    axis: str = "z",
    bins: int | None = None,
    frames: int | None = DEFAULT_FRAMES,
) -> Interface:
    """Profiles about a slab of one species (by default the scarcest), which may wander."""
    model, index = run.model, "xyz".index(axis)
    present = model.groups()
    names = [name for name in present if name != ALL]
    if not names:
        raise InputError(f"{run.path}: an interface needs two species or more")
    if model.has_walls and axis == "z":
        raise InputError(f"{run.path}: walls hold the fluid in place along z; use 'density'")
    moving = [name for name in names if not model.species[present[name][0]].frozen]
    species = species or min(moving, key=lambda name: model.species[present[name][0]].count)
    if species not in names:
        raise InputError(f"--species {species}: the run has {listed(names)}")

    if bins is not None and bins <= len(_FIT_NAMES):
        raise InputError(f"--bins {bins}: too few to fit an interface")

    (centre_on,), groups = present[species], species_groups(run, first=species)
    bins = bins or max(_default_bins(run, index), 2 * len(_FIT_NAMES))
    z, means = _accumulate(run, groups, index, bins, frames, centre_on)
    z -= model.box[index] / 2
    curves = means.curves(list(groups.slots))
    density = curves[species].mean
    check_run(run)

    failure = f"{run.path}: {species} does not form one thick slab along {axis}"
    with run.trajectory() as trajectory:
        arrangement = Arrangement(trajectory)
        shape = arrangement.shape(centre_on, index)
        if shape.usual != SLAB:
            other = arrangement.slab_axis(centre_on)
            found = f"it forms one along {other}; try --axis {other}" if other else None
            warn(f"{failure}, so nothing is fitted: {found or f'along {axis} it {shape.usual}'}")
            unknown = dict.fromkeys(_FIT_NAMES, Estimate(math.nan, math.nan))
            return Interface(species, Curves(axis, z, curves), unknown, np.full_like(z, np.nan))

    length = float(model.box[index])
    guess = [density.max(), density.min(), length * np.mean(density > density.mean()), length / 20]
    fit = least_squares(
        lambda p: slab(z, *p) - density, guess, bounds=([-np.inf, -np.inf, 0, 1e-6], np.inf)
    )
    # To first order the parameters are linear in the profile, so each block gives its own.
    blocks = means.blocks()[:, list(groups.slots).index(species)]
    errors = standard_error(blocks @ np.linalg.pinv(fit.jac).T)
    if not shape.is_slab:
        warn(f"{failure} in {1 - shape.slab_share:.0%} of the frames; distrust the fit")
    elif math.sqrt(np.mean(fit.fun**2)) > 0.05 * np.ptp(density) or fit.x[3] > fit.x[2] / 2:
        warn(f"{failure}; distrust the fit")
    return Interface(
        species=species,
        profiles=Curves(axis, z, curves),
        fit={n: Estimate(float(fit.x[i]), float(errors[i])) for i, n in enumerate(_FIT_NAMES)},
        fitted=slab(z, *fit.x),
    )


def _default_bins(run: Run, axis: int) -> int:
    bins = round(_BINS_PER_CUTOFF * float(run.model.box[axis]) / run.model.cutoff)
    return min(max(bins, 1), MOST_BINS)


def _accumulate(
    run: Run, groups: Groups, axis: int, bins: int | None, frames: int | None, centre_on: int | None
) -> tuple[Floats, BlockMeans]:
    model = run.model
    length, slots = float(model.box[axis]), len(groups.counts)
    bins = bins or _default_bins(run, axis)
    with run.trajectory() as trajectory:
        indices, slot = trajectory.spread(frames), groups.slot_of[trajectory.species]
        check_size(bins, slots, min(len(indices), BlockMeans.MOST_BLOCKS))
        means = BlockMeans(len(indices))
        for frame in trajectory.frames(indices, "density"):
            fraction = frame.position[:, axis] / length
            if centre_on is not None:
                wave = first_wave(fraction[trajectory.species == centre_on])
                fraction = (fraction - np.angle(wave) / (2 * np.pi) + 0.5) % 1
            layer = (fraction * bins).astype(np.int64).clip(0, bins - 1)
            counts = np.bincount(slot * bins + layer, minlength=slots * bins)
            density = counts.reshape(slots, bins) * bins / model.volume
            means.add(np.array([density[own].sum(axis=0) for own in groups.slots.values()]))
    return (np.arange(bins) + 0.5) * length / bins, means
