"""Runs the analyses that a command names, and gathers what they find."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .analysis import profiles, structure
from .analysis.diffusion import Diffusion, diffusion
from .analysis.flow import FlowProfiles, flow_profiles
from .analysis.molecules import Molecules, measure_molecules
from .analysis.observables import Statistics, observables
from .analysis.statistics import Curve, Curves, Estimate
from .common import InputError, noting, warn
from .run import Run

ANALYSES = (
    "observables",
    "diffusion",
    "msd",
    "rdf",
    "structure-factor",
    "density",
    "interface",
    "molecules",
    "flow",
)


@dataclass(frozen=True)
class Options:
    """None leaves the choice to each analysis."""

    observables: list[str] | None = None
    lags: tuple[float, float] | None = None
    max_lag: float | None = None
    frames: int | None = None
    bins: int | None = None
    r_max: float | None = None
    k_max: float | None = None
    axis: str | None = None
    species: str | None = None

    def given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


@dataclass
class Report:
    run: Run
    observables: dict[str, Statistics] = field(default_factory=dict)
    values: dict[str, dict[str, Estimate]] = field(default_factory=dict)
    curves: dict[str, Curves] = field(default_factory=dict)
    diffusion: Diffusion | None = None
    interface: profiles.Interface | None = None
    flow: FlowProfiles | None = None
    molecules: Molecules | None = None
    notes: dict[str, list[str]] = field(default_factory=dict)
    """The warnings of each analysis."""


def make_report(run: Run, analyses: Sequence[str], options: Options) -> Report:
    report = Report(run)
    for name in analyses:
        _add(report, name, options)
    return report


def add_diffusion_if_possible(report: Report, options: Options) -> None:
    """Where it was not asked for by name, too few frames must not cost the other results."""
    if report.run.has_trajectory:
        try:
            _add(report, "diffusion", options)
        except InputError as error:
            if options.lags or not report.run.has_observables:
                raise
            warn(f"no diffusion coefficient: {error}")


def _add(report: Report, name: str, options: Options) -> None:
    notes: list[str] = []
    with noting(notes, report.run.path):
        _analyse(report, name, options)
    if notes:
        report.notes["diffusion" if name == "msd" else name] = list(dict.fromkeys(notes))


def _analyse(report: Report, name: str, options: Options) -> None:
    run = report.run
    match name:
        case "observables":
            report.observables = observables(run, options.observables)
        case "diffusion" | "msd":
            report.diffusion = report.diffusion or diffusion(run, options.lags, options.max_lag)
            report.values["diffusion"] = report.diffusion.coefficients
            if name == "msd":
                report.curves["msd"] = report.diffusion.msd
        case "rdf":
            given = options.given("r_max", "bins", "frames")
            report.curves["rdf"] = structure.radial_distribution(run, **given)
        case "structure-factor":
            given = options.given("k_max", "bins", "frames")
            report.curves["structure_factor"] = structure.structure_factor(run, **given)
        case "density":
            given = options.given("axis", "bins", "frames")
            report.curves["density"] = profiles.density_profile(run, **given)
        case "interface":
            found = profiles.interface(run, **options.given("species", "axis", "bins", "frames"))
            report.interface = found
            report.curves["interface"] = found.profiles
            report.values |= {f"interface_{k}": {found.species: v} for k, v in found.fit.items()}
        case "molecules":
            report.molecules = measure_molecules(run, **options.given("frames"))
            report.values |= report.molecules.sizes
        case "flow":
            flow = report.flow = flow_profiles(run)
            exact = {f"analytic_{k}": Curve(v, np.zeros_like(v)) for k, v in flow.analytic.items()}
            report.curves["flow"] = Curves("z", flow.z, flow.measured | exact)
