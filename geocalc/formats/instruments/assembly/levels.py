"""From a level's readings to set-ups and runs, with the heights that it stored as a check."""

from dataclasses import dataclass, field
from statistics import fmean

from geocalc.formats.instruments.job import Job, Staff
from geocalc.formats.instruments.naming import Names, local

STEPS = 2.5  # units of the last digit that rounding can put between a stored height and its readings
STAYED_PUT = 0.003  # metres between two readings of a staff that has not moved
MISCLOSED = 0.1


@dataclass(eq=False)
class Visit:
    """A staff standing on a point. Whether two visits are one point is decided later."""

    name: str
    line: int
    back: float | None = None
    ahead: float | None = None
    intermediate: bool = False
    height: float = 0.0  # above the start of its run
    code: str = ""
    rises: list[tuple[float, int]] = field(default_factory=list)  # of a set-up that was read twice, with their lines


@dataclass
class Run:
    """Set-ups that follow on one another."""

    visits: list[Visit]
    start_height: Staff | None
    lengths: list[float | None] = field(default_factory=list)  # of each set-up

    @property
    def ends(self) -> tuple[Visit, Visit]:
        """Its first point, and its last that is no intermediate sight."""
        return self.visits[0], next(visit for visit in reversed(self.visits) if not visit.intermediate)


@dataclass
class _LevelSetup:
    back: list[Staff] = field(default_factory=list)
    fore: list[Staff] = field(default_factory=list)
    intermediate: list[Staff] = field(default_factory=list)
    heights: list[Staff] = field(default_factory=list)
    start: Staff | None = None

    def rise(self, ahead: list[Staff]) -> float:
        return _mean(self.back) - _mean(ahead)


def _mean(readings: list[Staff]) -> float:
    return fmean(staff.value for staff in readings)


def runs_of(job: Job, names: Names) -> list[Run]:
    """The job's staff readings as runs of whole set-ups."""
    runs: list[Run] = []
    for readings in job.level_lines:
        setups = [setup for setup in _setups(readings) if _is_whole(job, setup)]
        _check_heights(job, setups)
        _name_turning_points(job, setups)
        first = len(runs)
        for setup in setups:
            if _kept(job, setup, names):
                last = runs[-1].ends[1] if len(runs) > first else None
                if not last or last.name != setup.back[0].point or last.back is not None or setup.start:
                    first_sight = setup.back[0]
                    runs.append(Run([Visit(first_sight.point, first_sight.line, code=first_sight.code)], setup.start))
                _extend(runs[-1], setup)
    return runs


def _setups(readings: list[Staff]) -> list[_LevelSetup]:
    """Readings are paired by what they are, not by their order, which alternates in some methods."""
    setups = [_LevelSetup()]
    for staff in readings:
        setup = setups[-1]
        if staff.role == "start":
            setups.append(_LevelSetup(start=staff))
        elif staff.role in ("back", "fore"):
            earlier = getattr(setup, staff.role)
            if earlier and not (staff.again and len(earlier) == 1 and earlier[0].point == staff.point):
                setups.append(_LevelSetup())
            getattr(setups[-1], staff.role).append(staff)
        else:
            (setup.intermediate if staff.role == "intermediate" else setup.heights).append(staff)
    return setups


def _is_whole(job: Job, setup: _LevelSetup) -> bool:
    if not setup.back or not (setup.fore or setup.intermediate):
        for staff in setup.back + setup.fore + setup.intermediate:
            job.lose("staff readings of a set-up that lacks its backsight or its foresight", staff.line)
        return False
    if setup.fore and len(setup.back) != len(setup.fore):
        job.warn("this set-up lacks one of its four readings; the others are used.", setup.back[0].line)
    return True


def _check_heights(job: Job, setups: list[_LevelSetup]) -> None:
    """Each against the stored height before it, so that one fault is reported once."""
    height = None  # of the backsight's point
    step = 0.0
    on = None
    for setup in setups:
        if setup.start:
            height = setup.start.value
            step = setup.start.step
            on = setup.start.point
        if on != setup.back[0].point:
            height = None  # of the backsight's point
        ahead = None if height is None or not setup.fore else height + setup.rise(setup.fore)
        beside = {(staff.line + after, staff.point): staff for after in (1, 0) for staff in setup.intermediate}
        for staff in setup.fore:
            beside.pop((staff.line, staff.point), None)
        for stored in setup.heights:
            aside = [beside[stored.line, stored.point]] if (stored.line, stored.point) in beside else []
            if stored.role == "closing":
                if ahead is not None and abs(stored.value - ahead) > MISCLOSED:
                    text = f"the line misses its keyed closing height by {abs(stored.value - ahead):.4f} m."
                    job.warn(f"{text} That height is not used.", stored.line)
            elif aside or (setup.fore and stored.point == setup.fore[0].point):
                if height is not None:
                    gap = abs(stored.value - height - setup.rise(aside or setup.fore))
                    text = f"the stored height is {1000 * gap:.2f} mm off what the readings give. They are used."
                    job.check(gap <= STEPS * max(step, stored.step, setup.back[0].step), stored.line, text)
                ahead, step = (ahead, step) if aside else (stored.value, stored.step)
        if setup.fore:
            height = ahead
            on = setup.fore[0].point


def _name_turning_points(job: Job, setups: list[_LevelSetup]) -> None:
    """A foresight under its backsight's name is a false start if the staff stayed put; else a point not renamed."""
    meant: dict[str, str] = {}  # the name that the staff's place was given instead
    for setup in setups:
        named = setup.back[0].point
        if named in meant and not setup.start:
            setup.back = [staff._replace(point=meant[named]) for staff in setup.back]
        if not setup.fore:
            continue
        meant = {}
        if not named or setup.fore[0].point != named:
            continue
        if abs(setup.rise(setup.fore)) <= STAYED_PUT and setup.back[0].point == named:
            for staff in setup.fore if setup.intermediate else setup.back + setup.fore:
                job.skip("false starts", staff.line)
            setup.fore = []
            setup.back = setup.back if setup.intermediate else []
        else:
            text = (
                "this foresight has its backsight's name, and gets one such as 12@LINE. Give it its own with `names`."
            )
            job.warn(text, setup.fore[0].line)
            meant = {named: local(named, setup.fore[0].line)}
            setup.fore = [staff._replace(point=meant[named]) for staff in setup.fore]


def _kept(job: Job, setup: _LevelSetup, names: Names) -> bool:
    """Takes out what the user omits, and tells whether anything is left."""
    readings = setup.back + setup.fore + setup.intermediate
    setup.back, setup.fore, setup.intermediate = (
        [staff for staff in side if not names.omits(staff.line, staff.point, names(staff.point))]
        for side in (setup.back, setup.fore, setup.intermediate)
    )
    kept = setup.back + setup.fore + setup.intermediate if setup.back and (setup.fore or setup.intermediate) else []
    for line in {staff.line for staff in readings} - {staff.line for staff in kept}:
        job.skip("omitted", line)
    return bool(kept)


def _extend(run: Run, setup: _LevelSetup) -> None:
    standing = run.ends[1]
    standing.back = _mean(setup.back)
    for sight in [[staff] for staff in setup.intermediate] + ([setup.fore] if setup.fore else []):
        height = standing.height + setup.rise(sight)
        visit = Visit(sight[0].point, sight[0].line, ahead=_mean(sight), height=height, code=sight[0].code)
        visit.intermediate = sight is not setup.fore
        if len(sight) == len(setup.back) == 2:
            visit.rises = [(back.value - fore.value, fore.line) for back, fore in zip(setup.back, sight)]
        run.visits.append(visit)
    sides = [[abs(staff.length) for staff in side if staff.length] for side in (setup.back, setup.fore) if side]
    run.lengths.append(sum(map(fmean, sides)) if all(sides) else None)
