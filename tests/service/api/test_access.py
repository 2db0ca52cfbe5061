"""Keys, tenants, and who may reach a service without keys."""

import re

import pytest

from alphacut_services.api.app import create_app
from alphacut_services.store.tables.access import api_keys
from tests.support.deployment import Api
from tests.support.models import capped

PUBLIC = {
    "operations.get_health",
    "operations.get_readiness",
    "operations.get_metrics",
    "api-docs.openapi_json",
    "console.page",
    "console.static",
    "console.chart_library",
    "console.list_examples",
    "console.get_example",
    "viewer.page",
    "viewer.start",
    "viewer.static",
}


@pytest.fixture(scope="module")
def tenants(keyed_service):
    keys = [
        keyed_service.create_key(tenant, "--name", f"{tenant} ERP") for tenant in ("north", "south")
    ]
    with Api(keyed_service.address, keys[0]) as north, Api(keyed_service.address, keys[1]) as south:
        yield north, south


def every_route(service, monkeypatch):
    for name, value in service.environment.items():
        monkeypatch.setenv(name, value)
    # Only the routes are read, so this broker is never reached.
    monkeypatch.setenv("ALPHACUT_BROKER_URL", "redis+socket:///nowhere")
    return list(create_app().url_map.iter_rules())


def test_every_route_needs_a_key_and_hides_other_tenants(keyed_service, tenants, monkeypatch):
    north, south = tenants
    job = north.run(capped(1), interactive=True)
    parts = {"job_id": job["id"], "problem_id": job["problem_id"], "number": "1"}
    routes = every_route(keyed_service, monkeypatch)
    assert {rule.endpoint for rule in routes} >= PUBLIC
    guarded = [rule for rule in routes if rule.endpoint not in PUBLIC]
    assert len(guarded) >= 15
    for rule in guarded:
        path = re.sub(r"<\w+:(\w+)>", lambda found: parts[found[1]], rule.rule)
        for verb in rule.methods - {"OPTIONS"}:
            body = {"round": 1, "action": "accept"} if verb == "POST" else None
            for key in ({}, {"Authorization": "Bearer ak_wrong"}, {"Authorization": "Basic eDp5"}):
                response = keyed_service.api.request(verb, path, json=body, headers=key)
                assert response.status_code == 401, (verb, path)
                assert response.headers["WWW-Authenticate"].startswith("Bearer")
            if rule.arguments:
                assert south.request(verb, path, json=body).status_code == 404, (verb, path)
            if verb == "GET":
                assert north.get(path).status_code == 200, path
                assert job["problem_id"] not in south.get(path).text, path
    assert north.again(job) == job
    south.expect(404, "POST", "/v1/jobs", json={"problem_id": job["problem_id"], "method": "crisp"})
    assert south.read("/v1/jobs", problem_id=job["problem_id"])["items"] == []


def test_tenants_share_neither_idempotency_keys_nor_webhook_secrets(tenants):
    request = {"json": capped(1), "headers": {"Idempotency-Key": "same"}}
    assert len({one.expect(202, "POST", "/v1/jobs", **request)["id"] for one in tenants}) == 2
    assert len({one.read("/v1/webhook-secret")["secret"] for one in tenants}) == 2


def test_a_round_names_the_key_that_asked_for_it(tenants):
    north, _ = tenants
    [first] = north.read(north.run(capped(1))["links"]["rounds"])["items"]
    assert first["author"] == "north ERP"


def test_a_key_is_stored_hashed_and_stops_working_once_revoked(keyed_service):
    key = keyed_service.create_key("west")
    with keyed_service.database() as database, database.read() as connection:
        assert key[-32:] not in str(connection.execute(api_keys.select()).all())
    [listed] = keyed_service.run("keys", "list", "--tenant", "west").stdout.splitlines()
    with Api(keyed_service.address, key) as west:
        west.expect(200, "GET", "/v1/jobs")
        assert keyed_service.run("keys", "revoke", listed.split("\t")[0]).returncode == 0
        west.expect(401, "GET", "/v1/jobs")
    assert key[-32:] not in listed + keyed_service.command.output()


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "attacker.example"},
        {"Host": "localhost.attacker.example:8000"},
        {"Host": "attacker.example@localhost"},
        {"Origin": "https://attacker.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_without_keys_a_foreign_host_or_origin_is_refused(api, header):
    api.expect(403, "POST", "/v1/jobs", json=capped(1), headers=header)
    api.expect(403, "GET", "/v1/jobs", headers=header)


def test_without_keys_the_services_own_pages_are_let_in(service):
    service.api.expect(200, "GET", "/v1/jobs", headers={"Origin": service.address})
    service.api.expect(200, "GET", "/v1/jobs", headers={"Host": "localhost:8000"})


def test_without_keys_only_loopback_can_be_bound(service):
    refused = service.run("serve", "--host", "0.0.0.0", "--port", "0")
    assert refused.returncode == 1
    assert "--auth" in refused.stderr
