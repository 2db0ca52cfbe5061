"""Jobs and scenarios, one line each."""

from collections.abc import Sequence

from alphacut_client import Batch, Job, Scenario
from alphacut_services.commands.terminal.cells import column
from alphacut_services.commands.terminal.screen import Column, Screen


def _figures(runs: Sequence[Job | Scenario]) -> list[Column]:
    values = [one.raw.get("objectives") or {} for one in runs]
    names = list(dict.fromkeys(name for one in values for name in one))
    columns = [column("outcome", [one.outcome or one.status for one in runs])]
    columns += [
        column(name, [one.get(name, {}).get("value") for one in values]) for name in names[:4]
    ]
    rates = [one.raw.get("hold_rate") for one in runs]
    return columns + [column("hold rate", rates)] * any(rate is not None for rate in rates)


def show_batch(screen: Screen, batch: Batch) -> None:
    scenarios = batch.scenarios
    screen.table(Column("scenario", [one.name for one in scenarios]), _figures(scenarios))
    for scenario in scenarios:
        if scenario.error:
            screen.say(f"{scenario.name} failed: {scenario.error.message}", "red")


def show_jobs(screen: Screen, jobs: Sequence[Job]) -> None:
    """Plain lines, so that an id is never cut."""
    for job in jobs:
        values = (job.raw.get("objectives") or {}).items()
        figures = ", ".join(f"{name} {one['value']:,.6g}" for name, one in values)
        name = job.name or job.raw.get("problem_name") or ""
        parts = (job.id, f"{job.created_at:%Y-%m-%d %H:%M}", job.status, job.method, name, figures)
        screen.say("  ".join(parts).rstrip())
