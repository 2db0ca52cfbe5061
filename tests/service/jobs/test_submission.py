"""Storing problems and jobs, and refusing bad ones."""

import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.models import capped, endless
from tests.support.reference import assert_matches, example

MPS = b"""NAME tiny
ROWS
 N cost
 G need
COLUMNS
 x cost 2 need 1
RHS
 rhs need 10
ENDATA
"""


def newest(api):
    pages = [api.read(f"/v1/{kind}", limit=1) for kind in ("jobs", "problems")]
    return [item["id"] for page in pages for item in page["items"]]


def edited(path, value):
    body = inner = capped(4)
    *parents, last = path
    for part in parents:
        inner = inner[part]
    inner[last] = value
    return body


@pytest.mark.parametrize(
    ("path", "value", "pointer", "advice"),
    [
        (["method"], "sweep", "/method", "alpha_sweep"),
        (["metod"], "crisp", "/metod", "Did you mean 'method'"),
        (["options"], {"objective": "w"}, "/options/objective", "'z'"),
        (["options"], [], "/options", "object"),
        (["solver"], "gurobi", "/solver", "highs"),
        (["priority"], 10, "/priority", "9"),
        (["time_limit"], "60", "/time_limit", "number"),
        (["time_limit"], 1e9, "/time_limit", "86400"),
        (["interactive"], 1, "/interactive", "true or false"),
        (["problem_id"], "0" * 32, "/problem_id", "not both"),
        (["metadata"], {"note": "x" * 70_000}, "/metadata", "bytes"),
        (["webhook_url"], "ftp://erp.example", "/webhook_url", "https"),
        (["uncertainty"], [{"on": "rhs", "spread": 1, "rows": "q*"}], "/uncertainty/0/rows", "q*"),
        (
            ["problem", "constraints", 0, "rhs"],
            [3, 2, 1],
            "/problem/constraints/0/rhs",
            "low to high",
        ),
        (
            ["problem", "constraints", 0, "coefficients", "a/b"],
            1,
            "/problem/constraints/0/coefficients/a~1b",
            "a/b",
        ),
    ],
)
def test_a_bad_job_is_refused_at_its_field_and_nothing_is_stored(api, path, value, pointer, advice):
    before = newest(api)
    response = api.post("/v1/jobs", json=edited(path, value))
    assert (response.status_code, response.headers["Content-Type"]) == (
        422,
        "application/problem+json",
    )
    [fault] = response.json()["errors"]
    assert fault["pointer"].startswith(pointer)
    assert advice in fault["detail"]
    assert newest(api) == before


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("", 400),
        ('{"method": ', 400),
        ("[]", 422),
        ("null", 422),
        ('{"method": "crisp", "method": "crisp"}', 422),
        ('{"mip_gap": NaN}', 422),
        ("[" * 5000, 413),
    ],
)
def test_bad_json_text_gets_its_own_status(api, text, status):
    assert api.expect(status, "POST", "/v1/jobs", content=text)["status"] == status


def test_a_misspelt_query_parameter_is_not_ignored(api):
    error = api.expect(422, "POST", "/v1/jobs?dryrun=true", json=capped(1))
    assert error["errors"][0]["pointer"] == "/dryrun"


def test_a_dry_run_checks_and_stores_nothing(api):
    before = newest(api)
    assert api.expect(200, "POST", "/v1/jobs?dry_run=true", json=capped(1))["valid"]
    api.expect(422, "POST", "/v1/jobs?dry_run=true", json=capped(1) | {"options": {"a": 1}})
    assert newest(api) == before


def test_a_gzipped_upload_sweeps_under_its_rules_and_a_jobs_rules_replace_them(api):
    stored = api.upload("tiny.mps.gz", gzip.compress(MPS), [{"on": "rhs", "spread": 0.2}])
    assert_matches(stored, {"name": "tiny", "size": {"variables": 1, "fuzzy_numbers": 1}})
    assert "alpha_sweep" in stored["methods"]
    assert "regions" not in stored["methods"]
    body = {"problem_id": stored["id"], "method": "alpha_sweep", "options": {"levels": [0, 1]}}

    def costs(**more):
        return [
            plan["objectives"]["cost"]["value"]
            for plan in api.result(api.run(body, **more))["plans"]
        ]

    assert costs() == pytest.approx([18, 22])
    assert costs(uncertainty=[{"on": "rhs", "spread": 0.4}]) == pytest.approx([16, 24])
    assert costs(uncertainty=[]) == pytest.approx([20, 20])


def test_a_fault_in_a_file_names_its_line(api):
    file = ("bad.mps", MPS.replace(b"need 1\n", b"nede 1\n"))
    assert api.expect(422, "POST", "/v1/problems", files={"file": file})["errors"][0]["line"] == 6


@pytest.mark.parametrize(
    ("files", "form", "pointer"),
    [
        ({"model": MPS}, {}, "/model"),
        ({"uncertainty": b"[]"}, {}, "/file"),
        ({"file": MPS}, {"uncertainty": "[{"}, "/uncertainty"),
        ({"file": MPS}, {"uncertainty": '[{"on": "all", "spread": 1}]'}, "/uncertainty/0/on"),
    ],
)
def test_a_bad_upload_names_its_part(api, files, form, pointer):
    error = api.expect(422, "POST", "/v1/problems", files=files, data=form)
    assert error["errors"][0]["pointer"] == pointer


def test_a_damaged_form_and_a_mangled_file_are_refused_not_misread(api):
    kind = {"Content-Type": "multipart/form-data; boundary=b"}
    part = b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + MPS.replace(
        b" x ", b" \xe9 "
    )
    api.expect(400, "POST", "/v1/problems", content=part, headers=kind)
    error = api.expect(422, "POST", "/v1/problems", content=part + b"\r\n--b--\r\n", headers=kind)
    assert "file=@" in error["detail"]


def test_a_gzipped_json_body_is_read(api):
    packed = gzip.compress(json.dumps(capped(2)).encode())
    job = api.expect(
        202, "POST", "/v1/jobs?wait=60", content=packed, headers={"Content-Encoding": "gzip"}
    )
    assert job["outcome"] == "optimal"


def test_any_text_comes_back_as_sent(api):
    name = "=É \x00 '\"; DROP TABLE jobs; --\r\n<b>𝛼"
    problem = {
        "name": name,
        "variables": [{"name": name, "upper": 2}],
        "objectives": [{"name": name, "sense": "max", "coefficients": {name: 1}}],
    }
    job = api.run({"problem": problem, "method": "crisp", "metadata": {name: name}})
    assert job["metadata"] == {name: name}
    assert api.result(job)["plans"][0]["values"] == {name: 2}
    assert_matches(api.read(job["links"]["problem"]), {"name": name, "problem": problem})


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_exported_problem_gives_the_same_result_and_that_result_exports(api, kind):
    body = example("alpha_sweep-jimenez")
    job = api.run(body)
    table = api.get(job["links"]["problem"], params={"format": kind})
    stored = api.upload(f"model.{kind}", table.content)
    again = api.run(
        {"problem_id": stored["id"], "method": body["method"], "options": body["options"]}
    )
    assert api.result(again)["plans"] == api.result(job)["plans"]
    export = api.get(job["links"]["result"], params={"format": kind})
    assert export.headers["Content-Disposition"].endswith(f'round-1.{kind}"')
    assert (b"29.28" in export.content) if kind == "csv" else export.content.startswith(b"PK")


def test_a_repeated_key_returns_the_first_job_even_at_once(api):
    key = {"Idempotency-Key": "order 17"}

    def post(_):
        return api.expect(202, "POST", "/v1/jobs", json=capped(17), headers=key)["id"]

    with ThreadPoolExecutor(8) as pool:
        [job_id] = set(pool.map(post, range(8)))
    reordered = dict(reversed(capped(17).items()))
    assert api.expect(202, "POST", "/v1/jobs", json=reordered, headers=key)["id"] == job_id
    error = api.expect(422, "POST", "/v1/jobs", json=capped(18), headers=key)
    assert "Idempotency-Key" in error["detail"]


def test_a_repeated_key_returns_the_first_upload(api):
    request = {"files": {"file": ("a.mps", MPS)}, "headers": {"Idempotency-Key": "file 1"}}
    first = api.expect(201, "POST", "/v1/problems", **request)
    assert api.expect(201, "POST", "/v1/problems", **request) == first


def test_pages_go_newest_first_and_are_not_shifted_by_new_jobs(api):
    stored = api.expect(201, "POST", "/v1/problems", json=capped(1)["problem"])
    body = {"problem_id": stored["id"], "method": "crisp"}
    made = [api.run(body)["id"] for _ in range(5)]
    seen, cursor = [], {}
    while cursor is not None:
        page = api.read("/v1/jobs", problem_id=stored["id"], method="crisp", limit=2, **cursor)
        seen += [job["id"] for job in page["items"]]
        cursor = page["next"] and {"cursor": page["next"]}
        api.run(body)
    assert seen == made[::-1]
    assert api.read("/v1/jobs", problem_id=stored["id"], status="failed")["items"] == []


def test_only_an_ended_job_and_an_unused_problem_can_be_deleted(api):
    job = api.run(capped(1), interactive=True)
    links = job["links"]
    api.expect(409, "DELETE", links["self"])
    api.accept(job)
    api.expect(409, "POST", links["cancel"])
    api.expect(409, "DELETE", links["problem"])
    api.expect(204, "DELETE", links["self"])
    api.expect(204, "DELETE", links["problem"])
    for gone in ("self", "result", "rounds", "problem"):
        api.expect(404, "GET", links[gone])
    api.expect(404, "POST", "/v1/jobs", json={"problem_id": job["problem_id"], "method": "crisp"})


def test_higher_priorities_go_first_and_equal_ones_in_turn(api):
    blocker = api.submit(endless(priority=9))
    queued = [api.submit(capped(1), priority=priority) for priority in (0, 5, 8, 5, 1)]
    api.expect(409, "GET", queued[0]["links"]["result"])
    api.expect(200, "POST", blocker["links"]["cancel"])
    starts = [api.settled(job)["started_at"] for job in queued]
    assert sorted(range(5), key=starts.__getitem__) == [2, 1, 3, 4, 0]
