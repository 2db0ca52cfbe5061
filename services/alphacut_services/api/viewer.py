"""The OpenAPI viewer at `/docs`, served from an installed package so that it works offline."""

from importlib.resources import files

from flask import Blueprint, Response, request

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
<link rel="icon" href="{root}/docs/assets/favicon-32x32.png">
<link rel="stylesheet" href="{root}/docs/assets/swagger-ui.css">
<div id="viewer"></div>
<script src="{root}/docs/assets/swagger-ui-bundle.js"></script>
<script src="{root}/docs/start.js"></script>
</html>
"""
_START = 'SwaggerUIBundle({url: "%s/openapi.json", dom_id: "#viewer", validatorUrl: null});\n'


@blueprint.get("/docs", strict_slashes=False)
def page() -> str:
    return _PAGE.format(root=request.script_root)


@blueprint.get("/docs/start.js")
def start() -> Response:
    return Response(_START % request.script_root, mimetype="text/javascript")
