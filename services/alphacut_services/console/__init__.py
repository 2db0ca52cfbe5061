"""The console: a page at `/` and its assets. They are public; the page sends the key itself."""

import gzip
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import orjson
from flask import Blueprint, Response, abort, request, send_from_directory

blueprint = Blueprint("console", __name__, static_folder="static", static_url_path="/console")

_HERE = Path(__file__).parent
_DAY = 86_400


@blueprint.get("/")
def page() -> Response:
    return blueprint.send_static_file("index.html")


@blueprint.get("/console/plotly.min.js")
def chart_library() -> Response:
    packed = bool(request.accept_encodings["gzip"])
    content = _packed_plotly() if packed else _plotly()
    response = Response(content, mimetype="text/javascript")
    if packed:
        response.content_encoding = "gzip"
    response.vary.add("Accept-Encoding")
    response.cache_control.public = True
    response.cache_control.max_age = _DAY
    response.set_etag(distribution("plotly").version, weak=True)
    response.make_conditional(request)
    return response


def _plotly() -> bytes:
    # Importing plotly would cost every API process time and memory.
    path = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    return Path(str(path)).read_bytes()


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(_plotly(), compresslevel=4)


@blueprint.get("/console/examples")
def list_examples() -> Response:
    items = [
        {
            "name": name,
            "title": body["problem"].get("name") or name,
            "about": body.get("metadata", {}).get("about", ""),
            "method": body["method"],
        }
        for name, body in _examples().items()
    ]
    return Response(orjson.dumps({"items": items}), mimetype="application/json")


@blueprint.get("/console/examples/<name>")
def get_example(name: str) -> Response:
    return Response(orjson.dumps(_examples().get(name) or abort(404)), mimetype="application/json")


@blueprint.get("/console/workbooks/<name>.xlsx")
def get_example_workbook(name: str) -> Response:
    return send_from_directory(_example_folder(), f"{name}.xlsx", as_attachment=True)


def _example_folder() -> Path:
    """A wheel has it beside this file; a checkout has it at its root."""
    return _HERE / "examples" if (_HERE / "examples").is_dir() else _HERE.parents[2] / "examples"


@cache
def _examples() -> dict[str, Any]:
    paths = sorted(_example_folder().glob("*.json"))
    return {path.stem: orjson.loads(path.read_bytes()) for path in paths}
