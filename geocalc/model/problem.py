"""Books that are not nets: a general problem, and a series of measurements."""


class Problem:
    pass


class Series:
    pass
