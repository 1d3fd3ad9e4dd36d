"""What a report can say of one part of a result."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, NamedTuple, TypeVar

from geocalc.report.detail import Detail
from geocalc.report.document import Block, Paragraph
from geocalc.results import CommandResult

P = TypeVar("P")


class Form(NamedTuple, Generic[P]):
    """The part that results/NAME.py defines has its FORM in report/forms/NAME.py. None stands for nothing to say."""

    lead: Callable[[P, CommandResult], Iterable[Paragraph]] | None  # in the report's opening
    blocks: Callable[[P, CommandResult, Detail], Iterable[Block]] | None  # its headings, paragraphs and tables
    keys: Callable[[P, CommandResult], dict[str, Any]] | None  # its entries in the JSON
