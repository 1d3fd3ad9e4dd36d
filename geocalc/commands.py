"""The table of commands, from which the command line and the Python interface are made.

It loads nothing that takes time, so that `geocalc --help` does not wait for numpy.
"""

from typing import NamedTuple


class Command(NamedTuple):
    """One that has no engine does not work on one book at a time, and has its own file in cli/commands."""

    name: str
    engine: str = ""  # its function from a Survey and Options to a CommandResult
    flags: tuple[str, ...] = ()  # keys of FLAGS in cli/arguments.py, beside those that every report has
    help: str = ""
    iterates: bool = False  # a gross mistake can keep it from any result, and is then looked for
    screened: bool = False  # its result fails if it rests on readings that disagree, or on a gross misclosure
    closes_traverses: bool = False  # it holds them against the book's tolerance
    mistaken_as: tuple[str, ...] = ()  # other words that people try for it


_ADJUSTING = ("apriori", "confidence", "skip_undetermined", "solver")
_ROWS = (  # in the order of the help
    Command(
        "station",
        engine="geocalc.engines.station:run",
        flags=(*_ADJUSTING, "method", "stepwise"),
        screened=True,
        help="""Adjust the sets and angles of each station.

        Full and incomplete sets, weighted angles and fixed rays are all adjusted strictly.

        \b
        Examples:
          geocalc station fieldbook.yaml
          geocalc station fieldbook.yaml --steps
          geocalc station fieldbook.yaml --method conditions
        """,
    ),
    Command(
        "net",
        engine="geocalc.engines.net:run",
        flags=("columns", *_ADJUSTING, "method", "poles", "robust", "estimate_sigmas", "covariance"),
        iterates=True,
        screened=True,
        closes_traverses=True,
        mistaken_as=("adjust", "network", "gnss"),
        help="""Adjust a net by variation of coordinates, or by conditions.

        Approximate coordinates are never needed. BOOK may be - for standard input.

        \b
        Examples:
          geocalc net hannover.yaml
          geocalc net hannover.yaml --method conditions --pole Schanze
          geocalc net hannover.yaml --json -o result.json
          geocalc net monday.rw5 -o points.csv --columns PNEZD -o plan.dxf
        """,
    ),
    Command(
        "resect",
        engine="geocalc.engines.insertion:resect",
        flags=("columns", *_ADJUSTING, "robust"),
        iterates=True,
        screened=True,
        help="""Find new points from the directions observed at them.

        Rays towards them, distances and several new points may be added.

        \b
        Examples:
          geocalc resect point.yaml
          geocalc resect point.yaml --brief
        """,
    ),
    Command(
        "intersect",
        engine="geocalc.engines.insertion:intersect",
        flags=("columns", *_ADJUSTING, "robust"),
        iterates=True,
        screened=True,
        help="""Find new points from the rays observed towards them.

        Directions at them, distances and several new points may be added.

        \b
        Examples:
          geocalc intersect point.yaml
          geocalc intersect point.yaml --brief
        """,
    ),
    Command(
        "traverse",
        engine="geocalc.engines.traverse:run",
        flags=("columns", "confidence"),
        screened=True,
        closes_traverses=True,
        mistaken_as=("bowditch", "compass"),
        help="""Close traverses by the compass rule, and print their sheets.

        The routes are those under `traverses` in the book, or else are found for you. The result of least squares
        stands beside that of the rule.

        \b
        Examples:
          geocalc traverse lot.yaml
          geocalc traverse monday.rw5 -o points.csv -o plan.dxf
        """,
    ),
    Command(
        "level",
        engine="geocalc.engines.level:run",
        flags=("columns", *_ADJUSTING, "method", "robust", "tolerance", "covariance"),
        screened=True,
        help="""Adjust levelled lines, loops and nets.

        The book may hold height differences, double runs and staff readings. The loops are found for you.

        \b
        Examples:
          geocalc level levelling.yaml
          geocalc level levelling.yaml --tolerance 4 --strict
        """,
    ),
    Command(
        "solve",
        engine="geocalc.engines.solve:run",
        flags=("apriori", "confidence"),
        help="""Adjust a problem written as formulas.

        It may have observation equations, linear or not; conditions; both at once; ready normal equations; or only
        errors to propagate. BOOK may be - for standard input.

        \b
        Examples:
          geocalc sample barometer | geocalc solve -
          geocalc solve problem.yaml --json
        """,
    ),
    Command(
        "errors",
        engine="geocalc.engines.errors:run",
        flags=("apriori", "confidence"),
        help="""Find the mean and the mean error of a series.

        It may hold repeated values, pairs, true errors or triangle misclosures. Its errors are set against the normal
        law. BOOK may be - for standard input.

        \b
        Examples:
          geocalc sample series | geocalc errors -
          geocalc errors series.yaml --json
        """,
    ),
    Command(
        "check",
        engine="geocalc.engines.check:run",
        flags=("confidence", "tolerance"),
        closes_traverses=True,
        help="""Check a day's book in the field, without adjusting it.

        Faces, sets, forward against back, triangles, traverses and loops are each held against a tolerance. The book
        need not be complete.

        \b
        Examples:
          geocalc check traverse.yaml
          geocalc check today.gsi --brief --strict
        """,
    ),
    Command("compare", flags=_ADJUSTING),
    Command(
        "transform",
        flags=("model", "space", "robust", "columns", "apriori", "confidence", "skip_undetermined"),
        mistaken_as=("helmert", "localise", "localize"),
    ),
    Command("completion"),
    Command("convert"),
    Command(
        "plan",
        engine="geocalc.engines.plan:run",
        flags=("columns", "optimise", "confidence", "skip_unplanned", "solver"),
        help="""Foretell precision and reliability before measuring.

        The book gives rough coordinates, the sigmas, and what is to be measured; or it is a problem as for `solve`.

        \b
        Examples:
          geocalc sample plan | geocalc plan -
          geocalc plan plan.yaml --optimise span
        """,
    ),
    Command("sample"),
    Command("schema"),
)
COMMANDS = {command.name: command for command in _ROWS}
