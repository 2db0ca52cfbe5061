"""Bearer tokens from an OpenID Connect issuer on loopback."""

import json
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from pydantic import ValidationError

from alphacut_services.runtime import oidc
from alphacut_services.runtime.settings import Settings
from alphacut_services.store import keys
from tests.support.application import application
from tests.support.models import capped


class Issuer(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Discovery)
        self.url = f"http://127.0.0.1:{self.server_port}/company"
        self.keys = {"first": (rsa.generate_private_key(65537, 2048), "RS256")}
        self.is_up, self.fetches = True, 0

    def add_key(self, name):
        self.keys[name] = (ec.generate_private_key(ec.SECP256R1()), "ES256")

    def published(self):
        self.fetches += 1
        return [
            jwt.get_algorithm_by_name(kind).to_jwk(key.public_key(), as_dict=True) | {"kid": name}
            for name, (key, kind) in self.keys.items()
        ]

    def token(self, kid="first", signer=None, **changes):
        claims = {"iss": self.url, "aud": "alphacut", "exp": int(time.time()) + 600, "sub": "u1"}
        claims |= {"email": "ana@example.com", "tenant": "north", "role": "planner"} | changes
        given = {name: value for name, value in claims.items() if value is not None}
        return jwt.encode(given, *(signer or self.keys[kid]), headers={"kid": kid})


class Discovery(BaseHTTPRequestHandler):
    def do_GET(self):
        url = self.server.url
        if self.path == "/company/.well-known/openid-configuration":
            document = {"issuer": url, "jwks_uri": f"{url}/keys"}
        else:
            document = {"keys": self.server.published()}
        self.send_response(200 if self.server.is_up else 503)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def issuer():
    with Issuer() as server, pytest.MonkeyPatch.context() as patched:
        patched.setattr(oidc, "_BETWEEN_FETCHES_SECONDS", 0.01)
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def app(issuer, tmp_path_factory):
    folder = tmp_path_factory.mktemp("oidc")
    with application(folder, oidc_issuer=issuer.url, oidc_audience="alphacut") as started:
        yield started


def call(app, token, path="/v1/me", verb="GET", **more):
    headers = {"Authorization": f"Bearer {token}"}
    return app.test_client().open(path, method=verb, headers=headers, **more)


def test_a_token_gives_its_tenant_role_and_name(app, issuer):
    job = call(app, issuer.token(), "/v1/jobs", "POST", json=capped(1)).json
    address = job["links"]["self"]
    assert call(app, issuer.token(role="viewer"), address).status_code == 200
    assert call(app, issuer.token(), address, "DELETE").status_code == 403
    assert call(app, issuer.token(tenant="south"), address).status_code == 404
    me = call(app, issuer.token(role=["staff", "decider", "viewer"])).json
    assert (me["name"], me["key_id"], me["role"]) == ("ana@example.com", "oidc:u1", "decider")


def test_an_issuer_turns_authentication_on_and_keys_still_work(app):
    assert app.test_client().get("/v1/me").status_code == 401
    with app.extensions["alphacut"].database.write() as connection:
        _, secret = keys.create(connection, "north")
    assert call(app, secret).json["role"] == "admin"


@pytest.mark.parametrize(
    "fault",
    [
        {"iss": "https://other.example"},
        {"iss": None},
        {"aud": "payroll"},
        {"aud": None},
        {"exp": 1_000_000_000},
        {"exp": None},
        {"exp": 10**30},
        {"nbf": 4_000_000_000},
        {"sub": None},
        {"sub": "a\0b"},
        {"signer": (None, "none")},
        {"signer": ("s" * 32, "HS256")},
        {"signer": (rsa.generate_private_key(65537, 2048), "RS256")},
        {"signer": (ec.generate_private_key(ec.SECP256R1()), "ES256")},
        {"signer": (ec.generate_private_key(ec.SECP256R1()), "ES256"), "kid": "unknown"},
    ],
    ids=lambda fault: "-".join(fault),
)
def test_a_token_with_a_fault_is_refused(app, issuer, fault):
    response = call(app, issuer.token(**fault))
    assert response.status_code == 401
    assert response.json["detail"].startswith("The token is not valid. ")


@pytest.mark.parametrize("text", ["", "word", "a.b.c", "e30.e30.", "W10.e30.", "é.é.é"])
def test_text_that_is_no_token_is_refused(app, text):
    assert call(app, text).status_code == 401


@pytest.mark.parametrize(
    "claims", [{"role": None}, {"role": "staff"}, {"tenant": None}, {"tenant": ["north", "south"]}]
)
def test_a_token_without_one_tenant_or_a_role_gets_nothing(app, issuer, claims):
    response = call(app, issuer.token(**claims))
    assert response.status_code == 403
    assert f"claim '{next(iter(claims))}'" in response.json["detail"]


def test_claims_may_be_nested_and_groups_may_grant_roles(issuer):
    settings = Settings(
        oidc_issuer=issuer.url,
        oidc_audience="alphacut",
        oidc_tenant_claim="https://example.com/unit",
        oidc_role_claim="access.groups",
        oidc_roles="S&OP board=decider, staff=viewer",
    )
    claims = {"https://example.com/unit": "east", "access": {"groups": ["admin", "S&OP board"]}}
    who = oidc.Issuer(settings).identify(issuer.token(**claims))
    assert (who.tenant, who.role) == ("east", "decider")


def test_a_new_key_works_at_once_and_known_keys_are_not_fetched_again(app, issuer):
    assert call(app, issuer.token()).status_code == 200
    issuer.add_key("second")
    before = issuer.fetches
    for name in ("second", "first", "second"):
        assert call(app, issuer.token(name)).status_code == 200
    assert issuer.fetches == before + 1


def test_a_withdrawn_key_stops_working_and_an_outage_withdraws_none(issuer, monkeypatch):
    issuer.add_key("old")
    known = oidc.SigningKeys(issuer.url, fresh_seconds=0)
    known.find("old")
    del issuer.keys["old"]
    with monkeypatch.context() as outage:
        outage.setattr(issuer, "is_up", False)
        assert known.find("old")["kid"] == "old"
    with pytest.raises(oidc.InvalidTokenError):
        known.find("old")


def test_while_the_issuer_is_down_a_new_key_gets_503(app, issuer, monkeypatch):
    issuer.add_key("third")
    monkeypatch.setattr(issuer, "is_up", False)
    response = call(app, issuer.token("third"))
    assert (response.status_code, response.headers["Retry-After"]) == (503, "5")
    issuer.is_up = True
    assert call(app, issuer.token("third")).status_code == 200


@pytest.mark.parametrize(
    "settings",
    [
        {"oidc_issuer": "https://login.example"},
        {"oidc_issuer": "http://login.example", "oidc_audience": "alphacut"},
        {"oidc_roles": "staff=boss"},
    ],
)
def test_unsafe_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        Settings(**settings)
