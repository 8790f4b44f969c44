"""The one error that users are meant to see."""

import difflib
from collections.abc import Iterable


class CaseError(ValueError):
    """Input that cannot be used. The message names the place and the cure."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known name; empty if none is near."""
    nearest = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean {nearest[0]}?" if nearest else ""
