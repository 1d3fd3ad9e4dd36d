"""The search for mistakes spares the work that cannot lead anywhere, and no other. Work is counted, never timed."""

from contextlib import suppress

import numpy as np
import pytest
from support import adjusted, jobs, refusal, shapes, survey_of

from benchmarks import nets, refusals
from benchmarks.truth import faults
from geocalc.adjustment.blunders import causes, evident, omissions, reread, robust, wrong_points
from geocalc.adjustment.fit.misreading import exchanged_control
from geocalc.adjustment.options import Options
from geocalc.geometry.approximate import Unplaced, approximate, memory, passes
from geocalc.geometry.approximate.effort import Allowance, free_of_charge, is_out_of_effort, spend, within
from geocalc.lsq import adjustment
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.weights import Weights
from geocalc.model.survey import PLAN

SEEDS = range(3)


def calls_of(monkeypatch, module, name):
    """The arguments of each call of a function, as they come."""
    calls = []
    function = getattr(module, name)

    def counted(*arguments, **named):
        calls.append(arguments)
        return function(*arguments, **named)

    monkeypatch.setattr(module, name, counted)
    return calls


def text(net):
    return "\n".join(net.book()) + "\n"


@pytest.mark.parametrize("seed", SEEDS)
def test_vectors_that_fit_as_booked_are_not_reread(seed, monkeypatch):
    job = jobs.gnss_net(seed, side=14)
    for entry in job.entries[::30]:  # more mistakes than are named, each far too small for a wrong name or unit
        entry.value[0] += job.rng.uniform(0.1, 0.15)
    job.entries[0].value[0] += 0.3
    guesses = calls_of(monkeypatch, reread, "is_refuted")
    searches = calls_of(monkeypatch, reread, "settled")
    adjusted(job.book())
    assert guesses
    assert not searches


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("make", "plant", "cause"),
    [
        (jobs.plane_net, jobs.wrong_station, "wrong-name"),
        (jobs.plane_net, jobs.exchanged_sights, "swapped-targets"),
        (jobs.plane_net, jobs.in_feet, "wrong-unit"),
        (jobs.gnss_net, jobs.wrong_name, "wrong-name"),
    ],
)
def test_the_true_rereading_is_never_refuted(make, plant, cause, seed, monkeypatch):
    job = make(seed, side=5)
    plant(job)
    spared = adjusted(job.book(), robust=True)
    monkeypatch.setattr(reread, "is_refuted", lambda rereading, found: False)
    assert spared == adjusted(job.book(), robust=True)
    assert spared["suspects"][0]["cause"] == cause


@pytest.mark.parametrize("approximations", [True, False])
def test_a_large_net_is_not_adjusted_with_an_evident_mistake(approximations, monkeypatch):
    net = nets.mistaken(484)
    net.approximate = approximations
    whole = calls_of(monkeypatch, robust, "fit_net")
    result = adjusted(text(net), robust=True)
    assert not whole
    assert faults(result, net.truth) == []
    monkeypatch.setattr(evident, "LARGE", np.inf)
    assert result == adjusted(text(net), robust=True)


def test_wrong_approximate_coordinates_are_no_evident_mistake():
    net = nets.grid(484)
    north, _ = net.given()["P250"]
    book = text(net).replace(f"P250: {{x: {north:.4f}", f"P250: {{x: {north + 30:.4f}")
    assert book != text(net)
    assert evident.evident_blunders(survey_of(book), Options(robust=True)) is None


@pytest.mark.parametrize("build", [refusals.two_images, refusals.unbraced, refusals.hinged])
def test_a_refused_net_is_begun_only_once(build, monkeypatch):
    site = shapes.Site(0)
    build(site, 6)
    memory._kept.clear()
    starts = calls_of(monkeypatch, passes, "_better_image")
    message = refusal(site.book())
    keys = [memory.fingerprint(*arguments[:4]) for arguments in starts]
    assert len(set(keys)) == len(keys) > 0
    assert refusal(site.book()) == message
    assert len(starts) == len(keys)


def test_a_start_that_is_remembered_cannot_be_changed_by_its_user():
    site = shapes.Site(0)
    refusals.two_images(site, 4)
    twins = []
    for _ in range(2):
        with pytest.raises(Unplaced) as caught:
            approximate(survey_of(site.book()))
        twins.append(len(caught.value.twins))
        caught.value.twins.clear()
    assert twins[0] == twins[1] > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_an_allowance_pays_for_a_sound_start_and_ends_a_hopeless_one(seed):
    site = shapes.Site(seed)
    refusals.trilateration(site, 9)
    sound = survey_of(site.book())
    allowance = Allowance(81)
    whole = allowance.left
    assert np.array_equal(approximate(sound, allowance=allowance).places, approximate(sound).places, equal_nan=True)
    assert 0 < allowance.left < whole
    with pytest.raises(Unplaced):
        approximate(survey_of(refusals.names_slipped(site)), allowance=allowance)
    assert -whole < allowance.left <= 0


class NoRoot:
    """The one equation x^2 + 1 = 0, whose misfit is least where its derivative vanishes."""

    layout = adjustment.Layout(np.array([True]), np.array([False]), Weights(np.ones(1)), np.array([1e-6]))

    def linearise(self, x):
        place = x + 0.3
        return adjustment.Linearisation(SparseRows.of_dense(2 * place[None]), place**2 + 1)


def test_an_adjustment_whose_steps_are_halved_to_no_gain_is_given_up(monkeypatch):
    steps = calls_of(monkeypatch, adjustment, "solve_step")
    with pytest.raises(adjustment.NotConverged):
        adjustment.adjust(NoRoot())
    assert len(steps) < adjustment.MOST_ITERATIONS / 2


def test_a_task_is_charged_with_the_work_of_those_within_it():
    with within(10) as outer:
        with within(3):
            spend(4)
            assert is_out_of_effort()
            with free_of_charge():
                spend(100)
                assert not is_out_of_effort()
        assert outer.left == 6
        assert not is_out_of_effort()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("build", [refusals.polar, refusals.triangulation, refusals.trilateration])
def test_exchanged_control_is_named(build, seed):
    site = shapes.Site(seed)
    build(site, 5)
    assert exchanged_control(survey_of(site.book()), Options()) == []
    (error,) = robust.culprit(survey_of(refusals.control_exchanged(site)), Options())
    assert "the coordinates of P0_0 and P0_4 are exchanged" in error.message


@pytest.mark.parametrize("seed", SEEDS)
def test_control_that_nothing_checks_is_not_called_exchanged(seed):
    site = shapes.Site(seed)
    site.points("true", A=0, B=1000, C=400 + 900j)
    site.point("N", 450 + 350j)
    for _ in range(2):
        site.set("N", ["A", "B", "C"])
    assert exchanged_control(survey_of(refusals.control_exchanged(site)), Options()) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_gon_as_degrees_is_told_before_the_start_is_repaired(seed, monkeypatch):
    site = shapes.Site(seed)
    refusals.triangulation(site, 6)
    memory._kept.clear()
    repairs = calls_of(monkeypatch, passes, "repaired")
    assert "fit only as gon" in refusal(refusals.in_degrees(site))
    assert not repairs


@pytest.mark.parametrize("seed", SEEDS)
def test_a_search_without_a_budget_left_says_so_but_still_finds_feet(seed, monkeypatch):
    monkeypatch.setattr(robust, "usual_budget", lambda survey: 0)
    site = shapes.Site(seed)
    refusals.polar(site, 4)
    (error,) = robust.culprit(survey_of(refusals.in_feet(site)), Options())
    assert "feet" in error.mend
    site = shapes.Site(seed)
    refusals.polar(site, 4)
    (error,) = robust.culprit(survey_of(refusals.five_mistakes(site)), Options())
    assert "found none that is certain" in error.message


def test_every_section_of_a_long_line_is_a_rival_but_few_are_tried_for_a_wrong_name(monkeypatch):
    sections = 200
    lines = [f"  - {{from: P{k}, to: P{k + 1}, dh: {0.7 + (k == 50)}, sigma: 1}}" for k in range(sections)]
    points = f"points: {{P0: {{z: 0, fixed: true}}, P{sections}: {{z: {0.7 * sections}, fixed: true}}}}"
    monkeypatch.setattr(causes, "EFFORT", 0)
    tried = calls_of(monkeypatch, wrong_points, "_booked_together")
    (suspect,) = adjusted("\n".join([points, "levelling:", *lines]))["suspects"]
    assert sum(one["kind"] != "point" for one in [suspect, *suspect["inseparable"]]) == sections
    assert 0 < len(tried) <= 2 * (causes.FEWEST + 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fit_that_is_cut_short_does_not_go_on_without_the_observations_of_a_freed_point(seed, monkeypatch):
    site = shapes.Site(seed)
    refusals.polar(site, 4)
    survey = survey_of(refusals.five_mistakes(site))
    freed = omissions.Omission(points=frozenset({(0, PLAN)}))
    fits = calls_of(monkeypatch, omissions, "fit_net")
    assert omissions.fit_without(survey, Options(), freed, approximate(survey), steps=1) is None
    assert len(fits) == 1


@pytest.mark.parametrize("name", refusals.NETS)
def test_each_net_of_the_benchmark_can_be_read(name):
    _, build, spoil = refusals.NETS[name]
    site = shapes.Site(0)
    build(site, 5)
    assert len(survey_of(spoil(site)).points.names) >= 20


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_trials_of_a_start_end_with_its_allowance(seed):
    site = refusals.Site(seed)
    refusals.few_directions(site, 12)
    survey = survey_of(site.book())
    allowance = Allowance(len(survey.points.names))
    granted = allowance.left
    with suppress(Unplaced):
        approximate(survey, allowance=allowance)
    assert granted - allowance.left < 1.5 * granted
