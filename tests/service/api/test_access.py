"""Keys, tenants, and who may reach a service without keys."""

import pytest

from alphacut_services.store.tables.access import api_keys
from tests.service.api.routes import filled, guarded_routes
from tests.support.deployment import Api
from tests.support.models import capped


@pytest.fixture(scope="module")
def tenants(keyed_service):
    north, south = (keyed_service.client(one, name=f"{one} ERP") for one in ("north", "south"))
    with north, south:
        yield north, south


def test_every_route_needs_a_key_and_hides_other_tenants(keyed_service, tenants):
    north, south = tenants
    job = north.run(capped(1), method="alpha_sweep", interactive=True)
    north.expect(200, "POST", "/v1/webhook-secret/rotate")
    ids = {"job_id": job["id"], "problem_id": job["problem_id"]}
    batch = {"job": capped(1), "scenarios": [{}]}
    ids["batch_id"] = north.expect(202, "POST", "/v1/batches?wait=30", json=batch)["id"]
    ids["event_id"] = north.read("/v1/audit")["items"][0]["id"]
    for verb, rule in guarded_routes():
        path = filled(rule, ids)
        body = {"round": 1, "action": "accept"} if verb == "POST" else None
        for key in ({}, {"Authorization": "Bearer ak_wrong"}, {"Authorization": "Basic eDp5"}):
            response = keyed_service.api.request(verb, path, json=body, headers=key)
            assert response.status_code == 401, (verb, path)
            assert response.headers["WWW-Authenticate"].startswith("Bearer")
        if path != rule:
            assert south.request(verb, path, json=body).status_code == 404, (verb, path)
        if verb == "GET":
            assert north.get(path).status_code == (409 if "best" in path else 200), path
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
