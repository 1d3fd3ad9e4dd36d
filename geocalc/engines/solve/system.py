"""A problem as equations in its parameters (Jordan 1904, § 56).

An observation with no model is a parameter that is observed directly. So every form of problem becomes observation
equations with conditions among the parameters. The rows are the observations, then the conditions.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.engines.solve.normals import error_equations
from geocalc.lsq.rows import SparseRows
from geocalc.model.calculus import Value, evaluate, fault
from geocalc.model.errors import GeocalcError
from geocalc.model.problem import SECONDS, Problem, Statement
from geocalc.model.survey import Survey
from geocalc.model.words import listed

LARGEST = 1e100  # beyond it, squares and their products overflow
Scope = dict[str, Value]


class System:
    """The parameters z are the observations without a model, then the unknowns. Rows are in the small units."""

    def __init__(self, survey: Survey, problem: Problem) -> None:
        self.survey = survey
        self.problem = problem
        rows = problem.observations
        unknowns = problem.unknowns
        self.bare = np.flatnonzero(problem.model < 0)
        self.names = [*map(rows.label, self.bare.tolist()), *unknowns.names]
        self.start = np.append(rows.value[self.bare], unknowns.start)
        self._column = {name: column for column, name in enumerate(self.names)}
        self._members = _groups(problem.model, len(problem.models))
        mentioned = {name for each in problem.conditions + problem.derived for name in each.formula.names}
        mentioned -= self._column.keys()
        self._mentioned = {name: row for row, name in enumerate(rows.names) if name in mentioned}
        self.angles = self._angles()
        self.small = self._small([name in self.angles for name in self.names])
        self._ready = error_equations(survey, problem) if problem.normals else None
        count = len(self._ready.misfit) if self._ready else len(rows.value)
        conditions = len(problem.conditions)
        self.count = count  # of the rows that are observations
        self.measured = np.append(np.ones(count, bool) if self._ready else rows.measured, np.zeros(conditions, bool))
        self.held = np.append(
            np.zeros(count, bool) if self._ready else rows.held & rows.used, np.ones(conditions, bool)
        )
        self.p = np.ones(count) if self._ready else rows.p(survey.head.sigmas.unit)[rows.measured]
        self.row_small = np.append(np.ones(count) if self._ready else rows.small, self.small_of(problem.conditions))
        varying = self._column.keys() | self._mentioned.keys()
        in_use = [model for model, members in zip(problem.models, self._members) if len(members)]
        self.linear = all(each.formula.is_linear(varying) for each in in_use + problem.conditions)
        self.periods = self._periods()
        self.turning = self._turning()
        self._last: tuple[Floats, SparseRows, Floats] | None = None

    @property
    def warnings(self) -> list[str]:
        """Those about ready normal equations."""
        return self._ready.warnings if self._ready else []

    @property
    def has_pvv(self) -> bool:
        """False for ready normal equations without [ll]."""
        return self._ready is None or self._ready.has_pvv

    def _angles(self) -> set[str]:
        """The names of angles. An unknown is one if its start is, or if it is a term of a sum that is an angle."""
        problem = self.problem
        rows = problem.observations
        unknowns = problem.unknowns
        names = set(problem.unknowns.names)
        angles = {
            name for name, angular in zip(self.names, np.append(rows.angular[self.bare], unknowns.angular)) if angular
        }
        angles |= {name for name, row in self._mentioned.items() if rows.angular[row]}
        for model, members in zip(problem.models, self._members):
            if rows.angular[members].any():
                angles |= model.formula.summands() & names
        for condition in problem.conditions if angles else []:
            if (terms := condition.formula.summands()) & angles:
                angles |= terms & names
        return angles

    def _periods(self) -> Floats:
        """For each row, in its small unit, the full circle by which it may miss and still fit; or zero."""
        problem = self.problem
        of_models = np.array([each.formula.period() for each in problem.models] + [0.0])[problem.model]
        of_rows = np.zeros(self.count) if self._ready else of_models
        periods = np.append(of_rows, [each.formula.period() for each in problem.conditions])
        return np.where(self.row_small > 1, 360.0, periods) * self.row_small

    def _turning(self) -> dict[int, float]:
        """The columns of the unknowns that are terms of such rows, each with that circle in its own unit."""
        problem = self.problem
        turns = self.periods / self.row_small
        circles = [turns[members].max(initial=0.0) for members in self._members] + turns[self.count :].tolist()
        return {
            column: float(circle)
            for statement, circle in zip(problem.models + problem.conditions, circles)
            for name in (statement.formula.summands() if circle else ())
            if (column := self._column.get(name, -1)) >= len(self.bare)
        }

    def as_written(self) -> "System":
        """The same equations, in which a whole turn counts."""
        system = copy(self)
        system.periods = np.zeros(len(self.periods))
        system.turning = {}
        return system

    def squares(self, z: Floats) -> float:
        """[pvv]."""
        return float(self.p @ self.linearise(z)[1][self.measured] ** 2)

    @staticmethod
    def _small(angular: Sequence[bool]) -> Floats:
        return np.where(np.array(angular, bool), SECONDS, 1.0)

    def small_of(self, statements: Sequence[Statement]) -> Floats:
        """For each, the factor to seconds if it is a sum of angles, else 1."""
        angles = set(self.angles)
        angular = []
        for statement in statements:
            angular.append(bool(statement.formula.summands() & angles))
            if angular[-1] and statement.name not in self._column:
                angles.add(statement.name)
        return self._small(angular)

    def linearise(self, z: Floats) -> tuple[SparseRows, Floats]:
        """The derivatives of every row, and computed - observed: of an angle, the shortest way round.

        NaN where a formula is undefined.
        """
        if self._last is None or not np.array_equal(self._last[0], z):  # the same z is often asked for again
            self._last = (z.copy(), *self._equations(z))
        _, design, misfit = self._last
        return design, misfit - self.periods * np.round(misfit / np.where(self.periods > 0, self.periods, np.inf))

    def _equations(self, z: Floats) -> tuple[SparseRows, Floats]:
        problem = self.problem
        scope = self._scope(z)
        if self._ready:
            design = self._ready.design
            misfit = self._ready.design.times(z) + self._ready.misfit
        else:
            parts = [(self.bare, np.arange(len(self.bare)), np.ones(len(self.bare)))]
            computed = np.empty(self.count)
            computed[self.bare] = z[: len(self.bare)]
            for model, members in zip(problem.models, self._members):
                if len(members):
                    value = evaluate(model.formula, self._for_rows(model, members, scope))
                    computed[members] = value.value
                    parts += _entries(members, value)
            design = _as_rows(parts, self.count, len(z))
            misfit = computed - problem.observations.value
        closures, gradients = self._evaluated(problem.conditions, scope)
        design = SparseRows.stacked([design, gradients])
        misfit = np.append(misfit, closures)
        with np.errstate(all="ignore"):
            design = design.scaled(self.row_small)
            misfit = misfit * self.row_small
        wild = ~(np.abs(design.values) < LARGEST)
        misfit[design.owners[wild]] = np.nan
        design.values[wild] = 0.0
        return design, np.where(np.abs(misfit) < LARGEST, misfit, np.nan)

    def derived(self, z: Floats) -> tuple[Floats, SparseRows]:
        """The values of the derived quantities, and their derivatives."""
        return self._evaluated(self.problem.derived, self._scope(z))

    def _scope(self, z: Floats) -> Scope:
        """In conditions and functions, an observation's name stands for its adjusted value."""
        scope = {name: Value(z[column], {column: 1.0}) for name, column in self._column.items()}
        for name, row in self._mentioned.items():
            model = self.problem.models[self.problem.model[row]]
            scope[name] = evaluate(model.formula, self._for_rows(model, row, scope))
        return scope

    def _for_rows(self, model: Statement, rows: Ints | int, scope: Scope) -> Scope:
        variables = self.problem.variables
        return {
            name: Value(variables[name][rows], {}) if name in variables else scope[name] for name in model.formula.names
        }

    def _evaluated(self, statements: Sequence[Statement], scope: Scope) -> tuple[Floats, SparseRows]:
        values = [evaluate(statement.formula, scope) for statement in _in_turn(statements, scope)]
        parts = [part for row, value in enumerate(values) for part in _entries(np.array([row]), value)]
        return np.array([value.value for value in values], float), _as_rows(parts, len(values), len(self.names))

    def undefined(self, z: Floats, row: int, when: str, mend: str) -> GeocalcError:
        """Why this row cannot be computed. The derived quantities count as rows after the conditions."""
        problem = self.problem
        scope = self._scope(z)
        where = ""
        if row < self.count:
            statement = problem.models[problem.model[row]]
            rows = problem.observations
            scope = self._for_rows(statement, row, scope)
            where = f" for observation {rows.label(row)} (line {rows.line[row]})"
        else:
            *_, statement = _in_turn((problem.conditions + problem.derived)[: row - self.count + 1], scope)
        known = [f"{name} = {z[self._column[name]]:z.8g}" for name in statement.formula.names if name in self._column]
        message = f"{statement.name or 'this formula'} cannot be computed{where}: {fault(statement.formula, scope)}"
        values = f"{when} {listed(known)}. " if known else ""
        return self.survey.source.error(message, statement.line, values + mend)

    def line_of(self, row: int) -> int:
        """The line of the book on which this observation or condition stands."""
        problem = self.problem
        return problem.conditions[row - self.count].line if row >= self.count else int(problem.observations.line[row])

    @property
    def in_use(self) -> Flags:
        """The rows that are measured or held."""
        return self.measured | self.held


def _in_turn(statements: Sequence[Statement], scope: Scope) -> Iterator[Statement]:
    """Each derived quantity joins the scope before the next is given out, which may thus use it."""
    for before, statement in zip([None, *statements], statements):
        if before and before.name and before.name not in scope:
            scope[before.name] = evaluate(before.formula, scope)
        yield statement


def _groups(model: Ints, count: int) -> list[Ints]:
    order = np.argsort(model, kind="stable")
    return np.split(order, np.searchsorted(model[order], np.arange(count)))[1:]


def _entries(rows: Ints, value: Value) -> list[tuple[Any, Any, Any]]:
    return [(rows, np.full(len(rows), key), slope + np.zeros(len(rows))) for key, slope in value.slopes.items()]


def _as_rows(parts: list[tuple[Any, Any, Any]], height: int, width: int) -> SparseRows:
    none = np.zeros(0, np.intp)
    rows, columns, values = (np.concatenate(column) for column in zip((none, none, np.zeros(0)), *parts))
    return SparseRows.of_entries(rows, columns, values, height, width)
