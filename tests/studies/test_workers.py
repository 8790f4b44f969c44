"""Studies in real processes: local helpers, and a Dask scheduler with two workers on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

import loadpath
from loadpath.studies.runner import Workers, run_all
from tests.processes import free_port, is_listening, start, wait_until

STUDY = {"cases": "ed40-valve", "solvers": ["cpso-shake", "de-ngfrs"], "runs": 40, "evaluations": 60_000}
COMMAND = ["compare", "ed40-valve", "--runs", 40, "--evaluations", 60_000, "--json"]

posix_signals = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def runs_of(saved):
    return [
        (run["seed"], run["objective"], run["x"]) for solver in saved["solvers"] for run in solver["runs"]
    ]


def finished(journal):
    return journal.read_bytes().count(b"\n") - 1 if journal.exists() else 0


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def alone():
    return runs_of(loadpath.compare(**STUDY, jobs=1).to_json())


def test_two_processes_give_the_runs_of_one(alone):
    before = psutil.Process().children()

    assert runs_of(loadpath.compare(**STUDY, jobs=2).to_json()) == alone
    assert psutil.Process().children() == before


def test_a_helper_process_does_take_tasks(tmp_path):
    caller, sign = os.getpid(), tmp_path / "helped"

    def whose(_):
        if os.getpid() != caller:
            sign.touch()
        while not sign.exists():
            time.sleep(0.01)
        time.sleep(0.05)
        return os.getpid()

    assert len(set(run_all(whose, range(12), Workers(jobs=2), identity="whose"))) == 2


@posix_signals
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_after_ctrl_c_or_a_crash_nothing_is_left_and_the_same_command_goes_on(alone, tmp_path, cli, how):
    journal = tmp_path / "runs.jsonl"
    process = start(*COMMAND, "--jobs", 2, "--resume", journal)
    helpers = wait_until(lambda: finished(journal) >= 2 and psutil.Process(process.pid).children())

    process.send_signal(getattr(signal, how))
    process.communicate()

    wait_until(lambda: all(map(gone, helpers)), seconds=20)
    kept = journal.read_bytes()
    assert process.returncode == {"SIGINT": 130, "SIGKILL": -9}[how]
    assert finished(journal) < 80
    assert runs_of(json.loads(cli(*COMMAND, "--jobs", 1, "--resume", journal).out)) == alone
    assert journal.read_bytes().startswith(kept[: kept.rfind(b"\n")])
    assert finished(journal) == 80


def test_a_line_cut_short_by_a_crash_is_run_again(tmp_path):
    workers, done = Workers(jobs=1, resume=tmp_path / "runs.jsonl"), []
    run_all(abs, [-1, -2, -3], workers, identity="sizes")
    workers.resume.write_bytes(workers.resume.read_bytes()[:-4])

    assert run_all(lambda n: done.append(n) or abs(n), [-1, -2, -3], workers, identity="sizes") == [1, 2, 3]
    assert done == [-3]


@pytest.mark.parametrize("change", [{"runs": 3}, {"evaluations": 60}, {"seed": 1}, {"cases": "ed3-smooth"}])
def test_another_study_s_file_is_refused_and_left_alone(tmp_path, change):
    study = {"cases": "ed3-valve", "runs": 2, "evaluations": 50, "jobs": 1, "resume": tmp_path / "runs.jsonl"}
    loadpath.compare(**study)
    before = study["resume"].read_bytes()

    with pytest.raises(loadpath.CaseError, match="does not belong to this study"):
        loadpath.compare(**study | change)
    assert study["resume"].read_bytes() == before


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and the workers, which run in a folder that holds no case."""
    pytest.importorskip("distributed")
    port, folder = free_port(), tmp_path / "elsewhere"
    folder.mkdir()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:

        def dask(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        dask("scheduler", "--port", str(port))
        workers = [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_until(lambda: is_listening(port))
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_a_cluster_that_loses_a_worker_midway_gives_the_same_runs(alone, cluster, tmp_path):
    address, workers = cluster
    journal = tmp_path / "runs.jsonl"
    process = start(*COMMAND, "--scheduler", address, "--resume", journal)
    wait_until(lambda: finished(journal) >= 6)

    workers[0].kill()

    assert finished(journal) < 80
    assert runs_of(json.loads(process.communicate()[0])) == alone


def test_an_address_where_no_scheduler_answers_is_explained(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("loadpath.studies.cluster.CONNECT_SECONDS", 0.3)

    with pytest.raises(loadpath.CaseError, match="No Dask scheduler answers"):
        loadpath.compare("ed3-valve", runs=1, scheduler=f"tcp://127.0.0.1:{free_port()}")
