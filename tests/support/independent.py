"""A simulated survey with its own adjustment: dense, on the plane, and with derivatives by differences."""

import json
import math

import numpy as np

SIGMA = {"direction": 3, "angle": 4, "azimuth": 5, "zenith": 6, "distance": 2}  # seconds and mm
RHO = 180 * 3600 / math.pi


class Simulation:
    """`places` are north, east and height. A mark's place serves only to make its readings."""

    def __init__(self, places, fixed, marks=(), seed=1):
        self.places = {name: np.array([*place, 0.0][:3], float) for name, place in places.items()}
        self.fixed, self.marks = fixed, marks
        self.rng = np.random.default_rng(seed)
        self.stations = {}
        self.head = {"units": {"angle": "deg"}, "sigma": dict(SIGMA)}
        self.rough = {}
        self._equations = []  # the function of the unknowns, the observed value, the sigma, and whether it is an angle
        self._truth = {}

    def _unknown(self, values, key, truth):
        return values.get(key, self._truth.setdefault(key, truth))

    def _gap(self, values, start, end, axis):
        ends = [
            self.places[name][axis]
            if name in self.fixed
            else self._unknown(values, (name, "xyz"[axis]), self.places[name][axis])
            for name in (start, end)
        ]
        return ends[1] - ends[0]

    def _bearing(self, values, start, end):
        if start in self.marks:
            return self._bearing(values, end, start) + math.pi
        if end in self.marks:
            north, east, _ = self.places[end] - self.places[start]
            return self._unknown(values, (start, end), math.atan2(east, north))
        return math.atan2(self._gap(values, start, end, 1), self._gap(values, start, end, 0))

    def _observe(self, function, kind, exact=None, share=1.0):
        """Returns the reading, in degrees or metres. With `exact` that is booked, whatever the truth."""
        is_angle = kind != "distance"
        sigma = SIGMA[kind] / (RHO if is_angle else 1000) * share
        truth = function({})
        value = truth + self.rng.normal(0, sigma) if exact is None else exact
        self._equations.append((function, value, sigma, is_angle))
        return math.degrees(value) % 360 if is_angle else value

    def setup(self, station, **keys):
        """A further set-up, which takes the station's readings from now on."""
        self.stations.setdefault(station, []).append(keys)

    def record(self, station, key, empty):
        return self.stations.setdefault(station, [{}])[-1].setdefault(key, empty)

    def set(self, station, targets):
        zero = ("zero", len(self._equations)), self.rng.uniform(0, math.tau)

        def direction(target):
            return lambda values: self._bearing(values, station, target) - self._unknown(values, *zero)

        readings = {target: self._observe(direction(target), "direction") for target in targets}
        self.record(station, "sets", []).append(readings)

    def angle(self, station, back, ahead):
        value = self._observe(lambda x: self._bearing(x, station, ahead) - self._bearing(x, station, back), "angle")
        self.record(station, "angles", []).append({"from": back, "to": ahead, "value": value})

    def azimuth(self, station, target, held=False):
        value = self._observe(lambda x: self._bearing(x, station, target), "azimuth", share=1e-4 if held else 1.0)
        self.record(station, "azimuths", {})[target] = {"value": value, "fixed": True} if held else value

    def distance(self, station, target):
        value = self._observe(lambda x: math.hypot(*(self._gap(x, station, target, k) for k in (0, 1))), "distance")
        self.record(station, "distances", {})[target] = value

    def sight(self, station, target, target_height=0.0):
        """A slope distance and a zenith angle, which is booked as plumb where the target is within 0.1 m of it."""
        lift = target_height - self.stations.get(station, [{}])[-1].get("instrument_height", 0.0)

        def line(values):
            return [self._gap(values, station, target, axis) + lift * (axis == 2) for axis in range(3)]

        slope = self._observe(lambda x: math.hypot(*line(x)), "distance")
        if math.hypot(*line({})[:2]) < 0.1:
            zenith = 0.0 if line({})[2] > 0 else 180.0
            for axis in (0, 1):
                self._observe(lambda x, axis=axis: line(x)[axis] / line(x)[2], "zenith", exact=0.0)
        else:
            zenith = self._observe(lambda x: math.atan2(math.hypot(*line(x)[:2]), line(x)[2]), "zenith")
        for key, value in (("slopes", slope), ("zeniths", zenith)):
            self.record(station, key, {})[target] = {"value": value, "target_height": target_height}

    def book(self):
        axes = "xyz" if any(key[1] == "z" for key in self._truth) else "xy"
        points = {name: dict(zip(axes, self.places[name].tolist()), fixed=True) for name in self.fixed}
        points |= {name: dict(zip(axes, place)) for name, place in self.rough.items()}
        return json.dumps(self.head | {"points": points, "stations": self.stations}, indent=1)

    def adjustment(self):
        """The unknowns and their a priori mean errors, by key; [pvv]; and the redundancy."""
        keys = list(self._truth)

        def misfits(x):
            values = dict(zip(keys, x))
            gaps = ((function(values) - value, sigma, is_angle) for function, value, sigma, is_angle in self._equations)
            return np.array([(math.remainder(gap, math.tau) if is_angle else gap) / s for gap, s, is_angle in gaps])

        x = np.array(list(self._truth.values()))
        for _ in range(3):
            design = np.column_stack([(misfits(x + h) - misfits(x - h)) / 2e-5 for h in 1e-5 * np.eye(len(x))])
            inverse = np.linalg.pinv(design, rtol=1e-13)
            x = x - inverse @ misfits(x)
        errors = np.linalg.norm(inverse, axis=1)
        return dict(zip(keys, zip(x, errors))), float(misfits(x) @ misfits(x)), len(self._equations) - len(keys)

    def assert_agrees(self, result):
        """`result` is the JSON of an adjustment with a priori mean errors."""
        unknowns, pvv, redundancy = self.adjustment()
        assert result["summary"]["redundancy"] == redundancy
        assert math.isclose(result["summary"]["pvv"], pvv, rel_tol=1e-3, abs_tol=1e-6)
        for (name, axis), (value, error) in unknowns.items():
            if name in self.places and axis in ("x", "y", "z"):
                point = result["points"][name]
                assert abs(point[axis] - value) < 2e-3 * error + 1e-6, (name, axis)
                assert math.isclose(point["m" + axis], error, rel_tol=2e-3), (name, axis)
        assert not set(self.marks) & set(result["points"])
