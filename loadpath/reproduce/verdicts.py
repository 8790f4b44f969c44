"""Whether our runs bear a printed figure out.

Two batches of a stochastic method never agree exactly, so a figure is matched where the difference is
within its last printed digit plus what chance explains. Fewer runs widen that margin.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from loadpath.reproduce.printed import Printed

Verdict = Literal["matched", "better", "worse"]
VERDICTS: tuple[Verdict, ...] = ("matched", "better", "worse")

STANDARD_ERRORS = 2.0
#: The standard error of a median over that of a mean, for a normal sample.
MEDIAN_ERROR = math.sqrt(math.pi / 2)


@dataclass(frozen=True)
class Finding:
    ours: float | None  #: None where our runs give no such figure, as when none is feasible.
    verdict: Verdict | None  #: None where there is nothing to compare.
    margin: float | None = None  #: The largest difference that counts as a match.
    note: str = ""


def judged(
    figure: Printed, statistic: str, sample: Sequence[float], *, floor: float = 0.0, larger_wins: bool = False
) -> Finding:
    """The verdict on a printed best, worst, mean, median or std. Differences up to `floor` never count."""
    values = np.sort(np.array(sample, dtype=float))[:: -1 if larger_wins else 1]
    if values.size < (2 if statistic == "std" else 1):
        return Finding(None, None, note="too few runs")
    ours, chance = estimate(statistic, values, figure.runs or values.size)
    return compared(figure, ours, chance + floor, larger_wins=larger_wins and statistic != "std")


def compared(figure: Printed, ours: float, chance: float, *, larger_wins: bool = False) -> Finding:
    """The verdict on any figure, given the difference that chance explains."""
    if figure.value is None:
        return Finding(ours, None)
    margin = chance + figure.last_digit
    gain = ours - figure.value if larger_wins else figure.value - ours
    return Finding(ours, verdict_of(gain, margin), margin)


def verdict_of(gain: float, margin: float = 0.0) -> Verdict:
    return "matched" if abs(gain) <= margin else "better" if gain > 0 else "worse"


def estimate(statistic: str, ranked: np.ndarray, printed_runs: int) -> tuple[float, float]:
    """A statistic of runs ranked best first, and how far from it that of another batch may well lie."""
    count = ranked.size
    if count == 1:
        return float(ranked[0]), 0.0
    if statistic in ("best", "worst"):
        extreme, runner_up = ranked[:2] if statistic == "best" else ranked[:-3:-1]
        return float(extreme), float(abs(extreme - runner_up))
    spread = float(ranked.std(ddof=1))
    if statistic == "std":
        return spread, STANDARD_ERRORS * spread * math.sqrt(
            0.5 / (count - 1) + 0.5 / max(printed_runs - 1, 1)
        )
    reach = STANDARD_ERRORS * math.sqrt(1 / count + 1 / printed_runs)
    if statistic == "mean":
        return float(ranked.mean()), reach * spread
    low, median, high = np.percentile(ranked, (16, 50, 84))  # one stray run must not excuse a median
    return float(median), reach * MEDIAN_ERROR * float(high - low) / 2
