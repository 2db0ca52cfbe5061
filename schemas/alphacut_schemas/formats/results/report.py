"""The decision report: one HTML file that prints well and needs no network."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, Template

from alphacut.core.wording import figure
from alphacut_schemas.formats.results.decision import Decision, Section

_MOST_LINES = 500
_WIDTH, _HEIGHT = 540, 170


@cache
def _template() -> Template:
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["figure"] = figure
    return environment.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))


def report_html(decision: Decision) -> bytes:
    sections = [_without_zeros(section) for section in decision.sections()]
    page = _template().render(
        title=decision.title, sections=sections, chart=_chart(decision), most=_MOST_LINES
    )
    return page.encode()


def _without_zeros(section: Section) -> Section:
    used = [line for line in section.lines if line[-1] != 0]
    if section.title != "The plan" or len(used) in (0, len(section.lines)):
        return section
    return Section(section.title, [*used, ("All others", 0.0)], section.headings)


def _chart(decision: Decision) -> dict[str, Any] | None:
    """The first objective against the hold rate, for the plans that have one."""
    details = decision.result["details"]
    name = details.get("objective", decision.problem.objectives.names[0])
    points = [
        (
            plan["hold_rate"],
            plan["objectives"][name]["value"],
            "this plan" * (at == decision.position),
        )
        for at, plan in enumerate(decision.result["plans"])
        if plan.get("hold_rate") is not None
    ]
    if (crisp := details.get("crisp")) and crisp["hold_rate"] is not None:
        points.append((crisp["hold_rate"], crisp["value"], "ordinary plan"))
    values = [value for _, value, _ in points]
    if len(points) < 3 or (low := min(values)) == (high := max(values)):
        return None
    placed = [
        {
            "x": round(_WIDTH * rate),
            "y": round(_HEIGHT * (high - value) / (high - low)),
            "label": label,
        }
        for rate, value, label in sorted(points)
    ]
    return {
        "name": name,
        "low": low,
        "high": high,
        "points": placed,
        "width": _WIDTH,
        "height": _HEIGHT,
    }
