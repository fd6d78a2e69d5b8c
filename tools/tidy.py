"""Runs clang-tidy on a build folder's unity sources and on the examples: tidy.py FOLDER JOBS"""

import json
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def commands(folder: Path) -> list[list[str]]:
    tidy = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
    entries = json.loads((folder / "compile_commands.json").read_text())
    # AVX2's kernels are the same source as AVX-512's, but for the headers checked below.
    files = [entry["file"] for entry in entries if not entry["file"].endswith("_avx2.cpp")]
    found = [[*tidy, "-p", str(folder), file] for file in files]

    main = next(entry for entry in entries if "/dissipa.dir/" in entry["command"])
    words = shlex.split(main["command"])
    flags = words[1 : words.index("-o")]
    outside = [(file, "PORTABLE") for file in sorted(ROOT.glob("examples/*/*.cpp"))]
    outside.append((ROOT / "include/dissipa/detail/parallel/noise.hpp", "AVX2"))
    lone_header = ["-x", "c++", "-Wno-pragma-once-outside-header", "-Wno-unused"]
    for file, unit in outside:
        more = lone_header if file.suffix == ".hpp" else []
        found.append([*tidy, str(file), "--", *flags, *more, f"-DDISSIPA_FOR_{unit}"])
    return found


def passes(command: list[str]) -> bool:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
    return result.returncode == 0


if __name__ == "__main__":
    with ThreadPoolExecutor(int(sys.argv[2])) as pool:
        results = list(pool.map(passes, commands(Path(sys.argv[1]))))
    print(f"clang-tidy: {sum(results)} of {len(results)} translation units are clean")
    sys.exit(not all(results))
