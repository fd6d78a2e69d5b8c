"""What a study is to run."""

import hashlib
import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from urllib.parse import quote

from ..common import InputError
from .ini import BLANKS, Entry, in_quotes, name_identity, read_ini
from .values import MOST_RUNS, Assignment, from_file, from_option, native

Sweep = dict[str, list[str]]
_Section = dict[str, Assignment]  # by the identity of the key
_LONGEST_NAME = 200  # file systems allow 255 bytes
_LONGEST_COMMAND = 64 << 10  # Linux allows twice this in one argument


@dataclass(frozen=True)
class Point:
    folder: Path
    settings: dict[str, str]


@dataclass
class Study:
    input: Path
    folder: Path
    sweeps: list[Sweep] = field(default_factory=list)
    """Each stands for every combination of its values."""
    fixed: dict[str, str] = field(default_factory=dict)
    """These are not in the folders' names, so a longer run.time extends the same runs."""
    origins: dict[tuple[str, str], str] = field(default_factory=dict)
    """Where each key was given each value, for messages."""

    def points(self) -> list[Point]:
        points: dict[frozenset[tuple[str, str]], Point] = {}
        for sweep in self.sweeps:
            identities = [name_identity(key) for key in sweep]
            fixed = {k: v for k, v in self.fixed.items() if name_identity(k) not in identities}
            for values in product(*sweep.values()):
                swept = dict(sorted(zip(sweep, values, strict=True)))
                point = Point(self.folder / _folder_name(swept), fixed | swept)
                points.setdefault(frozenset(zip(identities, values, strict=True)), point)
        return list(points.values())

    def arguments(self, point: Point) -> list[str]:
        """What follows `dissipa run`."""
        overrides = point.settings | {"output.dir": str(point.folder.absolute())}
        return [str(self.input.absolute()), *(f"--{k}={v}" for k, v in overrides.items())]


def _folder_name(swept: dict[str, str]) -> str:
    name = ",".join(
        f"{quote(os.fsencode(k), safe='')}={quote(os.fsencode(v), safe='+')}"
        for k, v in swept.items()
    )
    if len(name) > _LONGEST_NAME:
        return f"{name[: _LONGEST_NAME - 17]}-{hashlib.sha256(name.encode()).hexdigest()[:16]}"
    return name


def load_study(
    path: Path, folder: Path | None = None, sweep: Iterable[str] = (), fixed: Iterable[str] = ()
) -> Study:
    """`path` is a study file, or a plain input. The options, as KEY=VALUE, override the file."""
    study, sections = _read(path)
    study.folder = folder or study.folder
    set_here = _section(from_option("--set", text, swept=False) for text in fixed)
    swept_here = _section(from_option("--sweep", text, swept=True) for text in sweep)
    for_all = sections.pop("set", {}) | set_here
    sweeps = [
        {identity: given for identity, given in section.items() if identity not in set_here}
        | swept_here
        for section in list(sections.values()) or [{}]
    ]
    sweeps = [section for section in sweeps if section]
    if not sweeps:
        raise InputError(f"{path}: nothing to sweep; give --sweep KEY=VALUE,VALUE,...")
    _check_size(for_all, sweeps)

    study.fixed = {given.key: given.values[0] for given in for_all.values()}
    study.sweeps = [{given.key: given.values for given in section.values()} for section in sweeps]
    for given in (given for section in (for_all, *sweeps) for given in section.values()):
        study.origins |= {(given.key, value): given.origin for value in given.values}
    return study


def _section(assignments: Iterable[Assignment]) -> _Section:
    section: _Section = {}
    for given in assignments:
        first = section.setdefault(name_identity(given.key), given)
        if first is not given:
            where = "" if first.origin == given.origin else f" (first at {first.origin})"
            raise InputError(f"{given.origin}: {given.key} is given twice{where}")
    return section


def _check_size(for_all: _Section, sweeps: list[_Section]) -> None:
    """By counting: no combination is made."""
    earlier = 0
    for sweep in sweeps:
        length = 0
        for given in (for_all | sweep).values():
            length += len(os.fsencode(given.key)) + max(len(os.fsencode(v)) for v in given.values)
            if length > _LONGEST_COMMAND:
                raise InputError(
                    f"{given.origin}: a study may give one run 64 KiB of keys and values; put the "
                    "rest in the input"
                )
        runs = 1
        for given in sweep.values():
            runs *= len(given.values)
            if earlier + runs > MOST_RUNS:
                total = earlier + math.prod(len(other.values) for other in sweep.values())
                count = f"{total:,}" if total < 10**18 else f"over 10^{int(math.log10(total))}"
                raise InputError(
                    f"{given.origin}: {given.key}: this sweep takes the study to {count} "
                    f"combinations, and it may have {MOST_RUNS:,}; sweep fewer values"
                )
        earlier += runs


def _read(path: Path) -> tuple[Study, dict[str, _Section]]:
    """A file with none of a study's sections is an input, for dissipa to judge."""
    if not path.is_file():
        raise InputError(f"{path} {'is not a file' if path.exists() else 'does not exist'}")
    entries = [_in_a_section(entry) for entry in read_ini(path)]
    if not any(e.section.lower().partition(".")[0] in ("study", "set", "sweep") for e in entries):
        return Study(path, Path("runs") / f"{path.stem}-study"), {}

    lines: dict[str, list[Entry]] = {}
    for entry in entries:
        if not re.fullmatch(r"(?a)study|set|sweep(\.[\w-]{1,100})?", entry.section.lower()):
            raise entry.error(
                f"a study has no section {in_quotes(entry.section)}, only [study], [set], [sweep] "
                "and [sweep.NAME], where NAME is 1 to 100 letters, digits, _ or -"
            )
        lines.setdefault(entry.section.lower(), []).append(entry)
    study = _from_header(path, lines.pop("study", []))
    return study, {
        name: _section(from_file(e, name != "set", path.parent) for e in section if e.key)
        for name, section in lines.items()
    }


def _in_a_section(entry: Entry) -> Entry:
    """Above the first header, a key names its own section, as in `study.input`."""
    if entry.section or not entry.key:
        return entry
    section, dot, key = entry.key.partition(".")
    if not (dot and key):
        raise entry.error(f"{in_quotes(entry.key)} needs a section header above it")
    return Entry(entry.origin, section, key, entry.raw)


def _from_header(path: Path, entries: list[Entry]) -> Study:
    keyed = [entry for entry in entries if entry.key]
    for entry in keyed:
        if entry.key.lower() not in ("input", "dir"):
            raise entry.error(f"[study] has no key {in_quotes(entry.key)}, only 'input' and 'dir'")
        if not entry.value().strip(BLANKS):
            raise entry.error(f"{entry.key} has no value")
    header = _section(
        Assignment(entry.key, [native(entry.path())], entry.origin) for entry in keyed
    )
    if "input" not in header:
        where = entries[0].origin if entries else path
        raise InputError(f"{where}: [study] needs 'input', the file that it varies")
    folder = header["dir"].values[0] if "dir" in header else f"runs/{path.stem}"
    study = Study(path.parent / header["input"].values[0], Path(folder))
    study.origins["input", str(study.input)] = header["input"].origin
    return study
