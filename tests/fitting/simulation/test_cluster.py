import subprocess
import sys
import threading
import time

import pytest
from distributed import LocalCluster

from tablegen.fitting.simulation import cluster

COMMAND = "simulate --n 5-6 --all-schemes --method blue,mle --samples 30000 --format csv"


def local(workers):
    return LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


@pytest.mark.slow
def test_a_worker_that_joins_late_gives_the_local_results(run):
    with local(0) as empty:
        threading.Timer(1.5, empty.scale, [2]).start()
        outcome = run(COMMAND, "--scheduler", empty.scheduler_address)
    assert "has no workers; waiting" in outcome.err
    assert outcome.out.count("\n") == 1 + 2 * (6 + 9)
    assert outcome.out == run(COMMAND, "--jobs", 1).out


def test_waiting_ends(run):
    with local(0) as empty:
        outcome = run("simulate --n 5 --wait 1 --scheduler", empty.scheduler_address)
    assert (outcome.status, "No worker joined" in outcome.err) == (1, True)


@pytest.mark.slow
def test_a_cluster_that_closes():
    command = [sys.executable, "-m", "tablegen", "simulate", "--n", "50", "--samples", "1000000000", "--scheduler"]
    with local(1) as closing:
        process = subprocess.Popen([*command, closing.scheduler_address], stderr=subprocess.PIPE, text=True)
        while not closing.scheduler.tasks and process.poll() is None:
            time.sleep(0.05)
    error = process.communicate(timeout=100)[1]
    assert (process.returncode, "closed or failed" in error, "Traceback" in error) == (1, True, False), error


def test_workers_of_another_edition(run, monkeypatch):
    monkeypatch.setattr("tablegen.fitting.simulation.cluster.__version__", "0.0.1")
    cluster.edition.cache_clear()
    try:
        with local(1) as newer:
            outcome = run("simulate --n 5 --samples 100 --scheduler", newer.scheduler_address)
    finally:
        cluster.edition.cache_clear()
    assert (outcome.status, "install the same tablegen" in outcome.err) == (1, True)
