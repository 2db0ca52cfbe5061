"""`alphacut solve --interactive`."""

import pytest

from tests.support.models import capped
from tests.support.reference import ROOT

JIMENEZ = ROOT / "examples/alpha_sweep-jimenez.json"


def latest_job(api):
    [job] = api.read("/v1/jobs", limit=1)["items"]
    return job, api.read(job["links"]["rounds"])["items"]


def test_a_planner_takes_changes_goes_back_and_accepts(solve, api):
    answers = ["take", "levels=0.7, 0.9 min_alpha=", "back 1", "t_norm=min", "rounds", "back 3"]
    answers += ["back", "ACCEPT 5 agreed with purchasing", "never read"]
    done = solve(JIMENEZ, "-i", "--json", answers="\n".join(answers))
    job, rounds = latest_job(api)
    assert done.code == 0
    assert [one["from_round"] for one in rounds] == [None, 1, 2, 1]
    assert rounds[2]["options"] == rounds[0]["prompt"]["suggested"] | {"levels": [0.7, 0.9]}
    assert rounds[3]["options"] == {"min_alpha": 0.4, "t_norm": "min"}
    assert rounds[1]["accepted"]["comment"] == "agreed with purchasing"
    assert done.json == api.result(job)
    assert done.json["decision"] == {"round": 2, "plan": 5}


def test_a_mistake_changes_nothing_and_the_dialogue_goes_on(solve, api):
    mistakes = {
        b"step=7": "step: Must be from 0.001 to 1.",
        b"levls=1": "Did you mean 'levels'?",
        b"goals.cost.best=5": "goals.cost.worst: ",
        b"accept 0.6": "from 0 to 6, and not '0.6'",
        b"accept the last": "and not 'the'",
        b"take 2": "take stands alone",
        b"show 7": "and not '7'",
        b"back": "This is the first round.",
        b"{broken": "not valid JSON",
        b"\xff\xfe": "There is no command",
    }
    done = solve(JIMENEZ, "-i", answers=b"\n".join([*mistakes, b"", b"help", b"accept"]))
    assert [said for said in mistakes.values() if said not in done.err] == []
    assert done.err.count("Nothing has changed.") == len(mistakes)
    assert (done.code, latest_job(api)[0]["decision"]) == (0, {"round": 1, "plan": 2})


@pytest.mark.parametrize("answers", ["", "quit\naccept\n"])
def test_leaving_accepts_nothing_and_keeps_the_job(solve, api, tmp_path, answers):
    done = solve(JIMENEZ, "-i", "--json", "--save", tmp_path / "seen.csv", answers=answers)
    job, _ = latest_job(api)
    assert (done.code, done.json["decision"], job["status"]) == (6, None, "awaiting_feedback")
    assert f"Job {job['id']} still waits" in done.err
    assert "accepted" not in (tmp_path / "seen.csv").read_text("utf-8-sig")


def test_a_round_without_a_plan_can_be_revised_but_not_accepted(solve, write):
    body = capped(-1) | {"method": "alpha_sweep", "options": {"levels": [1]}}
    done = solve(write(body), "-i", answers="accept\nshow 0\nlevels=0\naccept\n")
    assert "Round 1 has no plan to accept" in done.err
    assert (done.code, done.out.splitlines()[-1]) == (0, "Accepted plan 0 of round 2.")


def test_when_someone_else_answers_first_their_round_is_shown(solve, api, proxy):
    def colleague():
        if proxy.seen[-1].path.endswith("/rounds"):
            proxy.mishaps.clear()
            api.revise(latest_job(api)[0], options={"min_alpha": 0.9})

    proxy.mishaps = [colleague] * 1000
    done = solve(JIMENEZ, "-i", answers="accept\n", url=proxy.address)
    assert "Someone else answered first" in done.err
    assert "Round 2 of alpha_sweep" in done.out
    assert (done.code, latest_job(api)[0]["decision"]) == (6, None)
