"""A condition as a sum of terms, each made of observations; its misclosure and its coefficients."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.model.angles import positive, signed
from geocalc.model.units import SMALL_PER_LENGTH

LOG_UNITS = 1e6  # side equations count in the sixth decimal of the logarithm (Jordan 1904, § 69)
MODULUS = math.log10(math.e)
Form = Literal["angles", "lengths", "logarithms", "north", "east"]


class Sum(NamedTuple):
    """An angle or a length: some observations, as (row, sign), and a constant."""

    rows: tuple[tuple[int, int], ...] = ()
    constant: float = 0.0

    def value(self, values: Sequence[float]) -> float:
        return self.constant + sum(sign * values[row] for row, sign in self.rows)


class Term(NamedTuple):
    label: str
    sign: int
    angle: Sum | None = None
    length: Sum | None = None


class Pole(NamedTuple):
    """One way to write the side equation of a quadrilateral."""

    name: str
    terms: int
    favourability: float  # its area, as a share of the best pole's
    chosen: bool


class Condition(NamedTuple):
    """The sum of the terms' parts, each with its sign, is `should`."""

    kind: str
    title: str
    points: tuple[int, ...]
    form: Form
    terms: tuple[Term, ...]
    should: float = 0.0
    poles: tuple[Pole, ...] = ()

    def unit(self, rho: float) -> float:
        """The factor to the unit of its misclosure."""
        return {"angles": rho, "logarithms": LOG_UNITS}.get(self.form, SMALL_PER_LENGTH)

    def misclosure(self, values: Sequence[float]) -> float:
        gap = sum(term.sign * part(self.form, term, values)[0] for term in self.terms) - self.should
        return signed(gap) if self.form == "angles" else gap

    def derivatives(self, values: Sequence[float]) -> Iterator[tuple[int, float]]:
        """By the rows; a row may come more than once."""
        for term in self.terms:
            for quantity, derivative in zip((term.angle, term.length), part(self.form, term, values)[1:]):
                if quantity:
                    yield from ((row, term.sign * sign * derivative) for row, sign in quantity.rows)


def part(form: Form, term: Term, values: Sequence[float]) -> tuple[float, float, float]:
    """What a term adds to its condition, and the derivatives of that by its angle and by its length."""
    angle, length = (quantity.value(values) if quantity else 0.0 for quantity in (term.angle, term.length))
    if form == "angles":
        return positive(angle), 1.0, 0.0
    if form == "lengths":
        return length, 0.0, 1.0
    if form == "north":
        return length * math.cos(angle), -length * math.sin(angle), math.cos(angle)
    if form == "east":
        return length * math.sin(angle), length * math.cos(angle), math.sin(angle)
    size = math.sin(angle) if term.angle else length
    if not size:
        return math.nan, math.nan, math.nan
    return math.log10(abs(size)), MODULUS * math.cos(angle) / size, MODULUS / size


def linearised(conditions: Sequence[Condition], values: Floats, rho: float) -> Iterator[tuple[float, dict[int, float]]]:
    """For each condition its misclosure, and its derivatives by the rows, in the condition's unit."""
    plain = np.asarray(values).tolist()
    for condition in conditions:
        unit, derivatives = condition.unit(rho), dict[int, float]()
        for row, derivative in condition.derivatives(plain):
            derivatives[row] = derivatives.get(row, 0.0) + unit * derivative
        yield unit * condition.misclosure(plain), derivatives
