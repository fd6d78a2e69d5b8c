"""The environments that preload the libraries of tests/support into the program."""

import os
import re

import pytest

from launch import PROGRAM


def preloaded(name):
    shim = PROGRAM.parent / "tests" / f"lib{name}_shim.so"
    if not shim.exists():
        pytest.skip(f"{shim} is not built")
    return {
        "LD_PRELOAD": f"{shim} {os.environ.get('LD_PRELOAD', '')}",
        "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
    }


def with_fault(case, rank, **settings):
    chosen = settings | {"folder": case.dir.resolve(), "rank": rank}
    return preloaded("fault") | {f"FAULT_{name.upper()}": value for name, value in chosen.items()}


def logged_changes(log):
    """The lines of the fault shim's log, without the random part of the drafts' names."""
    return re.sub(r"\.[0-9a-f]{16}\.tmp", ".tmp", log.read_text()).splitlines()


def with_lookup_cache(case):
    cache = case.folder / "lookups"
    cache.mkdir(exist_ok=True)
    return preloaded("lookup_cache") | {"LOOKUP_FOLDER": case.dir.resolve(), "LOOKUP_CACHE": cache}
