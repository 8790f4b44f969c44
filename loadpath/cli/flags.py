"""The flags that several commands share, each declared once, and what their texts mean."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solvers.errors import CaseError

if TYPE_CHECKING:
    from loadpath.cases.case import Case


def flag(name: str, value: str | None, help: str) -> Any:
    return typer.Option(name, metavar=value, help=help, show_default=False)


def argument(name: str, help: str) -> Any:
    return typer.Argument(metavar=name, help=help, show_default=False)


CaseName = Annotated[str, argument("CASE", "A bundled case's name, or a file or folder.")]
CaseNames = Annotated[list[str], argument("CASE...", "Bundled cases' names, or files or folders.")]
SolverName = Annotated[str | None, flag("--solver", "NAME", "One of `loadpath solvers`. Default: auto.")]
Gap = Annotated[
    float | None,
    flag(
        "--gap", "G", "Distance from the bound that counts as optimal. Default: 1e-6; 1e-4 with commitment."
    ),
]
Json = Annotated[bool, flag("--json", None, "Write JSON, and nothing else, to standard output.")]


@dataclass(frozen=True)
class CaseFlags:
    demand: Annotated[str | None, flag("--demand", "MW|FILE", "The demand, or a file with its profile.")] = (
        None
    )
    parameters: Annotated[
        list[str] | None, flag("--set", "PARAMETER=VALUE", "Change a parameter of the case. Repeatable.")
    ] = None
    columns: Annotated[
        list[str] | None, flag("--column", "NAME=HEADER", "Say which header holds a column. Repeatable.")
    ] = None
    commit: Annotated[bool | None, flag("--commit/--no-commit", None, "Also choose which units run.")] = None
    periods: Annotated[
        str | None, flag("--periods", "FIRST:LAST", "These rows of the profile, from 1, both included.")
    ] = None
    network: Annotated[
        str | None,
        flag("--network", "none|dc|ac", "How to treat the network. Default: dc where there is one."),
    ] = None

    def overrides(self) -> dict[str, Any]:
        """The keyword arguments of `load`."""
        named = {"parameters": pairs("--set", self.parameters), "columns": pairs("--column", self.columns)}
        return vars(self) | {name: given or None for name, given in named.items()}

    def load(self, source: str) -> "Case":
        from loadpath.loading import load

        return load(source, **self.overrides())


@dataclass(frozen=True)
class RunFlags:
    seed: Annotated[int | None, flag("--seed", "N", "Seed of the (first) run. Default: 0.")] = None
    evaluations: Annotated[int | None, flag("--evaluations", "N", "A stochastic solver's budget.")] = None
    time_limit: Annotated[float | None, flag("--time-limit", "S", "End after so many seconds.")] = None
    options: Annotated[
        list[str] | None, flag("--option", "OPTION=VALUE", "Set an option of the solver. Repeatable.")
    ] = None

    @property
    def solver_options(self) -> dict[str, str]:
        return pairs("--option", self.options)


@dataclass(frozen=True)
class WorkerFlags:
    jobs: Annotated[int | None, flag("--jobs", "N", "Processes to use. Default: one a core.")] = None
    scheduler: Annotated[str | None, flag("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None
    resume: Annotated[
        Path | None, flag("--resume", "FILE", "Keep finished runs in this file, and go on from it.")
    ] = None


@dataclass(frozen=True)
class OutputFlags:
    json: Json = False
    out: Annotated[
        list[Path] | None, flag("--out", "FILE", "Also write a .json, .csv, .xlsx or .html file. Repeatable.")
    ] = None


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each field of a dataclass parameter as a flag, and hand the command the dataclass."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {each.name: each.annotation for each in own if is_dataclass(each.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def spread(**given: Any) -> None:
        made = {name: groups[name](**{key: given.pop(key) for key in keys}) for name, keys in members.items()}
        command(**made, **given)

    flat = [each for each in own if each.name not in groups]
    flat += [each for group in members.values() for each in group.values()]
    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])
    spread.__signature__ = signature  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in flat}
    return spread


def pairs(name: str, texts: Sequence[str] | None) -> dict[str, str]:
    given: dict[str, str] = {}
    for text in texts or ():
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise CaseError(f"{name} {text} cannot be read. Write it as {name} NAME=VALUE.")
        if given.setdefault(key, value) != value:
            raise CaseError(f"{name} gives {key} twice, as {given[key]} and as {value}. Keep one.")
    return given
