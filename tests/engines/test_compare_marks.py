"""What `geocalc compare` rests on: marked points, observed coordinates, or the largest group that kept its shape."""

import re

import numpy as np
import pytest
from support import SAMPLES, cli, jobs, survey_of

from geocalc.adjustment.options import Options
from geocalc.engines.compare import compare
from geocalc.report.compose import opening
from geocalc.report.media.json import entries, plain

CORNERS = ["P0", "P2", "P6", "P8"]  # of a net of 3 by 3 points
INNER = ["P1", "P3", "P4", "P5", "P7"]
DOWN = np.array([0, 0, -0.05])
ASIDE = np.array([0.05, 0.03, 0])
STEPS = {jobs.levelling_net: DOWN, jobs.plane_net: ASIDE, jobs.spatial_net: DOWN, jobs.gnss_net: ASIDE + DOWN}
EXACT = dict.fromkeys(["direction", "distance", "slope", "zenith", "levelling", "vector"], 0)


def compared(first, second, **options):
    """The JSON, with `failed` and the `text` of the opening."""
    result = compare(survey_of(first), survey_of(second), Options(apriori=True, **options))
    text = " ".join(block.text for block in opening(result))
    return plain(entries(result)) | {"failed": result.failed, "text": text}


def book(make, marks, moves=None, status="datum: true"):
    """Measured without error, so that no outcome hangs on chance."""
    job = make(1, 3, noise=EXACT)
    given = {name: job.truth[name] for name in marks}
    job = make(1, 3, noise=EXACT, moves=moves)
    job.given = given
    return job.book().replace("fixed: true", status)


def epochs(make, marks, moves, status="datum: true"):
    return book(make, marks, status=status), book(make, marks, moves, status)


def assert_true_shifts(result, moves):
    assert sorted(result["moved"]) == sorted(moves)
    for name, shift in result["displacements"].items():
        for axis, true in zip("xyz", moves.get(name, (0, 0, 0))):
            assert shift[f"d{axis}"] is None or shift[f"d{axis}"] == pytest.approx(true, abs=3e-4)


@pytest.mark.parametrize("status", ["datum: true", "fixed: true"])
@pytest.mark.parametrize("make", STEPS)
def test_a_block_of_most_points_moves_and_the_marks_do_not(make, status):
    marks = CORNERS[:3]
    moves = dict.fromkeys([*INNER, "P8"], STEPS[make])
    result = compared(*epochs(make, marks, moves, status))
    assert_true_shifts(result, moves)
    assert result["marks"] == {"points": marks, "outcome": "agree", "moved": [], "unchecked": []}
    assert "rest on the marked points P0, P2 and P6. The marks agree" in result["text"]


@pytest.mark.parametrize("make", STEPS)
def test_a_mark_that_moved_with_the_block_is_named_and_the_others_serve(make):
    moves = dict.fromkeys([*INNER, "P2"], STEPS[make])
    result = compared(*epochs(make, CORNERS, moves, "fixed: true"))
    assert_true_shifts(result, moves)
    assert (result["marks"]["outcome"], result["marks"]["moved"], result["ambiguous"]) == ("moved", ["P2"], False)
    assert "the marked point P2 has moved" in result["text"]


def test_a_building_that_tilts():
    truth = jobs.spatial_net(1).truth
    moves = {name: DOWN * (truth[name][0] - 900) / 200 for name in INNER}
    assert_true_shifts(compared(*epochs(jobs.spatial_net, CORNERS, moves)), moves)


@pytest.mark.parametrize("marking", [0, 1])
@pytest.mark.parametrize("make", [jobs.levelling_net, jobs.plane_net])
def test_marks_in_one_book_are_enough(make, marking):
    moves = dict.fromkeys(INNER, STEPS[make])
    marks = [CORNERS * (marking == epoch) for epoch in (0, 1)]
    assert_true_shifts(compared(book(make, marks[0]), book(make, marks[1], moves)), moves)


def test_marks_in_height_alone_hold_the_heights_and_may_move_in_plan():
    moves = dict.fromkeys(INNER, DOWN) | {"P0": ASIDE}
    result = compared(*epochs(jobs.spatial_net, CORNERS, moves, "datum: z"))
    assert_true_shifts(result, moves)
    assert result["marks"]["outcome"] == "agree"
    assert result["rests_on"]["height"] == {"kinds": ["marked"], "points": CORNERS}
    assert result["rests_on"]["plan"]["kinds"] == ["stable"]


def test_marks_in_plan_alone_hold_the_plan_and_may_sink():
    moves = dict.fromkeys(INNER, ASIDE) | {"P0": DOWN}
    result = compared(*epochs(jobs.spatial_net, CORNERS, moves, "datum: xy"))
    assert_true_shifts(result, moves)
    assert result["rests_on"]["plan"] == {"kinds": ["marked"], "points": CORNERS}


def test_pillars_marked_in_plan_alone_are_not_said_to_have_risen():
    moves = dict.fromkeys(INNER, DOWN)
    result = compared(*epochs(jobs.spatial_net, CORNERS, moves, "datum: xy"))
    assert_true_shifts(result, moves)
    assert result["ambiguous"] and "do not hold the net in height" in result["text"]
    assert "of scale" not in result["text"]


def test_a_single_bench_mark_is_said_to_be_untested():
    moves = dict.fromkeys(INNER + CORNERS[1:], DOWN)
    result = compared(*epochs(jobs.levelling_net, ["P0"], moves))
    assert_true_shifts(result, moves)
    assert (result["marks"]["outcome"], result["marks"]["unchecked"]) == ("untested", ["P0"])
    assert "No other mark tests P0" in result["text"] and "make sure that it was not the mark" in result["text"]


def test_a_single_mark_in_plan_is_helped_by_the_stable_points():
    result = compared(*epochs(jobs.plane_net, ["P0"], {"P4": ASIDE}))
    shift = result["displacements"]["P4"]
    assert (result["moved"], np.hypot(shift["dx"], shift["dy"])) == (
        ["P4"],
        pytest.approx(np.hypot(*ASIDE[:2]), abs=3e-4),
    )
    assert "Nothing says where north is" in result["text"]
    assert result["rests_on"]["plan"]["kinds"] == ["marked", "stable"]


def test_two_marks_in_plan_test_only_their_distance():
    assert "P0 and P8 in one direction only" in compared(*epochs(jobs.plane_net, ["P0", "P8"], {}))["text"]


@pytest.mark.parametrize("make", STEPS)
def test_of_two_marks_that_disagree_neither_is_accused(make):
    result = compared(*epochs(make, ["P0", "P8"], {"P0": STEPS[make]}))
    assert (result["marks"]["outcome"], result["marks"]["moved"]) == ("undecided", [])
    assert result["ambiguous"] and result["failed"]
    assert "Verdict: it is ambiguous" in result["text"] and "cannot be told which" in result["text"]
    assert_true_shifts(result, {"P0": STEPS[make]})  # the other points side with P8
    assert result["rivals"][0]["difference"] >= 0.99 * np.linalg.norm(STEPS[make])


@pytest.mark.parametrize("marks", [["P0", "P2", "P6", "P8"], ["P0", "P2", "P4"]], ids=["in pairs", "all apart"])
def test_marks_without_a_majority_are_undecided(marks):
    result = compared(*epochs(jobs.levelling_net, marks, {"P0": DOWN, "P6": DOWN, "P4": -DOWN}))
    assert result["marks"]["outcome"] == "undecided"


def test_two_marks_of_five_that_moved_alike_are_named():
    moves = dict.fromkeys(["P0", "P1", "P3"], DOWN)
    result = compared(*epochs(jobs.levelling_net, [*CORNERS, "P1"], moves))
    assert_true_shifts(result, moves)
    assert (result["marks"]["outcome"], sorted(result["marks"]["moved"])) == ("moved", ["P0", "P1"])


@pytest.mark.parametrize("make", [jobs.levelling_net, jobs.plane_net])
def test_without_marks_two_groups_of_one_size_are_ambiguous(make):
    half = {f"P{k}": STEPS[make] for k in range(8)}
    result = compared(*(make(1, free=True, noise=EXACT, moves=moves).book() for moves in ({}, half)))
    assert result["ambiguous"] and result["marks"] is None
    assert set(result["moved"]) == set(result["rivals"][0]["points"])
    assert "cannot tell which stood still" in result["text"]


def test_strict_fails_when_the_marks_disagree(tmp_path):
    first, second = epochs(jobs.levelling_net, ["P0", "P8"], {"P0": DOWN})
    (tmp_path / "first.yaml").write_text(first)
    assert cli("compare", tmp_path / "first.yaml", "-", "--strict", input=second).exit_code == 3


def test_a_point_that_moved_by_metres_does_not_disturb_the_others():
    moves = {"P1": np.array([0, 25.0, 0])}
    assert_true_shifts(compared(*epochs(jobs.plane_net, CORNERS, moves)), moves)


def test_a_bolt_far_from_the_marks_is_tested_by_its_neighbours():
    def levelled(sunk):
        legs = [("A", "B", 0, 0.1), ("A", "W0", 0, 9), ("B", "W0", 0, 9)]
        legs += [(f"W{k}", f"W{(k + 1) % 5}", sunk * ((k == 2) - (k == 1)), 0.01) for k in range(5)]
        rows = "".join(f"  - {{from: {a}, to: {b}, dh: {dh}, km: {km}}}\n" for a, b, dh, km in legs)
        return "sigma: {levelling: 1}\npoints: {A: {z: 0, datum: true}, B: {z: 0, datum: true}}\nlevelling:\n" + rows

    result = compared(levelled(0), levelled(0.002))
    assert_true_shifts(result, {"W2": (0, 0, -0.002)})
    assert "W2 shows against the other stable points" in result["text"]


def test_no_point_is_left_out_without_a_word():
    first, second = epochs(jobs.levelling_net, CORNERS, {})
    second = second.replace("P8", "Q8").replace("points:\n", "points:\n  Idle: {z: 3, fixed: true}\n")
    result = compared(first, second)
    assert sorted(result["not_compared"]) == ["Idle", "P8", "Q8"]
    assert all(f"not compared: {name}." in result["text"] for name in result["not_compared"])
    assert result["rests_on"]["height"]["points"] == CORNERS[:3]


def test_a_point_that_is_skipped_does_not_keep_the_fixed_ones_from_their_test():
    first, second = epochs(jobs.plane_net, CORNERS, {"P0": ASIDE}, "fixed: true")
    second = second.replace("      distances:\n", "      distances:\n          Lost: 50\n", 1)
    result = compared(first, second, skip_undetermined=True)
    assert (result["marks"]["moved"], result["not_compared"]) == (["P0"], ["Lost"])


def test_fixed_points_that_cannot_be_freed_serve_both_books():
    sights = "stations: {A: {sets: [{B: 0 0 0, P: 90 0 0}], distances: {P: %s}}}\nsigma: {direction: 2, distance: 1}\n"
    points = "points: {A: {x: 0, y: 0, fixed: true}, B: {x: 200, y: 0, fixed: true}}\n"
    result = compared(sights % 100, points + sights % 100.02)
    assert_true_shifts(result, {"P": (0, 0.02, 0)})
    assert result["rests_on"]["plan"]["kinds"] == ["fixed"]
    assert "untested: A and B" in result["text"]


PEGS = {"A": (200, 300), "B": (260, 310), "C": (255, 380), "D": (190, 371), "E": (225, 340)}


@pytest.mark.parametrize(
    ("head", "line"),
    [("coordinates:", "  - {{point: {}, x: {}, y: {}, sigma: 3}}"), ("points:", "  {}: {{x: {}, y: {}, sigma: 3}}")],
)
@pytest.mark.parametrize("shift", [0, 0.031])
def test_a_figure_that_comes_out_the_same_twice_is_still_an_observation(head, line, shift):
    def pegs(north):
        return "\n".join([head, *(line.format(name, x + north * (name == "E"), y) for name, (x, y) in PEGS.items())])

    result = compared(pegs(0), pegs(shift))
    assert_true_shifts(result, {"E": (shift, 0, 0)} if shift else {})
    assert [point["mx"] for point in result["displacements"].values()] == pytest.approx([0.003 * 2**0.5] * 5)
    assert "rest on the observed coordinates" in result["text"] and "fixed" not in result["text"]


def test_weighted_control_that_both_books_copy_counts_as_marks():
    moves = dict.fromkeys([*INNER, "P8"], DOWN)
    result = compared(*epochs(jobs.levelling_net, CORNERS, moves, "sigma: 5"))
    assert_true_shifts(result, moves)
    assert result["marks"]["moved"] == ["P8"]


def test_a_rough_observed_height_does_not_take_the_place_of_the_marks():
    moves = dict.fromkeys(INNER, DOWN)
    books = epochs(jobs.levelling_net, CORNERS, moves, "fixed: true")
    result = compared(*(f"{text}coordinates: [{{point: P4, z: {z}, sigma: 30}}]" for text, z in zip(books, (9, 9.02))))
    assert_true_shifts(result, moves)
    assert "coordinates of P4 are left aside" in result["text"]


def plane_cofactors(job):
    """Of north and east of every point, in m^2: the pseudo-inverse of dense normal equations."""
    names = list(job.truth)
    setups = sorted({entry.setup for entry in job.entries})
    design = np.zeros((len(job.entries), 2 * len(names) + len(setups)))
    for row, entry in zip(design, job.entries):
        north, east, _ = job.truth[entry.end] - job.truth[entry.start]
        length = np.hypot(north, east)
        if entry.kind == "distance":
            partials = np.array([north, east]) / length / 0.002
        else:
            partials = np.array([-east, north]) / length**2 / (3e-4 * np.pi / 200)
            row[2 * len(names) + setups.index(entry.setup)] = 1000
        for name, sign in ((entry.end, 1), (entry.start, -1)):
            row[2 * names.index(name) : 2 * names.index(name) + 2] = sign * partials
    return np.linalg.pinv(design.T @ design, rtol=1e-11)[: 2 * len(names), : 2 * len(names)]


@pytest.mark.parametrize("solver", ["gauss", "blocks"])
@pytest.mark.parametrize("unscaled", [None, 0, 1])
def test_the_mean_errors_and_the_test_of_the_marks_match_a_dense_computation(unscaled, solver):
    """Where an epoch has no distances, the scale too comes from the marks."""
    nets = [jobs.plane_net(2, 3, epoch=epoch) for epoch in (0, 1)]
    if unscaled is not None:
        nets[unscaled].entries = nets[unscaled].of("direction")
    result = compared(*(net.book() for net in nets), solver=solver, confidence=0.99999)
    names = list(nets[0].truth)
    places = np.array([nets[0].truth[name][:2] - 1300 for name in names])
    motions = [np.tile([1, 0], 9), np.tile([0, 1], 9), (places[:, ::-1] * [-1, 1]).ravel(), places.ravel()]
    g = np.array(motions[: 3 if unscaled is None else 4]).T
    marks = np.repeat(np.isin(names, CORNERS), 2)
    s = np.eye(18) - g @ np.linalg.pinv(g * marks[:, None])
    q = s @ sum(map(plane_cofactors, nets)) @ s.T
    d, m = (
        np.ravel([[result["displacements"][name][what + axis] for axis in "xy"] for name in names]) for what in "dm"
    )
    assert m == pytest.approx(np.sqrt(q.diagonal()), rel=1e-3)
    rise = d[marks] @ np.linalg.pinv(q[np.ix_(marks, marks)], rtol=1e-9) @ d[marks]
    assert result["congruence"]["marked"]["statistic"] == pytest.approx(rise / (8 - g.shape[1]), rel=5e-3)


def test_a_mistake_in_one_epoch_is_not_laid_on_a_mark_without_a_word():
    first, second = epochs(jobs.levelling_net, CORNERS, {})
    second = re.sub(r"dh: (\S+),", lambda found: f"dh: {float(found[1]) + 0.05:.4f},", second, count=1)
    result = compared(first, second)
    assert result["failed"] and "Verdict: failed. There is a likely mistake" in result["text"]


@pytest.mark.parametrize("axes", ["ne", "en"])
def test_a_coordinate_that_is_fixed_alone_is_a_mark_in_that_coordinate(axes):
    """P0 and the east of P6 just hold the net, and P6 slides north."""
    moves = {"P6": np.array([0.05, 0, 0]), "P4": ASIDE}
    books = [
        re.sub(r"(P6: .*fixed:) true", r"\1 y", text)
        for text in epochs(jobs.plane_net, CORNERS[::2], moves, "fixed: true")
    ]
    if axes == "en":
        books = [
            "axes: en\n" + text.replace("x:", "north:").replace("y:", "east:").replace("fixed: y", "fixed: x")
            for text in books
        ]
        moves = {name: move[[1, 0, 2]] for name, move in moves.items()}
    result = compared(*books)
    assert_true_shifts(result, moves)
    assert (result["marks"]["outcome"], result["rests_on"]["plan"]["kinds"]) == ("untested", ["marked"])


def test_a_pillar_of_a_base_line_moves_along_it():
    def line(places):
        points = "".join(f"  P{k}: {{x: {100 * k}, y: 0, fixed: {'y' if k else 'true'}}}\n" for k in range(5))
        legs = [", ".join(f"P{j}: {places[j] - places[i]:.4f}" for j in range(i + 1, 5)) for i in range(4)]
        stations = "".join(f"  P{i}: {{distances: {{{own}}}}}\n" for i, own in enumerate(legs))
        return f"sigma: {{distance: 1}}\npoints:\n{points}stations:\n{stations}"

    result = compared(line([0, 100, 200, 300, 400]), line([0, 100, 200.01, 300, 400]))
    assert_true_shifts(result, {"P2": (0.01, 0, 0)})
    assert result["congruence"]["all"]["freedom"] == 4
    assert "fixed at P1, P2, P3 and P4" in result["text"]


@pytest.mark.parametrize("solver", ["gauss", "blocks"])
@pytest.mark.parametrize(
    ("name", "constant", "scale", "rests_on"),
    [("distance_constant", 0.03, 0, "marked"), ("distance_scale", 0, 200e-6, "fixed")],
)
def test_an_error_of_the_meter_that_is_estimated_feigns_no_movement(name, constant, scale, rests_on, solver):
    moves = dict.fromkeys(INNER, DOWN)
    nets = [jobs.spatial_net(1, noise=EXACT, moves=own) for own in ({}, moves)]
    for entry in nets[1].of("slope"):
        entry.value += constant + scale * entry.value
    result = compared(*(f"estimate: [{name}]\n{net.book()}" for net in nets), solver=solver)
    assert_true_shifts(result, moves)
    assert result["rests_on"]["plan"]["kinds"] == [rests_on]


def test_instrument_heights_with_a_sigma_widen_the_mean_errors_of_the_heights():
    moves = dict.fromkeys(INNER, DOWN)
    books = epochs(jobs.spatial_net, CORNERS, moves)
    taped = compared(*(re.sub(r"(instrument_height:) (\S+)", r"\1 {value: \2, sigma: 3}", text) for text in books))
    assert_true_shifts(taped, moves)
    assert taped["displacements"]["P4"]["mz"] > compared(*books)["displacements"]["P4"]["mz"]


def test_a_base_line_is_not_bent_so_that_it_stands_free():
    line = (SAMPLES / "base-line.yaml").read_text(encoding="utf-8")
    line = line.replace("fixed: true", "fixed: y").replace(", distance_scale", "")
    assert compared(line, line)["rests_on"]["plan"]["kinds"] == ["fixed", "stable"]


def test_a_fixed_point_that_moved_is_named_in_a_net_that_needs_the_others():
    books = epochs(jobs.plane_net, CORNERS, {"P0": ASIDE}, "fixed: true")
    result = compared(*(f"estimate: [distance_scale]\n{text}" for text in books))
    assert_true_shifts(result, {"P0": ASIDE})
    assert (result["marks"]["moved"], result["not_compared"]) == (["P0"], CORNERS[1:])
