"""HiGHS in a thread of its own, so that Stop is heard at once."""

import threading
from collections.abc import Callable
from typing import Any

POLL_SECONDS = 0.05


def run_highs(highs: Any, callbacks: tuple[Any, ...], interrupted: Callable[[], bool]) -> bool:
    """Whether HiGHS came to its own end. It can be deaf for seconds, so it is left to wind down alone.

    After that, nothing may be asked of it.
    """
    abandoned = threading.Event()

    def end_if_abandoned(event: Any) -> None:
        if abandoned.is_set():
            event.interrupt()

    for callback in callbacks:
        callback.subscribe(end_if_abandoned)
    worker = threading.Thread(target=highs.run, name="HiGHS")
    worker.start()
    try:
        worker.join(POLL_SECONDS)
        while worker.is_alive():
            if interrupted():
                return False
            worker.join(POLL_SECONDS)
        return True
    finally:
        if worker.is_alive():
            abandoned.set()
