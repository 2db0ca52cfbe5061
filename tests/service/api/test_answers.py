"""Known answers, over HTTP and through a real worker."""

import csv
import json

import pytest

from tests.schemas.formats.tables import as_csv, as_xlsx, cap41_rows, stigler_rows
from tests.support.reference import CASES, ROOT, assert_matches, case, case_names, example, shared


def rows_of(path):
    with path.open(newline="") as table:
        return list(csv.DictReader(table))


@pytest.mark.parametrize("name", case_names())
def test_a_reference_case_matches(api, name):
    known = case(name)
    result = api.result(api.run(known["request"]))
    assert_matches(result, known["expect"], known["tolerance"])


def test_every_sweep_of_a_public_model_matches(api):
    for line in (CASES / "model-sweeps.jsonl").read_text().splitlines():
        known = json.loads(line)
        file = shared(known["file"])
        stored = api.upload(file.name, file.read_bytes(), known["uncertainty"])
        options = {"levels": known["levels"]}
        job = api.run({"problem_id": stored["id"], "method": "alpha_sweep", "options": options})
        found = [
            next(iter(plan["objectives"].values()))["value"]
            if "objectives" in plan
            else plan["status"]
            for plan in api.result(job, values="none")["plans"]
        ]
        assert_matches(found, known["objective"], 1e-6, file.name)


def test_all_rows_of_javadians_tables_match(api):
    rows = rows_of(CASES / "weighted-javadian-tables.csv")
    problem = case("weighted-javadian-equal")["request"]["problem"]
    stored = api.expect(201, "POST", "/v1/problems", json=problem)
    assert len(rows) == 200
    for row in rows:
        weights = {name: float(row[f"w_{name}"]) for name in ("z", "c1", "c2", "c3")}
        options = {"weights": weights, "m_rule": row["m_rule"], "epsilon": float(row["epsilon"])}
        job = api.run({"problem_id": stored["id"], "method": "weighted", "options": options})
        want = {name: float(row[name]) for name in ("big_m", "nu_max", "gap")}
        assert_matches(api.result(job)["details"], want, 1e-5, str(row))


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
def test_the_papers_example_recommends_level_0_6_with_every_solver(api, solver):
    result = api.result(api.run(example("alpha_sweep-jimenez"), solver=solver))
    best = result["plans"][result["recommended"]]
    assert_matches(best, {"alpha": 0.6, "values": {"x1": 29.284461, "x2": 18.243252}})


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("examples/*.json")))
def test_an_example_has_a_recommended_plan(api, name):
    result = api.result(api.run(example(name), interactive=False))
    # `evaluate` judges a plan and optimises nothing, and `reliable` rarely has a proof.
    proven = "feasible" if result["method"] in ("evaluate", "reliable") else "optimal"
    assert result["plans"][result["recommended"]]["status"] == proven


@pytest.mark.parametrize(
    ("rows", "saved_as", "optimum"),
    [(stigler_rows, as_csv, 0.1086622782), (cap41_rows, as_xlsx, 1040444.375)],
)
def test_a_classic_model_as_a_table_gives_its_optimum_and_then_sweeps(api, rows, saved_as, optimum):
    def costs(**job):
        plans = api.result(api.run({"problem_id": stored["id"]}, **job), values="none")["plans"]
        return [next(iter(plan["objectives"].values()))["value"] for plan in plans]

    stored = api.upload("model", saved_as(rows()))
    assert costs(method="crisp") == pytest.approx([optimum], rel=1e-6)
    rules = [{"on": "coefficients", "spread": 0.05}, {"on": "rhs", "spread": 0.05}]
    loose, middle, safe = costs(
        method="alpha_sweep", uncertainty=rules, options={"levels": [0, 0.5, 1]}
    )
    assert loose < middle < safe
    assert middle == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("name", ["netlib/afiro", "netlib/forplan", "netlib/e226", "miplib/p0033"])
def test_an_uploaded_public_model_gives_its_published_optimum(api, name):
    folder, stem = name.split("/")
    [row] = [row for row in rows_of(shared(f"data/{folder}/optima.csv")) if row["name"] == stem]
    stored = api.upload(stem, shared(f"data/{name}.mps.gz").read_bytes())
    [plan] = api.result(api.run({"problem_id": stored["id"], "method": "crisp"}))["plans"]
    [found] = plan["objectives"].values()
    published = float(row["published_optimum_without_constant"]) + float(row["objective_constant"])
    assert found["value"] == pytest.approx(published, rel=1e-8)


def test_an_infeasible_model_is_a_job_that_succeeded_and_names_the_conflict(api):
    file = shared("data/infeasible/galenet.mps.gz")
    job = api.run({"problem_id": api.upload(file.name, file.read_bytes())["id"], "method": "crisp"})
    result = api.result(job)
    assert (job["status"], job["outcome"], result["recommended"]) == (
        "succeeded",
        "infeasible",
        None,
    )
    assert result["details"]["conflict"]["constraints"]
    assert result["details"]["repair"]


def test_every_public_test_file_gives_what_is_expected_of_it(api):
    for row in rows_of(shared("data/formats/expected.csv")):
        content = shared(f"data/formats/{row['file']}").read_bytes()
        upload = api.post("/v1/problems", files={"file": (row["file"], content)})
        allowed = row["expected"].split(" or ")
        if upload.status_code != 201:
            assert (upload.status_code, "refuse" in allowed) == (422, True), (row, upload.text)
            continue
        job = api.run({"problem_id": upload.json()["id"], "method": "crisp"})
        assert job["outcome"] in allowed, row
        if row["objective"]:
            [found] = api.result(job)["plans"][0]["objectives"].values()
            assert_matches(found["value"], float(row["objective"]), 1e-8, row["file"])
