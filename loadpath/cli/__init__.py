"""The command line. Commands import what they need when they run, so that `--help` answers at once."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from loadpath.cli import designs, listings, serving, studies
from loadpath.version import VERSION
from solvers.errors import CaseError

BAD_INPUT, OWN_FAULT, INTERRUPTED = 2, 70, 130

commands = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    serving.app,
    listings.cases,
    listings.solvers,
    designs.solve,
    designs.check,
    studies.compare,
    studies.pareto,
    studies.sweep,
    studies.tune,
    studies.reproduce,
    designs.export,
):
    commands.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"loadpath {VERSION}")
        raise typer.Exit


@commands.callback()
def _loadpath(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The cheapest generator schedule, truss or machine part that meets every limit.

    Try `loadpath solve ed40-valve`. Exit status 0: a feasible answer; 1: none; 2: bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console's code page may lack a letter of a unit's name
            stream.reconfigure(errors="backslashreplace")
    # Importing makes objects by the hundred thousand and little garbage; looking for it slows a short run.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    try:
        commands(arguments, prog_name="loadpath")
    except CaseError as error:
        _fail(f"Error: {error}", BAD_INPUT)
    except MemoryError:
        _fail("Error: this machine ran out of memory. Solve a smaller case, or fewer periods.", OWN_FAULT)
    except KeyboardInterrupt:
        _fail("Stopped.", INTERRUPTED)
    except Exception as error:
        if os.environ.get("LOADPATH_DEBUG"):
            raise
        _fail(
            f"Loadpath failed by a fault of its own: {error!r}. Set LOADPATH_DEBUG=1 to see where.", OWN_FAULT
        )


def _fail(message: str, status: int) -> None:
    from loadpath.wording import printable

    print(printable(message), file=sys.stderr)
    sys.exit(status)
