"""The command line, the log and summary.json."""

import os
import pty
import subprocess

import numpy as np
import pytest

from launch import OPEN_MPI, PROGRAM
from run_files import MELT, SMALL, read_outputs


def test_help_and_version_are_printed_once(make_case):
    case = make_case(SMALL)
    text = case.call(["--help"]).stdout
    assert all(f"dissipa {command} " in text for command in ("run", "check", "info"))
    version = case.call(["--version"], ranks=2)
    assert version.returncode == 0
    assert all(version.stdout.count(word) == 1 for word in ("Kokkos", "vectors", "HDF5"))


@pytest.mark.parametrize("words", [[], ["walk"], ["run"], ["info"], ["info", "."]])
def test_a_wrong_command_line_is_bad_input(make_case, words):
    result = make_case(SMALL).call(words)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("error: ")


def test_check_writes_nothing_and_prints_an_input_for_the_same_run(make_case, run):
    case = make_case(SMALL)
    printed = case.execute({"pair.a": 20}, command="check", status=0).stdout
    assert list(case.folder.iterdir()) == [case.input]
    assert "# memory" in printed
    assert run(printed)["state_hash"] == run(SMALL, {"pair.a": 20})["state_hash"]


def test_check_foresees_the_size_of_the_trajectory(make_case):
    case = make_case(SMALL)
    printed = case.execute({"run.time": 100}, command="check").stdout
    case.run({"run.time": 100})
    megabytes = float(printed.split(", trajectory ")[1].split(" MB")[0])
    assert (case.dir / "trajectory.h5md").stat().st_size == pytest.approx(megabytes * 1e6, rel=0.05)


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_system_too_large_for_memory_is_refused(make_case, command):
    case = make_case(SMALL.replace("4 4 4", "3000 3000 3000").replace("150", "81e9"))
    message = case.refusal(ranks=2, command=command)
    assert "input.ini:4: system.particles" in message
    assert "2 ranks on this node" in message
    assert not case.dir.exists()


def test_the_summary_describes_the_stored_samples(make_case):
    case = make_case(SMALL)
    result = case.execute({"run.equilibrate": 5, "run.time": 60}, ranks=2, status=0)
    summary, outputs = case.summary(), read_outputs(case.dir)
    assert (summary["finished"], summary["step"], summary["ranks"]) == (True, 1300, 2)
    assert summary["checkpoint"]["bytes"] == (case.dir / "checkpoint.h5").stat().st_size
    assert result.stdout.count(summary["state_hash"]) == 1
    assert "\033" not in result.stdout

    def series(name, part="value"):
        return outputs[f"observables.h5/observables/{name}/{part}"]

    for name, entry in summary["observables"].items():
        np.testing.assert_array_equal(series(name, "step"), np.arange(100, 1301, 2))
        np.testing.assert_array_equal(series(name, "time"), series(name, "step") * 0.05)
        mean = series(name).mean()
        if name == "configurational_temperature":
            mean = series("force_squared").mean() / series("energy_laplacian").mean()
        assert entry["mean"] == pytest.approx(mean, rel=1e-11, abs=1e-12)
        assert entry["std"] == pytest.approx(series(name).std(ddof=1), rel=1e-9, abs=1e-12)
        assert entry["last"] == series(name)[-1]


def test_no_time_measures_the_start_once(run):
    summary = run(SMALL, {"run.equilibrate": 0, "run.time": 0, "pair.a": 0})
    assert (summary["finished"], summary["step"], summary["samples"]) == (True, 0, 1)
    assert summary["observables"]["kinetic_temperature"]["error"] is None
    assert summary["observables"]["configurational_temperature"]["mean"] is None


def test_output_does_not_change_the_trajectory(run):
    rare = {"output.observables-every": 1e9, "output.trajectory-every": 1e9}
    dense = {f"output.{name}-every": 0.05 for name in ("observables", "trajectory", "checkpoint")}
    assert run(SMALL, rare)["state_hash"] == run(SMALL, dense)["state_hash"]


def test_a_terminal_shows_a_bar(make_case):
    case = make_case(SMALL)
    arguments = case.arguments("run", {"run.time": 1e7, "output.trajectory-every": 100})
    terminal, device = pty.openpty()
    with subprocess.Popen(
        [PROGRAM, *arguments], cwd=case.folder, stdout=device, env=OPEN_MPI | dict(os.environ)
    ) as process:
        os.close(device)
        shown = b""
        while b" left" not in shown:
            shown += os.read(terminal, 1000)
        process.kill()
    os.close(terminal)
    assert b"\r\033[K[" in shown


def test_info_shows_progress_and_checkpoints(make_case):
    case = make_case(SMALL)
    case.run({"run.wall-time": "0.000001s"}, status=75)
    text = case.call(["info", "out"]).stdout
    assert all(part in text for part in ("stopped", "step 1 of 22", "time left", "previous"))
    case.run()
    (case.dir / "checkpoint.previous.h5").write_bytes(b"")
    text = case.call(["info", "out"]).stdout
    assert all(part in text for part in ("finished", "checkpoint  step 22", "unusable"))


def test_a_doubtful_observable_has_a_note(make_case):
    case = make_case(MELT)
    printed = case.execute(status=0).stdout
    note = case.summary()["observables"]["surface_tension"]["note"]
    assert f"note: surface_tension: {note}" in printed
