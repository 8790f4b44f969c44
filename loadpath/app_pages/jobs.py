"""Long work, in processes of its own, so that Stop can always end it and it never holds up a page."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any

from loadpath.app_pages import work
from loadpath.app_pages.helper import Clerk, News, Work
from loadpath.studies.process import HelperProcess, ProcessLost
from solvers.control import Progress
from solvers.errors import CaseError

#: Of all visitors together. Further jobs wait.
MOST_AT_ONCE = max(6, (os.cpu_count() or 1) // 2)
#: Processes kept for the next job, with their machine code loaded.
MOST_IDLE = 2
#: After Stop, the seconds that a job gets to hand in its best; one that has none to hand in gets few.
GRACE_WITH_PROGRESS, GRACE_WITHOUT = 30.0, 4.0

FAULT = (
    "Loadpath failed here, through no fault of your input. The details are in the terminal that runs the app."
)

_places = threading.Semaphore(MOST_AT_ONCE)
_idle: list["_Helper"] = []


class _Helper:
    def __init__(self) -> None:
        self.busy = threading.Lock()
        self._exit = ExitStack()
        self.process = self._exit.enter_context(HelperProcess())
        self.process.send(Clerk())

    def close(self) -> None:
        self._exit.close()


class Job:
    """Starts at once. Its attributes are written by its own thread and read by the page."""

    def __init__(self, title: str, task: Work, abandoned: Callable[[], bool] = lambda: False) -> None:
        self.title = title
        self.results: dict[str, Any] = {}
        self.progress: dict[str, Progress] = {}
        self.error: CaseError | None = None
        self.waiting = self.stopping = False
        self.deliveries = 0
        self._abandoned, self._ended = abandoned, threading.Event()
        self._started, self._compiled = time.monotonic(), -float("inf")
        self._helper: _Helper | None = None
        self._lock = threading.Lock()
        threading.Thread(target=self._run, args=(task,), daemon=True).start()

    @property
    def running(self) -> bool:
        return not self._ended.is_set()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def compiling(self) -> bool:
        return time.monotonic() - self._compiled < 5

    def wait(self, seconds: float) -> bool:
        return self._ended.wait(seconds)

    def stop(self) -> None:
        if self.running and not self.stopping:
            self.stopping = True
            under_way = any(each.best is not None or each.fraction for each in self.progress.values())
            timer = threading.Timer(GRACE_WITH_PROGRESS if under_way else GRACE_WITHOUT, self._kill)
            timer.daemon = True
            timer.start()

    def _kill(self) -> None:
        with self._lock:
            if self._helper:
                self._helper.process.kill()
                self._helper = None

    def _run(self, task: Work) -> None:
        try:
            if self._take_place():
                try:
                    self._carry_out(task)
                finally:
                    _places.release()
        except ProcessLost:
            lost = "The run's process ended early, perhaps for want of memory. Try a smaller case."
            self.error = None if self.stopping else CaseError(lost)
        except Exception:
            logging.getLogger(__name__).exception("A job failed")
            self.error = CaseError(FAULT)
        finally:
            self._ended.set()

    def _take_place(self) -> bool:
        while not _places.acquire(timeout=0.1):
            self.waiting = True
            if self.stopping or self._abandoned():
                return False
        self.waiting = False
        return True

    def _carry_out(self, task: Work) -> None:
        helper = self._helper = _take_helper()
        ended = False
        try:
            with helper.busy:
                ended = self._note(helper.process.ask(task))
                while not ended:
                    if self._abandoned():
                        self.stop()
                    ended = self._note(helper.process.ask(self.stopping))
        finally:
            with self._lock:
                sound, self._helper = ended and self._helper is not None, None
            if sound and len(_idle) < MOST_IDLE:
                _idle.append(helper)
            else:
                helper.close()

    def _note(self, news: News) -> bool:
        self.progress, self.error = news.progress, news.error
        if news.delivered:
            self.results = self.results | news.delivered
            self.deliveries += 1
        if news.compiling:
            self._compiled = time.monotonic()
        if news.fault:
            logging.getLogger(__name__).error("A job failed\n%s", news.fault)
            self.error = CaseError(FAULT)
        return news.ended


def _take_helper() -> _Helper:
    try:
        return _idle.pop()
    except IndexError:
        return _Helper()


@cache
def warm_up() -> None:
    """Once for the server: have a process ready by the time that the first visitor presses Solve."""

    def warm(helper: _Helper) -> None:
        with suppress(ProcessLost):
            helper.process.ask(work.warm_up)
        helper.busy.release()

    helper = _Helper()
    helper.busy.acquire()
    _idle.append(helper)
    threading.Thread(target=warm, args=(helper,), daemon=True).start()
