"""The study of twenty configurations in Cagnina (2010), chapter 7 and appendix G."""

import math
from statistics import median

from loadpath.reproduce.cagnina import (
    ENGINEERING,
    FUNCTIONS,
    THESIS,
    BiPso,
    Constrained,
    Designs,
    shake_setup,
)
from loadpath.reproduce.experiment import Runs
from loadpath.reproduce.printed import Cell, Printed
from loadpath.reproduce.single import Setup, SingleObjective, feasible, objectives
from loadpath.reproduce.verdicts import Finding

#: Appendix G prints so many, so results that agree to them are tied.
DECIMALS = 4
CONFIGURATIONS = tuple(f"C{n}" for n in range(1, 21))


class ParameterStudy(SingleObjective):
    """Each method is a row of table 7.2. A shortlist of n is read as the claim to a rank of n or better."""

    chosen = FUNCTIONS

    def reruns(self, method: str) -> bool:
        return True

    def configuration(self, cell: Cell) -> str:
        return cell.method

    def judge(self, figure: Printed, runs: Runs) -> Finding:
        if figure.statistic != "rank":
            return super().judge(figure, runs)
        ours = rank(figure.cell, runs)
        return Finding(
            ours, "matched" if ours <= int(figure.text) else "worse", note="printed: the shortlist's length"
        )

    def remarks(self, runs: Runs) -> list[str]:
        totals = {
            name: sum(rank(cell, runs) for cell in runs if cell.method == name) for name in CONFIGURATIONS
        }
        place = 1 + sum(total < totals[self.chosen] for total in totals.values())
        first = min(totals, key=totals.__getitem__)
        return [
            f"By mean rank the thesis's choice, {self.chosen}, is number {place} of 20, and {first} is first."
        ]


def rank(cell: Cell, runs: Runs) -> int:
    """By the share of feasible runs, then by their median. Ties share the better rank."""

    def standing(method: str) -> tuple[float, float]:
        records = runs[cell._replace(method=method)]
        values = feasible(objectives(records))
        return -len(values) / len(records), round(median(values), DECIMALS) if values else math.inf

    own = standing(cell.method)
    return 1 + sum(standing(other) < own for other in CONFIGURATIONS)


class OnFunctions(ParameterStudy, BiPso):
    pass


class OnConstrained(ParameterStudy, Constrained):
    pass


class OnTrusses(ParameterStudy, Designs):
    chosen = ENGINEERING

    def setup(self, cell: Cell) -> Setup:
        return shake_setup(cell.method, 100_100, sampling=False)


def _appendix(first: int, last: int) -> tuple[str, ...]:
    return tuple(f"G.{n}" for n in range(first, last + 1))


_PROTOCOL = (
    "The 20 rows of table 7.2. The thesis states no budget, so it is that of the main experiment: {:,} "
    "evaluations. It shortlists by eye; here configurations rank by feasible share, then by median."
)

EXPERIMENTS = (
    OnFunctions(
        "cagnina-parameters-f",
        THESIS,
        "20 configurations of Bi-PSO on f1-f13",
        ("7.3", *_appendix(1, 13)),
        runs=30,
        seconds=420,
        protocol=_PROTOCOL.format(120_000),
    ),
    OnConstrained(
        "cagnina-parameters-g",
        THESIS,
        "20 configurations of CPSO-shake on g01-g19",
        ("7.5", *_appendix(14, 32)),
        runs=30,
        seconds=750,
        protocol=_PROTOCOL.format(350_000),
    ),
    OnTrusses(
        "cagnina-parameters-trusses",
        THESIS,
        "20 configurations of CPSO-shake on three trusses",
        ("7.7", *_appendix(33, 35)),
        runs=30,
        seconds=620,
        protocol=_PROTOCOL.format(100_100),
    ),
)
