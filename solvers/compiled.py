"""Compilation of inner loops, cached on disk so that only the first run waits."""

import gc
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import IndexDataCacheFile

from solvers import clock

Function = TypeVar("Function", bound=Callable[..., Any])

#: Lets sums be reordered into vector instructions, but keeps NaN and infinity meaningful.
VECTORISE = {"reassoc", "contract", "nsz", "arcp"}

_ROOT = Path(__file__).parent.parent
_sources: dict[str, dict[str, tuple[float, int]]] = {}


def compiled(function: Function) -> Function:
    """Compile on first use. Division by zero gives infinity or NaN, and other threads keep running."""
    return compiled_with()(function)


def compiled_with(**options: Any) -> Callable[[Function], Function]:
    """`compiled` with further Numba options, such as `fastmath=VECTORISE` or `inline="always"`."""

    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
        cache_on_disk(dispatcher, function)
        _compile_once_for_all_constants(dispatcher)
        return cast(Function, dispatcher)

    return decorate


def _compile_once_for_all_constants(dispatcher: Any) -> None:
    """Numba would compile a callee again for each constant passed to it, such as a counter's first 0."""
    template = getattr(dispatcher, "get_call_template", None)
    if template is not None:  # else compilation is switched off
        dispatcher.get_call_template = lambda args, kws: template([*map(numba.types.unliteral, args)], kws)


def cache_on_disk(target: Any, function: Callable[..., Any]) -> None:
    """Cache machine code until the function's file, or one of ours that it imports, changes.

    Numba watches the function's own file alone, so after an update a caller would keep its old callee.
    """
    try:
        target.enable_caching()
    except (AttributeError, RuntimeError):  # compilation is switched off, or no folder is writable
        return
    file = target._cache._cache_file
    file.__class__, file._source_stamp = _CheckedFile, sorted(_source_stamps(function.__module__).items())


class _CheckedFile(IndexDataCacheFile):
    """A cache whose entries say what they are, and in which anything damaged is compiled again.

    Numba writes its index before the code and takes no lock, so with several processes, or after one was
    killed, the index can point to code for another signature or an older source.
    """

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only time
            super().save(key, (self._source_stamp, key, data))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling can raise anything
            stamp, saved_key, data = super().load(key)
            return data if (stamp, saved_key) == (self._source_stamp, key) else None
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}


def _source_stamps(name: str) -> dict[str, tuple[float, int]]:
    """Time and size of one of our modules and of all of ours that it imports, directly or not."""
    if name not in _sources:
        stamps = _sources[name] = {}
        module = sys.modules.get(name)
        path = Path(getattr(module, "__file__", None) or "")
        if _ROOT in path.parents and not {"site-packages", "lib"} & set(path.relative_to(_ROOT).parts):
            status = path.stat()
            stamps[name] = (status.st_mtime, status.st_size)
            for value in list(vars(module).values()):
                origin = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
                if isinstance(origin, str) and origin != name:
                    stamps.update(_source_stamps(origin))
    return _sources[name]


class _HoldClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.hold()

    def on_end(self, _: event.Event) -> None:
        clock.release()


class _HoldCollector(event.Listener):
    """Looking for garbage among the compiler's many objects takes a tenth of its time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._was_enabled: list[bool] = []

    def on_start(self, _: event.Event) -> None:
        with self._lock:
            self._was_enabled.append(gc.isenabled())
            gc.disable()

    def on_end(self, _: event.Event) -> None:
        with self._lock:
            if self._was_enabled.pop():
                gc.enable()


class _NoteCompilation(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.compiled_something.set()

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _HoldClock())
event.register("numba:compiler_lock", _HoldCollector())
event.register("numba:run_pass", _NoteCompilation())
