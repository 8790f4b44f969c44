"""A study on this machine: the calling process works through the tasks, and helpers join it."""

import threading
from collections import deque
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from loadpath.studies.process import HelperProcess, ProcessLost

#: A study that ends sooner than this is not worth starting a process for.
HELP_AFTER_SECONDS = 0.2

_stop: ContextVar[Callable[[], bool]] = ContextVar("stop", default=lambda: False)


def stopping() -> bool:
    """Whether the task that calls this is no longer wanted. Its result is then thrown away."""
    return _stop.get()()


def run_locally(
    function: Callable[[Any], Any],
    tasks: dict[int, Any],
    jobs: int,
    finish: Callable[[int, Any], None],
    stop: Callable[[], bool],
) -> None:
    board = _Board(tasks, finish)
    helpers = [
        threading.Thread(target=_help, args=(function, board), daemon=True)
        for _ in range(min(jobs, len(tasks)) - 1)
    ]
    try:
        for helper in helpers:
            helper.start()
        # At the end this process repeats what helpers still hold, so a slow or dead one delays nothing.
        while not stop() and (index := board.take(also_taken=True)) is not None:
            _work(function, board, index, stop)
    finally:
        board.close()
        for helper in helpers:
            if helper.ident:
                helper.join()


class _Board:
    """The tasks that are not finished, shared between threads."""

    def __init__(self, tasks: dict[int, Any], finish: Callable[[int, Any], None]) -> None:
        self.tasks = tasks
        self.unfinished = set(tasks)
        self.closed = threading.Event()
        self._waiting = deque(tasks)
        self._finish = finish
        self._processes: list[HelperProcess] = []
        self._lock = threading.Lock()

    def take(self, also_taken: bool = False) -> int | None:
        with self._lock:
            if self._waiting:
                return self._waiting.popleft()
            return max(self.unfinished, default=None) if also_taken else None

    def finish(self, index: int, result: Any) -> None:
        with self._lock:
            if index in self.unfinished:
                self._finish(index, result)
                self.unfinished.remove(index)

    def start_process(self) -> HelperProcess:
        with self._lock:
            if self.closed.is_set():
                raise ProcessLost
            self._processes.append(HelperProcess())
            return self._processes[-1]

    def close(self) -> None:
        with self._lock:
            self.closed.set()
        for process in self._processes:
            process.kill()


def _work(function: Callable[[Any], Any], board: _Board, index: int, stop: Callable[[], bool]) -> None:
    def unwanted() -> bool:
        return stop() or index not in board.unfinished

    token = _stop.set(unwanted)
    try:
        result = function(board.tasks[index])
    finally:
        _stop.reset(token)
    if not unwanted():
        board.finish(index, result)


def _help(function: Callable[[Any], Any], board: _Board) -> None:
    if board.closed.wait(HELP_AFTER_SECONDS):
        return
    try:
        with board.start_process() as process:
            process.send(function)
            while (index := board.take()) is not None:
                board.finish(index, process.ask(board.tasks[index]))
    except ProcessLost:
        # The calling process runs what is left, and so meets any error of a task itself.
        return
