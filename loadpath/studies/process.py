"""A helper process that applies one function to the tasks sent down its pipe.

Unlike `multiprocessing` it never imports the user's script again, takes lambdas, leaves no tracker
process behind, and ends as soon as its parent does, however that ends.
"""

import json
import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any, Self

_START = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {} import serve; serve()"

# Each helper has a core's worth of work; more threads in it would only compete.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class ProcessLost(Exception):
    """The helper died, or its function cannot be sent to it or failed there."""


class HelperProcess:
    def __init__(self) -> None:
        # A group of its own keeps the terminal's Ctrl-C from it: the parent decides what Ctrl-C means.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START.format(__name__), json.dumps(sys.path, default=str)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=_ONE_THREAD | dict(os.environ),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._to: Any = self._process.stdin
        self._from: Any = self._process.stdout

    def send(self, message: Any) -> None:
        import cloudpickle

        try:
            pickle.dump(cloudpickle.dumps(message), self._to)
            self._to.flush()
        except (OSError, TypeError, ValueError, pickle.PicklingError) as error:
            raise ProcessLost from error

    def ask(self, task: Any) -> Any:
        self.send(task)
        try:
            return pickle.load(self._from)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise ProcessLost from error

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._from.close()
        with suppress(OSError):
            self._to.close()


def serve() -> None:
    """The helper's side. The first message is the function, the rest are tasks."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a user's function prints must not enter the pipe
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(messages,), daemon=True).start()
    try:
        function = pickle.loads(messages.get())
        while True:
            pickle.dump(function(pickle.loads(messages.get())), answers)
            answers.flush()
    finally:
        os._exit(1)


def _listen(messages: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            messages.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # the pipe closed, so the parent has gone
