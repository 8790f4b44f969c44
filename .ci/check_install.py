"""Install Loadpath into a clean, read-only environment, and use it from a folder full of clashing names.

python .ci/check_install.py          from a wheel built here
python .ci/check_install.py --git    from this repository's URL, as committed

Needs uv and Chromium on the path, and the Python of `python run.py test`.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.processes import free_port, is_listening

PROJECT = Path(__file__).resolve().parent.parent
#: Root writes anywhere, unless it gives that right up.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def install(scratch):
    subprocess.run(["uv", "venv", "-q", "--python", sys.executable, scratch / "venv"], check=True)
    if "--git" in sys.argv:
        source = f"git+{PROJECT.as_uri()}"
    else:
        subprocess.run(["uv", "build", "-q", "--wheel", "--out-dir", scratch / "dist", PROJECT], check=True)
        (source,) = (scratch / "dist").glob("*.whl")
    subprocess.run(["uv", "pip", "install", "-q", "--python", scratch / "venv", source], check=True)
    (package,) = scratch.glob("venv/lib/*/site-packages/loadpath")
    for folder in (package, *filter(Path.is_dir, package.rglob("*"))):
        folder.chmod(0o555)
    return package


def clashing_folder(scratch):
    folder = scratch / "work"
    (folder / "data").mkdir(parents=True)
    for name in ("app", "solvers", "dispatch", "structures"):
        (folder / f"{name}.py").write_text("raise SystemExit('the wrong module was run')\n", encoding="utf-8")
    return folder


def solve_in_browser(port):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(240_000)
        page.goto(f"http://localhost:{port}")
        page.get_by_role("button", name="Solve").first.click()
        page.get_by_text("Proved optimal").first.wait_for()


def main(scratch):
    package = install(scratch)
    loadpath = [*AS_A_USER, str(scratch / "venv/bin/loadpath")]
    place = {"cwd": clashing_folder(scratch), "env": os.environ | {"XDG_CACHE_HOME": str(scratch / "cache")}}
    result = json.loads(subprocess.check_output([*loadpath, "solve", "ed40-valve", "--json"], **place))
    assert (result["status"], round(result["objective"], 2)) == ("optimal", 121412.54), result["summary"]
    script = "import loadpath; assert loadpath.check('truss10', [30] * 10).feasible"
    subprocess.run([*AS_A_USER, scratch / "venv/bin/python", "-c", script], check=True, **place)
    port = free_port()
    with subprocess.Popen([*loadpath, "app", "--no-browser", "--port", str(port)], **place) as server:
        try:
            while server.poll() is None and not is_listening(port):
                time.sleep(0.2)
            solve_in_browser(port)
        finally:
            server.terminate()
    assert not list(package.rglob("__pycache__")), "the installation was writable after all"
    print("The installed package works.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
