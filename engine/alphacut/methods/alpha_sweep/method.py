"""The best plan at each level of safety, and the level that balances safety against a goal.

Follows Jiménez, Arenas, Bilbao and Rodríguez, "Linear programming with fuzzy parameters: an
interactive method resolution". Returns one plan per level, ascending. Accepts any problem.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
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
from alphacut.methods.alpha_sweep.ties import TieBreaker
from alphacut.model.names import check_names
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import DEFAULT_READING, LevelRows, Reading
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
from alphacut.rounds.method import Method, SolvedProgram
from alphacut.rounds.result import MAX_PLAN_VALUES, Plan, Result, overall_status, plan_at
from alphacut.solving.diagnosis import ENTRIES, INCOMPLETE, diagnose, diagnose_unbounded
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
        costs = FuzzyObjective(problem, objective)
        self._t_norm = T_NORMS[options.t_norm]
        # Levels often share a plan.
        value_of = cache(lambda solution: costs.value_of(solution.values))
        given = options.goals.get(problem.objectives.names[objective])
        self.goal = given or costs.default_goal(list(map(value_of, solutions)))
        curve = costs.curve(self.goal)
        self.goal_met = cache(lambda solution: yager_index(value_of(solution), curve))

    def scores(self, level: float, solution: Solution) -> dict[str, float]:
        met = self.goal_met(solution)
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
    steps = len(levels) + options.refine
    solver = LevelSolver(problem, objective, options.reading, context)
    earlier = _recall(solver, name, options, context.earlier)
    done = count(1)

    def advance() -> None:
        context.progress(min(next(done), len(levels) - 1), steps)
        if solver.has_plan:
            context.best_so_far(partial(_unfinished, problem, objective, options, solver.frozen()))

    context.progress(0, steps)
    found = dict(zip(levels, solver.sweep(levels, advance), strict=True))
    tied = solver.may_tie and _break_ties(problem, objective, options, found, solver, context)
    spanned = _with_plans(found)
    if options.refine:
        statuses = {level: solution.status for level, solution in found.items()}
        highest = highest_feasible_level(statuses, lambda level: solver.at(level).status)
        if highest is not None and highest not in found:
            found[highest] = solver.at(highest)

    judge = None
    if spanned := spanned or _with_plans(found):
        judge = _Judge(problem, objective, options, spanned)
        if options.refine:
            _add_best_balanced(found, judge, solver)
    cut_short = options.refine and bool(context.failure or not context.deadline.remaining)
    context.progress(steps, steps)
    status = _overall_status(found, cut_short, context)
    if judge:
        result = _recommending(problem, objective, options, found, judge, status)
        return replace(result, details={**result.details, "may_tie": True}) if tied else result
    plans, details = _plans(problem, found, options, None), _details(name, options)
    if status is Status.INFEASIBLE:
        details |= _diagnosis(problem, objective, solver, levels[0], earlier, context)
    elif status is Status.UNBOUNDED:
        details |= diagnose_unbounded(problem, solver.rows.program(objective, levels[0]), context)
    return Result(status, message.without_plans(name, plans, details), plans, details=details)


def _recall(
    solver: LevelSolver, name: str, options: Options, earlier: Result | None
) -> Result | None:
    """Reuse what still holds of the earlier round, and return it if its rows were the same."""
    if earlier is None or earlier.details.get("reading", DEFAULT_READING) != options.reading:
        return None
    if earlier.details.get("objective") == name:
        solver.recall(earlier.plans)
        solver.may_tie |= earlier.details.get("may_tie", False)
    return earlier


def _details(name: str, options: Options) -> dict[str, Any]:
    is_default = options.reading == DEFAULT_READING
    return {"objective": name} | ({} if is_default else {"reading": options.reading})


def _unfinished(
    problem: Problem, objective: int, options: Options, known: Callable[[float], Solution]
) -> Result:
    found = {level: known(level) for level in options.all_levels()}
    judge = _Judge(problem, objective, options, _with_plans(found))
    return _recommending(problem, objective, options, found, judge, Status.FEASIBLE)


def _recommending(
    problem: Problem,
    objective: int,
    options: Options,
    found: Mapping[float, Solution],
    judge: _Judge,
    status: Status,
) -> Result:
    name, plans = problem.objectives.names[objective], _plans(problem, found, options, judge)
    details = _details(name, options) | {"goals": {name: asdict(judge.goal)}}
    degrees = {plan.fields["alpha"]: plan.fields.get("decision_degree", -1.0) for plan in plans}
    best = list(degrees).index(best_level(degrees))
    default_goal = None if name in options.goals else details["goals"][name]
    prompt = message.with_plans(name, plans, plans[best], default_goal)
    suggested = {"goals": {name: default_goal}} if default_goal else None
    return Result(status, prompt, plans, best, details, suggested)


def _break_ties(
    problem: Problem,
    objective: int,
    options: Options,
    found: dict[float, Solution],
    solver: LevelSolver,
    context: Context,
) -> bool:
    """Whether ties matter. Each takes solves, so an integer sweep breaks only the best level's."""
    ties = TieBreaker(problem, objective, context)
    if not (ties.matters and (spanned := _with_plans(found))):
        return False
    judge, levels = _Judge(problem, objective, options, spanned), list(found)
    if problem.variables.integer.any():
        levels = [best_level({level: judge.degree(level, one) for level, one in found.items()})]
    has_goal = problem.objectives.names[objective] in options.goals
    for level in levels:
        program = solver.rows.program(objective, level)
        found[level] = ties.best(program, found[level], judge.goal_met if has_goal else None)
    return True


def _with_plans(found: Mapping[float, Solution]) -> list[Solution]:
    return [solution for solution in found.values() if solution.status.has_plan]


def _add_best_balanced(found: dict[float, Solution], judge: _Judge, solver: LevelSolver) -> None:
    degrees = {level: judge.degree(level, solution) for level, solution in found.items()}
    best = best_balanced_level(degrees, lambda level: judge.degree(level, solver.at(level)))
    if best not in found:
        found[best] = solver.at(best)


def _plans(
    problem: Problem, found: Mapping[float, Solution], options: Options, judge: _Judge | None
) -> list[Plan]:
    plans, asked = [], set(options.all_levels())
    for level in sorted(found):
        solution = found[level]
        fields: dict[str, Any] = {"alpha": level, "label": label_of(level, options.scale)}
        if level not in asked:
            fields["refined"] = True
        if judge and solution.status.has_plan:
            fields |= judge.scores(level, solution)
            plans.append(plan_at(problem, solution.status, solution.values, **fields))
        else:
            plans.append(Plan(solution.status, fields=fields))
    return plans


def _overall_status(found: Mapping[float, Solution], cut_short: bool, context: Context) -> Status:
    statuses = {solution.status for solution in found.values()}
    if cut_short or not all(status.is_settled for status in statuses):
        context.warn_unfinished("every level was solved to the end")
    status = overall_status(statuses)
    return Status.FEASIBLE if cut_short and status.has_plan else status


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
        return {key: earlier.details[key] for key in ENTRIES if key in earlier.details}
    return diagnose(problem, solver.rows.program(objective, level), solver.rows.owners, context)


def program(problem: Problem, options: Options, plan: Mapping[str, Any]) -> SolvedProgram:
    rows, objective = (
        LevelRows(problem, reading=options.reading),
        chosen_objective(problem, options.objective),
    )
    return rows.program(objective, plan["alpha"]), rows.owners, objective


METHOD = Method(
    "alpha_sweep",
    "What does each level of safety cost, and which level balances the two?",
    20,
    check,
    run,
    program=program,
)
