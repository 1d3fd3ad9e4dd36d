"""A held value may miss the fixed points by 1 mm or 0.1", whatever the book's units."""

import pytest
from support import adjusted, refusal

from geocalc.model.units import METRES


def book(units, held):
    return f"""
    units: {units}
    points: {{A: {{x: 0, y: 0, fixed: true}}, B: {{x: 0, y: 100, fixed: true}}}}
    {held}
    """


@pytest.mark.parametrize("unit", METRES)
def test_a_length_may_miss_by_a_millimetre(unit):
    def missing_by(metres):
        return book(f"{{length: {unit}}}", f"baselines: [{{from: A, to: B, length: {100 + metres / METRES[unit]}}}]")

    adjusted(missing_by(0.0009))
    assert "is held, but" in refusal(missing_by(0.0011))


@pytest.mark.parametrize(("unit", "right_angle"), [("deg", 90), ("gon", 100)])
def test_an_angle_may_miss_by_a_tenth_of_a_second(unit, right_angle):
    def missing_by(seconds):
        value = right_angle * (1 + seconds / 324_000)
        return book(f"{{angle: {unit}}}", f"stations: {{A: {{azimuths: {{B: {{value: {value}, fixed: true}}}}}}}}")

    adjusted(missing_by(0.09))
    assert "is held, but" in refusal(missing_by(0.11))
