"""What the console's routes serve. These need no browser."""

from tests.support.reference import ROOT, example


def test_the_page_and_its_assets_need_no_key(keyed_service):
    for path, kind in {
        "/": "text/html",
        "/console/js/main.js": "text/javascript",
        "/console/css/base.css": "text/css",
        "/console/examples": "application/json",
    }.items():
        response = keyed_service.api.get(path)
        assert response.status_code == 200, path
        assert response.headers["Content-Type"].startswith(kind)


def test_the_chart_library_is_packed_and_can_be_cached(api):
    packed = api.get("/console/plotly.min.js")
    plain = api.get("/console/plotly.min.js", headers={"Accept-Encoding": "identity"})
    assert b"plotly.js v" in plain.content[:100]
    assert packed.content == plain.content
    assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 2
    assert "max-age" in packed.headers["Cache-Control"]
    again = api.get("/console/plotly.min.js", headers={"If-None-Match": packed.headers["ETag"]})
    assert again.status_code == 304


def test_every_example_is_on_offer_and_nothing_else_is(api):
    names = [item["name"] for item in api.read("/console/examples")["items"]]
    assert set(names) == {path.stem for path in ROOT.glob("examples/*.json")}
    assert api.read(f"/console/examples/{names[0]}") == example(names[0])
    api.expect(404, "GET", "/console/examples/first_run.py")
    api.expect(404, "GET", "/console/__init__.py")
