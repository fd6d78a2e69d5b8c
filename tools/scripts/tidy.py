"""Runs clang-tidy on every C++ file of the checkout: tidy.py BUILD_FOLDER JOBS

The build's unity sources come first. Whatever they do not include is then checked on its own.
"""

import json
import re
import shlex
import subprocess
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# -H lists the files that a source includes, each after some dots.
TIDY = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", "--extra-arg=-H"]
INCLUDED = re.compile(r"^\.+ (.+)\n", re.MULTILINE)
AS_A_HEADER = ["-x", "c++", "-Wno-pragma-once-outside-header", "-Wno-unused"]
# AVX2's kernels are the same source as AVX-512's, but for the headers that this one includes.
AVX2_HEADER = ROOT / "include/dissipa/detail/domain/pairs/mask_collector.hpp"


@dataclass
class Outcome:
    clean: bool
    files_read: set[Path]


def tracked_files() -> set[Path]:
    listing = ["git", "ls-files", "-z", "*.cpp", "*.hpp"]
    names = subprocess.check_output(listing, cwd=ROOT, text=True).split("\0")
    return {ROOT / name for name in names if name}


def check(folder: Path, file: Path, options: list[str]) -> Outcome:
    result = subprocess.run([*TIDY, file, *options], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout + INCLUDED.sub("", result.stderr), flush=True)
    names = [file, *INCLUDED.findall(result.stderr)]
    return Outcome(result.returncode == 0, {(folder / name).resolve() for name in names})


def main(folder: Path, jobs: int) -> bool:
    entries = json.loads((folder / "compile_commands.json").read_text())
    words = next(shlex.split(e["command"]) for e in entries if "/dissipa.dir/" in e["command"])
    program_flags = [f"-I{folder / 'released_headers'}", *words[1 : words.index("-o")]]
    outcomes: list[Outcome] = []

    def alone(file: Path, unit: str = "PORTABLE") -> tuple[Path, list[str]]:
        kind = AS_A_HEADER if file.suffix == ".hpp" else []
        return file, ["--", *program_flags, f"-I{ROOT / 'tests'}", *kind, f"-DDISSIPA_FOR_{unit}"]

    def check_all(tasks: Iterable[tuple[Path, list[str]]]) -> None:
        with ThreadPoolExecutor(jobs) as pool:
            outcomes.extend(pool.map(lambda task: check(folder, *task), tasks))

    def unread() -> list[Path]:
        return sorted(tracked_files().difference(*(outcome.files_read for outcome in outcomes)))

    sources = [Path(entry["file"]) for entry in entries if not entry["file"].endswith("_avx2.cpp")]
    check_all([*((file, ["-p", str(folder)]) for file in sources), alone(AVX2_HEADER, "AVX2")])
    for suffix in (".cpp", ".hpp"):
        check_all(alone(file) for file in unread() if file.suffix == suffix)

    clean = sum(outcome.clean for outcome in outcomes)
    print(f"clang-tidy: {clean} of {len(outcomes)} translation units are clean")
    return clean == len(outcomes)


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1]).resolve(), int(sys.argv[2])))
