"""What each command does. Each returns the exit status."""

import shlex
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from . import formatting
from .common import InputError
from .export import FILE_NAMES
from .export import export as export_run
from .report import Options, add_diffusion_if_possible, make_report
from .run import Run, is_run
from .study import local, slurm, superseded, table
from .study.definition import load_study
from .study.status import status_text

# Matplotlib takes longer to load than most analyses to run, so only commands that draw import it.
if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED = ("potential_energy", "kinetic_temperature", "pressure", "surface_tension", "flow_speed")


def _options(args: Namespace) -> Options:
    return Options(**{field.name: getattr(args, field.name, None) for field in fields(Options)})


def _folder(run: Run) -> Path:
    return run.path if run.path.is_dir() else run.path.parent


def _usual(run: Run) -> list[str]:
    names = ["observables"] if run.has_observables or not run.has_trajectory else []
    return [*names, "molecules"] if run.has_trajectory and run.model.bond_count else names


def _save(figures: Iterable[tuple[str, "Figure"]], folder: Path, suffix: str) -> None:
    from .plot.style import save

    for name, figure in figures:
        path = folder / f"{name.replace('/', '_')}.{suffix}"
        save(figure, path)
        print(f"wrote {path}", file=sys.stderr)


def analyze(args: Namespace) -> int:
    run, options = Run(args.dir, args.start), _options(args)
    report = make_report(run, args.what or _usual(run), options)
    if not args.what:
        add_diffusion_if_possible(report, options)
    if args.json:
        formatting.write_json(report, args.warnings, sys.stdout)
    elif args.csv:
        formatting.write_csv(report, sys.stdout)
    else:
        formatting.write_table(report, sys.stdout)
    return 0


def plot(args: Namespace) -> int:
    from .plot.results import figures
    from .plot.snapshot import snapshot

    run, options = Run(args.dir, args.start), _options(args)
    output = args.output or _folder(run) / "plots"
    single = output.suffix in (".png", ".pdf", ".svg")
    if single and len(args.what) != 1:
        raise InputError(f"{output} can hold one plot: name that one, or give a folder")
    if run.has_observables and not options.observables:
        known = run.observable_names()
        options = replace(options, observables=[name for name in _PLOTTED if name in known])

    what = args.what or _usual(run) + ["flow"] * ("profiles" in run.summary)
    report = make_report(run, [name for name in what if name != "snapshot"], options)
    if not args.what:
        add_diffusion_if_possible(report, options)
    drawn = list(figures(report))
    if "snapshot" in what:
        drawn.append(("snapshot", snapshot(run, args.frame, args.hide, args.view, args.radius)))
    if not drawn:
        raise InputError(f"{run.path} has nothing to draw for {', '.join(what)}")
    if single:
        _save([(output.stem, drawn[0][1])], output.parent, output.suffix[1:])
    else:
        _save(drawn, output, args.format)
    return 0


def export(args: Namespace) -> int:
    run = Run(args.dir, args.start)
    path = args.output or _folder(run) / FILE_NAMES[args.format or "gsd"]
    frames = slice(None, None, args.every)
    if args.frame is not None:
        frames = slice(args.frame, args.frame + 1 or None)
    count = export_run(run, path, args.format, frames, args.force, args.final)
    print(f"wrote {count} frame{'s' * (count != 1)} to {path}", file=sys.stderr)
    return 0


def study_run(args: Namespace) -> int:
    study = load_study(args.file, args.dir, args.sweep, args.set)
    program = local.find_program(args.dissipa)
    superseded.set_aside(study, local.check_points(study, program), args.dry_run)
    if args.slurm:
        script = slurm.write_array(study, program, slurm.find_job_script(args.job_script, program))
        print(f"wrote {script}", file=sys.stderr)
        return 0 if args.dry_run else slurm.submit(script, args.sbatch)

    command = [*args.launcher, str(program)]
    if args.dry_run:
        for point in study.points():
            print(shlex.join([*command, "run", *study.arguments(point)]))
        return 0
    status = local.run_points(study, command, args.jobs)
    folders = [point.folder for point in study.points() if is_run(point.folder)]
    if folders and status != local.STOPPED:
        _collect(args, folders, study.folder / "table.csv")
        _draw_table(study.folder / "table.csv", None, None, "png")
    return status


def _collect(args: Namespace, folders: list[Path], path: Path) -> None:
    table.collect(folders, path, _options(args), args.start)
    print(f"wrote {path}", file=sys.stderr)


def _draw_table(path: Path, against: str | None, output: Path | None, suffix: str) -> None:
    from .study.figures import study_figures

    _save(study_figures(table.read_table(path), against), output or path.parent / "plots", suffix)


def study_status(args: Namespace) -> int:
    print(status_text(table.find_runs(args.dirs)))
    return 0


def study_collect(args: Namespace) -> int:
    folder = args.dirs[0] if len(args.dirs) == 1 else Path()
    _collect(args, table.find_runs(args.dirs), args.output or folder / "table.csv")
    return 0


def study_plot(args: Namespace) -> int:
    _draw_table(args.table, args.against, args.output, args.format)
    return 0


def study_paper(args: Namespace) -> int:
    from .study.paper import paper_figures, split_fluids
    from .study.paper_tables import paper_tables

    fluids = split_fluids(table.read_table(args.table))
    _save(paper_figures(fluids[0], args.max_dt), args.output or args.table.parent, args.format)
    print(paper_tables(fluids, args.cost))
    return 0
