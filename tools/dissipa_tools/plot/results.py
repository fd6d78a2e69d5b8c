"""A figure for each analysis."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ..analysis.diffusion import Diffusion
from ..analysis.flow import FlowProfiles
from ..analysis.molecules import QUANTITIES, Molecules
from ..analysis.observables import Statistics
from ..analysis.profiles import Interface
from ..analysis.statistics import Curve, Curves
from ..common import ALL, Floats
from ..formatting import with_error
from ..report import Report
from ..run import Run
from .style import add_notes, brief, colour, legend, line_style, literal, panels, separate_labels

_LABELS = {
    "rdf": ("distance $r$", "$g(r)$"),
    "structure_factor": ("wave number $k$", "$S(k)$"),
    "density": (None, "number density"),
}
_MOST_POINTS = 1500
_MOST_CURVES = 32


def figures(report: Report) -> Iterator[tuple[str, Figure]]:
    for name, figure, curves in _drawn(report):
        notes = list(report.notes.get(name, ()))
        if len(curves) > _MOST_CURVES:
            notes.append(f"only the first {_MOST_CURVES} of {len(curves)} results are drawn")
        if any(np.isnan(curve.error).all() for curve in curves):
            notes.append("a point with no error bar has too few independent samples for one")
        add_notes(figure, notes)
        yield name, figure


def _drawn(report: Report) -> Iterator[tuple[str, Figure, list[Curve]]]:
    """Each figure, with its analysis and the results that it is to show."""
    if report.observables:
        yield "observables", time_series(report.run, report.observables), []
    if d := report.diffusion:
        yield "diffusion", displacement(d), list(d.msd.groups.values())
    for name, (x_label, y_label) in _LABELS.items():
        if curves := report.curves.get(name):
            figure = functions(curves, x_label, y_label)
            yield name.replace("_", "-"), figure, list(curves.groups.values())
    if found := report.interface:
        yield "interface", interface(found), list(found.profiles.groups.values())
    if report.molecules and report.molecules.sizes:
        sizes = report.molecules.sizes[QUANTITIES[0]].values()
        points = [Curve(np.array(size.mean), np.array(size.error)) for size in sizes]
        yield "molecules", molecule_sizes(report.molecules), points
    if report.flow:
        yield "flow", flow(report.flow), list(report.flow.measured.values())


def _points(axes: Axes, x: Floats, curve: Curve, index: int, label: str, **style: Any) -> None:
    options = line_style(index)
    options.update({"markersize": 2.5, "capsize": 0, "elinewidth": 0.8}, **style)
    axes.errorbar(x, curve.mean, curve.error, label=label, **options)


def _groups(curves: Curves) -> Iterator[tuple[int, str, Curve]]:
    """In a mixture "all" is grey, so that species have the colours of the snapshot."""
    first = -1 if len(curves.groups) > 1 else 0
    shown = islice(curves.groups.items(), _MOST_CURVES)
    return ((i, name, curve) for i, (name, curve) in enumerate(shown, first))


def functions(curves: Curves, x_label: str | None, y_label: str) -> Figure:
    figure, (axes,) = panels()
    _draw_functions(axes, curves, x_label, y_label)
    legend(axes)
    return figure


def _draw_functions(axes: Axes, curves: Curves, x_label: str | None, y_label: str) -> None:
    for i, name, curve in _groups(curves):
        label = brief(name) if len(curves.groups) > 1 else ""
        _points(axes, curves.x, curve, i, label, linestyle="-")
    axes.set(xlabel=x_label or f"${curves.variable}$", ylabel=y_label)
    everything = np.abs([curve.mean for curve in curves.groups.values()])
    if y_label == _LABELS["structure_factor"][1] and everything.max() > 20:
        axes.set_yscale("symlog", linthresh=1)  # or one Bragg peak would flatten the rest
    axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))


def time_series(run: Run, statistics: dict[str, Statistics]) -> Figure:
    """A long series is drawn as the range and the mean of short stretches."""
    figure, all_axes = panels(len(statistics), height=1.9)
    for axes, (name, result) in zip(all_axes, statistics.items(), strict=True):
        series = run.series(name)
        size = -(-len(series.value) // _MOST_POINTS)
        time, value = (
            a[: len(a) // size * size].reshape(-1, size) for a in (series.time, series.value)
        )
        marker = "o" if len(time) < 20 else ""
        axes.plot(time.mean(axis=1), value.mean(axis=1), color=colour(0), lw=0.6, marker=marker)
        if size > 1:
            axes.fill_between(time.mean(1), value.min(1), value.max(1), alpha=0.25, linewidth=0)
        if np.isfinite(result.mean):
            axes.axhline(result.mean, color=colour(1), linewidth=1)
        if np.isfinite(result.error):
            low, high = result.mean - result.error, result.mean + result.error
            axes.axhspan(low, high, color=colour(1), alpha=0.4, linewidth=0)
        axes.set_title(f"mean {with_error(result.mean, result.error)}", loc="right", size="small")
        axes.set_ylabel(literal(name.replace("_", "\n")))
    all_axes[-1].set_xlabel("time")
    return figure


def displacement(result: Diffusion) -> Figure:
    figure, (left, right) = panels(columns=2)
    lag, twice_axes = result.msd.x, 2 * len(result.axes)
    for i, name, curve in _groups(result.msd):
        d = result.coefficients[name]
        _points(left, lag, curve, i, brief(name) if 1 < len(result.coefficients) <= 6 else "")
        ratio = Curve(curve.mean / (twice_axes * lag), curve.error / (twice_axes * lag))
        _points(right, lag, ratio, i, f"{brief(name)}: D = {with_error(d.mean, d.error)}")
        right.axhline(d.mean, color=colour(i), linewidth=0.6)
    right.axvspan(*result.lags, color="0.92", zorder=0, label="lags of the slope")
    left.set(xlabel="lag $t$", ylabel=f"mean squared displacement ({result.axes})", xscale="log")
    if all((curve.mean > 0).any() for curve in result.msd.groups.values()):
        left.set_yscale("log")
    right.set(xlabel="lag $t$", ylabel=f"mean squared displacement / {twice_axes}$t$")
    # The axes share these ticks. A logarithmic axis's own crowd where it spans less than a decade.
    doublings = int(np.log2(lag[-1] / lag[0]) + 1e-9)
    ticks = lag[0] * 2.0 ** np.arange(0, doublings + 1, doublings // 6 + 1)
    left.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    left.xaxis.set_minor_locator(NullLocator())
    legend(left)
    legend(right)
    return figure


def interface(result: Interface) -> Figure:
    axis = result.profiles.variable
    figure, (axes,) = panels()
    x_label = f"{axis} from the middle of {brief(result.species, 20)}"
    _draw_functions(axes, result.profiles, x_label, "number density")
    if np.isfinite((width := result.fit["width"]).mean):
        label = f"tanh, width {with_error(width.mean, width.error)}"
        axes.plot(result.profiles.x, result.fitted, "k--", linewidth=1, label=label, zorder=5)
    axes.set_ylim(top=1.6 * result.profiles.groups[ALL].mean.max())
    legend(axes)
    return figure


def molecule_sizes(found: Molecules) -> Figure:
    figure, (axes,) = panels()
    kinds = [kind for kind in found.sizes[QUANTITIES[0]] if kind not in found.pooled][:_MOST_CURVES]
    for i, name in enumerate(QUANTITIES):
        sizes = found.sizes.get(name, {})
        if rows := [(x, sizes[k].mean, sizes[k].error) for x, k in enumerate(kinds) if k in sizes]:
            x, mean, error = np.array(rows).T
            _points(
                axes, x, Curve(mean, error), i, name.replace("_", " "), linestyle="", markersize=5
            )
    axes.set_xticks(range(len(kinds)), [brief(found.names.get(kind, kind)) for kind in kinds])
    axes.set(xlabel="molecule", ylabel="root mean square", xlim=(-0.5, len(kinds) - 0.5))
    axes.set_ylim(0, 1.4 * axes.get_ylim()[1])
    legend(axes)
    separate_labels(figure)
    return figure


def flow(result: FlowProfiles) -> Figure:
    figure, all_axes = panels(3, height=1.7)
    labels = {"velocity": "velocity $v_x$", "density": "density", "temperature": "temperature"}
    for axes, (name, label) in zip(all_axes, labels.items(), strict=True):
        _points(axes, result.z, result.measured[name], 0, "measured", linestyle="", markersize=3)
        if name in result.analytic:
            axes.plot(result.z, result.analytic[name], color=colour(1), lw=1, label="analytic")
        if name != "velocity" and name in result.analytic:  # so that noise does not fill the panel
            (low, high), flat = axes.get_ylim(), result.analytic[name][0]
            axes.set_ylim(min(low, 0.9 * flat), max(high, 1.1 * flat))
        axes.set_ylabel(label)
    legend(all_axes[0])
    all_axes[-1].set_xlabel("$z$")
    return figure
