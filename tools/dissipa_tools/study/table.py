"""One table of any set of runs. All that it says of a run comes from that run's own files."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..analysis.observables import available, observables
from ..common import ALL, InputError, progress, replacing, warn
from ..formatting import write_rows
from ..report import Options, Report, add_diffusion_if_possible, make_report
from ..run import Run, is_run
from .status import BLEW_UP, FINISHED, UNFINISHED, status_of

Row = dict[str, str]

_ALWAYS = ("run.integrator", "run.dt", "system.kT", "pair.a", "pair.gamma")
_NOT_PHYSICS = (
    "output.",
    "run.time",
    "run.wall-time",
    "run.equilibrate",
    "run.ranks",
    "run.vectors",
)
_OBSERVABLES = (
    "potential_energy",
    "kinetic_temperature",
    "half_step_temperature",
    "configurational_temperature",
    "pressure",
    "virial_pressure",
    "surface_tension",
    "flow_speed",
    "viscosity",
)


def find_runs(paths: Iterable[Path]) -> list[Path]:
    """Each path is a run's folder, or a folder of those. Files, such as logs, are passed by."""
    paths = list(paths)
    folders: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path} does not exist")
        if path.is_dir():
            found = [path] if is_run(path) else sorted(filter(is_run, path.iterdir()))
            if not found:
                warn(f"{path} holds no run")
            folders |= {folder.resolve(): folder for folder in found}
    if not folders:
        raise InputError(f"found no run in {', '.join(map(str, paths))}")
    return list(folders.values())


def collect(folders: list[Path], path: Path, options: Options, start: float = 0.0) -> None:
    """Input keys, which have a dot in their names, get a column where the runs differ in them."""
    rows, parameters = [], []
    for folder in progress(folders, "collecting"):
        try:
            run = Run(folder, start)
            rows.append(_row_of(run, options))
        except InputError as error:
            warn(f"left out of the table: {error}")
            continue
        if run.owns(path):
            raise InputError(f"{path} is one of the run's own files")
        parameters.append(run.parameters)
    if not rows:
        raise InputError("none of the runs has results")

    keys = [key for key in _ALWAYS if any(key in p for p in parameters)]
    for key in sorted({key for p in parameters for key in p} - set(keys)):
        # A key of [run] that some runs lack belongs to the others' integrator.
        values = {p.get(key) for p in parameters if key in p or not key.startswith("run.")}
        if len(values) > 1 and not key.startswith(_NOT_PHYSICS):
            keys.append(key)
    columns = dict.fromkeys(["folder", *keys, *(column for row in rows for column in row)])
    with replacing(path) as partial, partial.open("w", newline="", encoding="utf-8") as out:
        write_rows(list(columns), (p | row for p, row in zip(parameters, rows, strict=True)), out)


def _row_of(run: Run, options: Options) -> dict[str, Any]:
    """What a run measured on its way to blowing up is no result, so its row has none."""
    status = status_of(run.path)
    row: dict[str, Any] = {
        "folder": run.path.resolve().name,
        "particles": run.model.particles,
        "density": run.model.particles / run.model.volume,
        "finished": "yes" if status.state == FINISHED else "no",
        "state": status.state,
        "length": "",
    }
    if status.state == BLEW_UP:
        warn(f"{run.path} {status}, so its row holds no results")
        return row
    try:
        row |= _measure(run, options)
    except InputError as error:
        if status.state == FINISHED:
            raise
        warn(f"an unfinished run's row holds no results: {error}")
    return row


def _measure(run: Run, options: Options) -> dict[str, Any]:
    known = available(run)
    statistics = observables(run, options.observables or [n for n in _OBSERVABLES if n in known])
    times = run.series(known[0]).time
    row: dict[str, Any] = {
        "length": float(times[-1] - times[0]),
        "samples": len(times),
        "particle_steps_per_second": run.summary.get("particle_steps_per_second") or "",
    }
    for name, s in statistics.items():
        row |= {name: s.mean, f"{name}_error": s.error}
        if s.note:
            row[f"{name}_note"] = s.note
        if name == "potential_energy":
            row |= {f"{name}_std": s.std, f"{name}_std_error": s.std_error}

    with_molecules = run.has_trajectory and run.model.bond_count > 0
    report = make_report(run, ["molecules"], options) if with_molecules else Report(run)
    add_diffusion_if_possible(report, options)
    for name, groups in report.values.items():
        for group, value in groups.items():
            column = name if group == ALL else f"{name} of {group}"
            row |= {column: value.mean, f"{column}_error": value.error}
        if notes := report.notes.get("diffusion" if name == "diffusion" else "molecules"):
            row[f"{name}_note"] = "; ".join(notes)
    if report.diffusion:
        row["diffusion_lags"] = "{:g} {:g}".format(*report.diffusion.lags)
    return row


def read_table(path: Path) -> list[Row]:
    if not path.is_file():
        raise InputError(f"{path} does not exist")
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file, strict=True))
    except (csv.Error, UnicodeError) as error:
        raise InputError(f"{path} is not a CSV table: {error}") from error
    if not rows or not {"run.integrator", "run.dt", "density", "length"} <= rows[0].keys():
        raise InputError(f"{path} is not a table from `dissipa-tools study collect`")
    for line, row in enumerate(rows, 2):
        if None in row or None in row.values():
            raise InputError(f"{path}:{line}: this row has not as many cells as the first")
    return rows


def state_of(row: Row) -> str:
    """A table of release 1.0 has only the column `finished`, and one made by hand may have none."""
    if row.get("finished", "yes").strip().lower() == "yes":
        return FINISHED
    return BLEW_UP if row.get("state") == BLEW_UP else UNFINISHED


def varying_keys(rows: list[Row]) -> list[str]:
    keys = (column for column in rows[0] if "." in column and " " not in column)
    return [key for key in keys if len({row[key] for row in rows}) > 1]
