"""The declared schema. A test holds the migrations equal to it."""

from importlib import import_module
from pkgutil import iter_modules

from sqlalchemy import MetaData

from alphacut_services.store.tables.base import metadata


def declared_schema() -> MetaData:
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return metadata
