"""A real Dask scheduler and two worker processes, all on loopback."""

import socket
import subprocess
import sys
import time

import pytest
from distributed import Client

from tests.support import CONVERGED, DATA, ROOT, UNCONVERGED

GENOME, TRAITS = DATA / "genome" / "neutral", DATA / "traits" / "birth"
COMMANDS = [
    ["check", "--each", CONVERGED, UNCONVERGED, "missing"],
    [
        "rate-test",
        CONVERGED + ".run1.t",
        "--params",
        CONVERGED + ".run1.p",
        "--alignment",
        CONVERGED + ".nex",
        "--thin",
        30,
    ],
    ["conservation", f"{GENOME}.fa", "--model", f"{GENOME}.mod", "--window", 50, "--subtree", "t1,t2"],
    ["calibrate", CONVERGED + ".trprobs", "--chains", 4, "--generations", 1000, "-m", "frechet"],
    ["stability", CONVERGED, "--steps", 2, "--replicates", 10],
    ["rds-sim", "--blocks", "4x20", "--p-in", 0.7, "--p-out", 0.05, "--replicates", 4000],
]


@pytest.fixture
def cluster(tmp_path):
    path, quiet = tmp_path / "scheduler.json", {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": ROOT}
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", path]
    processes = [subprocess.Popen(["dask", "scheduler", "--port", "0", *common], **quiet)]
    processes += [
        subprocess.Popen(["dask", "worker", "--no-nanny", "--nthreads", "1", *common], **quiet) for _ in range(2)
    ]
    try:
        deadline = time.monotonic() + 90
        while not path.exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        assert path.exists()
        with Client(scheduler_file=str(path), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield path, client, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_bytes_of_one_job_even_if_a_worker_is_killed(cluster, cli):
    path, client, worker = cluster
    for command in COMMANDS:
        wanted = cli(*command, "--format", "json", "-j", 1, status=None)
        assert wanted.json["tables"]
        assert cli(*command, "--format", "json", "--scheduler-file", path, status=wanted.status).out == wanted.out

    command = ["shifts", f"{TRAITS}.nwk", f"{TRAITS}.csv", "--bootstrap", "120", "--format", "json"]
    wanted = cli(*command, "-j", 1).out
    with subprocess.Popen(
        ["phylomc", *command, "--scheduler", client.scheduler.address], stdout=subprocess.PIPE, text=True
    ) as running:
        while running.poll() is None and sum(map(len, client.has_what().values())) < 10:
            time.sleep(0.01)
        worker.kill()
        assert running.poll() is None
        assert running.communicate(timeout=120)[0] == wanted

    client.run(lambda: setattr(sys.modules["phylomc"], "__version__", "0.0.1"))
    assert "has phylomc 0.0.1" in cli(*COMMANDS[0], "--scheduler-file", path, status=3).err


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_threads_give_the_bytes_of_one_job(command, cli_json, monkeypatch):
    monkeypatch.setattr("phylomc.api.check_each._THREADS_PAY_FROM_BYTES", 0)
    one, three = (cli_json(*command, "-j", jobs, status=None) for jobs in (1, 3))
    assert one.json["tables"] and one.out == three.out


def test_a_scheduler_that_does_not_answer(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("phylomc.cluster.CONNECT_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert "no Dask scheduler answers" in cli(*COMMANDS[0], "--scheduler", address, status=3).err
    assert "no scheduler file" in cli(*COMMANDS[0], "--scheduler-file", tmp_path / "none", status=3).err
