"""A run's folder."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .checkpoint import Checkpoint
from .common import Floats, InputError, PathLike
from .files import kind_of, open_file, reading, shared_steps, text_of
from .model import parse_model, parse_resolved_input
from .trajectory import Trajectory

FILE_NAMES = {
    "observables": "observables.h5",
    "trajectory": "trajectory.h5md",
    "checkpoint": "checkpoint.h5",
}


@dataclass(frozen=True)
class Series:
    time: Floats
    value: Floats


def is_run(folder: Path) -> bool:
    return any((folder / name).is_file() for name in FILE_NAMES.values())


class Run:
    """The output of `dissipa run`, finished or not.

    `path` is the folder, or one of its HDF5 files. Samples and frames from before the simulated
    time `start` are left out of everything.
    """

    def __init__(self, path: PathLike, start: float = 0.0) -> None:
        self.path = Path(path)
        self.start = start
        self._files = _find_files(self.path)
        source = next(iter(self._files.values()))
        with open_file(source) as file, reading(source):
            self.model = parse_model(text_of(file["parameters/model"][()]))
            self.parameters = parse_resolved_input(text_of(file["parameters/input"][()]))
            self.integrator = self.parameters["run.integrator"]
            self.dt = float(self.parameters["run.dt"])

    @property
    def has_observables(self) -> bool:
        return "observables" in self._files

    @property
    def has_trajectory(self) -> bool:
        return "trajectory" in self._files

    @property
    def has_background_friction(self) -> bool:
        """Whether the integrator drags every particle towards rest."""
        return self.integrator == "gjf"

    @property
    def conserves_momentum(self) -> bool:
        model = self.model
        held = model.has_frozen or model.has_walls or model.trap_k
        return not (held or self.has_background_friction)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The contents of summary.json; empty if there is none yet."""
        path = self.path / "summary.json"
        if not path.is_file():
            return {}
        with reading(path):
            record = json.loads(path.read_text(encoding="utf-8"))
        if not isinstance(record, dict) or "observables" not in record:
            raise InputError(f"{path} was not written by dissipa")
        return record

    def owns(self, path: Path) -> bool:
        """Whether dissipa itself writes this file."""
        folder = self.path if self.path.is_dir() else self.path.parent
        own = path.suffix in (".h5", ".h5md") or path.name == "summary.json"
        return own and path.resolve().parent == folder.resolve()

    def observable_names(self) -> list[str]:
        path = self._observables_path()
        with open_file(path, "observables") as file, reading(path):
            return [name for name, item in file["observables"].items() if item["value"].ndim == 1]

    def series(self, name: str) -> Series:
        path = self._observables_path()
        with open_file(path, "observables") as file, reading(path):
            if name not in list(file["observables"]):
                known = ", ".join(file["observables"])
                raise InputError(f"{path} has no observable '{name}'; it has {known}")
            element = file["observables"][name]
            shared_steps(element)
            time = np.asarray(element["time"], dtype=np.float64)
            first = int(np.searchsorted(time, self.start))
            return Series(time[first:], np.asarray(element["value"][first:], np.float64))

    def trajectory(self) -> Trajectory:
        """The frames written so far. Use it in a `with` statement."""
        if not self.has_trajectory:
            raise InputError(
                f"{self.path} has no trajectory; a run writes one if output.trajectory-every is set"
            )
        return Trajectory(self._files["trajectory"], self.model, self.start)

    def configurations(self, final: bool = False) -> Trajectory:
        """The trajectory; or, if there is none or `final` is set, the newest checkpoint."""
        if "checkpoint" in self._files and (final or not self.has_trajectory):
            return Checkpoint(self._files["checkpoint"], self.model)
        if final:
            raise InputError(f"{self.path} has no {FILE_NAMES['checkpoint']}")
        return self.trajectory()

    def _observables_path(self) -> Path:
        if not self.has_observables:
            raise InputError(f"{self.path} has no {FILE_NAMES['observables']}")
        return self._files["observables"]


def _find_files(path: Path) -> dict[str, Path]:
    if path.is_dir():
        if not is_run(path):
            names = ", ".join(FILE_NAMES.values())
            raise InputError(f"{path} is not the folder of a run: it holds none of {names}")
        return {kind: path / name for kind, name in FILE_NAMES.items() if (path / name).is_file()}
    with open_file(path) as file, reading(path):
        kind = kind_of(file)
    if kind not in FILE_NAMES:
        raise InputError(f"{path} is of the unknown kind '{kind}'")
    return {kind: path}
