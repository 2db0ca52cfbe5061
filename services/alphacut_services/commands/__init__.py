"""The `alphacut` command."""

import click

from alphacut_services.commands.keys import keys
from alphacut_services.commands.run import api, migrate, serve, worker


@click.group(commands=[serve, api, worker, migrate, keys])
@click.version_option(package_name="alphacut")
def main() -> None:
    """Solve linear programs whose numbers are not exact."""
