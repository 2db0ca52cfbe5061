"""What a problem takes to be uncertain, in a planner's words."""

from alphacut.core.wording import figure, listed, quoted
from alphacut.model.fuzzy import NO_RULE
from alphacut.model.problem import Problem, Rule, Sense

_SUBJECTS = {
    "objective": "The costs or profits",
    "coefficients": "The amounts used per unit",
    "rhs": "The limits",
    "tolerance": "The limits",
    "parameters": "The parameters",
}


def assumptions(problem: Problem) -> list[str]:
    """`problem` has its rules applied."""
    rows = problem.constraints
    numbers = (problem.objectives.coefficients.entries, rows.coefficients.entries, rows.rhs)
    sentences = [_of_rule(rule) for rule in problem.applied_rules]
    own = (problem.parameters.values,) if len(problem.parameters) else numbers
    if written := sum(int((one.is_fuzzy & (one.rule_of == NO_RULE)).sum()) for one in own):
        verb = "number has" if written == 1 else "numbers have"
        sentences.append(f"{written:,} {verb} a range that is written in the model.")
    has_rule = any(rule.on == "tolerance" for rule in problem.applied_rules)
    if (soft := int((rows.tolerances > 0).sum())) and not has_rule:
        sentences.append(f"{soft:,} of the limits may stretch, as the model says.")
    if any(one.is_fuzzy.any() for one in numbers) or problem.objectives.uncertain_constants:
        sentences.append(
            "Each uncertain number stays within its range, and is likeliest near its written "
            "value. They vary independently, unless stated. All other numbers are exact."
        )
    return sentences or ["Every number is exact."]


def _of_rule(rule: Rule) -> str:
    rows = f" of {quoted(rule.rows)}" if rule.rows else ""
    if rule.on == "balance":
        if rule.absorbed_by:
            return (
                f"Any difference in the balances{rows} is taken up by {quoted(rule.absorbed_by)}."
            )
        way = "at least" if rule.read_as is Sense.AT_LEAST else "at most"
        return f"The balances{rows} are read as '{way}'."
    subject = f"The cells {listed(rule.cells)}" if rule.cells else _SUBJECTS[rule.on] + rows
    subject += f" for {quoted(rule.variables)}" if rule.variables else ""
    subject += f" {quoted(rule.names)}" if rule.names and not rule.cells else ""
    below, above = (
        figure(one) if rule.absolute else f"{figure(100 * one)}%"
        for one in (rule.below, rule.above)
    )
    if rule.on == "tolerance":
        return f"{subject} may stretch by {above}."
    spread = f"{below} lower or {above} higher" if below != above else f"{above} lower or higher"
    together = f" They move together, with a correlation of {rule.correlation:g}."
    return f"{subject} may be up to {spread}.{together * bool(rule.correlation)}"
