"""One file or folder for each family of methods. A module that holds a `METHOD` is found here."""

from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from typing import Any

from alphacut.rounds.method import Method


@cache
def all_methods() -> dict[str, Method[Any]]:
    modules = [import_module(module.name) for module in walk_packages(__path__, f"{__name__}.")]
    found = [module.METHOD for module in modules if hasattr(module, "METHOD")]
    return {method.name: method for method in sorted(found, key=lambda method: method.position)}
