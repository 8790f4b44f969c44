"""What the benchmarks have in common: clocks, memory, the public data and table printing."""

import os
import subprocess
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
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


def peak_memory(work: Callable[[], Value], pid: int | None = None) -> tuple[Value, float]:
    """The result and a process's largest resident size meanwhile, in MB, sampled every 10 ms."""
    import psutil

    process, done = psutil.Process(pid), threading.Event()
    peak = process.memory_info().rss

    def sample() -> None:
        nonlocal peak
        with suppress(psutil.NoSuchProcess):
            while not done.wait(0.01):
                peak = max(peak, process.memory_info().rss)
            peak = max(peak, process.memory_info().rss)

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        value = work()
    finally:
        done.set()
        sampler.join()
    return value, peak / 1e6


def whole_process(command: Sequence[str], env: Mapping[str, str] | None = None) -> tuple[bytes, float, float]:
    """A command's standard output, its wall time in seconds and its peak memory in MB."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=env) as process:
        (output, errors), memory = peak_memory(process.communicate, process.pid)
    if process.returncode:
        raise RuntimeError(errors.decode(errors="replace"))
    return output, time.perf_counter() - start, memory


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
