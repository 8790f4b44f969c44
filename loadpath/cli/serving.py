"""The command that starts the browser app."""

import os
import socket
import sys
from typing import Annotated

from loadpath.cli.flags import flag
from solvers.errors import CaseError


def app(
    port: Annotated[int | None, flag("--port", "N", "Default: the first free one from 8501.")] = None,
    address: Annotated[
        str, flag("--address", "HOST", "Listen here instead of on localhost. The app has no login.")
    ] = "localhost",
    browser: Annotated[
        bool, flag("--browser/--no-browser", None, "Open a browser. Default: if there is one.")
    ] = True,
) -> None:
    """Start the browser app."""
    from loadpath.bundled import HOME

    _require_free(address, port)
    from streamlit.web.cli import main as streamlit

    has_screen = sys.platform in ("win32", "darwin") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))
    )
    settings = {
        "server.address": address,
        "server.port": port,
        "server.headless": not (browser and has_screen),
        "server.showEmailPrompt": False,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
    }
    flags = [f"--{name}={value}" for name, value in settings.items() if value is not None]
    streamlit(["run", str(HOME / "app.py"), *flags], prog_name="loadpath app")


def _require_free(address: str, port: int | None) -> None:
    if port is not None and not 1 <= port <= 65535:
        raise CaseError(f"--port cannot be {port}. Give a number from 1 to 65535.")
    try:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        socket.create_server((address, port or 0), family=family).close()
    except OSError as error:
        place = address if port is None else f"{address}, port {port}"
        raise CaseError(f"The app cannot listen on {place}: {error.strerror}. Choose another.") from None
