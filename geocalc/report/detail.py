"""How much of a result a report shows."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints
from geocalc.report.document import Block, Paragraph

if TYPE_CHECKING:
    from geocalc.report.chosen_columns import ChosenColumns

LONGEST = 400  # rows
WORST = 15


class Detail(NamedTuple):
    brief: bool = False  # results only
    steps: bool = False  # the work, for larger systems too
    full: bool = False  # every row of long tables
    columns: "ChosenColumns | None" = None  # of the CSV of points

    def rows(self, badness: Floats, which: str) -> tuple[Ints, list[Block]]:
        """The rows of a table to show: all, or of a long one the worst, with a paragraph that says so."""
        if self.full or len(badness) <= LONGEST:
            return np.arange(len(badness)), []
        badness = np.nan_to_num(badness, nan=-np.inf)
        worst = np.argpartition(-badness, WORST)[:WORST]
        note = f"The {WORST} of {len(badness):,} {which}. For all, use --full or -o FILE."
        return worst[np.argsort(-badness[worst], kind="stable")], [Paragraph(note, "note")]

    def too_long(self, count: int) -> bool:
        """Whether a table of so many rows waits for --full."""
        return count > LONGEST and not self.full
