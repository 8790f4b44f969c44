"""What goes on in a job's own process: the work runs in a thread, while the process answers for it."""

import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from solvers import clock
from solvers.control import Progress
from solvers.errors import CaseError

POLL_SECONDS = 0.1


@dataclass(frozen=True)
class News:
    """What a job has to tell since it was last asked."""

    progress: dict[str, Progress]
    delivered: dict[str, Any]
    compiling: bool
    ended: bool
    error: CaseError | None
    fault: str  #: The traceback of an error that is ours and not the user's.


class Hold:
    """The work's line to its page. Any of its threads may use it."""

    def __init__(self) -> None:
        self._stopped, self._changed, self._lock = threading.Event(), threading.Event(), threading.Lock()
        self._progress: dict[str, Progress] = {}
        self._delivered: dict[str, Any] = {}
        self._ended, self._fault = False, ""
        self._error: CaseError | None = None

    def stop(self) -> bool:
        return self._stopped.is_set()

    def report(self, name: str, progress: Progress) -> None:
        with self._lock:
            self._progress[name] = progress

    def deliver(self, name: str, value: Any) -> None:
        with self._lock:
            self._delivered[name] = value
        self._changed.set()

    def _run(self, work: "Work") -> None:
        try:
            work(self)
        except CaseError as error:
            self._error = error
        except Exception:
            self._fault = traceback.format_exc()
        self._ended = True
        self._changed.set()

    def _news(self, stop: bool) -> News:
        if stop:
            self._stopped.set()
        self._changed.wait(POLL_SECONDS)
        self._changed.clear()
        compiling, ended = clock.compiled_something.is_set(), self._ended
        clock.compiled_something.clear()
        with self._lock:
            delivered, self._delivered = self._delivered, {}
            return News(dict(self._progress), delivered, compiling, ended, self._error, self._fault)


Work = Callable[[Hold], None]


class Clerk:
    """Answers a helper process's messages: new work, or whether the work in hand is to stop."""

    def __init__(self) -> None:
        self._hold: Hold | None = None

    def __call__(self, message: Work | bool) -> News:
        if callable(message):
            if self._hold:
                self._hold._stopped.set()  # warming up gives way
            # These import in circles, which two threads cannot do at once.
            for library in ("numba", "scipy.linalg", "scipy.sparse"):
                import_module(library)
            self._hold = Hold()
            threading.Thread(target=self._hold._run, args=(message,), daemon=True).start()
        assert self._hold
        return self._hold._news(stop=message is True)
