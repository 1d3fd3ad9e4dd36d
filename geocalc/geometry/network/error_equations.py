"""The error equations of a net, formed stretch by stretch of its table, so that each stays in the processor's cache."""

from functools import partial

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.geometry.equations import Evaluator
from geocalc.geometry.equations.biased import BiasedRows
from geocalc.geometry.equations.terms import State, Terms
from geocalc.geometry.network.unknowns import Unknowns
from geocalc.lsq.rows import SparseRows
from geocalc.model.angles import signed
from geocalc.model.survey import Survey
from geocalc.threads import shared_out

STRETCH = 1 << 14  # rows


class ErrorEquations:
    """A and l, in the small units. The rows that are not `computable` stay empty."""

    def __init__(self, survey: Survey, unknowns: Unknowns, computable: Flags, biased: BiasedRows | None) -> None:
        self._table = survey.observations
        self._small = survey.small_units(self._table)
        self._unknowns = unknowns
        self._computable = computable
        self._biased = biased
        size = max(self._table.size, 1)
        step = size if biased else STRETCH  # a bias may act on any rows
        self._stretches = [slice(first, first + step) for first in range(0, size, step)]
        self._present: dict[int, Flags] = {}  # by stretch: the derivatives that are entries, in every iteration alike
        self._pattern: SparseRows | None = None

    def __call__(self, state: State, observed: Floats) -> tuple[SparseRows, Floats]:
        """The design matrix, and l = computed - observed."""
        misfit = np.empty(self._table.size)

        def terms_of(own: slice) -> Terms:
            rows = self._table.part(own)
            terms = Evaluator(rows)(state)
            terms = self._biased(terms, state) if self._biased else terms
            off = terms.value - observed[own]
            misfit[own] = np.where(
                self._computable[own], np.where(rows.angular, signed(off), off) * self._small[own], 0.0
            )
            return terms

        def first_rows(own: slice) -> SparseRows:
            rows, self._present[own.start] = rows_of(
                terms_of(own), self._unknowns, self._small[own], self._computable[own]
            )
            return rows

        def fill(design: SparseRows, own: slice) -> None:
            entries = slice(*design.pointers[[own.start, min(own.stop, len(design))]])
            values = (terms_of(own).derivatives * self._small[own, None])[self._present[own.start]]
            np.multiply(values, self._unknowns.units[design.columns[entries]], out=design.values[entries])

        if self._pattern is None:
            design = SparseRows.stacked(shared_out(first_rows, self._stretches))
        else:
            design = self._pattern.with_values(np.empty(len(self._pattern.columns)))
            shared_out(partial(fill, design), self._stretches)
        self._pattern = design.with_values(np.zeros(0))
        return design, misfit


def rows_of(terms: Terms, unknowns: Unknowns, factors: Floats, wanted: Flags) -> tuple[SparseRows, Flags]:
    """Each entry is a derivative by an unknown, times the factor of its row and the unit of that unknown.

    The flags say which of the derivatives those are. Rows that are not `wanted` stay empty.
    """
    columns = unknowns.columns_of(terms.parameters)
    columns[~wanted] = -1
    rows = SparseRows.padded(columns, terms.derivatives * factors[:, None], unknowns.count)
    rows.values *= unknowns.units[rows.columns]
    return rows, columns >= 0
