"""The work of reading a raw file grows with its shots and its set-ups, and no faster."""

import pytest
from support import survey_of
from support.days import Day, moved, places

from geocalc.formats.instruments.assembly.datum import agenda
from geocalc.formats.instruments.assembly.datum.provisional import ProvisionalPlan
from geocalc.formats.instruments.assembly.names import duplicates

SETUPS = 60


def station(number):
    return moved("S1", north=50.125 * number, east=7.5 * (number % 3))


def peg(number, shot):
    north, east, up = station(number)
    return north + 5 + 3 * shot, east + 20 - 7 * shot, up


def shoot_pegs(day, number):
    for shot in range(4):
        day.shoot(f"P{number}x{shot}", at=peg(number, shot))


def unconnected():
    """Each set-up has its station's coordinates, reads azimuths, and sights no other."""
    day = Day("gsi")
    for number in range(SETUPS):
        shoot_pegs(day.stand(f"T{number}", on=station(number)), number)
    return day


def towards_the_control():
    """A traverse whose only control is at its last set-up."""
    day = Day("sdr")
    for number in (SETUPS - 1, SETUPS):
        day.key(f"T{number}", place=station(number))
    for number in range(SETUPS):
        day.stand(f"T{number}", on=station(number), recorded=None)
        for other in (number + 1, number - 1):
            day.shoot(f"T{other}", at=station(other))
        shoot_pegs(day, number)
    return day


@pytest.mark.parametrize("make", [unconnected, towards_the_control])
def test_a_set_up_is_tried_a_few_times_however_many_are_laid_before_it(make, monkeypatch):
    tries = []
    for step in ("_tie", "_hang"):
        method = getattr(ProvisionalPlan, step)
        monkeypatch.setattr(ProvisionalPlan, step, lambda *given, method=method: tries.append(1) or method(*given))
    pegs = {f"P{number}x0": pytest.approx(peg(number, 0), abs=5e-3) for number in range(SETUPS)}
    assert places(make().result(), *pegs) == pegs
    assert len(tries) < 10 * SETUPS


def test_the_figures_of_unconnected_set_ups_are_not_sought_again_for_each(monkeypatch):
    searched = []
    figures_of = agenda.figures_of
    monkeypatch.setattr(agenda, "figures_of", lambda bundles: searched.extend(bundles) or figures_of(bundles))
    survey_of(unconnected().text)
    assert len(searched) < 3 * SETUPS


def test_numbers_that_begin_again_are_all_renamed_in_one_pass(monkeypatch):
    monkeypatch.delattr(duplicates.DuplicateNames, "rename")
    day = Day("gsi")
    shots = [(number, shot) for number in (0, 1) for shot in range(20)]
    for number, shot in shots:
        if not shot:
            day.stand(f"T{number}", on=station(number))
        day.shoot(str(shot + 1), at=peg(number, shot * (1 + number)))
    found = sorted((point["x"], point["y"]) for name, point in day.result()["points"].items() if name[0] != "T")
    true = sorted(peg(number, shot * (1 + number))[:2] for number, shot in shots)
    assert found == [pytest.approx(place, abs=5e-4) for place in true]
