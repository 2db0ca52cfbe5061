"""The `alphacut` command."""

import click

from alphacut_services.commands.history import batches, jobs
from alphacut_services.commands.keys import keys
from alphacut_services.commands.run import api, migrate, serve, worker
from alphacut_services.commands.solve import solve


@click.group(commands=[solve, jobs, batches, serve, api, worker, migrate, keys])
@click.version_option(package_name="alphacut")
def main() -> None:
    """Solve linear programs whose numbers are not exact."""
