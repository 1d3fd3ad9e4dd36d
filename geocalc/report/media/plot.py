"""A result as a picture: its plan, or where it has none a chart."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.font_manager import get_font_names

from geocalc.model.words import listed
from geocalc.report.detail import Detail
from geocalc.report.drawing.charts import chart_figure
from geocalc.report.drawing.plan_plot import plan_figure
from geocalc.report.drawing.scene import drawing_of
from geocalc.report.media.rendering import Rendering, nothing_for
from geocalc.results import CommandResult

DPI = 160
# For the letters that matplotlib's own font lacks.
_FALLBACKS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "Arial Unicode MS",
)
_SETTINGS = {
    "text.parse_math": False,  # $x$ is a name
    "svg.fonttype": "none",  # text stays text, to be searched and edited
    "svg.hashsalt": "geocalc",  # with no date, the same book gives the same file
    "pdf.fonttype": 42,
    "agg.path.chunksize": 20_000,
}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def render(medium: str, result: CommandResult, detail: Detail) -> Rendering:
    """The plan, or else a chart. A result with neither is refused."""
    if rendering := picture(medium, result):
        return rendering
    raise nothing_for(medium, result, "coordinates or corrections to draw", "Write it as .html, .md or .txt.")


def picture(medium: str, result: CommandResult) -> Rendering | None:
    """As `render`, but None where there is nothing to draw."""
    file = io.BytesIO()
    drawing = drawing_of(result)
    with _own_style(), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure = plan_figure(drawing) if drawing else chart_figure(result)
        if not figure:
            return None
        figure.savefig(file, format=medium, dpi=DPI, metadata=_UNDATED[medium])
    missing = sorted({chr(int(code)) for one in caught for code in re.findall(r"^Glyph (\d+)", str(one.message))})
    note = f"No font here has {listed(missing)}, which the plot shows as boxes. An .svg or .html file shows them."
    return Rendering([file.getvalue()], [note] if missing and medium != "svg" else [])


@contextmanager
def _own_style() -> Iterator[None]:
    """Whatever the user's matplotlibrc says."""
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # a fallback may have no bold
    fonts = ["DejaVu Sans", *(name for name in _FALLBACKS if name in get_font_names()), "sans-serif"]
    with matplotlib.style.context(["default", {**_SETTINGS, "font.family": fonts}]):
        yield
