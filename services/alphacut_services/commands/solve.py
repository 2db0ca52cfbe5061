"""`alphacut solve`: its flags. `alphacut_services.commands.terminal` does the work."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

CommandT = TypeVar("CommandT", bound=Callable[..., None])

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_DESTINATION = click.Path(dir_okay=False, writable=True, path_type=Path)


def service_options(command: CommandT) -> CommandT:
    url = click.option(
        "--url", envvar="ALPHACUT_URL", show_envvar=True, metavar="URL", help="A running service."
    )
    key = click.option(
        "--api-key", envvar="ALPHACUT_API_KEY", show_envvar=True, metavar="KEY", help="For --url."
    )
    return url(key(command))


def _check_destination(path: Path, file: Path | None, flag: str, *endings: str) -> None:
    """Before solving, because an embedded service takes its result with it."""
    if path.suffix.lower() not in endings:
        fault = f"the name must end in {' or '.join(endings)}"
    elif file and os.access(path, os.F_OK) and path.samefile(file):
        fault = "that is the model's own file"
    elif not (os.access(path.parent, os.W_OK | os.X_OK) and path.parent.is_dir()):
        fault = "its folder does not exist, or cannot be written to"
    else:
        return
    raise click.BadParameter(fault, param_hint=flag)


@click.command()
@click.argument("file", type=_FILE, required=False)
@click.option("--sheet", metavar="NAME", help="The sheet whose Solver model to read.")
@click.option("--from-job", metavar="ID", help="In place of FILE: go on from that job's decision.")
@click.option(
    "--method",
    "-m",
    metavar="NAME",
    help="[default: the job body's; else max_min for several objectives, crisp for exact "
    "numbers, and otherwise alpha_sweep]",
)
@click.option(
    "--uncertainty",
    "-u",
    "rules",
    metavar="RULES",
    multiple=True,
    help='Such as "costs ±10%, capacities +-5%"; or JSON, or @FILE.',
)
@click.option(
    "--option",
    "-o",
    "options",
    metavar="NAME=VALUE",
    multiple=True,
    help="An option of the method, such as goals.cost.best=900; or JSON, or @FILE.",
)
@click.option("--interactive", "-i", is_flag=True, help="Revise the result, then accept a plan.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For each round.  [default: 300]")
@click.option("--mip-gap", type=float, metavar="SHARE", help="For integer plans.  [default: 1e-6]")
@click.option("--solver", metavar="NAME", help="highs, cbc or scip.  [default: highs]")
@click.option("--simulate", type=int, metavar="DRAWS", help="Give every plan its hold rate.")
@click.option("--name", help="A name to find the job by.")
@click.option(
    "--change",
    "-c",
    "changes",
    metavar="PATH=VALUE",
    multiple=True,
    help="For this job only, such as constraints.oven.rhs=90; or JSON, or @FILE.",
)
@click.option("--scenarios", type=_FILE, help="Compare the scenarios in a table or a JSON list.")
@click.option("--save", type=_DESTINATION, help="Also write a .csv, .xlsx or .html file.")
@click.option("--save-workbook", type=_DESTINATION, help="Write FILE again, with the plan in it.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
@click.option("--all", "every_row", is_flag=True, help="Show every row of long tables.")
@service_options
def solve(
    file: Path | None,
    rules: tuple[str, ...],
    options: tuple[str, ...],
    changes: tuple[str, ...],
    save: Path | None,
    save_workbook: Path | None,
    as_json: bool,
    every_row: bool,
    url: str | None,
    api_key: str | None,
    **job_fields: Any,
) -> None:
    """Solve FILE and show the result.

    FILE is a model (a Solver workbook, a table, MPS, CPLEX LP or JSON) or a whole job's body.
    Without --url, a private service is started for this run.

    Exit codes: 0 a plan, 1 the job failed, 2 input refused, 3 infeasible, 4 unbounded, 5 no plan
    in time, 6 none accepted, 7 no service or a wrong key, 130 interrupted.
    """
    is_batch = bool(job_fields["scenarios"])
    if bool(file) == bool(job_fields["from_job"]):
        raise click.UsageError("Give one of FILE and --from-job.")
    if not file and not url:
        raise click.UsageError("--from-job needs the --url of the service that has the job.")
    if is_batch and (save_workbook or job_fields["interactive"]):
        raise click.UsageError("--scenarios goes with neither --save-workbook nor --interactive.")
    if save:
        _check_destination(save, file, "--save", ".csv", ".xlsx", *[".html"] * (not is_batch))
    if save_workbook:
        endings = [".xlsm" if file.suffix.lower() == ".xlsm" else ".xlsx"] if file else []
        _check_destination(save_workbook, file, "--save-workbook", *endings or (".xlsx", ".xlsm"))
    job_fields["interactive"] = job_fields["interactive"] or None
    flags = {name: value for name, value in job_fields.items() if value is not None}
    try:
        from alphacut_services.commands.terminal.request import Words
        from alphacut_services.commands.terminal.session import Output, Session
    except KeyboardInterrupt:
        sys.exit(130)
    session = Session(url, api_key, Output(as_json, every_row, save, save_workbook))
    sys.exit(session.run(file, flags, Words(rules, options, changes)))
