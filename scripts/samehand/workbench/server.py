"""The addresses of the workbench. All but its page lie under the token."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from flask import Blueprint, Flask, Response, abort, jsonify, render_template, request, send_file

from samehand import report
from samehand.errors import SamehandError
from samehand.files.spelling import clean_name
from samehand.results.packing import pack_results
from samehand.workbench import pictures, views
from samehand.workbench.edits.known import EraWanted
from samehand.workbench.edits.saving import EDITS, save
from samehand.workbench.fields import Fields
from samehand.workbench.guard import RESULTS_POLICY, Guard
from samehand.workbench.project.table import Conflict
from samehand.workbench.session import Workbench

_VIEWS: Mapping[str, Callable[[Workbench, Fields], views.Json]] = {
    view.__name__: view
    for view in (
        views.pulse,
        views.state,
        views.photograph,
        views.outlines,
        views.sheet,
        views.pair,
        views.forms,
        views.atlas,
    )
}
_MOST_REQUEST_BYTES = 64 * 2**20
_LARGEST_CLIP = 1024


def create_app(session: Workbench, guard: Guard) -> Flask:
    """The application for one folder."""
    app = Flask(
        __name__, static_folder="page", static_url_path=f"/{guard.token}/page", template_folder="page"
    )
    app.config["MAX_CONTENT_LENGTH"] = _MOST_REQUEST_BYTES
    guard.protect(app)
    for routes in _answers(session), _pictures(session):
        app.register_blueprint(routes, url_prefix=f"/{guard.token}")

    @app.get("/")
    def page() -> str:
        return render_template("index.html", name=clean_name(session.folder.root.name))

    @app.errorhandler(SamehandError)
    @app.errorhandler(OSError)
    def refused(error: Exception) -> tuple[Response, int]:
        return jsonify(error=str(error), wantsEra=isinstance(error, EraWanted)), 409 if isinstance(
            error, Conflict
        ) else 400

    return app


def _answers(session: Workbench) -> Blueprint:
    routes = Blueprint("answers", __name__)

    @routes.get("/api/<name>")
    def view(name: str) -> views.Json:
        return _VIEWS[name](session, _query()) if name in _VIEWS else abort(404)

    @routes.post("/api/edit/<name>")
    def edit(name: str) -> views.Json:
        return {"undo": save(session, name, Fields(request.get_json()))} if name in EDITS else abort(404)

    @routes.post("/api/run")
    def run() -> views.Json:
        save(session, "prepare", Fields({}))
        session.runner.start()
        return session.runner.progress()

    @routes.post("/api/stop")
    def stop() -> views.Json:
        session.runner.stop()
        return session.runner.progress()

    @routes.post("/api/pack")
    def pack() -> Response:
        with tempfile.TemporaryDirectory(prefix="samehand-") as scratch:
            pack_results(
                session.out, path := Path(scratch, "pack"), Fields(request.get_json()).text("credit")
            )
            return Response(path.read_bytes(), mimetype="application/octet-stream")

    @routes.get("/report/<any(atlas.js, atlas.css):name>")
    def shared(name: str) -> Response:
        return send_file(Path(report.__file__).with_name("page") / name)

    @routes.get("/results/<path:name>")
    def result(name: str) -> Response:
        response = send_file(session.results().path(name) or abort(404))
        response.headers["Content-Security-Policy"] = RESULTS_POLICY
        return response

    return routes


def _pictures(session: Workbench) -> Blueprint:
    routes = Blueprint("pictures", __name__)

    def source() -> pictures.Source:
        return session.project().source(_query().text("image"))

    def whole(key: str) -> int:
        return int(_query().number(key, 0))

    @routes.get("/thumbnail")
    def thumbnail() -> Response:
        return _jpeg(pictures.thumbnail(source(), whole("turn")))

    @routes.get("/tile")
    def tile() -> Response:
        return _jpeg(session.pyramids.tile(source(), whole("level"), whole("column"), whole("row")))

    @routes.get("/clip")
    def clip() -> Response:
        pixels = session.pyramids.framed(source(), _query().box(), min(max(whole("side"), 16), _LARGEST_CLIP))
        return _jpeg(pictures.jpeg(pictures.turned(pixels, whole("turn"))))

    return routes


def _query() -> Fields:
    return Fields(request.args.to_dict())


def _jpeg(data: bytes) -> Response:
    """The page puts the file's stamp in the address, so the browser may keep a picture."""
    return Response(data, mimetype="image/jpeg", headers={"Cache-Control": "private, max-age=86400"})
