"""The job scripts, under a real one-node Slurm that listens on loopback."""

import getpass
import ipaddress
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from launch import OPEN_MPI, PROGRAM, ROOT
from run_files import SMALL, assert_same_results, checkpoint_step, read_results, wait_until

pytestmark = pytest.mark.slow

AWKWARD = """it's a "run" $HOME; *"""
ENDLESS = SMALL.replace("time = 1\n", "time = 1e7\n").replace("every = 0.", "every = 1")

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket,cred_expire=5
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmix
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in sockets]
    for listener in sockets:
        listener.close()
    return ports


class Slurm:
    def __init__(self, home):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM", "SBATCH"))}
        self.env = OPEN_MPI | inherited | {"SLURM_CONF": f"{home}/slurm.conf"}
        self.env["DISSIPA"] = str(PROGRAM)

    def call(self, *words, cwd=None, **env):
        done = subprocess.run(
            list(map(str, words)), cwd=cwd, env=self.env | env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def submit(self, case, script, *arguments, options=("--ntasks=2",), **env):
        script = shutil.copytree(ROOT / "cluster", case.folder / "cluster") / script
        if script.suffix == ".sh":
            line = [script, "--parsable", *options, "--", *arguments]
        else:
            line = ["sbatch", "--parsable", *options, script, *arguments]
        return self.call(*line, cwd=case.folder, **env)

    def field(self, job, name):
        return self.call("squeue", "-h", "--states=all", f"--jobs={job}", f"--Format={name}")

    def wait_for_empty_queue(self):
        wait_until(lambda: not self.call("squeue", "-h"), 120)


@pytest.fixture(scope="module")
def slurm():
    search = os.environ["PATH"] + ":/usr/sbin"
    daemons = {name: shutil.which(name, path=search) for name in ("munged", "slurmctld", "slurmd")}
    host = socket.gethostname().split(".")[0]
    if not all(daemons.values()) or os.geteuid() != 0:
        pytest.skip("needs root, and the packages munge, slurmctld, slurmd and slurm-client")
    if not ipaddress.ip_address(socket.gethostbyname(host)).is_loopback:
        pytest.skip("Slurm listens on the address of the host's name, which is not loopback here")

    with tempfile.TemporaryDirectory() as name:  # short, for the sake of socket names
        home = Path(name)
        home.chmod(0o755)
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "slurm.conf").write_text(
            CONFIGURATION.format(host=host, ports=free_ports(2), user=getpass.getuser(), home=home)
        )
        cluster = Slurm(home)
        started = []

        def start(daemon, *options):
            with (home / f"{daemon}.out").open("w") as log:
                line = [daemons[daemon], *options]
                started.append(subprocess.Popen(line, env=cluster.env, stdout=log, stderr=log))

        try:
            files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
            start("munged", "--foreground", f"--socket={home}/munge.socket", *files)
            wait_until((home / "munge.socket").exists)
            start("slurmctld", "-D")
            start("slurmd", "-D")
            wait_until(lambda: cluster.call("sinfo", "-h", "--format=%t") == "idle")
            yield cluster
            cluster.call("scancel", "--partition=all")
            cluster.wait_for_empty_queue()
        finally:
            for daemon in reversed(started):
                daemon.terminate()
                daemon.wait(30)


def log_of(case):
    return "".join(path.read_text() for path in sorted(case.folder.glob("slurm-*.out")))


def wait_for_progress(case, starts):
    """Until the run has started so many times, and has then written a checkpoint."""
    wait_until(lambda: log_of(case).count(" particles, ") == starts, 120)
    step = max(0, checkpoint_step(case.dir))
    wait_until(lambda: checkpoint_step(case.dir) > step)


def bring_the_end_near(case):
    """The next job reads the input anew. Until then the run is endless, so no test races it."""
    time = round(checkpoint_step(case.dir) * 0.05) + 50
    case.input.write_text(ENDLESS.replace("1e7", str(time)))


def assert_finished_like_an_unbroken_run(make_case, case):
    unbroken = make_case(case.input.read_text())
    unbroken.run()
    assert_same_results(case.dir, read_results(unbroken.dir))


def start_endless(slurm, make_case, script, **options):
    case = make_case(ENDLESS, AWKWARD)
    case.dir = case.folder / AWKWARD
    overrides = [f"--output.dir={AWKWARD}", "--output.checkpoint-every=0.3s"]
    job = slurm.submit(case, script, case.input, *overrides, **options)
    wait_for_progress(case, 1)
    return case, job


@pytest.mark.parametrize("launcher", ["", "mpirun"])
def test_a_job_is_signalled_and_requeued_and_finishes(slurm, make_case, launcher):
    case, job = start_endless(slurm, make_case, "run.sbatch", DISSIPA_LAUNCHER=launcher)
    slurm.call("scancel", "--batch", "--signal=USR1", job)
    wait_for_progress(case, 2)
    assert "stopped by signal USR1" in log_of(case)
    slurm.call("scontrol", "requeue", job)
    wait_until(lambda: slurm.field(job, "State") == "PENDING")
    bring_the_end_near(case)
    slurm.wait_for_empty_queue()
    assert (slurm.field(job, "State"), slurm.field(job, "RestartCnt")) == ("COMPLETED", "2")
    assert case.summary()["ranks"] == 2
    assert_finished_like_an_unbroken_run(make_case, case)


def test_a_job_that_reaches_its_time_limit_unwarned_is_requeued(slurm, make_case):
    options = ["--ntasks=1", "--time=1", "--signal=B:URG@1"]
    case, job = start_endless(slurm, make_case, "run.sbatch", options=options)
    slurm.call("scancel", "--signal=STOP", f"{job}.0")  # to wait without burning a core
    wait_until(lambda: slurm.field(job, "State") == "PENDING", 180)
    bring_the_end_near(case)
    slurm.wait_for_empty_queue()
    assert "DUE TO TIME LIMIT" in log_of(case)
    assert_finished_like_an_unbroken_run(make_case, case)


def test_a_cancelled_job_stays_cancelled(slurm, make_case):
    options = ["--nodes=1", "--ntasks-per-node=2"]
    _, job = start_endless(slurm, make_case, "cpu.sbatch", options=options)
    slurm.call("scancel", job)
    slurm.wait_for_empty_queue()
    assert (slurm.field(job, "State"), slurm.field(job, "RestartCnt")) == ("CANCELLED", "0")


def test_a_crash_is_retried_but_not_for_ever(slurm, make_case):
    case, job = start_endless(slurm, make_case, "run.sbatch", DISSIPA_RETRIES="1")
    slurm.call("scancel", "--signal=KILL", f"{job}.0")
    wait_for_progress(case, 2)
    slurm.call("scancel", "--signal=KILL", f"{job}.0")
    slurm.wait_for_empty_queue()
    assert (slurm.field(job, "State"), slurm.field(job, "RestartCnt")) == ("FAILED", "1")


@pytest.mark.parametrize("script", ["run.sbatch", "chain.sh"])
def test_a_real_error_ends_the_job(slurm, make_case, script):
    case = make_case(SMALL)
    job = slurm.submit(case, script, case.input, "--run.dt=-1")
    slurm.wait_for_empty_queue()
    assert slurm.field(job, "State") == "FAILED"
    assert log_of(case).count("run.dt") == 1


def test_srun_without_a_pmi_ends_with_the_remedy(slurm, make_case):
    case = make_case(SMALL)
    step = ["srun", "--ntasks=2", "--mpi=none", "--kill-on-bad-exit=0"]
    # Open MPI may abort as it starts. If it does not notice Slurm, it starts each task alone.
    for blind in ([], ["env", "-u", "SLURM_NODELIST", "-u", "SLURM_STEP_ID", "-u", "SLURM_JOBID"]):
        line = [*step, *blind, PROGRAM, "run", case.input]
        done = subprocess.run(line, cwd=case.folder, env=slurm.env, capture_output=True, text=True)
        assert done.returncode != 0
        assert "--mpi=pmix" in done.stdout + done.stderr
    assert (done.returncode, done.stderr.count("srun started 2 processes")) == (2, 1), done.stderr
    assert not (case.folder / "runs").exists()
    slurm.call("srun", "--ntasks=1", PROGRAM, *case.arguments("run"), cwd=case.folder)
    assert case.summary()["finished"]


def test_a_chain_outlives_a_warning_and_a_killed_job(slurm, make_case):
    case, job = start_endless(slurm, make_case, "chain.sh")
    slurm.call("scancel", "--batch", "--signal=USR1", job)
    wait_for_progress(case, 2)
    slurm.call("scontrol", "update", "PartitionName=all", "State=DOWN")
    running = slurm.call("squeue", "-h", "--states=R", "--format=%i")
    slurm.call("scancel", "--full", "--signal=KILL", running)
    wait_until(lambda: slurm.field(running, "State") not in ("RUNNING", "COMPLETING"))
    bring_the_end_near(case)
    slurm.call("scontrol", "update", "PartitionName=all", "State=UP")
    slurm.wait_for_empty_queue()
    assert "stopped by signal USR1" in log_of(case)
    assert len(list(case.folder.glob("slurm-*.out"))) == 3
    assert_finished_like_an_unbroken_run(make_case, case)


def test_an_array_sweeps_a_key_and_each_task_requeues_itself(slurm, make_case, run):
    case = make_case(SMALL, AWKWARD)
    two_steps = {"run.equilibrate": 0, "run.time": 0.1}
    overrides = [*(f"--{k}={v}" for k, v in two_steps.items()), "--run.wall-time=0.000001s"]
    boxes = ["4 4 4", "4 4 5"]
    arguments = [case.input, AWKWARD, "system.box", *boxes, *overrides]
    slurm.submit(case, "sweep.sbatch", *arguments, options=["--array=0-1"])
    slurm.wait_for_empty_queue()
    assert log_of(case).count("requeueing") == 2
    assert log_of(case).count(" starts ") == 4
    for box in boxes:
        summary, _ = read_results(case.folder / AWKWARD / f"system.box={box}")
        assert summary["state_hash"] == run(SMALL, two_steps | {"system.box": box})["state_hash"]


def test_the_scaling_script_measures_each_rank_count(slurm, make_case):
    case = make_case("")
    job = slurm.submit(case, "scaling.sbatch", 3000, 1000, 20)
    slurm.wait_for_empty_queue()
    lines = (case.folder / f"scaling-{job}.tsv").read_text().splitlines()
    rows = [line.split("\t") for line in lines[1:]]
    assert [row[:3] for row in rows] == [
        ["strong", "3000", "1"],
        ["weak", "1000", "1"],
        ["strong", "3000", "2"],
        ["weak", "2000", "2"],
    ], log_of(case)
    assert rows[0][-1] == rows[2][-1]
    assert all(float(row[3]) > 0 for row in rows)
