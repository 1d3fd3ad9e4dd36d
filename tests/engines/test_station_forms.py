"""What stands beside a station's strict result, against Jordan (1904)."""

import numpy as np
import pytest
from support import CASES, SAMPLES, adjusted, cli, refusal, survey_of

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.results.stations import Stations

TRENK = (SAMPLES / "trenk.yaml").read_text(encoding="utf-8")
RHO = 206264.806


def station(text, **options):
    return running.run("station", survey_of(text), Options(**options)).part(Stations).stations[0]


def book(*sets):
    return "stations:\n  S:\n    sets:\n" + "".join(f"      - {one}\n" for one in sets)


def directions(text, key, **options):
    (one,) = adjusted(text, "station", **options)["stations"].values()
    return {name: target[key] for name, target in one["directions"].items()}


def test_the_stages_at_trenk():
    """§ 59, which computes to a tenth of a second."""
    part = station(TRENK, stepwise=True).stepwise
    seconds = part.directions[:2, 1:] * RHO % 60
    assert seconds.ravel() == pytest.approx([35.8, 12.9, 18.6, 35.6, 12.8, 18.8], abs=0.07)
    assert part.shifts * RHO == pytest.approx([0.4, -1.1, 0.3, 0.3, -0.3, 0.0, -0.3, -0.9, 0.8, 1.0], abs=0.065)
    assert part.pvv[:2] == pytest.approx([30.22, 18.42], abs=0.15)


def test_the_stages_tend_to_the_strict_result_without_a_common_target():
    text = book(
        "{A: 0 0 0, B: 359 59 59}",
        "{C: 10 0 0, D: 50 0 2}",
        "{weight: 3, directions: {B: 200 0 0, C: 290 0 3}}",
        "{D: 0 0 0, B: 229 59 58, A: 230 0 1}",
        "{A: 30 0 0, B: 30 0 1, C: 120 0 1}",
    )
    one = station(text, stepwise=True)
    assert one.stepwise.settled
    assert (np.diff(one.stepwise.pvv) < 0).all()
    assert one.stepwise.pvv[-1] == pytest.approx(one.pvv, abs=0.001)
    assert directions(text, "stepwise", stepwise=True) == pytest.approx(directions(text, "value"), abs=0.02 / 3600)


def test_stepwise_says_what_it_leaves_out():
    result = adjusted((SAMPLES / "angles.yaml").read_text(encoding="utf-8"), "station", stepwise=True)
    assert "leaves out J" in result["warnings"][0]


def test_three_rays_have_exact_weights():
    """§ 78 (23)."""
    text = (CASES / "station" / "jordan-73-nidden.yaml").read_text(encoding="utf-8")
    weights = {"Kalleninken": 57.25, "Gilge": 22.90, "Lattenwalde": 16.96}
    assert directions(text, "weight") == pytest.approx(weights, abs=0.005)


def test_helmerts_weights_at_lautern():
    """§ 84. The weights hang on the plan of the sets alone."""
    text = book(
        "{weight: 18, directions: {A: 0 0 0, B: 10 0 0, C: 20 0 0, D: 30 0 0}}",
        "{weight: 6, directions: {A: 0 0 0, D: 30 0 1}}",
        "{weight: 6, directions: {B: 10 0 0, C: 20 0 1, D: 30 0 0}}",
    )
    part = station(text).weights
    assert part.q == pytest.approx([0.048, 0.044, 0.043, 0.034], abs=0.0011)
    assert part.strict == pytest.approx([0.094, 0.093, 0.078, 0.083, 0.080, 0.079], abs=0.0011)
    assert part.sightings == pytest.approx([24, 24, 24, 30])


def test_a_ray_that_every_angle_begins_at_has_no_finite_weight():
    text = book("{A: 0 0 0, B: 10 0 0}", "{A: 0 0 0, B: 10 0 1}", "{A: 0 0 0, C: 20 0 0}")
    assert directions(text, "weight") == {"A": None, "B": pytest.approx(1), "C": pytest.approx(0.5)}
    assert "counts as exact" in cli("station", "-", input=text).stdout


def test_a_misread_direction_is_named():
    suspect = adjusted(TRENK.replace("83 30 33.7", "83 31 33.7"), "station")["suspects"][0]
    assert (suspect["to"], abs(suspect["estimate"])) == ("Fuchsberg", pytest.approx(60, abs=4))
    assert adjusted(TRENK, "station")["suspects"] == []


def test_eccentric_readings_are_not_mixed():
    two = """stations:
      S:
        - {sets: [{A: 0 0 0, B: 40 0 0}], eccentric: {distance: 1.5, direction: 100 0 0}}
        - {sets: [{A: 90 0 0, B: 130 0 1}], eccentric: {distance: 1.5, direction: %s 0 0}}"""
    assert "as read" in adjusted(two % 190, "station")["warnings"][0]
    assert "stood in different places" in refusal(two % 100, "station")


def test_the_sets_are_reduced_without_the_strict_result():
    """The third set is turned to the mean of B in the first two, 10 0 2."""
    sets = station(book("{A: 0 0 0, B: 10 0 0, C: 20 0 0}", "{A: 5 0 0, B: 15 0 4}", "{B: 0 0 0, C: 10 0 9}")).sets
    assert sets.reduced[2, 1:] * RHO == pytest.approx([36002, 72011], abs=1e-3)
    assert sets.means * RHO == pytest.approx([0, 36002, 72005.5], abs=1e-3)


def test_sets_that_only_an_angle_joins_are_reduced_to_one_zero():
    text = book("{A: 0 0 0, B: 10 0 0}", "{C: 0 0 0, D: 5 0 0}") + "    angles: [{from: B, to: C, value: 20 0 0}]"
    assert np.degrees(station(text).sets.means) == pytest.approx([0, 10, 30, 35])


def test_full_sets_of_unequal_weight_need_only_their_means():
    one = station(book("{weight: 3, directions: {A: 0 0 0, B: 10 0 0}}", "{A: 0 0 0, B: 10 0 4}"))
    assert one.sets.full
    assert [one.sets.means[1] * RHO, one.directions[1] * RHO] == pytest.approx([36001, 36001], abs=1e-3)


def test_the_sum_of_v_need_not_vanish_in_an_oriented_set():
    text = book(*(f"{{oriented: true, directions: {{A: 0 0 {k}, B: 10 0 {k}}}}}" for k in (0, 2)))
    assert "[v] must vanish for each target." in cli("station", "-", input=text).stdout


def test_the_report_says_that_the_run_is_corrected():
    assert "x * 240 / 242.1 seconds" in " ".join(cli("station", SAMPLES / "micrometer.yaml").stdout.split())


def test_mean_errors_without_redundancy_are_called_a_priori():
    text = book("{A: 0 0 0, B: 10 0 0}", "{A: 0 0 0, B: 10 0 4}") + "  T: {sets: [{A: 0 0 0, B: 5 0 0}]}"
    first, second = cli("station", "-", input=text, columns=200).stdout.split("Station T")
    assert "It is a priori" in second and "It is a priori" not in first
