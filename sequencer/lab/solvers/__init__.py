"""The solvers that the study compares. A new one is a file here and a line in `SOLVERS`."""

from . import ants, direct, genetic, swarm

SOLVERS = (
    *swarm.CONFIGURATIONS,
    genetic.PIVOT,
    genetic.BEST,
    ants.COLONY,
    direct.PRODUCT,
    direct.TOPOLOGICAL,
)
