"""What the benchmarks have in common: clocks, memory, the public data and table printing."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

Value = TypeVar("Value")


def timed(work: Callable[[], Value], repeats: int = 1) -> tuple[Value, float]:
    """The result and the least of `repeats` times, in seconds.

    Wall time, unless LOADPATH_CLOCK=cpu asks for this process's CPU time, which suits a busy machine.
    """
    clock = time.process_time if os.environ.get("LOADPATH_CLOCK") == "cpu" else time.perf_counter
    seconds = []
    for _ in range(repeats):
        start = clock()
        value = work()
        seconds.append(clock() - start)
    return value, min(seconds)


def peak_memory(work: Callable[[], Value]) -> tuple[Value, float]:
    """The result and this process's largest resident size meanwhile, in MB, sampled every 10 ms."""
    import psutil

    process, done = psutil.Process(), threading.Event()
    peak = process.memory_info().rss

    def sample() -> None:
        nonlocal peak
        while not done.wait(0.01):
            peak = max(peak, process.memory_info().rss)

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        value = work()
    finally:
        done.set()
        sampler.join()
    return value, max(peak, process.memory_info().rss) / 1e6


def public_data() -> Path | None:
    """The folder of other people's data files that LOADPATH_PUBLIC_DATA names, if there is one."""
    folder = os.environ.get("LOADPATH_PUBLIC_DATA")
    return Path(folder) if folder and Path(folder).is_dir() else None


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A Markdown table, printed row by row as the measurements arrive."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        cells = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
