"""Ranks that differ in what they see or are given. All of them end, with one message."""

import os
import shutil
import subprocess

import pytest

from launch import LAUNCHER, OPEN_MPI, PROGRAM
from run_files import MELT, SMALL, assert_same_results, folder_bytes, read_results
from shims import with_lookup_cache


def launch_apart(case, *ranks):
    """Each rank is a working directory and a command line."""
    line = []
    for folder, words in ranks:
        folder.mkdir(exist_ok=True)
        line += [":", "-n", "1", "-wdir", folder, *words]
    return subprocess.run(
        [*LAUNCHER, *map(str, line[1:])],
        env=OPEN_MPI | dict(os.environ),
        cwd=case.folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
    )


def only_error(result, status):
    errors = [line for line in result.stderr.splitlines() if line.startswith("error: ")]
    assert (result.returncode, len(errors)) == (status, 1), result.stderr
    return errors[0]


def from_two_folders(case, overrides=None):
    words = [PROGRAM, *case.arguments("run", overrides)]
    return launch_apart(case, (case.folder, words), (case.folder / "apart", words))


@pytest.mark.parametrize("has_namesake", [False, True])
def test_a_rank_that_cannot_see_the_folder(make_case, has_namesake):
    case = make_case(SMALL)
    if has_namesake:
        (case.folder / "apart" / "out").mkdir(parents=True)
    message = only_error(from_two_folders(case), 1)
    assert all(part in message for part in ("output.dir", "rank 1", "apart", "full path"))
    assert from_two_folders(case, {"output.dir": case.dir}).returncode == 0


def test_a_rank_that_sees_a_copy_of_the_folder(make_case):
    case = make_case(SMALL)
    case.run()
    before = folder_bytes(case.dir)
    copy = shutil.copytree(case.dir, case.folder / "apart" / "out")
    assert "output.dir" in only_error(from_two_folders(case, {"run.time": 2}), 1)
    assert folder_bytes(case.dir) == folder_bytes(copy) == before


def test_a_rank_that_cannot_see_the_starting_checkpoint(make_case):
    case = make_case(SMALL)
    case.run()
    settings = {"system.start": "out/checkpoint.h5", "output.dir": case.folder / "next"}
    message = only_error(from_two_folders(case, settings), 2)
    assert all(part in message for part in ("out/checkpoint.h5", "rank 1"))


@pytest.mark.parametrize("other", [["run", "input.ini", "--pair.a=5"], ["info", "."], ["walk"]])
def test_ranks_with_different_commands(make_case, other):
    case = make_case(SMALL)
    lines = [[PROGRAM, "run", "input.ini"], [PROGRAM, *other]]
    result = launch_apart(case, *((case.folder, words) for words in lines))
    assert "same command" in only_error(result, 2)


def test_ranks_do_not_trust_a_name_that_was_used_before(make_case):
    case, unbroken = make_case(SMALL), make_case(SMALL)
    settings = {"output.checkpoint-every": 0.25}
    for time in (0.6, 1, 1.4):
        result = case.execute(
            settings | {"run.time": time}, 2, status=0, env=with_lookup_cache(case)
        )
        assert "warning" not in result.stderr
    unbroken.run({"run.time": 1.4})
    assert_same_results(case.dir, read_results(unbroken.dir))
    assert len(list((case.folder / "lookups").glob("checkpoint.h5.*.tmp"))) > 6
    assert not list(case.dir.glob("*.tmp"))


def test_no_rank_writes_to_the_trajectory_that_was_moved_aside(make_case):
    # So many particles that both ranks write a part of each frame.
    large = MELT.replace("5 5 6", "30 30 30").replace("150", "70000")
    case, fresh = make_case(large), make_case(large)
    case.run({"bond.k": 2000, "run.dt": 0.1}, 2, status=1, env=with_lookup_cache(case))
    before = (case.dir / "trajectory.h5md").read_bytes()
    corrected = {"run.time": 0, "system.seed": 2}
    case.run(corrected, 2, env=with_lookup_cache(case))
    assert (case.dir / "blown-up-1" / "trajectory.h5md").read_bytes() == before
    assert list((case.folder / "lookups").glob("trajectory.h5md.*.tmp"))
    fresh.run(corrected)
    assert_same_results(case.dir, read_results(fresh.dir))


def test_stale_drafts_are_removed_and_nothing_else(make_case):
    case = make_case(SMALL)
    case.dir.mkdir()
    users = {"notes.tmp", "checkpoint.h5.my-own-copy-of-1.tmp"}
    for name in {"checkpoint.h5.tmp", "trajectory.h5md.0123456789abcdef.tmp"} | users:
        (case.dir / name).write_text("half")
    case.run()
    assert {path.name for path in case.dir.glob("*.tmp")} == users


def test_tasks_that_mpi_has_not_joined_are_refused(make_case):
    case = make_case(SMALL)
    step = {"SLURM_STEP_NUM_TASKS": 4, "SLURM_PROCID": 0}
    assert "srun --mpi=pmix" in case.refusal(env=step)
    second = case.execute(env=step | {"SLURM_PROCID": 1}, status=2)
    assert second.stderr == ""
    assert not case.dir.exists()


def test_other_starts_inside_an_allocation_are_not(make_case):
    make_case(SMALL).run(env={"SLURM_NTASKS": 4, "SLURM_PROCID": 0})  # from the batch script
    make_case(SMALL).run(env={"SLURM_NTASKS": 4, "SLURM_STEP_NUM_TASKS": 1})
    case = make_case(SMALL)  # mpirun -n 1, whose helpers are a step of three tasks
    words = ["env", "SLURM_STEP_NUM_TASKS=3", PROGRAM, *case.arguments("run")]
    assert launch_apart(case, (case.folder, words)).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("short", [[1], [1, 2]])
def test_ranks_that_run_out_of_memory_alone(make_case, short):
    resource = pytest.importorskip("resource")
    case = make_case(SMALL.replace("4 4 4", "50 50 50").replace("150", "375000"))
    note = 'echo $$ > pid$OMPI_COMM_WORLD_RANK; exec "$0" "$@"'
    words = [
        *LAUNCHER,
        "-n",
        "3",
        "sh",
        "-c",
        note,
        PROGRAM,
        *case.arguments("run", {"run.time": 50}),
    ]
    with subprocess.Popen(
        words,
        env=OPEN_MPI | dict(os.environ),
        cwd=case.folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as job:
        try:
            job.stdout.readline()  # the check of the memory is past
            for rank in short:
                pid = int((case.folder / f"pid{rank}").read_text())
                resource.prlimit(pid, resource.RLIMIT_AS, (1, 1))
            errors = job.communicate(timeout=120)[1]
        finally:
            job.terminate()
    assert "memory" in only_error(subprocess.CompletedProcess(words, job.returncode, "", errors), 1)
