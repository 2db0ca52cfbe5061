"""The best plan at each level of safety, and the level that balances safety against a goal.

Follows Jiménez, Arenas, Bilbao and Rodríguez, "Linear programming with fuzzy parameters: an
interactive method resolution". Returns one plan per level, ascending. Accepts any problem.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache
from itertools import count
from typing import Any

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut.methods.alpha_sweep import messages as message
from alphacut.methods.alpha_sweep.balance import T_NORMS, FuzzyObjective, GoalCurve, yager_index
from alphacut.methods.alpha_sweep.level_solver import LevelSolver
from alphacut.methods.alpha_sweep.refine import (
    best_balanced_level,
    best_level,
    highest_feasible_level,
)
from alphacut.model.names import check_names
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import DEFAULT_READING, Reading
from alphacut.readings.levels import (
    DEFAULT_STEP,
    PAPER_SCALE,
    label_of,
    level_of,
    listed_levels,
    stepped_levels,
)
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal, check_goals, chosen_objective
from alphacut.rounds.method import Method
from alphacut.rounds.result import MAX_PLAN_VALUES, Plan, Result, plan_at
from alphacut.solving.diagnosis import INCOMPLETE, diagnose
from alphacut.solving.program import Solution


@dataclass(frozen=True)
class Options:
    objective: str | None = None
    levels: Sequence[float | str] | None = None
    min_alpha: float | str = 0.0
    step: float = DEFAULT_STEP
    scale: Mapping[str, float] = field(default_factory=lambda: PAPER_SCALE)
    goals: Mapping[str, Goal | GoalCurve] = field(default_factory=dict)
    t_norm: str = "product"
    refine: bool = False
    reading: Reading = DEFAULT_READING

    def all_levels(self) -> list[float]:
        if self.levels is not None:
            return listed_levels(self.levels, self.scale)
        lowest = level_of(self.min_alpha, self.scale, ("options", "min_alpha"))
        return stepped_levels(lowest, self.step)


def check(problem: Problem, options: Options) -> None:
    chosen_objective(problem, options.objective)
    check_names(options.goals, "objective", problem.objectives.names, ("options", "goals"))
    check_goals(
        problem, {name: one for name, one in options.goals.items() if isinstance(one, Goal)}
    )
    most = MAX_PLAN_VALUES // len(problem.variables)
    if len(options.all_levels()) > most:
        raise InvalidInputError.at(
            ("options", "step" if options.levels is None else "levels"),
            f"With {len(problem.variables):,} variables, ask for at most {most:,} levels.",
        )


class _Judge:
    """Scores plans against the goal: the one given, or else one that spans `solutions`."""

    def __init__(
        self, problem: Problem, objective: int, options: Options, solutions: Sequence[Solution]
    ) -> None:
        self._objective = FuzzyObjective(problem, objective)
        self._t_norm = T_NORMS[options.t_norm]
        self._value_of = cache(lambda solution: self._objective.value_of(solution.values))
        given = options.goals.get(problem.objectives.names[objective])
        self.goal = given or self._objective.default_goal(list(map(self._value_of, solutions)))
        self._curve = self._objective.curve(self.goal)

    def scores(self, level: float, solution: Solution) -> dict[str, float]:
        met = yager_index(self._value_of(solution), self._curve)
        return {"goal_satisfaction": met, "decision_degree": self._t_norm(level, met)}

    def degree(self, level: float, solution: Solution) -> float:
        """Below any plan's where there is no plan."""
        return self.scores(level, solution)["decision_degree"] if solution.status.has_plan else -1.0


def run(problem: Problem, options: Options, context: Context) -> Result:
    objective = chosen_objective(problem, options.objective)
    name = problem.objectives.names[objective]
    if options.goals.keys() - {name}:
        context.warn("goals_ignored", f"Only the goal for '{name}' counts: it alone is optimised.")
    levels = options.all_levels()
    advance = _progress(context, len(levels) + options.refine)
    solver = LevelSolver(problem, objective, options.reading, context)
    earlier = context.earlier
    if earlier and earlier.details.get("reading", DEFAULT_READING) != options.reading:
        earlier = None
    if earlier and earlier.details.get("objective") == name:
        solver.recall(earlier.plans)
    found = dict(zip(levels, solver.sweep(levels, advance), strict=True))
    spanned = _with_plans(found)
    if options.refine:
        statuses = {level: solution.status for level, solution in found.items()}
        highest = highest_feasible_level(statuses, lambda level: solver.at(level).status)
        if highest is not None:
            found[highest] = solver.at(highest)

    judge = None
    if spanned := spanned or _with_plans(found):
        judge = _Judge(problem, objective, options, spanned)
        if options.refine:
            _add_best_balanced(found, judge, solver)
    cut_short = options.refine and bool(solver.failures or not context.deadline.remaining)
    if options.refine:
        advance()
    plans = [
        _plan(problem, level, found[level], options, judge, refined=level not in levels)
        for level in sorted(found)
    ]
    status = _overall_status(plans, cut_short, context)
    details: dict[str, Any] = {"objective": name}
    if options.reading != DEFAULT_READING:
        details["reading"] = options.reading
    if judge is None:
        if status is Status.INFEASIBLE:
            details |= _diagnosis(problem, objective, solver, levels[0], earlier, context)
        return Result(status, message.without_plans(name, plans, details), plans, details=details)

    details["goals"] = {name: asdict(judge.goal)}
    degrees = {plan.fields["alpha"]: plan.fields.get("decision_degree", -1.0) for plan in plans}
    best = list(degrees).index(best_level(degrees))
    default_goal = None if name in options.goals else details["goals"][name]
    prompt = message.with_plans(name, plans, plans[best], default_goal)
    suggested = {"goals": {name: default_goal}} if default_goal else None
    return Result(status, prompt, plans, best, details, suggested)


def _progress(context: Context, total: int) -> Callable[[], None]:
    context.progress(0, total)
    done = count(1)
    return lambda: context.progress(next(done), total)


def _with_plans(found: Mapping[float, Solution]) -> list[Solution]:
    return [solution for solution in found.values() if solution.status.has_plan]


def _add_best_balanced(found: dict[float, Solution], judge: _Judge, solver: LevelSolver) -> None:
    degrees = {level: judge.degree(level, solution) for level, solution in found.items()}
    best = best_balanced_level(degrees, lambda level: judge.degree(level, solver.at(level)))
    found[best] = solver.at(best)


def _plan(
    problem: Problem,
    level: float,
    solution: Solution,
    options: Options,
    judge: _Judge | None,
    refined: bool,
) -> Plan:
    fields: dict[str, Any] = {"alpha": level, "label": label_of(level, options.scale)}
    if refined:
        fields["refined"] = True
    if judge is None or not solution.status.has_plan:
        return Plan(solution.status, fields=fields)
    scores = judge.scores(level, solution)
    return plan_at(problem, solution.status, solution.values, **fields, **scores)


def _overall_status(plans: Sequence[Plan], cut_short: bool, context: Context) -> Status:
    statuses = {plan.status for plan in plans}
    if unfinished := cut_short or not statuses.isdisjoint({Status.FEASIBLE, Status.TIME_LIMIT}):
        if context.deadline.remaining:
            context.warn(
                "not_proven",
                "The solver could not settle every level. Bring the model's numbers closer in "
                "size, or try another solver.",
            )
        else:
            context.warn("time_limit", "Time ran out before every level was solved to the end.")
    if any(status.has_plan for status in statuses):
        return Status.FEASIBLE if unfinished else Status.OPTIMAL
    if Status.TIME_LIMIT in statuses:
        return Status.TIME_LIMIT
    return Status.UNBOUNDED if Status.UNBOUNDED in statuses else Status.INFEASIBLE


def _diagnosis(
    problem: Problem,
    objective: int,
    solver: LevelSolver,
    level: float,
    earlier: Result | None,
    context: Context,
) -> dict[str, Any]:
    """Of the lowest level. An earlier round's is kept, if it is of that level and complete."""
    if (
        earlier
        and "conflict" in earlier.details
        and earlier.plans[0].fields["alpha"] == level
        and all(warning.code != INCOMPLETE for warning in earlier.warnings)
    ):
        return {key: earlier.details[key] for key in ("conflict", "repair")}
    return diagnose(problem, solver.rows.program(objective, level), solver.rows.owners, context)


METHOD = Method(
    "alpha_sweep",
    "What does each level of safety cost, and which level balances the two?",
    20,
    check,
    run,
)
