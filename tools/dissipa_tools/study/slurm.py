"""A study as a Slurm array, each task of which hands one point to the job script of cluster/."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from ..common import InputError, replacing
from .definition import Study

JOB_SCRIPT = "run.sbatch"


def find_job_script(given: Path | None, program: Path) -> Path:
    """Looks beside a built and an installed program, then in the working directory."""
    root = program.resolve().parent.parent
    folders = [root / "cluster", root / "share/dissipa/cluster", Path("cluster")]
    for candidate in [given] if given else [folder / JOB_SCRIPT for folder in folders]:
        if candidate.is_file():
            return candidate.absolute()
    raise InputError(f"cannot find {given or f'cluster/{JOB_SCRIPT}'}; name it with --job-script")


def write_array(study: Study, program: Path, job_script: Path) -> Path:
    """Users' text appears only quoted for the shell, never in a directive or a comment."""
    points, cluster = study.points(), shlex.quote(str(job_script.parent))
    directives = [
        line
        for line in os.fsdecode(job_script.read_bytes()).splitlines()
        if line.startswith("#SBATCH")
    ]
    lines = [
        "#!/bin/bash",
        *directives,
        f"#SBATCH --array=0-{len(points) - 1}",
        "# Written by dissipa-tools study. Submitting it again resumes the unfinished runs.",
        'case "$SLURM_ARRAY_TASK_ID" in',
        *(f"  {i}) set -- {shlex.join(study.arguments(p))} ;;" for i, p in enumerate(points)),
        '  *) echo "this study has no task $SLURM_ARRAY_TASK_ID" >&2; exit 2 ;;',
        "esac",
        f"export DISSIPA={shlex.quote(str(program))}",
        # The examples for CPU and GPU nodes look for run.sbatch there.
        f"[[ -n $DISSIPA_CLUSTER ]] || export DISSIPA_CLUSTER={cluster}",
        f'exec bash {shlex.quote(str(job_script))} "$@"',
    ]
    path = study.folder / "array.sbatch"
    with replacing(path) as partial:
        partial.write_bytes(os.fsencode("\n".join(lines) + "\n"))
    return path


def submit(script: Path, options: Sequence[str]) -> int:
    """From the study's folder, so that Slurm's logs land there."""
    if not shutil.which("sbatch"):
        raise InputError(f"cannot find sbatch; submit {script} where Slurm is installed")
    result = subprocess.run(["sbatch", *options, script.name], cwd=script.parent)
    return 1 if result.returncode else 0
