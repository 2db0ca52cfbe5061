"""A finished round with the model that it ran on: its plans in detail, and as files."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from alphacut.core.errors import InvalidInputError
from alphacut.methods import all_methods
from alphacut.model.problem import Problem
from alphacut.rounds.inspection import row_uses, tried
from alphacut_schemas.formats import ProgramFormat, write_program
from alphacut_schemas.formats.results.decision import Decision, as_lines
from alphacut_schemas.formats.workbooks.inputs import with_plan
from alphacut_schemas.options import load_options
from alphacut_schemas.stored.result import StoredResult, Values, result_document, stored_plan
from alphacut_services.jobs.service import Caller, Service
from alphacut_services.store import jobs, rounds
from alphacut_services.store.documents import decision_document, job_document, round_document
from alphacut_services.store.errors import ConflictError, NotFoundError
from alphacut_services.store.records import Job, JsonObject

_REPORT_DRAWS = 20_000
# A request's thread simulates for no longer than this. A job can go on.
_TRIAL_SECONDS = 3.0
_MOST_SUMMARY_LINES = 5000


class FinishedRound:
    """With no `number`, the accepted round, else the latest."""

    def __init__(
        self,
        service: Service,
        caller: Caller,
        job_id: str,
        number: int | None,
        vectors: bool = True,
    ) -> None:
        self._service = service
        with service.database.read() as connection:
            self.job = jobs.get(connection, caller.tenant, job_id)
            self.number = _final_round(self.job) if number is None else number
            self._round = rounds.get(connection, self.job, self.number, vectors)
        self._stored = StoredResult(self._round.summary, self._round.vectors)
        decision = decision_document(self.job)
        self._decision = decision if decision and decision["round"] == self.number else None

    @cached_property
    def problem(self) -> Problem:
        inputs = self._round.changes, self._round.uncertainty
        return self._service.problems.applied(self.job.problem_id, *inputs)[0]

    def result(self, values: Values, encoded: bool = False) -> JsonObject:
        accepted = self._decision["plan"] if self._decision else None
        return {
            "round": self.number,
            "method": self.job.method,
            "message": self._round.prompt["message"],
            "decision": self._decision,
            "suggested_changes": self._round.prompt.get("suggested_changes"),
            **result_document(self._stored, values, encoded, accepted),
        }

    def chosen(self, asked: int | None) -> int | None:
        """The plan asked for, else the accepted one, else the recommended one."""
        if asked is None and self._decision:
            return self._decision["plan"]
        return self.result("none")["recommended"] if asked is None else asked

    def plan(self, position: int, draws: int | None = None) -> JsonObject:
        if (plan := stored_plan(self._stored, position)) is None:
            raise NotFoundError("plan")
        if "values" not in plan:
            return plan | {"rows": {}}
        values = np.array(list(plan["values"].values()))
        uses = row_uses(self.problem, values, plan.get("duals", {}))
        plan["rows"] = {name: vars(use) for name, use in uses.items()}
        if draws:
            trial = tried(self.problem, values, draws, _TRIAL_SECONDS)
            plan["trial"] = trial and asdict(trial)
        return plan

    def program(self, position: int, file_format: ProgramFormat) -> bytes:
        method, plan, problem = all_methods()[self.job.method], self.plan(position), self.problem
        if method.program is None:
            names = ", ".join(name for name, one in all_methods().items() if one.program)
            cause = f"A plan of {method.name} comes from several programs. These have one: {names}."
            raise InvalidInputError.at(("format",), cause)
        options = load_options(method.name, self._round.options, problem)
        program, owners, objective = method.program(problem, options, plan)
        rows = [problem.constraints.names[at] for at in owners.tolist()]
        title = problem.objectives.names[objective]
        return write_program(
            program, file_format, problem.variables.names, rows, problem.name, title
        )

    def decision(self, asked: int | None) -> Decision:
        position, result = self.chosen(asked), self.result("none")
        if position is None:
            raise ConflictError(
                f"Round {self.number} has no plan: its outcome is {result['status']}."
            )
        if position >= len(result["plans"]) or "objectives" not in result["plans"][position]:
            raise InvalidInputError.at(("plan",), "Choose an index that has a plan.")
        with self._service.database.read() as connection:
            history = [round_document(self.job, one) for one in rounds.heads(connection, self.job)]
        plan = self.plan(position, _REPORT_DRAWS)
        return Decision(job_document(self.job), result, position, plan, self.problem, history)

    def workbook(self, decision: Decision) -> bytes:
        """With the round's changed cells too, so that its formulas agree with the plan."""
        values: dict[str, Any] = dict((self._round.changes or {}).get("cells", {}))
        written = self._service.problems.written(self.job.problem_id)
        for name, cell in zip(written.variables.names, written.variables.cells, strict=False):
            values[cell] = decision.plan["values"].get(name, 0.0)
        return with_plan(written, values, as_lines(decision.sections(), _MOST_SUMMARY_LINES))


def _final_round(job: Job) -> int:
    if not job.round:
        cause = f" {job.error['message']}" if job.error else ""
        raise ConflictError(f"There is no result: the job's status is {job.status}.{cause}")
    return job.final_round
