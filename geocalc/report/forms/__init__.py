"""The form of each part of a result. For a part of results/NAME.py, forms/NAME.py may define:

lead(part, result) -> paragraphs for the report's opening
blocks(part, result, detail) -> its headings, paragraphs and tables
keys(part, result) -> its entries in the JSON
"""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from geocalc.results import Result


def from_each(function: str, result: Result, *arguments: object) -> Iterator[Any]:
    """What this function of each part's form returns, where the form has it."""
    for part in result.parts:
        form = import_module(f"{__name__}.{type(part).__module__.rpartition('.')[2]}")
        if hasattr(form, function):
            yield getattr(form, function)(part, result, *arguments)
