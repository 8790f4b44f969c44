"""A clock that stands still while machine code is compiled or loaded.

So a time limit and a reported time mean the same on the first run as on every later one.
"""

import threading
import time

_lock = threading.Lock()
_holders = 0
_held_since = 0.0
_held_for = 0.0

#: Set once anything had to be compiled, which lets a face explain the wait.
compiled_something = threading.Event()


def now() -> float:
    with _lock:
        return (_held_since if _holders else time.perf_counter()) - _held_for


def hold() -> None:
    global _holders, _held_since
    with _lock:
        _holders += 1
        if _holders == 1:
            _held_since = time.perf_counter()


def release() -> None:
    global _holders, _held_for
    with _lock:
        _holders -= 1
        if _holders == 0:
            _held_for += time.perf_counter() - _held_since
