"""The fields of many records, and their sorts.

Records are of one *sort* if they differ in their figures alone. The ordinary reader reads one sample of each sort, and
so alone says what `use: false` or `frame: ITRF2014` means, and which keys may stand together.
"""

from collections.abc import Callable, Collection

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.formats.book.bulk.nodes import TEXT, Nodes, require_once
from geocalc.formats.columns import require
from geocalc.model.builder import SurveyBuilder

FEWEST_ALIKE = 4  # records to a sort, on average; with fewer the samples cost more than they save
ReadSamples = Callable[[Ints], tuple[SurveyBuilder, Ints]]  # from some records to all they give, and their first rows


class FieldColumns:
    """Of records whose keys are spelt as the format spells them."""

    def __init__(self, records: Nodes, known: Collection[str]) -> None:
        self.size = len(records)
        self._owners, keys, self._values = records.entries()
        self.keys, _, self._key = keys.distinct()
        require(all(key in known or key == "note" for key in self.keys))
        require(self["note"][1].are(TEXT))
        require_once(self._owners, self._key)

    def __getitem__(self, key: str) -> tuple[Ints, Nodes]:
        """The records that have this key, and its values."""
        entries = self.entries(key)
        return self._owners[entries], self._values[entries]

    def entries(self, key: str) -> Ints:
        """Where it stands among the entries of all the records."""
        return np.flatnonzero(self._key == (self.keys.index(key) if key in self.keys else -1))

    def has(self, *keys: str) -> Flags:
        """The records that have any of them."""
        flags = np.zeros(self.size, bool)
        for key in keys:
            flags[self._owners[self.entries(key)]] = True
        return flags

    def figures(self, key: str, read: Callable[[Nodes], Floats] = Nodes.numbers) -> Floats:
        """One for each record; NaN where it lacks the key."""
        figures = np.full(self.size, np.nan)
        if key in self.keys:
            records, values = self[key]
            figures[records] = read(values)
        return figures

    def sorts(self, figures: Collection[str]) -> tuple[Ints, Ints]:
        """The first record of each sort, and the sort of each record. Of `figures` it counts only who has them."""
        sort = np.zeros(self.size, np.intp)
        for key in self.keys:
            records, values = self[key]
            own = np.zeros(self.size, np.intp)
            own[records] = 1 if key in figures or key == "note" else 1 + values.distinct()[2]
            if own.min() < own.max():
                _, sort = np.unique(sort * (own.max() + 1) + own, return_inverse=True)
        _, samples = np.unique(sort, return_index=True)
        require(len(samples) == 1 or FEWEST_ALIKE * len(samples) <= self.size)
        return samples, sort
