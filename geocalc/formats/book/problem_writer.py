"""Writes the `problem` and `series` sections."""

import math
from typing import Any

from geocalc.formats.book.layout import Items, Lines, name_text, quoted
from geocalc.model.angles import format_angle
from geocalc.model.problem import Measurements, Normals, Problem, Series
from geocalc.model.survey import Survey
from geocalc.model.units import Units


def problem_sections(survey: Survey) -> dict[str, Any]:
    """Those of the two that the survey has, as nodes for `layout.document`."""
    sections = {"problem": _problem(survey.problem)} if survey.problem else {}
    return sections | ({"series": _series(survey.series)} if survey.series else {})


def _value(value: float, angular: bool = False) -> str:
    if angular:
        return format_angle(math.radians(value), Units(), 8, wrap=False).rstrip("0").rstrip(".")
    return repr(float(value)).removesuffix(".0")


def _status(rows: Measurements, row: int) -> dict[str, str]:
    mark = "″" if rows.angular[row] and math.isnan(rows.value[row]) else ""  # nothing else shows a planned angle
    fields = {
        "sigma": "" if math.isnan(rows.sigma[row]) else _value(rows.sigma[row]) + mark,
        "weight": "" if rows.weight[row] == 1 else _value(rows.weight[row]),
        "fixed": "true" if rows.held[row] else "",
        "use": "" if rows.used[row] else "false",
    }
    return {key: text for key, text in fields.items() if text}


def _named(rows: Measurements, row: int) -> dict[str, Any]:
    return {"name": quoted(rows.names[row])} if rows.names[row] else {}


def _problem(problem: Problem) -> Lines:
    names, start, angular, _ = problem.unknowns
    starts = {name: "" if math.isnan(x) else _value(x, bool(dms)) for name, x, dms in zip(names, start, angular)}
    common = len(set(problem.model.tolist())) == 1 and problem.model[0] >= 0
    fields = {
        "unknowns": starts if any(starts.values()) else names,
        "model": quoted(problem.models[problem.model[0]].formula.text) if common else "",
        "observations": Items(_observation(problem, row, not common) for row in range(len(problem.model))),
        "normal": problem.normals and _normals(problem.normals),
        "conditions": Items(quoted(each.formula.text) for each in problem.conditions),
        "derive": Lines((name_text(each.name), quoted(each.formula.text)) for each in problem.derived),
    }
    return Lines((key, node) for key, node in fields.items() if node)


def _observation(problem: Problem, row: int, own_model: bool) -> dict[str, Any]:
    rows = problem.observations
    fields = _named(rows, row)
    if not math.isnan(rows.value[row]):
        fields["value"] = _value(rows.value[row], bool(rows.angular[row]))
    if problem.model[row] >= 0:
        formula = problem.models[problem.model[row]].formula
        fields |= {"model": quoted(formula.text)} if own_model else {}
        fields |= {name: _value(problem.variables[name][row]) for name in formula.names if name in problem.variables}
    return fields | _status(rows, row)


def _normals(normals: Normals) -> Lines:
    fields = Lines(matrix=Items([*map(_value, row[k:])] for k, row in enumerate(normals.matrix)))
    fields["constants"] = [*map(_value, normals.constants)]
    fields |= {key: _value(x) for key, x in (("ll", normals.ll), ("count", normals.observations)) if x is not None}
    return fields


def _series(series: Series) -> Lines:
    rows = series.measurements
    members = Items()
    for row, (value, angular) in enumerate(zip(rows.value.tolist(), rows.angular.tolist())):
        text: Any = _value(value, angular)
        key, text = (
            ("value", text) if series.second is None else ("values", [text, _value(series.second[row], angular)])
        )
        fields = _named(rows, row) | {key: text} | _status(rows, row)
        members.append(fields if len(fields) > 1 else text)
    return Lines({series.kind: members})
