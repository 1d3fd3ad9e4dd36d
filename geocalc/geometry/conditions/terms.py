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
TermForm = Literal["angles", "lengths", "logarithms", "north", "east"]


class Sum(NamedTuple):
    """An angle or a length: some observations, as (row, sign), and a constant."""

    rows: tuple[tuple[int, int], ...] = ()
    constant: float = 0.0

    def value(self, values: Sequence[float]) -> float:
        """From the values of all the rows."""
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
    form: TermForm
    terms: tuple[Term, ...]
    should: float = 0.0
    poles: tuple[Pole, ...] = ()

    def unit(self, rho: float) -> float:
        """The factor to the unit of its misclosure."""
        return {"angles": rho, "logarithms": LOG_UNITS}.get(self.form, SMALL_PER_LENGTH)

    def misclosure(self, values: Sequence[float]) -> float:
        """w = is - should, in radians, the length unit or as a logarithm. `values` are those of all the rows."""
        total = sum(term.sign * term_part(self.form, term, values).value for term in self.terms)
        gap = total - self.should
        return signed(gap) if self.form == "angles" else gap

    def derivatives(self, values: Sequence[float]) -> Iterator[tuple[int, float]]:
        """Of w, by the rows; a row may come more than once."""
        for term in self.terms:
            part = term_part(self.form, term, values)
            for quantity, derivative in ((term.angle, part.by_angle), (term.length, part.by_length)):
                for row, sign in quantity.rows if quantity else ():
                    yield row, term.sign * sign * derivative


class TermPart(NamedTuple):
    value: float  # what a term adds to its condition, its sign apart
    by_angle: float  # the derivative of that, for a radian
    by_length: float  # and for the length unit


def term_part(form: TermForm, term: Term, values: Sequence[float]) -> TermPart:
    """With the term's angle a and length s, it is a; s; s cos a; s sin a; or log sin a, or log s, to the base 10."""
    angle = term.angle.value(values) if term.angle else 0.0
    length = term.length.value(values) if term.length else 0.0
    if form == "angles":
        return TermPart(positive(angle), by_angle=1.0, by_length=0.0)
    if form == "lengths":
        return TermPart(length, by_angle=0.0, by_length=1.0)
    if form == "north":
        return TermPart(length * math.cos(angle), by_angle=-length * math.sin(angle), by_length=math.cos(angle))
    if form == "east":
        return TermPart(length * math.sin(angle), by_angle=length * math.cos(angle), by_length=math.sin(angle))
    size = math.sin(angle) if term.angle else length
    if not size:
        return TermPart(math.nan, math.nan, math.nan)
    return TermPart(math.log10(abs(size)), by_angle=MODULUS * math.cos(angle) / size, by_length=MODULUS / size)


def linearised(conditions: Sequence[Condition], values: Floats, rho: float) -> Iterator[tuple[float, dict[int, float]]]:
    """For each condition its misclosure, and its derivatives by the rows, in the condition's unit."""
    plain = np.asarray(values).tolist()
    for condition in conditions:
        unit = condition.unit(rho)
        derivatives = dict[int, float]()
        for row, derivative in condition.derivatives(plain):
            derivatives[row] = derivatives.get(row, 0.0) + unit * derivative
        yield unit * condition.misclosure(plain), derivatives
