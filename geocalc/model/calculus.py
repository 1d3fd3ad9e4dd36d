"""The value of a formula and its exact derivatives, by the chain rule, for whole columns at once."""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from geocalc.model.formula import Formula, Operation

DEGREE = math.pi / 180
Rule = tuple[Callable[..., Any], ...]  # a function, then its derivative by each argument


class Value(NamedTuple):
    value: Any  # a number, or one for each observation
    slopes: Mapping[Hashable, Any]  # its derivatives, by whatever the caller's own values depend on


def _snapped(function: Callable[..., Any], x: Any) -> Any:
    """sin(pi) is zero. As 1e-16 it would seem to determine an unknown that nothing determines."""
    value = function(x)
    return np.where(np.abs(value) < 1e-15 * np.minimum(np.abs(x), 1e6), 0.0, value)


def _sin(x: Any) -> Any:
    return _snapped(np.sin, x)


def _cos(x: Any) -> Any:
    return _snapped(np.cos, x)


def _of_degrees(function: Callable[..., Any], derivative: Callable[..., Any]) -> Rule:
    return lambda x: function(x * DEGREE), lambda x: derivative(x * DEGREE) * DEGREE


RULES: dict[str, Rule] = {
    "+": (np.add, lambda a, b: 1.0, lambda a, b: 1.0),
    "-": (np.subtract, lambda a, b: 1.0, lambda a, b: -1.0),
    "*": (np.multiply, lambda a, b: b, lambda a, b: a),
    "/": (np.divide, lambda a, b: 1 / b, lambda a, b: -a / b / b),
    "**": (
        lambda a, b: np.power(a, b) + 0 * a + 0 * b,  # numpy takes NaN ** 0 and 1 ** NaN for 1
        lambda a, b: np.where(b == 0, 0.0, b * a ** (b - 1)),
        lambda a, b: np.where((a == 0) & (b > 0), 0.0, a**b * np.log(a)),
    ),
    "negative": (np.negative, lambda x: -1.0),
    "sqrt": (np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "exp": (np.exp, np.exp),
    "log": (np.log, lambda x: 1 / x),
    "log10": (np.log10, lambda x: 1 / x / math.log(10)),
    "abs": (np.abs, lambda x: x / np.abs(x)),
    "sinh": (np.sinh, np.cosh),
    "cosh": (np.cosh, np.sinh),
    "tanh": (np.tanh, lambda x: np.cosh(x) ** -2),
    "sin": (_sin, _cos),
    "cos": (_cos, lambda x: -_sin(x)),
    "tan": (lambda x: _sin(x) / _cos(x), lambda x: _cos(x) ** -2),
    "cot": (lambda x: _cos(x) / _sin(x), lambda x: -(_sin(x) ** -2)),
    "asin": (np.arcsin, lambda x: 1 / np.sqrt(1 - x * x)),
    "acos": (np.arccos, lambda x: -1 / np.sqrt(1 - x * x)),
    "atan": (np.arctan, lambda x: 1 / (1 + x * x)),
    "atan2": (np.arctan2, lambda y, x: x / (x * x + y * y), lambda y, x: -y / (x * x + y * y)),
    "hypot": (np.hypot, lambda a, b: a / np.hypot(a, b), lambda a, b: b / np.hypot(a, b)),
}


def _in_degrees(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: function(*arguments) / DEGREE


RULES |= {f"{name}d": _of_degrees(*RULES[name]) for name in ("sin", "cos", "tan", "cot")}
RULES |= {f"{name}d": tuple(map(_in_degrees, RULES[name])) for name in ("asin", "acos", "atan", "atan2")}


class _Evaluated(NamedTuple):
    """A step, done."""

    step: Operation
    value: Any
    operands: list[int]  # the places of their nodes
    varies: bool  # some name within it has slopes


def evaluate(formula: Formula, values: Mapping[str, Value]) -> Value:
    """Where the formula is undefined the result is not finite, and `fault` says why.

    The chain rule is applied from the result back to the names, so the time grows in step with the formula.
    """
    slopes: dict[Hashable, Any] = {}
    with np.errstate(all="ignore"):
        nodes = _nodes(formula, values)
        pending: list[tuple[_Evaluated, Any]] = [(nodes[-1], 1.0)]  # each with the derivative of the result by it
        while pending:
            node, outer = pending.pop()
            if node.step.name:
                for key, inner in values[node.step.name].slopes.items():
                    slopes[key] = slopes.get(key, 0.0) + outer * inner
            else:
                pending += [(operand, outer * inner) for operand, inner in _derivatives(node, nodes)]
    return Value(nodes[-1].value, slopes)


def _nodes(formula: Formula, values: Mapping[str, Value]) -> list[_Evaluated]:
    nodes = list[_Evaluated]()
    stack = list[int]()
    for step in formula.steps:
        operands = [stack.pop() for _ in range(step.operands)][::-1]
        if operands:
            value = RULES[step.operation][0](*(nodes[place].value for place in operands))
            value = value + 0 * value  # infinity becomes NaN, so that 1 / (1 / 0) is no number
            varies = any(nodes[place].varies for place in operands)
        elif step.name:
            value = values[step.name].value
            varies = bool(values[step.name].slopes)
        else:
            value = np.float64(step.number)
            varies = False
        stack.append(len(nodes))
        nodes.append(_Evaluated(step, value, operands, varies))
    return nodes


def _derivatives(node: _Evaluated, nodes: list[_Evaluated]) -> list[tuple[_Evaluated, Any]]:
    """Those of its operands that vary, each with the node's derivative by it."""
    operands = [nodes[place] for place in node.operands]
    arguments = [operand.value for operand in operands]
    rules = RULES[node.step.operation][1:] if operands else ()
    return [(operand, derivative(*arguments)) for operand, derivative in zip(operands, rules) if operand.varies]


def fault(formula: Formula, values: Mapping[str, Value]) -> str:
    """For single numbers: the first step that fails, in words."""
    with np.errstate(all="ignore"):
        nodes = _nodes(formula, values)
        for node in (node for node in nodes if node.operands):
            operation = node.step.operation
            arguments = [nodes[place].value for place in node.operands]
            if not np.isfinite(node.value):
                overflows = all(arguments) and np.isinf(RULES[operation][0](*arguments))
                overflows &= not operation.startswith(("tan", "cot"))
                return f"{_written(operation, arguments)} is {'too large' if overflows else 'not defined'}"
            if not all(np.isfinite(slope) for _, slope in _derivatives(node, nodes)):
                return f"{_written(operation, arguments)} has no finite derivative"
    return "its figures are too large"


def _written(operation: str, arguments: list[Any]) -> str:
    numbers = [f"{float(argument):z.6g}" for argument in arguments]
    if operation.isalnum():
        return f"{operation}({', '.join(numbers)})"
    return f" {operation} ".join(f"({text})" if text[0] == "-" else text for text in numbers)
