"""Adds one survey to another, in the other's units and axes."""

import math
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from geocalc.arrays import Floats, Ints, first_true
from geocalc.formats.instruments.assembly.sigmas import in_units
from geocalc.formats.instruments.naming import LOCAL
from geocalc.model.builder import SurveyBuilder
from geocalc.model.kinds import OF_ONE_POINT, Kind
from geocalc.model.observations import Observations
from geocalc.model.sigmas import priors
from geocalc.model.survey import HEIGHT, PLAN, Eccentricity, OnEarth, Survey
from geocalc.model.units import to_book_axes
from geocalc.model.words import listed

SAME = 1e-6  # of the length unit
_PARTS = {PLAN: slice(0, 2), HEIGHT: slice(2, 3)}
_ON_EARTH = {PLAN: ("realisation",), HEIGHT: ("ellipsoidal", "of_height")}  # what goes with each part
_NOTHING = OnEarth()


class Merger:
    """Coordinates that the builder has at the outset are the book's own, and stand against any file's."""

    def __init__(self, builder: SurveyBuilder) -> None:
        self.builder = builder
        own = builder.build()
        self.own = own.points
        # By point: the survey that first lists it, its number there, and the scale; and what has become of that.
        self.origins = {point: (own, point, 1.0) for point in np.flatnonzero(own.points.listed).tolist()}
        self.listed: dict[int, _Listing] = {}
        self.locals: set[str] = set()
        self.measured: dict[str, str] = {}  # the names of the files that have given observations, by their text

    def add(self, survey: Survey, changes: dict[str, str], own_sigmas: bool) -> None:
        """`changes` are new names for its points. With `own_sigmas`, those in its head stay with its observations."""
        builder = self.builder
        scale = survey.units.metres / self.builder.head.units.metres
        first_file = len(builder.sources)
        first_row = len(builder.rows)
        first_set = builder.set_count
        self.refuse_unfit(survey)
        builder.sources += survey.sources
        index = self.points(survey, [changes.get(name, name) for name in survey.points.names], first_file, scale)
        rows = self.converted(survey, _with_head_sigmas(survey, builder) if own_sigmas else survey.observations, index)
        rows = rows._replace(set=_shifted(rows.set, first_set), setup=_shifted(rows.setup, len(builder.setups)))
        instruments = self.instruments(survey)
        rows = rows._replace(instrument=np.array(instruments)[rows.instrument])
        self.side_shots(survey, index, instruments, first_file, scale)
        self.refuse_loops(survey, rows)
        builder.rows.extend_table(rows._replace(file=rows.file + first_file))
        for station, oriented, line in zip(*(column.tolist() for column in survey.sets)):
            builder.add_set(int(index[station]), line, oriented)
        for setup in survey.setups:
            first = setup.first_set + first_set * (setup.first_set >= 0)
            eccentric = setup.eccentric and _scaled(setup.eccentric, scale)
            builder.setups.append(
                setup._replace(station=int(index[setup.station]), first_set=first, eccentric=eccentric)
            )
        self.attachments(survey, index, first_row, scale)
        self.derived(survey, index, first_file)
        for route in survey.routes:
            points = [changes.get(name, name) for name in route.points]
            builder.routes.append(route._replace(points=points, file=route.file + first_file))
        builder.rows.file = 0

    def refuse_unfit(self, survey: Survey) -> None:
        """Raises GeocalcError for a survey that cannot be joined to the others."""
        if survey.problem or survey.series:
            raise survey.source.error("a problem or a series cannot be joined to another file", mend="Run it alone.")
        axes = self.builder.head.axes
        along = np.flatnonzero(survey.observations.are(Kind.DX, Kind.DY, Kind.X, Kind.Y))
        if survey.head.axes != axes and len(along):
            message = f"{survey.describe(along[0])} is in the axes {survey.head.axes}, and the book's are {axes}"
            raise survey.error_at(int(along[0]), message, "Give both the same `axes`.")
        for file in np.unique(survey.observations.file).tolist():
            source = survey.sources[file]
            if source.text in self.measured:
                message = f"has been read already, as {self.measured[source.text]}: its observations would count twice"
                raise source.error(message, mend="Name it once.")
            self.measured[source.text] = source.name
        if twice := sorted(set(survey.derived.names) & {quantity.name for quantity in self.builder.derived}):
            raise survey.source.error(f"two files derive {listed(twice)}", mend="Rename one.")
        if twice := sorted({route.name for route in survey.routes} & {route.name for route in self.builder.routes}):
            raise survey.source.error(f"two files have a traverse {listed(twice)}", mend="Rename one.")

    def refuse_loops(self, survey: Survey, rows: Observations) -> None:
        """Raises GeocalcError where a change of names has made both ends of a sight one point."""
        loops = (rows.start == rows.end) | (rows.back == rows.start) | (rows.back == rows.end)
        loops &= ~rows.are(*OF_ONE_POINT)
        if (row := first_true(loops)) is not None:
            raise survey.error_at(row, f"{survey.describe(row)} joins points that `names` makes one", "Check `names`.")

    def instruments(self, survey: Survey) -> list[int]:
        """Enters the survey's instruments, and gives the new number of each. The last is -1, for none."""
        numbers = []
        for name, sigmas in zip(survey.head.instruments, survey.head.all_sigmas):
            head = self.builder.head
            own = in_units(sigmas, survey.units, head.units)._replace(unit=1.0, assumed=False)
            if name in head.instruments and head.sigmas.with_own(head.instruments[name]) != head.sigmas.with_own(own):
                name = f"{name} of {PurePath(survey.source.name).name}"
            self.builder.head = head._replace(instruments={**head.instruments, name: own})
            numbers.append(list(self.builder.head.instruments).index(name))
        return [*numbers, -1]

    def side_shots(self, survey: Survey, index: Ints, instruments: list[int], first_file: int, scale: float) -> None:
        """Enters them with the new numbers of their points, and in the unit of the whole."""
        for shot in survey.side_shots:
            station, back, target = (int(index[at]) if at >= 0 else -1 for at in (shot.station, shot.back, shot.target))
            if station in (back, target):
                message = "this side shot joins points that `names` makes one"
                raise survey.sources[shot.file].error(message, shot.line, "Check `names`.")
            self.builder.side_shots.append(
                shot._replace(
                    station=station,
                    back=back,
                    target=target,
                    length=shot.length * scale,
                    dh=shot.dh and shot.dh * scale,
                    dh_sigma=shot.dh_sigma * scale,
                    instrument_height=shot.instrument_height * scale,
                    target_height=shot.target_height * scale,
                    instrument=instruments[shot.instrument],
                    setup=shot.setup + len(self.builder.setups),
                    file=shot.file + first_file,
                )
            )

    def derived(self, survey: Survey, index: Ints, first_file: int) -> None:
        """Enters the quantities under the survey's `derive`, with the new indices of their points."""
        for quantity in survey.derived.quantities:
            points = index[quantity.points].tolist()
            if len(set(points)) < len(points):
                message = f"{quantity.name} is derived from points that `names` makes one"
                raise survey.error_at_derived(quantity, message, "Check `names`.")
            self.builder.derived.append(quantity._replace(points=points, file=quantity.file + first_file))

    def points(self, survey: Survey, names: list[str], first_file: int, scale: float) -> Ints:
        """Enters the survey's points under these names, and gives the new index of each."""
        builder = self.builder
        points = survey.points
        names = self.with_own_locals(survey, names, first_file)
        index = np.empty(len(names), np.intp)
        is_fresh = np.zeros(len(names), bool)
        files_begin = np.flatnonzero(np.diff(points.file, prepend=-1)).tolist()
        for begin, end in pairwise([*files_begin, len(names)]):
            builder.rows.file = first_file + int(points.file[begin])
            index[begin:end] = builder.points_at_once(names[begin:end], points.line[begin:end])
            for point in (begin + np.flatnonzero(points.listed[begin:end])).tolist():
                number = int(index[point])
                is_fresh[point] = number not in self.origins and number not in builder.on_earth
                self.origins.setdefault(number, (survey, point, scale))
            self.list_fresh(survey, begin + np.flatnonzero(is_fresh[begin:end]), names, scale)
        for point in np.flatnonzero(points.listed & ~is_fresh).tolist():
            builder.rows.file = first_file + int(points.file[point])
            self.list_point(survey, point, names[point], int(index[point]), _Listing(survey, point, scale))
        numbers = index.tolist()
        for point, own in points.on_earth.items():
            if not is_fresh[point]:
                self.give_geoid(numbers[point], own._replace(undulation=own.undulation * scale))
        for point, code in points.codes.items():
            builder.codes.setdefault(numbers[point], code)
        return index

    def with_own_locals(self, survey: Survey, names: list[str], file: int) -> list[str]:
        """A name that was made up for one file gains that file's number, if an earlier file has it too."""
        local = [point for point, old in enumerate(survey.points.names) if names[point] == old and LOCAL.fullmatch(old)]
        names = list(names)
        for point in local:
            if names[point] in self.locals:
                names[point] = f"{names[point]}.{file}"
        self.locals.update(names[point] for point in local)
        return names

    def list_fresh(self, survey: Survey, fresh: Ints, names: list[str], scale: float) -> None:
        """Points of one file of which nothing was known stay as that gives them."""
        builder = self.builder
        points = survey.points
        xyz = to_book_axes(points.given[fresh] * scale, builder.head.axes)
        own_names = [names[point] for point in fresh.tolist()]
        numbers = builder.list_points(own_names, points.line[fresh], xyz, points.fixed[fresh], points.datum[fresh])
        for point, number in zip(fresh.tolist(), numbers.tolist()):
            if own := points.on_earth.get(point):
                builder.on_earth[number] = own if scale == 1 else own._replace(undulation=own.undulation * scale)

    def give_geoid(self, point: int, new: OnEarth) -> None:
        """The first undulation stands, and so does the first deflection."""
        old = self.builder.on_earth.get(point, OnEarth())
        if math.isnan(old.undulation):
            old = old._replace(undulation=new.undulation)
        self.builder.on_earth[point] = old._replace(xi=new.xi, eta=new.eta) if math.isnan(old.xi) else old

    def list_point(self, survey: Survey, point: int, name: str, number: int, new: "_Listing") -> None:
        """The first coordinates stand, except that fixed ones go before another file's approximate ones."""
        first, there, scale = self.origins[number]
        if number not in self.listed:
            self.listed[number] = new if first is survey and there == point else _Listing(first, there, scale)
        old = self.listed[number]
        line = int(survey.points.line[point])
        changed = old is new
        for part, axes in _PARTS.items() if old is not new else ():
            if math.isnan(new.place[axes][0]):
                continue
            own = number < len(self.own.names) and not np.isnan(self.own.given[number, axes]).all()
            if math.isnan(old.place[axes][0]) or (new.fixed[part] and not old.fixed[part] and not own):
                old.place[axes] = new.place[axes]
                old.fixed[part] = new.fixed[part]
                old.datum[part] = new.datum[part]
                old.on_earth = old.on_earth._replace(**{key: getattr(new.on_earth, key) for key in _ON_EARTH[part]})
                line = line if new.fixed[part] or not any(old.fixed) else 0
                changed = True
            elif new.fixed[part] and not own and np.abs(old.place[axes] - new.place[axes]).max() > SAME:
                mend = "Keep one, or give the right ones under `points` in the book."
                raise survey.error_at_point(point, f"{name} is fixed at other coordinates in an earlier file", mend)
            elif (
                new.fixed[part]
                and own
                and not (old.fixed[part] and np.allclose(old.place[axes], new.place[axes], 0, SAME))
            ):
                noun = "height" if part == HEIGHT else "place"
                self.builder.warnings.append(f"{survey.source.name}: the book's own {noun} of {name} stands, not this.")
        if changed:
            xyz = to_book_axes(old.place[None], self.builder.head.axes)[0].tolist()
            self.builder.list_point(name, line, xyz, (old.fixed[0], old.fixed[1]), (old.datum[0], old.datum[1]))
            stated = {key: getattr(old.on_earth, key) for keys in _ON_EARTH.values() for key in keys}
            if number in self.builder.on_earth or _NOTHING._replace(**stated) != _NOTHING:
                self.builder.on_earth[number] = self.builder.on_earth.get(number, _NOTHING)._replace(**stated)

    def converted(self, survey: Survey, rows: Observations, index: Ints) -> Observations:
        """The rows with the new indices of their points, and in the units of the whole."""
        scale = survey.units.metres / self.builder.head.units.metres
        return rows._replace(
            start=index[rows.start],
            end=index[rows.end],
            back=np.where(rows.back < 0, -1, index[rows.back]),
            value=np.where(rows.angular, rows.value, rows.value * scale),
            sigma=rows.sigma * self.sigma_factors(survey, rows),
            instrument_height=rows.instrument_height * scale,
            target_height=rows.target_height * scale,
        )

    def sigma_factors(self, survey: Survey, rows: Observations) -> Floats:
        """For each row, from the survey's small unit to that of the whole."""
        old = survey.units
        new = self.builder.head.units
        return np.where(rows.angular, new.rho / old.rho, old.metres / new.metres)

    def attachments(self, survey: Survey, index: Ints, first_row: int, scale: float) -> None:
        """What a survey keeps beside its rows."""
        builder = self.builder
        angular = survey.observations.angular.tolist()
        factors = self.sigma_factors(survey, survey.observations)
        correlated = survey.covariances.rows
        builder.covariances.extend(survey.covariances.scaled(factors[correlated]).renumbered(correlated + first_row))
        builder.readings += [
            reading._replace(row=reading.row + first_row, value=reading.value * (1 if angular[reading.row] else scale))
            for reading in survey.readings
        ]
        for book in survey.staff_books:
            builder.staff_books.append(
                [
                    line._replace(
                        point=int(index[line.point]),
                        back=line.back and line.back * scale,
                        intermediate=line.intermediate and line.intermediate * scale,
                        fore=line.fore and line.fore * scale,
                        row=line.row + first_row * (line.row >= 0),
                    )
                    for line in book
                ]
            )
        builder.eccentric_targets |= {row + first_row: _scaled(e, scale) for row, e in survey.eccentric_targets.items()}
        builder.externs |= {row + first_row: key for row, key in survey.externs.items()}
        builder.realisations |= {row + first_row: own for row, own in survey.realisations.items()}


class _Listing:
    """A point's given north, east and height, and its status in plan and in height."""

    def __init__(self, survey: Survey, point: int, scale: float) -> None:
        self.place: Floats = survey.points.given[point] * scale
        self.fixed: list[bool] = survey.points.fixed[point].tolist()
        self.datum: list[bool] = survey.points.datum[point].tolist()
        self.on_earth = survey.points.on_earth.get(point, _NOTHING)


def _with_head_sigmas(survey: Survey, builder: SurveyBuilder) -> Observations:
    """Its rows, with a sigma of their own wherever its head states one that the book's head would not give."""
    rows = survey.observations
    head = survey.head
    books = in_units(builder.head.sigmas, builder.head.units, head.units)._replace(centring=None)
    own, other = (
        priors(survey._replace(head=head._replace(sigmas=sigmas)))
        for sigmas in (head.sigmas._replace(centring=None), books)
    )
    differs = (
        own.stated
        & (rows.instrument < 0)
        & np.isnan(rows.sigma)
        & ~rows.held
        & ~(other.stated & np.isclose(own.sigma, other.sigma))
    )
    return rows._replace(sigma=np.where(differs, own.sigma * np.sqrt(rows.weight), rows.sigma))


def _shifted(numbers: Ints, by: int) -> Ints:
    return np.where(numbers < 0, numbers, numbers + by)


def _scaled(eccentric: Eccentricity, scale: float) -> Eccentricity:
    return eccentric._replace(distance=eccentric.distance * scale)
