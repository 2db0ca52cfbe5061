"""Rounds and feedback."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.support.models import capped
from tests.support.reference import assert_matches, case, example

GOAL = {"goals": {"cost": {"best": 1044, "worst": 1278}}}


@pytest.fixture
def waiting(api):
    return api.run(example("alpha_sweep-jimenez"), interactive=True)


def test_an_interactive_job_waits_with_a_prompt_and_ends_on_accept(api, waiting):
    assert (waiting["status"], waiting["round"]) == ("awaiting_feedback", 1)
    assert waiting["progress"] == {"done": 7, "total": 7}
    assert waiting["prompt"]["round"] == 1
    assert "0.6" in waiting["prompt"]["message"]
    job = api.accept(waiting)
    assert (job["status"], job["prompt"]) == ("succeeded", None)
    assert job["decision"] == api.result(job)["decision"] == {"round": 1, "plan": 2}


def test_a_change_of_goal_alone_solves_nothing(api, waiting):
    result = api.result(api.revise(waiting, options=GOAL))
    assert (result["round"], result["solves"]) == (2, 0)
    assert_matches(result["plans"][2], {"decision_degree": 0.371829, "values": {"x1": 29.284461}})


def test_rounds_with_the_same_plans_all_carry_them(api, waiting):
    first = [plan["values"] for plan in api.result(waiting)["plans"]]
    job = api.revise(api.revise(waiting, options=GOAL), options={"t_norm": "min"})
    job = api.revise(api.revise(job, options={"min_alpha": 0.9}), from_round=3, options={})
    for number, plans in {2: first, 3: first, 4: first[5:], 5: first}.items():
        result = api.read(f"{job['links']['rounds']}/{number}")
        assert [plan["values"] for plan in result["plans"]] == plans


def test_options_are_a_merge_patch_on_what_was_sent(api, waiting):
    job = api.revise(waiting, options=GOAL | {"t_norm": "min"})
    job = api.revise(job, options={"goals": {"cost": {"worst": 1400}}, "t_norm": None})
    assert job["options"] == {"min_alpha": 0.4, "goals": {"cost": {"best": 1044, "worst": 1400}}}


def test_an_earlier_round_can_be_revised_and_accepted_and_none_is_overwritten(api, waiting):
    first = api.result(waiting)
    job = api.revise(waiting, options={"min_alpha": 0.8}, comment="safer", author="Planner <b>")
    job = api.revise(job, from_round=1, options={"t_norm": "min"})
    assert job["options"] == {"min_alpha": 0.4, "t_norm": "min"}
    job = api.accept(job, from_round=2, plan=1, comment="agreed\x00")
    assert job["decision"] == {"round": 2, "plan": 1}
    assert [plan["alpha"] for plan in api.result(job)["plans"]] == [0.8, 0.9, 1]
    assert api.read(f"{job['links']['rounds']}/1") == first
    expected = [
        {"round": 1, "feedback": None, "from_round": None, "accepted": None},
        {
            "feedback": {"comment": "safer"},
            "author": "Planner <b>",
            "accepted": {"comment": "agreed\x00"},
        },
        {"round": 3, "from_round": 1, "accepted": None},
    ]
    assert_matches(api.read(job["links"]["rounds"])["items"], expected)
    api.expect(404, "GET", f"{job['links']['rounds']}/4")


def test_of_many_answers_at_once_exactly_one_is_taken(api, waiting):
    answers = [{"action": "revise", "options": {"min_alpha": n / 10}} for n in range(8)]
    answers += [{"action": "accept"}] * 4
    together = Barrier(len(answers))

    def post(answer):
        together.wait()
        return api.post(waiting["links"]["feedback"], json={"round": 1, **answer}).status_code

    with ThreadPoolExecutor(len(answers)) as pool:
        codes = list(pool.map(post, answers))
    [taken] = [answer for answer, code in zip(answers, codes, strict=True) if code != 409]
    job = api.settled(api.again(waiting))
    assert job["round"] == (2 if taken["action"] == "revise" else 1)
    assert job["options"] == taken.get("options", waiting["options"])


@pytest.mark.parametrize(
    ("feedback", "pointer"),
    [
        ({"action": "revise", "options": {"t_norm": "max"}}, "/options/t_norm"),
        (
            {"action": "revise", "options": {"goals": {"cots": GOAL["goals"]["cost"]}}},
            "/options/goals/cots",
        ),
        ({"action": "revise", "plan": 1}, "/plan"),
        ({"action": "accept", "plan": 7}, "/plan"),
        ({"action": "accept", "plan": -1}, "/plan"),
        ({"action": "accept", "plan": True}, "/plan"),
        ({"action": "accept", "from_round": 2}, "/from_round"),
        ({"action": "accept", "options": {}}, "/options"),
        ({"action": "reject"}, "/action"),
    ],
)
def test_invalid_feedback_changes_nothing(api, waiting, feedback, pointer):
    error = api.expect(422, "POST", waiting["links"]["feedback"], json={"round": 1, **feedback})
    assert error["errors"][0]["pointer"] == pointer
    assert api.again(waiting) == waiting


def test_feedback_out_of_turn_is_a_conflict(api, waiting):
    address = waiting["links"]["feedback"]
    api.expect(409, "POST", address, json={"round": 2, "action": "accept"})
    api.expect(200, "POST", waiting["links"]["cancel"])
    api.expect(409, "POST", address, json={"round": 1, "action": "accept"})
    assert api.result(waiting)["round"] == 1


def test_a_round_with_no_plan_and_no_suggestion_needs_options(api):
    job = api.run(capped(5), interactive=True, changes={"constraints": {"cap": {"sense": ">="}}})
    assert (job["status"], job["outcome"]) == ("awaiting_feedback", "unbounded")
    for action, pointer in (("accept", "/plan"), ("revise", "/options")):
        error = api.expect(
            422, "POST", job["links"]["feedback"], json={"round": 1, "action": action}
        )
        assert error["errors"][0]["pointer"] == pointer


def test_feedback_sent_again_with_its_key_makes_one_round(api, waiting):
    request = {"json": {"round": 1, "action": "revise"}, "headers": {"Idempotency-Key": "answer"}}
    for _ in range(3):
        job = api.settled(api.expect(202, "POST", waiting["links"]["feedback"], **request))
        assert job["round"] == 2


def test_taking_the_suggestion_closes_the_weighted_gap(api):
    weights = {"z": 0.25, "c1": 0.25, "c2": 0.25, "c3": 0.5}
    options = {"weights": weights, "epsilon": 1, "m_rule": "tight"}
    job = api.run(case("weighted-javadian-equal")["request"], options=options, interactive=True)
    assert api.result(job)["details"]["gap"] == pytest.approx(0.022, abs=5e-4)
    job = api.revise(job)
    assert_matches(api.result(job)["details"], {"gap": 0, "converged": True})
    assert job["prompt"]["suggested"] is None


def test_a_compromise_job_can_move_its_floor(api):
    request = case("compromise-dadashzadeh")["request"]
    job = api.revise(api.run(request, interactive=True), options={"floors": [0.1]})
    assert_matches(api.result(job)["plans"], [{"floor": 0.1, "mean_satisfaction": 0.30373}], 1e-4)


def test_a_regions_job_takes_new_goals(api):
    revised = case("regions-example-21-revised")
    job = api.run(revised["request"], options={"spreads": [0]}, interactive=True)
    assert all(name in job["prompt"]["message"] for name in ("f1", "f2"))
    job = api.revise(job, options={"goals": revised["request"]["options"]["goals"]})
    assert_matches(api.result(job), revised["expect"], revised["tolerance"])


def test_values_chooses_which_plans_carry_maps(api, waiting):
    def carriers(values):
        plans = api.result(waiting, values=values)["plans"]
        return [index for index, plan in enumerate(plans) if "values" in plan]

    assert [carriers(kind) for kind in ("all", "recommended", "none")] == [list(range(7)), [2], []]
    api.accept(waiting, plan=5)
    assert carriers("recommended") == [2, 5]
