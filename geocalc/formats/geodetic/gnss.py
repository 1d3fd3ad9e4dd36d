"""What the readers of GNSS results share: their numbers, the date of a vector, and the words for a cut file."""

from datetime import datetime

from geocalc.formats.digits import NOTHING
from geocalc.model.epochs import YEARS, decimal_year
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.spelling import parse_number

EXPORT_AGAIN = "Copy or export the file again."
SECONDS_IN_DAY = 86400


def number_in(source: Source, line: int, text: str, what: str) -> float:
    """A finite number. `what` names it in a message. Fortran's D may stand for the E of an exponent."""
    if not text:
        raise source.error(f"{what} is missing", line, f"Fill it in. {EXPORT_AGAIN}")
    try:
        number = parse_number(text.replace("D", "E").replace("d", "e"))
    except GeocalcError:
        message = f"{what} is '{text[:40]}', which is not a number that a survey can have"
        raise source.error(message, line, "Correct it, or export the file again.", text) from None
    return 0.0 if abs(number) < NOTHING else number


def middle_epoch(source: Source, line: int, times: list[datetime]) -> float | None:
    """The decimal year halfway between the start and the end of an observation; either may be absent."""
    if not times:
        return None
    if not all(YEARS[0] <= time.year < YEARS[1] for time in times):
        message = f"the time of this vector is not between the years {YEARS[0]:.0f} and {YEARS[1]:.0f}"
        raise source.error(message, line, "Correct it, or leave it out.")
    middle = times[0] + (times[-1] - times[0]) / 2
    since_new_year = middle - datetime(middle.year, 1, 1)
    return decimal_year(middle.year, since_new_year.total_seconds() / SECONDS_IN_DAY)


def last_line(source: Source) -> int:
    """The number of the last line that holds anything."""
    return source.text.rstrip("\0\x1a \t\n").count("\n") + 1
