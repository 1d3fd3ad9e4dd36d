"""How often a planted mistake is named first, and how often a sound job raises an alarm.

    python benchmarks/detection.py [--trials 40] [--seed 1]

The jobs are those of tests/jobs.py, by turns in gon and in dms, without approximate coordinates.
The same seed gives the same tables.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

import numpy as np

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in (".", "tests")]

from support import jobs, survey_of
from support.jobs import gnss_net, levelling_net, plane_net, resection, spatial_net, traverse

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.engines.compare import compare
from geocalc.model.errors import GeocalcError
from geocalc.results.accusations import place_of
from geocalc.results.displacements import Displacements
from geocalc.results.suspects import Suspects
from geocalc.results.verdict import Verdict

MORE_SOUND = 5  # so many times more trials of a sound job, since alarms are rare
NETS = plane_net, spatial_net, levelling_net, gnss_net
WITH_ANGLES = plane_net, spatial_net
SOUND = {
    "plane net": plane_net,
    "plane net, no sigmas stated": partial(plane_net, sigmas=""),
    "plane net, sigmas 3 times too small": partial(plane_net, noise={"direction": 3, "distance": 3}),
    "3D net": spatial_net,
    "levelling": levelling_net,
    "GNSS": gnss_net,
    "traverse": traverse,
}
PLANTED = {  # the jobs, by turns; the mistake; its cause
    "6 sigma": (NETS, partial(jobs.slip, sigmas=6), None),
    "10 sigma": (NETS, partial(jobs.slip, sigmas=10), None),
    "gross": (NETS, jobs.gross, None),
    "3 gross at once": (NETS, partial(jobs.gross, count=3), None),
    "swapped targets": (WITH_ANGLES, jobs.swapped_targets, "swapped-targets"),
    "wrong point name": (NETS, jobs.wrong_name, "wrong-name"),
    "whole degree or gon": (WITH_ANGLES, jobs.whole_degree, "whole-degree"),
    "wrong face": (WITH_ANGLES, jobs.wrong_face, "wrong-face"),
    "transposed digits": (NETS[:3], jobs.transposed_digits, "transposed-digits"),
    "wrong target height": ([spatial_net], jobs.wrong_target_height, "wrong-target-height"),
    "reversed sign": (NETS[1:], jobs.reversed_sign, "reversed-sign"),
    "fixed point 5 cm out": (NETS, jobs.moved_point, "moved-point"),
    "fixed point 50 m out": (NETS, partial(jobs.moved_point, metres=50), "moved-point"),
    "gross, in a traverse": ([traverse], jobs.gross, None),
    "gross, in a resection": ([resection], jobs.gross, None),
}


def alarms(make, seed):
    """Whether m0 is found too large, a suspect is named, and `check` finds fault."""
    survey = survey_of(make(seed, unit=("gon", "dms")[seed % 2]).book())
    result = running.run("net", survey, Options())
    checked = running.run("check", survey, Options())
    return result.part(Verdict).failed, bool(result.part(Suspects).found), checked.failed


def findings(name, seed):
    """Whether a planted mistake comes first; all are named, if only as rivals; a sound one is; the cause is right."""
    makers, plant, cause = PLANTED[name]
    job = makers[seed // 2 % len(makers)](seed, unit=("gon", "dms")[seed % 2])
    spoilt = plant(job)
    survey = survey_of(job.book())
    points = survey.points
    lines = {points.line[points.names.index(one)] if isinstance(one, str) else one.line for one in spoilt}
    try:
        found = running.run("net", survey, Options(robust=True)).part(Suspects).found
    except GeocalcError:
        found = []
    each = [{place_of(one, survey)[1] for one in (leader, *leader.inseparable)} for leader in found]
    first = bool(found) and place_of(found[0], survey)[1] in lines
    explained = (bool(found) and found[0].cause == cause) if cause else np.nan
    return first, lines <= set().union(*each), any(not named & lines for named in each), explained


def movements(seed):
    """Whether `compare` finds a movement where there is none; and exactly the two points that moved by 2 cm."""
    make = NETS[seed % 3]
    step = np.array([0.02, 0, 0] if make is plane_net else [0, 0, 0.02])
    moves = dict(zip(np.random.default_rng(seed).choice([f"P{k}" for k in range(9)], 2, False), (step, -step)))
    first, *later = (survey_of(make(seed, epoch=k, moves=own).book()) for k, own in enumerate([{}, {}, moves]))
    still, moved = (compare(first, second, Options()).part(Displacements) for second in later)
    return still.moved.any(), set(np.array(moved.names)[moved.moved]) == set(moves)


def show(name, trials):
    rates = ("" if np.isnan(rate) else f"{rate:.1%}" for rate in np.mean(trials, axis=0))
    print(f"{name:36}", *(f"{rate:>8}" for rate in rates), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    first = given.seed * 100_000
    print(f"{'sound job':36}       m0  suspect    check")
    for number, (name, make) in enumerate(SOUND.items()):
        seeds = first + 10_000 * number + np.arange(MORE_SOUND * given.trials)
        show(name, [alarms(make, seed) for seed in seeds.tolist()])
    print(f"\n{'planted mistake':36}    first    named  another    cause")
    for number, name in enumerate(PLANTED):
        show(name, [findings(name, first + 1000 * number + k) for k in range(given.trials)])
    print(f"\n{'two epochs':36}    alarm    right")
    show("compare", [movements(first + k) for k in range(2 * given.trials)])


if __name__ == "__main__":
    main()
