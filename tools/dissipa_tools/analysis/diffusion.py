"""The mean squared displacement over all origins, and its slope."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..common import ALL, Floats, InputError, Integers, progress, warn
from ..run import Run
from ..trajectory import Trajectory
from .groups import species_groups
from .soundness import check_run
from .statistics import Curve, Curves, Estimate, standard_error

DEFAULT_LONGEST_LAG = 1024  # frames
TILE_BYTES = 32 << 20
_ORIGIN_BINS = 1024
_CACHED_VALUES = 1 << 15
_DIFFUSIVE_DISTANCE = 4.0  # cutoffs along each axis, by when a particle has lost its neighbours
_DIFFUSIVE_EXPONENT = 0.05  # how far from 1 a window is still chosen; twice that is a warning
_UNEQUAL_SHARE = 0.25  # of D, by which the slope along one axis may differ from it
_SIGNIFICANT = 5.0  # standard errors


@dataclass(frozen=True)
class Diffusion:
    msd: Curves
    """Summed over `axes`."""
    coefficients: dict[str, Estimate]
    lags: tuple[float, float]
    """The times between which the slope is taken."""
    axes: str
    """Those that are free of flow and of walls."""


def diffusion(
    run: Run, lags: tuple[float, float] | None = None, max_lag: float | None = None
) -> Diffusion:
    """D by species. `lags` and `max_lag` are times, rounded to whole frames.

    Its error comes from how the slope varies with the origin, not from particle to particle:
    particles of a fluid move together, and are not independent samples.
    """
    model = run.model
    axes = sorted({0, 1, 2} - model.driven_axes() - ({2} if model.has_walls else set()))
    groups = species_groups(run, mobile_only=True)
    if not axes or not groups.counts[groups.slots[ALL]].any():
        raise InputError(f"{run.path}: nothing diffuses freely along any axis")

    with run.trajectory() as trajectory:
        frames = _evenly_spaced(trajectory)
        interval = float(trajectory.times[frames[1]] - trajectory.times[frames[0]])
        window = _in_frames(lags, interval, len(frames)) if lags else None
        longest = round(max_lag / interval) if max_lag else DEFAULT_LONGEST_LAG
        longest = min(longest, len(frames) // (2 if max_lag else 4))
        all_lags = sorted({*_doubling_lags(max(longest, 2)), *(window or ())})
        drift = _drift(run, trajectory, frames)
        slot = groups.slot_of[trajectory.species]
        sums, origins = _sum_displacements(trajectory, frames, all_lags, slot, drift)

    by_axis = {
        name: sums[:, :, np.intersect1d(own, slot)][..., axes].sum(axis=2)
        / groups.counts[own].sum()
        for name, own in groups.slots.items()
    }
    by_group = {name: total.sum(axis=-1) for name, total in by_axis.items()}
    curves = {name: _curve(total, origins) for name, total in by_group.items()}
    msd = {name: dict(zip(all_lags, c.mean, strict=True)) for name, c in curves.items()}
    far = len(axes) * (_DIFFUSIVE_DISTANCE * model.cutoff) ** 2
    short, long = window or _choose_window(list(msd.values()), far, len(frames))

    coefficients = {}
    scale = 2 * len(axes) * (long - short) * interval
    i, j = all_lags.index(short), all_lags.index(long)
    full = origins[j] == origins[j, 0]
    letters = "".join("xyz"[axis] for axis in axes)
    slopes = {
        name: (total[j, full] - total[i, full]) / origins[j, 0] / scale
        for name, total in by_axis.items()
    }
    for name, own in slopes.items():
        mean = float(msd[name][long] - msd[name][short]) / scale
        coefficients[name] = Estimate(mean, float(standard_error(own.sum(axis=1))))

    check_run(run)
    if reason := _not_free(run) or _unequal_axes(slopes, letters):
        warn(f"{run.path}: {reason}")
    if not model.trap_k and (doubt := _doubt(msd, short, long, 0 if lags else far)):
        warn(
            f"{run.path}: between lags {short * interval:g} and {long * interval:g} {doubt}; "
            "run longer, or raise --max-lag"
        )
    return Diffusion(
        msd=Curves("lag", np.array(all_lags) * interval, curves),
        coefficients=coefficients,
        lags=(short * interval, long * interval),
        axes=letters,
    )


def _evenly_spaced(trajectory: Trajectory) -> range:
    """The longest such stretch of frames: a resumed run may have changed their interval."""
    gaps = np.diff(trajectory.steps)
    bounds = [0, *(np.flatnonzero(np.diff(gaps)) + 1).tolist(), len(gaps)]
    longest = int(np.argmax(np.diff(bounds)))
    frames = range(bounds[longest], bounds[longest + 1] + 1)
    if len(frames) < 3:
        raise InputError(f"{trajectory.path}: diffusion needs three evenly spaced frames or more")
    if len(frames) < len(trajectory) - 1:
        first, last = trajectory.times[[frames[0], frames[-1]]]
        warn(
            f"{trajectory.path}: frames are unevenly spaced; diffusion uses those from time "
            f"{first:g} to {last:g}"
        )
    return frames


def _in_frames(lags: tuple[float, float], interval: float, frames: int) -> tuple[int, int]:
    short, long = (round(lag / interval) for lag in lags)
    if not 0 < short < long < frames:
        raise InputError(
            f"--lags {lags[0]:g} {lags[1]:g}: they must rise, by a frame or more, from at least "
            f"{interval:g} to at most {(frames - 1) * interval:g}"
        )
    return short, long


def _doubling_lags(longest: int) -> list[int]:
    """1, 2, 3, 4, 6, 8, 12, ..."""
    lags = (base << power for power in range(longest.bit_length()) for base in (1, 3))
    return [lag for lag in lags if lag <= longest]


def _exponent(msd: dict[int, float], short: int, long: int) -> float:
    if msd[short] <= 0 or msd[long] <= 0:
        return 0.0
    return math.log(msd[long] / msd[short]) / math.log(long / short)


def _choose_window(groups: list[dict[int, float]], far: float, frames: int) -> tuple[int, int]:
    """The earliest lags t and 2t at which every group diffuses: later ones only add noise."""
    # A run must hold a few dozen lags for the error to be known.
    candidates = [lag for lag in groups[0] if 2 * lag in groups[0] and lag <= max(frames // 32, 1)]
    for lag in candidates:
        if all(
            msd[lag] >= far and abs(_exponent(msd, lag, 2 * lag) - 1) <= _DIFFUSIVE_EXPONENT
            for msd in groups
        ):
            return lag, 2 * lag
    return candidates[-1], 2 * candidates[-1]


def _doubt(msd: dict[str, dict[int, float]], short: int, long: int, far: float) -> str | None:
    for name, own in msd.items():
        if not abs((power := _exponent(own, short, long)) - 1) <= 2 * _DIFFUSIVE_EXPONENT:
            return (
                f"the mean squared displacement of {name} grows as t^{power:.2f}, so its slope is "
                "not yet a diffusion coefficient"
            )
    if any(own[short] < far for own in msd.values()):
        return "particles have not moved far, so D may be off by more than its error"
    return None


def _not_free(run: Run) -> str | None:
    if run.model.trap_k:
        return "the trap bounds every displacement, so the slope is no diffusion coefficient"
    if run.model.kT == 0:
        return "at kT = 0 there is no thermal motion, so the slope is no diffusion coefficient"
    if run.model.has_frozen and run.model.driven_axes():
        return "flow round frozen beads spreads the particles, and D includes that"
    return None


def _unequal_axes(slopes: dict[str, Floats], letters: str) -> str | None:
    """`slopes` are each axis's share of D, [origin][axis]. A slab or a membrane confines one."""
    for name, shares in slopes.items():
        along = len(letters) * shares
        excess = along - along.mean(axis=1, keepdims=True)
        least = np.maximum(
            _UNEQUAL_SHARE * abs(along.mean()), _SIGNIFICANT * standard_error(excess)
        )
        if (np.abs(excess.mean(axis=0)) > least).any():
            each = (f"{d:.3g} along {x}" for d, x in zip(along.mean(axis=0), letters, strict=True))
            return (
                f"{name} does not diffuse alike along all axes: D is the mean of {', '.join(each)}"
            )
    return None


def _drift(run: Run, trajectory: Trajectory, frames: range) -> Floats:
    """How far the centre of mass moves in a frame, where momentum is conserved; otherwise 0."""
    if not run.conserves_momentum:
        return np.zeros(3)
    moved = trajectory[frames[-1]].unwrapped - trajectory[frames[0]].unwrapped
    return np.asarray(np.average(moved, axis=0, weights=trajectory.mass) / (len(frames) - 1))


def _sum_displacements(
    trajectory: Trajectory, frames: range, lags: list[int], slot: Integers, drift: Floats
) -> tuple[Floats, Floats]:
    """Squared displacements [lag][bin of origins][slot][axis], and the origins [lag][bin].

    It works through tiles of frames and particles, whose size does not depend on the file's.
    """
    count, columns = len(frames), 3 * (int(slot.max()) + 1)
    bin_size = -(-count // _ORIGIN_BINS)
    bin_starts = np.arange(0, count, bin_size)
    origins = np.clip(count - np.array(lags)[:, None] - bin_starts, 0, bin_size).astype(np.float64)
    sums = np.zeros((*origins.shape, columns))

    stride = max(lags[-1], 256)
    width = max(TILE_BYTES // (24 * min(stride + lags[-1], count)), 1)
    tiles = [
        (start, slice(first, first + width))
        for first in range(0, len(trajectory.species), width)
        for start in range(0, count - 1, stride)
    ]
    for start, particles in progress(tiles, "displacements"):
        tile = trajectory.unwrapped(frames[start : start + stride + lags[-1]], particles)
        tile -= np.arange(len(tile))[:, None, None] * drift
        tile = tile.reshape(len(tile), -1)
        # Adds each particle's coordinate to the sum of its slot and axis.
        column = (3 * slot[particles, None] + np.arange(3)).ravel()
        entries = (np.ones(len(column)), (column, np.arange(len(column))))
        weights = csr_array(entries, shape=(columns, len(column)))
        for lag, total in zip(lags, sums, strict=True):
            squares = _weighted_squares(tile[: stride + lag], lag, weights)
            np.add.at(total, (start + np.arange(len(squares))) // bin_size, squares)
        del tile  # or two would be held while the next is read
    return sums.reshape(*origins.shape, -1, 3), origins


def _weighted_squares(tile: Floats, lag: int, weights: csr_array) -> Floats:
    before, after = tile[:-lag], tile[lag:]
    result = np.empty((len(before), weights.shape[0]))
    rows = max(_CACHED_VALUES // tile.shape[1], 1)
    for first in range(0, len(before), rows):
        moved = after[first : first + rows] - before[first : first + rows]
        result[first : first + rows] = (weights @ np.square(moved, out=moved).T).T
    return result


def _curve(sums: Floats, origins: Floats) -> Curve:
    errors = [standard_error(s[n == n[0]] / n[0]) for s, n in zip(sums, origins, strict=True)]
    return Curve(sums.sum(axis=1) / origins.sum(axis=1), np.array(errors))
