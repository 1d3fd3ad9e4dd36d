"""What people and word processors type, and YAML does not expect: it is put right, or its cause is named."""

import re
from collections.abc import Callable
from typing import Any

import yaml

from geocalc.model.errors import GeocalcError, Source

_CURLY = {"“": "”", "„": "“”", "”": "”", "‘": "’"}  # the marks that close each
_ESCAPED_PAIR = r"\\\\|\\u([dD][89abAB][0-9a-fA-F]{2})\\u([dD][c-fC-F][0-9a-fA-F]{2})"  # or an escaped backslash
_LINE_UP = "Line it up with its neighbours, put a space after each colon, and quote text that holds ': '."


def tidied(source: Source) -> Source:
    """Without the marks that end a page or a file, with a space for every tab that does not indent, and with
    JSON's escapes as YAML's."""
    text = source.text.rstrip("\x00\x1a").replace("\f", "")
    if "\t" in text:
        text = re.sub(r"(?m)^([ \t]++(?=[^#\n]))|\t", lambda found: found[1] or " ", text)
    if "\\u" in text:
        text = re.sub(_ESCAPED_PAIR, _one_escape, text)
    return Source(source.name, text)


def _one_escape(found: re.Match[str]) -> str:
    """JSON escapes a letter beyond U+FFFF as two halves (RFC 8259, section 7). YAML's reader wants it whole."""
    if not found[1]:
        return found[0]
    letter = bytes.fromhex(found[1] + found[2]).decode("utf-16-be")
    return f"\\U{ord(letter):08X}"


def as_meant(next_event: Callable[[], Any], source: Source) -> Callable[[], Any]:
    """YAML's events, in which curly quotation marks count as such, and no word is swallowed as a tag."""
    if not any(mark in source.text for mark in ("!", *_CURLY)):
        return next_event

    def mended() -> Any:
        event = next_event()
        if (tag := getattr(event, "tag", None)) and tag.startswith("!"):
            raise source.error("YAML drops a word that begins with !", event.start_mark.line + 1, "Quote it.", tag)
        bare = type(event) is yaml.ScalarEvent and not event.style and len(event.value) > 2
        if bare and event.value[-1] in _CURLY.get(event.value[0], "") and event.value[0] not in event.value[1:-1]:
            event.value = event.value[1:-1]
        return event

    return mended


def doubtful_commas(source: Source) -> list[str]:
    """Among numbers with decimal points, 1,250 may be meant as more than a thousand."""
    if not re.search(r",[0-9]{3}", source.text):
        return []
    values = list(re.finditer(r": +[-+−]?([0-9]+[.,][0-9]+) *(?=[,}#\n]|\Z)", source.text))
    commas = [value for value in values if "," in value[1]]
    if not 0 < 2 * len(commas) <= len(values) or not all(re.fullmatch("[1-9].?.?,...", value[1]) for value in commas):
        return []
    line = source.text.count("\n", 0, commas[0].start()) + 1
    number = commas[0][1]
    return [f"Line {line}: {number} is read as {number.replace(',', '.')}. Put no marks between thousands."]


def syntax_error(source: Source, error: yaml.MarkedYAMLError) -> GeocalcError:
    """YAML's error in the user's words, with its likely cause."""
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    opened = error.context_mark.line + 1 if error.context_mark else line
    problem = error.problem or ""
    context = error.context or ""
    text = source.line(line)
    if "\t" in text[: len(text) - len(text.lstrip())]:
        return source.error("this line is indented with a tab", line, "YAML allows only spaces there.")
    if text.startswith("```"):
        return source.error("this line is the frame of a copied example", line, "Delete it, and the closing one.")
    if bullet := re.match(r" *([–—−•]) ", text):
        return source.error(f"a list's entry begins with {bullet[1]}", line, "Type a hyphen: -", bullet[1])
    if "nesting depth" in problem:
        return source.error("is nested too deep", line, "Check the brackets.")
    if "flow" in context:
        return _flow_error(source, line, error.problem_mark.column if error.problem_mark else 0, opened)
    if "escape" in problem or "hexdecimal" in problem:
        mend = "Put the text in single quotes, or write \\\\ for each backslash."
        return source.error("between double quotes a backslash begins an escape, and this is none", line, mend)
    if "quoted" in context:
        return source.error("the quotation mark opened here does not close", opened, "Close it.")
    if "simple key" in context:
        return source.error("this line lacks its colon", opened, "Write name: value, with a space after the colon.")
    if "mapping values" in problem or "block" in context + problem:
        return source.error("this line does not fit the lines above it", line, _LINE_UP)
    return source.error(f"this is not YAML: {problem}", line, "Put text with special characters in quotes.")


def _flow_error(source: Source, line: int, column: int, opened: int) -> GeocalcError:
    """Within { } or [ ]: YAML stopped at this line and column."""
    before = source.line(line)[:column]
    after = source.line(line)[column:]
    first = source.line(opened)
    if spaced := re.match(r"- +[0-9.]+", after):
        return source.error("a space parts this number from its sign", line, "Remove the space.", spaced[0])
    if after.startswith(":") and line == opened:
        value = before.rpartition(": ")[2]
        return source.error("a comma is missing between two entries", line, "Write {A: 1, B: 2}.", value)
    if hidden := re.search(r" (#\S*)[^#]*[}\]]", first[:2000]):
        return source.error("this # begins a comment, which hides the rest", opened, "Quote the name.", hidden[1])
    mend = "Close it, and check the commas between its entries. A name with , [ ] or { } needs quotes."
    return source.error("the bracket opened here does not close", opened, mend)
