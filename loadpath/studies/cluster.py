"""A study on an existing Dask cluster. Cases travel with the tasks, so workers need no shared disk."""

import logging
import pickle
import queue
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import cloudpickle

from solvers.errors import CaseError

CONNECT_SECONDS = 10


def run_on_cluster(
    function: Callable[[Any], Any],
    tasks: dict[int, Any],
    address: str,
    finish: Callable[[int, Any], None],
    stop: Callable[[], bool],
) -> None:
    with _connect(address) as client:
        # A task and not scattered data, so that the scheduler makes it again when a worker is lost.
        packed = client.submit(bytes, cloudpickle.dumps(function), pure=False)
        futures = client.map(_apply, list(tasks.values()), packed=packed, pure=False)
        index_of = {future.key: index for future, index in zip(futures, tasks, strict=True)}
        arrived: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for future in futures:
            future.add_done_callback(arrived.put)
        while index_of and not stop():
            try:
                future = arrived.get(timeout=0.1)
            except queue.Empty:
                if client.status != "running":
                    raise _lost(address, "the scheduler went away") from None
                continue
            finish(index_of.pop(future.key), _result(future, address))
            future.release()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise CaseError(
            'A scheduler needs Dask. In Loadpath\'s folder, run: pip install ".[cluster]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures come back as one message
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaseError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler` "
            "and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        client.close()
        raise CaseError(f"The scheduler has no workers. Start some with `dask worker {address}`.") from None
    return client


def _result(future: Any, address: str) -> Any:
    from distributed import CancelledError, KilledWorker

    try:
        return future.result()
    except (CancelledError, KilledWorker, OSError) as error:
        raise _lost(address, str(error) or "a run was cancelled") from None
    except ImportError as error:
        raise CaseError(f"A worker lacks a module ({error}). Install Loadpath on every worker.") from None


def _lost(address: str, why: str) -> CaseError:
    return CaseError(
        f"The cluster at {address} failed: {why}. Run the same command again; with --resume it goes on "
        "from the runs that had finished."
    )


def _apply(task: Any, packed: bytes) -> Any:
    return _unpacked(packed)(task)


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Callable[[Any], Any]:
    return pickle.loads(packed)
