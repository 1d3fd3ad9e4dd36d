"""Formulas as a book writes them, parsed into a list of steps. Nothing here is ever run as Python."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from geocalc.model.errors import GeocalcError, nearest
from geocalc.model.spelling import parse_angle
from geocalc.model.units import Units
from geocalc.model.words import counted, listed

LONGEST = 20_000  # characters
DEEPEST = 50  # brackets, signs and powers within one another
SIMPLE = 12  # a fraction of whole numbers up to this leaves an angle an angle; other factors change the unit
_TURNS = {"atan2": math.tau, "atan2d": 360.0}
_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "asin", "acos", "atan")
ARGUMENTS = {
    **dict.fromkeys(("sqrt", "exp", "log", "log10", "abs", "sinh", "cosh", "tanh"), 1),
    **dict.fromkeys((*_TRIGONOMETRIC, *(f"{name}d" for name in _TRIGONOMETRIC)), 1),
    **dict.fromkeys(("atan2", "atan2d", "hypot"), 2),
}
NAME = re.compile(r"[^\W\d]\w*")
_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "′": "'", "″": '"', "º": "°"})
_SECONDS = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = re.compile(rf"""[0-9]+ +[0-9]+ +{_SECONDS}|{_SECONDS}°(?: *{_SECONDS}'(?: *{_SECONDS}(?:"|''))?)?""")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_WITH_COMMA = re.compile(r"[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")
_QUOTE = "Inside { } or [ ], put a formula that has a comma in quotes."


class Operation(NamedTuple):
    """Takes its operands from a stack and puts its result there."""

    operation: str  # "number", "name", "negative", an operator or a function
    operands: int = 0
    number: float = 0.0
    name: str = ""


class Formula(NamedTuple):
    text: str
    steps: tuple[Operation, ...]  # of an equation: left side - right side
    names: tuple[str, ...]

    def is_linear(self, unknowns: Collection[str]) -> bool:
        """Whether it is of at most the first degree in these names."""
        degrees: list[int] = []  # 2 stands for anything beyond linear
        for operation, count, _, name in self.steps:
            operands = [degrees.pop() for _ in range(count)]  # the last one first
            if not count:
                degrees.append(int(bool(name) and name in unknowns))
            elif operation in ("+", "-", "negative") or (operation == "/" and not operands[0]):
                degrees.append(max(operands))
            else:
                degrees.append(min(sum(operands), 2) if operation == "*" else 2 * any(operands))
        return degrees[0] < 2

    def terms(self) -> list[tuple[Operation, float]]:
        """The names and the functions of which the formula is a sum, each with its constant factor."""
        stack: list[tuple[list[tuple[Operation, float]], float]] = []  # and the value of a constant part, else NaN
        for step in self.steps:
            (first, a), (second, b), *_ = [stack.pop() for _ in range(step.operands)][::-1] + [([], math.nan)] * 2
            if step.operation == "number":
                stack.append(([], step.number))
            elif step.operation == "negative":
                stack.append((_times(first, -1.0), -a))
            elif step.operation in ("+", "-"):
                sign = 1.0 if step.operation == "+" else -1.0
                first += _times(second, sign)
                stack.append((first, a + sign * b))
            elif step.operation == "*":
                stack.append((_times(first, b) + _times(second, a), a * b))
            elif step.operation == "/":
                reciprocal = 1 / b if b else math.nan
                stack.append((_times(first, reciprocal), a * reciprocal))
            else:
                stack.append(([(step, 1.0)], math.nan))
        return stack[0][0]

    def summands(self) -> set[str]:
        """The names that have the formula's own unit: its terms, alone or times a simple fraction."""
        return {step.name for step, factor in self.terms() if step.name and _is_simple(abs(factor))}

    def period(self) -> float:
        """The multiples of this are left open, since atan2 gives an angle only to within whole turns; else zero."""
        periods = [abs(factor) * _TURNS[step.operation] for step, factor in self.terms() if step.operation in _TURNS]
        return min(periods, default=0.0)


def _times(terms: list[tuple[Operation, float]], factor: float) -> list[tuple[Operation, float]]:
    """What is multiplied by something that varies is no longer a term."""
    if factor == 1:
        return terms
    return [(step, own * factor) for step, own in terms if 0 < abs(own * factor) < math.inf]


def _is_simple(factor: float) -> bool:
    """Such as 2 or 2/3, but not the factor from degrees to gon."""
    fractions = (factor * below for below in range(1, SIMPLE + 1))
    whole = any(0.5 < above < SIMPLE + 0.5 and math.isclose(above, round(above)) for above in fractions)
    return whole and not math.isclose(factor, 400 / 360)


def parse_formula(text: str, equation: bool = False) -> Formula:
    """Raises GeocalcError without a place; its `value` is the part that is wrong."""
    if len(text) > LONGEST:
        raise GeocalcError(f"the formula is longer than {LONGEST:,} characters", mend="Part it into several.")
    parser = _FormulaParser(" ".join(text.translate(_SIGNS).split()))
    parser.sum()
    if equation:
        if not parser.text[parser.at :].strip():
            raise GeocalcError(f"the condition '{text}' has no =", mend="Write it as a + b = 180.")
        if not parser.take("==", "="):
            raise parser.unexpected()
        parser.sum()
        parser.steps.append(Operation("-", 2))
    if parser.text[parser.at :].strip():
        raise parser.unexpected()
    names = dict.fromkeys(step.name for step in parser.steps if step.name)
    return Formula(" ".join(text.split()), tuple(parser.steps), tuple(names))


class _FormulaParser:
    """Recursive descent, with the precedence of mathematics: -x ** 2 is -(x ** 2), and powers go from the right."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0
        self.steps: list[Operation] = []
        self.depth = 0
        self.comma_parts = False  # a comma here parts two arguments, and is no decimal comma

    def take(self, *symbols: str) -> str:
        self.at += self.text.startswith(" ", self.at)
        symbol = next((symbol for symbol in symbols if self.text.startswith(symbol, self.at)), "")
        self.at += len(symbol)
        return symbol

    def match(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self.text, self.at)
        self.at = found.end() if found else self.at
        return found[0] if found else ""

    def sum(self) -> None:
        self.product()
        while operator := self.take("+", "-"):
            self.product()
            self.steps.append(Operation(operator, 2))

    def product(self) -> None:
        self.factor()
        while operator := self.take("*", "/"):
            self.factor()
            self.steps.append(Operation(operator, 2))

    def factor(self) -> None:
        self.depth += 1
        if self.depth > DEEPEST:
            raise GeocalcError(f"the formula is nested more than {DEEPEST} deep", mend="Check its brackets.")
        if sign := self.take("+", "-"):
            self.factor()
            if sign == "-":
                self.steps.append(Operation("negative", 1))
        else:
            self.operand()
            if self.take("**", "^"):
                self.factor()
                self.steps.append(Operation("**", 2))
        self.depth -= 1

    def operand(self) -> None:
        if self.take("("):
            self.sum()
            self.close()
        elif text := self.match(_ANGLE):
            self.number(math.degrees(parse_angle(text, Units())), text)
        elif text := ("" if self.comma_parts else self.match(_WITH_COMMA)) or self.match(_NUMBER):
            self.number(float(text.replace(",", ".")), text)
        elif name := self.match(NAME):
            if not name.isidentifier():
                raise GeocalcError(f"'{name}' is not a name", mend="Write a power as x ** 2.", value=name)
            if self.take("("):
                self.call(name)
            else:
                self.steps.append(Operation("number", number=math.pi) if name == "pi" else Operation("name", name=name))
        else:
            raise self.unexpected()

    def number(self, number: float, text: str) -> None:
        if not math.isfinite(number):
            raise GeocalcError(f"{text} is too large", mend="Check the number.", value=text)
        self.steps.append(Operation("number", number=number))

    def call(self, name: str) -> None:
        function = name.lower()
        if function not in ARGUMENTS:
            like = "log" if function == "ln" else nearest(function.replace("arc", "a").upper(), ARGUMENTS)
            known = f"For a product write {name} * (...). The functions are {listed(list(ARGUMENTS), 40)}."
            mend = f"Did you mean '{like}'?" if like else known
            raise GeocalcError(f"'{name}' is not a function that formulas know", mend=mend, value=name)
        wanted = ARGUMENTS[function]
        outer = self.comma_parts
        count = 1
        self.comma_parts = outer or wanted > 1
        self.sum()
        while self.take(","):
            self.sum()
            count += 1
        self.close()
        self.comma_parts = outer
        if count != wanted:
            mend = "Part arguments with a comma, and write numbers there with a decimal point."
            raise GeocalcError(f"{name} takes {counted(wanted, 'argument')}, not {count}", mend=mend, value=name)
        self.steps.append(Operation(function, count))

    def close(self) -> None:
        if not self.take(")"):
            if self.at < len(self.text):
                raise self.unexpected()
            raise GeocalcError(f"a bracket in '{self.text[:60]}' does not close", mend=f"Close it. {_QUOTE}")

    def unexpected(self) -> GeocalcError:
        rest = self.text[self.at :].strip()
        if not rest:
            return GeocalcError("the formula ends too early", mend="Complete it.", value=self.text[-1:])
        word = re.match(r"[\w.]+", rest)
        piece = word[0][:30] if word else rest[0]
        if piece[0].isalnum() or piece == "(":
            mend = "Write each product with *, as in 2 * x."
        elif piece == "=":
            mend = "Only a condition has an =, and only one."
        else:
            mend = "A formula has numbers, names, functions, round brackets and + - * / **."
        return GeocalcError(f"'{piece}' cannot stand here in a formula", mend=mend, value=piece)
