"""The user's choices that bear on the computation."""

from typing import NamedTuple

from geocalc.model.survey import Survey


class Options(NamedTuple):
    apriori: bool = False
    skip_undetermined: bool = False
    confidence: float | None = None
    solver: str = "auto"
    steps: bool = False  # the work is wanted, however large the system
    method: str = "observations"  # or "conditions"
    poles: tuple[str, ...] = ()  # the user's choices for side equations
    stepwise: bool = False
    robust: bool = False
    estimate_sigmas: bool = False
    optimise: str | None = None
    tolerance: float | None = None
    full: bool = False  # every result is wanted, however large the net
    model: str = "similarity"  # of a transformation; or "rigid" or "affine"
    space: bool = False  # it turns in three dimensions
    covariance: tuple[str, ...] = ()  # the points whose covariance is wanted, or the word "all"

    def confidence_for(self, survey: Survey) -> float:
        """The confidence of the tests."""
        return self.confidence or survey.head.confidence or 0.95
