"""`net --estimate-sigmas` against the sigmas of a simulation."""

import numpy as np
import pytest
from support import adjusted, cli, jobs, refusal
from support.simulation import grid_net


def misjudged(seed):
    """Simulated with 3 cc and 2 mm, but the book says 1.5 cc and 6 mm."""
    net = grid_net(seed)
    net.sigma_direction, net.sigma_distance = 1.5, 6.0
    return net.book(approximate=True)


def test_the_factors_find_the_truth_and_know_their_own_scatter():
    results = [adjusted(misjudged(seed), estimate_sigmas=True)["groups"] for seed in range(40)]
    for kind, truth in (("direction", 2.0), ("distance", 1 / 3)):
        factors, errors = (np.array([groups[kind][key] for groups in results]) for key in ("factor", "m"))
        assert factors.mean() == pytest.approx(truth, rel=0.07)
        assert factors.std() == pytest.approx(errors.mean(), rel=0.35)


def test_the_printed_lines_pasted_into_the_book_give_an_m0_of_one():
    book = misjudged(1)
    report = cli("net", "-", "--estimate-sigmas", "--brief", input=book).stdout
    lines = "sigma:\n" + report.partition("\nsigma:\n")[2].partition("\n\n")[0]
    old = next(line for line in book.splitlines() if line.startswith("sigma:"))
    assert adjusted(book.replace(old, lines))["summary"]["m0"] == pytest.approx(1, abs=0.005)


def test_a_kind_that_nothing_checks_keeps_its_sigma():
    net = grid_net(2)
    net.fixed, net.distances = [], dict([next(iter(net.distances.items()))])
    result = adjusted(net.book(), estimate_sigmas=True)
    assert result["groups"]["distance"]["factor"] is None
    assert result["groups"]["direction"]["factor"] == pytest.approx(adjusted(net.book())["summary"]["m0"], rel=1e-3)
    assert "distance" in result["warnings"][0]


def test_without_redundancy_nothing_is_estimated():
    assert "no redundancy" in refusal("stations: {A: {distances: {B: 5}}}", estimate_sigmas=True)


def test_three_kinds_in_space_are_told_apart():
    truth = {"direction": 2, "zenith": 4, "slope": 0.5}
    groups = adjusted(jobs.spatial_net(1, side=5, noise=truth).book(), estimate_sigmas=True)["groups"]
    for kind, factor in truth.items():
        assert groups[kind]["m"] < 0.1 * factor
        assert groups[kind]["factor"] == pytest.approx(factor, abs=3 * groups[kind]["m"])


def test_sigmas_that_a_mistake_has_swollen_are_not_offered():
    job = jobs.plane_net(1)
    jobs.whole_degree(job)
    spoilt, robust = (
        cli("net", "-", "--estimate-sigmas", *more, input=job.book()).stdout for more in ([], ["--robust"])
    )
    assert "A mistake swells" in spoilt and "sigma:\n" not in spoilt
    assert "sigma:\n" in robust
