"""What a job asks of its listing: relative ellipses, the positional tolerance, and the confidence."""

from itertools import combinations

from geocalc.formats.starnet.inline import option_name
from geocalc.formats.starnet.project import ProjectKeys
from geocalc.formats.starnet.survey import JobSurvey
from geocalc.formats.starnet.values import Fields
from geocalc.model.head import Head, Tolerance
from geocalc.model.survey import ELLIPSE, DerivedQuantity
from geocalc.model.units import SMALL_PER_LENGTH
from geocalc.model.words import listed

MOST_PAIRS = 300  # of one line
USUAL_CONFIDENCE = 95.0


def add_pairs(survey: JobSurvey, asked: list[Fields], options: ProjectKeys) -> None:
    """Those of `.RELATIVE` and `.PTOLERANCE`, when all the stations are known. /CON means every pair of its names."""
    builder = survey.builder
    pairs: dict[frozenset[str], DerivedQuantity] = {}
    for fields in asked:
        line = fields.line
        words = fields.rest
        switch = words[0].upper() if words and words[0].startswith("/") else ""
        if option_name(line) == "PTOLERANCE" and not options.number("pos_tolerance_check"):
            continue
        if switch.startswith("/C") and len(words) ** 2 <= 2 * MOST_PAIRS:
            named = [list(pair) for pair in combinations(words[1:], 2)]
        elif switch:
            survey.remark("so many pairs are not listed. Those that an observation joins are.", line)
            continue
        else:
            named = [word.split(fields.inline.separator) for word in words]
        lacking = [name for pair in named for name in pair if name not in builder.index or len(pair) != 2]
        if lacking:
            survey.remark(f"the pairs with {listed(list(dict.fromkeys(lacking)))} are not in the job.", line)
        for pair in named:
            if len(set(pair)) == 2 and not set(pair) & set(lacking):
                points = [builder.index[name] for name in pair]
                pairs.setdefault(
                    frozenset(pair), DerivedQuantity(" - ".join(pair), ELLIPSE, points, line.number, line.file)
                )
    builder.derived += pairs.values()


def with_tests(head: Head, options: ProjectKeys) -> tuple[Head, list[str]]:
    """With the project's tolerance, and the confidence of its test; and a warning if anything else has another."""
    key = "chi_sqr_percent_significance"
    level = 100 - options.number(key, 100 - USUAL_CONFIDENCE)
    if not 1 <= level < 100:
        raise options.error(key, f"a significance of {100 - level:g}% is impossible", "The usual one is 5.")
    if level != USUAL_CONFIDENCE:
        head = head._replace(confidence=round(level / 100, 12))
    others = {"ellipses": options.number("ell_percent_confidence", level)}
    if options.number("pos_tolerance_check"):
        constant = options.size("pos_tolerance_value_meters") / head.units.metres * SMALL_PER_LENGTH
        relative = float(f"{constant:.12g}"), options.size("pos_tolerance_ppm")
        head = head._replace(tolerance=Tolerance(relative=relative if any(relative) else None))
        others["positional tolerance"] = options.number("pos_tolerance_confidence", level)
    return head, [
        f"The project has {other:g}% for its {what}. Here all is at the {level:g}% of its test, or at --confidence."
        for what, other in others.items()
        if abs(other - level) > 1e-6
    ]
