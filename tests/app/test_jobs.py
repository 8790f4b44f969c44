"""Jobs end when they are told to, keep apart, and are bounded."""

import os
import threading
import time

import psutil
import pytest

from loadpath.app_pages import jobs
from loadpath.app_pages.jobs import Job
from solvers.errors import CaseError

PATIENCE = 120


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def ended(job):
    assert job.wait(PATIENCE)
    return job


@pytest.fixture
def obedient():
    def work(hold):
        hold.deliver("started", True)
        while not hold.stop():
            time.sleep(0.01)
        hold.deliver("best", 42)

    return work


def test_a_job_beyond_the_bound_waits_and_a_stopped_one_hands_in_its_best(monkeypatch, obedient):
    monkeypatch.setattr(jobs, "_places", threading.Semaphore(1))
    first = Job("first", obedient)
    until(lambda: first.results)
    second = Job("second", lambda hold: hold.deliver("mine", 2))
    until(lambda: second.waiting)

    first.stop()

    assert ended(first).results == {"started": True, "best": 42}
    assert ended(second).results == {"mine": 2}


def test_work_that_ignores_stop_is_killed(monkeypatch):
    monkeypatch.setattr(jobs, "GRACE_WITHOUT", 0.1)
    job = Job("deaf", lambda hold: (hold.deliver("pid", os.getpid()), time.sleep(1000)))
    until(lambda: job.results)

    job.stop()

    assert ended(job).error is None
    assert not psutil.pid_exists(job.results["pid"])


def test_a_job_whose_visitor_has_gone_is_stopped(obedient):
    gone = threading.Event()
    job = Job("left", obedient, abandoned=gone.is_set)
    until(lambda: job.results)

    gone.set()

    assert ended(job).results["best"] == 42


def test_failures_become_messages():
    def refuse(_):
        raise CaseError("Lower p_min.")

    assert str(ended(Job("refused", refuse)).error) == "Lower p_min."
    assert str(ended(Job("bug", lambda _: 1 / 0)).error) == jobs.FAULT
    assert "ended early" in str(ended(Job("died", lambda _: os._exit(1))).error)
