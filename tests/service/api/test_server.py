"""What the HTTP server does before a route is reached."""

import http.client
import json
import socket
from urllib.parse import urlsplit

import pytest

from tests.support.models import capped

UNDER_PLAN = {"X-Forwarded-Prefix": "/plan/"}


@pytest.mark.parametrize("path", ["/v1/jobs", "/plan/v1/jobs"])
def test_links_keep_a_prefix_whether_or_not_the_proxy_strips_it(api, path):
    own = {"links": {"order": "/orders/7"}}
    response = api.post(path, json=capped(1) | {"metadata": own}, headers=UNDER_PLAN)
    job = response.json()
    assert response.headers["Location"] == job["links"]["self"] == f"/plan/v1/jobs/{job['id']}"
    assert job["metadata"] == own
    assert api.get(path, headers=UNDER_PLAN).json()["items"][0]["links"] == job["links"]
    assert '"/plan/docs/start.js"' in api.get("/docs", headers=UNDER_PLAN).text


@pytest.mark.parametrize("prefix", ["//other.example", '/"><b>', "/..", "plan"])
def test_a_prefix_that_is_no_plain_path_is_ignored(api, prefix):
    assert '"/docs/start.js"' in api.get("/docs", headers={"X-Forwarded-Prefix": prefix}).text


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (b"nonsense\r\n\r\n", 400),
        (b"GET /" + b"a" * 9000 + b" HTTP/1.1\r\n\r\n", 414),
        (b"GET / HTTP/1.1\r\n" + b"A: b\r\n" * 200 + b"\r\n", 431),
        (b"GET / HTTP/1.1\r\nHost: localhost\r\nbad \xe9: b\r\n\r\n", 400),
    ],
    ids=["line", "address", "headers", "name"],
)
def test_a_malformed_request_gets_the_usual_error_document(service, sent, status):
    address = urlsplit(service.address)
    with socket.create_connection((address.hostname, address.port)) as connection:
        connection.sendall(sent)
        response = http.client.HTTPResponse(connection)
        response.begin()
        error = json.load(response)
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.status == error["status"] == status
    assert error["request_id"] == response.headers["X-Request-Id"]


@pytest.mark.parametrize("at_once", [False, True], ids=["in turn", "pipelined"])
def test_requests_on_one_connection_are_each_answered_in_order(service, at_once):
    address, ids = urlsplit(service.address), [f"number-{at}" for at in range(20)]
    head = "GET /healthz HTTP/1.1\r\nHost: localhost\r\nX-Request-Id: {}\r\n\r\n"
    sent = [head.format(one).encode() for one in ids]
    with socket.create_connection((address.hostname, address.port), 10) as client:
        replies, answered = client.makefile("rb"), []
        for request in [b"".join(sent), *[b""] * (len(ids) - 1)] if at_once else sent:
            client.sendall(request)
            assert replies.readline().startswith(b"HTTP/1.1 200")
            headers = http.client.parse_headers(replies)
            replies.read(int(headers["Content-Length"]))
            answered.append(headers["X-Request-Id"])
    assert answered == ids
