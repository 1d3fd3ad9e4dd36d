"""Seeded surveys that use every feature of the model, built without a reader. They need not make a net."""

import math
import random

import numpy as np

from geocalc.correlated import Covariance
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import Source
from geocalc.model.faces import mean_reading, to_face_one
from geocalc.model.head import Head, Sigmas, Surface
from geocalc.model.kinds import COMPONENTS, COORDINATES, GEOCENTRIC, SPATIAL, VECTORS, Kind
from geocalc.model.survey import DerivedQuantity, Eccentricity, Reading, Setup, StaffReading
from geocalc.model.units import ANGLE_UNITS, AXES, Units

NAMES = [
    *"007 1.10 NO 1e3 note Note weight Sigma use directions Direction value from null ~ - -1 *a &b #c ? Říp 京".split(),
    *("1 (2)", "a: b", "x,y", "[k]", "{", "it's", 'say "a"', "back\\slash", " lead", "a #b", "--- x", "tab\there"),
]
SURFACES = [Surface(), Surface(6381000.0, refraction=0.2), Surface(crs="EPSG:25832", height=0.0, undulation=47.1)]
TEXTS = ["Plain job", "a: b # c", "two\n  lines\n\nand more", "- 'x'", "ends:", "ü\x85"]


class Maker:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        head = Head(
            rng.choice(TEXTS[:2]),
            Units(rng.choice(ANGLE_UNITS), rng.choice(["m", "ft"])),
            rng.choice(AXES),
            rng.choice(SURFACES),
            Sigmas(
                self.maybe(2.5), None, None, None, self.maybe((1.5, 2.0)), self.maybe(0.7), None, rng.choice([1, 10])
            ),
            *(rng.random() < 0.6 for _ in range(3)),
            self.maybe(0.99),
            rng.choice(["", *TEXTS[:-1]]),
        )
        self.builder = SurveyBuilder(Source("made"), head)
        self.names = rng.sample(NAMES, 6)
        self.loose = []  # rows that may still be correlated

    def maybe(self, value, otherwise=None, chance=0.3):
        return value if self.rng.random() < chance else otherwise

    def number(self, low, high):
        return round(self.rng.uniform(low, high), self.rng.randrange(6))

    def points(self, count):
        return [self.builder.point(name, 1) for name in self.rng.sample(self.names, count)]

    def add(self, kind, start, end, value, **columns):
        columns |= {"used": self.maybe(False, True, 0.1), "weight": self.maybe(self.number(1, 9), 1.0)}
        if kind in COMPONENTS or self.maybe(True):
            columns["sigma"] = self.number(1, 9)
        elif self.maybe(True, chance=0.15):
            columns |= {"held": True, "weight": 1.0}
        row = self.builder.rows.add(kind, start, end, value, 1, **columns)
        self.loose += [row] * ("sigma" in columns)
        if self.maybe(True, chance=0.1):
            self.builder.externs[row] = self.rng.choice(NAMES)
        return row

    def sight(self, kind, station, target, **columns):
        value = self.rng.uniform(0.1, 3) if kind.angular else self.number(1, 5000)
        other = {Kind.DIRECTION: value + math.pi, Kind.AZIMUTH: value + math.pi, Kind.ZENITH: -value}.get(kind, value)
        readings = to_face_one(kind, [value, *self.maybe([other + 1e-5], [])])
        if kind in SPATIAL:
            columns |= {"instrument_height": self.rng.choice([0, 1.5]), "target_height": self.maybe(1.3, 0.0)}
        row = self.add(kind, station, target, mean_reading(kind, readings), **columns)
        self.builder.readings += [Reading(row, *reading) for reading in readings if len(readings) > 1]
        if kind == Kind.DIRECTION and self.maybe(True, chance=0.1):
            self.builder.eccentric_targets[row] = Eccentricity(0.25, 1.0)

    def setup(self):
        builder, (station, *others) = self.builder, self.points(4)
        setup, first_set = len(builder.setups), builder.set_count
        for _ in range(self.rng.randint(1, 2)):
            number = builder.add_set(station, 1, self.maybe(True, False))
            for target in self.rng.choices(others, k=3):
                self.sight(Kind.DIRECTION, station, target, set=number, setup=setup)
        for kind in self.rng.choices([Kind.AZIMUTH, Kind.ZENITH, Kind.DISTANCE, Kind.SLOPE], k=4):
            self.sight(kind, station, self.rng.choice(others), setup=setup)
        self.sight(Kind.ANGLE, station, others[0], back=others[1], setup=setup)
        builder.setups.append(Setup(station, 1, first_set, self.maybe(Eccentricity(1.25, 2.0))))

    def components(self, kinds, start, end):
        sigma = self.maybe(3.0)
        for kind in kinds:
            value = self.number(-9e6, 9e6)
            self.loose.append(self.builder.rows.add(kind, start, end, value, 1, sigma=sigma or self.number(1, 9)))
            if kind in COORDINATES:
                self.builder.approximate(start, kind - Kind.X, value)

    def levelling(self):
        builder, (a, b, c) = self.builder, self.points(3)
        self.add(Kind.LEVELLING, a, b, self.number(-9, 9), km=self.maybe(0.72, math.nan))
        row = builder.rows.add(Kind.LEVELLING, b, c, 1.2345, 1, weight=2.0)
        builder.readings += [Reading(row, 1.234, False), Reading(row, 1.235, True)]
        first, second = (builder.rows.add(Kind.LEVELLING, a, *end, 1, km=0.1) for end in ((b, 0.5), (c, -0.25)))
        lines = [(a, 1.5, None, None, 1, -1), (b, None, 1.0, None, 1, first), (c, None, None, 1.75, 1, second)]
        builder.staff_books.append([StaffReading(*line) for line in lines])

    def survey(self):
        rng, builder = self.rng, self.builder
        for name in self.names:
            plan, height = rng.random() < 0.7, rng.random() < 0.5
            xyz = [self.number(-9e6, 9e6) if given else math.nan for given in (plan, plan, height)]
            fixed = plan and rng.random() < 0.5, height and rng.random() < 0.5
            builder.list_point(name, 1, xyz, fixed, (rng.random() < 0.3, rng.random() < 0.3))
        for _ in range(3):
            self.setup()
            kinds = rng.choice([VECTORS, VECTORS[:2], GEOCENTRIC if builder.head.surface.crs else VECTORS])
            self.components(kinds, *self.points(2))
            self.components(rng.choice([COORDINATES, COORDINATES[:2], COORDINATES[2:]]), *self.points(1) * 2)
        self.sight(Kind.BASELINE, *self.points(2))
        self.levelling()
        rng.shuffle(self.loose)
        for rows in (self.loose[:3], self.loose[3:5]):
            matrix = np.diag([self.number(4, 9) for _ in rows]) + self.number(1, 2)
            builder.covariances.append(Covariance(np.array(rows), matrix))
        ends = self.points(2)
        builder.derived.append(DerivedQuantity(rng.choice(NAMES), "distance", ends, 1))
        return builder.build()


def any_survey(seed):
    return Maker(seed).survey()
