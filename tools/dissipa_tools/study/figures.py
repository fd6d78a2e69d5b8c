"""Each result of a study's table against one input key."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common import Floats, InputError
from ..formatting import number
from ..plot.style import add_notes, legend, line_style, literal, panels
from .status import BLEW_UP, FINISHED, UNFINISHED
from .table import Row, state_of, varying_keys

_NO_ERROR = "error unknown"
_MARKS: dict[str, dict[str, Any]] = {
    UNFINISHED: {"markerfacecolor": "white", "markersize": 6},
    _NO_ERROR: {"marker": "$?$", "markersize": 7, "markeredgewidth": 0},
    BLEW_UP: {"marker": "x", "markersize": 7, "markeredgewidth": 1.5},
}


def column(rows: list[Row], name: str) -> Floats:
    return np.array([number(row.get(name, "")) for row in rows], dtype=np.float64)


def draw_line(axes: Axes, x: Floats, rows: list[Row], name: str, index: int, label: str) -> None:
    """The line joins the finished runs whose error is known. The others are marked beside it."""
    y, error = column(rows, name), column(rows, f"{name}_error")
    state = np.array([state_of(row) for row in rows], dtype=str)
    measured = np.isfinite(y) & (state != BLEW_UP)
    sound = measured & (state == FINISHED) & np.isfinite(error)
    if not (measured | (state == BLEW_UP)).any():
        return
    style, order = line_style(index), np.argsort(x)
    joined = order[sound[order]]
    axes.errorbar(x[joined], y[joined], error[joined], label=literal(label), **style)

    apart: dict[str, Any] = style | {"linestyle": "none"}
    for kind, look in ((FINISHED, {}), (UNFINISHED, _MARKS[UNFINISHED])):
        if (which := measured & ~sound & (state == kind)).any():
            bars = axes.errorbar(x[which], y[which], error[which], **{**apart, **look})
            bars.lines[0].set_gid(kind)
    for i in np.flatnonzero(measured & ~np.isfinite(error)):
        beside: dict[str, Any] = {"xytext": (5, 2), "textcoords": "offset points", "gid": _NO_ERROR}
        axes.annotate("?", (x[i], y[i]), color=style["color"], **beside)
    if (blown := state == BLEW_UP).any():
        # They have no value, so they stand above the frame, each line's at a height of its own.
        height = np.full(np.count_nonzero(blown), 1.04 + 0.04 * (index % 4))
        cross: dict[str, Any] = {"color": style["color"], "linestyle": "none", **_MARKS[BLEW_UP]}
        cross["clip_on"] = False
        axes.plot(x[blown], height, transform=axes.get_xaxis_transform(), gid=BLEW_UP, **cross)


def legend_with_marks(axes: Axes) -> None:
    """Also explains those marks of draw_line that the axes hold."""
    used = {artist.get_gid() for artist in axes.get_children()}
    for meaning, look in _MARKS.items():
        if meaning in used:
            plain: dict[str, Any] = {"color": "0.3", "linestyle": "none", "marker": "o"}
            axes.errorbar([], [], label=meaning, **(plain | look))
    legend(axes)
    if used & _MARKS.keys() and (box := axes.get_legend()):
        box.set_frame_on(True)  # or its marks would pass for points


def note_doubts(figure: Figure, rows: list[Row], name: str) -> None:
    """Says above the figure that an analysis doubted this result in some of the runs."""
    key = f"{name.partition(' of ')[0]}_note"
    if notes := [row[key] for row in rows if row.get(key)]:
        where = f"{len(notes)} of {len(rows)} runs have a warning in the table's column {key}"
        add_notes(figure, [f"{where}. The first: {notes[0][:400]}"])


def study_figures(rows: list[Row], against: str | None = None) -> Iterator[tuple[str, Figure]]:
    """By default against the numeric key with the most values; other keys make separate lines."""
    keys = varying_keys(rows)

    def is_numeric(key: str) -> bool:
        return not any(math.isnan(number(row[key])) for row in rows)

    def merit(key: str) -> tuple[bool, bool, int]:
        return key != "system.seed", is_numeric(key), len({row[key] for row in rows})

    against = against or max(keys, key=merit, default="run.dt")
    if against not in rows[0]:
        raise InputError(f"--against {against}: the runs differ in {', '.join(keys) or 'nothing'}")
    categories = [] if is_numeric(against) else list(dict.fromkeys(row[against] for row in rows))

    # A key that only follows others, as the count follows the density, needs no place in a label.
    def combinations(names: list[str]) -> int:
        return len({tuple(row[name] for name in [against, *names]) for row in rows})

    others: list[str] = []
    for key in keys:
        if combinations([*others, key]) > combinations(others):
            others.append(key)
    lines: dict[str, list[Row]] = {}
    for row in rows:
        lines.setdefault(", ".join(f"{key} {row[key]}" for key in others), []).append(row)

    for name in (name for name in rows[0] if f"{name}_error" in rows[0]):
        figure, (axes,) = panels()
        for i, (label, members) in enumerate(lines.items()):
            x = column(members, against)
            if categories:
                x = np.array([categories.index(row[against]) for row in members], np.float64)
            draw_line(axes, x, members, name, i, label)
        axes.locator_params(axis="x", nbins=6)
        if categories:
            axes.set_xticks(range(len(categories)), map(literal, categories))
        axes.set(xlabel=literal(against), ylabel=literal(name.replace("_", " ")))
        legend_with_marks(axes)
        note_doubts(figure, rows, name)
        yield name, figure
