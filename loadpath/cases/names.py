"""Looking up what a table names."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from loadpath.reading.findings import shown
from loadpath.reading.naming import name_key
from solvers.errors import suggestion


class Names:
    """The names that a table defines. `1`, `01` and `1.0` find one of them, unless several are defined."""

    def __init__(self, noun: str, names: Iterable[Any], origin: str) -> None:
        self.noun, self.origin = noun, origin
        self.index: dict[str, int] = {name: k for k, name in enumerate(dict.fromkeys(filter(None, names)))}

    def find(self, name: str) -> str | None:
        return name if name in self.index else self._by_key.get(name_key(name))

    def unknown(self, name: str) -> str:
        hint = "" if name.isdigit() or len(self.index) > 2000 else suggestion(name[:40], self.index)
        cure = f"Correct the name, or add the {self.noun}."
        return f"there is no {self.noun} {shown(name)} in {self.origin}.{hint} {cure}"

    @cached_property
    def _by_key(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.index:
            key = name_key(name)
            found[key] = None if key in found else name
        return found
