"""Makes room, after a blow-up, for the corrected runs of a study.

dissipa itself moves aside a run that blew up. A lower run.dt in the input also changes the study's
sound runs, which dissipa refuses to resume; those are moved here.
"""

import errno
import fcntl
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ..common import InputError
from .definition import Point, Study
from .status import BLEW_UP, status_of


@dataclass(frozen=True)
class Outdated:
    """A point whose folder holds a run of other settings."""

    point: Point
    reason: str
    dt: float
    """The step that it is to have now."""


def log_path(point: Point) -> Path:
    return point.folder.with_name(f"{point.folder.name}.log")


def set_aside(study: Study, outdated: list[Outdated], dry_run: bool = False) -> None:
    """Without a blow-up to explain it, a change is refused: it may be a slip, and runs are dear."""
    if not outdated:
        return
    if not _answers_a_blow_up(study, outdated):
        raise InputError(
            f"{outdated[0].point.folder.name}: {outdated[0].reason}. Undo the change, or give the "
            "study another folder with --dir"
        )
    names = (study.folder / f"superseded-{number}" for number in count(1))
    target = next(path for path in names if not path.exists())
    runs = f"{len(outdated)} sound run{'s' * (len(outdated) > 1)} of the earlier settings"
    if dry_run:
        print(f"without --dry-run, {runs} would first move to {target}", file=sys.stderr)
        return
    points = [old.point for old in outdated]
    for point in points:  # all are found idle before any moves
        with _locked(point.folder):
            pass
    target.mkdir()
    for point in points:
        with _locked(point.folder):
            point.folder.rename(target / point.folder.name)
    for path in (*map(log_path, points), study.folder / "table.csv", study.folder / "plots"):
        if path.exists():
            path.rename(target / path.name)
    print(f"moved {runs} to {target}", file=sys.stderr)


def _answers_a_blow_up(study: Study, outdated: list[Outdated]) -> bool:
    if any(status_of(point.folder).state == BLEW_UP for point in study.points()):
        return True
    # The run that blew up may have been corrected by itself first.
    lowered = all(old.dt < (status_of(old.point.folder).dt or 0) for old in outdated)
    return lowered and any(study.folder.glob("*/blown-up-*"))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Takes the lock that a running dissipa holds. Some file systems have no locks."""
    with (folder / ".lock").open("a") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise InputError(
                    f"a job with the earlier settings is still running in {folder}; stop it first"
                ) from None
        yield
