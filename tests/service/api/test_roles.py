"""What each role may do, and keys that expire."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta

import pytest

from tests.service.api.routes import filled, guarded_routes
from tests.support.deployment import Api
from tests.support.models import capped

ROLES = ["viewer", "planner", "decider", "admin"]
FOR_ADMINS = ("/v1/audit", "/v1/webhook-secret")


def least_role(verb, rule):
    if rule.startswith(FOR_ADMINS):
        return "admin"
    return {"GET": "viewer", "HEAD": "viewer", "POST": "planner", "DELETE": "admin"}[verb]


@pytest.mark.parametrize("role", ROLES)
def test_every_route_refuses_exactly_the_roles_below_its_own(keyed_service, role):
    with keyed_service.client("walk", role) as api:
        for verb, rule in guarded_routes():
            status = api.request(verb, filled(rule, defaultdict(lambda: "0" * 32))).status_code
            if ROLES.index(role) < ROLES.index(least_role(verb, rule)):
                assert status == 403, (verb, rule)
            else:
                assert status in (200, 400, 404), (verb, rule)
        me = api.read("/v1/me")
    assert (me["tenant"], me["role"]) == ("walk", role)
    assert me["roles"] == ROLES[: ROLES.index(role) + 1]


def test_without_keys_the_one_user_is_an_admin(api):
    me = api.read("/v1/me")
    assert (me["tenant"], me["name"], me["role"]) == ("local", None, "admin")


def test_the_command_gives_a_key_its_role_and_its_last_moment(keyed_service):
    key = keyed_service.create_key("east", "--role", "planner", "--expires", "2999-01-31")
    with Api(keyed_service.address, key) as api:
        me = api.read("/v1/me")
        api.submit(capped(1))
    assert (me["role"], me["expires_at"]) == ("planner", "2999-01-31T00:00:00Z")
    listed = keyed_service.run("keys", "list", "--tenant", "east", "--long").stdout
    assert listed.split("\t")[3:] == ["active", "", "planner", "2999-01-31T00:00:00Z\n"]


@pytest.mark.parametrize(
    ("date", "advice"), [("2020-01-01", "already passed"), ("31/1/2999", "such as")]
)
def test_the_command_refuses_a_date_that_is_past_or_unclear(keyed_service, date, advice):
    done = keyed_service.run("keys", "create", "--tenant", "east", "--expires", date)
    assert (done.returncode, done.stdout) == (2, "")
    assert advice in done.stderr


def test_an_expired_key_is_refused_and_told_why(keyed_service):
    just_now = datetime.now(UTC) - timedelta(seconds=1)
    with keyed_service.client("late", expires_at=just_now) as api:
        assert "expired" in api.expect(401, "GET", "/v1/jobs")["detail"]
