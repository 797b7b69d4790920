import threading

from distributed import LocalCluster

import tablegen
from tablegen.simulation import cluster

COMMAND = "simulate --n 5-6 --all-schemes --method blue,mle --samples 30000 --format csv"


def local(workers):
    return LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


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


def test_a_cluster_that_closes(run):
    with local(1) as closing:
        threading.Timer(1, closing.close).start()
        outcome = run("simulate --n 50 --samples 1000000000 --scheduler", closing.scheduler_address)
    assert (outcome.status, "closed or failed" in outcome.err, "Traceback" in outcome.err) == (1, True, False)


def test_workers_of_another_edition(run, monkeypatch):
    monkeypatch.setattr(tablegen, "__version__", "0.0.1")
    cluster.edition.cache_clear()
    try:
        with local(1) as newer:
            outcome = run("simulate --n 5 --samples 100 --scheduler", newer.scheduler_address)
    finally:
        cluster.edition.cache_clear()
    assert (outcome.status, "install the same tablegen" in outcome.err) == (1, True)
