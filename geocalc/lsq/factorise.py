"""The choice between the solvers."""

from geocalc.lsq.solver import Equations, Factor

MOST_FOR_GAUSS = 120  # unknowns, not counting the leading ones
LARGEST_DENSE = 1_000_000  # terms of the error equations, which Gauss's way writes out in full


def factorise(equations: Equations, solver: str = "auto", earlier: Factor | None = None) -> Factor:
    """`earlier` is the factor of the iteration before, which is used up in making the new one."""
    rows = len(equations.design)
    unknowns = equations.design.width
    small = unknowns - equations.leading <= MOST_FOR_GAUSS and max(rows, unknowns) * unknowns <= LARGEST_DENSE
    if solver == "gauss" or (solver == "auto" and small) or not unknowns:
        from geocalc.lsq.gauss import GaussFactor

        return GaussFactor(equations)
    from geocalc.lsq.blocks import BlockFactor

    return BlockFactor(equations, earlier if isinstance(earlier, BlockFactor) else None)
