"""`alphacut solve`: what it shows, and how it ends."""

import json
import socket

import pytest

from alphacut.core.wording import figure
from alphacut.methods import all_methods
from tests.support.models import capped, endless
from tests.support.reference import ROOT, example

BAKERY = ROOT / "examples/bakery.csv"
JIMENEZ = ROOT / "examples/alpha_sweep-jimenez.json"


def unbounded():
    body = capped(1)
    body["problem"]["constraints"][0]["sense"] = ">="
    return body


@pytest.mark.parametrize("method", all_methods())
def test_every_method_shows_its_plan_within_the_screen(solve, write, method):
    body = example("regions-farm") if method == "regions" else capped([9, 10, 12])
    options = ["-o", "values.x=7.25"] if method == "evaluate" else []
    arguments = [write(body), "--method", method, *options]
    shown, result = solve(*arguments), solve(*arguments, "--json").json
    assert shown.code == 0
    assert result["message"] in shown.out
    plan = result["plans"][result["recommended"]]
    numbers = plan["values"] | {name: one["value"] for name, one in plan["objectives"].items()}
    for name, value in numbers.items():
        line = next(line for line in shown.out.splitlines() if line.startswith(f"{name}  "))
        printed = line.removeprefix(name).split()[0].replace(",", "")
        assert float(printed) == pytest.approx(value, rel=1e-3)
    assert all(len(line) <= 80 for line in shown.out.splitlines() if "──" in line)


def test_a_narrow_screen_splits_tables_and_cuts_no_number(solve):
    shown, result = solve(JIMENEZ, COLUMNS="36"), solve(JIMENEZ, "--json").json
    for plan in result["plans"]:
        assert figure(plan["objectives"]["cost"]["value"]) in shown.out
        assert f"{plan['decision_degree']:.6f}" in shown.out
    assert all(len(line) <= 36 for line in shown.out.splitlines() if "──" in line)


def test_ten_thousand_variables_show_as_the_largest_few(solve, write):
    names = [f"x{j}" for j in range(10_000)]
    problem = {
        "variables": [{"name": name, "upper": j % 2 * j} for j, name in enumerate(names)],
        "objectives": [{"name": "z", "sense": "max", "coefficients": dict.fromkeys(names, 1)}],
    }
    shown = solve(write(problem), "-m", "crisp")
    assert [row[0] for row in shown.rows if row and row[0][0] == "x"] == names[:-50:-2]
    assert "25 of 10,000, furthest from 0 first; 5,000 are not 0." in shown.out


def test_many_plans_are_thinned_around_the_recommended_one_unless_all_are_asked_for(solve):
    def plan_rows(*more):
        return [row for row in solve(JIMENEZ, "-o", "step=0.005", *more).rows if len(row) > 5]

    few, every = plan_rows(), plan_rows("--all")
    assert len(few) < 30 < 121 < len(every)
    assert [row[:3] for row in few if row[0] == ">"] == [[">", "45", "0.625"]]


def test_names_are_shown_and_never_obeyed(solve, write):
    name = "[/bold]:smile:\x1b]0;t\x07\x9b\u202e"
    escaped = r"[/bold]:smile:\x1b]0;t\x07\x9b\u202e"
    problem = {
        "name": name,
        "variables": [{"name": name, "upper": 1}],
        "objectives": [{"name": name, "sense": "max", "coefficients": {name: [1, 2]}}],
    }
    answers = f"goals.{name}x.best=1 goals.{name}x.worst=0\ntake\nrounds\noptions\naccept\n"
    shown = solve(write(problem), "-i", answers=answers, COLUMNS="200")
    assert shown.code == 0
    assert f"'{escaped}' is 1.5" in shown.out
    assert [escaped, "1"] in shown.rows
    assert f"{escaped}: 1 variable" in shown.err
    assert not set(shown.out + shown.err) & set("\x1b\x07\x9b\u202e😄")
    assert list(solve(write(problem), "--json").json["plans"][0]["values"]) == [name]


@pytest.mark.parametrize(
    ("body", "code", "status"),
    [
        (capped(1), 0, "optimal"),
        (endless(time_limit=0.5), 0, "feasible"),
        (capped(-5), 3, "infeasible"),
        (unbounded(), 4, "unbounded"),
        (endless(time_limit=1e-9), 5, "time_limit"),
    ],
)
def test_the_exit_code_tells_the_outcome(solve, write, body, code, status):
    done = solve(write(body), "--json")
    assert (done.code, done.json["status"]) == (code, status)


def test_an_infeasible_problem_shows_its_conflict_and_repair(solve, write):
    shown = solve(write(capped(-5)))
    assert "conflict, constraints: cap" in shown.out
    assert ["cap", "5"] in shown.rows


def test_a_failed_job_a_wrong_key_and_no_service_each_have_their_code(solve, flawed_service):
    url, key = flawed_service.address, flawed_service.key
    failed = solve(BAKERY, "--solver", "CHOCO_CMD", "--json", url=url, ALPHACUT_API_KEY=key)
    assert (failed.code, failed.out) == (1, "")
    assert "CHOCO_CMD" in failed.err
    assert solve(BAKERY, "--api-key", "wrong", url=url).code == 7
    assert solve(BAKERY, "--api-key", key, url=f"{url}/elsewhere").code == 7
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert solve(BAKERY, url=f"http://127.0.0.1:{deaf.getsockname()[1]}").code == 7


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.csv", "name,x,sense,rhs\nz,1,max,\ncap,lots,<=,4\n", "Cell B3: "),
        ("a.lp", "Maximize\n x\nSubject To\n c: x <= <= 1\nEnd\n", "Line 4: "),
        ("a.json", '{"problem": {},\n"method" 1}', "line 2, column 10"),
        ("a.json", '{"problem": {}, "method": "a", "method": "b"}', "'method' appears twice"),
        ("a.json", {"problem": str(BAKERY), "method": "crisp"}, "'problem' must be an object"),
        ("a.json", {"problem_id": str(BAKERY), "method": "crisp"}, "not a problem's id"),
        ("a.json", {"problem_id": "0" * 32, "method": "crisp"}, "no such problem"),
        ("a.json", capped(1) | {"timeout": 3}, "no field 'timeout'"),
        ("a.json", capped("x"), "/problem/constraints/0/rhs: "),
    ],
)
def test_a_faulty_file_is_refused_with_the_place(solve, write, name, content, said):
    done = solve(write(content, name), "--json")
    assert (done.code, done.out) == (2, "")
    assert said in done.err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["-m", "simplex"], "Choose a --method: crisp, reliable, alpha_sweep"),
        (["-m", "alpha_sweep", "-o", "step=7"], "step: Must be from"),
        (["-o", "step"], "Write name=value"),
        (["-o", "@absent.json"], "Cannot read absent.json"),
        (["-u", "costs ±1%, costs of buns ±1%"], "Uncertainty rule 2, variables: "),
        (["--time-limit", "-1"], "--time-limit: "),
        (["--save", "plan.pdf"], ".csv or .xlsx"),
        (["--save", "absent/plan.csv"], "its folder"),
    ],
)
def test_a_faulty_flag_is_refused_and_nothing_is_stored(solve, api, flags, said):
    before = api.read("/v1/problems", limit=1)
    done = solve(BAKERY, *flags)
    assert (done.code, done.out) == (2, "")
    assert said in done.err
    assert api.read("/v1/problems", limit=1) == before


def test_the_result_never_replaces_the_model(solve, write):
    model = write(BAKERY.read_text(), "model.csv")
    assert solve(model, "--save", model.parent / "." / "model.csv").code == 2
    assert model.read_text() == BAKERY.read_text()


def test_flags_win_over_a_body_and_reach_the_job(solve, write, api, tmp_path):
    body = example("alpha_sweep-jimenez") | {"time_limit": 5, "priority": 7}
    rule = {"on": "tolerance", "spread": 0.01}
    flags = ["--time-limit", 9, "--solver", "cbc", "--mip-gap", 0.5, "-o", "step=0.3"]
    flags += ["-u", f"@{write([rule], 'rules.json')}", "-u", "tolerance of c1 2%"]
    assert solve(write(body), *flags, "--save", tmp_path / "plan.csv").code == 0
    [job] = api.read("/v1/jobs", limit=1)["items"]
    assert (job["time_limit"], job["solver"], job["mip_gap"], job["priority"]) == (9, "cbc", 0.5, 7)
    assert job["options"] == {"min_alpha": 0.4, "step": 0.3}
    assert job["uncertainty"] == [rule, {"on": "tolerance", "spread": 0.02, "rows": ["c1"]}]
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").count("\nvalues,x") == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_body_is_known_however_it_was_saved(solve, tmp_path, encoding):
    path = tmp_path / "job.json"
    path.write_text(json.dumps(example("alpha_sweep-jimenez")), encoding)
    assert len(solve(path, "--json").json["plans"]) == 7


def test_the_default_method_suits_the_model(solve, write):
    def chosen(path, *flags):
        return solve(path, *flags, "--json").json["method"]

    two_aims = capped(1)["problem"]
    two_aims["objectives"].append({"name": "w", "sense": "max", "coefficients": {"y": 1}})
    assert chosen(write(two_aims)) == "max_min"
    assert chosen(write(capped(1)["problem"])) == "alpha_sweep"
    assert chosen(BAKERY, "-u", "costs 5%") == "alpha_sweep"
    assert chosen(BAKERY) == "crisp"
