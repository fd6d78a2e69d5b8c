"""The figures and tables that compare the integrators. docs/validation.md has the commands."""

import argparse
import csv
import json
import math
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from dissipa_tools.formatting import with_error
from dissipa_tools.plot.style import legend, line_style, panels, save
from dissipa_tools.run import Run
from dissipa_tools.study.figures import column, draw_line
from dissipa_tools.study.paper import BASELINE_DT, MONTE_CARLO_ENERGY
from dissipa_tools.study.status import FINISHED, status_of
from dissipa_tools.study.table import Row, find_runs, read_table, state_of

ROOT = Path(__file__).resolve().parents[2]
FIGURES = ROOT / "docs" / "figures"
SCHEMES = ("dpd-de", "dpd-vv", "baoab", "groot-warren", "shardlow", "aboba", "pnhl", "gjf")
CONVENTIONS = {"gjf": "G-JF", "ito": "Itô", "stratonovich": "Stratonovich"}
LIMITS = {
    "potential_energy": ("E", MONTE_CARLO_ENERGY.mean),
    "configurational_temperature": ("T_{conf}", 1.0),
    "kinetic_temperature": ("T_k", 1.0),
    "half_step_temperature": ("T_{1/2}", 1.0),
}
# Fitted to dt = 0 in the runs of inputs/paper.study.
DIFFUSION_LIMIT = 0.2640


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |")


def cpu_seconds(program: str, scheme: str, steps: int) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    with tempfile.TemporaryDirectory() as folder:
        keys = {"run.integrator": scheme, "run.dt": 0.04, "run.time": steps * 0.04}
        keys |= {"run.equilibrate": 0, "output.dir": folder, "output.trajectory-every": "none"}
        keys |= {"output.observables-every": 1e6}
        options = [f"--{key}={value}" for key, value in keys.items()]
        command = [program, "run", str(ROOT / "inputs" / "paper.ini"), *options]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def measure_costs(program: str, rounds: int, steps: int) -> None:
    """The schemes take turns, so that a machine whose speed drifts treats them alike."""
    ratios: dict[str, list[float]] = {scheme: [] for scheme in SCHEMES}
    for _ in range(rounds):
        start_up = cpu_seconds(program, "dpd-vv", 0)
        seconds = {scheme: cpu_seconds(program, scheme, steps) - start_up for scheme in SCHEMES}
        for scheme in SCHEMES:
            ratios[scheme].append(round(seconds[scheme] / seconds["dpd-vv"], 3))
    (FIGURES / "integrator-costs.json").write_text(json.dumps(ratios) + "\n")


def matching_step(rows: list[Row], name: str, baseline: Row) -> float:
    """Where the bias first grows to the baseline's, interpolated as a power of dt."""
    limit = LIMITS[name][1]
    logs = np.log(np.abs(column(rows, name) - limit))
    wanted = math.log(abs(float(baseline[name]) - limit))
    above = np.flatnonzero(logs > wanted)
    if len(above) == 0:
        return math.nan
    pair = slice(max(above[0] - 1, 0), max(above[0], 1) + 1)
    line = np.polyfit(logs[pair], np.log(column(rows, "run.dt")[pair]), 1)
    return math.exp(np.polyval(line, wanted))


def runs_by_scheme() -> dict[str, list[Row]]:
    table = [row for row in read_table(FIGURES / "integrators.csv") if state_of(row) == FINISHED]
    table.sort(key=lambda row: (SCHEMES.index(row["run.integrator"]), float(row["run.dt"])))
    lines: dict[str, list[Row]] = {}
    for row in table:
        lines.setdefault(f"{row['run.integrator']} {row['run.lambda']}".strip(), []).append(row)
    return lines


def compare_half_steps(longest: float) -> None:
    lines = runs_by_scheme()
    shown = {
        "kinetic_temperature": ("temperature at the whole step, $T_k$", 1.0),
        "half_step_temperature": ("temperature at the half step, $T_{1/2}$", 1.0),
        "diffusion": ("diffusion coefficient $D$", DIFFUSION_LIMIT),
    }
    figure, axes = panels(columns=3)
    cells = []
    for index, scheme in enumerate(SCHEMES[:3]):
        rows = [row for row in lines[scheme] if float(row["run.dt"]) <= longest]
        for panel, name in zip(axes, shown, strict=True):
            draw_line(panel, column(rows, "run.dt"), rows, name, index, scheme)
        for row in rows:
            values = [(float(row[n]), float(row[f"{n}_error"])) for n in (*LIMITS, "diffusion")]
            cells.append([scheme, row["run.dt"], *(with_error(*value) for value in values)])
    for panel, (label, limit) in zip(axes, shown.values(), strict=True):
        panel.axhline(limit, color="0.3", linestyle=":", linewidth=1)
        panel.set(xlabel="time step $dt$", ylabel=label)
    axes[1].sharey(axes[0])
    axes[0].autoscale()
    legend(axes[0])
    save(figure, FIGURES / "half-step.png")
    print_table(["Scheme", "dt", "E", "T_conf", "T_k", "T_half", "D"], cells)


def compare_schemes() -> None:
    ratios = json.loads((FIGURES / "integrator-costs.json").read_text())
    costs = {scheme: statistics.median(values) for scheme, values in ratios.items()}
    lines = runs_by_scheme()
    (baseline,) = (row for row in lines["dpd-vv"] if float(row["run.dt"]) == BASELINE_DT)

    figure, axes = panels(rows=2, columns=2)
    summary = []
    for index, (label, rows) in enumerate(lines.items()):
        scheme = rows[0]["run.integrator"]
        work = costs[scheme] * BASELINE_DT / column(rows, "run.dt")
        for panel, (name, (_, limit)) in zip(axes, LIMITS.items(), strict=True):
            bias, error = column(rows, name) - limit, column(rows, f"{name}_error")
            style = line_style(index)
            if scheme == "aboba":
                style["color"] = "0.2"  # the palette's yellow is too faint for a line
            panel.errorbar(work, 100 * bias / limit, 100 * error / limit, label=label, **style)
        low, _, high = statistics.quantiles(ratios[scheme])
        cells = [label, f"{costs[scheme]:.2f} ({low:.2f} to {high:.2f})"]
        longest = rows[-1]["run.dt"]
        for name in ("potential_energy", "configurational_temperature"):
            step = matching_step(rows, name, baseline)
            found = [f"{step:.3f}", f"{100 * step / BASELINE_DT / costs[scheme]:.0f}%"]
            cells += found if math.isfinite(step) else [f"over {longest}", "-"]
        summary.append(cells)
    for panel, (symbol, _), linear in zip(axes, LIMITS.values(), (0.1, 1, 1, 1), strict=True):
        panel.axhline(0, color="0.6", linewidth=0.6)
        panel.set_yscale("symlog", linthresh=linear)
        panel.set_xscale("log")
        panel.set_xticks([0.4, 0.6, 1, 2, 3], ["0.4", "0.6", "1", "2", "3"])
        panel.set_xticks([], minor=True)
        panel.yaxis.set_major_formatter("{x:g}")
        panel.set_ylabel(f"bias of ${symbol}$, %")
    for panel in axes[2:]:
        panel.set_xlabel("cost of a time unit (DPD-VV at 0.05 = 1)")
    legend(axes[1])
    save(figure, FIGURES / "bias-against-cost.png")
    header = [
        "Scheme",
        "Cost of a step",
        "Step, by E",
        "Efficiency",
        "Step, by T_conf",
        "Efficiency",
    ]
    print_table(header, summary)


def collect_densities(folder: Path) -> None:
    with (FIGURES / "conventions.csv").open("w", newline="") as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(["convention", "dt", "z", "density", "error"])
        finished = [path for path in find_runs([folder]) if status_of(path).state == FINISHED]
        for run in map(Run, finished):
            profiles, uniform = run.summary["profiles"], run.model.particles / run.model.volume
            keys = [run.parameters["run.convention"], run.parameters["run.dt"]]
            density = profiles["density"]
            for z, mean, error in zip(
                profiles["z"], density["mean"], density["error"], strict=True
            ):
                out.writerow([*keys, z, f"{mean / uniform:.5f}", f"{error / uniform:.5f}"])


def compare_conventions(shown_dt: float) -> None:
    with (FIGURES / "conventions.csv").open(newline="") as file:
        table = list(csv.DictReader(file))
    steps = sorted({float(row["dt"]) for row in table})
    figure, (left, right) = panels(columns=2)
    cells = [[f"{dt:g}"] for dt in steps]
    right.remove()  # the two panels must not share their x axis
    right = figure.add_subplot(1, 2, 2)
    right.tick_params(which="both", direction="in", top=True, right=True)
    for index, (convention, label) in enumerate(CONVENTIONS.items()):
        distances, noises = [], []
        for dt, line in zip(steps, cells, strict=True):
            rows = [r for r in table if (r["convention"], float(r["dt"])) == (convention, dt)]
            density, error = column(rows, "density"), column(rows, "error")
            distances.append(100 * math.sqrt(np.mean((density - 1) ** 2)))
            noises.append(100 * math.sqrt(np.mean(error**2)))
            line.append(with_error(distances[-1], noises[-1]))
            if dt == shown_dt:
                left.errorbar(column(rows, "z"), density, error, label=label, **line_style(index))
        right.errorbar(steps, distances, noises, label=label, **line_style(index))
    left.axhline(1, color="0.6", linewidth=0.6)
    left.set(xlabel="$z$", ylabel=f"density over its mean, at $dt$ = {shown_dt:g}")
    right.set(xlabel="time step $dt$", ylabel="rms distance from uniform, %", xlim=0, ylim=0)
    legend(right)
    save(figure, FIGURES / "conventions.png")
    print_table(["dt", *CONVENTIONS.values()], cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    costs = commands.add_parser("costs", help="time a step of each scheme")
    costs.add_argument("program", nargs="?", default=str(ROOT / "build" / "dissipa"))
    costs.add_argument("--rounds", type=int, default=31)
    costs.add_argument("--steps", type=int, default=3000)
    commands.add_parser("schemes", help="draw bias against cost and step; print the tables")
    conventions = commands.add_parser("conventions", help="draw the densities under G-JF")
    conventions.add_argument("runs", nargs="?", type=Path, help="default: the shipped table")
    arguments = parser.parse_args()
    if arguments.command == "costs":
        measure_costs(arguments.program, arguments.rounds, arguments.steps)
    elif arguments.command == "schemes":
        compare_schemes()
        compare_half_steps(longest=0.1)
    else:
        if arguments.runs:
            collect_densities(arguments.runs)
        compare_conventions(shown_dt=0.2)


if __name__ == "__main__":
    main()
