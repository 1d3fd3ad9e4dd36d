"""A part that hangs by distances on a straight row of points can be folded over it."""

from itertools import product

import numpy as np
import pytest
from support import survey_of
from support.shapes import Site

from geocalc.geometry.approximate.folds import settle_folds
from geocalc.geometry.approximate.links import LinkGraph

WING = ("E", "F", "G")


def hinged(bend=0.0):
    """A and B are fixed on one side of the row R, S, T, and the wing lies on the other."""
    site = Site(1)
    places = {"A": -300, "B": -280 + 400j, "R": 0j, "S": bend + 200j, "T": 450j}
    for name, place in (places | {"E": 250 + 30j, "F": 310 + 260j, "G": 220 + 480j}).items():
        site.point(name, place, jitter=0, fixed="true" if name in "AB" else None)
    for name, other in [*product("ABEFG", "RST"), "RS", "ST", "EF", "FG"]:
        site.distances(name, [other])
    return site


def folded(site, name):
    first, way = site.plan["R"], site.plan["T"] - site.plan["R"]
    return first + way * ((site.plan[name] - first) / way).conjugate()


def settled(site, turned=()):
    survey = survey_of(site.book())
    names, given = list(survey.points.names), survey.points.given
    plan = np.array([folded(site, name) if name in turned else site.plan[name] for name in names])
    places, fixed = np.column_stack([plan.real, plan.imag, given[:, 2]]), survey.points.fixed[:, :1]
    known, rough = np.where(fixed, given, np.nan), np.where(fixed, np.nan, given)
    twins = settle_folds(LinkGraph(survey), places, known, rough, np.flatnonzero(~fixed[:, 0]))
    return dict(zip(names, places[:, :2] @ [1, 1j])), {names[point]: both for point, both in twins.items()}


def test_both_sides_are_named_and_neither_is_chosen():
    site = hinged()
    plan, twins = settled(site)
    assert sorted(twins) == sorted(name for name in plan if np.isnan(plan[name])) == list(WING)
    for name in WING:
        both = [complex(*twin[:2]) for twin in twins[name]]
        assert both == pytest.approx([site.plan[name], folded(site, name)], abs=1e-6)


@pytest.mark.parametrize("turned", [(), WING])
def test_one_rough_place_chooses_for_the_whole_part(turned):
    site = hinged()
    site.rough("G", 30)
    plan, twins = settled(site, turned)
    assert not twins and plan == pytest.approx(site.plan, abs=1e-6)


@pytest.mark.parametrize("hold", ["bend", "angle", "distance", "fixed"])
def test_anything_that_tells_the_sides_apart_leaves_no_fold(hold):
    site = hinged(bend=0.5 * (hold == "bend"))
    if hold == "angle":
        site.set("F", ["R", "T"])
    elif hold == "distance":
        site.distances("A", ["E"])
    elif hold == "fixed":
        site.fix("G")
    plan, twins = settled(site)
    assert not twins and plan == pytest.approx(site.plan, abs=1e-6)
