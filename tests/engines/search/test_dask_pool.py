"""The search on a real cluster of processes, bound to loopback."""

import os
import signal
import socket

import pytest
from brute_force import grid
from distributed import Client, Event, LocalCluster

import evenpart
from evenpart.cli import main
from evenpart.engines.search.workspace import Workspace

BOUNDS = {"a": "2%"}


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def tasks_run(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_every_worker_searches_and_the_graph_is_sent_once(client, monkeypatch):
    sent, pack = [], Workspace.__reduce__
    monkeypatch.setattr(
        Workspace, "__reduce__", lambda workspace: sent.append(1) or pack(workspace)
    )
    result = evenpart.solve(grid(40, 40), BOUNDS, 16, executor=client)
    assert evenpart.check(result.graph, BOUNDS, result.assignment)
    assert min(tasks_run(client).values()) > 0
    assert len(sent) == 1
    left = client.run(lambda dask_worker: [n for n in dask_worker.plugins if "evenpart" in n])
    assert not any(left.values())


def test_a_scheduler_given_by_address(client):
    before = sum(tasks_run(client).values())
    result = evenpart.solve(grid(9, 9), BOUNDS, 3, executor=client.scheduler.address, tidy=False)
    assert result.parts == 3
    assert sum(tasks_run(client).values()) > before


@pytest.mark.parametrize("busy", [1, 2])
def test_busy_workers_hold_up_neither_search_nor_proof(client, busy):
    gate = Event(f"gate-{busy}", client=client)
    others = [
        client.submit(gate.wait, workers=[address], pure=False)
        for address in list(client.nthreads())[:busy]
    ]
    try:
        result = evenpart.solve(grid(3, 40), {"a": (7, 9)}, 15, minimize="cut", executor=client)
        assert result.status == "optimal"
        assert not any(other.done() for other in others)
    finally:
        gate.set()
    client.gather(others)


def test_rules_and_objectives_travel_to_the_workers(client):
    seen = set()

    def stop_at_first_improvement(progress):
        seen.add(progress.scores.get("inertia"))
        if len(seen - {None}) > 1 and progress.stage != "done":
            raise KeyboardInterrupt

    weights = {
        "a": [1] * 144,
        "x": [v % 12 for v in range(144)],
        "y": [v // 12 for v in range(144)],
    }
    parts = [evenpart.Part("West", share=2, centre=60), evenpart.Part("East", holds=[11, 143])]
    asked = {"minimize": "inertia", "at_most": {"cut": 14}, "progress": stop_at_first_improvement}
    result = evenpart.solve(grid(12, 12, weights), BOUNDS, parts, executor=client, **asked)
    assert evenpart.check(result.graph, BOUNDS, result.assignment, parts=parts)
    assert result.scores["cut"] <= 14


@pytest.mark.parametrize("victims", [1, 2])
def test_workers_killed_in_the_middle_of_a_run(client, victims):
    client.wait_for_workers(2, timeout=60)
    doomed, after = list(client.run(os.getpid).values())[:victims], []

    def sabotage(progress):
        if progress.objective == "cut" and progress.stage == "searching":
            while doomed:
                os.kill(doomed.pop(), signal.SIGKILL)
            after.append(progress)
            if len(after) > 5:
                raise KeyboardInterrupt

    result = evenpart.solve(
        grid(40, 40), BOUNDS, 7, minimize="cut", method="search", executor=client, progress=sabotage
    )
    assert len(after) > 5
    assert result.cut < after[0].cut
    assert evenpart.check(result.graph, BOUNDS, result.assignment)


def test_a_scheduler_that_is_not_there(tmp_path, capsys):
    (tmp_path / "g.gr").write_text("p tw 2 1\n1 2\n")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held but not listening, so nothing else can be there
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        flags = ["--bound", "@count=1..1", "--parts", "2", "--scheduler", address]
        assert main(["solve", str(tmp_path / "g.gr"), *flags]) == 2
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err


def test_a_scheduler_without_workers():
    with local_cluster(0) as cluster, pytest.raises(evenpart.InputError, match="has no workers"):
        evenpart.solve(grid(2, 2), BOUNDS, 2, executor=cluster.scheduler_address)


def test_something_that_is_no_client():
    with pytest.raises(evenpart.InputError, match="Dask client"):
        evenpart.solve(grid(2, 2), BOUNDS, 2, executor=object())
