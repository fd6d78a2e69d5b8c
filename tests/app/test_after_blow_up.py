"""The advice that follows a blow-up works in the same folder, and no stored data is lost."""

import json
import shlex
import shutil

import pytest

from run_files import MELT, SMALL, assert_same_results, checkpoint_step, folder_bytes, read_results
from shims import logged_changes, with_fault

UNSTABLE = {"bond.k": 2000, "run.dt": 0.1, "run.time": 100}
CORRECTED = {"bond.k": 2000, "run.dt": 0.002, "run.time": 0.02}
# It stays too hot, which takes three checks, 25 steps apart, to be sure of.
LATE = {
    "system.particles": 256,
    "run.integrator": "dpd-vv",
    "run.dt": 0.17,
    "run.time": 2000,
    "output.checkpoint-every": 3.4,
}
GENTLE = LATE | {"run.dt": 0.01, "run.time": 0.2}

DIMER = """[system]
start = dimer.data
[pair]
a = 25
gamma = 4.5
[bond]
style = {style}
k = 30
{limit}
[run]
dt = 0.01
time = 1
"""


def write_dimer(case, length, speed=0):
    box = "".join(f"0 9 {axis}lo {axis}hi\n" for axis in "xyz")
    (case.folder / "dimer.data").write_text(
        f"A dimer\n\n2 atoms\n1 bonds\n1 atom types\n1 bond types\n{box}\n"
        f"Atoms # bond\n\n1 1 1 2 2 2\n2 1 1 2 2 {2 + length}\n\n"
        f"Velocities\n\n1 0 0 {-speed}\n2 0 0 {speed}\n\nBonds\n\n1 1 1 2\n"
    )


def stored(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def kept_runs(case):
    return sorted(path.name for path in case.dir.iterdir() if path.is_dir())


def advised_start(message):
    return shlex.split(message[message.index("--system.start=") :].splitlines()[0])[0]


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_corrected_run_takes_the_folder_and_the_old_one_is_kept(make_case, ranks):
    case, fresh = make_case(MELT), make_case(MELT)
    message = case.refusal(UNSTABLE, ranks, status=1)
    assert "out/blown-up-1" in message
    assert "system.start" not in message
    summary, before = case.summary(), stored(case.dir)
    assert not summary["finished"]
    assert summary["blew_up"]["message"] in message
    assert f"at step {summary['blew_up']['step']} " in message

    info = case.call(["info", "out"]).stdout
    assert "state       blew up" in info
    assert "time left" not in info
    for settings, outlook in [(UNSTABLE, "repeats it"), (CORRECTED, "blown-up-1")]:
        result = case.execute(settings, command="check", status=0)
        assert "blew up" in result.stdout
        assert outlook in result.stdout
    assert stored(case.dir) == before

    assert "blew_up" not in case.run(CORRECTED, ranks)
    assert folder_bytes(case.dir / "blown-up-1") == before
    fresh.run(CORRECTED)
    assert_same_results(case.dir, read_results(fresh.dir))
    assert "blew up" in case.call(["info", "out/blown-up-1"]).stdout
    assert "cannot resume" in case.refusal(UNSTABLE)


def test_each_failed_input_is_kept_once(make_case):
    case = make_case(MELT)
    for dt in (0.1, 0.1, 0.09, 0.09, 0.08):
        case.run(UNSTABLE | {"run.dt": dt}, status=1)
    assert kept_runs(case) == ["blown-up-1", "blown-up-2"]
    summaries = [case.dir / name / "summary.json" for name in kept_runs(case)]
    assert [json.loads(path.read_text())["dt"] for path in summaries] == [0.1, 0.09]
    before = stored(case.dir)
    case.refusal({"run.dt": -1})
    assert stored(case.dir) == before


def test_a_late_blow_up_goes_on_from_its_checkpoint(make_case):
    case, elsewhere = make_case(SMALL), make_case(SMALL)
    case.dir = case.folder / "it's out"
    start = advised_start(case.refusal(LATE, status=1))
    assert checkpoint_step(case.dir) > 0
    before = stored(case.dir)
    words = [f"--{key}={value}" for key, value in GENTLE.items()]

    case.run([*words, start], ranks=2)
    case.run([*words[:-2], words[-1], "--run.time=0.4", start])  # and it can be extended
    assert folder_bytes(case.dir / "blown-up-1") == before
    kept = case.dir / "blown-up-1" / "checkpoint.h5"
    elsewhere.run(GENTLE | {"run.time": 0.4, "system.start": kept})
    assert case.summary()["state_hash"] == elsewhere.summary()["state_hash"]


@pytest.mark.parametrize(
    ("kind", "stride"),
    [("kill", 4), *(pytest.param(kind, 1, marks=pytest.mark.slow) for kind in ("kill", "full"))],
)
def test_a_fault_at_any_moment_of_the_move_loses_nothing(make_case, kind, stride):
    case = make_case(SMALL)
    case.run(LATE, status=1)
    blown_up = shutil.copytree(case.dir, case.folder / "copy")
    settings = GENTLE | {"system.start": "out/checkpoint.h5"}
    log = case.folder / "changes"
    case.run(settings, env=with_fault(case, 0, log=log))
    expected, changes = read_results(case.dir), logged_changes(log)
    moments = range(changes.index("write observables.h5.tmp") + 1)
    moments = [i for i in moments if i == 0 or changes[i] != changes[i - 1]]

    for i in moments[::stride]:
        print(changes[: i + 1])
        shutil.rmtree(case.dir)
        shutil.copytree(blown_up, case.dir)
        assert case.execute(settings, env=with_fault(case, 0, kind=kind, at=i + 1)).returncode != 0
        case.run(settings)
        assert kept_runs(case) == ["blown-up-1"]
        assert folder_bytes(case.dir / "blown-up-1") == stored(blown_up)
        assert_same_results(case.dir, expected)


def test_a_start_that_fails_is_reported_and_can_be_mended(make_case):
    case = make_case(DIMER.format(style="fene", limit="r-max = 1.5"))
    write_dimer(case, 1.6)
    message = case.refusal(status=1)
    assert "in the starting configuration" in message
    assert "run.dt" not in message
    assert case.summary()["blew_up"]["step"] == 0
    assert "blew up" in case.call(["info", "out"]).stdout
    write_dimer(case, 1)
    assert case.run()["finished"]
    assert kept_runs(case) == []


def test_a_mended_start_file_is_read_again(make_case):
    case = make_case(DIMER.format(style="fene", limit="r-max = 1.5"))
    write_dimer(case, 1, speed=40)
    assert case.run(status=1)["blew_up"]["step"] > 0
    write_dimer(case, 1)
    assert case.run()["finished"]
    assert kept_runs(case) == ["blown-up-1"]
