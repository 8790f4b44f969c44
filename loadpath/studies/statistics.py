"""Statistics of runs. A score is a run's objective, to be minimised, and infinite if it was infeasible."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from solvers.arrays import Matrix, Vector

SIGNIFICANCE = 0.05

#: Scores that agree to this relative distance are a tie, so that rounding noise wins no test.
TIE = 1e-9


@dataclass(frozen=True)
class Pair:
    """A Mann-Whitney test of two solvers, the one with the better mean rank first."""

    better: str
    worse: str
    p: float  #: After Holm's correction.
    wins: float  #: The chance that a run of the first beats one of the second, ties counting half.

    @property
    def significant(self) -> bool:
        return self.p < SIGNIFICANCE


def tied_ranks(scores: Vector) -> Vector:
    """Ranks from 1, averaged over ties."""
    order = np.argsort(scores, kind="stable")
    ordered = scores[order]
    apart = ~np.isclose(ordered[1:], ordered[:-1], rtol=TIE, atol=0.0)
    group = np.concatenate(([0], np.cumsum(apart)))
    ranks = np.empty(scores.size)
    ranks[order] = (np.bincount(group, np.arange(1, scores.size + 1)) / np.bincount(group))[group]
    return ranks


def rank_tests(scores: Mapping[str, Sequence[float]]) -> tuple[float, list[Pair]]:
    """Kruskal-Wallis's p, and a test of each pair. Infeasible runs rank last."""
    from scipy import stats

    pooled = tied_ranks(np.concatenate([np.asarray(runs, dtype=float) for runs in scores.values()]))
    ends = np.cumsum([len(runs) for runs in scores.values()])
    ranks = dict(zip(scores, np.split(pooled, ends[:-1]), strict=True))
    overall = float(stats.kruskal(*ranks.values()).pvalue) if np.ptp(pooled) else 1.0
    tests = []
    for a, b in combinations(sorted(ranks, key=lambda name: ranks[name].mean()), 2):
        all_tied = np.ptp(np.concatenate((ranks[a], ranks[b]))) == 0
        test = stats.mannwhitneyu(ranks[b], ranks[a])
        wins = float(test.statistic) / (ranks[a].size * ranks[b].size)
        pair = (a, b, wins) if wins >= 0.5 else (b, a, 1 - wins)
        tests.append((pair, 1.0 if all_tied else float(test.pvalue)))
    corrected = holm([p for _, p in tests])
    return overall, [Pair(a, b, p, wins) for ((a, b, wins), _), p in zip(tests, corrected, strict=True)]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) step-down correction for testing several pairs at once."""
    order = np.argsort(p_values)
    corrected = np.empty(order.size)
    corrected[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(order.size, 0, -1))
    return np.minimum(corrected, 1.0).tolist()


def convergence_band(histories: Sequence[Matrix], budget: float, steps: int = 120) -> Matrix:
    """Rows of (evaluations, lower quartile, median, upper quartile) of the runs' best scores so far.

    A run with no feasible design yet counts as infinite, so a quartile appears once enough runs have one.
    """
    work = np.unique(np.rint(np.geomspace(1, max(budget, 1), steps)))
    best = [
        np.concatenate(([np.inf], history[:, 1]))[np.searchsorted(history[:, 0], work, side="right")]
        for history in histories
    ]
    quartiles = np.quantile(best, (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")
    return np.column_stack((work, quartiles.T))[np.isfinite(quartiles[1])]
