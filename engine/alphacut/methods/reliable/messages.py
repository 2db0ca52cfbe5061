"""What the search for a safe plan found, in a planner's words."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from alphacut.core.status import Notice
from alphacut.core.wording import figure, listed, percent, quoted
from alphacut.methods.reliable.one_rate import Outcome
from alphacut.model.balance import likely_balance, unbalanced_rows
from alphacut.model.problem import Problem
from alphacut.rounds.result import Plan

_LONGEST_PROPOSAL = 12


def needs_balance(problem: Problem) -> str:
    names = quoted([problem.constraints.names[row] for row in unbalanced_rows(problem).tolist()])
    advice = "Add a 'balance' rule whose 'absorbed_by' names the variables that take it up."
    if (likely := likely_balance(problem)) and likely.rows and likely.absorbed_by:
        advice = f"It is probably taken up by {quoted(likely.absorbed_by)}: add a 'balance' rule."
        if len(likely.rows) + len(likely.absorbed_by) <= _LONGEST_PROPOSAL:
            fields = {"rows": likely.rows, "absorbed_by": likely.absorbed_by}
            rule = {key: one[0] if len(one) == 1 else one for key, one in fields.items()}
            text = json.dumps({"on": "balance", **rule}, ensure_ascii=False)
            advice = f"This rule probably says what takes it up: {text}."
    return (
        f"No plan meets an uncertain '=' row in every case, so there would be a difference in "
        f"{names}. {advice} If only one side matters, give the rule 'read_as' instead."
    )


def _asked(rate: float) -> str:
    return f"{100 * rate:.4g}%"


def _holds(outcome: Outcome, each: bool) -> str:
    together = percent(outcome.hold_rate)
    if each:
        lowest = percent(outcome.lowest_row_rate)
        return f"each row holds in at least {lowest} of random cases, and all in {together}"
    return f"all rows hold in {together} of random cases"


def _in_the_way(outcome: Outcome) -> str:
    rows = [f"'{name}' ({percent(rate)})" for name, rate in outcome.weakest.items()]
    return f"What fails most often is {listed(rows)}." if rows else ""


def summary(name: str, plan: Plan, outcome: Outcome, details: Mapping[str, Any]) -> str:
    each, crisp = details["scope"] == "each", details["crisp"]
    price, share = plan.fields["price"], plan.fields["price_share"]
    value = figure(plan.objectives[name].value)
    if outcome.falls_short:
        cause = "in the time given" if outcome.is_cut_short else "within the model's limits"
        sentences = [
            f"This falls short: no plan was found {cause} that reaches {_asked(outcome.rate)}.",
            f"Under the safest one, {_holds(outcome, each)}, and '{name}' is {value}.",
            _in_the_way(outcome),
        ]
    else:
        sentences = [f"Under this plan, {_holds(outcome, each)}, and '{name}' is {value}."]
    if outcome.at_rate is not None:
        rate = _asked(details["objective_rate"])
        sentences.append(f"In {rate} of cases it is {figure(outcome.at_rate)} or better.")
    if figure(crisp["value"]) == value:
        sentences.append("That is the ordinary optimum, so it costs nothing extra.")
    else:
        relative = f", or {100 * share:.3g}%," if share else ""
        sentences.append(
            f"That gives up {figure(price)}{relative} against the ordinary plan's "
            f"{figure(crisp['value'])}, which holds in {percent(crisp['hold_rate'])}."
        )
    if number := next((one for one in details["drivers"] if one["kind"] != "rule"), None):
        saving = figure(float(f"{number['saving']:.3g}"))
        sentences.append(f"Knowing '{number['name']}' exactly would save about {saving}.")
    advice = "Ease those limits, or lower" if outcome.falls_short else "Accept a plan, or change"
    sentences.append(f"The rates rest on the spreads that you gave. {advice} the 'rate'.")
    return " ".join(filter(None, sentences))


def shortfalls(outcomes: Sequence[Outcome], each: bool) -> list[Notice]:
    short = [outcome for outcome in outcomes if outcome.falls_short]
    if not short:
        return []
    rates = listed([_asked(outcome.rate) for outcome in short])
    message = (
        f"The plan for {rates} falls short: under the safest that was found, "
        f"{_holds(short[0], each)}. {_in_the_way(short[0])}"
    )
    return [Notice("rate_not_reached", message.strip())]
