"""What a truss's limits are called in an answer."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from structures.truss.layout import Layout
from structures.truss.truss import Truss

AXES = "xyz"
CHECKS = ("tension", "compression", "buckling")
MOST_LISTED = 6


def group_labels(truss: Truss) -> list[str]:
    """'group chords', or 'member 7' for a member that stands alone under its own name."""
    sizes = Counter(member.group for member in truss.members)
    alone = {m.group for m in truss.members if sizes[m.group] == 1 and m.name == truss.groups[m.group].name}
    return [f"{'member' if j in alone else 'group'} {group.name}" for j, group in enumerate(truss.groups)]


def displacement_names(layout: Layout) -> dict[int, str]:
    """By the number of the free direction."""
    return {
        int(layout.dofs[node, axis]): f"node {layout.truss.nodes[node].name} displacement {AXES[axis]}"
        for node, axis in np.argwhere(layout.free)
    }


def frequency_name(mode: int) -> str:
    """For a mode counted from 0."""
    return f"mode {mode + 1} frequency"


def listed(noun: str, names: Sequence[str]) -> str:
    """'node 1', 'nodes 1, 2 and 3', or the first few and how many more."""
    if len(names) == 1:
        return f"{noun} {names[0]}"
    shown = names if len(names) <= MOST_LISTED else [*names[:MOST_LISTED], f"{len(names) - MOST_LISTED} more"]
    return f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"
