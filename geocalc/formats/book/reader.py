"""Reads a field book: its head first, then its sections in the order they stand."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

from geocalc.formats.book import keys
from geocalc.formats.book.derive import read_derived
from geocalc.formats.book.entries import Entry, Faults, TooManyFaults
from geocalc.formats.book.head import read_head
from geocalc.formats.book.levelling import read_levelling
from geocalc.formats.book.lines import read_baselines, read_vectors
from geocalc.formats.book.points import read_points
from geocalc.formats.book.stations import read_stations
from geocalc.formats.book.tree import Map, parse
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import Source
from geocalc.model.survey import Survey

SectionReader = Callable[[Entry, SurveyBuilder, Faults], None]


def _loaded_late(module: str, function: str) -> SectionReader:
    """A reader that most books do not need, and so should not wait for."""
    return lambda *arguments: getattr(import_module(f"{__package__}.{module}"), function)(*arguments)


SECTIONS: dict[str, SectionReader] = {
    "points": read_points,
    "stations": read_stations,
    "baselines": read_baselines,
    "vectors": read_vectors,
    "levelling": read_levelling,
    "problem": _loaded_late("problem", "read_problem"),
    "series": _loaded_late("problem", "read_series"),
    "include": _loaded_late("include", "read_includes"),
}


def read_book(source: Source) -> Survey:
    faults = Faults()
    tree = parse(source, faults.found)
    if not isinstance(tree, Map):
        message = "the file is empty" if tree == "" else "this is not a field book"
        raise source.error(message, mend="`geocalc sample fieldbook` prints one to start from.")
    fields = Entry(source, "the book", tree, 1).record(keys.BOOK)
    builder = SurveyBuilder(source, read_head(source, fields))
    with suppress(TooManyFaults):
        for key, entry in fields.items():
            if key in SECTIONS:
                with faults:
                    SECTIONS[key](entry, builder, faults)
        if "derive" in fields and not faults.found:  # last, since it may name only points that exist
            with faults:
                read_derived(fields["derive"], builder, faults)
    faults.raise_any()
    return builder.build()
