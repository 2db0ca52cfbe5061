"""One module per method, named as the method is and holding its `METHOD`."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from alphacut.method import Method


@cache
def all_methods() -> dict[str, Method[Any]]:
    found = [import_module(f"{__name__}.{module.name}").METHOD for module in iter_modules(__path__)]
    return {method.name: method for method in sorted(found, key=lambda method: method.position)}
