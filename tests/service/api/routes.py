"""Every route that the application has, so that a test of them all cannot miss a new one."""

import os
import re
from functools import cache
from unittest.mock import patch

from alphacut_services.api.app import create_app

PUBLIC = {
    "operations.get_health",
    "operations.get_readiness",
    "operations.get_metrics",
    "api-docs.openapi_json",
    "console.page",
    "console.static",
    "console.chart_library",
    "console.list_examples",
    "console.get_example",
    "console.get_example_workbook",
    "viewer.page",
    "viewer.start",
    "viewer.static",
}


@cache
def guarded_routes():
    """The verb and the rule of each route that is not known to be public."""
    # Only the routes are read, so neither of these is opened.
    nowhere = {"ALPHACUT_BROKER_URL": "redis+socket:///no", "ALPHACUT_DATABASE_URL": "sqlite:///no"}
    with patch.dict(os.environ, nowhere):
        rules = list(create_app().url_map.iter_rules())
    assert {rule.endpoint for rule in rules} >= PUBLIC
    guarded = [rule for rule in rules if rule.endpoint not in PUBLIC]
    assert len(guarded) >= 19
    return [(verb, rule.rule) for rule in guarded for verb in sorted(rule.methods - {"OPTIONS"})]


def filled(rule, ids):
    """A path for `rule`. Its numbers are 1, and its ids come from the mapping `ids`."""
    return re.sub(r"<(\w+):(\w+)>", lambda part: "1" if part[1] == "int" else ids[part[2]], rule)
