"""The adjustment by conditions, against the forms that Jordan (1904) prints."""

import numpy as np
import pytest
from support import CASES, SAMPLES, adjusted, cli, conditions_of, refusal, survey_of
from support.simulation import grid_net

from geocalc.adjustment.conditions import correlates
from geocalc.adjustment.fit.fitting import fit_net
from geocalc.adjustment.options import Options

HANNOVER = (CASES / "net" / "hannover.yaml").read_text(encoding="utf-8")
QUADRILATERAL, NIDDEN = ((SAMPLES / f"{name}.yaml").read_text(encoding="utf-8") for name in ("quadrilateral", "nidden"))


def both_ways(text, command="net"):
    default, correlates = (adjusted(text, command, method=method) for method in ("observations", "conditions"))
    assert len(correlates["conditions"]) == default["summary"]["redundancy"]
    for key in ("v", "m", "redundancy"):
        first, second = (np.array([row[key] for row in one["observations"]], float) for one in (default, correlates))
        np.testing.assert_allclose(second, first, rtol=1e-5, atol=1e-4)
    return [condition["kind"] for condition in correlates["conditions"]]


def test_the_quadrilateral_of_section_62():
    part = conditions_of(QUADRILATERAL, poles=("Feldberg",))
    side = [-3.02, 8.00, -4.98, -0.22, 2.56, -2.34, 0, 0, 0, -4.97, 4.49, 0.48]
    assert np.abs(part.b[-1, :12]) == pytest.approx(np.abs(side), abs=0.015)
    assert abs(part.stated[-1].w) == pytest.approx(2.9, abs=0.1)
    v = [0.221, 0.153, -0.372, 0.144, 0.190, -0.335, 0.232, 0.199, -0.431, 0.214, 0.119, -0.332]
    assert part.elements.v[:12] == pytest.approx(v, abs=0.01)
    assert part.minus_wk == pytest.approx(0.82, abs=0.01)


def test_hannover_has_jordans_conditions_and_normal_equations():
    """§ 64, in the order c d g h f e b a. He reads seven-place logarithms, so a side's w may be out by 0.15.

    The correlates printed there miss their own normal equations by 0.02; those of § 69 are tested below.
    """
    part = conditions_of(HANNOVER, poles=("Schanze",))
    assert part.rules == (6, 0, 11, 0)
    assert [one.w for one in part.stated[:6]] == pytest.approx([-1.02, 2.22, 2.30, 4.30, -0.76, -2.36], abs=0.01)
    assert [one.w for one in part.stated[6:]] == pytest.approx([7.5, 18.2], abs=0.15)
    assert part.table.stages[0][6, :6] == pytest.approx([-2.32, 0, 8.63, 2.44, -8.09, 1.01], abs=0.03)
    assert part.table.stages[0][7, :7] == pytest.approx([-3.41, 3.27, -0.87, -0.24, 0.49, 0.08, -0.63], abs=0.03)
    assert part.table.stages[0].diagonal()[:8] == pytest.approx([6] * 6 + [58.16, 107.19], rel=0.003)
    assert -part.table.pvv == pytest.approx(part.pvv, abs=1e-3)
    assert np.abs(np.concatenate(part.table.checks)).max() < 1e-9
    assert max(abs(one.closure) for one in part.stated) < 1e-6


def test_the_crossing_is_the_sharpest_pole_of_a_convex_quadrilateral():
    """§ 69 gives this equation for Hannover."""
    part = conditions_of(HANNOVER)
    terms = [-2.53, 4.11, -1.58, -2.16, 5.70, -3.54, -1.64, 3.06, -1.42, -2.41, 4.66, -2.25]
    assert part.b[6][part.b[6] != 0] == pytest.approx(terms, abs=0.015)
    assert part.stated[6].w == pytest.approx(6.5, abs=0.1)
    assert part.k == pytest.approx([-0.386, -0.366, -0.059, -0.941, 0.462, 0.111, -0.027, -0.175], abs=0.004)
    assert part.stated[6].poles == conditions_of(HANNOVER, poles=("crossing", "Burg")).stated[6].poles


def test_the_favourability_of_the_poles_goes_by_area():
    """In the Jordan-Koll quadrilateral the crossing, J and K stand as 20 : 19 : 1."""
    text = (CASES / "net" / "jordan-koll.yaml").read_text(encoding="utf-8")
    poles = {name: share for name, _, share, _ in conditions_of(text).stated[-1].poles}
    assert [poles["A-B x K-J"], poles["J"], poles["K"]] == pytest.approx([1, 0.95, 0.05], abs=0.001)
    for name in ("A-B x K-J", "J", "K", "A"):
        result = adjusted(text, method="conditions", poles=(name,))
        assert result["conditions"][-1]["pole"] == name
        assert result["summary"]["pvv"] == pytest.approx(9.38, abs=0.01)


def test_an_inner_point_is_the_sharpest_pole():
    simulated, rng = grid_net(0), np.random.default_rng(0)
    simulated.truth = {"A": 0j, "B": 900 + 0j, "C": 400 + 800j, "D": 450 + 300j}
    simulated.sets, simulated.distances = [], {}
    for name in "ABCD":
        simulated.observe_set(name, [other for other in "ABCD" if other != name], rng)
    assert adjusted(simulated.book(), method="conditions")["conditions"][-1]["pole"] == "D"


def test_the_weight_of_hannovers_diagonal():
    """§ 66: 1/P = 9.1 for its logarithm."""
    diagonal = conditions_of(HANNOVER).functions[0]
    per_mm = 0.4343e6 / (1000 * diagonal.length)
    assert (diagonal.before - diagonal.gains.sum()) * per_mm**2 == pytest.approx(9.1, abs=0.05)


def test_nidden_in_bessels_two_stages():
    """§§ 74-76. Jordan's (1) and (2) are our (2) and (1), and his normal equations stand in the opposite order."""
    part = conditions_of(NIDDEN, poles=("Gilge",))
    stage = part.first_stage
    assert (stage.counts.tolist(), len(part.stated)) == ([53], 3)
    assert [stage.pvv[0], part.pvv] == pytest.approx([70.2, 71.58], abs=0.03)
    assert part.elements.q[:2, :2].ravel() == pytest.approx([0.0764, 0.0175, 0.0175, 0.0611], abs=1e-4)
    assert np.abs(part.b[2, :6]) == pytest.approx([1.175, 5.445, 4.063, 3.412, 1.074, 0.786], abs=0.002)
    assert part.table.stages[0].diagonal()[:3] == pytest.approx([0.3861, 0.5745, 3.3628], abs=0.002)
    assert np.abs(part.k) == pytest.approx([9.313, 9.520, 1.384], abs=0.01)
    assert part.elements.v[:7] == pytest.approx([-0.719, -0.595, -1.133, -0.790, -1.149, -1.875, -3.173], abs=0.002)
    assert stage.z[0] == pytest.approx(0.364, abs=0.001)
    alone = [row["v"] for row in adjusted(NIDDEN, "station")["observations"]]
    assert stage.shares[:, 0] == pytest.approx(np.array(alone)[stage.rows], abs=1e-8)


@pytest.mark.parametrize("text", [NIDDEN, grid_net(3, side=3).book()], ids=["figures", "general"])
def test_nothing_but_the_shape_is_taken_from_the_other_method(text):
    fit = fit_net(survey_of(text), Options())
    true = fit.solution
    nudge = np.random.default_rng(1).normal(0, 3, len(true.x))
    blank = true._replace(x=true.x + nudge, v=None, pvv=None, cofactors=None, design=None, redundancy=None)
    found = correlates.by_conditions(fit._replace(solution=blank), Options()).solution
    assert found.v == pytest.approx(true.v, abs=1e-4)
    assert (found.pvv, found.redundancy) == pytest.approx((true.pvv, true.redundancy))


def test_levelling_has_loops_and_lines():
    assert sorted(both_ways((SAMPLES / "levelling.yaml").read_text(encoding="utf-8"), "level")) == [
        "line",
        "loop",
        "loop",
    ]


def test_a_loops_misclosure_is_in_the_length_unit():
    book = """levelling:
      - {from: A, to: B, dh: 1.000, km: 1}
      - {from: B, to: C, dh: 2.000, km: 2}
      - {from: A, to: C, dh: 3.012, km: 3}"""
    (loop,) = adjusted(book, "level", method="conditions")["conditions"]
    assert abs(loop["w"]) == pytest.approx(0.012)
    assert -loop["w"] * loop["k"] == pytest.approx(12**2 / 6)


def test_a_held_value_that_the_fixed_points_imply_adds_no_condition():
    text = (SAMPLES / "hannover.yaml").read_text(encoding="utf-8")
    assert len(both_ways(text + "baselines: [{from: Aegidius, to: Wasserturm, length: 2391.672}]\n")) == 8


def test_an_observation_left_out_enters_no_condition():
    assert len(both_ways(QUADRILATERAL.replace("206 59 9.14", "{value: 207 59 9.14, use: false}"))) == 3


def test_a_gross_mistake_is_spread_as_by_the_other_method():
    both_ways(QUADRILATERAL.replace("206 59 9.14", "216 59 9.14"))


def test_a_mistake_that_turns_a_triangle_over_is_adjusted_from_the_shape():
    text = QUADRILATERAL.replace("206 59 9.14", "176 59 9.14")
    both_ways(text)
    assert conditions_of(text).from_shape


def test_very_unequal_weights():
    both_ways(QUADRILATERAL.replace("206 59 9.14", "{value: 206 59 9.14, weight: 1e10}"))


@pytest.mark.parametrize("command", ["station", "net"])
@pytest.mark.parametrize(
    "record",
    [
        "{angles: [{from: A, to: B, value: 90 0 0, fixed: true}]}",
        "{sets: [{oriented: true, directions: {A: 0 0 1}}, {oriented: true, directions: {A: 0 0 3}}]}",
    ],
    ids=["all held", "one target"],
)
def test_the_smallest_books(record, command):
    points = "{S: {x: 0, y: 0, fixed: true}, A: {x: 9, y: 0, fixed: true}, B: {x: 0, y: 9, fixed: true}}"
    text = f"points: {points}\nstations: {{S: {record}}}"
    both_ways(text, command)
    assert cli(command, "-", "--method", "conditions", "--steps", input=text).exit_code == 0


def test_a_net_without_conditions_is_computed():
    assert both_ways((CASES / "point" / "resect-three-point.yaml").read_text(encoding="utf-8")) == []


@pytest.mark.parametrize("book", sorted((CASES / "station").glob("*.yaml")), ids=lambda path: path.stem)
def test_stations(book):
    assert set(both_ways(book.read_text(encoding="utf-8"), "station")) <= {"station"}


def test_a_large_net_is_refused_before_it_is_fitted(monkeypatch):
    monkeypatch.setattr(correlates, "MOST_OBSERVATIONS", 20)
    monkeypatch.setattr("geocalc.adjustment.methods.fit_net", None)
    assert "23 observations are too many" in refusal(HANNOVER, method="conditions")


def test_poles_that_cannot_be_taken_are_named():
    assert "Did you mean Schanze?" in refusal(HANNOVER, method="conditions", poles=("Schanz",))
    warnings = adjusted(HANNOVER, method="conditions", poles=("Willmer", "Burg"))["warnings"]
    assert warnings == ["No side equation takes the pole Willmer."]
    assert cli("net", SAMPLES / "hannover.yaml", "--pole", "Burg").exit_code == 2


@pytest.mark.parametrize("name", ["quadrilateral", "nidden", "traverse", "free-station", "levelling"])
def test_the_report_fits_80_columns(name):
    report = cli("net", SAMPLES / f"{name}.yaml", "--method", "conditions", "--steps").stdout
    assert "-[wk]" in report
    assert max(map(len, report.splitlines())) <= 80


def test_a_crossing_may_be_written_in_any_order():
    result = adjusted(NIDDEN, method="conditions", poles=("Gilge-Lattenwalde x Kalleninken-Nidden",))
    assert (result["conditions"][-1]["pole"], result["warnings"]) == ("Nidden-Kalleninken x Lattenwalde-Gilge", [])


def test_a_shape_that_the_necessary_observations_do_not_give_back_is_refused(monkeypatch):
    """Gross mistakes can bring that about already while the general conditions are chosen."""
    monkeypatch.setattr("geocalc.lsq.necessary.MOST_STEPS", 0)
    assert "cannot be brought to close" in refusal(grid_net(3, side=3).book(), method="conditions")
