"""Runs each Python block of the README and the manual, as it stands there.

A block may use `inputs/`, and `runs/NAME` for a short run of inputs/NAME.ini. A line such as
`# after: dissipa-tools export runs/paper` is carried out first.
"""

import os
import re
import shlex
import subprocess
import sys
import textwrap

import pytest

from launch import PROGRAM, ROOT

BLOCK = re.compile(r"^ *```(?:python|py)\n(.*?)^ *```", re.M | re.S)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("examples/**/*.md")]
SNIPPETS = [
    pytest.param(textwrap.dedent(code), id=f"{page.relative_to(ROOT)}:{number}")
    for page in PAGES
    for number, code in enumerate(BLOCK.findall(page.read_text()), 1)
]


def test_the_snippets_are_found():
    assert any("MDAnalysis" in snippet.values[0] for snippet in SNIPPETS)


@pytest.mark.parametrize("code", SNIPPETS)
def test_a_snippet_runs(make_case, code):
    case = make_case("")
    (case.folder / "inputs").symlink_to(ROOT / "inputs")
    for name in sorted(set(re.findall(r"\bruns/([\w-]+)", code))):
        # The paper's small fluid is cheap enough for the blocks that leave out a run's beginning.
        time, every = (240, 1.2) if name == "paper" else (12, 0.6)
        short = ["--run.equilibrate=0", f"--run.time={time}", f"--output.trajectory-every={every}"]
        result = case.call(["run", f"inputs/{name}.ini", f"--output.dir=runs/{name}", *short])
        assert result.returncode == 0, result.stderr
    commands = [
        ["-m", "dissipa_tools", *shlex.split(words)]
        for words in re.findall(r"^# after: dissipa-tools (.*)", code, re.M)
    ]
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tools"), "DISSIPA": str(PROGRAM)}
    for arguments in [*commands, ["-c", code]]:
        subprocess.run(
            [sys.executable, *arguments], cwd=case.folder, env=environment, check=True, timeout=300
        )
