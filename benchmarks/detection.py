"""How often a planted mistake is named first, and how often a sound net raises an alarm.

    python benchmarks/detection.py [--trials 200] [--seed 1]

The nets are simulated; the same seed gives the same table.
"""

import argparse
import cmath
import math
import sys
from pathlib import Path

import numpy as np

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in (".", "tests")]

from simulation import Net, grid_net

from geocalc import engines
from geocalc.engines.options import Options
from geocalc.formats.reading import read_bytes
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Sigmas
from geocalc.results.suspects import Suspects


def traverse(seed, stations=8):
    """Between two pairs of fixed points; its redundancy is 3."""
    rng = np.random.default_rng(seed)
    bearings = np.cumsum(rng.uniform(-0.9, 0.9, stations + 2))
    places = np.cumsum(rng.uniform(100, 250, stations + 2) * np.exp(1j * bearings))
    names = [f"T{k}" for k in range(stations + 2)]
    net = Net(dict(zip(names, places.tolist())), names[:2] + names[-2:])
    for k in range(1, stations + 1):
        net.observe_set(names[k], [names[k - 1], names[k + 1]], rng)
        if k < stations:
            net.observe_distance(names[k], names[k + 1], rng)
    return net


def resection(seed, rays=6):
    rng = np.random.default_rng(seed)
    bearings = (np.arange(rays) + rng.uniform(-0.3, 0.3, rays)) * math.tau / rays
    targets = {f"F{k}": cmath.rect(rng.uniform(500, 2000), bearing) for k, bearing in enumerate(bearings)}
    net = Net(targets | {"N": 0j}, list(targets))
    net.observe_set("N", list(targets), rng)
    return net


def survey_of(net):
    return read_bytes(net.book().encode(), "net.yaml")


def suspects(survey):
    return engines.run("net", survey, Options(robust=True)).part(Suspects).found


def spoilt(survey, rng, sigmas=None, count=1):
    """With mistakes of so many sigmas; or else gross ones, of 1 to 200 gon or 1 to 50% of a length."""
    table = survey.observations
    rows, values = rng.choice(table.size, count, replace=False), table.value.copy()
    for row in rows:
        if table.angular[row]:
            size = sigmas * 3 / survey.units.rho if sigmas else rng.uniform(1, 200) * math.pi / 200
            values[row] = (values[row] + rng.choice([-1, 1]) * size) % math.tau
        else:
            values[row] += rng.choice([-1, 1]) * (sigmas * 0.002 if sigmas else rng.uniform(0.01, 0.5) * values[row])
    return survey.with_observations(value=values), {(int(row), -1) for row in rows}


def moved(survey, rng, metres):
    given, point = survey.points.given.copy(), int(rng.choice(np.flatnonzero(survey.points.fixed[:, 0])))
    bearing = rng.uniform(0, math.tau)
    given[point, :2] += metres * math.cos(bearing), metres * math.sin(bearing)
    return survey._replace(points=survey.points._replace(given=given)), {(-1, point)}


def with_sigmas(survey, sigmas):
    return survey._replace(head=survey.head._replace(sigmas=sigmas))


SOUND = {
    "grid, 126 observations": lambda seed: survey_of(grid_net(seed)),
    "grid, 1,026 observations": lambda seed: survey_of(grid_net(seed, 10)),
    "grid, no sigmas stated": lambda seed: with_sigmas(survey_of(grid_net(seed)), Sigmas()),
    "grid, sigmas 3 times too small": lambda seed: survey_of(grid_net(seed, noise=3)),
    "traverse": lambda seed: survey_of(traverse(seed)),
    "resection": lambda seed: survey_of(resection(seed)),
}
PLANTED = {
    "grid, 6 sigma": (grid_net, lambda survey, rng: spoilt(survey, rng, 6)),
    "grid, 10 sigma": (grid_net, lambda survey, rng: spoilt(survey, rng, 10)),
    "grid, gross": (grid_net, spoilt),
    "grid, 5 gross at once": (grid_net, lambda survey, rng: spoilt(survey, rng, count=5)),
    "grid, fixed point 3 cm out": (grid_net, lambda survey, rng: moved(survey, rng, 0.03)),
    "grid, fixed point 100 m out": (grid_net, lambda survey, rng: moved(survey, rng, 100)),
    "traverse, gross": (traverse, spoilt),
    "resection, gross": (resection, spoilt),
}


def trial(name, seed):
    """Whether the planted mistakes come first, whether they are named at all, and whether anything else is."""
    make, plant = PLANTED[name]
    survey, planted = plant(survey_of(make(seed)), np.random.default_rng([seed, 1]))
    try:
        found = suspects(survey)
    except GeocalcError:
        return False, False, False
    each = [{(one.row, one.point) for one in (leader, *leader.inseparable)} for leader in found]
    first = {(one.row, one.point) for one in found[: len(planted)]} == planted
    return first, planted <= set().union(*each), any(not names & planted for names in each)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    seeds = range(given.seed * 100_000, given.seed * 100_000 + given.trials)
    print(f"{'sound net':32}  alarm")
    for name, make in SOUND.items():
        print(f"{name:32} {np.mean([bool(suspects(make(seed))) for seed in seeds]):6.1%}", flush=True)
    print(f"\n{'planted mistake':32}  first  named  another too")
    for name in PLANTED:
        rates = np.mean([trial(name, seed) for seed in seeds], axis=0)
        print(f"{name:32} {' '.join(f'{rate:6.1%}' for rate in rates)}", flush=True)


if __name__ == "__main__":
    main()
