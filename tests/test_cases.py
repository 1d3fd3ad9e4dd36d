"""The worked cases: figures from print, from an independent computation, or from a simulation's truth."""

import pytest
from support import case_runs, check_case


@pytest.mark.parametrize(
    ("case", "words"),
    case_runs(
        *("station", "net", "point", "level", "modern", "quality"),
        wanted=lambda words: not {"conditions", "solve", "plan"} & set(words),
    ),
)
def test_case(case, words):
    check_case(case, words)
