"""Loads what a row of a table names, when it is first needed. Its only purpose is a quick start."""

from importlib import import_module
from typing import Any


def loaded(name: str) -> Any:
    """What a name such as 'geocalc.engines.net:run' stands for."""
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)
