"""The worked cases: figures from print, from an independent computation, or from a simulation's truth."""

import pytest
from support import CASES, case_runs, check_case


@pytest.mark.parametrize(("case", "words"), case_runs(*sorted(folder.name for folder in CASES.iterdir())))
def test_case(case, words):
    check_case(case, words)
