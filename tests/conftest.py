"""With $DISSIPA_STRICT set, as tools/test does, a test that skips itself fails.

The exceptions are the tests of what no installation can supply.
"""

import os

import pytest

FAIR_REASONS = (
    "this is about x86 CPUs",
    "this build or CPU lacks",
    "needs a build with Kokkos's OpenMP back end",
    "this is not a git checkout",
    "DISSIPA_DATA names the folder of public data files",
    "DISSIPA_REFERENCE names no other build",
    "Slurm listens on the address of the host's name",
)


def is_fair(reason):
    lacks_root = "needs root" in reason and os.geteuid() != 0
    return lacks_root or any(fair in reason for fair in FAIR_REASONS)


def fail_if_skipped(report):
    if os.environ.get("DISSIPA_STRICT") and report.skipped and not hasattr(report, "wasxfail"):
        _, _, reason = report.longrepr
        if not is_fair(reason):
            report.outcome = "failed"
            report.longrepr = f"{reason}\nInstall it in tools/test, or see tests/conftest.py."


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    fail_if_skipped((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_if_skipped((yield).get_result())
