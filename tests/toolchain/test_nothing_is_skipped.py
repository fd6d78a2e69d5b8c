"""Every test in the checkout is run, or the suite says why not."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TESTS = ROOT / "tests"
BUILD = Path(os.environ.get("DISSIPA", ROOT / "build/dissipa")).resolve().parent


def files_with(pattern, suffix):
    found = [
        f for f in TESTS.rglob(f"*{suffix}") if re.search(pattern, f.read_text(), re.MULTILINE)
    ]
    assert found
    return found


def test_every_file_of_cpp_tests_is_in_a_program_that_ctest_runs():
    compiled = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        source = Path(entry["file"])
        target = re.search(r"CMakeFiles/(\w+)\.dir/", entry["command"])[1]
        for name in [source, *re.findall(r'#include "(.+\.cpp)"', source.read_text())]:
            compiled[(source.parent / name).resolve()] = target
    listing = subprocess.check_output(["ctest", "--show-only=json-v1"], cwd=BUILD)
    run_whole = {f"{test['name']}_tests" for test in json.loads(listing)["tests"]}
    sources = files_with(r"^(\w*TEST_CASE\w*|SCENARIO)\(", ".cpp")
    assert [source for source in sources if compiled.get(source) not in run_whole] == []


def test_every_file_of_python_tests_has_a_name_that_pytest_collects():
    sources = files_with(r"^(def test_|class Test)", ".py")
    assert [source for source in sources if not source.match("test_*.py")] == []


SKIP = "import pytest\ndef test_it():\n    pytest.skip({!r})"


@pytest.mark.parametrize(
    ("text", "strict", "status"),
    [
        (SKIP.format("needs lmp"), "", pytest.ExitCode.OK),
        (SKIP.format("needs lmp"), "1", pytest.ExitCode.TESTS_FAILED),
        (SKIP.format("this build or CPU lacks avx512"), "1", pytest.ExitCode.OK),
        ("import pytest\n@pytest.mark.skip\ndef test_it(): ...", "1", pytest.ExitCode.TESTS_FAILED),
        ("import pytest\npytest.importorskip('absent')", "1", pytest.ExitCode.INTERRUPTED),
    ],
    ids=["lenient", "strict", "fair", "marked", "whole-file"],
)
def test_a_strict_run_fails_for_what_is_missing(tmp_path, text, strict, status):
    folder = tmp_path / "tests/build"  # a name that pytest passes over by default
    folder.mkdir(parents=True)
    shutil.copy(ROOT / "pytest.ini", tmp_path)
    shutil.copy(TESTS / "conftest.py", folder.parent)
    (folder / "test_it.py").write_text(text)
    env = os.environ | {"DISSIPA_STRICT": strict, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, env=env, check=False)
    assert done.returncode == status
