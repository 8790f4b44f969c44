"""What has been proved about a truss's least weight."""

import math
from typing import NamedTuple


class Proof(NamedTuple):
    bound: float | None = None
    reason: str = ""  #: Why no design can meet the limits, where the bound is infinite.

    @property
    def impossible(self) -> bool:
        return self.bound == math.inf


def impossible(reason: str) -> Proof:
    return Proof(math.inf, reason[0].upper() + reason[1:])
