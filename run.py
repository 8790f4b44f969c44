"""Set Loadpath up in .venv and start it. Needs Python 3.11 or later and nothing else.

python run.py [--port N]      the browser app
python run.py test [...]      the tests; further arguments go to pytest
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parent
VENV = PROJECT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Loadpath needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = arguments[:1] == ["test"]
    install(".[test]" if testing else ".")
    if run(PYTHON, "-m", "loadpath.warm_up"):
        print("Some loops were not compiled; they will be when first used.", file=sys.stderr)
    if testing:
        return run(PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:])
    app = [str(PYTHON), "-m", "loadpath", "app", *arguments]
    if os.name == "posix":  # so that ending this process ends the server
        os.chdir(PROJECT)
        os.execv(PYTHON, app)
    return run(*app)


def install(target: str) -> None:
    """Skipped while .venv holds this target, or it with extras, for this pyproject.toml in this folder."""
    state = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + os.fsencode(PROJECT)).hexdigest()
    stamp, wanted = VENV / "loadpath-installed", f"{state} {target}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8").startswith(wanted):
        return
    print(f"Installing Loadpath into {VENV}. The first time takes a few minutes.", flush=True)
    has_pip = (
        PYTHON.exists() and run(PYTHON, "-c", "import importlib.util as u; exit(not u.find_spec('pip'))") == 0
    )
    if not has_pip and run(sys.executable, "-m", "venv", VENV):
        sys.exit("Python could not make .venv. On Debian or Ubuntu, install the package python3-venv.")
    uv = shutil.which("uv")  # many times quicker than pip, where it happens to be there
    done = uv is not None and run(uv, "pip", "install", "-q", "--python", PYTHON, "-e", target) == 0
    if not done and run(PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", target):
        sys.exit("The installation failed; pip's reason is above. Check the network and run this again.")
    stamp.write_text(wanted, encoding="utf-8")


def run(*command: str | Path) -> int:
    with subprocess.Popen(command, cwd=PROJECT) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the terminal sent it to the child as well
            process.wait()
            sys.exit(130)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
