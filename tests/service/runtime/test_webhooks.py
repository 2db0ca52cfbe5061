"""Webhooks reach a receiver on loopback, signed and retried. The guard never opens a socket."""

import json
import select
import socket
import time
from contextlib import suppress
from email.utils import formatdate
from ipaddress import ip_network

import pytest
from standardwebhooks.webhooks import Webhook, WebhookVerificationError

from alphacut_services.runtime.webhook_targets import RefusedTargetError, check_url
from alphacut_services.store.database import Clock
from alphacut_services.store.tables.webhooks import outbox
from alphacut_workers.duties.webhook_transport import guarded_post
from alphacut_workers.duties.webhooks import seconds_asked
from tests.support.deployment import eventually
from tests.support.models import capped

NOT_PUBLIC = [
    "127.0.0.1",
    "0.0.0.0",
    "10.1.2.3",
    "172.16.0.9",
    "192.168.1.1",
    "169.254.1.1",
    "100.64.0.1",
    "224.0.0.1",
    "::1",
    "::",
    "fe80::1",
    "fd00::1",
    "fec0::1",
    "ff02::1",
    "::ffff:10.1.2.3",
    "::10.1.2.3",
    "64:ff9b::10.1.2.3",
    "2002:a01:203::1",
]
PUBLIC = "93.184.216.34"


def test_waiting_and_each_ending_send_a_signed_event(api, receiver):
    accepted, cancelled = (
        api.run(capped(1), interactive=True, webhook_url=receiver.url) for _ in "ab"
    )
    api.accept(accepted)
    api.expect(200, "POST", cancelled["links"]["cancel"])
    api.expect(204, "DELETE", cancelled["links"]["self"])
    eventually(lambda: len(receiver.received) == 4)
    verifier = Webhook(api.read("/v1/webhook-secret")["secret"])
    events = [verifier.verify(body, headers) for _, headers, body in receiver.received]
    assert {(event["data"]["id"], event["type"]) for event in events} == {
        (accepted["id"], "job.awaiting_feedback"),
        (accepted["id"], "job.succeeded"),
        (cancelled["id"], "job.awaiting_feedback"),
        (cancelled["id"], "job.cancelled"),
    }


def test_a_redirect_is_not_followed_but_retried_under_the_same_id(api, receiver):
    receiver.statuses = [307]
    api.run(capped(1), webhook_url=receiver.url, metadata={"order": 7})
    eventually(lambda: len(receiver.received) == 2)
    paths, headers, bodies = zip(*receiver.received, strict=True)
    assert set(paths) == {"/hook?token=1"}
    assert headers[0]["webhook-id"] == headers[1]["webhook-id"]
    assert json.loads(bodies[1])["data"]["metadata"] == {"order": 7}
    eventually(lambda: "alphacut_webhooks_pending 0.0" in api.get("/metrics").text)


def test_a_receiver_that_answers_gone_is_not_tried_again(service, receiver):
    receiver.statuses = [410]
    job = service.api.run(capped(1), webhook_url=receiver.url)
    eventually(lambda: "webhook dropped" in str(service.command.log_lines_for(job)))
    assert len(receiver.received) == 1


def test_a_receiver_that_asks_for_time_gets_it(service, receiver):
    receiver.statuses, receiver.retry_after = [429], "900"
    job = service.api.run(capped(1), webhook_url=receiver.url)
    eventually(lambda: "webhook retried" in str(service.command.log_lines_for(job)))
    with service.database() as database, database.write() as connection:
        taken = outbox.delete().where(outbox.c.job_id == job["id"])
        assert 800 < connection.scalar(taken.returning(outbox.c.due_at - Clock())) <= 900


def test_retry_after_may_be_a_date_and_cannot_keep_a_message_for_ever():
    assert 500 < seconds_asked(formatdate(time.time() + 600, usegmt=True)) <= 600
    assert seconds_asked("9" * 400) == 86_400
    assert {seconds_asked(text) for text in ("", "-5", "soon", "nan", "²", formatdate(0))} == {0}


def test_both_secrets_sign_for_a_while_after_a_rotation(api, receiver):
    def signers(*secrets):
        receiver.received.clear()
        api.run(capped(1), webhook_url=receiver.url)
        [(_, headers, body)] = eventually(lambda: receiver.received)
        for secret in secrets:
            with suppress(WebhookVerificationError):
                Webhook(secret).verify(body, headers)
                yield secret

    first = api.read("/v1/webhook-secret")["secret"]
    rotated = api.expect(200, "POST", "/v1/webhook-secret/rotate")
    second = rotated["secret"]
    assert (second != first, api.read("/v1/webhook-secret")) == (True, rotated)
    assert list(signers(first, second)) == [first, second]
    third = api.expect(200, "POST", "/v1/webhook-secret/rotate?overlap_hours=0")["secret"]
    assert list(signers(first, second, third)) == [third]


def test_a_silent_receiver_takes_two_senders_and_holds_up_nobody_else(api, receiver):
    with socket.create_server(("127.0.0.1", 0), backlog=50) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/hook"
        for _ in range(15):
            api.run(capped(1), webhook_url=url)
        api.run(capped(1), webhook_url=receiver.url)
        eventually(lambda: receiver.received)
        for answered in range(15):
            with silent.accept()[0] as connection:
                if answered == 0:
                    with silent.accept()[0] as second:
                        assert select.select([silent], [], [], 0)[0] == []
                        second.recv(65536)
                connection.recv(65536)
                connection.sendall(b"HTTP/1.1 410 Gone\r\n\r\n")
                connection.shutdown(socket.SHUT_WR)
                while connection.recv(65536):
                    pass


class StubTransport:
    """Records where it is asked to connect, and answers 200 from a socket pair."""

    def __init__(self):
        self.addresses = []

    def __call__(self, address, port):
        self.addresses.append(address)
        ours, self.receiver = socket.socketpair()
        self.receiver.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")
        return ours


def post(answers, transport, allowed=()):
    return guarded_post(
        "http://erp.example/hook", {}, b"{}", allowed, lambda *_: answers.pop(0), transport
    ).status


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_a_name_that_resolves_to_an_address_that_is_not_public_is_never_connected_to(address):
    transport = StubTransport()
    with pytest.raises(RefusedTargetError):
        post([[address]], transport)
    assert transport.addresses == []


def test_the_address_that_was_checked_is_the_one_connected_to():
    transport = StubTransport()
    assert post([["10.1.2.3", PUBLIC], ["127.0.0.1"]], transport) == 200
    assert transport.addresses == [PUBLIC]
    assert b"Host: erp.example\r\n" in transport.receiver.recv(1000)


def test_an_allowed_network_opens_only_itself():
    allowed = [ip_network("10.1.0.0/16")]
    assert post([["10.1.2.3"]], StubTransport(), allowed) == 200
    with pytest.raises(RefusedTargetError):
        post([["10.2.2.3"]], StubTransport(), allowed)


@pytest.mark.parametrize(
    "url",
    [
        "http://localhost/",
        "http://a.localhost./",
        "http://0x7f.1/",
        "http://2130706433/",
        "http://[::ffff:127.0.0.1]/",
        "https://user:secret@erp.example/",
        "http://erp.example:99999/",
        "http://erp.example/a\r\nHost: b",
        "file:///etc/hosts",
    ],
)
def test_a_url_that_is_plainly_wrong_is_refused_at_submission(url):
    with pytest.raises(RefusedTargetError):
        check_url(url, [])
