"""``samehand open``: serve the workbench for a folder of photographs until Ctrl-C."""

import argparse
import errno
import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

from waitress.server import create_server

from samehand.errors import SamehandError
from samehand.results.folder import ResultsFolder
from samehand.workbench.guard import Guard
from samehand.workbench.server import create_app
from samehand.workbench.session import Workbench

_USUAL_PORT = 8642


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("folder", metavar="FOLDER", type=Path, help="photographs; what you enter is saved beside them")
    add("--out", metavar="DIR", type=Path, default=Path("results"), help="folder for the results (results)")
    add("--port", type=_port, metavar="N", help=f"port on 127.0.0.1 (default: {_USUAL_PORT}, or a free one)")
    add("--no-browser", action="store_true", help="only print the address")


def _port(word: str) -> int:
    if not (word.isdecimal() and int(word) < 2**16):
        raise argparse.ArgumentTypeError(f"{word!r} is not a port from 0 to 65535")
    return int(word)


def main(arguments: argparse.Namespace) -> int:
    """Serve. A run that is under way is stopped with the server."""
    folder, out = (Path(os.path.abspath(path.expanduser())) for path in (arguments.folder, arguments.out))  # noqa: PTH100
    if not folder.is_dir():
        kind = (
            "is a file; put it in a folder, and open that" if folder.exists() else "there is no such folder"
        )
        raise SamehandError(f"{arguments.folder}: {kind}")
    results = ResultsFolder(out)
    results.check(folder)
    session, guard = Workbench(folder, results), Guard()
    if not (project := session.project()).photos:
        raise SamehandError("\n".join(project.problems))

    listener = _listener(arguments.port)
    server = create_server(create_app(session, guard), sockets=[listener], threads=8, ident="samehand")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # Tiles are meant to queue.
    for ending in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        if ending != signal.SIGHUP or signal.getsignal(ending) != signal.SIG_IGN:  # As under nohup.
            signal.signal(ending, signal.default_int_handler)
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
    try:
        with suppress(KeyboardInterrupt):
            print(f"{address}?token={guard.token}", flush=True)
            print("Open that address, and keep it to yourself. Ctrl-C closes the workbench.", file=sys.stderr)
            if not arguments.no_browser:
                threading.Thread(target=_show, args=[f"{address}?ticket={guard.ticket}"], daemon=True).start()
            server.run()
    finally:
        listener.close()
        session.runner.stop()
    return 0


def _listener(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listener(0)
        cause = "it is in use" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        raise SamehandError(f"Cannot listen on port {port}: {cause}. Choose another --port.") from None


def _show(address: str) -> None:
    """Open a browser where there is a screen. Over SSH, Python would start a text browser in the terminal."""
    windows = shutil.which("rundll32.exe") if os.environ.get("WSL_DISTRO_NAME") else None
    with suppress(OSError, webbrowser.Error):
        if windows and not os.environ.get("BROWSER"):
            subprocess.run(
                [windows, "url.dll,FileProtocolHandler", address], capture_output=True, check=False
            )
        elif sys.platform == "darwin" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
            webbrowser.open(address)
