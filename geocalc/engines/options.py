"""The user's choices that bear on the computation."""

from typing import NamedTuple

from geocalc.model.survey import Survey


class Options(NamedTuple):
    apriori: bool = False
    skip_undetermined: bool = False
    confidence: float | None = None
    solver: str = "auto"

    def level(self, survey: Survey) -> float:
        """The confidence of the tests."""
        return self.confidence or survey.head.confidence or 0.95
