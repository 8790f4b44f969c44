"""Runs a study's tasks here, in further processes or on a Dask cluster, with the same results."""

import json
import os
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from loadpath.arguments import whole_number
from loadpath.studies.journal import Journal
from loadpath.studies.local import run_locally, stopping
from solvers.errors import CaseError

__all__ = ["Workers", "run_all", "stopping"]


@dataclass(frozen=True)
class Workers:
    """Where a study runs, where its finished runs are kept, and the user's hold on it."""

    jobs: int | None = None  #: Processes, this one included; None for one a core.
    scheduler: str | None = None  #: Address of a Dask scheduler, in place of local processes.
    resume: str | os.PathLike[str] | None = None
    progress: Callable[[int, int], None] = lambda done, total: None
    stop: Callable[[], bool] = lambda: False

    def __post_init__(self) -> None:
        if self.jobs is not None:
            whole_number("jobs", self.jobs, least=1, most=256)
            if self.scheduler:
                raise CaseError("Give jobs or scheduler, not both: a cluster sets its own number of workers.")


def run_all(
    function: Callable[[Any], Any],
    tasks: Sequence[Any],
    workers: Workers,
    *,
    identity: Any,
    after: int = 0,
    total: int | None = None,
) -> list[Any]:
    """`function(task)` for each task, in order, and None for those that Stop left undone.

    The function is sent to each worker once, so bind large inputs to it and keep the tasks small. It
    returns what JSON can hold, and passes `stopping` as its solver's stop. `identity` is whatever decides
    the results; a resume file made for another is refused. A study in stages gives, for each, the
    number of tasks that it comes `after` and the `total` of all stages.
    """
    total = total or len(tasks)
    numbered = dict(enumerate(tasks, start=after))
    with closing(Journal(workers.resume, [identity, total])) as journal:
        results = {index: result for index, result in journal.finished.items() if index in numbered}

        def finish(index: int, result: Any) -> None:
            # Through JSON, so that a resumed study holds exactly what an unbroken one would.
            results[index] = json.loads(json.dumps(result))
            journal.add(index, results[index])
            workers.progress(after + len(results), total)

        workers.progress(after + len(results), total)
        pending = {index: task for index, task in numbered.items() if index not in results}
        if pending and workers.scheduler:
            from loadpath.studies.cluster import run_on_cluster

            run_on_cluster(function, pending, workers.scheduler, finish, workers.stop)
        elif pending:
            run_locally(function, pending, workers.jobs or _cores(), finish, workers.stop)
    return [results.get(index) for index in numbered]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
