"""A solver that is cancelled, out of time or crashing is stopped, and leaves nothing behind."""

import signal
import time

import pytest

from tests.support.deployment import eventually, is_alive
from tests.support.models import capped, endless

SOLVERS = ["highs", "cbc", "scip"]


def solving(service, job, attempt=1):
    """The solver's processes, once they are at work on the job."""

    def at_work():
        now = service.api.again(job)
        return (
            now["status"] == "running" and now["attempts"] == attempt and now["progress"]["total"]
        )

    eventually(at_work)
    solver = service.command.solver_of(job)
    helpers = eventually(solver.children) if job["solver"] == "cbc" else []
    return [solver, *helpers]


def leftover_files(service):
    return [path for path in (service.folder / "tmp").rglob("*") if path.is_file()]


@pytest.mark.parametrize("solver", SOLVERS)
def test_cancelling_kills_the_solver_and_frees_the_worker(service, solver):
    api = service.api
    job = api.submit(endless(solver=solver))
    processes = solving(service, job)
    assert bool(leftover_files(service)) == (solver == "cbc")
    assert api.expect(200, "POST", job["links"]["cancel"])["status"] == "cancelled"
    assert api.run(capped(1))["outcome"] == "optimal"
    assert not any(map(is_alive, processes))
    assert leftover_files(service) == []
    assert (api.again(job)["status"], api.again(job)["round"]) == ("cancelled", None)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_limit_keeps_the_plan_and_does_not_call_it_optimal(service, solver):
    job = service.api.run(endless(solver=solver, time_limit=2))
    [plan] = service.api.result(job)["plans"]
    assert (job["status"], job["outcome"], plan["status"]) == ("succeeded", "feasible", "feasible")
    assert len(plan["values"]) == 74
    assert service.command.descendants("/cbc") == []
    assert leftover_files(service) == []


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.slow
def test_a_solver_that_ignores_the_time_limit_is_killed(service, solver):
    body = endless(solver=solver, time_limit=3)
    # With no miss allowed, no plan turns up before the freeze that the round could keep.
    for variable in body["problem"]["variables"]:
        if "type" not in variable:
            variable["upper"] = 0
    job = service.api.submit(body)
    processes = solving(service, job)
    processes[-1].suspend()
    assert service.api.settled(job)["outcome"] == "time_limit"
    eventually(lambda: not any(map(is_alive, processes)))
    assert leftover_files(service) == []


@pytest.mark.slow
def test_a_frozen_solver_that_cannot_take_a_large_order_is_replaced(service):
    solver = service.command.solver_of(service.api.run(capped(1)))
    body = capped(1)
    body["problem"]["variables"] += [{"name": f"idle{j}"} for j in range(20_000)]
    solver.suspend()
    job = service.api.run(body)
    assert (job["outcome"], job["attempts"]) == ("optimal", 2)


def test_a_job_that_always_crashes_its_solver_fails_after_three_attempts(service):
    job = service.api.submit(endless())
    behind = service.api.submit(capped(2))
    for attempt in (1, 2, 3):
        solving(service, job, attempt)[0].send_signal(signal.SIGSEGV)
    job = service.api.settled(job)
    assert (job["status"], job["attempts"]) == ("failed", 3)
    assert job["error"]["code"] == "solver_crashed"
    assert "SIGSEGV" in job["error"]["message"]
    assert service.api.settled(behind)["outcome"] == "optimal"


@pytest.mark.parametrize("solver", SOLVERS)
def test_stopping_a_round_keeps_its_plan_and_does_not_call_it_optimal(service, solver):
    api = service.api
    job = api.submit(endless(solver=solver, interactive=True))
    behind = api.submit(capped(1))
    solving(service, job)
    api.expect(409, "POST", behind["links"]["stop"])
    time.sleep(0.5)
    job = api.settled(api.expect(200, "POST", job["links"]["stop"]))
    result = api.result(job)
    assert (job["outcome"], job["stopping"], job["best_so_far"]) == ("feasible", False, None)
    assert result["warnings"][0]["code"] == "stopped"
    assert result["seconds"] < job["time_limit"] / 2
    api.expect(409, "GET", job["links"]["best"])
    assert api.accept(job)["status"] == "succeeded"
