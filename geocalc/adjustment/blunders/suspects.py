"""The suspects of an adjustment that keeps them."""

from geocalc.adjustment.blunders.first_test import seems_spoilt
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.lsq.analysis import RowTests
from geocalc.results.suspects import Suspects


def suspects_of(fit: Fit, tests: RowTests, options: Options) -> Suspects:
    """Of a fit from which nothing was set aside. Only if the first test fails is the full search loaded and made."""
    if not seems_spoilt(fit, tests, options):
        return Suspects([])
    from geocalc.adjustment.blunders.robust import name_suspects

    return name_suspects(fit, tests, options)
