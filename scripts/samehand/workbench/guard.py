"""Who may use the workbench: whoever has its token, from its own page, at an address of this machine.

The token is in every address and in no cookie, since a browser sends cookies to all ports of a host.
"""

import re
import secrets
import threading

from flask import Flask, Response, redirect, request
from werkzeug.wrappers import Response as AnyResponse

#: Any port will do: an SSH tunnel may end on another.
_LOCAL = re.compile(r"(?i)(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
#: For results. Their scripts run in an origin of their own, and can fetch nothing.
RESULTS_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:; font-src data:; form-action 'none'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """The secrets of one server.

    ``ticket`` is exchanged for the ``token`` once. A browser is started with that, because other users of
    the machine can read a command line.
    """

    def __init__(self) -> None:
        self.token, self.ticket = secrets.token_hex(24), secrets.token_hex(24)
        self._unspent = threading.Lock()

    def protect(self, app: Flask) -> None:
        """Have ``app`` refuse all other requests. Its routes but for ``/`` lie under ``/TOKEN``."""
        app.before_request(self._refusal)
        app.after_request(_with_headers)

    def _refusal(self) -> AnyResponse | None:
        host = request.headers.get("Host", "")
        if not _LOCAL.fullmatch(host):
            return _refuse("The workbench answers only at 127.0.0.1 or localhost.")
        if request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}".lower():
            return _refuse("The workbench answers only its own page.")
        if _is(request.args.get("ticket", ""), self.ticket) and self._unspent.acquire(blocking=False):
            return redirect(f"/?token={self.token}")
        given = request.args.get("token", "") if request.path == "/" else request.path.split("/")[1]
        if not _is(given, self.token):
            return _refuse("Open the whole address that `samehand open` printed, with its token.")
        return None


def _is(given: str, secret: str) -> bool:
    return given.isascii() and secrets.compare_digest(given, secret)


def _refuse(reason: str) -> Response:
    return Response(f"{reason}\n", 403, mimetype="text/plain")


def _with_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response
