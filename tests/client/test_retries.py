"""Lost replies and busy gateways, through a real proxy."""

from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from alphacut_client import ApiError, Client, UnavailableError, WaitTimeoutError
from tests.support.models import capped, endless
from tests.support.reference import example


@pytest.fixture
def shaky(proxy):
    with Client(proxy.address, retries=2) as client:
        yield client


def test_lost_replies_make_exactly_one_problem_one_job_and_one_round(shaky, proxy, api, write):
    model = write(example("alpha_sweep-jimenez")["problem"] | {"name": "lost replies"})
    proxy.mishaps = ["drop", None, "cut", "drop"]
    job = shaky.submit(model, "alpha_sweep", interactive=True)
    assert [seen.path for seen in proxy.seen] == 2 * ["/v1/problems"] + 3 * ["/v1/jobs"]
    problems = api.read("/v1/problems")["items"]
    assert [one["id"] for one in problems if one["name"] == "lost replies"] == [job.problem_id]
    jobs = api.read("/v1/jobs", problem_id=job.problem_id)["items"]
    assert [one["id"] for one in jobs] == [job.id]

    proxy.mishaps = ["drop"]
    job = shaky.wait(job)
    proxy.mishaps = ["drop"]
    job = shaky.wait(shaky.revise(job, {"step": 0.5}))
    proxy.mishaps = ["drop"]
    job = shaky.accept(job)
    assert [one["round"] for one in api.read(job["links"]["rounds"])["items"]] == [1, 2]
    assert (job.status, job.decision.round) == ("succeeded", 2)
    keys = [seen.key for seen in proxy.seen if seen.verb == "POST"]
    assert [keys.count(key) for key in dict.fromkeys(keys)] == [2, 3, 2, 2]

    proxy.mishaps = ["drop"]
    shaky.delete(job)
    api.expect(404, "GET", job["links"]["self"])


def test_the_callers_own_key_covers_the_upload_and_the_job(client, write):
    model = write(capped(3)["problem"])
    first, again = (client.submit(model, "crisp", idempotency_key=model.parent.name) for _ in "12")
    assert again.id == first.id


def test_retry_after_is_waited_out(shaky, proxy):
    proxy.mishaps = [(429, {"Retry-After": 1})]
    assert shaky.methods()
    assert proxy.seen[1].at - proxy.seen[0].at >= 1


@pytest.mark.parametrize("as_date", [False, True])
def test_a_very_long_retry_after_is_not_slept_through(shaky, proxy, as_date):
    later = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    proxy.mishaps = [(503, {"Retry-After": later if as_date else 3600})]
    with pytest.raises(UnavailableError, match="503"):
        shaky.methods()
    assert len(proxy.seen) == 1


def test_retries_back_off_and_end(shaky, proxy):
    proxy.mishaps = [(502, {}), (503, {"Retry-After": "soon"}), (504, {}), None]
    with pytest.raises(UnavailableError) as caught:
        shaky.methods()
    assert caught.value.__cause__.status == 504
    _, second, third = proxy.seen
    assert third.at - second.at >= 0.25


@pytest.mark.parametrize(
    ("mishap", "said"),
    [((500, {}), "500"), ((200, {}), "JSON"), ((308, {"Location": "/new"}), "to /new")],
)
def test_an_answer_that_will_not_change_is_not_asked_for_again(shaky, proxy, mishap, said):
    proxy.mishaps = [mishap]
    with pytest.raises(ApiError, match=said):
        shaky.methods()
    assert len(proxy.seen) == 1


def test_a_poll_that_answers_early_is_repeated_at_a_measured_pace(shaky, proxy, client):
    job = client.submit(endless()["problem"], "crisp")
    proxy.holds_polls = False
    try:
        with pytest.raises(WaitTimeoutError):
            shaky.wait(job, timeout=0.6)
    finally:
        client.cancel(job)
    assert len(proxy.seen) <= 4


def test_a_waits_timeout_also_ends_its_retries(shaky, proxy, client):
    job = client.submit(capped(1)["problem"], "crisp")
    proxy.mishaps = [(503, {"Retry-After": 100})] * 3
    with pytest.raises(WaitTimeoutError, match="503"):
        shaky.wait(job, timeout=0.1)
