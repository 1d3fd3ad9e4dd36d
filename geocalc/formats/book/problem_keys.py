"""The keys of the `problem` and `series` sections, and what they mean."""

from geocalc.formats.book.shapes import FLAG, MATRIX, SCALAR, Record, by_name, either, list_of, one_or_list

_ABOUT = {
    "name": "What the report calls it.",
    "sigma": "Its mean error, in its own unit; of an angle, in seconds.",
    "weight": "A factor on its weight.",
    "use": "false leaves it out, and reports its misfit.",
}
_VALUE = {"value": "A number, or an angle in dms."}
OBSERVATION = Record(  # any further key is a variable of its model
    "an observation", _VALUE | _ABOUT | {"model": "Its own formula.", "fixed": "true holds it exactly."}
)
NORMAL = Record(
    "normal",
    {
        "matrix": "N: whole, or its upper triangle, each row from the diagonal on.",
        "constants": "u: [al], [bl], ...",
        "ll": "[ll], for [pvv].",
        "count": "The number of observations, for m0.",
    },
    ("matrix", "constants"),
    {"matrix": MATRIX, "constants": one_or_list(SCALAR)},
)
PROBLEM = Record(
    "a problem",
    {
        "unknowns": "Their start values, by name; or a list of their names.",
        "model": "The formula for each observation that has none of its own.",
        "observations": "The measured values, each with the variables of its model.",
        "conditions": "Equations in unknowns and named observations, which hold exactly.",
        "normal": "Ready normal equations N x + u = 0, in place of observations.",
        "derive": "Formulas whose value and mean error are wanted, by name.",
    },
    shapes={
        "unknowns": either(by_name(either(SCALAR, {"type": "null"})), list_of(SCALAR), SCALAR),
        "observations": one_or_list(either(by_name(SCALAR), SCALAR)),
        "conditions": one_or_list(SCALAR),
        "normal": NORMAL,
        "derive": by_name(SCALAR),
    },
)
MEMBER = Record("a value of a series", _VALUE | _ABOUT, ("value",), {"use": FLAG})
PAIR = Record("a pair", {"values": "[first, second]"} | _ABOUT, ("values",), {"values": list_of(SCALAR), "use": FLAG})
SERIES = Record(
    "a series",
    {
        "values": "Repeated measurements of one quantity.",
        "true_errors": "Errors against a known true value.",
        "misclosures": "Of triangles.",
        "pairs": "Quantities measured twice: [first, second].",
    },
    shapes=dict.fromkeys(("values", "true_errors", "misclosures"), list_of(either(SCALAR, MEMBER)))
    | {"pairs": list_of(either(list_of(SCALAR), PAIR))},
)
