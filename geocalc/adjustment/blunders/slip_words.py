"""A slip in a surveyor's words: what it is, its cause, and the line that allows for it."""

from typing import NamedTuple

from geocalc.adjustment.blunders.case import FITS, Cause
from geocalc.adjustment.blunders.hypotheses import HYPOTHESES, Slip
from geocalc.adjustment.blunders.rereadings import OtherNorth, OtherUnit
from geocalc.adjustment.fit.misreading import Misread
from geocalc.model.biases import ESTIMABLE, Effect
from geocalc.model.earth import EARTH, REFRACTION
from geocalc.model.kinds import GEOCENTRIC, PLACES, ZENITHS, Kind
from geocalc.model.survey import PLAN, Survey

USUAL_AIR = 0.3  # by which the coefficient of refraction may differ from the usual one, without remark


class SlipWords(NamedTuple):
    name: str  # 'the instrument height at Q'
    cause: Cause


def slip_words(survey: Survey, slip: Slip, row: int, amount: float, m: float) -> SlipWords:
    """`row` is one of its readings. The amount and its mean error are in radians or the length unit."""
    hypothesis = HYPOTHESES[slip.hypothesis]
    table = survey.observations
    station = survey.points.names[table.start[row]]
    unit = survey.units.length
    whose = ""
    if "setup" in hypothesis.shared:
        whose = f" at {station}"
    elif "file" in hypothesis.shared:
        whose = f" in {survey.sources[table.file[row]].name}"
    match hypothesis.effects[0]:
        case Effect.INSTRUMENT_HEIGHT:
            height = table.instrument_height[row] - amount
            remark = f"It fits with an instrument height of {height:.3f} {unit}."
            if height < -FITS * m:
                remark = f"It fits with every target of the set-up {amount:.3f} {unit} higher."
            return SlipWords(f"the instrument height{whose}", Cause("wrong-instrument-height", remark))
        case Effect.TARGET_HEIGHT:
            booked = table.target_height[row]
            sight = f"from {station} to {survey.points.names[table.end[row]]}"
            name = f"the target height {sight}" if whose else f"every target height of {booked:g} {unit}"
            remark = f"It fits with a target height of {max(booked - amount, 0.0):.3f} {unit}."
            if booked - amount < -FITS * m:
                remark = f"It fits with the instrument {amount:.3f} {unit} higher."
            return SlipWords(name, Cause("wrong-target-height", remark))
        case Effect.ANTENNA_HEIGHT:
            remark = "The vectors from there are all out in height, and in nothing else."
            return SlipWords(f"the antenna height at {station}", Cause("wrong-instrument-height", remark))
        case Effect.DISTANCE_CONSTANT:
            allow = "" if whose else f" To allow for it, write {_estimating(survey, 'distance_constant')}."
            return SlipWords(
                f"the constant of the distances{whose}", Cause("prism-constant", f"Check the prism constant.{allow}")
            )
        case Effect.DISTANCE_SCALE if whose:
            remark = "Check the scale factor and the ppm that were set in the instrument."
            return SlipWords(f"the scale of the distances{whose}", Cause("wrong-scale", remark))
        case Effect.DISTANCE_SCALE:
            meter = f"If it is the meter's, write {_estimating(survey, 'distance_scale')}."
            # With zenith angles a grid's scale is another hypothesis, since it leaves the heights alone.
            remark = meter if table.are(*ZENITHS).any() else f"{_of_grid(survey, amount)} {meter}"
            return SlipWords("the scale of the distances", Cause("wrong-scale", remark))
        case Effect.GRID_SCALE:
            return SlipWords("the scale of the level lengths", Cause("wrong-scale", _of_grid(survey, amount)))
        case Effect.REFRACTION:
            return SlipWords("the bending of the sights", Cause("wrong-refraction", _of_air(survey, amount, m)))
        case Effect.GEOID_SLOPE_NORTH:
            return SlipWords(
                "the slope of the geoid", Cause("geoid-slope", _of_geoid(survey) + _or_misplaced(survey, amount))
            )
        case Effect.ZENITH_INDEX:
            remark = f"Read both faces, or allow for the index error with {_estimating(survey, 'zenith_index')}."
            return SlipWords("the index of the zenith angles", Cause("index-error", remark))
        case _:
            remark = "All the sights of the set-up fit if the instrument stood so far beside its mark."
            return SlipWords(f"the centring{whose}", Cause("wrong-centring", remark))


def _estimating(survey: Survey, name: str) -> str:
    """The line to paste, with what the book estimates already."""
    names = [one for one in ESTIMABLE if one == name or one in survey.head.estimate]
    return f"`estimate: [{', '.join(names)}]`"


def _of_grid(survey: Survey, amount: float) -> str:
    """The combined factor is a length between coordinates over that on the ground."""
    surface = survey.head.surface
    if surface.is_grid:
        return "Check the grid and the height under `surface`, and that the instrument applied no scale factor."
    factor = f"scale: {surface.scale / (1 + amount):.6f}"
    line = f"`{factor}` under `surface`" if surface.is_curved or surface.scale != 1 else f"`surface: {{{factor}}}`"
    return f"If the control is on a map grid, name its `crs`, or write {line}."


def _of_air(survey: Survey, amount: float, m: float) -> str:
    """On the plane, a sight bends as if its coefficient were k - 1."""
    surface = survey.head.surface
    estimating = _estimating(survey, "refraction")
    if surface.is_curved:
        return f"The zenith angles fit with a refraction of {surface.refraction + amount:.2f}: write {estimating}."
    curved = f"`surface: {{radius: {EARTH / survey.units.metres:.0f}}}`"
    if abs(1 + amount - REFRACTION) <= USUAL_AIR + FITS * m:
        return f"The zenith angles fit on the curved earth, and this book is on the plane: write {curved}."
    return f"They fit on the curved earth with a refraction of {1 + amount:.2f}: write {curved} and {estimating}."


def _of_geoid(survey: Survey) -> str:
    """Vectors give differences of h. Known heights, levelling and zenith angles give those of z."""
    cause = "The vectors' rises differ from the levelled ones in step with the place, as they do under a sloping geoid."
    if survey.has_undulations:
        return f"{cause} Check the geoid, and whether a given z is an h."
    if not survey.head.surface.crs:
        return f"{cause} Name a `crs` and a `geoid` under `surface`."
    return f"{cause} Name a `geoid` under `surface`, or give the points their `undulation`."


def _or_misplaced(survey: Survey, slope: float) -> str:
    """A net that lies a length s from its true place has its plumb lines tilted by s / R against its vectors."""
    rows = survey.observations
    has_control = survey.points.fixed[:, PLAN].sum() + (rows.used & rows.in_plan & rows.are(*PLACES)).sum() // 2 > 1
    if has_control or not rows.are(*GEOCENTRIC).any():
        return ""
    length = f"{float(f'{slope * EARTH / survey.units.metres:.2g}'):,.0f} {survey.units.length}"
    return f" The same would show if the place that the net rests on were {length} out."


def north_words(north: OtherNorth) -> Cause:
    """What the azimuths count from, and the key that says so."""
    if north.meant == Kind.AZIMUTH:
        return Cause("wrong-north", "They fit as grid bearings: book them under `azimuths`.")
    key = north.meant.traits.book_key
    return Cause("wrong-north", f"They fit if they count from true north, not grid north: book them under `{key}`.")


def unit_words(survey: Survey, unit: OtherUnit) -> tuple[str, str]:
    """'length' or 'distance', and 'as feet, not as metres'."""
    how = "as feet, not as metres" if unit.factor > 1 else "as metres, not as feet"
    if (unit.factor > 1) != (survey.units.length == "m"):  # they are in the book's unit, so the control is not
        how = f"if the given coordinates are in {'metres' if unit.factor > 1 else 'feet'}"
    return "length" if unit.every_length else "distance", how


def in_other_unit(survey: Survey, unit: OtherUnit) -> Misread:
    """The error of a book whose lengths and coordinates are not in one unit."""
    noun, how = unit_words(survey, unit)
    mend = (
        f"They are {unit.factor:.4f} times what the coordinates ask for. Give both in the unit of `units.length`; "
        "a list or a book under `include` may keep its own. With --robust they are converted."
    )
    return Misread(f"the {noun}s fit only {how}", mend=mend, source=survey.source.name)
