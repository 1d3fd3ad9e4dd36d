"""Reads a field book: its head first, then its sections in the order they stand."""

from contextlib import suppress

from geocalc.formats.book import keys
from geocalc.formats.book.coordinates import read_coordinates
from geocalc.formats.book.covariances import read_covariances
from geocalc.formats.book.derive import read_derived
from geocalc.formats.book.doubts import doubts
from geocalc.formats.book.entries import Entry, Faults, SectionReader, TooManyFaults, keyword
from geocalc.formats.book.head import GeoidReader, read_head, read_micrometer
from geocalc.formats.book.levelling import read_levelling
from geocalc.formats.book.lines import read_baselines, read_vectors
from geocalc.formats.book.points import give_codes, read_points
from geocalc.formats.book.sigmas import give_vector_factor
from geocalc.formats.book.slips import doubtful_commas, tidied
from geocalc.formats.book.stations import read_stations
from geocalc.formats.book.tree import Map, Node, parse
from geocalc.late import loaded
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import Source, nearest
from geocalc.model.survey import Survey

LONG = 10_000  # characters; a shorter book gains less than it takes to load the quick way of reading


def _parsed(source: Source, faults: Faults) -> Node:
    if len(source.text) <= LONG:
        return parse(source, faults.found)
    from geocalc.formats.book.bulk.reading import TAKERS
    from geocalc.formats.book.bulk.sections import parse_long

    return parse_long(source, faults.found, TAKERS)


def _read_section(read: SectionReader, section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    if hasattr(section.node, "portions"):
        from geocalc.formats.book.bulk.reading import LongReader

        LongReader(section, read, builder, faults).read()
    else:
        read(section, builder, faults)


def _loaded_late(name: str) -> SectionReader:
    """A reader that most books do not need, and so should not wait for."""
    return lambda section, builder, faults: loaded(name)(section, builder, faults)


SECTIONS: dict[str, SectionReader] = {
    "points": read_points,
    "stations": read_stations,
    "baselines": read_baselines,
    "vectors": read_vectors,
    "coordinates": read_coordinates,
    "levelling": read_levelling,
    "problem": _loaded_late("geocalc.formats.book.problem:read_problem"),
    "series": _loaded_late("geocalc.formats.book.problem:read_series"),
}


def read_book(source: Source, read_includes: SectionReader, read_geoid: GeoidReader) -> Survey:
    """The two readers are for the files that it names, for which every other format must be known."""
    source = tidied(source)
    faults = Faults()
    tree = _parsed(source, faults)
    if not isinstance(tree, Map):
        message = (
            "the file is empty" if tree == "" else "this is not a field book, nor any other file that geocalc reads"
        )
        raise source.error(message, mend="`geocalc sample fieldbook` prints a book to start from.")
    with suppress(TooManyFaults), faults:
        sections = SECTIONS | {"include": read_includes}
        builder = _read_sections(Entry(source, "the book", tree, 1), sections, read_geoid, faults)
    faults.raise_any()
    survey = builder.build()
    if builder.vector_factors:
        from geocalc.model.vector_factors import with_vector_factors

        survey = with_vector_factors(survey, builder.vector_factors)
    return survey._replace(warnings=survey.warnings + doubtful_commas(source) + doubts(survey, tree))


def _read_sections(
    book: Entry, sections: dict[str, SectionReader], read_geoid: GeoidReader, faults: Faults
) -> SurveyBuilder:
    fields = book.record(keys.BOOK, faults)
    head, understood = read_head(book.source, fields, faults, read_geoid)
    builder = SurveyBuilder(book.source, head)
    if not understood or _has_misspelt(book, "units"):  # every angle would seem wrong
        fields.pop("stations", None)
    if "micrometer" in fields and understood:
        with faults:
            builder.micrometer = read_micrometer(fields["micrometer"], head.units)
    builder.announced = _names(fields.get("points")) | _names(fields.get("stations"))
    for key in sorted(fields, key="include".__eq__):  # last, since it must know what the book itself gives
        if key in sections:
            with faults:
                _read_section(sections[key], fields[key], builder, faults)
    # These name points and labels, which a mistake above may have kept from being read.
    sound = not faults.found
    if sound and (builder.labels or "covariances" in fields):
        with faults:
            read_covariances(fields.get("covariances"), builder, faults)
    if sound and "derive" in fields:
        read_derived(fields["derive"], builder, faults)
    if sound and "traverses" in fields:
        _loaded_late("geocalc.formats.book.routes:read_routes")(fields["traverses"], builder, faults)
    if sound and "sigma" in fields:
        give_vector_factor(fields["sigma"], builder)
    give_codes(builder)
    return builder


def _has_misspelt(book: Entry, key: str) -> bool:
    return any(
        keyword(entry.key) not in keys.BOOK.keys and nearest(entry.key, keys.BOOK.keys) == key
        for entry in book.entries()
    )


def _names(section: Entry | None) -> set[str]:
    """The points that a section lists."""
    if section is None or not isinstance(section.node, Map):
        return set()
    node = section.node
    notes = [place for place, name in enumerate(node.keys) if name.lower() == "note"]
    return set(node.keys) - {node.keys[at] for at in notes if isinstance(node.values[at], str) and node.values[at]}
