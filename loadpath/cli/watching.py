"""Progress on standard error, a word on the first run's wait, and a Ctrl-C that keeps the best so far."""

import os
import signal
import sys
import threading
from types import FrameType
from typing import Any, Self

from loadpath.wording import quantity
from solvers import clock
from solvers.control import Progress

#: Work that ends sooner shows no bar, and so does not pay for drawing one.
QUIET_SECONDS = 0.4

COMPILING = "Compiling the inner loops for this machine. That happens once; later runs start at once."


class Watch:
    """Use as a context. Work reports to it and asks it whether to stop."""

    def __init__(self, label: str, unit: str = "") -> None:
        self._label, self._unit = label, unit
        self._fraction: float | None = None
        self._detail = ""
        self._stopped = False
        self._ended = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)
        self._handlers: dict[int, Any] = {}

    def stop(self) -> bool:
        return self._stopped

    def report(self, progress: Progress) -> None:
        named = {"best": progress.best, "bound": progress.bound}
        self._fraction = progress.fraction
        self._detail = ", ".join(f"{k} {quantity(v, self._unit)}" for k, v in named.items() if v is not None)

    def count(self, done: int, total: int) -> None:
        self._fraction, self._detail = done / max(total, 1), f"{done:,} of {total:,}"

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._handlers = {s: signal.signal(s, self._interrupt) for s in (signal.SIGINT, signal.SIGTERM)}
        clock.compiled_something.clear()
        self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._painter.join()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def _interrupt(self, number: int, _: FrameType | None) -> None:
        if self._stopped:  # asked twice; helper processes end with this one
            os.write(2, b"\x1b[?25h\n" if sys.stderr.isatty() else b"\n")
            os._exit(128 + number)
        self._stopped = True

    def _paint(self) -> None:
        if self._ended.wait(QUIET_SECONDS):
            return
        bar = _bar() if sys.stderr.isatty() else None
        explained = False
        while not self._ended.is_set():
            if clock.compiled_something.is_set() and not explained:
                explained = True
                print(COMPILING, file=sys.stderr, flush=True)
            if bar:
                label = "Stopping" if self._stopped else self._label
                done = (
                    {} if self._fraction is None else {"total": 1.0, "completed": min(self._fraction, 0.999)}
                )
                bar.update(bar.task_ids[0], description=label, detail=self._detail, refresh=True, **done)
            self._ended.wait(0.1)
        if bar:
            bar.stop()


def _bar() -> Any:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(24),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[detail]}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=None, detail="")
    bar.start()
    return bar
