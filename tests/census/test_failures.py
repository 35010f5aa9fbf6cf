"""A run that is interrupted resumes to the same result; one that fails never gives a count."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest
from oracle import ROOT, slow

from exactsg import InputError, LimitError, run_census
from exactsg.census import cluster, geng, shards

CASE = (["db"], ["ff"])


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("stop", [signal.SIGKILL, *slow(signal.SIGINT)])
def test_a_stopped_run_resumes_to_the_same_result(tmp_path, stop):
    words = "census 10 --edges 16-18 --rule db --good ff"
    command = [sys.executable, "-m", "exactsg", *words.split()]
    process = subprocess.Popen(
        [*command, "--jobs", "2", "--out", tmp_path / "a"], stderr=subprocess.PIPE
    )
    wait_for(lambda: any((tmp_path / "a").glob("*.parquet")))
    process.send_signal(stop)
    # This returns only once the workers have let go of the pipe too.
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode in (130, -stop)
    kept = {path: path.stat().st_mtime_ns for path in (tmp_path / "a").glob("*.parquet")}
    resumed, fresh = (
        run_census(10, *CASE, edges="16-18", out=tmp_path / own, jobs=1) for own in "ab"
    )
    assert resumed == fresh and all(path.stat().st_mtime_ns == when for path, when in kept.items())
    assert pd.read_parquet(tmp_path / "a").equals(pd.read_parquet(tmp_path / "b"))


def test_a_folder_of_format_1_opens_whole(tmp_path):
    shutil.copytree(ROOT / "tests" / "release" / "census-format-1", tmp_path, dirs_exist_ok=True)
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*.parquet")}
    assert run_census("4-5", *CASE, exact=True, out=tmp_path) == run_census(
        "4-5", *CASE, exact=True
    )
    assert len(stored) == 2 and all(
        path.stat().st_mtime_ns == when for path, when in stored.items()
    )


def test_a_damaged_shard_is_computed_again(tmp_path):
    first = run_census("4-6", *CASE, out=tmp_path)
    (tmp_path / "n06.parquet").write_bytes((tmp_path / "n06.parquet").read_bytes()[:-40])
    assert run_census("4-6", *CASE, out=tmp_path) == first


def test_other_folders_are_refused_and_left_alone(tmp_path, write):
    run_census(5, *CASE, out=tmp_path / "a")
    before = {path: path.read_bytes() for path in (tmp_path / "a").iterdir()}
    for other in ({"averaged": True}, {"exact": True}, {"trees": True}, {"discount": 0.5}):
        with pytest.raises(InputError, match="other options"):
            run_census(5, *CASE, out=tmp_path / "a", **other)
    assert {path: path.read_bytes() for path in (tmp_path / "a").iterdir()} == before
    run_census(None, *CASE, source=["DhC"], out=tmp_path / "b")
    with pytest.raises(InputError, match="other graphs"):
        run_census(None, *CASE, source=["D~{"], out=tmp_path / "b")
    with pytest.raises(InputError, match="not a census folder"):
        run_census(5, out=write("mine").parent)


def test_a_full_disk_is_an_error(tmp_path, monkeypatch):
    calls = []

    def full_on_the_third(descriptor):
        calls.append(descriptor)
        if len(calls) == 3:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full_on_the_third)
    with pytest.raises(LimitError, match="No space"):
        run_census("4-6", *CASE, out=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["_census.json", "n04.parquet"]
    assert run_census("4-6", *CASE, out=tmp_path) == run_census("4-6", *CASE)


@pytest.mark.parametrize(
    "script",
    [
        'GENG "$@" | head -n 100; exit 1',
        'GENG "$@" 2>/dev/null | head -n 100',
        'GENG "$@" | sed 5d',
        'GENG "$@" | sed "5s/.$//"',
        'GENG "$@" 2>/dev/null | head -n 9; echo ">Z 9 graphs generated" >&2',
    ],
)
def test_a_failed_geng_is_an_error(script, write, monkeypatch):
    fake = write(f"#!/bin/sh\n{script.replace('GENG', geng.find_geng())}\n", "geng")
    fake.chmod(0o755)
    geng.fingerprint()
    monkeypatch.setattr(geng, "find_geng", lambda: str(fake))
    with pytest.raises(LimitError, match="geng"):
        run_census(8, *CASE, jobs=1)


def test_a_missing_geng_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(geng, "find_spec", lambda name: None)
    assert run_census(6, *CASE).graphs == 112
    with pytest.raises(LimitError, match=r"\.\[census\]"):
        run_census(8, *CASE, jobs=1)


def test_a_cluster_that_loses_a_worker_gives_the_same_result(tmp_path, monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr(shards, "shard_size", lambda exact: 4000)
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as local,
        Client(local) as client,
    ):
        victim = min(client.run(os.getpid).values())
        stored_at_death = []

        def kill():
            wait_for(lambda: any(tmp_path.glob("*.parquet")))
            os.kill(victim, signal.SIGKILL)
            stored_at_death.append(len(list(tmp_path.glob("*.parquet"))))

        killer = threading.Thread(target=kill)
        killer.start()
        found = run_census(9, *CASE, scheduler=local.scheduler_address, out=tmp_path)
        killer.join()
        address = local.scheduler_address
    assert stored_at_death[0] < len(list(tmp_path.glob("*.parquet")))
    assert found == run_census(9, *CASE, jobs=1) and found.graphs == 261_080

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(InputError, match="no Dask scheduler"):
        run_census(5, scheduler=address)
