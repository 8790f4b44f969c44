"""Ranking by several objectives (Deb, Pratap, Agarwal and Meyarivan 2002). Not compiled."""

from typing import NamedTuple

import moocore
import numpy as np

from solvers.arrays import Indices, Matrix, Vector
from solvers.indicators import non_dominated
from solvers.steps.population import Population


class Ranked(NamedTuple):
    """A population in the crowded order: by front, and within a front the least crowded first."""

    members: Population
    rank: Indices
    crowding: Vector


def objectives_of(population: Population) -> Matrix:
    """One row a member."""
    return population.f.reshape(population.violation.size, -1)


def taken(population: Population, rows: Indices) -> Population:
    """A copy of some members."""
    x, _, g, violation = population
    return Population(x[rows], objectives_of(population)[rows].ravel(), g[rows], violation[rows])


def pooled(*populations: Population) -> Population:
    return Population(*(np.concatenate(fields) for fields in zip(*populations, strict=True)))


def front_rows(population: Population) -> Indices:
    """The feasible members that no other feasible one dominates, without repeats."""
    feasible = np.flatnonzero(population.violation == 0)
    return feasible[non_dominated(objectives_of(population)[feasible])]


def survivors(pool: Population, size: int) -> Ranked:
    """The best `size` by front and crowding distance."""
    f = objectives_of(pool)
    rank, crowding, feasible = ranks(f, pool.violation), np.zeros(len(f)), pool.violation == 0
    if feasible.any():
        crowding[feasible] = crowding_distances(f[feasible], rank[feasible])
    kept = np.lexsort((-crowding, rank))[:size]
    return Ranked(taken(pool, kept), rank[kept], crowding[kept])


def ranks(f: Matrix, violation: Vector) -> Indices:
    """The front of each member. The infeasible follow the last front, in the order of their violations."""
    rank, feasible = np.zeros(len(f), np.int64), violation == 0
    if feasible.any():
        rank[feasible] = moocore.pareto_rank(f[feasible])
    if not feasible.all():
        rank[~feasible] = len(f) + 1 + np.unique(violation[~feasible], return_inverse=True)[1]
    return rank


def crowding_distances(f: Matrix, rank: Indices) -> Vector:
    """The gap between each member's neighbours in its own front, summed over the objectives.

    A gap is a share of the front's extent, and infinite at its ends.
    """
    sizes = np.bincount(rank)
    sizes = sizes[sizes > 0]
    last = sizes.cumsum() - 1
    first, distance = last - sizes + 1, np.zeros(len(f))
    for column in f.T:
        order = np.lexsort((column, rank))
        values, gaps = column[order], np.zeros(len(f))
        gaps[1:-1] = values[2:] - values[:-2]
        extent = values[last] - values[first]
        gaps /= np.repeat(np.where(extent > 0, extent, np.inf), sizes)
        gaps[first] = gaps[last] = np.inf
        distance[order] += gaps
    return distance
