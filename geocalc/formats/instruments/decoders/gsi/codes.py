"""What the code blocks of a GSI file mean. Leica gives them no meaning, so the file must show its user's habit."""

from typing import NamedTuple

from geocalc.formats.instruments.decoders.gsi.words import GsiBlock, Word

STATION_CODES = ("2", "21", "1", "20", "ST", "STN", "STA", "STAT", "STATION")  # the likeliest first
HEIGHT_CODE = "3"
_STATION_WORDS = {16, 84, 85, 86}
_READINGS = {21, 22, 31, 32}


class Habit(NamedTuple):
    station_code: str | None  # of the blocks that open a station: its name in 42, the instrument's height in 43
    sets_heights: bool  # a block with HEIGHT_CODE has the target's height in 42
    follows: bool  # a feature code stands after its point, and not before it
    persists: bool  # a feature code holds until the next


def is_code_block(words: dict[int, Word]) -> bool:
    """Beside a point's name, word 41 is only that point's code."""
    return 41 in words and 11 not in words


def code_of(words: dict[int, Word]) -> str:
    """A code with its further words: 41 to 49, or the remarks 71 to 79."""
    remarks = (words[index].remark for index in (*range(41, 50), *range(71, 80)) if index in words)
    return " ".join(remark for remark in remarks if remark)


def opens_station(words: dict[int, Word], code: str | None) -> bool:
    """Whether this is a code block with this code, and with a name in word 42."""
    return is_code_block(words) and words[41].text.upper() == code and 42 in words and bool(words[42].remark)


def habit_of(blocks: list[GsiBlock]) -> Habit:
    """What the file's code blocks seem to be used for."""
    every = [words for _, words in blocks]
    shots = [number for number, words in enumerate(every) if words.keys() & _READINGS]
    station_code = None
    if shots and not any(words.keys() & _STATION_WORDS for words in every):
        station_code = _station_code(every, shots[0])
    sets_heights = station_code is not None and not any(87 in every[number] for number in shots)
    points = shots or [number for number, words in enumerate(every) if 11 in words]
    codes = [
        number
        for number, words in enumerate(every)
        if is_code_block(words) and not opens_station(words, station_code) and not words[41].text.startswith("?")
    ]
    follows = bool(codes and points) and codes[0] > points[0] and codes[-1] > points[-1]
    return Habit(station_code, sets_heights, follows, persists=not follows and 2 * len(codes) <= len(points) + 1)


def _station_code(every: list[dict[int, Word]], first_shot: int) -> str | None:
    """A station is opened before the first shot. If none is, only blocks that all have a tripod's height can be one."""
    before = [(code, words) for code in STATION_CODES for words in every[:first_shot] if opens_station(words, code)]
    with_height = [code for code, words in before if _is_tripod(words.get(43))]
    if before:
        return (with_height or [before[0][0]])[0]
    for code in STATION_CODES:
        heights = [_is_tripod(words.get(43)) for words in every if opens_station(words, code)]
        if heights and all(heights) and not any(88 in words for words in every):
            return code
    return None


def _is_tripod(word: Word | None) -> bool:
    """1 to 2 m, or as much in feet."""
    try:
        height = float((word and word.decimal(3)) or 0)
    except ValueError:
        return False
    return 1 <= height <= 2 or 3.3 <= height <= 6.6
