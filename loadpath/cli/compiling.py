"""A first run with a named solver compiles the bound and the solver. Two cores can take one each."""

import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from loadpath.cases.case import Case
from loadpath.solving import control_for, solve_case
from solvers import clock


@contextmanager
def solver_compiled_beside(case: Case, solver: str, options: Mapping[str, Any]) -> Iterator[None]:
    """Once this process starts to compile, a helper puts the solver's machine code into the cache."""
    ended = threading.Event()

    def help_out() -> None:
        while not clock.compiled_something.is_set():
            if ended.wait(0.05):
                return
        from loadpath.studies.process import HelperProcess, ProcessLost

        with suppress(ProcessLost), HelperProcess() as process:
            process.send(partial(_run_briefly, case, solver))
            process.send(dict(options))
            ended.wait()

    helper = threading.Thread(target=help_out, daemon=True)
    if solver != "auto" and (os.cpu_count() or 1) > 1:
        helper.start()
    try:
        yield
    finally:
        ended.set()
        if helper.ident:
            helper.join()


def _run_briefly(case: Case, solver: str, options: Mapping[str, Any]) -> None:
    solve_case(case, solver, control_for(case, evaluations=1000, time_limit=1), options, with_bound=False)
