"""Builds a wheel whose only top-level name is `loadpath`.

`solvers`, `dispatch` and `structures` are names that a user's folder or another library may well have, so
in the wheel they move under `loadpath` and their imports follow. The app and the data go to
`loadpath/home`, a folder of their own because Streamlit puts its script's folder first on the path.
"""

import re
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LOWER = ("solvers", "dispatch", "structures")
HOME = ("app.py", ".streamlit/config.toml", "data")

_IMPORT = re.compile(rf"^(\s*from )((?:{'|'.join(LOWER)})\b[\w.]* import )", re.MULTILINE)


class OnePackage(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        root, included = Path(self.root), build_data["force_include"]
        for name in ("loadpath", *LOWER, *HOME):
            place = "" if name == "loadpath" else "loadpath/home/" if name in HOME else "loadpath/"
            for file in (root / name, *(root / name).rglob("*")):
                if file.is_file() and "__pycache__" not in file.parts:
                    target = place + file.relative_to(root).as_posix()
                    included[str(self._moved(file, target) if file.suffix == ".py" else file)] = target

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _moved(self, file: Path, target: str) -> Path:
        copy = Path(self._scratch.name, target)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(_IMPORT.sub(r"\1loadpath.\2", file.read_text(encoding="utf-8")).encode())
        return copy
