"""The resume file: a line that names the study, then a line of JSON for each finished run."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any, BinaryIO

from solvers.errors import CaseError


class Journal:
    """Finished runs by task number, kept on disk if there is a path."""

    def __init__(self, path: str | os.PathLike[str] | None, identity: Any) -> None:
        self.finished: dict[int, Any] = {}
        self._file: BinaryIO | None = None
        if path is None:
            return
        digest = hashlib.sha256(json.dumps(identity, sort_keys=True, default=repr).encode()).hexdigest()
        try:
            self._open(Path(path), _line({"format": 1, "study": digest}))
        except OSError as error:
            raise CaseError(
                f"Cannot keep the runs in {path}: {error.strerror}. Name a file in a folder you can write to."
            ) from None

    def add(self, index: int, result: Any) -> None:
        if self._file:
            self._file.write(_line({"task": index, "result": result}))
            self._file.flush()

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _open(self, path: Path, heading: bytes) -> None:
        content = path.read_bytes() if path.exists() else b""
        if content and not content.startswith(heading):
            raise CaseError(
                f"{path} does not belong to this study, and was left as it is. Repeat the command that "
                "made it, with the same cases, solvers, options and runs, or name a new file."
            )
        # A crash may have cut the last line short; that run is done again.
        whole = content[: content.rfind(b"\n") + 1]
        for number, line in enumerate(whole.splitlines()[1:], start=2):
            try:
                entry = json.loads(line)
                self.finished[int(entry["task"])] = entry["result"]
            except (ValueError, KeyError, TypeError):
                raise CaseError(
                    f"{path}, line {number} is damaged. Delete that line and try again."
                ) from None
        self._file = path.open("ab")
        self._file.truncate(len(whole))
        if not whole:
            self._file.write(heading)
            self._file.flush()


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"
