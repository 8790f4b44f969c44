"""Where the bundled files are: inside the package when installed from a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

#: The folder that holds data/, app.py and .streamlit/.
HOME = _PACKAGE / "home" if (_PACKAGE / "home").is_dir() else _PACKAGE.parent
DATA = HOME / "data"


def bundled_cases() -> dict[str, Path]:
    """Each bundled case's folder by name, in order of kind and name."""
    return {
        file.parent.name: file.parent
        for kind in ("dispatch", "truss", "part")
        for file in sorted((DATA / "cases" / kind).glob("*/case.toml"))
    }
