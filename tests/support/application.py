"""The API inside the test's own process, for settings that need no worker. It starts at once."""

import os
from contextlib import contextmanager
from unittest.mock import patch

from alphacut_services.api.app import create_app
from alphacut_services.commands.setup import prepare_schema
from tests.support.deployment import clean_environment


@contextmanager
def application(folder, **settings):
    """Yields the Flask application. `settings` are the lower-case names of ALPHACUT_* variables."""
    defaults = {"database_url": f"sqlite:///{folder}/api.db", "broker_url": "redis+socket:///none"}
    named = {f"ALPHACUT_{name.upper()}": str(one) for name, one in (defaults | settings).items()}
    with patch.dict(os.environ, clean_environment() | named, clear=True):
        app = create_app()
    service = app.extensions["alphacut"]
    prepare_schema(service.settings, migrate=True)
    try:
        yield app
    finally:
        service.database.engine.dispose()
