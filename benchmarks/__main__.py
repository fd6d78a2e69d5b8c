"""Times dissipa, beside LAMMPS where that compares. Each figure is a median, with its range."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from .bench import Bench
from .cases import CASES, Skipped
from .programs import ROOT, BenchmarkError


def program(text: str) -> Path:
    found = shutil.which(text)
    if not found:
        raise argparse.ArgumentTypeError(f"{text} is not a program")
    return Path(found).absolute()


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="cases:\n" + "\n".join(f"  {k:14}{case.__doc__}" for k, case in CASES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help="default: all")
    add("--dissipa", type=program, default=str(ROOT / "build/dissipa"))
    add("--lammps", type=program, action="append", help="of several, the fastest is taken")
    add("--plain-lammps", action="store_true", help="leave out its INTEL package")
    add("--threaded", type=program, help="a dissipa with Kokkos's OpenMP back end")
    add("--baseline", type=program, help="a dissipa to compare with")
    add("--launcher", default="mpiexec")
    add("--seconds", type=float, default=1, help="of each timed run (default 1)")
    add("--repeats", type=int, default=5, help="default 5")
    add("--scale", type=float, default=1, help="shrinks every system, to try the cases out")
    add("--scratch", type=Path, default=Path(), help="a folder with 5 GB free (default: here)")
    add("--markdown", action="store_true", help="print a Markdown table")
    options = parser.parse_args()
    if unknown := [name for name in options.cases if name not in CASES]:
        parser.error(f"{unknown[0]} is not a case; choose from {', '.join(CASES)}")
    if not all(value > 0 for value in (options.seconds, options.repeats, options.scale)):
        parser.error("--seconds, --repeats and --scale must be positive")
    return options


def main() -> None:
    options = parse_options()
    row = "| {} | {} | {} |" if options.markdown else "{:78} {:26} {}"
    print(row.format("Case", "Median", "Range"))
    if options.markdown:
        print("|---|---|---|")
    with tempfile.TemporaryDirectory(prefix="benchmark-", dir=options.scratch) as scratch:
        bench = Bench(options, Path(scratch).absolute())
        for name in options.cases or CASES:
            try:
                for figure in CASES[name](bench):
                    print(row.format(*figure.cells()), flush=True)
            except Skipped as reason:
                print(f"{name} is skipped: {reason}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
