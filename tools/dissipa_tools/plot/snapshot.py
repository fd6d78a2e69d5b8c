"""A picture of one frame: shaded beads and bonds, drawn into a depth buffer."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.ndimage import gaussian_filter

from ..analysis.soundness import check_ending
from ..bonds import nearest_images
from ..common import Floats, InputError, Integers, listed, noting, progress
from ..run import Run
from .style import add_notes, brief, colour

_PIXELS = 1300
_LIGHT = np.array([-0.35, 0.5, 0.79])
_PIXELS_AT_ONCE = 1 << 20
_MOST_NAMES = 24


def snapshot(
    run: Run,
    frame: int = -1,
    hide: Sequence[str] = (),
    view: tuple[float, float] = (25, 15),
    radius: float | None = None,
) -> Figure:
    """`view` is the azimuth and elevation in degrees; at (0, 0) x points right and z up."""
    model = run.model
    names = [s.name for s in model.species]
    for name in hide:
        if name not in names:
            raise InputError(f"--hide {name}: the run has {listed(names)}")
    size = float(model.box.max())
    if radius and not size / 1e4 <= radius <= size / 2:
        raise InputError(f"--radius {radius:g}: this box allows {size / 1e4:g} to {size / 2:g}")
    shown = [i for i, s in enumerate(model.species) if s.count and s.name not in hide]
    with run.configurations() as trajectory:
        state, species, bonds = trajectory[frame], trajectory.species, trajectory.bonds
    visible = np.isin(species, shown)
    bonds = bonds[visible[bonds].all(axis=1)]
    radius = radius or (0.24 if len(bonds) else 0.36) * model.cutoff

    canvas = _Canvas(model.box, view, margin=2 * radius)
    canvas.draw(state.position[visible], species[visible], radius)
    first, second = state.position[bonds.T]
    inside = ~nearest_images(second - first, state.edges).any(axis=1)
    middle = (first + second)[inside] / 2
    for end, beads in zip((first, second), bonds.T, strict=True):
        canvas.draw_rods(end[inside], middle, species[beads[inside]], radius / 2)
    corners = np.array(list(product((0, 1), repeat=3)))
    box = np.array([(a, b) for a, b in combinations(corners, 2) if np.abs(a - b).sum() == 1])
    start, end = (box * model.box).transpose(1, 0, 2)
    canvas.draw_rods(start, end, np.full(len(box), len(names)), 2 / canvas.scale)

    image = canvas.shade(np.array([*(to_rgb(colour(i)) for i in range(len(names))), (0.2,) * 3]))
    width, height = np.array(image.shape[1::-1]) * 4.2 / _PIXELS
    figure = Figure(figsize=(max(width, 2.5), height + 0.15), layout="constrained")
    axes = figure.add_subplot()
    axes.imshow(image, origin="lower")
    axes.set_axis_off()
    notes: list[str] = []
    with noting(notes, run.path):
        check_ending(run)
    if len(shown) > _MOST_NAMES:
        notes.append(f"{len(shown)} species are too many to name")
    elif len(model.groups()) > 1 and shown:
        _name_species(figure, {i: brief(names[i], 20) for i in shown})
    add_notes(figure, notes)
    return figure


def _name_species(figure: Figure, labels: dict[int, str]) -> None:
    """In as many columns as the figure has room for."""
    dots = [Line2D([], [], color=colour(i), marker="o", linestyle="") for i in labels]
    for columns in range(6, 0, -1):
        legend = figure.legend(
            dots, list(labels.values()), loc="outside lower center", ncols=columns, frameon=False
        )
        width, height = np.divide(legend.get_window_extent().size, figure.dpi)
        if width <= figure.get_figwidth() or columns == 1:
            break
        legend.remove()
    figure.set_size_inches(max(figure.get_figwidth(), width + 0.1), figure.get_figheight() + height)


class _Canvas:
    """Keeps, for each pixel, the depth, material and slope of the nearest surface."""

    def __init__(self, box: Floats, view: tuple[float, float], margin: float) -> None:
        azimuth, elevation = np.radians(view)
        right = np.array([np.cos(azimuth), np.sin(azimuth), 0])
        towards = np.cos(elevation) * np.array([right[1], -right[0], np.tan(elevation)])
        rotation = np.column_stack([right, np.cross(towards, right), towards])
        extent = box @ np.abs(rotation) + 2 * margin
        self.scale = float(_PIXELS / extent[:2].max())
        self._projection = rotation * self.scale
        self._offset = extent * self.scale / 2 - box / 2 @ self._projection + 4
        self._shape = tuple((extent[1::-1] * self.scale).astype(int) + 9)
        self._depth = np.zeros(self._shape[0] * self._shape[1])
        self._material = np.full(len(self._depth), -1)
        self._normal = np.zeros((len(self._depth), 3))
        self._bead_pixels = margin / 2 * self.scale

    def draw(
        self, centres: Floats, materials: Integers, radius: float, axes: Floats | None = None
    ) -> None:
        """Spheres; or, given their unit `axes`, parts of rods, which are shaded as cylinders."""
        size = max(radius * self.scale, 1)
        x, y = np.mgrid[-int(size) : int(size) + 1, -int(size) : int(size) + 1].reshape(2, -1)
        x, y = x[x * x + y * y <= size * size], y[x * x + y * y <= size * size]
        normal = np.column_stack([x, y, np.sqrt(size * size - x * x - y * y)]) / size
        batch = max(_PIXELS_AT_ONCE // len(x), 1)
        for first in progress(range(0, len(centres), batch), "drawing"):
            at = centres[first : first + batch] @ self._projection + self._offset
            column, row = np.rint(at[:, :2]).astype(np.int64).T
            pixel = (row * self._shape[1] + column)[:, None] + (y * self._shape[1] + x)
            depth = at[:, 2:] + size * normal[:, 2]
            np.maximum.at(self._depth, pixel.ravel(), depth.ravel())
            sphere, spot = np.nonzero(depth == self._depth[pixel])
            self._material[pixel[sphere, spot]] = materials[first + sphere]
            surface = normal[spot]
            if axes is not None:
                along = axes[first + sphere] @ self._projection / self.scale
                surface -= along * (along * surface).sum(axis=1, keepdims=True)
            self._normal[pixel[sphere, spot]] = surface

    def draw_rods(self, starts: Floats, ends: Floats, materials: Integers, radius: float) -> None:
        """As rows of spheres, close enough to look smooth."""
        spans = ends - starts
        lengths = np.linalg.norm(spans, axis=1, keepdims=True).clip(min=1e-12)
        counts = (2 * lengths[:, 0] / max(radius, 1 / self.scale)).astype(np.int64) + 1
        rod = np.repeat(np.arange(len(counts)), counts)
        along = (np.cumsum(counts)[rod] - np.arange(len(rod))) / counts[rod]
        centres = starts[rod] + along[:, None] * spans[rod]
        self.draw(centres, materials[rod], radius, (spans / lengths)[rod])

    def shade(self, palette: Floats) -> Floats:
        covered = (self._material >= 0).reshape(self._shape)
        depth = self._depth.reshape(self._shape)
        # What lies deeper than its surroundings gets less light.
        blur = min(self._bead_pixels, 30)
        around = gaussian_filter(depth, blur) / gaussian_filter(covered * 1.0, blur).clip(min=1e-9)
        openness = 1 - 0.45 * np.tanh(np.maximum(around - depth, 0) / (2 * self._bead_pixels))
        facing = (self._normal @ _LIGHT).clip(min=0).reshape(*self._shape, 1)
        base = palette[self._material].reshape(*self._shape, 3)
        lit = (base * (0.42 + 0.66 * facing) + 0.3 * facing**24) * openness[..., None]
        return np.where(covered[..., None], lit.clip(0, 1), 1.0)
