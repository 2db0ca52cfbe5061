"""`alphacut solve`: its flags. `alphacut_services.commands.terminal` does the work."""

import os
import sys
from pathlib import Path
from typing import Any

import click


def _check_destination(path: Path, file: Path) -> None:
    """Before solving, because an embedded service takes its result with it."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        fault = "the name must end in .csv or .xlsx"
    elif os.access(path, os.F_OK) and path.samefile(file):
        fault = "that is the model's own file"
    elif not (os.access(path.parent, os.W_OK | os.X_OK) and path.parent.is_dir()):
        fault = "its folder does not exist, or cannot be written to"
    else:
        return
    raise click.BadParameter(fault, param_hint="--save")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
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
@click.option(
    "--save",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="Also write the result to a .csv or .xlsx file.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
@click.option("--all", "every_row", is_flag=True, help="Show every row of long tables.")
@click.option(
    "--url",
    envvar="ALPHACUT_URL",
    show_envvar=True,
    metavar="URL",
    help="A running service. Without it, a private one is started for this run.",
)
@click.option(
    "--api-key", envvar="ALPHACUT_API_KEY", show_envvar=True, metavar="KEY", help="For --url."
)
def solve(
    file: Path,
    rules: tuple[str, ...],
    options: tuple[str, ...],
    save: Path | None,
    as_json: bool,
    every_row: bool,
    url: str | None,
    api_key: str | None,
    **job_fields: Any,
) -> None:
    """Solve FILE and show the result.

    FILE is a model (CSV, xlsx, MPS, CPLEX LP or JSON) or a whole job's body.

    Exit codes: 0 a plan, 1 the job failed, 2 input refused, 3 infeasible, 4 unbounded, 5 no plan
    in time, 6 none accepted, 7 no service or a wrong key, 130 interrupted.
    """
    if save:
        _check_destination(save, file)
    job_fields["interactive"] = job_fields["interactive"] or None
    flags = {name: value for name, value in job_fields.items() if value is not None}
    try:
        from alphacut_services.commands.terminal.session import Output, Session
    except KeyboardInterrupt:
        sys.exit(130)
    session = Session(url, api_key, Output(as_json, every_row, save))
    sys.exit(session.run(file, flags, rules, options))
