"""How often a planted mistake is named first, and how often a sound job raises an alarm.

    python benchmarks/detection.py [--trials 200] [--seed 1] [--only REGEX]

The jobs are those of tests/support/jobs.py, by turns in gon and in dms, without approximate coordinates.
The same seed gives the same tables.
"""

import argparse
import re
import sys
from functools import partial
from pathlib import Path

import numpy as np

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in (".", "tests")]

from support import jobs, survey_of
from support.jobs import gnss_net, levelling_net, plane_net, resection, spatial_net, spatial_traverse, traverse

from geocalc import running
from geocalc.adjustment.options import Options
from geocalc.engines.compare import compare
from geocalc.model.errors import GeocalcError
from geocalc.report.media.json import entries, plain
from geocalc.results.displacements import Displacements
from geocalc.results.suspects import Suspects
from geocalc.results.verdict import Verdict

MORE_SOUND = 5  # so many times more trials of a sound job, since alarms are rare
FAR = 5  # mean errors: a point so far from the truth is wrong
NETS = plane_net, spatial_net, levelling_net, gnss_net
WITH_ANGLES = plane_net, spatial_net
IN_SPACE = spatial_net, spatial_traverse
WITH_DISTANCES = plane_net, spatial_net, traverse, spatial_traverse
long_traverse = partial(spatial_traverse, legs=(400, 1200))
SOUND = {
    "plane net": plane_net,
    "plane net, no sigmas stated": partial(plane_net, sigmas=""),
    "plane net, sigmas 3 times too small": partial(plane_net, noise={"direction": 3, "distance": 3}),
    "3D net": spatial_net,
    "levelling": levelling_net,
    "GNSS": gnss_net,
    "traverse": traverse,
    "3D traverse": spatial_traverse,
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
    "wrong target height": (IN_SPACE, jobs.wrong_target_height, "wrong-target-height"),
    "reversed sign": (NETS[1:], jobs.reversed_sign, "reversed-sign"),
    "fixed point 5 cm out": (NETS, jobs.moved_point, "moved-point"),
    "fixed point 50 m out": (NETS, partial(jobs.moved_point, metres=50), "moved-point"),
    "gross, in a traverse": ([traverse], jobs.gross, None),
    "gross, in a resection": ([resection], jobs.gross, None),
    "gross, in a 3D traverse": ([spatial_traverse], jobs.gross, None),
    "10 sigma, in a 3D traverse": ([spatial_traverse], partial(jobs.slip, sigmas=10), None),
    "wrong name, in a 3D traverse": ([spatial_traverse], jobs.wrong_name, "wrong-name"),
    "fixed point, in a 3D traverse": ([spatial_traverse], jobs.moved_point, "moved-point"),
    "instrument height": (IN_SPACE, jobs.wrong_instrument_height, "wrong-instrument-height"),
    "antenna height of a base": ([gnss_net], jobs.wrong_antenna, "wrong-instrument-height"),
    "wrong station name": (WITH_DISTANCES, jobs.wrong_station, "wrong-name"),
    "every target height": (IN_SPACE, jobs.wrong_pole, "wrong-target-height"),
    "backsight and foresight exchanged": (WITH_DISTANCES, jobs.exchanged_sights, "swapped-targets"),
    "prism constant": (WITH_DISTANCES, jobs.prism_constant, "prism-constant"),
    "prism constant of one set-up": (WITH_DISTANCES, partial(jobs.prism_constant, setup=True), "prism-constant"),
    "scale of the meter": (WITH_DISTANCES, jobs.wrong_scale, "wrong-scale"),
    "grid against ground": (WITH_DISTANCES, jobs.unnamed_grid, "wrong-scale"),
    "feet for metres": (WITH_DISTANCES, jobs.in_feet, "wrong-unit"),
    "refraction and curvature": ([long_traverse], jobs.bent_sights, "wrong-refraction"),
    "index error": (IN_SPACE, jobs.index_error, "index-error"),
    "instrument 4 cm beside its mark": (WITH_DISTANCES, jobs.miscentred, "wrong-centring"),
}


def alarms(make, seed):
    """Whether m0 is found too large, a suspect is named, and `check` finds fault."""
    survey = survey_of(make(seed, unit=("gon", "dms")[seed % 2]).book())
    result = running.run("net", survey, Options())
    checked = running.run("check", survey, Options())
    return result.part(Verdict).failed, bool(result.part(Suspects).found), checked.failed


def findings(name, seed):
    """Whether the planted mistake comes first; is named, if only as a rival; a sound line is; the cause is right;
    the verdict is in doubt; and whether the result is wrong in silence."""
    makers, plant, cause = PLANTED[name]
    job = makers[seed // 2 % len(makers)](seed, unit=("gon", "dms")[seed % 2])
    spoilt = plant(job)
    survey = survey_of(job.book())
    try:
        result = plain(entries(running.run("net", survey, Options(robust=True))))
    except GeocalcError:
        return False, False, False, False if cause else np.nan, False, False
    points = survey.points
    lines = {points.line[points.names.index(one)] if isinstance(one, str) else one.line for one in spoilt}
    stations = {entry.start for entry in spoilt if not isinstance(entry, str)}
    found = result["suspects"]

    def is_planted(one):
        """A slip in many readings is the planted one only by its cause."""
        if "slip" not in one:
            return one["line"] in lines
        return one["cause"] == cause and (one["line"] in lines or one["from"] in stations)

    each = [[is_planted(one) for one in (leader, *leader["inseparable"])] for leader in found]
    explained = (bool(found) and found[0]["cause"] == cause) if cause else np.nan
    outcome = result["verdict"]["outcome"]
    has_rival = any(one["inseparable"] for one in found)
    is_silent = outcome == "passed" and not has_rival and max(job.errors(result)) > FAR
    named = sum(map(any, each)) >= (3 if name == "3 gross at once" else 1)
    return bool(each) and each[0][0], named, not all(map(any, each)), explained, outcome == "ambiguous", is_silent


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
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="a regular expression for the names of the rows")
    given = parser.parse_args()
    first = given.seed * 100_000

    def row(name, trial, seeds):
        if re.search(given.only, name):
            show(name, [trial(seed) for seed in seeds])

    print(f"{'sound job':36}       m0  suspect    check")
    for number, (name, make) in enumerate(SOUND.items()):
        start = first + 10_000 * number
        row(name, partial(alarms, make), range(start, start + MORE_SOUND * given.trials))
    print(f"\n{'planted mistake':36}    first    named  another    cause    doubt   silent")
    for number, name in enumerate(PLANTED):
        row(name, partial(findings, name), range(first + 1000 * number, first + 1000 * number + given.trials))
    print(f"\n{'two epochs':36}    alarm    right")
    row("compare", movements, range(first, first + given.trials))


if __name__ == "__main__":
    main()
