"""The table of media in which a result can be written. A renderer is loaded only when it is asked for."""

from typing import TYPE_CHECKING, NamedTuple

from geocalc.late import loaded
from geocalc.model.words import listed

if TYPE_CHECKING:
    from geocalc.report.detail import Detail
    from geocalc.report.media.rendering import Rendering
    from geocalc.results import CommandResult


class Medium(NamedTuple):
    renderer: str  # its function from the medium's name, a result and a Detail to a Rendering
    also: tuple[str, ...] = ()  # other suffixes than its name
    joinable: bool = False  # one result can follow another in a file
    remark: str = ""  # in the help


MEDIA = {  # by the suffix of the file
    "html": Medium("geocalc.report.media.html:render", also=("htm",)),
    "txt": Medium("geocalc.report.media.text:render", joinable=True),
    "md": Medium("geocalc.report.media.markdown:render", joinable=True),
    "json": Medium("geocalc.report.media.json:render", also=("jsonl",), joinable=True),
    "csv": Medium("geocalc.report.media.csv:render", remark=" (points; *.obs.csv: observations)"),
    "observations.csv": Medium("geocalc.report.media.csv:render"),
    "svg": Medium("geocalc.report.media.plot:render"),
    "png": Medium("geocalc.report.media.plot:render"),
    "pdf": Medium("geocalc.report.media.plot:render"),
    "dxf": Medium("geocalc.report.media.dxf:render"),
    "geojson": Medium("geocalc.report.media.geojson:render"),
    "snx": Medium("geocalc.report.media.sinex:render"),
}


def listed_suffixes(remarks: bool = False) -> str:
    """'.html, .txt, ... or .geojson'."""
    suffixes = [f".{name}{medium.remark if remarks else ''}" for name, medium in MEDIA.items() if "." not in name]
    return listed(suffixes, len(suffixes), "or")


def render(medium: str, result: "CommandResult", detail: "Detail") -> "Rendering":
    """Raises GeocalcError, at once, if the result has nothing for this medium."""
    if medium == "csv" and detail.columns:
        from geocalc.report.media.point_file import point_file

        return point_file(result, detail.columns)
    rendering: Rendering = loaded(MEDIA[medium].renderer)(medium, result, detail)
    return rendering
