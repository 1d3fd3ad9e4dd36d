"""Grids of pegs that are taped along their sides and diagonals."""

from itertools import product

from support.shapes import Site

DIAGONALS = {"both": [(1, 1), (1, -1)], "falling": [(1, 1)], "rising": [(1, -1)]}


def peg(row, column):
    return f"P{row}_{column}"


def corners(rows, columns):
    """The first, its two neighbours, and the one across from it."""
    return [peg(row, column) for row, column in product((0, rows - 1), (0, columns - 1))]


def taped_grid(rows, columns, diagonals="both", jitter=0.0, seed=1, cell=(20.0, 20.0)):
    """Turned at random, with nothing fixed. With `diagonals` "mixed" each cell has one or the other."""
    site = Site(seed)
    cells = list(product(range(rows), range(columns)))
    for row, column in cells:
        site.point(peg(row, column), complex(cell[0] * row, cell[1] * column), jitter=jitter)
    for row, column in cells:
        sides = [((row, column), (row + 1, column)), ((row, column), (row, column + 1))]
        kind = site.rng.choice(["falling", "rising"]) if diagonals == "mixed" else diagonals
        sides += [((row, column + (step < 0)), (row + 1, column + (step > 0))) for _, step in DIAGONALS[kind]]
        for start, end in sides:
            if peg(*start) in site.plan and peg(*end) in site.plan:
                site.distances(peg(*start), [peg(*end)])
    return site
