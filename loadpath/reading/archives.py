"""The files of a folder or a .zip, each read only when it is needed. Nothing is unpacked to disk."""

import io
import math
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path, PurePosixPath

from loadpath.reading.findings import some
from loadpath.reading.limits import ENTRIES, FILE, MEGABYTE, UNPACKED
from solvers.errors import CaseError

Files = Mapping[str, Callable[[], bytes]]

ZIP = (b"PK\x03\x04", b"PK\x05\x06")

_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)


def file_bytes(path: Path) -> bytes:
    try:
        FILE.check(path.name, math.ceil(path.stat().st_size / MEGABYTE))
        with path.open("rb") as file:
            return checked(path.name, file.read(FILE.most * MEGABYTE + 1))  # a pipe has no size
    except OSError as error:
        raise CaseError(f"{path} cannot be read: {error.strerror}. Check the name, or close it.") from None


def checked(name: str, data: bytes) -> bytes:
    FILE.check(name, math.ceil(len(data) / MEGABYTE))
    return data


def folder_paths(folder: Path) -> list[Path]:
    try:
        return [path for path in sorted(folder.iterdir()) if path.is_file() and not _is_litter(path.name)]
    except OSError as error:
        raise CaseError(f"{folder} cannot be read: {error.strerror}. Check the name.") from None


def zip_files(name: str, data: bytes) -> Files:
    """The files of the one folder in the archive that holds the case."""
    entries = {PurePosixPath(path.replace("\\", "/")): read for path, read in unpacked(name, data).items()}
    entries = {path: read for path, read in entries.items() if not any(map(_is_litter, path.parts))}
    folders = {path.parent for path in entries if path.name.lower() == "case.toml"}
    folders = folders or {path.parent for path in entries if path.suffix.lower() not in (".md", ".pdf", "")}
    if len(folders) > 1:
        raise CaseError(
            f"{name} has files of a case in several folders: {some(sorted(folders))}. Pack one of them."
        )
    return {path.name: read for path, read in entries.items() if path.parent in folders}


def unpacked(name: str, data: bytes) -> Files:
    ENTRIES.check(name, data.count(b"PK\x01\x02"))
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGED:
        raise CaseError(f"{name} is damaged and cannot be unpacked. Save or pack it again.") from None
    entries = [entry for entry in archive.infolist() if entry.filename and not entry.is_dir()]
    UNPACKED.check(name, math.ceil(sum(entry.file_size for entry in entries) / MEGABYTE))
    return {entry.filename: partial(_entry_bytes, name, archive, entry) for entry in entries}


def _entry_bytes(name: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    try:
        # Only these two methods unpack no further than they are asked to.
        if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            with archive.open(entry) as file:
                return file.read(entry.file_size + 1)
    except _DAMAGED:
        pass
    raise CaseError(
        f"{name}: {entry.filename} is damaged, has a password or is packed in an unusual way. "
        "Pack it again as a plain .zip."
    )


def _is_litter(name: str) -> bool:
    """What operating systems and office programs leave beside a user's files."""
    return name.startswith((".", "~$")) or name.lower() in ("__macosx", "thumbs.db", "desktop.ini")
