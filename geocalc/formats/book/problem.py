"""The `problem` section."""

import math
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from geocalc.arrays import Floats, first_true
from geocalc.formats.book import problem_keys as keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.measurements import Measurement, as_columns, measurement, quantity, sigma_warnings
from geocalc.formats.book.normals import read_normals
from geocalc.formats.book.problem_keys import PROBLEM, SERIES
from geocalc.formats.book.series import read_series
from geocalc.formats.book.tree import Map, Node, Seq
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import GeocalcError, nearest
from geocalc.model.formula import NAME, parse_formula
from geocalc.model.problem import Problem, ProblemUnknowns, Statement
from geocalc.model.words import listed

__all__ = ["PROBLEM", "SERIES", "read_problem", "read_series"]


def read_problem(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """The section `problem`, for `geocalc solve`."""
    whole = Entry(section.source, section.key, _rejoined(section.node), section.line)
    builder.problem = _ProblemReader(whole, builder, faults).read()


def _rejoined(node: Node) -> Node:
    """Inside {} and [] YAML splits atan2(y, x) at its comma: join it back."""
    if isinstance(node, str):
        return node
    names = node.keys if isinstance(node, Map) else [""] * len(node.values)
    entries: list[tuple[str, Node, int]] = []
    for key, value, line in zip(names, node.values, node.lines):
        before = entries[-1][1] if entries else None
        rest = value if isinstance(node, Seq) else not value and key
        if isinstance(before, str) and rest and isinstance(rest, str) and before.count("(") > before.count(")"):
            entries[-1] = (entries[-1][0], f"{before}, {rest}", entries[-1][2])
        else:
            entries.append((key, _rejoined(value), line))
    values = [entry[1] for entry in entries]
    lines = [entry[2] for entry in entries]
    return Map([entry[0] for entry in entries], values, lines) if isinstance(node, Map) else Seq(values, lines)


def _statement(entry: Entry, name: str = "", equation: bool = False) -> Statement:
    text = entry.text()
    try:
        return Statement(parse_formula(text, equation), entry.line, name)
    except GeocalcError as error:
        raise entry.source.error(error.message, entry.line, error.mend, error.value) from None


class _ProblemReader:
    def __init__(self, section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
        self.section = section
        self.builder = builder
        self.faults = faults
        self.unknowns: dict[str, tuple[float, bool, int]] = {}  # start, whether it is an angle, line
        self.rows: list[Measurement] = []
        self.models: list[Statement] = []
        self.model_by_text: dict[str, int] = {}
        self.model: list[int] = []
        self.variables: dict[str, dict[int, float]] = {}
        self.idle: dict[str, Entry] = {}  # keys of observations that their models do not use

    def read(self) -> Problem | None:
        fields = self.section.record(keys.PROBLEM)
        faults = self.faults
        before = len(self.faults.found)
        self.check_sections(fields)
        if "unknowns" in fields:
            self.read_unknowns(fields["unknowns"])
        common = self.add_model(fields["model"]) if "model" in fields else -1
        for item in fields["observations"].readings() if "observations" in fields else []:
            with faults:
                self.read_observation(item, common)
        conditions = list[Statement]()
        derived = list[Statement]()
        for item in _conditions(fields["conditions"]) if "conditions" in fields else []:
            with faults:
                conditions.append(_statement(item, equation=True))
        for entry in fields["derive"].named("total: x + y") if "derive" in fields else []:
            with faults:
                derived.append(_statement(entry, entry.key))
        normals = read_normals(fields["normal"], len(self.unknowns)) if "normal" in fields else None
        if normals and any(abs(start) > 0 for start, _, _ in self.unknowns.values()):
            mend = "List their names, as in unknowns: [x, y], and add approximate values under `derive`."
            raise fields["unknowns"].error("the unknowns of ready normal equations have no start values", mend)
        if len(faults.found) > before:
            return None
        rows = as_columns(self.rows)
        variables = {name: self.column(name) for name in self.variables}
        start, angular, line = np.array(list(self.unknowns.values()), float).reshape(-1, 3).T
        unknowns = ProblemUnknowns(list(self.unknowns), start, angular > 0, line.astype(np.intp))
        model = np.array(self.model, np.intp)
        problem = Problem(
            unknowns=unknowns,
            observations=rows,
            models=self.models,
            model=model,
            variables=variables,
            conditions=conditions,
            derived=derived,
            normals=normals,
            line=self.section.line,
        )
        self.check_names(problem)
        self.builder.warnings += sigma_warnings(rows, self.builder.head.sigmas.unit)
        return problem

    def check_sections(self, fields: dict[str, Entry]) -> None:
        if "normal" in fields and fields.keys() & {"observations", "model"}:
            raise fields["normal"].error("a problem has normal equations or observations, not both", "Remove one.")
        if not fields.keys() & {"normal", "observations"}:
            raise self.section.error("this problem has no observations", "Add `observations`, or `normal`.")

    def read_unknowns(self, field: Entry) -> None:
        if isinstance(field.node, Map):
            entries = list(field.named("x: 0"))
        else:
            items = field.items() if isinstance(field.node, Seq) or not field.node else [field]
            entries = [Entry(item.source, item.text(), "", item.line) for item in items]
        for entry in entries:
            if not (NAME.fullmatch(entry.key) and entry.key.isidentifier()) or entry.key == "pi":
                mend = "Write {x: 0, y2: 0} or [x, y2]: a name is a letter, then letters, digits or _, and is not pi."
                raise entry.source.error(f"'{entry.key}' cannot name an unknown", entry.line, mend, entry.key)
            if entry.key in self.unknowns:
                raise entry.error(f"the unknown {entry.key} is listed twice", "Keep one.")
            start = (math.nan, False) if entry.node == "" else quantity(entry, self.builder.head.units)
            self.unknowns[entry.key] = (*start, entry.line)

    def add_model(self, entry: Entry) -> int:
        text = entry.text()
        if text not in self.model_by_text:
            self.models.append(_statement(entry))
            self.model_by_text[text] = len(self.models) - 1
        return self.model_by_text[text]

    def read_observation(self, item: Entry, common: int) -> None:
        bare = Entry(item.source, "value", item.node, item.line)
        entries = list(item.entries()) if isinstance(item.node, Map) else [bare]
        own = next((entry for entry in entries if entry.key.lower() == "model"), None)
        model = self.add_model(own) if own else common
        needed = self.models[model].formula.names if model >= 0 else ()
        fields = dict[str, Entry]()
        units = self.builder.head.units
        for entry in entries:
            key = entry.key.lower()
            if key in keys.OBSERVATION.keys and (key == entry.key or entry.key not in needed):
                if fields.setdefault(key, entry) is not entry:
                    raise entry.source.error(f"'{key}' is given twice", entry.line, "Keep one.", entry.key)
            elif entry.key in self.unknowns:
                mend = "Give the variable or the unknown another name."
                raise entry.source.error(f"{entry.key} is an unknown, so it has no value here", entry.line, mend)
            elif entry.key in needed:
                self.variables.setdefault(entry.key, {})[len(self.rows)] = quantity(entry, units)[0]
            elif key != "note" and entry.key not in self.idle:
                if model < 0 or entry.node == "" or (len(key) > 2 and nearest(key, keys.OBSERVATION.keys)):
                    raise entry.unknown_key(keys.OBSERVATION)
                self.idle[entry.key] = entry
        self.rows.append(measurement(item, fields, units))
        self.model.append(model)

    def column(self, name: str) -> Floats:
        column = np.full(len(self.rows), np.nan)
        column[list(self.variables[name])] = list(self.variables[name].values())
        return column

    def check_names(self, problem: Problem) -> None:
        """Every name in a formula must mean one thing."""
        rows = problem.observations
        bare = [name for name, model in zip(rows.names, self.model) if name and model < 0]
        for row in np.flatnonzero(problem.model < 0).tolist():
            if rows.names[row] in self.unknowns or rows.names[row] == "pi":
                message = f"the name {rows.names[row]} is taken, so formulas cannot mean this observation by it"
                mend = "Give it another name, or a `model`."
                raise self.section.source.error(message, int(rows.line[row]), mend, rows.names[row])
        known = Counter(bare) | Counter(list(self.unknowns))
        for index, statement in enumerate(problem.models):
            with self.faults:
                self.check_model(problem, index, statement, known)
        known = Counter(name for name in rows.names if name and name not in self.unknowns) + Counter(
            list(self.unknowns)
        )
        for statement in problem.conditions + problem.derived:
            with self.faults:
                self.require_known(statement, statement.formula.names, known)
            known.setdefault(statement.name, 1)
        if idle := [key for key in self.idle if key not in self.variables]:
            self.builder.warnings.append(f"No model uses {listed(idle)} (line {self.idle[idle[0]].line}).")

    def check_model(self, problem: Problem, index: int, statement: Statement, known: Counter[str]) -> None:
        members = problem.model == index
        rows = problem.observations
        if not members.any():
            self.builder.warnings.append(f"No observation uses the model on line {statement.line}.")
            return
        given = [name for name in statement.formula.names if name in problem.variables]
        self.require_known(statement, [name for name in statement.formula.names if name not in given], known, self.idle)
        for name in given:
            if name in known:
                mend = "Give the variable or the observation another name."
                raise self.section.source.error(f"{name} is a variable and an observation", statement.line, mend, name)
            if (row := first_true(members & np.isnan(problem.variables[name]))) is not None:
                message = f"observation {rows.label(row)} lacks {name}, which its model needs"
                raise self.section.source.error(message, int(rows.line[row]), f"Add {name}: to it.")

    def require_known(
        self, statement: Statement, names: Sequence[str], known: Counter[str], others: Collection[str] = ()
    ) -> None:
        for name in names:
            if known[name] > 1:
                message = f"several observations are named {name}"
                mend = "Give each its own name."
            elif not known[name]:
                message = f"'{name}' in this formula is not known"
                like = nearest(name, [*known, *others, "pi"])
                if name.lower() in keys.OBSERVATION.keys:
                    mend = f"`{name}` is a keyword of an observation: give the variable another name."
                elif name in self.variables:
                    mend = "A variable belongs to one observation: write its number here."
                elif like:
                    mend = f"Did you mean '{like}'?"
                else:
                    mend = "List it under `unknowns`, or give it to each observation, or make it the `name` of one."
            else:
                continue
            raise self.section.source.error(message, statement.line, mend, name)


def _conditions(field: Entry) -> list[Entry]:
    """One may stand alone, and the list may be empty."""
    empty = not (field.node.values if isinstance(field.node, Seq) else field.node)
    return [] if empty else field.readings()
