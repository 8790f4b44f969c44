"""Writing a file whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from solvers.errors import CaseError


def write_whole(path: str | os.PathLike[str], data: bytes, inputs: Iterable[str | Path] = ()) -> None:
    """Put `data` at `path`. If anything goes wrong, whatever was there is left as it was."""
    target = Path(path)
    refuse_input(target, inputs)
    try:
        if target.is_dir():
            raise CaseError(f"{target} is a folder. Give the name of a file.")
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a pipe or a device cannot be replaced
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise unwritable(target, error) from error


def refuse_input(target: Path, inputs: Iterable[str | Path]) -> None:
    """Raise if `target` is one of the inputs, under whatever name or link."""
    for source in inputs:
        try:
            same = target.samefile(source)
        except (OSError, ValueError):
            continue
        if same:
            raise CaseError(
                f"{target} is an input of this case and is never overwritten. Choose another name."
            )


def unwritable(target: Path, error: OSError) -> CaseError:
    return CaseError(
        f"{target} cannot be written: {error.strerror or error}. Close it or choose another place."
    )


def scratch_beside(target: Path) -> Path:
    """An unused name on the same disk, from which a rename is atomic."""
    return target.with_name(f".{secrets.token_hex(6)}.part")


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = scratch_beside(target)
    try:
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
