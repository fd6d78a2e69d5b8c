"""clang-tidy finds a fault wherever it lies, in a small checkout made for the purpose."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FILES = [
    "src/new_layer/deep/in_the_build.cpp",
    "include/dissipa/detail/New-Layer/included.hpp",
    "include/dissipa/detail/domain/pairs/mask_collector.hpp",
    "include/dissipa/never_included.hpp",
    "examples/bond-law/src/main.cpp",
]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("clang-tidy"), reason="needs the package clang-tidy")
@pytest.mark.parametrize("faulty", [None, *FILES])
def test_a_fault_in_any_file_is_found(tmp_path, faulty):
    texts = {name: (ROOT / name).read_text() for name in (".clang-tidy", "tools/scripts/tidy.py")}
    texts |= {name: "inline int* pointer = 0;\n" if name == faulty else "" for name in FILES}
    texts["build/unity.cxx"] = "".join(f'#include "../{name}"\n' for name in FILES[:2])
    command = "c++ -std=c++17 -o CMakeFiles/dissipa.dir/unity.o -c unity.cxx"
    build = tmp_path / "build"
    entry = {"directory": str(build), "command": command, "file": str(build / "unity.cxx")}
    texts["build/compile_commands.json"] = json.dumps([entry])
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    subprocess.run(["git", "add", *FILES], cwd=tmp_path, check=True)

    tidy = [sys.executable, tmp_path / "tools/scripts/tidy.py", build, "1"]
    done = subprocess.run(tidy, capture_output=True, text=True, check=False)
    assert done.returncode == (1 if faulty else 0), done.stdout + done.stderr
    assert f"{3 if faulty else 4} of 4 translation units" in done.stdout
    assert not faulty or f"{faulty}:1:" in done.stdout
