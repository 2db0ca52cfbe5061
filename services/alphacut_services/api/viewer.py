"""The OpenAPI viewer at `/docs`, served from an installed package so that it works offline."""

from importlib.resources import files

from flask import Blueprint, Response

blueprint = Blueprint(
    "viewer",
    __name__,
    static_folder=str(files("flask_swagger_ui") / "dist"),
    static_url_path="/docs/assets",
)

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Alphacut API</title>
<link rel="icon" href="/docs/assets/favicon-32x32.png">
<link rel="stylesheet" href="/docs/assets/swagger-ui.css">
<div id="viewer"></div>
<script src="/docs/assets/swagger-ui-bundle.js"></script>
<script src="/docs/start.js"></script>
</html>
"""
_START = 'SwaggerUIBundle({url: "/openapi.json", dom_id: "#viewer", validatorUrl: null});\n'


@blueprint.get("/docs", strict_slashes=False)
def page() -> str:
    return _PAGE


@blueprint.get("/docs/start.js")
def start() -> Response:
    return Response(_START, mimetype="text/javascript")
